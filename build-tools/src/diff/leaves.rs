//! Compares values that have no parts, or are of different kinds, by trying telling values on both.

use super::compare::{Change, Comparer, NEW, OLD, Side, count_changes, grade_if_only};
use super::words;
use serde_json::{Value, json};
use ucri2_codegen::internal::{Count, Integers, Kind, NodeId, Text};

impl Comparer<'_> {
    pub(super) fn leaves(&mut self, ids: [NodeId; 2]) -> Vec<Change> {
        let (models, kinds, place) = (self.models, self.kinds(ids), self.place(ids));
        if kinds[OLD] == kinds[NEW] {
            return Vec::new();
        }
        let mut changes: Vec<Change> = Vec::new();
        for side in [OLD, NEW] {
            let (probes, unsettled) = self.probes(ids, side);
            let telling: Vec<_> =
                probes.into_iter().filter(|probe| self.only_accepts(ids, side, probe)).collect();
            let [was, now] = [OLD, NEW].map(|side| words::kind(models[side], ids[side]));
            let description = match kinds {
                [Kind::Values(_), Kind::Values(_)] if side == OLD => {
                    format!("no longer takes {}", words::values(&telling))
                }
                [Kind::Values(_), Kind::Values(_)] => {
                    format!("now also takes {}", words::values(&telling))
                }
                _ => format!("was {was}, now {now}"),
            };
            let mut found: Vec<_> = telling
                .into_iter()
                .filter_map(|probe| {
                    let rule = models[1 - side].violations(ids[1 - side], &probe).first()?.rule;
                    // The width of a Rust integer is no part of a schema.
                    (rule != "limit").then_some((rule, Some((side, probe))))
                })
                .collect();
            found.extend(unsettled.filter(|_| found.is_empty()).map(|rule| (rule, None)));
            for (rule, witness) in found {
                // Where a change cuts both ways, the old side has given it the higher grade.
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

    /// Values among which one tells `side` from the other, if any does. Where that cannot be
    /// promised, also the keyword that may differ.
    fn probes(&mut self, ids: [NodeId; 2], side: Side) -> (Vec<Value>, Option<&'static str>) {
        let (own, other) = (self.kinds(ids)[side], self.kinds(ids)[1 - side]);
        // One more than the other side lists, so that a list cannot cover them all.
        let wanted = if let Kind::Values(values) = other { values.len() + 1 } else { 2 };
        let mut probes = self.samplers[side].several(ids[side], wanted);
        let other_limits: Vec<f64> = match other {
            Kind::Number(range) => range.keywords().into_iter().map(|(_, limit)| limit).collect(),
            Kind::Integer(rules) => {
                rules.range.keywords().into_iter().map(|(_, limit)| limit as f64).collect()
            }
            _ => Vec::new(),
        };
        match (own, other) {
            (Kind::Any, _) => probes.extend([
                json!(null),
                json!(true),
                json!("text"),
                json!(0.5),
                json!([]),
                json!({}),
            ]),
            (Kind::Values(values), _) => probes.clone_from(values),
            (Kind::Integer(rules), _) => probes.extend(integer_probes(rules, &other_limits)),
            (Kind::Number(range), _) => {
                let near = other_limits.iter().flat_map(|limit| [*limit, limit - 1.0, limit + 1.0]);
                probes.extend(near.chain(range.landmarks()).map(Value::from));
            }
            (Kind::Text(own), Kind::Text(other)) => {
                let (texts, unsettled) = text_probes(own, other);
                probes.extend(texts.into_iter().map(Value::from));
                return (probes, unsettled);
            }
            _ => {}
        }
        let unsettled = (probes.is_empty() && *own != Kind::Never).then_some("type");
        (probes, unsettled)
    }
}

fn integer_probes(rules: &Integers, other_limits: &[f64]) -> Vec<Value> {
    let (min, max) = rules.ends();
    let starts = other_limits.iter().map(|limit| *limit as i128).chain([0, min, max]);
    starts.flat_map(|start| rules.near(start).take(3)).map(|integer| json!(integer)).collect()
}

fn text_probes(own: &Text, other: &Text) -> (Vec<String>, Option<&'static str>) {
    let (mut probes, mut unsettled) = (Vec::new(), None);
    let mut search = |rule, rules: &Text, avoid| {
        let search = rules.search(avoid, 1);
        unsettled = unsettled.or((search.found.is_empty() && !search.is_complete).then_some(rule));
        probes.extend(search.found);
    };
    for (_, count, is_min) in
        count_changes([own.length, other.length]).into_iter().filter(|(side, ..)| *side == OLD)
    {
        let shorter = Count {
            max: [own.length.max, Some(other.length.min.saturating_sub(1))]
                .into_iter()
                .flatten()
                .min(),
            ..own.length
        };
        let (rule, length) = if is_min {
            ("minLength", shorter)
        } else {
            ("maxLength", Count { min: count, ..own.length })
        };
        search(rule, &Text { length, ..own.clone() }, None);
    }
    for pattern in other.patterns.iter().filter(|pattern| !own.patterns.contains(pattern)) {
        search("pattern", own, Some(pattern));
    }
    (probes, unsettled)
}
