//! Parses `overrides.json`: custom Rust names, the members that are safe to log, and those that
//! senders write as a list with commas.

use super::names::Style;
use crate::json::child_pointer;
use crate::layout::{DefinitionSite, OVERRIDES_FILE};
use crate::load::{Tree, in_2020_terms};
use crate::problem::Problem;
use serde::Deserialize;
use serde_json::Value;
use std::cell::Cell;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
struct OverridesFile {
    names: Vec<Value>,
    safe_to_show: Vec<Value>,
    comma_separated: Vec<Value>,
    /// `load::waivers` reads these. The field is here so that they are not refused as unknown.
    #[allow(dead_code)]
    waivers: Vec<Value>,
    /// Only `lint` reads these.
    #[allow(dead_code)]
    known_advice: Vec<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Names {
    at: Places,
    #[serde(rename = "type")]
    type_name: Option<String>,
    #[serde(default)]
    fields: BTreeMap<String, String>,
    #[serde(default)]
    variants: BTreeMap<String, String>,
    reason: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MemberList {
    at: Places,
    members: Vec<String>,
    reason: String,
}

/// The `at` of an entry. A list serves trees that define the same thing in different places.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected `at` to be a place or a list of places")]
enum Places {
    One(String),
    Several(Vec<String>),
}

impl Places {
    fn as_slice(&self) -> &[String] {
        match self {
            Self::One(place) => std::slice::from_ref(place),
            Self::Several(places) => places,
        }
    }
}

/// What an entry is about, within the schema that it points to.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum OverrideTarget {
    Type,
    Field(String),
    Variant(String),
    SafeMember(String),
    CommaSeparated(String),
}

struct Entry {
    name: String,
    /// Where it stands in `overrides.json`.
    pointer: String,
    is_used: Cell<bool>,
}

/// The entries, by `APP/VERSION/NAME#POINTER` and subject. The version may be `*`.
#[derive(Default)]
pub(crate) struct Overrides(HashMap<(String, OverrideTarget), Rc<Entry>>);

impl Overrides {
    pub fn parse(tree: &Tree, problems: &mut Vec<Problem>) -> Self {
        let mut overrides = Self::default();
        let mut refuse = |pointer: &str, message: String| {
            problems.push(tree.problem_in(OVERRIDES_FILE, pointer, message))
        };
        let file = tree
            .side_files
            .get(OVERRIDES_FILE)
            .map_or(Ok(OverridesFile::default()), OverridesFile::deserialize);
        let file = file.map_err(|error| refuse("", error.to_string())).unwrap_or_default();
        let names = file
            .names
            .iter()
            .enumerate()
            .map(|(index, entry)| (format!("/names/{index}"), read_names(entry)));
        let safe = file.safe_to_show.iter().enumerate().map(|(index, entry)| {
            (format!("/safeToShow/{index}"), read_members(entry, OverrideTarget::SafeMember))
        });
        let lists = file.comma_separated.iter().enumerate().map(|(index, entry)| {
            (
                format!("/commaSeparated/{index}"),
                read_members(entry, OverrideTarget::CommaSeparated),
            )
        });
        for (pointer, entry) in names.chain(safe).chain(lists) {
            let Ok((at, reason, subjects)) =
                entry.map_err(|error| refuse(&pointer, error.to_string()))
            else {
                continue;
            };
            if reason.trim().is_empty() || subjects.is_empty() || at.as_slice().is_empty() {
                refuse(
                    &pointer,
                    "expected a place, a reason, and at least one name or member".to_owned(),
                );
            }
            for (subject, name) in subjects {
                let (style, pointer) = match &subject {
                    OverrideTarget::Type => (Some(Style::Type), format!("{pointer}/type")),
                    OverrideTarget::Field(member) => {
                        (Some(Style::Field), child_pointer(&format!("{pointer}/fields"), member))
                    }
                    OverrideTarget::Variant(value) => {
                        (Some(Style::Variant), child_pointer(&format!("{pointer}/variants"), value))
                    }
                    OverrideTarget::SafeMember(_) | OverrideTarget::CommaSeparated(_) => {
                        (None, format!("{pointer}/members/{name}"))
                    }
                };
                if style.is_some_and(|style| !style.allows(&name)) {
                    refuse(&pointer, format!("`{name}` is not usable as this kind of Rust name"));
                }
                let entry = Rc::new(Entry { name, pointer, is_used: Cell::new(false) });
                for place in at.as_slice() {
                    if let Some(earlier) =
                        overrides.0.insert((in_2020_terms(place), subject.clone()), entry.clone())
                    {
                        refuse(
                            &earlier.pointer,
                            "a later entry is about the same thing".to_owned(),
                        );
                    }
                }
            }
        }
        overrides
    }

    /// The name that `overrides.json` gives, if it has an entry.
    pub(super) fn get(&self, place: &DefinitionSite, subject: OverrideTarget) -> Option<&str> {
        self.find(place, subject, false)
    }

    /// Like [`Self::get`]. With `is_exact`, an entry whose version is `*` does not count.
    pub(super) fn find(
        &self,
        place: &DefinitionSite,
        subject: OverrideTarget,
        is_exact: bool,
    ) -> Option<&str> {
        let mut places =
            place.spellings().filter(|it| !is_exact || it.split('/').nth(1) != Some("*"));
        let entry = places.find_map(|place| self.0.get(&(place, subject.clone())))?;
        entry.is_used.set(true);
        Some(&entry.name)
    }

    pub(super) fn unused(&self, tree: &Tree) -> impl Iterator<Item = Problem> {
        self.0.iter().filter(|(_, entry)| !entry.is_used.get()).map(|((at, _), entry)| {
            tree.problem_in(
                OVERRIDES_FILE,
                &entry.pointer,
                format!("this entry matches nothing at `{at}`; correct or remove it"),
            )
        })
    }
}

/// Where an entry points, its reason, and its subjects, each with a name or an index.
type Parsed = serde_json::Result<(Places, String, Vec<(OverrideTarget, String)>)>;

fn read_names(entry: &Value) -> Parsed {
    let Names { at, type_name, fields, variants, reason } = Names::deserialize(entry)?;
    let subjects = type_name
        .map(|name| (OverrideTarget::Type, name))
        .into_iter()
        .chain(fields.into_iter().map(|(member, name)| (OverrideTarget::Field(member), name)))
        .chain(variants.into_iter().map(|(value, name)| (OverrideTarget::Variant(value), name)));
    Ok((at, reason, subjects.collect()))
}

fn read_members(entry: &Value, subject: fn(String) -> OverrideTarget) -> Parsed {
    let MemberList { at, members, reason } = MemberList::deserialize(entry)?;
    let subjects =
        members.into_iter().enumerate().map(|(index, member)| (subject(member), index.to_string()));
    Ok((at, reason, subjects.collect()))
}
