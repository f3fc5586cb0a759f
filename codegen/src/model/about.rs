//! The annotations of a schema: its title, description, default and the like.

use super::waived::WaivedRule;
use crate::json::same_value;
use serde_json::Value;

/// The annotations of a node or member.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct About {
    pub wording: Wording,
    pub default: Option<Value>,
    pub is_deprecated: bool,
    pub is_read_only: bool,
    pub is_write_only: bool,
    pub content_encoding: Option<String>,
    pub content_media_type: Option<String>,
    /// For an enum that is made of constants, the title and description of each.
    pub values: Vec<(Value, Wording)>,
    /// The rules that a waiver or a refusal has left unchecked.
    pub waived: Vec<WaivedRule>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Wording {
    pub title: Option<String>,
    pub description: Option<String>,
}

impl About {
    pub fn of_value(&self, value: &Value) -> Option<&Wording> {
        self.values.iter().find(|(known, _)| same_value(known, value)).map(|(_, wording)| wording)
    }
}
