//! Examples that meet a new schema: ours where they can, and else the publisher's.

use super::schema::Schema;
use serde_json::Value;
use std::collections::{BTreeMap, HashMap};
use ucri2_codegen::internal::{child_pointer, match_values, unescape_step};

/// How many faults of one example are repaired before it is given up.
const MAX_REPAIRS: usize = 200;

/// The examples of `theirs` that meet it, once dates, times and UUIDs are spelled strictly.
pub(super) fn official(theirs: &Schema<'_>) -> Vec<Value> {
    let respelled = theirs.examples().iter().map(|example| respelled(example.clone(), theirs));
    respelled.filter(|example| theirs.violations(example).is_empty()).collect()
}

/// `ours` in line with `theirs`, or if none is left the official ones.
pub(super) fn for_value(ours: impl Iterator<Item = Value>, theirs: &Schema<'_>) -> Vec<Value> {
    let official = official(theirs);
    let kept: Vec<_> = ours.filter_map(|example| repaired(example, theirs, &official)).collect();
    if kept.is_empty() { official } else { kept }
}

/// For a message, even a repaired official example says more than one that the generator makes up.
pub(super) fn for_message(ours: impl Iterator<Item = Value>, theirs: &Schema<'_>) -> Vec<Value> {
    let examples = for_value(ours, theirs);
    if examples.is_empty() {
        for_value(theirs.examples().iter().cloned(), theirs)
    } else {
        examples
    }
}

/// An example of the earlier version, with each value where its member is now. `origins` has the
/// earlier path for each new one.
pub(super) fn converted(example: &Value, origins: &BTreeMap<String, String>) -> Value {
    let destinations = origins.iter().map(|(new, old)| (old.as_str(), new.as_str())).collect();
    let mut converted = Value::Null;
    copy(example, ["", ""], &[], &destinations, &mut converted);
    converted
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

/// What is missing or refused is taken from an official example. Failing that, it is made up if
/// required, and else left out.
fn repaired(example: Value, theirs: &Schema<'_>, official: &[Value]) -> Option<Value> {
    let (mut example, mut borrowed) = (respelled(example, theirs), Vec::new());
    for _ in 0..MAX_REPAIRS {
        let Some(fault) = theirs.violations(&example).into_iter().next() else {
            return Some(example);
        };
        let at = fault.pointer;
        let declared = declaration(theirs, &at);
        let new_spelling = || {
            let values = Vec::from_iter(declared.as_ref()?.merged().value("enum")?.as_array()?);
            Some(values[match_values(&[example.pointer(&at)?], &values).first()?.new])
        };
        let made_up = || if fault.rule == "required" { declared.as_ref()?.sample() } else { None };
        let given = new_spelling().or_else(|| official.iter().find_map(|it| it.pointer(&at)));
        let stand_in = given.cloned().or_else(made_up);
        match stand_in {
            Some(value) if !at.is_empty() && !borrowed.contains(&at) => {
                put(&mut example, &at, value)?;
                borrowed.push(at);
            }
            _ => leave_out(&mut example, &at)?,
        }
    }
    None
}

/// The schema for the value at `pointer`, if only members and items lead there.
fn declaration<'t>(root: &Schema<'t>, pointer: &str) -> Option<Schema<'t>> {
    let Some((outer, key)) = split(pointer) else { return Some(root.clone()) };
    let outer = declaration(root, outer)?.merged();
    outer.member(&key).or_else(|| outer.part_with("items")?.inner("items"))
}

fn split(pointer: &str) -> Option<(&str, String)> {
    pointer.rsplit_once('/').map(|(outer, key)| (outer, unescape_step(key)))
}

fn put(example: &mut Value, pointer: &str, value: Value) -> Option<()> {
    let (outer, key) = split(pointer)?;
    match example.pointer_mut(outer)? {
        Value::Object(members) => drop(members.insert(key, value)),
        list => *list.get_mut(key.parse::<usize>().ok()?)? = value,
    }
    Some(())
}

/// Removes the value at `pointer`. If it is missing, what should hold it has to go.
fn leave_out(example: &mut Value, pointer: &str) -> Option<()> {
    let (outer, key) = split(pointer)?;
    let removed = match example.pointer_mut(outer)? {
        Value::Object(members) => members.shift_remove(&key),
        Value::Array(items) => {
            key.parse().ok().filter(|&index| index < items.len()).map(|index| items.remove(index))
        }
        _ => None,
    };
    removed.map(drop).or_else(|| leave_out(example, outer))
}

fn respelled(mut example: Value, schema: &Schema<'_>) -> Value {
    for fault in schema.violations(&example).into_iter().filter(|fault| fault.rule == "format") {
        let Some(value) = example.pointer_mut(&fault.pointer) else { continue };
        if let Some(strict) = value.as_str().and_then(strict_spelling) {
            *value = strict.into();
        }
    }
    example
}

/// The strict form of a date, time or UUID that the default level of reading tolerates.
fn strict_spelling(text: &str) -> Option<String> {
    if let Some((_, uuid)) =
        text.split_at_checked(9).filter(|(start, _)| start.eq_ignore_ascii_case("urn:uuid:"))
    {
        return Some(uuid.to_owned());
    }
    if text.len() == 8 && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(format!("{}-{}-{}", &text[..4], &text[4..6], &text[6..]));
    }
    if !text.is_ascii() {
        return None;
    }
    let (date, time) = text.split_once(['T', 't', ' '])?;
    let (time, zone) = time.split_at(time.find(['Z', 'z', '+', '-']).unwrap_or(time.len()));
    let zone = match zone.len() {
        0 => "Z".to_owned(),
        3 => format!("{zone}:00"),
        5 => format!("{}:{}", &zone[..3], &zone[3..]),
        _ => zone.to_owned(),
    };
    Some(format!("{date}T{time}{zone}"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_tolerated_spelling_has_a_strict_one() {
        for (tolerated, strict) in [
            ("19751104", "1975-11-04"),
            ("2026-03-14T18:22:40", "2026-03-14T18:22:40Z"),
            ("2026-03-14 18:22:40.5Z", "2026-03-14T18:22:40.5Z"),
            ("2026-03-14T18:22:40+0130", "2026-03-14T18:22:40+01:30"),
            ("2026-03-14T18:22:40-01", "2026-03-14T18:22:40-01:00"),
            (
                "URN:uuid:7c1d5e52-90b3-4f6a-a1c8-2e64d0b9f317",
                "7c1d5e52-90b3-4f6a-a1c8-2e64d0b9f317",
            ),
        ] {
            assert_eq!(super::strict_spelling(tolerated).as_deref(), Some(strict));
        }
        assert_eq!(super::strict_spelling("früh am Tag"), None);
    }
}
