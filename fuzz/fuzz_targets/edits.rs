//! Valid JSON with a few edits, since random bytes seldom get past the first member of a schema.

use serde_json::Value;
use ucri2_types::{AnyMessage, MessageType};

/// The first byte chooses a type, and the others edit its example.
pub fn edited_message(bytes: &[u8]) -> Option<(MessageType, String)> {
    let (&choice, edits) = bytes.split_first()?;
    let of = AnyMessage::TYPES[usize::from(choice) % AnyMessage::TYPES.len()];
    let example = AnyMessage::example(of.app_id, of.app_version, of.schema_id).unwrap();
    Some((of, edited(serde_json::to_value(example).unwrap(), edits)))
}

/// Each line of `edits` has a byte for the place, one for what to do there, and a text.
pub fn edited(mut json: Value, edits: &[u8]) -> String {
    for line in edits.split(|&byte| byte == b'\n').take(8) {
        let [place, action, text @ ..] = line else { continue };
        let all = pointers(&json, "");
        let value = json.pointer_mut(&all[usize::from(*place) % all.len()]).unwrap();
        edit(value, *action, &String::from_utf8_lossy(text));
    }
    json.to_string()
}

fn edit(value: &mut Value, action: u8, text: &str) {
    let position = usize::from(action / 8);
    match (action % 8, value) {
        (0, value) => *value = serde_json::from_str(text).unwrap_or_default(),
        (1, value) => *value = value.to_string().into(),
        (2, Value::String(old)) => *old = old.to_uppercase(),
        (3, Value::String(old)) => *old = old.replace('-', text),
        (4, Value::String(old)) => *old = old.chars().take(position).chain(text.chars()).collect(),
        (5, Value::String(old)) => *old = [text, old, text].concat(),
        (_, Value::Array(items)) => items.extend(items.first().cloned()),
        (kind, Value::Object(members)) => {
            let Some(name) = members.keys().nth(position).cloned() else { return };
            let member = members.remove(&name).unwrap();
            match kind {
                2 | 3 => drop(members.insert(name.to_uppercase(), member)),
                4 => members.extend([(name.to_uppercase(), member.clone()), (name, member)]),
                5 => drop(members.insert(text.to_owned(), member)),
                _ => {}
            }
        }
        (_, value) => *value = text.into(),
    }
}

fn pointers(value: &Value, own: &str) -> Vec<String> {
    let items = value.as_array().into_iter().flatten().enumerate();
    let members = value.as_object().into_iter().flatten();
    let children = items
        .map(|(index, item)| (index.to_string(), item))
        .chain(members.map(|(name, member)| (name.replace('~', "~0").replace('/', "~1"), member)));
    let inner = children.flat_map(|(step, child)| pointers(child, &format!("{own}/{step}")));
    inner.chain([own.to_owned()]).collect()
}
