//! Makes up small valid values: for a message that has no example, and to prove a change.

use super::combination::Combination;
use super::graph::Model;
use super::kind::{Kind, List, NodeId, Object};
use super::rule::State;
use crate::json::same_value;
use serde_json::{Map, Value, json};
use std::collections::{HashMap, HashSet};

/// The most items or members that one value is given.
const MAX_ENTRIES: usize = 20_000;

/// How many more values are tried to find one that meets the waived rules too.
const TRIES_FOR_WAIVED_RULES: usize = 4;

/// Makes values for the nodes of one model.
pub struct Sampler<'m> {
    /// The model.
    pub model: &'m Model,
    known: HashMap<NodeId, Value>,
    in_progress: Vec<NodeId>,
}

impl<'m> Sampler<'m> {
    /// A sampler that knows no value yet.
    pub fn new(model: &'m Model) -> Self {
        Self { model, known: HashMap::new(), in_progress: Vec::new() }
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
        if self.in_progress.contains(&id) {
            return Vec::new();
        }
        self.in_progress.push(id);
        let (model, waived) = (self.model, self.model.waived(id));
        let mut candidates = self.candidates(id, wanted);
        if let Some(rule) = waived.first() {
            candidates.splice(0..0, rule.candidates());
            candidates.extend(self.candidates(id, wanted + TRIES_FOR_WAIVED_RULES));
            let verdicts =
                |value: &Value| waived.iter().map(|rule| rule.holds_for(value)).collect();
            candidates.sort_by_cached_key(|value| {
                let verdicts: Vec<_> = verdicts(value);
                (verdicts.contains(&Some(false)), verdicts.contains(&None))
            });
        }
        self.in_progress.pop();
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

    /// Finds the reason why no value can be made for a node: the innermost required node in it for
    /// which none can be made either.
    pub(crate) fn obstacle(&mut self, mut id: NodeId) -> NodeId {
        let (model, mut seen) = (self.model, HashSet::from([id]));
        while let Some(inner) = (model[id].kind.required_children().into_iter())
            .find(|&inner| seen.insert(inner) && self.one(inner).is_none())
        {
            id = inner;
        }
        id
    }

    /// Values that probably meet the node's enforced rules.
    fn candidates(&mut self, id: NodeId, wanted: usize) -> Vec<Value> {
        let model = self.model;
        match &model[id].kind {
            Kind::Never => Vec::new(),
            Kind::Any => (0..wanted).map(Value::from).collect(),
            Kind::Null => vec![Value::Null],
            Kind::Boolean => vec![json!(false), json!(true)],
            Kind::Values(values) => values.clone(),
            Kind::Integer(rules) => {
                rules.near(0).take(wanted).map(|integer| json!(integer)).collect()
            }
            Kind::OpenValues { known, rest } => {
                [known.clone(), self.several(*rest, wanted)].concat()
            }
            Kind::Number(rules) => {
                let marks = rules.boundary_values();
                let between = (2..wanted).filter_map(|part| {
                    Some(marks.first()? + (marks.get(1)? - marks[0]) / part as f64)
                });
                let onward = (1..wanted as i128)
                    .filter_map(|count| Some(marks.first()? + rules.step?.times(count)));
                let more = rules.allowed_near(between.chain(onward));
                marks.iter().copied().chain(more).map(Value::from).collect()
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
        }
    }

    /// A list of `count` valid items, which differ where they have to.
    pub fn list(&mut self, list: &List, count: usize) -> Option<Value> {
        let further = count.saturating_sub(list.prefix.len());
        let mut items: Vec<Value> = Vec::new();
        let is_new =
            |items: &[Value], item: &Value| !items.iter().any(|known| same_value(known, item));
        for &node in list.prefix.iter().take(count) {
            let candidates = self.several(node, if list.is_unique { items.len() + 1 } else { 1 });
            let item =
                candidates.into_iter().find(|item| !list.is_unique || is_new(&items, item))?;
            items.push(item);
        }
        let rest = match further {
            0 => Vec::new(),
            MAX_ENTRIES.. => return None,
            _ if list.is_unique => {
                let candidates = self.several(list.items, count).into_iter();
                candidates.filter(|item| is_new(&items, item)).take(further).collect()
            }
            _ => vec![self.one(list.items)?; further],
        };
        items.extend(rest);
        (items.len() == count).then_some(Value::Array(items))
    }

    /// A smallest list that has `item` at `index`, or further on if all items are alike from there.
    pub fn list_with(&mut self, list: &List, index: usize, item: Value) -> Option<Value> {
        let Value::Array(mut items) = self.list(list, list.count.min.max(index + 1))? else {
            return None;
        };
        if index < list.prefix.len() || !items[index..].iter().any(|other| same_value(other, &item))
        {
            items[index] = item;
        }
        Some(Value::Array(items))
    }

    fn objects(&mut self, object: &Object, wanted: usize) -> Vec<Value> {
        let mut values: Vec<_> = self.object(object, &[], &[], 0).into_iter().collect();
        if wanted == 1 {
            return values;
        }
        let names = object.members.iter().map(|member| member.name.clone());
        for name in names.chain(object.unlisted_names(1)) {
            if values.len() > 2 * wanted {
                break;
            }
            if let Some(node) = object.node_for(&name) {
                for value in self.several(node, wanted) {
                    values.extend(self.object(object, &[(&name, value)], &[], 0));
                }
            }
        }
        values
    }

    /// Makes a value of `node` that is in `state`. `named` are the values that rules name, and
    /// which [`State::Other`] therefore excludes.
    pub fn in_state(&mut self, node: NodeId, state: State<'_>, named: &[&Value]) -> Option<Value> {
        match state {
            State::Is(value) => self.model.accepts(node, value).then(|| value.clone()),
            _ if named.is_empty() => self.one(node),
            _ => {
                let mut candidates = self.several(node, named.len() + 1).into_iter();
                candidates.find(|value| !named.iter().any(|other| same_value(other, value)))
            }
        }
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
        let fixed =
            |name: &str| given.iter().find(|(fixed, _)| *fixed == name).map(|(_, value)| value);
        let named = |name: &str| {
            object.rules.iter().flat_map(|rule| rule.values_of(name)).collect::<Vec<_>>()
        };
        let is_possible = |name: &str, state: State<'_>| match (fixed(name), state) {
            (Some(value), State::Is(other)) => same_value(value, other),
            (Some(value), State::Other) => {
                !named(name).iter().any(|other| same_value(value, other))
            }
            (Some(_), State::Absent) => false,
            (None, State::Absent) => !object.requires(name),
            (None, _) => !absent.contains(&name) && object.node_for(name).is_some(),
        };
        let (combinations, _) =
            Combination::all(&object.rules.iter().collect::<Vec<_>>(), &is_possible);
        let mut optional: Vec<_> =
            object.members.iter().map(|member| member.name.clone()).collect();
        if min_count > 0 {
            optional.extend(object.unlisted_names(min_count.min(MAX_ENTRIES) + absent.len()));
        }
        let in_rules: Vec<_> = object.rules.iter().flat_map(|rule| rule.names()).collect();
        optional
            .retain(|name| !absent.contains(&name.as_str()) && !in_rules.contains(&name.as_str()));
        combinations.iter().filter(|combination| combination.meets(&object.rules)).find_map(
            |combination| {
                let required = object.members.iter().filter(|member| member.is_required);
                let names = required
                    .map(|member| member.name.as_str())
                    .chain(combination.present().map(|(name, _)| name))
                    .chain(given.iter().map(|(name, _)| *name));
                let mut members = Map::new();
                for name in names {
                    let state = combination.present().find(|(known, _)| *known == name);
                    let state = state.map_or(State::Other, |(_, state)| state);
                    let made_up = || self.in_state(object.node_for(name)?, state, &named(name));
                    members.insert(name.to_owned(), fixed(name).cloned().or_else(made_up)?);
                }
                for name in &optional {
                    if members.len() < min_count && !members.contains_key(name) {
                        let value = object.node_for(name).and_then(|node| self.one(node));
                        members.extend(value.map(|value| (name.clone(), value)));
                    }
                }
                (members.len() >= min_count && object.count.allows(members.len()))
                    .then_some(Value::Object(members))
            },
        )
    }
}
