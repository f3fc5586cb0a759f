//! Compares values that have no parts, or are of different kinds, by trying boundary values on both.

use super::compare::{Change, Comparer, NEW, OLD, Side, count_changes, grade_if_only};
use serde_json::{Value, json};
use ucri2_codegen::internal::{
    Count, Integers, Kind, Model, NodeId, Numbers, Pattern, Text, join_values,
};

impl Comparer<'_> {
    pub(super) fn leaves(&mut self, ids: [NodeId; 2]) -> Vec<Change> {
        let (models, kinds, place) = (self.models, self.kinds(ids), self.place(ids));
        if flattened_kinds(models[OLD], ids[OLD]) == flattened_kinds(models[NEW], ids[NEW]) {
            return Vec::new();
        }
        let mut changes: Vec<Change> = Vec::new();
        for side in [OLD, NEW] {
            let (probes, undecided) = self.probes(ids, side);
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
            let mut found: Vec<_> = distinguishing
                .into_iter()
                .filter_map(|probe| {
                    let rule = models[1 - side].violations(ids[1 - side], &probe).first()?.rule;
                    // The width of a Rust integer is no part of a schema.
                    (rule != "limit").then_some((rule, Some((side, probe))))
                })
                .collect();
            found.extend(undecided.filter(|_| found.is_empty()).map(|rule| (rule, None)));
            for (rule, witness) in found {
                // Where a change both narrows and widens, the old side has given it the higher grade.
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
        let mut undecided = None;
        for kind in &own {
            match kind {
                Kind::Any => {
                    probes.extend(values_to_break(&other));
                    let is_same = takes_anything(self.models[1 - side], ids[1 - side], 0);
                    undecided = (!is_same).then_some("type");
                }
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
                        let (texts, keyword) = text_probes(own, other);
                        probes.extend(texts.into_iter().map(Value::from));
                        undecided = undecided.or(keyword);
                    }
                    let beyond_all =
                        Pattern::any_of(other_texts.iter().flat_map(|other| &other.patterns));
                    let texts = beyond_all
                        .filter(|_| other_texts.len() > 1)
                        .map(|all| own.search(Some(&all), 1).found);
                    probes.extend(texts.into_iter().flatten().map(Value::from));
                }
                _ => {}
            }
        }
        let is_unprobed = probes.is_empty() && own != [Kind::Never] && other_texts.is_empty();
        (probes, undecided.or(is_unprobed.then_some("type")))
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

/// Whether a node is only a long way to say "any value".
fn takes_anything(model: &Model, id: NodeId, depth: usize) -> bool {
    let inner = |id: NodeId| depth < 8 && takes_anything(model, id, depth + 1);
    let is_free = |&case: &NodeId| match &model[case].kind {
        Kind::Null | Kind::Boolean => true,
        Kind::Number(rules) => *rules == Numbers::default(),
        Kind::Text(rules) => *rules == Text::default(),
        Kind::List(list) => {
            list.count == Count::default()
                && !list.is_unique
                && list.prefix.iter().chain([&list.items]).all(|&item| inner(item))
        }
        Kind::Object(object) => {
            let is_plain =
                object.matching.is_none() && object.names.is_none() && object.rules.is_empty();
            is_plain
                && object.count == Count::default()
                && object.others.is_some_and(inner)
                && object.members.iter().all(|member| !member.is_required && inner(member.node))
        }
        _ => false,
    };
    // Cases never overlap, so six free ones are the six types.
    model[id].kind == Kind::Any || model.cases(id).into_iter().filter(is_free).count() == 6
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
                values.extend(text_probes(&Text::default(), rules).0.into_iter().map(Value::from))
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

pub(super) fn text_probes(own: &Text, other: &Text) -> (Vec<String>, Option<&'static str>) {
    let (mut probes, mut undecided) = (Vec::new(), None);
    let mut search = |rule, rules: &Text, avoid| {
        let search = rules.search(avoid, 1);
        undecided = undecided.or((search.found.is_empty() && !search.is_complete).then_some(rule));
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
    (probes, undecided)
}
