//! Compares two schema models recursively. Each change gets a witness: an example value that one
//! model accepts and the other refuses.

use super::grade::Grade;
use serde_json::Value;
use std::collections::HashMap;
use ucri2_codegen::internal::{
    Count, FileId, JsonType, Kind, List, Model, NodeId, Place, Sampler, Succession, WaivedRule,
    child_pointer,
};

/// An index into a pair of things.
pub(super) type Side = usize;
pub(super) const OLD: Side = 0;
pub(super) const NEW: Side = 1;

#[derive(Clone)]
pub(crate) struct Change {
    /// Into the value under comparison, and in the end into the message.
    pub pointer: String,
    pub rule: &'static str,
    pub grade: Grade,
    pub description: String,
    /// The schema that changed, and in it the member. This is what groups changes.
    pub place: Place,
    /// The old and the new name, if this is one half of what looks like a renaming.
    pub renaming: Option<[String; 2]>,
    /// A value that this side accepts, and the other refuses.
    pub witness: Option<(Side, Value)>,
}

impl Change {
    pub fn new(
        place: &Place,
        rule: &'static str,
        grade: Grade,
        description: String,
        witness: Option<(Side, Value)>,
    ) -> Self {
        Self {
            pointer: String::new(),
            rule,
            grade,
            description,
            place: place.clone(),
            renaming: None,
            witness,
        }
    }

    pub fn of_message(file: &FileId, grade: Grade, description: &str) -> Self {
        Self::new(
            &Place { file: file.clone(), pointer: String::new() },
            "message",
            grade,
            description.to_owned(),
            None,
        )
    }

    /// The change as seen from the object or list around it, which `wrap` builds for a witness.
    pub fn within(mut self, name: &str, wrap: impl FnOnce(Side, Value) -> Option<Value>) -> Self {
        self.pointer.insert_str(0, &child_pointer("", name));
        self.witness = self.witness.and_then(|(side, value)| Some((side, wrap(side, value)?)));
        self
    }
}

/// The grade of a change after which only `side` accepts some value.
pub(super) fn grade_if_only(side: Side) -> Grade {
    if side == OLD { Grade::Major } else { Grade::Minor }
}

/// The side whose limits allow a count that the other's do not, that count, and whether it is
/// about the minimum.
pub(super) fn count_changes(counts: [Count; 2]) -> Vec<(Side, usize, bool)> {
    let mut changes = Vec::new();
    for (side, own, other) in [(OLD, counts[OLD], counts[NEW]), (NEW, counts[NEW], counts[OLD])] {
        changes.extend((own.min < other.min).then_some((side, own.min, true)));
        changes.extend(
            other
                .max
                .map(|max| own.min.max(max + 1))
                .filter(|&count| own.allows(count))
                .map(|count| (side, count, false)),
        );
    }
    changes
}

/// The keyword and the description of a changed limit on a count.
pub(super) fn describe_count_change(
    counts: [Count; 2],
    is_min: bool,
    keywords: [&'static str; 2],
    noun: &str,
) -> (&'static str, String) {
    let [was, now] = counts.map(|count| match is_min {
        true => count.min.to_string(),
        false => count.max.map_or("unlimited".to_owned(), |max| max.to_string()),
    });
    (
        keywords[usize::from(!is_min)],
        format!(
            "the {} number of {noun} was {was}, now {now}",
            if is_min { "least" } else { "greatest" }
        ),
    )
}

pub(crate) struct Comparer<'m> {
    pub models: [&'m Model; 2],
    pub samplers: [Sampler<'m>; 2],
    /// What `apps.json` says of these two versions, if it can be asked.
    pub succession: Option<&'m Succession<'m>>,
    /// A pair that is still being compared has no changes yet, which ends recursion.
    known: HashMap<[NodeId; 2], Vec<Change>>,
}

impl<'m> Comparer<'m> {
    pub fn new(old: &'m Model, new: &'m Model) -> Self {
        Self {
            models: [old, new],
            samplers: [Sampler::new(old), Sampler::new(new)],
            succession: None,
            known: HashMap::new(),
        }
    }

    pub fn declared(self, succession: Option<&'m Succession<'m>>) -> Self {
        Self { succession, ..self }
    }

    /// The changes to a message. A witness is kept only if both models confirm it, and it is known
    /// to meet the waived rules of the side that accepts it.
    pub fn message(mut self, old: NodeId, new: NodeId) -> Vec<Change> {
        let ids = [old, new];
        let mut changes = self.nodes(ids);
        for change in &mut changes {
            change.witness.take_if(|(side, value)| {
                !self.only_accepts(ids, *side, value)
                    || self.models[*side].doubtful_node(ids[*side], value).is_some()
            });
        }
        changes
    }

    pub fn only_accepts(&self, ids: [NodeId; 2], side: Side, value: &Value) -> bool {
        self.models[side].accepts(ids[side], value)
            && !self.models[1 - side].accepts(ids[1 - side], value)
    }

    pub fn kinds(&self, ids: [NodeId; 2]) -> [&'m Kind; 2] {
        [OLD, NEW].map(|side| &self.models[side][ids[side]].kind)
    }

    pub fn place(&self, ids: [NodeId; 2]) -> &'m Place {
        &self.models[NEW][ids[NEW]].place
    }

    pub fn nodes(&mut self, ids: [NodeId; 2]) -> Vec<Change> {
        if let Some(changes) = self.known.get(&ids) {
            return changes.clone();
        }
        self.known.insert(ids, Vec::new());
        let mut changes = match self.kinds(ids) {
            [Kind::Any, Kind::Any] => Vec::new(),
            [Kind::Object(old), Kind::Object(new)] => self.objects(ids, [old, new]),
            [Kind::List(old), Kind::List(new)] => self.lists(ids, [old, new]),
            [Kind::Any, _] | [_, Kind::Any] => self.leaves(ids),
            _ if self.splits_a_scalar_type(ids) => self.leaves(ids),
            [Kind::Union(_) | Kind::Nullable { .. }, _]
            | [_, Kind::Union(_) | Kind::Nullable { .. }] => self.unions(ids),
            _ => self.leaves(ids),
        };
        let values = self.succession.iter().flat_map(|it| &it.values).filter(|it| it.is_declared);
        for pair in values.filter(|pair| [pair.old.0, pair.new.0] == ids) {
            if let Some(change) = changes.iter_mut().find(|change| change.grade == Grade::Major) {
                change.description += &format!("; `{}` is renamed to `{}`", pair.old.1, pair.new.1);
            }
        }
        for change in self.waived(ids) {
            let is_same = |known: &Change| {
                known.pointer.is_empty() && known.description == change.description
            };
            if !changes.iter().any(is_same) {
                changes.push(change);
            }
        }
        self.known.insert(ids, changes.clone());
        changes
    }

    fn lists(&mut self, ids: [NodeId; 2], lists: [&List; 2]) -> Vec<Change> {
        let (place, counts) = (self.place(ids), lists.map(|list| list.count));
        let mut changes = Vec::new();
        for (side, count, is_min) in count_changes(counts) {
            let witness = self.samplers[side].list(lists[side], count).map(|list| (side, list));
            let (rule, description) =
                describe_count_change(counts, is_min, ["minItems", "maxItems"], "items");
            changes.push(Change::new(place, rule, grade_if_only(side), description, witness));
        }
        let side = if lists[NEW].is_unique { OLD } else { NEW };
        if lists[OLD].is_unique != lists[NEW].is_unique
            && lists[side].count.allows(lists[side].count.min.max(2))
        {
            let witness = self.samplers[side]
                .list(lists[side], lists[side].count.min.max(2))
                .map(|list| (side, list));
            let description =
                if side == OLD { "items must now differ" } else { "items may now repeat" };
            changes.push(Change::new(
                place,
                "uniqueItems",
                grade_if_only(side),
                description.to_owned(),
                witness,
            ));
        }
        let positions = lists[OLD].prefix.len().max(lists[NEW].prefix.len());
        for index in (0..=positions)
            .filter(|&index| counts.iter().all(|count| count.max.is_none_or(|max| index < max)))
        {
            for change in self.nodes(lists.map(|list| list.item(index))) {
                let wrap =
                    |side: Side, item| self.samplers[side].list_with(lists[side], index, item);
                changes.push(change.within(&index.to_string(), wrap));
            }
        }
        changes
    }

    /// Waived rules are compared by their text. A new or changed one may refuse more.
    fn waived(&self, ids: [NodeId; 2]) -> Vec<Change> {
        let rules = [OLD, NEW].map(|side| {
            let model = self.models[side];
            let nodes =
                model.cases(ids[side]).into_iter().flat_map(|case| match model[case].kind {
                    Kind::OpenValues { rest, .. } => vec![case, rest],
                    _ => vec![case],
                });
            nodes.chain([ids[side]]).flat_map(|id| model.waived(id)).collect::<Vec<_>>()
        });
        let [removed, added] = [OLD, NEW].map(|side| {
            rules[side].iter().filter(|rule| !rules[1 - side].contains(rule)).collect::<Vec<_>>()
        });
        let name = |rule: &WaivedRule| match &rule.keyword {
            Some(keyword) => format!("waived rule `{keyword}`"),
            None => "waived schema".to_owned(),
        };
        let change =
            |grade, description| Change::new(self.place(ids), "waiver", grade, description, None);
        let mut changes = Vec::new();
        for rule in &added {
            let is_changed = removed.iter().any(|old| old.keyword == rule.keyword);
            let what = if is_changed { "has changed" } else { "is new" };
            let description = format!("the {} {what}, and may refuse what was valid", name(rule));
            changes.push(change(Grade::Major, description));
        }
        for rule in removed.iter().filter(|old| added.iter().all(|new| new.keyword != old.keyword))
        {
            let grade = if rule.only_restricts() { Grade::Minor } else { Grade::Major };
            changes.push(change(grade, format!("the {} is gone", name(rule))));
        }
        changes
    }

    /// Whether the two are alternatives of scalars alone, which cannot be paired by their type.
    fn splits_a_scalar_type(&self, ids: [NodeId; 2]) -> bool {
        let types = [OLD, NEW].map(|side| {
            let cases = self.models[side].cases(ids[side]).into_iter();
            let types = cases.map(|case| self.models[side][case].kind.json_type());
            types
                .map(|of| of.map(|of| if of == JsonType::Integer { JsonType::Number } else { of }))
                .collect::<Vec<_>>()
        });
        let is_split =
            |types: &Vec<_>| (0..types.len()).any(|index| types[..index].contains(&types[index]));
        let has_parts =
            |of: &Option<JsonType>| matches!(of, Some(JsonType::Array | JsonType::Object));
        types.iter().any(is_split) && !types.iter().flatten().any(has_parts)
    }

    /// Pairs the alternatives by their type or tag.
    fn unions(&mut self, ids: [NodeId; 2]) -> Vec<Change> {
        let (models, place) = (self.models, self.place(ids));
        let cases = [OLD, NEW].map(|side| models[side].cases(ids[side]));
        let tag = [OLD, NEW].into_iter().find_map(|side| models[side].tag_name(ids[side]));
        let pairs = models[OLD].match_cases(ids[OLD], models[NEW], ids[NEW]);
        let mut changes: Vec<_> = pairs.iter().flat_map(|&pair| self.nodes(pair)).collect();
        for side in [OLD, NEW] {
            for &case in
                cases[side].iter().filter(|&&case| pairs.iter().all(|pair| pair[side] != case))
            {
                let mut what = models[side].describe(case);
                what.extend(tag.and_then(|tag| {
                    Some(format!(" with `{tag}` set to {}", models[side].tag(case, tag)?))
                }));
                let description = format!(
                    "{} {what}",
                    if side == OLD { "may no longer be" } else { "may now also be" }
                );
                let mut values = self.samplers[side].several(case, 8).into_iter();
                let witness = values
                    .find(|value| self.only_accepts(ids, side, value))
                    .map(|value| (side, value));
                changes.push(Change::new(place, "type", grade_if_only(side), description, witness));
            }
        }
        changes
    }
}
