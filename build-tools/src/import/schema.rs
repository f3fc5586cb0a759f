//! A schema as its file spells it, together with what it means.

use crate::diff::{Difference, differences};
use serde_json::Value;
use std::collections::HashMap;
use ucri2_codegen::internal::{
    Analysis, FileId, Kind, Model, NodeId, Place, Role, Sampler, Spot, Violation,
};

/// How a bundled file ends the name of a definition that is a building block.
pub(super) const SUFFIX: &str = ".schema.json";

/// The annotations that say something of a value. They come from the source, like its rules.
pub(super) const FACTS: [&str; 6] =
    ["default", "deprecated", "readOnly", "writeOnly", "contentEncoding", "contentMediaType"];

/// Whether a keyword is wording, which stays ours.
pub(super) fn is_wording(keyword: &str) -> bool {
    matches!(keyword, "title" | "description" | "$comment") || keyword.starts_with("x-")
}

/// Whether a keyword belongs to the file that a schema stands in, and so does not move with it.
pub(super) fn is_filing(keyword: &str) -> bool {
    matches!(keyword, "$schema" | "$id" | "$defs" | "definitions")
}

/// Whether a keyword bears on what is accepted. One that is not known here is taken to.
pub(super) fn is_rule(keyword: &str) -> bool {
    !is_wording(keyword)
        && !is_filing(keyword)
        && keyword != "examples"
        && !FACTS.contains(&keyword)
}

/// The name that one step of a JSON pointer stands for.
pub(super) fn unescaped(step: &str) -> String {
    step.replace("~1", "/").replace("~0", "~")
}

/// A tree in which any schema can be compared with any other.
pub(crate) struct Schemas {
    pub analysis: Analysis,
    model: Model,
    nodes: HashMap<Spot, NodeId>,
}

impl Schemas {
    pub fn new(analysis: Analysis) -> Self {
        let (model, nodes) = analysis.model_of_every_schema();
        Self { analysis, model, nodes }
    }

    fn at(&self, spot: Spot) -> Option<Schema<'_>> {
        let node = *self.nodes.get(&spot)?;
        Some(Schema { tree: self, json: self.analysis.tree.json(&spot), spot, node })
    }

    /// The outermost schema of each file.
    pub fn roots(&self) -> impl Iterator<Item = Schema<'_>> {
        let files = 0..self.analysis.tree.files.len();
        files.filter_map(|file| self.at(Spot { file, pointer: String::new() }))
    }

    /// The roots of all files but the building blocks.
    pub fn messages(&self) -> impl Iterator<Item = Schema<'_>> {
        self.roots().filter(|root| root.file().role() != Role::Block)
    }

    pub fn root(&self, file: &FileId) -> Option<Schema<'_>> {
        self.roots().find(|root| root.file() == file)
    }
}

#[derive(Clone)]
pub(crate) struct Schema<'t> {
    tree: &'t Schemas,
    pub spot: Spot,
    pub json: &'t Value,
    node: NodeId,
}

impl PartialEq for Schema<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.tree, other.tree) && self.spot == other.spot
    }
}

impl<'t> Schema<'t> {
    pub fn file(&self) -> &'t FileId {
        &self.tree.analysis.tree.files[self.spot.file].id
    }

    pub fn is_root(&self) -> bool {
        self.spot.pointer.is_empty()
    }

    pub fn place(&self) -> Place {
        Place { file: self.file().clone(), pointer: self.spot.pointer.clone() }
    }

    pub fn keywords(&self) -> impl Iterator<Item = (&'t str, &'t Value)> + use<'t> {
        let keywords = self.json.as_object().into_iter().flatten();
        keywords.map(|(keyword, value)| (keyword.as_str(), value))
    }

    /// The schema at a JSON pointer within this one.
    pub fn below(&self, pointer: &str) -> Option<Self> {
        let pointer = format!("{}{pointer}", self.spot.pointer);
        self.tree.at(Spot { file: self.spot.file, pointer })
    }

    /// The value of a keyword such as `items`, if it is a schema.
    pub fn inner(&self, keyword: &str) -> Option<Self> {
        self.tree.at(self.spot.join(keyword))
    }

    /// The schemas that a keyword such as `properties` or `oneOf` lists, by name or index.
    pub fn listed(&self, keyword: &str) -> Vec<(String, Self)> {
        let keys: Vec<_> = match &self.json[keyword] {
            _ if self.inner(keyword).is_some() => Vec::new(),
            Value::Object(members) => members.keys().cloned().collect(),
            Value::Array(items) => (0..items.len()).map(|index| index.to_string()).collect(),
            _ => Vec::new(),
        };
        let list = self.spot.join(keyword);
        keys.into_iter().filter_map(|key| self.tree.at(list.join(&key)).map(|s| (key, s))).collect()
    }

    /// What its `$ref` points to.
    pub fn target(&self) -> Option<Self> {
        self.tree.at(self.tree.analysis.tree.target(&self.spot)?.clone())
    }

    /// What a reference points to that stands inside a waived keyword, where the loader does not look.
    pub fn look_up(&self, reference: &str) -> Option<Self> {
        let (address, pointer) = reference.split_once('#').unwrap_or((reference, ""));
        let mut path: Vec<_> = self.file().path().split('/').map(str::to_owned).collect();
        let steps = address.rsplit('/').take_while(|step| !matches!(*step, "" | "." | ".."));
        path.iter_mut().rev().zip(steps).for_each(|(own, step)| step.clone_into(own));
        self.tree.roots().find(|root| root.file().path() == path.join("/"))?.below(pointer)
    }

    /// What it stands for in the end, if it only refers to another schema.
    pub fn referent(&self) -> Option<Self> {
        let next = match (self.target(), &self.listed("allOf")[..]) {
            (Some(target), []) => target,
            (None, [(_, only)]) if only.target().is_some() => only.clone(),
            _ => return None,
        };
        let next =
            Some(next.essence()).filter(|next| next.is_unchecked() || !self.is_unchecked())?;
        let adds_nothing = |(keyword, value): (&str, &Value)| match keyword {
            "$ref" | "allOf" => true,
            "type" => next.json["type"] == *value,
            _ => !is_rule(keyword),
        };
        self.keywords().all(adds_nothing).then_some(next)
    }

    /// The schema that holds its rules.
    pub fn essence(&self) -> Self {
        self.referent().unwrap_or_else(|| self.clone())
    }

    /// The name of the building block that it lies in, in either layout, and its pointer there.
    pub fn block(&self) -> Option<(&str, &str)> {
        let pointer = &self.spot.pointer;
        if self.file().role() == Role::Block {
            return Some((&self.file().name, pointer));
        }
        let rest = pointer.strip_prefix("/$defs/").or(pointer.strip_prefix("/definitions/"))?;
        let (key, inner) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
        Some((key.strip_suffix(SUFFIX)?, inner))
    }

    /// Whether the generator passes over its rules, as it does for a waiver.
    pub fn is_unchecked(&self) -> bool {
        self.tree.model.unchecked(self.node).is_some()
    }

    /// Whether it, or a schema that is written inside it, is unchecked.
    pub fn has_unchecked_place(&self) -> bool {
        let pointers = self.tree.analysis.tree.files[self.spot.file].schemas.iter();
        pointers
            .filter_map(|pointer| pointer.strip_prefix(&self.spot.pointer))
            .filter(|rest| rest.is_empty() || rest.starts_with('/'))
            .any(|rest| self.below(rest).is_some_and(|inner| inner.is_unchecked()))
    }

    /// Whether the generator gives it a Rust type of its own.
    pub fn has_own_type(&self) -> bool {
        match &self.tree.model[self.node].kind {
            Kind::Text(text) => !text.patterns.is_empty() || text.length != Default::default(),
            Kind::Integer(rules) => !rules.keywords().is_empty(),
            Kind::Any | Kind::Never | Kind::Null | Kind::Boolean | Kind::List(_) => false,
            _ => true,
        }
    }

    /// A smallest value that it accepts.
    pub fn sample(&self) -> Option<Value> {
        Sampler::new(&self.tree.model).one(self.node)
    }

    pub fn violations(&self, value: &Value) -> Vec<Violation> {
        self.tree.model.violations(self.node, value)
    }

    /// How what `new` accepts differs from what this does.
    pub fn differences(&self, new: &Schema<'_>) -> Vec<Difference> {
        differences((&self.tree.model, self.node), (&new.tree.model, new.node))
    }
}
