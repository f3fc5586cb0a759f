//! References in the new file, and the definitions that it holds for them.

use super::rewriter::{Definition, Rewriter};
use crate::import::outline::are_alike;
use crate::import::schema::{SUFFIX, Schema, is_filing, is_rule, unescaped};
use serde_json::{Map, Value};
use ucri2_codegen::internal::{Role, child_pointer};

/// Where a schema would stand among the definitions of a message.
pub(super) struct Name {
    section: &'static str,
    key: String,
}

impl Name {
    /// The name of a building block or a definition.
    pub fn given_to(schema: &Schema<'_>) -> Option<Self> {
        if schema.is_root() && schema.file().role() == Role::Block {
            return Some(Self { section: "$defs", key: format!("{}{SUFFIX}", schema.file().name) });
        }
        let (section, key) = schema.spot.pointer.strip_prefix('/')?.split_once('/')?;
        let section = ["$defs", "definitions"].into_iter().find(|known| *known == section)?;
        (!key.contains('/')).then(|| Self { section, key: unescaped(key) })
    }

    /// Its given name, or else the last step on the way to it.
    pub fn of(schema: &Schema<'_>) -> Self {
        Self::given_to(schema).unwrap_or_else(|| {
            let step = schema.spot.pointer.rsplit_once('/').map(|(_, step)| unescaped(step));
            Self { section: "$defs", key: step.unwrap_or_else(|| schema.file().name.clone()) }
        })
    }
}

fn fragment(pointer: &str) -> String {
    if pointer.is_empty() { String::new() } else { format!("#{}", pointer.replace('%', "%25")) }
}

impl Definition<'_> {
    fn reference(&self) -> String {
        fragment(&child_pointer(&child_pointer("", self.section), &self.key))
    }
}

impl<'t> Rewriter<'t> {
    /// The `$ref` of a definition that stands for `meaning`. `write` is called if there is none yet.
    pub(super) fn define(
        &mut self,
        name: Name,
        meaning: &Schema<'t>,
        write: impl FnOnce(&mut Self) -> Value,
    ) -> String {
        let is_known = |known: &&Definition<'_>| {
            known.meaning == *meaning
                || (known.wanted_key == name.key && are_alike(&known.meaning, meaning))
        };
        if let Some(known) = self.definitions.iter().find(is_known) {
            return known.reference();
        }
        let (stem, suffix) =
            name.key.strip_suffix(SUFFIX).map_or((&*name.key, ""), |stem| (stem, SUFFIX));
        let mut key = name.key.clone();
        for number in 2.. {
            if self.definitions.iter().all(|known| known.key != key) {
                break;
            }
            key = format!("{stem}{number}{suffix}");
        }
        // It is entered before it is written, so that it may refer to itself.
        let index = self.definitions.len();
        self.definitions.push(Definition {
            section: name.section,
            key,
            wanted_key: name.key,
            meaning: meaning.clone(),
            json: Value::Null,
        });
        self.definitions[index].json = write(self);
        self.definitions[index].reference()
    }

    /// The `$ref` for a schema of ours. One inside a message is copied, so that overwriting that
    /// message can never change this one.
    pub(super) fn link(&mut self, ours: &Schema<'t>) -> String {
        if self.earlier.as_ref() == Some(ours) {
            return "#".to_owned();
        }
        if ours.is_root() || ours.file().role() != Role::Message {
            return self.link_to_file(ours);
        }
        // A bundled file that was put in as it is has copies of blocks that have files.
        let mut namesakes = self.blocks.namesakes(ours).into_iter();
        if let Some(file) = namesakes.find(|block| block.is_root() && are_alike(block, ours)) {
            return self.link_to_file(&file);
        }
        self.define(Name::of(ours), ours, |this| this.copy(ours))
    }

    pub(super) fn link_to_file(&self, schema: &Schema<'_>) -> String {
        let (from, to) = (self.file, schema.file());
        let is_neighbour = (&from.app, &from.version) == (&to.app, &to.version);
        let path = if is_neighbour {
            format!("{}{SUFFIX}", to.name)
        } else {
            format!("../../{}", to.path())
        };
        path.replace('%', "%25").replace('#', "%23") + &fragment(&schema.spot.pointer)
    }

    /// A schema of ours as it is, with references that hold in the new file.
    pub(super) fn copy(&mut self, ours: &Schema<'t>) -> Value {
        self.transcribe(ours, Self::link)
    }

    /// A schema of either tree as it is. `link` gives the `$ref` for each target.
    pub(super) fn transcribe(
        &mut self,
        schema: &Schema<'t>,
        link: fn(&mut Self, &Schema<'t>) -> String,
    ) -> Value {
        if !schema.json.is_object() {
            return schema.json.clone();
        }
        let mut copy = Map::new();
        for (keyword, _) in schema.keywords().filter(|(keyword, _)| !is_filing(keyword)) {
            let mut value = match schema.target().filter(|_| keyword == "$ref") {
                Some(target) => link(self, &target).into(),
                None => with_schemas(schema, keyword, |_, inner| self.transcribe(inner, link)),
            };
            let is_unread = schema.inner(keyword).is_none() && schema.listed(keyword).is_empty();
            if is_unread && is_rule(keyword) && !matches!(keyword, "const" | "enum") {
                relink(&mut value, &mut |reference| Some(link(self, &schema.look_up(reference)?)));
            }
            copy.insert(keyword.to_owned(), value);
        }
        copy.into()
    }
}

/// Replaces the references in the value of a keyword that the generator does not know.
fn relink(value: &mut Value, link: &mut dyn FnMut(&str) -> Option<String>) {
    if let Some(reference) = value["$ref"].as_str().and_then(&mut *link) {
        value["$ref"] = reference.into();
    }
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| relink(item, link)),
        Value::Object(members) => members.values_mut().for_each(|member| relink(member, link)),
        _ => {}
    }
}

/// The value of a keyword, with each schema in it replaced. `replace` also gets the name or index
/// of one that is listed.
pub(super) fn with_schemas<'t>(
    schema: &Schema<'t>,
    keyword: &str,
    mut replace: impl FnMut(Option<&str>, &Schema<'t>) -> Value,
) -> Value {
    if let Some(inner) = schema.inner(keyword) {
        return replace(None, &inner);
    }
    let mut value = schema.json[keyword].clone();
    for (key, inner) in schema.listed(keyword) {
        if let Some(slot) = value.pointer_mut(&child_pointer("", &key)) {
            *slot = replace(Some(&key), &inner);
        }
    }
    value
}
