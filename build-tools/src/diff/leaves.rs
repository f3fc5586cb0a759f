//! Compares values that have no parts, or are of different kinds, by trying boundary values on
//! both.

use super::change::{Change, NEW, OLD, Side, grade_if_only};
use super::compare::Comparer;
use serde_json::{Value, json};
use ucri2_codegen::internal::{
    Integers, Kind, Model, NodeId, Pattern, Text, Unproved, join_values,
};

impl Comparer<'_> {
    pub(super) fn leaves(&mut self, ids: [NodeId; 2]) -> Vec<Change> {
        let (models, kinds, place) = (self.models, self.kinds(ids), self.place(ids));
        let mut changes: Vec<Change> = Vec::new();
        for side in [OLD, NEW] {
            let Err(unproved) = self.prove_included(ids, side) else { continue };
            // Waived rules and unchecked formats get changes of their own.
            if unproved.keyword == Unproved::UNCHECKED {
                continue;
            }
            let probes = self.probes(ids, side);
            let distinguishing: Vec<_> =
                probes.into_iter().filter(|probe| self.only_accepts(ids, side, probe)).collect();
            let [was, now] = [OLD, NEW].map(|side| models[side].describe(ids[side]));
            let description = match kinds {
                [Kind::Values(_), Kind::Values(_)] if side == OLD => {
                    format!("no longer takes {}", join_values(&distinguishing, ", "))
                }
                [Kind::Values(_), Kind::Values(_)] => {
                    format!("now also takes {}", join_values(&distinguishing, ", "))
                }
                _ => format!("was {was}, now {now}"),
            };
            let found: Vec<_> = distinguishing
                .into_iter()
                .filter_map(|probe| {
                    let rule = models[1 - side].violations(ids[1 - side], &probe).first()?.rule;
                    // The width of a Rust integer is no part of a schema.
                    (rule != "limit").then_some((rule, Some((side, probe))))
                })
                .collect();
            if found.is_empty() && changes.is_empty() {
                changes.push(self.describe_unproved(side, unproved));
            }
            for (rule, witness) in found {
                // Where a change both narrows and widens, the old side has given it the higher
                // grade.
                if changes
                    .iter()
                    .all(|known| known.rule != rule || known.description != description)
                {
                    changes.push(Change::new(
                        place,
                        rule,
                        grade_if_only(side),
                        description.clone(),
                        witness,
                    ));
                }
            }
        }
        changes
    }

    /// Returns boundary values that `side` probably accepts and the other side may refuse.
    fn probes(&mut self, ids: [NodeId; 2], side: Side) -> Vec<Value> {
        let (own, other) = (
            flattened_kinds(self.models[side], ids[side]),
            flattened_kinds(self.models[1 - side], ids[1 - side]),
        );
        // One more than the other side lists, so that a list cannot cover them all.
        let listed =
            other.iter().map(|kind| if let Kind::Values(values) = kind { values.len() } else { 0 });
        let (wanted, mut probes) = (listed.sum::<usize>().max(1) + 1, Vec::new());
        for case in self.models[side].cases(ids[side]) {
            let case = if let Kind::OpenValues { rest, .. } = self.models[side][case].kind {
                rest
            } else {
                case
            };
            if !matches!(self.models[side][case].kind, Kind::Values(_)) {
                probes.extend(self.samplers[side].several(case, wanted));
            }
        }
        let other_limits: Vec<_> = other.iter().flat_map(limits).collect();
        let other_texts: Vec<_> = other
            .iter()
            .filter_map(|kind| match kind {
                Kind::Text(text) => Some(text),
                _ => None,
            })
            .collect();
        for kind in &own {
            match kind {
                Kind::Any => probes.extend(values_to_break(&other)),
                Kind::Values(values) => probes.extend(values.iter().cloned()),
                Kind::Integer(rules) => probes.extend(integer_probes(rules, &other_limits)),
                Kind::Number(rules) => {
                    let near =
                        other_limits.iter().flat_map(|limit| [*limit, limit - 1.0, limit + 1.0]);
                    let fine = rules
                        .boundary_values()
                        .into_iter()
                        .flat_map(|mark| [mark, mark.next_up(), mark.next_down()]);
                    probes
                        .extend(rules.allowed_near(near.chain(fine)).into_iter().map(Value::from));
                }
                Kind::Text(own) => {
                    for other in &other_texts {
                        probes.extend(own.counterexamples(other).into_iter().map(Value::from));
                    }
                    if other_texts.len() > 1 {
                        let patterns = other_texts.iter().flat_map(|other| &other.patterns);
                        let texts = own.search(Pattern::any_of(patterns).as_ref(), 1).found;
                        probes.extend(texts.into_iter().map(Value::from));
                    }
                }
                _ => {}
            }
        }
        probes
    }
}

/// The kinds that a node is made of, with known texts apart from the others.
fn flattened_kinds(model: &Model, id: NodeId) -> Vec<Kind> {
    let of_case = |case: NodeId| match &model[case].kind {
        Kind::OpenValues { known, rest } => {
            vec![Kind::Values(known.clone()), model[*rest].kind.clone()]
        }
        kind => vec![kind.clone()],
    };
    model.cases(id).into_iter().flat_map(of_case).collect()
}

/// Values of every type, and some that go against the rules of `kinds`.
fn values_to_break(kinds: &[Kind]) -> Vec<Value> {
    let plain = [json!(null), json!(true), json!("text"), json!(0.5), json!([]), json!({})];
    let mut values = plain.to_vec();
    for kind in kinds {
        values.extend(
            limits(kind).into_iter().flat_map(|limit| [limit - 1.0, limit + 1.0]).map(Value::from),
        );
        match kind {
            Kind::Text(rules) => {
                values.extend(Text::default().counterexamples(rules).into_iter().map(Value::from))
            }
            Kind::List(list) => {
                let count = list.count.max.unwrap_or(list.prefix.len()).min(1000) + 2;
                values.extend(plain.iter().map(|item| json!(vec![item; count])));
            }
            Kind::Object(object) => {
                let names = object.members.iter().map(|member| member.name.clone());
                for name in names.chain(object.unlisted_names(1)).chain(["other".to_owned()]) {
                    values.extend(plain.iter().map(|value| json!({&name: value})));
                }
            }
            _ => {}
        }
    }
    values
}

fn limits(kind: &Kind) -> Vec<f64> {
    match kind {
        Kind::Number(rules) => rules.range.keywords().into_iter().map(|(_, limit)| limit).collect(),
        Kind::Integer(rules) => {
            rules.range.keywords().into_iter().map(|(_, limit)| limit as f64).collect()
        }
        _ => Vec::new(),
    }
}

fn integer_probes(rules: &Integers, other_limits: &[f64]) -> Vec<Value> {
    let (min, max) = rules.ends();
    let starts = other_limits.iter().map(|limit| *limit as i128).chain([0, min, max]);
    starts.flat_map(|start| rules.near(start).take(3)).map(|integer| json!(integer)).collect()
}
