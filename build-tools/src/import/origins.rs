//! Maps each member of an imported message to the corresponding member of our earlier version.
//!
//! Usually that is the member of the same name. But if the publisher's description of a member
//! turns up under another name, its meaning has moved there.

use super::schema::Schema;
use crate::upstream::{Fingerprints, fingerprint};
use serde_json::Value;
use std::collections::{BTreeMap, HashMap};
use ucri2_codegen::internal::{Spot, child_pointer, pointer_below, unescape_step};

#[derive(Default)]
pub(super) struct Origins<'t> {
    /// For each path in the new message, the path in the earlier one. See [`Schema::outline`].
    pub paths: BTreeMap<String, String>,
    /// The imported members that correspond to an earlier member of another name, and that member.
    pub moved: HashMap<Spot, Option<Schema<'t>>>,
}

/// One version of a message: its schemas and the fingerprints of their official descriptions.
struct Version<'t> {
    schemas: BTreeMap<String, Schema<'t>>,
    fingerprints: Fingerprints,
}

impl<'t> Origins<'t> {
    /// `official` has the fingerprints that were recorded for `earlier`.
    pub fn new(earlier: &Schema<'t>, theirs: &Schema<'t>, official: Fingerprints) -> Self {
        let old =
            Version { schemas: earlier.outline().into_iter().collect(), fingerprints: official };
        let outline = theirs.outline();
        let described = |(path, schema): &(String, Schema<'_>)| {
            Some((path.clone(), fingerprint(schema.original().json)?))
        };
        let fingerprints = outline.iter().filter_map(described).collect();
        let new = Version { schemas: outline.iter().cloned().collect(), fingerprints };

        let mut origins = Self { paths: [Default::default()].into(), moved: HashMap::new() };
        for (path, schema) in &outline {
            let Some((parent, step)) = path.rsplit_once('/') else { continue };
            let parent_origin = origins.paths.get(parent).cloned();
            let namesake = parent_origin.as_ref().map(|outer| format!("{outer}/{step}"));
            let namesake = namesake.filter(|path| old.schemas.contains_key(path));
            let origin = match step {
                // One value may have become a list.
                "*" => namesake.or(parent_origin),
                _ if step.starts_with('(') => namesake,
                _ => {
                    let origin = origins.of_member(path, namesake.as_ref(), [&old, &new]);
                    if origin != namesake {
                        let ours = origin.as_ref().map(|path| old.schemas[path].clone());
                        origins.moved.insert(schema.spot.clone(), ours);
                    }
                    origin
                }
            };
            origins.paths.extend(origin.map(|origin| (path.clone(), origin)));
        }
        origins
    }

    fn of_member(
        &self,
        path: &str,
        namesake: Option<&String>,
        [old, new]: [&Version<'_>; 2],
    ) -> Option<String> {
        let description = new.fingerprints.get(path);
        let former = namesake.and_then(|namesake| old.fingerprints.get(namesake));
        if namesake.is_some() && former == description {
            return namesake.cloned();
        }
        // The places around it, nearest first. No member moves into or out of a list.
        let is_plain = |rest: &str| !rest.split('/').any(|it| it == "*" || it.starts_with('('));
        let around = path.rmatch_indices('/').map(|(end, _)| path.split_at(end));
        let around = around.take_while(|(_, rest)| is_plain(rest));
        for (outer, origin) in around.filter_map(|(outer, _)| self.paths.get_key_value(outer)) {
            // The earlier members there, each with the path that it would have now.
            let members = old.schemas.keys().filter_map(|earlier| {
                let rest = pointer_below(earlier, origin).filter(|rest| is_plain(rest))?;
                Some((earlier, format!("{outer}{rest}"))).filter(|_| !rest.is_empty())
            });
            let by_description = members.clone().filter(|(earlier, now)| {
                description.is_some()
                    && old.fingerprints.get(*earlier) == description
                    && new.fingerprints.get(now) != description
            });
            let by_name = members.filter(|(earlier, now)| {
                namesake.is_none()
                    && earlier.rsplit('/').next() == path.rsplit('/').next()
                    && !new.schemas.contains_key(now)
            });
            for found in [Vec::from_iter(by_description), Vec::from_iter(by_name)] {
                if let [(earlier, _)] = found[..] {
                    return Some(earlier.clone());
                }
            }
        }
        // A name whose description has gone to a neighbour continues nothing.
        let neighbours = |version: &Version<'_>, path: &str| {
            let parent = path.rsplit_once('/').unwrap_or_default().0;
            let same = version.fingerprints.iter().filter(|(_, it)| Some(*it) == former);
            let is_beside =
                |it: &str| pointer_below(it, parent).is_some() && pointer_below(it, path).is_none();
            same.filter(|(other, _)| is_beside(other)).count()
        };
        namesake.filter(|namesake| neighbours(new, path) <= neighbours(old, namesake)).cloned()
    }

    /// An example of the earlier version, with each value where its member is now.
    pub fn convert(&self, example: &Value) -> Value {
        let destinations =
            self.paths.iter().map(|(new, old)| (old.as_str(), new.as_str())).collect();
        let mut converted = Value::Null;
        copy(example, ["", ""], &[], &destinations, &mut converted);
        converted
    }
}

/// Puts `value` into `message`. `indices` say which item each `*` of its paths stands for.
fn copy(
    value: &Value,
    [old, fallback]: [&str; 2],
    indices: &[usize],
    destinations: &HashMap<&str, &str>,
    message: &mut Value,
) {
    let new = destinations.get(old).copied();
    let mut copy_entry = |step: &str, value, indices: &[usize]| {
        let paths = [old, new.unwrap_or(fallback)].map(|path| child_pointer(path, step));
        copy(value, [&paths[0], &paths[1]], indices, destinations, message);
    };
    match value {
        Value::Object(members) if !members.is_empty() => {
            members.iter().for_each(|(name, member)| copy_entry(name, member, indices));
        }
        Value::Array(items) if !items.is_empty() => {
            for (index, item) in items.iter().enumerate() {
                copy_entry("*", item, &[indices, &[index]].concat());
            }
        }
        _ => {
            let (mut slot, mut indices) = (message, indices.iter().copied());
            for step in new.unwrap_or(fallback).split('/').skip(1) {
                slot = entry(slot, step, &mut indices);
            }
            // A value without a successor must not take the place of one that has moved there.
            if new.is_some() || slot.is_null() {
                *slot = value.clone();
            }
        }
    }
}

/// The member or item of `value` at `step`, which is made if it is not there.
fn entry<'v>(
    value: &'v mut Value,
    step: &str,
    indices: &mut dyn Iterator<Item = usize>,
) -> &'v mut Value {
    if step != "*" {
        *value = value.as_object_mut().map(std::mem::take).unwrap_or_default().into();
        return &mut value[unescape_step(step)];
    }
    let mut items = value.as_array_mut().map(std::mem::take).unwrap_or_default();
    let index = indices.next().unwrap_or(0);
    items.resize(items.len().max(index + 1), Value::Null);
    *value = items.into();
    &mut value[index]
}
