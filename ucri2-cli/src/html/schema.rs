//! Looks up our titles and descriptions in the schema of a message.

use serde_json::Value;
use std::collections::HashMap;
use std::sync::{LazyLock, OnceLock};
use ucri2_types::{AnyMessage, MessageType};

/// Bounds the references that are followed from one place, since they may form a circle.
const MAX_PARTS: usize = 50;

/// Each schema is parsed when it is first needed.
static SCHEMAS: LazyLock<HashMap<MessageType, OnceLock<Value>>> =
    LazyLock::new(|| AnyMessage::TYPES.iter().map(|&of| (of, OnceLock::new())).collect());
static UNKNOWN: Value = Value::Null;

/// The schema of one place in a message. That of an unknown place has no members and no texts.
#[derive(Clone, Copy)]
pub struct Schema {
    root: &'static Value,
    node: &'static Value,
}

impl Schema {
    pub fn of(of: Option<MessageType>) -> Self {
        let parse = |of| serde_json::from_str(&AnyMessage::schema_of(of).ok()?).ok();
        let root =
            of.and_then(|of| Some(SCHEMAS.get(&of)?.get_or_init(|| parse(of).unwrap_or_default())));
        Self { root: root.unwrap_or(&UNKNOWN), node: root.unwrap_or(&UNKNOWN) }
    }

    pub fn is_known(self) -> bool {
        !self.node.is_null()
    }

    pub fn member(self, name: &str) -> Self {
        self.below(|part| part["properties"].get(name))
    }

    pub fn items(self) -> Self {
        self.below(|part| part.get("items"))
    }

    pub fn title(self) -> Option<&'static str> {
        self.node["title"].as_str()
    }

    /// The first paragraph of the description.
    pub fn description(self) -> Option<&'static str> {
        let text = self.parts().into_iter().find_map(|part| part["description"].as_str())?;
        text.split("\n\n").next()
    }

    pub fn member_names(self) -> impl Iterator<Item = &'static str> {
        let members = self.parts().into_iter().filter_map(|part| part["properties"].as_object());
        members.flat_map(|members| members.keys().map(String::as_str))
    }

    fn below(self, find: impl Fn(&'static Value) -> Option<&'static Value>) -> Self {
        Self { node: self.parts().into_iter().find_map(find).unwrap_or(&UNKNOWN), ..self }
    }

    /// This schema, what it refers to, and its alternatives.
    fn parts(self) -> Vec<&'static Value> {
        let (mut parts, mut next) = (vec![self.node], 0);
        while next < parts.len().min(MAX_PARTS) {
            let part = parts[next];
            let pointer = part["$ref"].as_str().and_then(|target| target.strip_prefix('#'));
            parts.extend(pointer.and_then(|pointer| self.root.pointer(pointer)));
            for keyword in ["allOf", "anyOf", "oneOf"] {
                parts.extend(part[keyword].as_array().into_iter().flatten());
            }
            next += 1;
        }
        parts
    }
}
