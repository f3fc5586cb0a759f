//! The annotations of a schema: its title, description, default and the like.

use super::waived::WaivedRule;
use crate::json::same_value;
use serde_json::{Map, Value, json};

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
    /// The values of `format` that the generated code does not check, but other validators may.
    pub unchecked_formats: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Wording {
    pub title: Option<String>,
    pub description: Option<String>,
}

impl Wording {
    /// What the docs show: the description or else the title, on one line.
    fn summary(&self) -> Option<String> {
        let texts = [&self.description, &self.title].into_iter().flatten();
        let mut lines = texts.map(|text| text.split_whitespace().collect::<Vec<_>>().join(" "));
        lines.find(|line| !line.is_empty())
    }
}

/// The annotations of a node or member, in a form in which two versions can be compared.
#[derive(Default)]
pub struct Annotations {
    /// The value of each annotation that is there, by its keyword.
    pub by_keyword: Map<String, Value>,
    /// The values of an enum that have a description of their own, each with that.
    pub value_descriptions: Vec<(Value, String)>,
}

impl About {
    pub fn annotations(&self) -> Annotations {
        let Self {
            wording,
            default,
            is_deprecated,
            is_read_only,
            is_write_only,
            content_encoding,
            content_media_type,
            values,
            // These two are rules.
            waived: _,
            unchecked_formats: _,
        } = self;
        let flag = |is_set: &bool| is_set.then_some(json!(true));
        let keywords = [
            ("description", wording.summary().map(Value::from)),
            ("deprecated", flag(is_deprecated)),
            ("default", default.clone()),
            ("readOnly", flag(is_read_only)),
            ("writeOnly", flag(is_write_only)),
            ("contentEncoding", content_encoding.clone().map(Value::from)),
            ("contentMediaType", content_media_type.clone().map(Value::from)),
        ];
        Annotations {
            by_keyword: (keywords.into_iter())
                .filter_map(|(keyword, value)| Some((keyword.to_owned(), value?)))
                .collect(),
            value_descriptions: (values.iter())
                .filter_map(|(value, wording)| Some((value.clone(), wording.summary()?)))
                .collect(),
        }
    }

    pub fn of_value(&self, value: &Value) -> Option<&Wording> {
        self.values.iter().find(|(known, _)| same_value(known, value)).map(|(_, wording)| wording)
    }
}
