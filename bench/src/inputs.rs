//! The input of the benchmarks: messages with every member present, and a long catalogue.

use serde_json::{Value, json};
use ucri2_types::AnyMessage;

/// Some need escapes and some are not ASCII, as in real traffic.
const TEXTS: [&str; 5] = [
    "Zufahrt über den Mühlweg",
    "Halle 2",
    "Anruferin sagt \"schnell\"",
    "Erlenbrück",
    "Tor offen\nHund im Hof",
];

/// The example of a message, with every member that it lacks filled in.
pub fn message(app: &str, id: &str, schema: &Value) -> String {
    let mut message = serde_json::to_value(AnyMessage::example(app, "1.0", id).unwrap()).unwrap();
    fill(&mut message, schema, schema, &mut 0);
    message.to_string()
}

/// The catalogue `message` with so many entries.
pub fn catalogue(message: &str, entries: usize) -> String {
    let entry = |number: usize| {
        let description = TEXTS[number % TEXTS.len()];
        json!({"abbreviation": format!("B{number}"), "description": description, "classificationGroup": "Brand"})
    };
    let mut message: Value = serde_json::from_str(message).unwrap();
    message["catalogue"] = (0..entries).map(entry).collect();
    message.to_string()
}

fn fill(value: &mut Value, schema: &Value, root: &Value, count: &mut usize) {
    let schema = schema["$ref"]
        .as_str()
        .and_then(|reference| root.pointer(&reference[1..]))
        .unwrap_or(schema);
    if value.is_null() {
        *count += 1;
        *value = match (
            schema["type"].as_str().unwrap(),
            schema["format"].as_str(),
            schema["pattern"].as_str(),
        ) {
            _ if schema["enum"].is_array() => schema["enum"][0].clone(),
            ("object", ..) => json!({}),
            ("array", ..) => json!([null]),
            ("boolean", ..) => json!(true),
            (_, Some("date"), _) => json!("1968-07-21"),
            (_, Some("date-time"), _) => json!("2026-03-14T09:41:07Z"),
            (.., Some(pattern)) if pattern.contains("A-Z") => json!("DE"),
            (.., Some(_)) => json!("4".repeat(schema["minLength"].as_u64().unwrap_or(5) as usize)),
            ("string", ..) => json!(TEXTS[*count % TEXTS.len()]),
            _ => json!(2),
        };
    }
    for (name, member) in schema["properties"].as_object().into_iter().flatten() {
        fill(&mut value[name], member, root, count);
    }
    value
        .as_array_mut()
        .into_iter()
        .flatten()
        .for_each(|item| fill(item, &schema["items"], root, count));
}
