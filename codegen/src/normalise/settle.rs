//! The final pass, once all nodes exist: filters enum values, resolves unions, and detects
//! infinitely recursive types.

use super::normaliser::{Normaliser, Pending};
use super::{conditions, parts};
use crate::layout::SchemaLocation;
use crate::load::Refusal;
use crate::model::{Kind, NodeId, Text};
use serde_json::Value;
use std::collections::HashSet;

impl Normaliser<'_> {
    pub fn settle(&mut self) {
        let (mut unions, mut fixed) = (Vec::new(), HashSet::new());
        let mut waiting = HashSet::new();
        // Inner nodes come first, since the values of an outer enum are checked against them.
        for (id, pending) in std::mem::take(&mut self.pending) {
            match pending {
                Pending::Values { values, keywords } => {
                    self.filter_values(id, values, keywords, &mut waiting);
                    fixed.insert(id);
                }
                Pending::Alternatives(keyword, open_cases) => {
                    unions.push((id, keyword, open_cases))
                }
            }
        }
        unions.retain(|(id, ..)| !fixed.contains(id));
        // A union that is a case of another must be resolved first. Because of references, that is
        // not always the order in which they were built.
        while !unions.is_empty() {
            let unsettled: HashSet<_> = unions.iter().map(|(id, ..)| *id).collect();
            let is_ready = |(id, _, open_cases): &mut (NodeId, SchemaLocation, Vec<NodeId>)| {
                let mut cases =
                    self.model[*id].kind.children().into_iter().chain(open_cases.clone());
                !cases.any(|case| unsettled.contains(&case))
            };
            let mut ready: Vec<_> = unions.extract_if(.., is_ready).collect();
            // If none is ready, they form a cycle, which any one of them can break.
            if ready.is_empty() {
                ready.extend(unions.pop());
            }
            for (id, keyword, open_cases) in ready {
                self.settle_union(id, &keyword, &open_cases);
            }
        }
        self.model.ids().for_each(|id| self.refuse_conditions_on_formats(id));
        self.refuse_infinite_values();
    }

    /// Keeps the fixed values that the node's other rules allow. `waiting` collects the nodes for
    /// which only the next pass can tell.
    fn filter_values(
        &mut self,
        id: NodeId,
        values: Vec<Value>,
        keywords: Vec<SchemaLocation>,
        waiting: &mut HashSet<NodeId>,
    ) {
        // A contradictory branch takes any value until the next pass, which would mislead a `oneOf`
        // around it. So a node that has one keeps all its values in this pass.
        let is_unsettled = |id| self.contradictions.contains_key(&id) || waiting.contains(&id);
        let must_wait =
            self.model.reachable(self.model[id].kind.children()).into_iter().any(is_unsettled);
        waiting.extend(must_wait.then_some(id));
        let (mut kept, refused): (Vec<_>, Vec<_>) =
            values.into_iter().partition(|value| must_wait || self.model.accepts(id, value));
        if kept.is_empty() {
            // If no value has the `format`, that is taken for the mistake, and the values are kept.
            let breaks_format = |value: &Value| {
                self.model.violations(id, value).iter().any(|why| why.rule == "format")
            };
            kept = refused.into_iter().filter(breaks_format).collect();
        }
        let has_null = kept.iter().any(Value::is_null);
        kept.retain(|value| !value.is_null());
        self.model.nodes[id.0].kind = match (has_null, kept.is_empty()) {
            (false, true) if self.model[id].kind == Kind::Never => Kind::Never,
            (false, true) => {
                let detail = "no value of `enum` or `const` meets the other keywords";
                return self.contradict_node(id, &self.model[id].source.clone(), keywords, detail);
            }
            (false, false) => Kind::Values(kept),
            (true, true) => Kind::Null,
            (true, false) => Kind::Nullable {
                null: self.add_at_same_place(id, Kind::Null),
                value: self.add_at_same_place(id, Kind::Values(kept)),
            },
        };
    }

    /// Refuses a condition that compares a time or UUID with a string. Such a value is written back
    /// in one canonical spelling, which may no longer meet the condition.
    fn refuse_conditions_on_formats(&mut self, id: NodeId) {
        let Kind::Object(object) = &self.model[id].kind else { return };
        let has_format = |name: &&str| {
            let cases = object.node_for(name).into_iter().flat_map(|node| self.model.cases(node));
            cases.into_iter().any(|case| {
                matches!(self.model[case].kind, Kind::Text(Text { format: Some(_), .. }))
            })
        };
        let mut names = object.rules.iter().flat_map(|rule| {
            rule.names()
                .into_iter()
                .filter(|name| rule.values_of(name).iter().any(|value| value.is_string()))
        });
        if let Some(name) = names.find(has_format) {
            let why = format!(
                "a condition on the value of `{name}` cannot be enforced: its `format` has several \
                 spellings, and only one is kept; make it an `enum`"
            );
            let keywords = conditions::comparing_text(self.tree, &self.parts_of(id), name);
            self.refuse_node(
                id,
                Refusal { at: self.model[id].source.clone(), message: why, keywords },
            );
        }
    }

    /// Marks as contradictory each value that is required to contain itself.
    fn refuse_infinite_values(&mut self) {
        let is_finite: Vec<_> = self.model.least_depths().iter().map(Option::is_some).collect();
        let is_endless = |&id: &NodeId| {
            !is_finite[id.0]
                && matches!(self.model[id].kind, Kind::Object(_) | Kind::List(_))
                && self.must_contain(id, id, &is_finite, &mut HashSet::new())
        };
        for id in self.model.ids().filter(is_endless).collect::<Vec<_>>() {
            let keywords = parts::outermost_first(&self.parts_of(id), &["required", "minItems"]);
            let detail = "this value is required to contain itself, through an endless `$ref`";
            self.contradict_node(id, &self.model[id].source.clone(), keywords, detail);
        }
    }

    /// Whether every value of `outer` contains one of `wanted`. `is_finite` says for each node
    /// whether it has any finite value.
    fn must_contain(
        &self,
        outer: NodeId,
        wanted: NodeId,
        is_finite: &[bool],
        seen: &mut HashSet<NodeId>,
    ) -> bool {
        let needed = match &self.model[outer].kind {
            kind @ (Kind::Object(_) | Kind::List(_)) => kind.required_children(),
            kind => kind.children(),
        };
        let mut endless = needed.into_iter().filter(|inner| !is_finite[inner.0]);
        endless.any(|inner| {
            inner == wanted
                || (seen.insert(inner) && self.must_contain(inner, wanted, is_finite, seen))
        })
    }
}
