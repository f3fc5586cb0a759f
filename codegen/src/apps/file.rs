//! The file `apps.json`: what the standard says of its apps beyond their schemas.

use crate::json::child_pointer;
use crate::layout::APPS_FILE;
use crate::load::{Sources, Tree};
use crate::pattern::Pattern;
use crate::problem::Problem;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use std::collections::{BTreeMap, HashSet};
use std::fmt;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct RawFile {
    apps: Map<String, Value>,
    upgrade: Option<Upgrade>,
    changes: Vec<Value>,
    editions: Vec<Value>,
}

/// The versions that the trait `Upgrade` goes between.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Upgrade {
    pub from: String,
    pub to: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Order {
    Handover,
    Transport,
    Resources,
    Catalogue,
    Text,
    Delivery,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub(crate) struct AppEntry {
    pub order: Option<Order>,
    pub former_ids: Vec<String>,
    /// The member of an incident that says where to go.
    pub place: Option<String>,
    /// What the app is for, for its docs page.
    pub description: Option<String>,
}

/// An entry of `changes`: something that differs from the version before `since`. `Display` gives
/// its line in the file, and `docs/apps.md` the meaning of each member.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[allow(missing_docs)]
pub struct ChangeEntry {
    pub apps: Option<Vec<String>>,
    pub since: String,
    #[serde(rename = "in")]
    pub message: Option<String>,
    pub block: Option<String>,
    pub member: Option<String>,
    pub value: Option<Value>,
    pub renamed_to: Option<String>,
    pub moved_to: Option<String>,
    #[serde(default)]
    pub became_list: bool,
    pub digits: Option<usize>,
    #[serde(default)]
    pub removed: bool,
    #[serde(default)]
    pub repeated_message: bool,
    pub listed_as: Option<String>,
}

/// A message that changed without a new version number.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct EditionsEntry {
    pub apps: Option<Vec<String>>,
    pub version: String,
    #[serde(rename = "in")]
    pub message: String,
    pub earlier: Vec<SignEntry>,
    pub last: Vec<SignEntry>,
}

/// What only one edition allows.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SignEntry {
    pub apps: Option<Vec<String>>,
    pub member: String,
    pub is: Option<Scalar>,
    pub unlike: Option<String>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Scalar {
    Number,
    Text,
}

/// The content of `apps.json`. A tree without one declares nothing.
#[derive(Default)]
pub struct AppsFile {
    pub(super) apps: BTreeMap<String, AppEntry>,
    pub(super) upgrade: Option<Upgrade>,
    /// What differs between versions.
    pub changes: Vec<ChangeEntry>,
    pub(super) editions: Vec<EditionsEntry>,
}

/// Whether an entry for `apps` is about `app`. One that names no app is about all.
pub(super) fn applies_to_app(apps: &Option<Vec<String>>, app: &str) -> bool {
    apps.as_ref().is_none_or(|apps| apps.iter().any(|listed| listed == app))
}

/// Whether `member`, which is a name or the end of a path, fits `path`. A `/` before it means the
/// whole path.
pub(super) fn fits(member: &str, path: &str) -> bool {
    path == member || path.ends_with(&format!("/{member}"))
}

impl AppsFile {
    /// Reads as much as is valid. The generator reports the rest.
    pub fn from_slice(bytes: &[u8]) -> Self {
        let json = serde_json::from_slice(Sources::without_bom(bytes)).unwrap_or_default();
        Reader { refuse: &mut |_, _| {} }.file(&json)
    }

    pub(crate) fn parse(tree: &Tree, problems: &mut Vec<Problem>) -> Self {
        let Some(json) = tree.side_files.get(APPS_FILE) else { return Self::default() };
        let mut refuse = |at: &str, message| problems.push(tree.problem_in(APPS_FILE, at, message));
        Reader { refuse: &mut refuse }.file(json)
    }

    /// The present id and the entry of the app that has, or once had, the id `app`.
    pub(super) fn entry(&self, app: &str) -> Option<(&String, &AppEntry)> {
        let renamed =
            self.apps.iter().find(|(_, entry)| entry.former_ids.iter().any(|id| id == app));
        renamed.or_else(|| self.apps.get_key_value(app))
    }

    /// Whether an app has, or once had, this id.
    pub fn has_entry(&self, app: &str) -> bool {
        self.entry(app).is_some()
    }

    /// `app`, and any other id that it has had. The present one comes last.
    pub fn ids(&self, app: &str) -> Vec<String> {
        match self.entry(app) {
            Some((id, entry)) => entry.former_ids.iter().chain([id]).cloned().collect(),
            None => vec![app.to_owned()],
        }
    }
}

impl ChangeEntry {
    /// The entry that gives the same message, member or value this new name.
    pub fn renamed(&self, name: &str) -> Self {
        Self { renamed_to: Some(name.to_owned()), moved_to: None, removed: false, ..self.clone() }
    }

    /// What is wrong with it, whatever the schemas say.
    fn mistake(&self) -> Option<&'static str> {
        let (renames, moves) = (self.renamed_to.is_some(), self.moved_to.is_some());
        let (lists, digits) = (self.listed_as.is_some(), self.digits.is_some());
        let destinations = [renames, moves, self.removed, self.repeated_message, lists];
        let destinations = destinations.into_iter().filter(|&is_given| is_given).count();
        let reshapes = self.became_list || digits;
        let (is_valid, expected) = match (&self.member, &self.value) {
            (Some(_), None) => (
                !lists
                    && (destinations == usize::from(renames || moves) && reshapes
                        || destinations == 1 && !reshapes),
                "expected `member` with one of `renamedTo`, `movedTo`, `removed` and \
                 `repeatedMessage`, or with `becameList` or `digits`, which the first two may join",
            ),
            (Some(_), Some(value)) => (
                destinations == 1 && !reshapes && (self.removed || renames && value.is_string()),
                "expected `value` with `removed`, or a text as `value` with `renamedTo`",
            ),
            (None, value) => (
                self.message.is_some()
                    && (value, &self.block) == (&None, &None)
                    && (destinations == 1 && !reshapes && (renames || lists || self.removed)),
                "expected `member`, or `in` with one of `renamedTo`, `removed` and `listedAs`",
            ),
        };
        (!is_valid).then_some(expected)
    }
}

impl fmt::Display for ChangeEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let json = serde_json::to_value(self).map_err(|_| fmt::Error)?;
        let is_given = |(name, value): &(&String, &Value)| {
            !value.is_null() && (**value != false || *name == "value")
        };
        let members = json.as_object().into_iter().flatten().filter(is_given);
        let members: Vec<_> = members.map(|(name, value)| format!("\"{name}\": {value}")).collect();
        write!(f, "{{{}}}", members.join(", "))
    }
}

/// Reads entry by entry, so that one mistake hides no other.
struct Reader<'r> {
    /// Takes a pointer and a message.
    refuse: &'r mut dyn FnMut(&str, String),
}

impl Reader<'_> {
    fn file(&mut self, json: &Value) -> AppsFile {
        let raw: RawFile = self.entry("", json).unwrap_or_default();
        let mut file = AppsFile { upgrade: raw.upgrade, ..AppsFile::default() };
        let mut claimed = HashSet::new();
        for (id, json) in &raw.apps {
            let at = child_pointer("/apps", id);
            let entry: AppEntry = self.entry(&at, json).unwrap_or_default();
            for id in entry.former_ids.iter().chain([id]) {
                if !claimed.insert(id.clone()) {
                    (self.refuse)(&at, format!("the id `{id}` is declared twice"));
                }
            }
            file.apps.insert(id.clone(), entry);
        }
        for (index, json) in raw.changes.iter().enumerate() {
            let at = format!("/changes/{index}");
            let Some(entry) = self.entry::<ChangeEntry>(&at, json) else { continue };
            self.expect_declared(&at, &entry.apps, &file);
            if let Some(mistake) = entry.mistake() {
                (self.refuse)(&at, mistake.to_owned());
            }
            file.changes.push(entry);
        }
        for (index, json) in raw.editions.iter().enumerate() {
            let at = format!("/editions/{index}");
            let Some(entry) = self.entry::<EditionsEntry>(&at, json) else { continue };
            self.expect_declared(&at, &entry.apps, &file);
            for sign in entry.earlier.iter().chain(&entry.last) {
                self.expect_declared(&at, &sign.apps, &file);
                if let Some(Err(reason)) = sign.unlike.as_deref().map(Pattern::new) {
                    (self.refuse)(&at, format!("unsupported pattern: {reason}"));
                }
            }
            file.editions.push(entry);
        }
        file
    }

    fn entry<T: DeserializeOwned>(&mut self, at: &str, json: &Value) -> Option<T> {
        T::deserialize(json).map_err(|error| (self.refuse)(at, error.to_string())).ok()
    }

    fn expect_declared(&mut self, at: &str, apps: &Option<Vec<String>>, file: &AppsFile) {
        for app in apps.iter().flatten().filter(|app| !file.apps.contains_key(*app)) {
            (self.refuse)(at, format!("`{app}` has no entry under `apps`"));
        }
    }
}
