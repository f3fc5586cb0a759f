//! Examples that meet a new schema: ours where they can, and else the publisher's.

use super::flat::Flat;
use super::schema::{Schema, unescaped};
use serde_json::Value;

/// How many faults of one example are mended before it is given up.
const MAX_MENDS: usize = 200;

fn examples_of<'t>(schema: &Schema<'t>) -> impl Iterator<Item = &'t Value> + use<'t> {
    schema.json["examples"].as_array().into_iter().flatten()
}

/// The examples of `theirs` that meet it, once dates, times and UUIDs are spelled strictly.
pub(super) fn official(theirs: &Schema<'_>) -> Vec<Value> {
    examples_of(theirs)
        .map(|example| respelled(example, theirs))
        .filter(|example| theirs.violations(example).is_empty())
        .collect()
}

/// The examples of `ours`, brought into line with `theirs`. What is now missing or refused is
/// taken from an official example. Failing that, it is made up if required, and else left out.
pub(super) fn carried_over(ours: &Schema<'_>, theirs: &Schema<'_>) -> Vec<Value> {
    let official = official(theirs);
    let carry = |example: &Value| {
        let mut example = respelled(example, theirs);
        let mut borrowed = Vec::new();
        for _ in 0..MAX_MENDS {
            let Some(fault) = theirs.violations(&example).into_iter().next() else {
                return Some(example);
            };
            let at = fault.pointer;
            let made_up =
                || declaration(theirs, &at).filter(|_| fault.rule == "required")?.sample();
            let stand_in = official
                .iter()
                .find_map(|official| official.pointer(&at))
                .cloned()
                .or_else(made_up);
            match stand_in.filter(|_| !at.is_empty() && !borrowed.contains(&at)) {
                Some(value) => {
                    put(&mut example, &at, value)?;
                    borrowed.push(at);
                }
                None => leave_out(&mut example, &at)?,
            }
        }
        None
    };
    examples_of(ours).filter_map(carry).collect()
}

/// The schema for the value at `pointer`, if only members and items lead there.
fn declaration<'t>(root: &Schema<'t>, pointer: &str) -> Option<Schema<'t>> {
    let Some((outer, key)) = split(pointer) else { return Some(root.clone()) };
    let outer = Flat::of(&declaration(root, outer)?);
    outer.member(&key).or_else(|| outer.part_with("items")?.inner("items"))
}

fn split(pointer: &str) -> Option<(&str, String)> {
    pointer.rsplit_once('/').map(|(outer, key)| (outer, unescaped(key)))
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

fn respelled(example: &Value, schema: &Schema<'_>) -> Value {
    let mut example = example.clone();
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
    let (date, time) = text.split_once(['T', 't', ' ']).filter(|_| text.is_ascii())?;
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
