//! A schema seen together with the bases that it inherits from.

use super::schema::{FACTS, Schema, is_rule};
use serde_json::Value;

/// The keywords whose meaning depends on which members stand in the same schema.
const CLOSING: [&str; 2] = ["additionalProperties", "unevaluatedProperties"];

pub(super) struct Flat<'t> {
    /// Each base before those that take it in, and the schema itself last.
    pub parts: Vec<Schema<'t>>,
}

/// Whether an entry of `allOf` brings members, and is not a condition on them.
fn is_base(entry: &Schema<'_>) -> bool {
    entry.json.get("$ref").or(entry.json.get("properties")).is_some()
}

/// What a schema inherits from directly.
pub(super) fn bases<'t>(schema: &Schema<'t>) -> Vec<Schema<'t>> {
    let entries = schema.listed("allOf").into_iter().map(|(_, entry)| entry).filter(is_base);
    schema.target().into_iter().chain(entries).collect()
}

impl<'t> Flat<'t> {
    pub fn of(schema: &Schema<'t>) -> Self {
        let mut flat = Self { parts: Vec::new() };
        flat.take_in(schema);
        flat
    }

    fn take_in(&mut self, schema: &Schema<'t>) {
        if !self.parts.contains(schema) {
            bases(schema).iter().for_each(|base| self.take_in(base));
            self.parts.push(schema.clone());
        }
    }

    fn declarations(&self) -> impl Iterator<Item = (String, Schema<'t>)> {
        self.parts.iter().flat_map(|part| part.listed("properties"))
    }

    /// Each member with its first declaration. A later one only narrows it.
    pub fn members(&self) -> Vec<(String, Schema<'t>)> {
        let mut members: Vec<(String, Schema<'t>)> = Vec::new();
        for (name, member) in self.declarations() {
            if members.iter().all(|(known, _)| *known != name) {
                members.push((name, member));
            }
        }
        members
    }

    pub fn member(&self, name: &str) -> Option<Schema<'t>> {
        let part = self.parts.iter().find(|part| part.json["properties"].get(name).is_some())?;
        part.below(&ucri2_codegen::internal::child_pointer("/properties", name))
    }

    pub fn required(&self) -> Vec<&'t str> {
        let lists = self.parts.iter().filter_map(|part| part.json["required"].as_array());
        let mut required = Vec::new();
        for name in lists.flatten().filter_map(Value::as_str) {
            if !required.contains(&name) {
                required.push(name);
            }
        }
        required
    }

    /// The entries of `allOf` that are no bases.
    pub fn conditions(&self) -> Vec<Schema<'t>> {
        let entries = self.parts.iter().flat_map(|part| part.listed("allOf"));
        entries.map(|(_, entry)| entry).filter(|entry| !is_base(entry)).collect()
    }

    /// All other rules: each keyword, and the part that has it.
    pub fn rules(&self) -> Vec<(&'t str, Schema<'t>)> {
        let is_other = |keyword: &&str| {
            is_rule(keyword) && !matches!(*keyword, "$ref" | "allOf" | "properties" | "required")
        };
        let of_part = |part: &Schema<'t>| {
            let keywords = part.keywords().map(|(keyword, _)| keyword).filter(is_other);
            keywords.map(|keyword| (keyword, part.clone())).collect::<Vec<_>>()
        };
        self.parts.iter().flat_map(of_part).collect()
    }

    /// The outermost part that has a keyword.
    pub fn part_with(&self, keyword: &str) -> Option<&Schema<'t>> {
        self.parts.iter().rfind(|part| part.json.get(keyword).is_some())
    }

    pub fn value(&self, keyword: &str) -> Option<&'t Value> {
        self.part_with(keyword).map(|part| &part.json[keyword])
    }

    pub fn facts(&self) -> impl Iterator<Item = (&'static str, &'t Value)> {
        FACTS.into_iter().filter_map(|keyword| Some((keyword, self.value(keyword)?)))
    }

    /// Whether a schema that inherits from it may add members.
    pub fn is_open(&self) -> bool {
        CLOSING.iter().all(|keyword| self.part_with(keyword).is_none())
    }

    /// Whether one schema with the keywords of all parts would mean the same.
    pub fn can_be_one_schema(&self) -> bool {
        let Some((own, bases)) = self.parts.split_last() else { return true };
        let is_plain_base = |base: &Schema<'_>| {
            base.json.is_object() && CLOSING.iter().all(|keyword| base.json.get(keyword).is_none())
        };
        let agrees =
            |(keyword, part): &(&str, Schema<'_>)| self.value(keyword) == part.json.get(keyword);
        bases.is_empty()
            || (bases.iter().all(is_plain_base)
                && own.json.get("additionalProperties").is_none()
                && self.declarations().count() == self.members().len()
                && self.rules().iter().all(agrees))
    }
}
