//! Compares the type and the enum values of one member in two versions.

use super::file::ChangeEntry;
use super::succession::{ConversionRow, ValuePair};
use super::walk::{OldMember, Walk};
use crate::json::{JsonType, same_value};
use crate::matcher::match_values;
use crate::model::{Kind, Model, NodeId};
use serde_json::Value;

/// The values that a node lists, if it is an enum.
fn listed(model: &Model, id: NodeId) -> Vec<&Value> {
    let values = model.cases(id).into_iter().flat_map(|case| match &model[case].kind {
        Kind::Values(values) | Kind::OpenValues { known: values, .. } => &values[..],
        _ => &[],
    });
    values.collect()
}

/// The JSON types that a node takes, but for `null`. Integers count as numbers.
pub(super) fn types(model: &Model, id: NodeId) -> Vec<JsonType> {
    let types = model.cases(id).into_iter().flat_map(|case| match &model[case].kind {
        Kind::Values(values) => values.iter().map(JsonType::of).collect(),
        Kind::Any => JsonType::ALL.to_vec(),
        kind => Vec::from_iter(kind.json_type()),
    });
    let widened = |of| if of == JsonType::Integer { JsonType::Number } else { of };
    let mut types: Vec<_> = types.map(widened).filter(|&of| of != JsonType::Null).collect();
    types.sort();
    types.dedup();
    types
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// An entry about a value, with that value and its new spelling.
type ValueEntry<'e> = (usize, &'e Value, Option<Value>);

impl<'w, 'm: 'w> Walk<'w, 'm> {
    /// Compares what `old_member` holds at its old and new path: its own value, or its items.
    pub(super) fn compare_values(
        &mut self,
        old_member: &OldMember<'_>,
        pair: [NodeId; 2],
        paths: [&str; 2],
    ) {
        let path = paths[0];
        let [mut before, after] = pair.map(|id| types(self.model, id));
        if self.digits(old_member, pair, path) {
            before.retain(|&of| of != JsonType::Number);
        }
        let is_unchecked = self.model[pair[0]].kind == Kind::Any;
        if is_unchecked || before.iter().all(|of| after.contains(of)) {
            self.enum_values(old_member, pair, paths);
        } else if let Some(index) = old_member.find(|entry| entry.removed) {
            self.mark_used(index);
        } else {
            self.type_gap(old_member, [&before, &after], pair[1], path);
        }
    }

    /// Applies a `digits` entry if there is one that fits, and returns whether it did.
    fn digits(&mut self, old_member: &OldMember<'_>, [old, new]: [NodeId; 2], path: &str) -> bool {
        let model = self.model;
        let takes =
            |id, of| model.cases(id).iter().any(|&case| model[case].kind.json_type() == Some(of));
        let entry =
            old_member.entries.iter().find_map(|(index, entry)| Some((*index, entry.digits?)));
        let applies = takes(old, JsonType::Integer) && takes(new, JsonType::String);
        let (Some((index, width)), true) = (entry, applies) else { return false };
        let was_only_integer = !takes(old, JsonType::String);
        self.change(ConversionRow::Digits { at: path.to_owned(), width, was_only_integer });
        self.mark_used(index);
        true
    }

    fn type_gap(
        &mut self,
        old_member: &OldMember<'_>,
        types: [&[JsonType]; 2],
        new: NodeId,
        at: &str,
    ) {
        let is_list = self.items(new).is_some() && !types[0].contains(&JsonType::Array);
        let entry = match types {
            _ if is_list && at == old_member.path => {
                ChangeEntry { became_list: true, ..self.entry_about(old_member) }
            }
            [before, [JsonType::String]] if before.contains(&JsonType::Number) => {
                ChangeEntry { digits: Some(1), ..self.entry_about(old_member) }
            }
            _ => ChangeEntry { removed: true, ..self.entry_about(old_member) },
        };
        let [before, after] =
            types.map(|types| types.iter().map(|of| of.name()).collect::<Vec<_>>().join(" or "));
        let (name, since) = (&old_member.member.name, &entry.since);
        let problem = format!("the member `{name}` changes from {before} to {after} in {since}");
        self.gap(problem, at, Vec::new(), entry);
    }

    fn enum_values(
        &mut self,
        old_member: &OldMember<'_>,
        [old, new]: [NodeId; 2],
        paths: [&str; 2],
    ) {
        let (model, path) = (self.model, paths[0]);
        let has = |id, value: &Value| match &listed(model, id)[..] {
            [] => model.accepts(id, value),
            values => values.iter().any(|known| same_value(known, value)),
        };
        let mut entries: Vec<ValueEntry<'_>> = Vec::new();
        for &(index, entry) in &old_member.entries {
            let Some(value) = entry.value.as_ref() else { continue };
            let to = entry.renamed_to.clone().map(Value::from);
            let is_first = entries.iter().all(|(_, known, _)| *known != value);
            if is_first && model.accepts(old, value) && to.iter().all(|to| model.accepts(new, to)) {
                entries.push((index, value, to));
            }
        }
        let leaves = |entries: &[ValueEntry<'_>], value: &Value| {
            entries.iter().any(|(_, from, _)| *from == value)
        };
        let arrivals = |entries: &[ValueEntry<'_>], value: &Value| {
            entries.iter().filter(|(_, _, to)| to.as_ref() == Some(value)).count()
        };
        // An entry is not about an enum that still has the value, unless its spelling is reused.
        let has_no_effect = |entries: &[ValueEntry<'_>], (_, from, to): &ValueEntry<'_>| match to {
            Some(to) => has(new, from) && has(old, to) && !leaves(entries, to),
            None => has(new, from) && arrivals(entries, from) == 0,
        };
        while let Some(unused) = entries.iter().position(|entry| has_no_effect(&entries, entry)) {
            entries.remove(unused);
        }

        for (index, from, to) in &entries {
            let (at, spelling) = (path.to_owned(), text(from));
            self.mark_used(*index);
            if has(new, from) && arrivals(&entries, from) == 0 {
                self.change(ConversionRow::AddedValue { at: at.clone(), new: spelling.clone() });
            }
            if let Some(to) = to {
                let (before, after) = ((old, spelling.clone()), (new, text(to)));
                self.succession.values.push(ValuePair {
                    old: before,
                    new: after,
                    is_declared: true,
                });
                let was_there = listed(model, old).contains(&to) && !leaves(&entries, to);
                let is_one_way = was_there || arrivals(&entries, to) > 1;
                self.change(ConversionRow::Respelled {
                    at,
                    old: spelling,
                    new: text(to),
                    is_one_way,
                });
            } else if from.is_string() {
                self.change(ConversionRow::RemovedValue { at, old: spelling });
            }
        }

        let is_new = |value: &&Value| !has(old, value) && arrivals(&entries, value) == 0;
        let added: Vec<_> = listed(model, new).into_iter().filter(is_new).collect();
        let candidates: Vec<_> = added.iter().copied().map(text).collect();
        for value in &candidates {
            if self.is_former_name(path, value) {
                self.change(ConversionRow::AddedValue { at: path.to_owned(), new: value.clone() });
            }
        }
        self.keep_former_names(paths, entries.iter().map(|(_, from, _)| text(from)).collect());
        let has_digits = !types(model, new).contains(&JsonType::Number);
        let is_covered = |value: &Value| {
            model.accepts(new, value) || leaves(&entries, value) || has_digits && value.is_number()
        };
        let gone: Vec<_> = listed(model, old).into_iter().filter(|it| !is_covered(it)).collect();
        let matches = match_values(&gone, &added);
        for (index, &value) in gone.iter().enumerate() {
            let entry = ChangeEntry {
                value: Some(value.clone()),
                removed: true,
                ..self.entry_about(old_member)
            };
            let (name, since) = (&old_member.member.name, &entry.since);
            let problem = format!("the value {value} of `{name}` is gone in {since}");
            let guess = matches.iter().find(|it| it.old == index).map(|it| &candidates[it.new]);
            self.succession.values.extend(guess.map(|name| ValuePair {
                old: (old, text(value)),
                new: (new, name.clone()),
                is_declared: false,
            }));
            let entry = guess.map_or_else(|| entry.clone(), |name| entry.renamed(name));
            self.gap(problem, path, candidates.clone(), entry);
        }
    }
}
