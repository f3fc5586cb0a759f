//! Makes up small valid values: for a message that has no example, and to prove a change.

use super::{Kind, List, Model, NodeId, Object};
use crate::json::same_value;
use serde_json::{Map, Value, json};
use std::collections::HashMap;

/// The most items or members that one value is given.
const MAX_ENTRIES: usize = 20_000;

/// Makes values for the nodes of one model.
pub struct Sampler<'m> {
    /// The model.
    pub model: &'m Model,
    known: HashMap<NodeId, Value>,
    under_way: Vec<NodeId>,
}

impl<'m> Sampler<'m> {
    /// A sampler that knows no value yet.
    pub fn new(model: &'m Model) -> Self {
        Self { model, known: HashMap::new(), under_way: Vec::new() }
    }

    /// A smallest value.
    pub fn one(&mut self, id: NodeId) -> Option<Value> {
        if !self.known.contains_key(&id) {
            let value = self.several(id, 1).pop()?;
            self.known.insert(id, value);
        }
        self.known.get(&id).cloned()
    }

    /// Up to `wanted` different values.
    pub fn several(&mut self, id: NodeId, wanted: usize) -> Vec<Value> {
        if self.under_way.contains(&id) {
            return Vec::new();
        }
        self.under_way.push(id);
        let model = self.model;
        let candidates = match &model[id].kind {
            Kind::Never => Vec::new(),
            Kind::Any => (0..wanted).map(Value::from).collect(),
            Kind::Null => vec![Value::Null],
            Kind::Boolean => vec![json!(false), json!(true)],
            Kind::Values(values) => values.clone(),
            Kind::Integer(rules) => {
                rules.near(0).take(wanted).map(|integer| json!(integer)).collect()
            }
            Kind::Number(range) => {
                let marks = range.landmarks();
                let between = (2..wanted).filter_map(|part| {
                    Some(marks.first()? + (marks.get(1)? - marks[0]) / part as f64)
                });
                marks.iter().copied().chain(between).map(Value::from).collect()
            }
            Kind::Text(rules) => {
                rules.search(None, wanted).found.into_iter().map(Value::from).collect()
            }
            Kind::List(list) => {
                (list.count.min..).take(wanted).filter_map(|count| self.list(list, count)).collect()
            }
            Kind::Object(object) => self.objects(object, wanted),
            Kind::Union(_) | Kind::Nullable { .. } => {
                model.cases(id).into_iter().flat_map(|case| self.several(case, wanted)).collect()
            }
        };
        self.under_way.pop();
        let mut values: Vec<Value> = Vec::new();
        for candidate in candidates {
            if values.len() < wanted
                && !values.iter().any(|known| same_value(known, &candidate))
                && model.accepts(id, &candidate)
            {
                values.push(candidate);
            }
        }
        values
    }

    /// A list of `count` valid items, which differ where they have to.
    pub fn list(&mut self, list: &List, count: usize) -> Option<Value> {
        let items = match count {
            0 => Vec::new(),
            MAX_ENTRIES.. => return None,
            _ if list.is_unique => self.several(list.items, count),
            _ => vec![self.one(list.items)?; count],
        };
        (items.len() == count).then_some(Value::Array(items))
    }

    /// A smallest list that starts with `item`.
    pub fn list_with(&mut self, list: &List, item: Value) -> Option<Value> {
        let Value::Array(mut items) = self.list(list, list.count.min)? else { return None };
        if !items.iter().any(|other| same_value(other, &item)) {
            items.pop();
            items.insert(0, item);
        }
        Some(Value::Array(items))
    }

    fn objects(&mut self, object: &Object, wanted: usize) -> Vec<Value> {
        let mut values: Vec<_> = self.object(object, &[], &[], 0).into_iter().collect();
        let names = object.members.iter().map(|member| member.name.as_str()).chain(["other"]);
        for (name, node) in names.filter_map(|name| Some((name, object.node_for(name)?))) {
            if wanted > 1 && values.len() <= 2 * wanted {
                for value in self.several(node, wanted) {
                    values.extend(self.object(object, &[(name, value)], &[], 0));
                }
            }
        }
        values
    }

    /// A smallest object that has the members `given`, lacks those named in `absent`, and has at
    /// least `min_count` members.
    pub fn object(
        &mut self,
        object: &Object,
        given: &[(&str, Value)],
        absent: &[&str],
        min_count: usize,
    ) -> Option<Value> {
        let min_count = min_count.max(object.count.min);
        let in_rules = object.names_in_rules();
        let is_free =
            |name: &&str| !absent.contains(name) && given.iter().all(|(fixed, _)| fixed != name);
        let free: Vec<_> = in_rules.iter().copied().filter(is_free).collect();
        let required = object
            .members
            .iter()
            .filter(|member| member.is_required)
            .map(|member| member.name.as_str());
        let spare = object
            .members
            .iter()
            .filter(|member| !member.is_required)
            .map(|member| member.name.clone());
        let made_up = (1..=min_count.min(MAX_ENTRIES)).map(|number| format!("other{number}"));
        let spare: Vec<_> = spare
            .chain(made_up)
            .filter(|name| is_free(&name.as_str()) && !in_rules.contains(&name.as_str()))
            .collect();
        Object::combinations(&free).0.into_iter().find_map(|mut present| {
            present.extend(given.iter().map(|(name, _)| name));
            if !object.rules_hold_with(&present) {
                return None;
            }
            let mut members = Map::new();
            for name in required.clone().chain(present) {
                let fixed =
                    given.iter().find(|(fixed, _)| *fixed == name).map(|(_, value)| value.clone());
                members
                    .insert(name.to_owned(), fixed.or_else(|| self.one(object.node_for(name)?))?);
            }
            for name in &spare {
                if members.len() < min_count {
                    members.extend(
                        object
                            .node_for(name)
                            .and_then(|node| self.one(node))
                            .map(|value| (name.clone(), value)),
                    );
                }
            }
            (members.len() >= min_count && object.count.allows(members.len()))
                .then_some(Value::Object(members))
        })
    }
}
