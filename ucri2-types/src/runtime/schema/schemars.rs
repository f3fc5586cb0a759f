//! `JsonSchema` for every type, with its constraints.

use super::definition::Definition;
use crate::runtime::json::Node;
use crate::runtime::values::{Date, Nullable, RawJson, Timestamp};
use ::schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde_json::Value;
use std::borrow::Cow;

/// The schema of a generated type. Those that it refers to are added to `generator`.
pub fn json_schema(definition: Definition, generator: &mut SchemaGenerator) -> Schema {
    let to_value = |node: Node<'_>| serde_json::from_str(&node.to_json()).unwrap_or(Value::Null);
    let path = generator.settings().definitions_path.trim_start_matches('#').trim_end_matches('/');
    let (root, definitions) = definition.with_definitions(&format!("#{path}/"));
    for (key, node) in definitions {
        generator.definitions_mut().entry(key).or_insert_with(|| to_value(node));
    }
    Schema::try_from(to_value(root)).expect("a generated schema is an object")
}

macro_rules! inline_schema {
    ($($type:ty => $schema:tt,)*) => {$(
        impl JsonSchema for $type {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> Cow<'static, str> {
                stringify!($type).into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                json_schema!($schema)
            }
        }
    )*};
}

inline_schema! {
    Timestamp => {"type": "string", "format": "date-time"},
    Date => {"type": "string", "format": "date"},
    RawJson => true,
}

impl<T: JsonSchema> JsonSchema for Nullable<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        Option::<T>::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        Option::<T>::json_schema(generator)
    }
}
