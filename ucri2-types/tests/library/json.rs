//! Mutating and comparing JSON, for seeded property tests. The generator's tests use it too.

use fastrand::Rng;
use serde_json::{Value, json};
use ucri2_types::{Date, Repair, Timestamp, Uuid};

/// The pointer of every value, outer ones first.
pub fn pointers(value: &Value) -> Vec<String> {
    let children: Vec<_> = match value {
        Value::Object(members) => members
            .iter()
            .map(|(name, child)| (name.replace('~', "~0").replace('/', "~1"), child))
            .collect(),
        Value::Array(items) => {
            items.iter().enumerate().map(|(index, child)| (index.to_string(), child)).collect()
        }
        _ => Vec::new(),
    };
    let inner = children.into_iter().flat_map(|(step, child)| {
        pointers(child).into_iter().map(move |rest| format!("/{step}{rest}"))
    });
    std::iter::once(String::new()).chain(inner).collect()
}

pub fn remove(value: &mut Value, pointer: &str) -> Option<Value> {
    let (parent, step) = pointer.rsplit_once('/')?;
    match value.pointer_mut(parent)? {
        Value::Object(members) => members.remove(&step.replace("~1", "/").replace("~0", "~")),
        Value::Array(items) => Some(items.remove(step.parse().ok()?)),
        _ => None,
    }
}

/// `valid` with one to three changes, of the kinds that senders make.
pub fn mutated(valid: &Value, rng: &mut Rng) -> Value {
    let odd = json!([
        null,
        true,
        0,
        -1,
        2,
        7.0,
        0.5,
        90,
        -180.01,
        200,
        999,
        1000,
        1e9,
        "",
        "x",
        "007",
        "123456",
        "DE",
        "de",
        "1.2.",
        "1..2",
        "accepted",
        "2024-02-29",
        "2023-02-29",
        "20240229",
        "2016-12-31T23:59:60Z",
        "2026-03-14T12:00:60Z",
        "2026-03-14T12:00:00",
        "2026-03-14t12:00:00.123456789012-00:30",
        "2026-03-14T12:00:00+24:00",
        "ABCDEF01-2345-6789-abcd-ef0123456789",
        "ü".repeat(101),
        [],
        {},
        [null]
    ]);
    let mut value = valid.clone();
    for _ in 0..rng.usize(1..4) {
        let all = pointers(&value);
        let [pointer, donor] = [(); 2].map(|()| &all[rng.usize(..all.len())]);
        let (donor, odd) = (
            value.pointer(donor).unwrap().clone(),
            odd[rng.usize(..odd.as_array().unwrap().len())].clone(),
        );
        match (rng.u8(..6), value.pointer_mut(pointer).unwrap()) {
            (0, _) => drop(remove(&mut value, pointer)),
            (1, target) => *target = donor,
            (2 | 3, Value::Object(members)) => {
                drop(members.insert(["a", "type", "name", "x/y"][rng.usize(..4)].into(), odd))
            }
            (2 | 3, Value::Array(items)) => items.push(items.first().cloned().unwrap_or(odd)),
            (2, Value::String(text)) => text.push(['0', ' ', 'Z', '\n'][rng.usize(..4)]),
            (3, Value::String(text)) => drop(text.pop()),
            (_, target) => *target = odd,
        }
    }
    value
}

/// Whether two values differ only in how numbers, times, dates and UUIDs are spelled.
pub fn same_meaning(left: &Value, right: &Value) -> bool {
    fn same_as<T: std::str::FromStr + PartialEq>(left: &str, right: &str) -> bool {
        left.parse::<T>().is_ok_and(|left| right.parse().is_ok_and(|right: T| left == right))
    }
    match (left, right) {
        (Value::Object(marked), _) if marked.contains_key(RESPELLED) => {
            is_respelling(&marked[RESPELLED], right)
        }
        (Value::Number(a), Value::Number(b)) if a.is_f64() || b.is_f64() => {
            a.as_f64() == b.as_f64()
        }
        (Value::String(a), Value::String(b)) => {
            a == b || same_as::<Timestamp>(a, b) || same_as::<Date>(a, b) || same_as::<Uuid>(a, b)
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same_meaning(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len()
                && a.iter().all(|(name, a)| b.get(name).is_some_and(|b| same_meaning(a, b)))
        }
        _ => left == right,
    }
}

/// The only member of an object that stands in for a respelled value.
const RESPELLED: &str = "$respelled";

/// Whether `written` says what `sent` does, in one of the ways that lenient reading knows.
fn is_respelling(sent: &Value, written: &Value) -> bool {
    let bare = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_lowercase);
    let (sent, meant) = (bare(sent), bare(written));
    let as_time = |text: &str| {
        let text = text.split('[').next().unwrap_or_default();
        let with_seconds =
            text.split_at_checked(16).map(|(minutes, zone)| format!("{minutes}:00{zone}"));
        text.parse::<Timestamp>().ok().or_else(|| with_seconds?.parse().ok())
    };
    sent == meant
        || (written.is_number() && sent.parse().ok() == written.as_f64())
        || meant
            .parse::<Uuid>()
            .is_ok_and(|id| sent.replace(['{', '}', '-'], "") == id.simple().to_string())
        || (meant.parse::<Date>().is_ok() && sent.starts_with(&format!("{meant}t00:00")))
        || as_time(&sent).is_some_and(|time| meant.parse() == Ok(time))
}

/// Asserts that `written` is `received` with exactly the reported repairs: nothing else is lost,
/// altered or invented.
pub fn assert_accounted_for(received: &Value, written: &Value, repairs: &[Repair]) {
    let mut rest = received.clone();
    for repair in repairs.iter().rev() {
        let piece: Value = serde_json::from_str(repair.value()).unwrap();
        let is_about_name =
            matches!(repair.cause().rule(), "unevaluatedProperties" | "similarName");
        if repair.is_left_out() {
            let is_empty = piece.is_null() || piece == json!([]);
            assert_eq!(repair.is_lost(), !is_empty, "{repair} in {received}");
            assert_eq!(remove(&mut rest, repair.pointer()), Some(piece), "{repair} in {received}");
        } else if is_about_name {
            let (name, value) =
                (repair.cause().suggestion().unwrap(), remove(&mut rest, repair.pointer()));
            assert_eq!(piece.as_str().unwrap().to_lowercase(), name.to_lowercase());
            let object = rest.pointer_mut(repair.pointer().rsplit_once('/').unwrap().0).unwrap();
            assert_eq!(object.as_object_mut().unwrap().insert(name.into(), value.unwrap()), None);
        } else {
            let place = rest.pointer_mut(repair.pointer()).unwrap();
            assert_eq!(*place, piece, "{repair} in {received}");
            *place = json!({RESPELLED: piece});
        }
        assert!(repair.is_left_out() || !repair.is_lost());
    }
    assert!(same_meaning(&rest, written), "{received} became {written} with {repairs:?}");
}

pub fn validator(schema: &Value) -> jsonschema::Validator {
    jsonschema::options().should_validate_formats(true).build(schema).unwrap()
}
