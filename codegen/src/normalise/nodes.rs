//! Builds the model node for a value from the schemas that apply to it, and determines its kind.

use super::conditions;
use super::normaliser::{Key, Normaliser, Pending};
use super::parts::{self, Part};
use crate::json::JsonType;
use crate::layout::SchemaLocation;
use crate::load::Refusal;
use crate::model::{About, Kind, Node, NodeId, Union};

/// How deeply schemas may be nested, through references too. This keeps the stack from overflowing.
const MAX_DEPTH: usize = 100;

impl<'t> Normaliser<'t> {
    pub fn node_at(&mut self, location: &SchemaLocation) -> NodeId {
        self.node(std::slice::from_ref(location), location)
    }

    /// Returns the node for a value that must meet all the schemas at `locations`. If more than one
    /// of them has rules, the node counts as defined `at` that location.
    pub fn node(&mut self, locations: &[SchemaLocation], at: &SchemaLocation) -> NodeId {
        let mut defining = Vec::new();
        for location in
            locations.iter().filter_map(|location| parts::defining_schema(self.tree, location))
        {
            if !defining.contains(&location) {
                defining.push(location);
            }
        }
        let at = match &defining[..] {
            [only] => only.clone(),
            _ => at.clone(),
        };
        self.keyed(Key::new(defining, at.file), &at)
    }

    /// Returns the node for `key`, and builds it if this is its first use.
    pub fn keyed(&mut self, key: Key, at: &SchemaLocation) -> NodeId {
        if let Some(&id) = self.known.get(&key) {
            return id;
        }
        let parts = parts::merged(self.tree, &key.locations, &key.chosen);
        let waived = self.definitions.waived_keywords(&key.locations, &parts);
        let about = About { waived, ..parts::about(&parts) };
        let (source, place) = (at.clone(), self.tree.place(at));
        let id = self.add(Node { source, place, about, kind: Kind::Any });
        self.known.insert(key.clone(), id);
        if self.in_progress.len() == MAX_DEPTH {
            let message = format!("this schema lies more than {MAX_DEPTH} levels deep");
            self.refuse_node(id, Refusal::of_value(at.clone(), message));
            return id;
        }
        self.in_progress.push(id);
        if parts.iter().any(|part| self.tree.is_waived_value(&part.location)) {
            self.leave_source_unchecked(id);
            self.find_inner_refusals(&parts);
        } else if self.unsatisfiable.contains(&key) {
            self.model.nodes[id.0].kind = Kind::Never;
        } else {
            self.model.nodes[id.0].kind = self.kind(id, &key, &parts, at);
        }
        self.in_progress.pop();
        if self.model.unchecked(id).is_some() {
            self.leave_unchecked(id, &key.locations);
        } else if key.only.is_none()
            && let Some(values) = parts::fixed_values(&parts)
        {
            let keywords = parts::outermost_first(&parts, &["enum", "const"]);
            self.pending.push((id, Pending::Values { values, keywords }));
        }
        id
    }

    /// Builds the nodes within a waived or refused value, only for their refusals. Otherwise the
    /// waivers for those would be reported as unused.
    fn find_inner_refusals(&mut self, parts: &[Part<'t>]) {
        for part in parts {
            let members =
                part.keys("properties").map(|name| part.location.join("properties").join(name));
            let items = part.json["items"].is_object().then(|| part.location.join("items"));
            members.chain(items).for_each(|inner| _ = self.node_at(&inner));
        }
    }

    fn kind(&mut self, id: NodeId, key: &Key, parts: &[Part<'t>], at: &SchemaLocation) -> Kind {
        if parts.iter().any(|part| part.json == false) {
            return Kind::Never;
        }
        if parts.iter().all(|part| part.rule_keywords().next().is_none()) {
            return Kind::Any;
        }
        let conditions = match conditions::of(self.tree, parts, &key.chosen) {
            Ok(conditions) => conditions,
            Err(refusal) => {
                self.find_inner_refusals(parts);
                return self.refuse(refusal);
            }
        };
        if let Some(list) = conditions.alternatives.first() {
            return self.alternatives(id, key, parts, list);
        }
        let mut types = parts::types(parts);
        types.retain(|&of| key.only.is_none_or(|only| of == only));
        types.retain(|&of| of == JsonType::Object || conditions.allows_other_types);
        match types[..] {
            // The types around a branch often exclude it, and that is no mistake.
            [] if !key.chosen.is_empty() => Kind::Never,
            [] => self.contradiction(
                parts,
                &["type"],
                "no value has all the types that `type` asks for",
            ),
            [JsonType::Null] => Kind::Null,
            [JsonType::Boolean] => Kind::Boolean,
            [JsonType::Integer] => self.integers(parts),
            [JsonType::Number] => self.numbers(parts, at),
            [JsonType::String] => self.text(parts),
            [JsonType::Array] => self.list(parts, at),
            [JsonType::Object] => self.object(key, parts, conditions.rules, at),
            _ => {
                let case = |only| self.keyed(Key { only: Some(only), ..key.clone() }, at);
                let cases: Vec<_> = types.into_iter().map(case).collect();
                self.pending.push((id, Pending::Alternatives(at.join("type"), cases.clone())));
                Kind::Union(Union::of(cases))
            }
        }
    }
}
