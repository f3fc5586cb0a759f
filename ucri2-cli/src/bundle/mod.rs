//! One JSON Schema with every message of a version, from which other languages generate classes.
//!
//! It is put together from the schemas that the generator writes for each type, so a new version
//! of the standard appears here with no edit.

mod names;
mod select;
mod simplify;

pub use select::known_versions;

use crate::types::{BodyType, Type};
use names::Names;
use serde_json::{Map, Value, json};
use simplify::{DEFS, Simplifier, is_scalar};
use std::collections::BTreeMap;
use std::io;

/// The name of the class that generators make of the schema's root.
const ROOT_NAME: &str = "Ucri2";

/// The schema of the messages of `version`, and of the bodies of the broker's API.
pub fn bundle(version: &str) -> io::Result<Value> {
    let messages = select::messages(version).into_iter().map(Type::Message);
    let types = messages.chain(BodyType::ALL.iter().copied().map(Type::Body));
    let schemas: Vec<_> = types.map(|of| Ok((of, of.schema()?))).collect::<io::Result<_>>()?;
    Ok(merge(version, schemas))
}

/// Merges self-contained schemas, whose `$defs` have keys of the form `APP.VERSION.NAME`.
fn merge(version: &str, mut schemas: Vec<(Type, Value)>) -> Value {
    let mut parts = BTreeMap::new();
    for schema in schemas.iter_mut().filter_map(|(_, schema)| schema.as_object_mut()) {
        schema.shift_remove("$schema");
        if let Some(Value::Object(definitions)) = schema.shift_remove("$defs") {
            parts.extend(definitions);
        }
    }

    let mut names = Names::reserving(ROOT_NAME);
    let (mut members, mut definitions) = (Map::new(), BTreeMap::new());
    for (of, schema) in &schemas {
        // A body such as the payload is also a part of other bodies, and must stand only once.
        let keys = parts.iter().filter(|(_, part)| *part == schema).map(|(key, _)| key.as_str());
        let name = names.add_document(*of, keys);
        members.insert(of.to_string(), json!({"$ref": format!("{DEFS}{name}")}));
        definitions.insert(name, schema);
    }
    let classes = parts.iter().filter(|(_, part)| !is_scalar(part));
    for (key, name) in names.add_parts(classes.map(|(key, _)| key.as_str()), version) {
        definitions.insert(name, &parts[key]);
    }

    let simplifier = Simplifier { parts: &parts, names: &names };
    let definitions: Map<_, _> = definitions
        .into_iter()
        .map(|(name, schema)| (name.clone(), simplifier.definition(&name, schema)))
        .collect();
    // quicktype makes classes only of what the root refers to, and would merge the alternatives of
    // an `anyOf` into one class. So the root is an object, with a member for each type.
    json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": ROOT_NAME,
        "description": format!(
            "The UCRI2 messages of version {version} and the bodies of the broker's API, each \
             under the name of its type. This object is an index, and is never sent."
        ),
        "type": "object",
        "properties": members,
        "$defs": definitions,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use ucri2_types::MessageType;

    fn message(app_id: &'static str, schema_id: &'static str) -> Type {
        Type::Message(MessageType { app_id, app_version: "1.1", schema_id })
    }

    fn holding(key: &str) -> Value {
        json!({
            "type": "object",
            "properties": {"part": {"$ref": format!("{DEFS}{key}")}},
            "$defs": {key: {"type": "object", "description": key}},
        })
    }

    #[test]
    fn types_of_one_name_are_told_apart_by_their_app_or_version() {
        let cases = [
            ("a", "building_blocks.v1_9.Address", "AddressV1_9"),
            ("b", "building_blocks.v1_10.Address", "Address"),
            ("c", "building_blocks.v2_0.Address", "AddressV2_0"),
            ("d", "drone_support.v1_1.Address", "DroneSupportAddress"),
            ("e", "drone_support.v1_1.Item", "DroneSupportItem"),
            ("f", "weather.v1_0.Item", "WeatherItem"),
            ("g", "weather.v1_0.Wind", "Wind"),
            ("h", "weather.v1_0.Ucri2", "WeatherUcri2"),
        ];
        let schemas = cases.map(|(id, key, _)| (message("app", id), holding(key)));
        let bundle = merge("1.10", schemas.into());
        for (id, key, name) in cases {
            let message = &bundle["$defs"][format!("App{}", id.to_uppercase())];
            assert_eq!(message["properties"]["part"]["$ref"], format!("{DEFS}{name}"));
            assert_eq!(bundle["$defs"][name]["description"], key);
        }
    }

    #[test]
    fn a_message_that_contains_itself_stands_once() {
        let root = json!({
            "type": "object",
            "properties": {"next": {"$ref": "#/$defs/chain.v1_1.Link"}},
        });
        let mut schema = root.clone();
        schema["$defs"] = json!({"chain.v1_1.Link": root});
        let definitions = &merge("1.1", vec![(message("chain", "link"), schema)])["$defs"];
        assert_eq!(definitions.as_object().unwrap().len(), 1);
        assert_eq!(definitions["ChainLink"]["properties"]["next"]["$ref"], "#/$defs/ChainLink");
    }
}
