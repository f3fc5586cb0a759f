//! The JSON Schema of each type, put together from the `schemas.json` of each generated module.

use crate::runtime::faults::Subject;
use crate::runtime::json::{Content, Node, member, text_of};
use std::borrow::Cow;

const DEFS: &str = "#/$defs/";

/// The schemas of the types in one generated module.
pub struct Schemas {
    /// The module, as `app.version`. A type's key is this, a dot, and its name.
    pub module: &'static str,
    /// An object with a schema for each type name.
    pub json: &'static str,
    /// The modules that those schemas refer to.
    pub uses: &'static [&'static Schemas],
}

/// Returns whether the types of this module belong to messages or to the transport.
pub const fn subject_of(module: &str) -> Subject {
    match module.as_bytes().split_first_chunk() {
        Some((b"transport.", _)) => Subject::Transport,
        _ => Subject::Message,
    }
}

/// Where the schema of one type is.
#[derive(Clone, Copy)]
pub struct Definition {
    /// Its module.
    pub schemas: &'static Schemas,
    /// Its name there.
    pub name: &'static str,
}

/// A generated type.
pub trait Described {
    /// Where its schema is.
    #[doc(hidden)]
    const DEFINITION: Definition;
}

impl Definition {
    /// A name that no other type has.
    pub fn key(self) -> String {
        format!("{}.{}", self.schemas.module, self.name)
    }

    #[inline]
    pub(crate) fn example(self) -> String {
        match self.node().member("examples").map(Node::open) {
            Some(Content::List(examples)) => {
                examples.first().map(Node::to_json).unwrap_or_default()
            }
            _ => String::new(),
        }
    }

    #[inline]
    pub(crate) fn bundle(self) -> String {
        let (mut root, definitions) = self.with_definitions(DEFS);
        let dialect = Node::new(String::new(), r#""https://json-schema.org/draft/2020-12/schema""#);
        let mut members = vec![("$schema".into(), dialect)];
        members.extend(root.members().map(std::mem::take).unwrap_or_default());
        if !definitions.is_empty() {
            members.push(("$defs".into(), Node::object(definitions)));
        }
        Node::object(members).to_json()
    }

    #[inline]
    fn node(self) -> Node<'static> {
        let json = member(self.schemas.json, self.name);
        Node::new(String::new(), json.expect("each generated type has a schema"))
    }

    /// The type's schema and all that it needs, by key. References start with `prefix`.
    #[inline]
    pub(crate) fn with_definitions(self, prefix: &str) -> (Node<'static>, Vec<Keyed>) {
        let mut found: Vec<(Cow<'static, str>, Definition)> = Vec::new();
        let mut nodes = Vec::new();
        let mut next = Some(self);
        while let Some(definition) = next {
            let mut node = definition.node();
            each_reference(&mut node, &mut |reference| {
                let Some(Cow::Borrowed(target)) = text_of(reference.original) else { return };
                let key = target.trim_start_matches(DEFS);
                if found.iter().all(|(known, _)| known != key) {
                    found.extend(definition.neighbour(key).map(|target| (key.into(), target)));
                }
                reference.set_text(&format!("{prefix}{key}"));
            });
            next = found.get(nodes.len()).map(|&(_, definition)| definition);
            nodes.push(node);
        }
        let root = nodes.remove(0);
        (root, found.into_iter().map(|(key, _)| key).zip(nodes).collect())
    }

    #[inline]
    fn neighbour(self, key: &'static str) -> Option<Self> {
        let (module, name) = key.rsplit_once('.')?;
        let mut modules = self.schemas.uses.iter().chain([&self.schemas]);
        modules.find(|schemas| schemas.module == module).map(|&schemas| Self { schemas, name })
    }
}

type Keyed = (Cow<'static, str>, Node<'static>);

#[inline]
fn each_reference(schema: &mut Node<'static>, visit: &mut dyn FnMut(&mut Node<'static>)) {
    for (keyword, value) in schema.members().into_iter().flatten() {
        match keyword.as_ref() {
            "$ref" => visit(value),
            "items"
            | "additionalProperties"
            | "unevaluatedProperties"
            | "propertyNames"
            | "not"
            | "if"
            | "then"
            | "else" => each_reference(value, visit),
            "oneOf" | "anyOf" | "allOf" | "prefixItems" | "properties" | "patternProperties"
            | "dependentSchemas" => match value.open() {
                Content::List(cases) => {
                    cases.iter_mut().for_each(|case| each_reference(case, visit))
                }
                Content::Object(members) => {
                    members.iter_mut().for_each(|(_, member)| each_reference(member, visit));
                }
                _ => {}
            },
            _ => {}
        }
    }
}
