//! Validates a value against the model, as the strict level of the generated code would.

use super::count::Count;
use super::graph::Model;
use super::kind::{Kind, List, NodeId, Object, Union};
use super::rule::State;
use crate::json::{JsonType, child_pointer, integer, same_value};
use serde_json::{Map, Value};

/// A rule that a value breaks.
#[derive(Debug)]
pub struct Violation {
    /// Where in the value.
    pub pointer: String,
    /// The keyword.
    pub rule: &'static str,
}

fn here(broken: Option<&'static str>) -> Vec<Violation> {
    broken.map(|rule| Violation { pointer: String::new(), rule }).into_iter().collect()
}

fn within(name: &str, mut violations: Vec<Violation>) -> Vec<Violation> {
    violations.iter_mut().for_each(|inner| inner.pointer.insert_str(0, &child_pointer("", name)));
    violations
}

fn counted(limits: Count, count: usize, [too_few, too_many]: [&'static str; 2]) -> Vec<Violation> {
    here((!limits.allows(count)).then_some(if count < limits.min { too_few } else { too_many }))
}

impl Model {
    /// Whether the node accepts `value`.
    pub fn accepts(&self, id: NodeId, value: &Value) -> bool {
        self.violations(id, value).is_empty()
    }

    /// Finds a node whose waived rules `value` may break, although it meets all enforced rules.
    pub fn doubtful_node(&self, id: NodeId, value: &Value) -> Option<NodeId> {
        self.find_node(id, value, &|id, value| {
            self.waived(id).iter().any(|rule| rule.holds_for(value) != Some(true))
        })
    }

    /// Whether a part of `value` may break a format that only other validators check.
    pub fn may_break_unchecked_format(&self, id: NodeId, value: &Value) -> bool {
        self.find_node(id, value, &|id, _| !self.unchecked_formats(id).is_empty()).is_some()
    }

    /// Goes through a valid value, and returns the first node that passes `test` with its part.
    fn find_node(
        &self,
        id: NodeId,
        value: &Value,
        test: &dyn Fn(NodeId, &Value) -> bool,
    ) -> Option<NodeId> {
        if test(id, value) {
            return Some(id);
        }
        match (&self[id].kind, value) {
            (Kind::List(list), Value::Array(items)) => (items.iter().enumerate())
                .find_map(|(index, item)| self.find_node(list.item(index), item, test)),
            (Kind::Object(object), Value::Object(members)) => (members.iter())
                .find_map(|(name, value)| self.find_node(object.node_for(name)?, value, test)),
            (kind @ (Kind::Union(_) | Kind::Nullable { .. } | Kind::OpenValues { .. }), _) => {
                let case = kind.children().into_iter().find(|&case| self.accepts(case, value))?;
                self.find_node(case, value, test)
            }
            _ => None,
        }
    }

    /// All that is wrong with `value`.
    pub fn violations(&self, id: NodeId, value: &Value) -> Vec<Violation> {
        match (&self[id].kind, value) {
            (Kind::Any, _)
            | (Kind::Null | Kind::Nullable { .. }, Value::Null)
            | (Kind::Boolean, Value::Bool(_)) => Vec::new(),
            (Kind::Values(values), _) => {
                here((!values.iter().any(|one| same_value(one, value))).then_some("enum"))
            }
            (Kind::Integer(rules), _) => here(integer(value).map_or(Some("type"), |integer| {
                let (min, max) = rules.ends();
                let off_step = (integer % rules.step != 0).then_some("multipleOf");
                rules
                    .range
                    .broken_by(integer)
                    .or(off_step)
                    .or((integer < min || integer > max).then_some("limit"))
            })),
            (Kind::Number(rules), _) => here(rules.broken_by(value)),
            (Kind::OpenValues { known, .. }, _) if known.contains(value) => Vec::new(),
            (Kind::OpenValues { rest, .. }, _) => self.violations(*rest, value),
            (Kind::Text(rules), Value::String(text)) => here(rules.broken_by(text)),
            (Kind::List(list), Value::Array(items)) => self.in_list(list, items),
            (Kind::Object(object), Value::Object(members)) => self.in_object(object, members),
            (Kind::Nullable { value: inner, .. }, _) => self.violations(*inner, value),
            (Kind::Union(union), _) => self.in_union(union, value),
            _ => here(Some("type")),
        }
    }

    fn in_union(&self, union: &Union, value: &Value) -> Vec<Violation> {
        let has_tag = |case, tag: &String| {
            self.tag(case, tag)
                .is_none_or(|fixed| value.get(tag).is_some_and(|given| same_value(fixed, given)))
        };
        let could_take = |&&case: &&NodeId| {
            self[case].kind.json_type().is_none_or(|of| of.includes(JsonType::of(value)))
                && union.tag.iter().all(|tag| has_tag(case, tag))
        };
        let by_case: Vec<_> = union
            .cases
            .iter()
            .filter(could_take)
            .map(|&case| self.violations(case, value))
            .collect();
        let accepting = by_case.iter().filter(|violations| violations.is_empty()).count();
        let best = by_case.into_iter().min_by_key(Vec::len);
        match best {
            Some(violations) if accepting < 2 || union.allows_several => violations,
            _ => here(Some("oneOf")),
        }
    }

    fn in_list(&self, list: &List, items: &[Value]) -> Vec<Violation> {
        let mut found = counted(list.count, items.len(), ["minItems", "maxItems"]);
        for (index, item) in items.iter().enumerate() {
            let is_repeat =
                list.is_unique && items[..index].iter().any(|earlier| same_value(earlier, item));
            found.extend(here(is_repeat.then_some("uniqueItems")));
            found.extend(within(&index.to_string(), self.violations(list.item(index), item)));
        }
        found
    }

    fn in_object(&self, object: &Object, members: &Map<String, Value>) -> Vec<Violation> {
        let mut found = counted(object.count, members.len(), ["minProperties", "maxProperties"]);
        for (name, value) in members {
            let rule =
                if object.others.is_some() { "propertyNames" } else { "unevaluatedProperties" };
            let unknown = || here(Some(rule));
            found.extend(within(
                name,
                object.node_for(name).map_or_else(unknown, |node| self.violations(node, value)),
            ));
        }
        for member in object
            .members
            .iter()
            .filter(|member| member.is_required && !members.contains_key(&member.name))
        {
            found.extend(within(&member.name, here(Some("required"))));
        }
        let state = |name: &str| members.get(name).map_or(State::Absent, State::Is);
        let broken = object.rules.iter().filter(|rule| !rule.holds(&state));
        found.extend(broken.flat_map(|rule| here(Some(rule.keyword()))));
        found
    }
}
