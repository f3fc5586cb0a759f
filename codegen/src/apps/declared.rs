//! The side file `apps.json`: what the standard says of its apps beyond their schemas.

use crate::json::child_pointer;
use crate::layout::APPS_FILE;
use crate::load::Tree;
use crate::pattern::Pattern;
use crate::problem::Problem;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use std::collections::{BTreeMap, HashSet};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct SideFile {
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
}

/// Something that differs from the version before `since`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub(super) struct ChangeEntry {
    pub apps: Option<Vec<String>>,
    pub since: String,
    #[serde(rename = "in")]
    pub message: Option<String>,
    pub member: Option<String>,
    pub value: Option<String>,
    pub renamed_to: Option<String>,
    pub digits: Option<usize>,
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

/// The whole file. A tree without one declares nothing.
#[derive(Default)]
pub(crate) struct Declared {
    pub(super) apps: BTreeMap<String, AppEntry>,
    pub(super) upgrade: Option<Upgrade>,
    pub(super) changes: Vec<ChangeEntry>,
    pub(super) editions: Vec<EditionsEntry>,
}

/// Whether an entry for `apps` is about `app`. One that names no app is about all.
pub(super) fn concerns(apps: &Option<Vec<String>>, app: &str) -> bool {
    apps.as_ref().is_none_or(|apps| apps.iter().any(|listed| listed == app))
}

/// Whether `member`, which is a name or the end of a path, fits `path`. A `/` before it means the
/// whole path.
pub(super) fn fits(member: &str, path: &str) -> bool {
    path == member || path.ends_with(&format!("/{member}"))
}

impl Declared {
    pub fn parse(tree: &Tree, problems: &mut Vec<Problem>) -> Self {
        let mut reader = Reader { tree, problems };
        let Some(json) = tree.side_files.get(APPS_FILE) else { return Self::default() };
        let file: SideFile = reader.entry("", json).unwrap_or_default();
        let mut declared = Self { upgrade: file.upgrade, ..Self::default() };
        let mut claimed = HashSet::new();
        for (id, json) in &file.apps {
            let at = child_pointer("/apps", id);
            let entry: AppEntry = reader.entry(&at, json).unwrap_or_default();
            for id in entry.former_ids.iter().chain([id]) {
                if !claimed.insert(id.clone()) {
                    reader.refuse(&at, format!("the id `{id}` is declared twice"));
                }
            }
            declared.apps.insert(id.clone(), entry);
        }
        for (index, json) in file.changes.iter().enumerate() {
            let at = format!("/changes/{index}");
            let Some(entry) = reader.entry::<ChangeEntry>(&at, json) else { continue };
            reader.expect_declared(&at, &entry.apps, &declared);
            if !entry.is_whole() {
                let expected = "expected `member` with one of `renamedTo`, `digits` and \
                                `repeatedMessage`, or `in` with one of `renamedTo` and `listedAs`";
                reader.refuse(&at, expected.to_owned());
            }
            declared.changes.push(entry);
        }
        for (index, json) in file.editions.iter().enumerate() {
            let at = format!("/editions/{index}");
            let Some(entry) = reader.entry::<EditionsEntry>(&at, json) else { continue };
            reader.expect_declared(&at, &entry.apps, &declared);
            for sign in entry.earlier.iter().chain(&entry.last) {
                reader.expect_declared(&at, &sign.apps, &declared);
                if let Some(Err(reason)) = sign.unlike.as_deref().map(Pattern::new) {
                    reader.refuse(&at, format!("a pattern is not supported: {reason}"));
                }
            }
            declared.editions.push(entry);
        }
        declared
    }
}

impl ChangeEntry {
    /// Whether it says just one thing.
    fn is_whole(&self) -> bool {
        let (renames, lists) = (self.renamed_to.is_some(), self.listed_as.is_some());
        let verbs = [renames, lists, self.digits.is_some(), self.repeated_message];
        let has_subject = match self.member {
            Some(_) => !lists && (renames || self.value.is_none()),
            None => self.message.is_some() && self.value.is_none() && (renames || lists),
        };
        has_subject && verbs.into_iter().filter(|&verb| verb).count() == 1
    }
}

struct Reader<'r> {
    tree: &'r Tree,
    problems: &'r mut Vec<Problem>,
}

impl Reader<'_> {
    fn refuse(&mut self, at: &str, message: String) {
        self.problems.push(self.tree.problem_in(APPS_FILE, at, message));
    }

    fn entry<T: DeserializeOwned>(&mut self, at: &str, json: &Value) -> Option<T> {
        T::deserialize(json).map_err(|error| self.refuse(at, error.to_string())).ok()
    }

    fn expect_declared(&mut self, at: &str, apps: &Option<Vec<String>>, declared: &Declared) {
        for app in apps.iter().flatten().filter(|app| !declared.apps.contains_key(*app)) {
            self.refuse(at, format!("`{app}` has no entry under `apps`"));
        }
    }
}
