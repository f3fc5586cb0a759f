//! Makes the node for some schemas, and decides what kind it is.

use super::conditions;
use super::normaliser::{Key, Normaliser, Pending};
use super::parts::{self, Part};
use crate::json::JsonType;
use crate::layout::Spot;
use crate::model::{Kind, Node, NodeId, Union};

/// How many definitions may be entered through one another, so that the stack is safe.
const MAX_DEPTH: usize = 100;

impl<'t> Normaliser<'t> {
    pub fn node_at(&mut self, spot: &Spot) -> NodeId {
        self.node(std::slice::from_ref(spot), spot)
    }

    /// The node for a value that must meet all of `spots`. If they are several, it is placed `at`.
    pub fn node(&mut self, spots: &[Spot], at: &Spot) -> NodeId {
        let mut essential = Vec::new();
        let is_opaque = |spot: &Spot| self.is_opaque(spot);
        for spot in spots.iter().filter_map(|spot| parts::essence(self.tree, spot, &is_opaque)) {
            if !essential.contains(&spot) {
                essential.push(spot);
            }
        }
        let at = match &essential[..] {
            [only] => only.clone(),
            _ => at.clone(),
        };
        self.keyed(Key::new(essential, at.file), &at)
    }

    /// Whether what the schema at `spot` says cannot be relied on.
    pub fn is_opaque(&self, spot: &Spot) -> bool {
        self.waived.contains(spot) || self.refused.contains(spot)
    }

    pub fn keyed(&mut self, key: Key, at: &Spot) -> NodeId {
        if let Some(&id) = self.known.get(&key) {
            return id;
        }
        let parts = parts::merged(self.tree, &key.spots, &key.chosen);
        let (source, place, about) = (at.clone(), self.tree.place(at), parts::about(&parts));
        let id = self.add(Node { source, place, about, kind: Kind::Any });
        self.known.insert(key.clone(), id);
        if self.under_way.len() == MAX_DEPTH {
            self.refuse_node(id, at, format!("this schema lies more than {MAX_DEPTH} levels deep"));
            return id;
        }
        self.under_way.push(id);
        if parts.iter().any(|part| self.is_opaque(&part.spot)) {
            self.leave_unchecked(id);
            self.find_inner_refusals(&parts);
        } else {
            self.model.nodes[id.0].kind = self.kind(id, &key, &parts, at);
        }
        self.under_way.pop();
        if self.model.unchecked(id).is_some() {
            self.leave_unchecked(id);
        } else if let Some(values) = parts::fixed_values(&parts).filter(|_| key.only.is_none()) {
            self.pending
                .push((id, Pending::Values { values, is_alternative: !key.chosen.is_empty() }));
        }
        id
    }

    /// So that one run names every cause, also within a value that is refused already.
    fn find_inner_refusals(&mut self, parts: &[Part<'t>]) {
        for part in parts {
            let members =
                part.keys("properties").map(|name| part.spot.join("properties").join(name));
            let items = part.json["items"].is_object().then(|| part.spot.join("items"));
            members.chain(items).for_each(|inner| _ = self.node_at(&inner));
        }
    }

    fn kind(&mut self, id: NodeId, key: &Key, parts: &[Part<'t>], at: &Spot) -> Kind {
        if parts.iter().any(|part| part.json == false) {
            return Kind::Never;
        }
        if !parts.iter().any(Part::constrains) {
            return Kind::Any;
        }
        let conditions = match conditions::of(self.tree, parts, &key.chosen) {
            Ok(conditions) => conditions,
            Err(refusal) => {
                self.find_inner_refusals(parts);
                return self.refuse(&refusal.at, refusal.message);
            }
        };
        if let Some(list) = conditions.alternatives.first() {
            return self.alternatives(id, key, parts, list);
        }
        let mut types = parts::types(parts);
        types.retain(|&of| key.only.is_none_or(|only| of == only));
        types.retain(|&of| of == JsonType::Object || conditions.allows_other_types);
        match types[..] {
            // An alternative that its surroundings rule out is no mistake.
            [] if !key.chosen.is_empty() => Kind::Never,
            [] => self.contradiction(at, "no value has all the types that `type` asks for"),
            [JsonType::Null] => Kind::Null,
            [JsonType::Boolean] => Kind::Boolean,
            [JsonType::Integer] => self.integers(parts, at),
            [JsonType::Number] => self.numbers(parts, at),
            [JsonType::String] => self.text(parts, at),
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
