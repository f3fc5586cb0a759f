//! What can only be decided once every node exists: fixed values, unions and endless types.

use super::Normaliser;
use crate::json::{JsonType, same_value};
use crate::model::{Kind, Model, Node, NodeId, Union};
use serde_json::Value;
use std::collections::HashSet;

impl Normaliser<'_> {
    pub(super) fn settle(&mut self) {
        // Inner nodes come first, as the values of outer ones are judged by them.
        for (id, values) in std::mem::take(&mut self.fixed_values) {
            self.sift(id, values);
        }
        for id in self.model.ids() {
            if matches!(self.model[id].kind, Kind::Union(_)) {
                self.settle_union(id);
            }
        }
        self.refuse_endless();
    }

    /// Keeps the fixed values that the node's other rules allow.
    fn sift(&mut self, id: NodeId, values: Vec<Value>) {
        let verdict = |value: &Value| {
            let verdicts: Vec<_> = self
                .leaves(id)
                .into_iter()
                .map(|case| self.model.violations(case, value))
                .collect();
            let accepting = verdicts.iter().filter(|verdict| verdict.is_empty()).count();
            (
                accepting == 1,
                verdicts.iter().any(|verdict| verdict.iter().any(|why| why.rule == "format")),
            )
        };
        let mut kept: Vec<_> = values.iter().filter(|value| verdict(value).0).cloned().collect();
        if kept.is_empty() {
            // A format that none of the values has is a slip, and the values win.
            kept = values.iter().filter(|value| verdict(value).1).cloned().collect();
        }
        let has_null = kept.iter().any(Value::is_null);
        kept.retain(|value| !value.is_null());
        self.model.nodes[id.0].kind = match (has_null, kept.is_empty()) {
            (false, true) => self.contradiction(
                &self.model[id].source.clone(),
                "no value of `enum` or `const` meets the other keywords",
            ),
            (false, false) => Kind::Values(kept),
            (true, true) => Kind::Null,
            (true, false) => Kind::Union(Union {
                cases: vec![self.twin(id, Kind::Null), self.twin(id, Kind::Values(kept))],
                tag: None,
            }),
        };
    }

    /// Another node at the same place.
    fn twin(&mut self, id: NodeId, kind: Kind) -> NodeId {
        self.add(Node { kind, ..self.model[id].clone() })
    }

    /// The alternatives of a node, through any unions within it.
    fn leaves(&self, id: NodeId) -> Vec<NodeId> {
        match &self.model[id].kind {
            Kind::Never => Vec::new(),
            kind @ (Kind::Union(_) | Kind::Nullable { .. }) => {
                kind.children().into_iter().flat_map(|case| self.leaves(case)).collect()
            }
            _ => vec![id],
        }
    }

    fn settle_union(&mut self, id: NodeId) {
        let (leaves, at) = (self.leaves(id), self.model[id].source.clone());
        let (nulls, cases): (Vec<_>, Vec<_>) =
            leaves.iter().partition(|&&case| self.model[case].kind == Kind::Null);
        // Fixed values of several types have no one type, but they never include `null`.
        let is_nullable_enum = nulls.len() == 1
            && matches!(cases[..], [only] if matches!(self.model[only].kind, Kind::Values(_)));
        let tag = match find_tag(&self.model, if is_nullable_enum { &cases } else { &leaves }) {
            Ok(tag) => tag,
            Err(reason) => {
                self.refuse(
                    &at.join("oneOf"),
                    format!("this `oneOf` has no faithful type: {reason}"),
                );
                self.model.nodes[id.0].kind = Kind::Any;
                return;
            }
        };
        self.model.nodes[id.0].kind = match (nulls.first(), &cases[..]) {
            (None, []) => self.contradiction(&at, "no branch of `oneOf` can be met"),
            (Some(_), []) => Kind::Null,
            (None, [only]) => self.model[*only].kind.clone(),
            (None, _) => Kind::Union(Union { cases, tag }),
            (Some(&null), &[value]) => Kind::Nullable { null, value },
            (Some(&null), _) => {
                Kind::Nullable { null, value: self.twin(id, Kind::Union(Union { cases, tag })) }
            }
        };
    }

    /// Refuses objects that must contain themselves.
    fn refuse_endless(&mut self) {
        let ends: Vec<_> = self.model.least_depths().iter().map(Option::is_some).collect();
        for id in self.model.ids().filter(|id| !ends[id.0]) {
            if matches!(self.model[id].kind, Kind::Object(_))
                && self.must_contain(id, id, &ends, &mut HashSet::new())
            {
                self.refuse(
                    &self.model[id].source.clone(),
                    "endless `$ref`: this object is required to contain itself",
                );
            }
        }
    }

    fn must_contain(
        &self,
        outer: NodeId,
        wanted: NodeId,
        ends: &[bool],
        seen: &mut HashSet<NodeId>,
    ) -> bool {
        let needed = match &self.model[outer].kind {
            Kind::Object(object) => object
                .members
                .iter()
                .filter(|member| member.is_required)
                .map(|member| member.node)
                .collect(),
            kind => kind.children(),
        };
        let mut endless = needed.into_iter().filter(|inner| !ends[inner.0]);
        endless.any(|inner| {
            inner == wanted || (seen.insert(inner) && self.must_contain(inner, wanted, ends, seen))
        })
    }
}

/// The member that tells the objects among `cases` apart, if there are several.
fn find_tag(model: &Model, cases: &[NodeId]) -> Result<Option<String>, &'static str> {
    const OVERLAP: &str =
        "its branches must be of different types, or objects told apart by a required `const`";
    if cases.len() < 2 {
        return Ok(None);
    }
    let types: Vec<_> = cases
        .iter()
        .map(|&case| model[case].kind.json_type())
        .collect::<Option<_>>()
        .ok_or(OVERLAP)?;
    let clash =
        |a: JsonType, b: JsonType| a != JsonType::Object && (a.includes(b) || b.includes(a));
    if (0..types.len())
        .any(|index| types[..index].iter().any(|&earlier| clash(earlier, types[index])))
    {
        return Err(OVERLAP);
    }
    let objects: Vec<_> = cases
        .iter()
        .zip(types)
        .filter(|(_, of)| *of == JsonType::Object)
        .map(|(&case, _)| case)
        .collect();
    let [first, _, ..] = objects[..] else { return Ok(None) };
    let Kind::Object(first) = &model[first].kind else { return Err(OVERLAP) };
    let tells_apart = |name: &&String| {
        let tags: Option<Vec<_>> = objects.iter().map(|&object| model.tag(object, name)).collect();
        tags.is_some_and(|tags| {
            (0..tags.len())
                .all(|index| !tags[..index].iter().any(|earlier| same_value(earlier, tags[index])))
        })
    };
    first
        .members
        .iter()
        .map(|member| &member.name)
        .find(tells_apart)
        .cloned()
        .map(Some)
        .ok_or(OVERLAP)
}
