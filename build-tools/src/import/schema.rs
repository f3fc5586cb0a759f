//! A schema's JSON, which `import` has to write, together with its node in the generator's model,
//! by which any two schemas are compared.

use crate::diff::{Change, Comparer, Described};
use crate::upstream::Fingerprints;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use ucri2_codegen::internal::{
    Analysis, COPY_OF, DefinitionSite, FileId, JsonType, Model, NodeId, Role, SUFFIX, Sampler,
    SchemaLocation, Violation, child_pointer, has_own_type, is_rule, merged_schemas,
};

/// The annotations that say something of a value. They come from the source, like its rules.
pub(super) const FACTS: [&str; 6] =
    ["default", "deprecated", "readOnly", "writeOnly", "contentEncoding", "contentMediaType"];

/// Definitions that use each other many times over have more paths than are worth following.
const MAX_PATHS: usize = 20_000;

/// A tree in which any schema can be compared with any other.
pub(super) struct Schemas {
    pub analysis: Analysis,
    model: Model,
    nodes: HashMap<SchemaLocation, NodeId>,
    waived: BTreeSet<SchemaLocation>,
}

impl Schemas {
    pub fn new(analysis: Analysis) -> Self {
        let (model, nodes) = analysis.model_of_every_schema();
        Self { waived: analysis.waived_locations(), analysis, model, nodes }
    }

    fn at(&self, location: SchemaLocation) -> Option<Schema<'_>> {
        let node = *self.nodes.get(&location)?;
        Some(Schema { tree: self, json: self.analysis.tree.json(&location), location, node })
    }

    pub fn at_place(&self, place: &DefinitionSite) -> Option<Schema<'_>> {
        self.root(&place.file)?.below(&place.pointer)
    }

    /// Every schema of every file.
    pub fn all(&self) -> impl Iterator<Item = Schema<'_>> {
        self.analysis.tree.locations().filter_map(|location| self.at(location))
    }

    /// The copies of building blocks that messages have in their `$defs`.
    pub fn copies(&self) -> impl Iterator<Item = Schema<'_>> {
        let definitions = self.messages().flat_map(|root| root.listed("$defs"));
        definitions.map(|(_, definition)| definition).filter(|it| it.block().is_some())
    }

    /// The outermost schema of each file.
    pub fn roots(&self) -> impl Iterator<Item = Schema<'_>> {
        let files = 0..self.analysis.tree.files.len();
        files.filter_map(|file| self.at(SchemaLocation { file, pointer: String::new() }))
    }

    /// The roots of all files but the building blocks.
    pub fn messages(&self) -> impl Iterator<Item = Schema<'_>> {
        self.roots().filter(Schema::is_message)
    }

    pub fn root(&self, id: &FileId) -> Option<Schema<'_>> {
        let file = self.analysis.tree.files.iter().position(|file| file.id == *id)?;
        self.at(SchemaLocation { file, pointer: String::new() })
    }
}

#[derive(Clone)]
pub(super) struct Schema<'t> {
    pub tree: &'t Schemas,
    pub location: SchemaLocation,
    pub json: &'t Value,
    node: NodeId,
}

impl PartialEq for Schema<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.tree, other.tree) && self.location == other.location
    }
}

impl<'t> Schema<'t> {
    pub fn file(&self) -> &'t FileId {
        &self.tree.analysis.tree.files[self.location.file].id
    }

    pub fn is_root(&self) -> bool {
        self.location.pointer.is_empty()
    }

    pub fn is_message(&self) -> bool {
        self.is_root() && self.file().role() != Role::Block
    }

    pub fn is_block_file(&self) -> bool {
        self.is_root() && self.file().role() == Role::Block
    }

    pub fn place(&self) -> DefinitionSite {
        self.tree.analysis.tree.place(&self.location)
    }

    pub fn keywords(&self) -> impl Iterator<Item = (&'t str, &'t Value)> + use<'t> {
        let keywords = self.json.as_object().into_iter().flatten();
        keywords.map(|(keyword, value)| (keyword.as_str(), value))
    }

    /// The schema at a JSON pointer within this one.
    pub fn below(&self, pointer: &str) -> Option<Self> {
        let pointer = format!("{}{pointer}", self.location.pointer);
        self.tree.at(SchemaLocation { file: self.location.file, pointer })
    }

    /// The value of a keyword such as `items`, if it is a schema.
    pub fn inner(&self, keyword: &str) -> Option<Self> {
        self.tree.at(self.location.join(keyword))
    }

    /// The schemas that a keyword such as `properties` or `oneOf` lists, by name or index.
    pub fn listed(&self, keyword: &str) -> Vec<(String, Self)> {
        let keys: Vec<_> = match &self.json[keyword] {
            _ if self.inner(keyword).is_some() => Vec::new(),
            Value::Object(members) => members.keys().cloned().collect(),
            Value::Array(items) => (0..items.len()).map(|index| index.to_string()).collect(),
            _ => Vec::new(),
        };
        let list = self.location.join(keyword);
        keys.into_iter().filter_map(|key| self.tree.at(list.join(&key)).map(|s| (key, s))).collect()
    }

    /// What its `$ref` points to.
    pub fn target(&self) -> Option<Self> {
        self.tree.at(self.tree.analysis.tree.target(&self.location)?.clone())
    }

    /// The schema that holds its rules, if it only refers to another.
    pub fn referent(&self) -> Option<Self> {
        let next = match (self.target(), &self.listed("allOf")[..]) {
            (Some(target), []) => target.resolved(),
            (None, [(_, only)]) if only.target().is_some() => only.resolved(),
            _ => return None,
        };
        let adds_nothing = |(keyword, value): (&str, &Value)| match keyword {
            "$ref" | "allOf" => true,
            "type" => next.json["type"] == *value,
            _ => !is_rule(keyword, value),
        };
        (self.keywords().all(adds_nothing) && !self.has_waiver()).then_some(next)
    }

    /// The schema that holds its rules.
    pub fn resolved(&self) -> Self {
        self.referent().unwrap_or_else(|| self.clone())
    }

    /// The message or member that it repeats, if it is no more than a `$ref` to one. Else itself.
    pub fn original(&self) -> Self {
        let is_bare =
            self.keywords().all(|(key, _)| ["$ref", "$schema", "$id", "examples"].contains(&key));
        let is_peer = |target: &Self| target.name().is_none() && target.is_root() == self.is_root();
        let target = self.target().filter(|target| is_bare && is_peer(target));
        target.map_or_else(|| self.clone(), |target| target.original())
    }

    /// For a building block or a definition, the pointer that it would have in a bundled message.
    pub fn name(&self) -> Option<String> {
        if self.is_block_file() {
            return Some(child_pointer("/$defs", &format!("{}{SUFFIX}", self.file().name)));
        }
        let steps: Vec<_> = self.location.pointer.split('/').collect();
        matches!(steps[..], ["", "$defs" | "definitions", _]).then(|| self.location.pointer.clone())
    }

    /// The entry of `$defs` that it lies in, or else the root of its file.
    pub fn definition(&self) -> Self {
        let steps: Vec<_> = self.location.pointer.split('/').take(3).collect();
        let is_entry = matches!(steps[..], ["", "$defs" | "definitions", _]);
        let pointer = if is_entry { steps.join("/") } else { String::new() };
        self.tree
            .at(SchemaLocation { file: self.location.file, pointer })
            .unwrap_or_else(|| self.clone())
    }

    /// The block file that an erratum has split this copy from.
    pub fn copied_from(&self) -> Option<Self> {
        let name = self.json[COPY_OF].as_str()?;
        self.tree.roots().find(|root| root.file().to_string() == name)
    }

    /// The name of the building block that it lies in, in either layout, and its pointer there.
    pub fn block(&self) -> Option<(&str, &str)> {
        let pointer = &self.location.pointer;
        if self.file().role() == Role::Block {
            return Some((&self.file().name, pointer));
        }
        let rest = pointer.strip_prefix("/$defs/").or(pointer.strip_prefix("/definitions/"))?;
        let (key, inner) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
        Some((key.strip_suffix(SUFFIX)?, inner))
    }

    /// Whether a waiver names it, or a schema that is written inside it.
    pub fn has_waiver(&self) -> bool {
        let mut from_here = self.tree.waived.range(&self.location..);
        from_here.any(|waived| waived.is_within(&self.location))
    }

    /// The schemas that it reaches and that lie in a waived one, or are referred to from there.
    pub fn reached_through_waivers(&self) -> HashSet<SchemaLocation> {
        let with_bases =
            |schema: &Self| schema.outline().into_iter().flat_map(|(_, it)| it.merged().parts);
        let waived = with_bases(self).filter(|it| self.tree.waived.contains(&it.location));
        waived.flat_map(|it| with_bases(&it)).map(|it| it.location).collect()
    }

    /// Whether a waiver names anything that it contains, inherits or refers to.
    pub fn reaches_waiver(&self) -> bool {
        !self.tree.waived.is_empty()
            && self.outline().iter().any(|(_, it)| it.merged().parts.iter().any(Self::has_waiver))
    }

    /// Whether a reference to it is worth making: it has a name, or is or defines a Rust type.
    pub fn has_type(&self) -> bool {
        self.is_message() || self.name().is_some() || self.defines_a_type()
    }

    /// Whether it, or a schema that is written inside it, gets a Rust type of its own.
    pub fn defines_a_type(&self) -> bool {
        let is_inside = |schema: &Self| schema.location.is_within(&self.location);
        let mut inside = self.outline().into_iter().map(|(_, schema)| schema).filter(is_inside);
        inside.any(|it| it.referent().is_none() && has_own_type(&self.tree.model, it.node))
    }

    /// Its examples, which for a message may have been carried over from the version before.
    pub fn examples(&self) -> &'t [Value] {
        match self.tree.model.documents.get(self.file()) {
            Some(document) if self.is_root() => &document.examples,
            _ => self.json["examples"].as_array().map_or(&[], Vec::as_slice),
        }
    }

    /// The one JSON type that it takes, if it takes just one.
    pub fn json_type(&self) -> Option<JsonType> {
        self.tree.model[self.node].kind.json_type()
    }

    /// The form in which `diff` compares the annotations of a message.
    pub fn described<'d>(&'d self, official: Option<&'d Fingerprints>) -> Described<'d> {
        Described { model: &self.tree.model, root: self.node, official }
    }

    /// A smallest value that it accepts.
    pub fn sample(&self) -> Option<Value> {
        Sampler::new(&self.tree.model).one(self.node)
    }

    pub fn violations(&self, value: &Value) -> Vec<Violation> {
        self.tree.model.violations(self.node, value)
    }

    /// How what `new` accepts differs from what this does.
    pub fn changes(&self, new: &Schema<'_>) -> Vec<Change> {
        Comparer::new(&self.tree.model, &new.tree.model).message(self.node, new.node)
    }

    /// Whether either may stand for the other: they accept the same values, with the same facts.
    pub fn is_equivalent(&self, other: &Schema<'_>) -> bool {
        self == other || (self.changes(other).is_empty() && self.changed_facts(other).is_empty())
    }

    /// The path and the keyword of each of [`FACTS`] that differs in a part which both have.
    pub fn changed_facts(&self, other: &Schema<'_>) -> Vec<(String, &'static str)> {
        let (own, others) = (self.facts(), other.facts());
        let changed = |(path, own): (&String, &[Option<&Value>; 6])| {
            let differs =
                |index: &usize| others.get(path).is_some_and(|it| it[*index] != own[*index]);
            Vec::from_iter(
                (0..FACTS.len()).filter(differs).map(|index| (path.clone(), FACTS[index])),
            )
        };
        own.iter().flat_map(changed).collect()
    }

    /// The values of [`FACTS`] at each path.
    fn facts(&self) -> BTreeMap<String, [Option<&'t Value>; 6]> {
        let mut facts = BTreeMap::<_, [Option<&'t Value>; 6]>::new();
        for (path, schema) in self.outline() {
            let merged = schema.merged();
            facts.entry(path.clone()).or_insert(FACTS.map(|keyword| merged.value(keyword)));
            // An object may declare an inherited member again, and what it then says wins.
            for (name, member) in merged.declarations() {
                let (member, known) =
                    (member.merged(), facts.entry(child_pointer(&path, &name)).or_default());
                for (value, keyword) in known.iter_mut().zip(FACTS) {
                    *value = member.value(keyword).or(*value);
                }
            }
        }
        facts
    }

    /// Itself and every schema within it, outer ones first, by a path that does not depend on the
    /// layout of the files. A path names members as a JSON pointer does. `*` stands for the items
    /// of a list, and a keyword in brackets for any other step.
    pub fn outline(&self) -> Vec<(String, Self)> {
        let mut found = Vec::new();
        self.visit(String::new(), &mut Vec::new(), &mut found);
        found
    }

    fn visit(&self, path: String, around: &mut Vec<Self>, found: &mut Vec<(String, Self)>) {
        found.push((path.clone(), self.clone()));
        let resolved = self.resolved();
        if around.contains(&resolved) || found.len() > MAX_PATHS {
            return;
        }
        let merged = resolved.merged();
        let mut steps = merged.members();
        for (keyword, part) in merged.other_rules() {
            let step = if keyword == "items" { "*".to_owned() } else { format!("({keyword})") };
            steps.extend(part.inner(keyword).map(|inner| (step, inner)));
            for (key, inner) in part.listed(keyword) {
                // A fixed value stays what it is when another is put before it.
                let key = inner.json.get("const").map_or(key, Value::to_string);
                steps.push((format!("({keyword} {key})"), inner));
            }
        }
        around.push(resolved);
        for (step, inner) in steps {
            inner.visit(child_pointer(&path, &step), around, found);
        }
        around.pop();
    }

    /// What it inherits from directly.
    pub fn bases(&self) -> Vec<Self> {
        let entries = self.listed("allOf").into_iter().map(|(_, entry)| entry);
        self.target().into_iter().chain(entries.filter(|entry| !entry.is_condition())).collect()
    }

    /// Whether it is an entry of `allOf` that brings no members.
    fn is_condition(&self) -> bool {
        self.location.pointer.rsplit('/').nth(1) == Some("allOf")
            && self.json.get("$ref").or(self.json.get("properties")).is_none()
    }

    /// Itself with all that it takes in through `$ref` and `allOf`.
    pub fn merged(&self) -> Merged<'t> {
        let locations = merged_schemas(&self.tree.analysis.tree, &self.location).into_iter();
        let all = locations.filter_map(|location| self.tree.at(location));
        let (conditions, parts) = all.partition(|part| part != self && part.is_condition());
        Merged { parts, conditions }
    }
}

/// A schema together with the bases that it inherits from.
pub(super) struct Merged<'t> {
    /// Each base before those that take it in, and the schema itself last.
    pub parts: Vec<Schema<'t>>,
    /// The entries of `allOf` that are no bases.
    pub conditions: Vec<Schema<'t>>,
}

impl<'t> Merged<'t> {
    fn declarations(&self) -> impl Iterator<Item = (String, Schema<'t>)> {
        self.parts.iter().flat_map(|part| part.listed("properties"))
    }

    /// Each member with its first declaration. A later one only narrows it.
    pub fn members(&self) -> Vec<(String, Schema<'t>)> {
        let mut seen = BTreeSet::new();
        self.declarations().filter(|(name, _)| seen.insert(name.clone())).collect()
    }

    pub fn member(&self, name: &str) -> Option<Schema<'t>> {
        self.parts.iter().find_map(|part| part.below(&child_pointer("/properties", name)))
    }

    pub fn required(&self) -> Vec<&'t str> {
        let lists = self.parts.iter().filter_map(|part| part.json["required"].as_array());
        let mut seen = BTreeSet::new();
        lists.flatten().filter_map(Value::as_str).filter(|name| seen.insert(*name)).collect()
    }

    /// The rules beside members and bases: each keyword, and the part that has it.
    pub fn other_rules(&self) -> Vec<(&'t str, Schema<'t>)> {
        let mut rules = Vec::new();
        for part in &self.parts {
            let keywords = part.keywords().filter(|(keyword, value)| {
                is_rule(keyword, value)
                    && !["$ref", "allOf", "properties", "required"].contains(keyword)
            });
            rules.extend(keywords.map(|(keyword, _)| (keyword, part.clone())));
        }
        rules
    }

    /// The outermost part that has a keyword.
    pub fn part_with(&self, keyword: &str) -> Option<&Schema<'t>> {
        self.parts.iter().rfind(|part| part.json.get(keyword).is_some())
    }

    pub fn value(&self, keyword: &str) -> Option<&'t Value> {
        self.part_with(keyword).map(|part| &part.json[keyword])
    }

    /// Whether it may be written as inheriting from `base`: all that the base says, apart from its
    /// members, is said here too.
    pub fn can_inherit(&self, base: &Merged<'_>) -> bool {
        let is_said_here = |(keyword, part): &(&str, Schema<'_>)| {
            let value = &part.json[keyword];
            // The same reference may mean something else in another file.
            self.value(keyword) == Some(value) && !value.to_string().contains("\"$ref\"")
        };
        // These two keywords cannot see into a base.
        self.value("additionalProperties").or(self.value("patternProperties")).is_none()
            && base.is_open()
            && base.can_be_one_schema()
            && base.conditions.is_empty()
            && base.other_rules().iter().all(is_said_here)
            && FACTS.iter().all(|it| base.value(it).is_none() || base.value(it) == self.value(it))
    }

    /// Whether a schema that inherits from it may add members.
    pub fn is_open(&self) -> bool {
        self.value("additionalProperties").or(self.value("unevaluatedProperties")).is_none()
    }

    /// Whether one schema with the keywords of all parts would mean the same.
    pub fn can_be_one_schema(&self) -> bool {
        let [bases @ .., own] = &self.parts[..] else { return true };
        let is_plain = |base: &Schema<'_>| base.json.is_object() && base.merged().is_open();
        let agrees =
            |(keyword, part): &(&str, Schema<'_>)| self.value(keyword) == part.json.get(keyword);
        bases.is_empty()
            || (bases.iter().all(is_plain)
                && own.json.get("additionalProperties").is_none()
                && self.declarations().count() == self.members().len()
                && self.other_rules().iter().all(agrees))
    }
}
