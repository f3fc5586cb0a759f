//! Members and values that have probably been renamed. Only a person can know, so they are only suggested.

use super::flat::Flat;
use super::outline::outline;
use super::schema::Schema;
use crate::diff::Difference;
use crate::upstream::{Fingerprints, fingerprint};
use serde_json::Value;
use std::collections::BTreeMap;
use ucri2_codegen::internal::are_similar;
use ucri2_codegen::internal::child_pointer;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Renaming {
    /// The end of the path to the member, as `apps.json` spells it, by its old name.
    pub member: String,
    pub names: [String; 2],
    /// Whether `names` are two spellings of one of the member's values.
    pub is_of_value: bool,
}

/// A member that went is paired with one that came to the same object if `diff` finds their names
/// alike, if the publisher describes both in the same words, or if they are the only two and take
/// the same values. `official` has the descriptions of `earlier`.
pub(super) fn renamings(
    earlier: &Schema<'_>,
    theirs: &Schema<'_>,
    differences: &[Difference],
    official: Option<&Fingerprints>,
) -> Vec<Renaming> {
    let objects: BTreeMap<_, _> = outline(earlier).into_iter().collect();
    let mut found = Vec::new();
    for (path, new) in outline(theirs) {
        let Some(old) = objects.get(&path) else { continue };
        let (old, new) = (Flat::of(old), Flat::of(&new));
        found.extend(respelled_values(&path, &old, &new));
        let (gone, mut came) = (lone_members(&old, &new), lone_members(&new, &old));
        let are_the_only_two = gone.len() == 1 && came.len() == 1;
        for (old_name, old) in gone {
            let words =
                official.and_then(|official| official.get(&child_pointer(&path, &old_name)));
            let is_successor = |(new_name, new): &(String, Schema<'_>)| {
                let names = Some([old_name.clone(), new_name.clone()]);
                differences.iter().any(|found| found.renaming == names)
                    || (words.is_some() && words == fingerprint(new.json).as_ref())
                    || (are_the_only_two && old.differences(new).is_empty())
            };
            if let Some(index) = came.iter().position(is_successor) {
                let member = format!("{}/{old_name}", last_step(&path));
                let names = [old_name, came.remove(index).0];
                found.push(Renaming { member, names, is_of_value: false });
            }
        }
    }
    found
}

/// A value that went is paired with one that came if they look alike, or are the only two.
fn respelled_values(path: &str, old: &Flat<'_>, new: &Flat<'_>) -> Vec<Renaming> {
    let lone_values = |own: &Flat<'_>, other: &Flat<'_>| -> Vec<String> {
        let [own, other] = [own, other].map(|flat| flat.value("enum").and_then(Value::as_array));
        let lone =
            own.into_iter().flatten().filter(|it| other.is_some_and(|all| !all.contains(it)));
        lone.filter_map(Value::as_str).map(str::to_owned).collect()
    };
    let (gone, mut came) = (lone_values(old, new), lone_values(new, old));
    let are_the_only_two = gone.len() == 1 && came.len() == 1;
    let member = last_step(path).trim_end_matches("/*").to_owned();
    let pair = |old: String| {
        let index = came.iter().position(|new| are_the_only_two || are_similar(&old, new))?;
        Some(Renaming {
            member: member.clone(),
            names: [old, came.remove(index)],
            is_of_value: true,
        })
    };
    gone.into_iter().filter_map(pair).collect()
}

fn lone_members<'t>(own: &Flat<'t>, other: &Flat<'_>) -> Vec<(String, Schema<'t>)> {
    own.members().into_iter().filter(|(name, _)| other.member(name).is_none()).collect()
}

/// The member that holds an object. With it, a name is not taken for the same name elsewhere.
fn last_step(path: &str) -> String {
    let steps: Vec<_> = path.split('/').filter(|step| !step.starts_with('(')).collect();
    steps[steps.iter().rposition(|step| *step != "*").unwrap_or_default()..].join("/")
}
