//! Compares two schema models recursively, and says in words what differs. Each change gets a
//! witness if one is found: an example value that one model accepts and the other refuses.
//!
//! Finding no difference proves nothing. So a result that claims "same" or "minor" must also pass
//! [`Inclusion`], and where it does not, an unproved change is added.

use super::change::{Change, NEW, OLD, Side, grade_if_only};
use super::grade::Grade;
use serde_json::Value;
use std::collections::{BTreeSet, HashMap};
use ucri2_codegen::internal::{
    Count, DefinitionSite, Inclusion, JsonType, Kind, List, Model, NodeId, Sampler, Succession,
    Unproved, WaivedRule,
};

/// For each limit that has changed: the side that allows more, a count that only that side allows,
/// and whether the limit is the minimum.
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
    if is_min {
        let [was, now] = counts.map(|count| count.min);
        (keywords[0], format!("the least number of {noun} was {was}, now {now}"))
    } else {
        let [was, now] =
            counts.map(|count| count.max.map_or("unlimited".to_owned(), |max| max.to_string()));
        (keywords[1], format!("the greatest number of {noun} was {was}, now {now}"))
    }
}

pub(crate) struct Comparer<'m> {
    pub models: [&'m Model; 2],
    pub samplers: [Sampler<'m>; 2],
    /// For each side, the prover of the claim that the other side accepts all that it does.
    inclusions: [Inclusion<'m>; 2],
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
            inclusions: [Inclusion::new(old, new), Inclusion::new(new, old)],
            succession: None,
            known: HashMap::new(),
        }
    }

    pub fn declared(self, succession: Option<&'m Succession<'m>>) -> Self {
        Self { succession, ..self }
    }

    /// The changes to a message. A witness is kept only if both models confirm it, and it is known
    /// to meet the waived rules and unchecked formats of the side that accepts it.
    pub fn message(mut self, old: NodeId, new: NodeId) -> Vec<Change> {
        let ids = [old, new];
        let mut changes = self.nodes(ids);
        changes.extend(self.unproved_change(ids, &changes));
        for change in &mut changes {
            change.witness.take_if(|(side, value)| {
                !self.only_accepts(ids, *side, value)
                    || self.models[*side].doubtful_node(ids[*side], value).is_some()
                    || self.models[*side].may_break_unchecked_format(ids[*side], value)
            });
        }
        changes
    }

    /// The change to add if the grade of `found` cannot be proved.
    fn unproved_change(&mut self, ids: [NodeId; 2], found: &[Change]) -> Option<Change> {
        match found.iter().map(|change| change.grade).max() {
            Some(Grade::Major) => None,
            Some(_) => {
                let inclusion = Inclusion::new(self.models[OLD], self.models[NEW]);
                let unproved = inclusion.allowing_new_members().prove(ids[OLD], ids[NEW]).err()?;
                Some(self.describe_unproved(OLD, unproved))
            }
            None => [OLD, NEW].into_iter().find_map(|side| {
                let unproved = self.prove_included(ids, side).err()?;
                Some(self.describe_unproved(side, unproved))
            }),
        }
    }

    /// Proves that the other side accepts every value that `side` accepts.
    pub fn prove_included(&mut self, ids: [NodeId; 2], side: Side) -> Result<(), Unproved> {
        self.inclusions[side].prove(ids[side], ids[1 - side])
    }

    /// The change for a failed [`prove_included`](Self::prove_included).
    pub fn describe_unproved(&self, side: Side, unproved: Unproved) -> Change {
        let Unproved { pointer, keyword, nodes } = unproved;
        let ids = [nodes[side], nodes[1 - side]];
        let [was, now] = [OLD, NEW].map(|side| self.models[side].describe(ids[side]));
        let what = if was == now {
            format!("the rules differ in `{keyword}`")
        } else {
            format!("was {was}, now {now}")
        };
        let doubt = if side == OLD {
            "it is not proved that every once valid value still is"
        } else {
            "nothing is refused that was valid, and more may be allowed"
        };
        let description = format!("{what}; {doubt}");
        let change = Change::new(self.place(ids), keyword, grade_if_only(side), description, None);
        Change { pointer, ..change }
    }

    pub fn only_accepts(&self, ids: [NodeId; 2], side: Side, value: &Value) -> bool {
        self.models[side].accepts(ids[side], value)
            && !self.models[1 - side].accepts(ids[1 - side], value)
    }

    pub fn kinds(&self, ids: [NodeId; 2]) -> [&'m Kind; 2] {
        [OLD, NEW].map(|side| &self.models[side][ids[side]].kind)
    }

    pub fn place(&self, ids: [NodeId; 2]) -> &'m DefinitionSite {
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
        let values = self.succession.iter().flat_map(|it| &it.values);
        for pair in values.filter(|pair| [pair.old.0, pair.new.0] == ids) {
            if let Some(change) = changes.iter_mut().find(|change| change.grade == Grade::Major) {
                let (old, new) = (&pair.old.1, &pair.new.1);
                let is = if pair.is_declared { "is" } else { "is probably" };
                let renaming = format!("; `{old}` {is} renamed to `{new}`");
                // The pair is listed once for each place that has the enum.
                if !change.description.contains(&renaming) {
                    change.description += &renaming;
                }
            }
        }
        for change in self.waived(ids).into_iter().chain(self.unchecked_formats(ids)) {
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

    /// The node of `side` and its alternatives. Each may have rules that the model does not check.
    fn with_alternatives(&self, ids: [NodeId; 2], side: Side) -> Vec<NodeId> {
        let model = self.models[side];
        let nodes = model.cases(ids[side]).into_iter().flat_map(|case| match model[case].kind {
            Kind::OpenValues { rest, .. } => vec![case, rest],
            _ => vec![case],
        });
        nodes.chain([ids[side]]).collect()
    }

    /// The generated code does not check a format such as `email`, but a broker's validator may.
    fn unchecked_formats(&self, ids: [NodeId; 2]) -> Vec<Change> {
        let formats = [OLD, NEW].map(|side| {
            let nodes = self.with_alternatives(ids, side).into_iter();
            BTreeSet::from_iter(nodes.flat_map(|id| self.models[side].unchecked_formats(id)))
        });
        let change =
            |grade, description| Change::new(self.place(ids), "format", grade, description, None);
        let added = formats[NEW].difference(&formats[OLD]).map(|name| {
            let effect = "a validator that checks it may refuse what was valid";
            change(Grade::Major, format!("the format `{name}` is new, and {effect}"))
        });
        let removed = (formats[OLD].difference(&formats[NEW]))
            .map(|name| change(Grade::Minor, format!("the format `{name}` is gone")));
        added.chain(removed).collect()
    }

    /// Waived rules are compared by their text. A new or changed one may refuse more.
    fn waived(&self, ids: [NodeId; 2]) -> Vec<Change> {
        let rules = [OLD, NEW].map(|side| {
            let nodes = self.with_alternatives(ids, side).into_iter();
            nodes.flat_map(|id| self.models[side].waived(id)).collect::<Vec<_>>()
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

    /// Compares the alternatives that correspond to each other, and reports the others as gone or
    /// new.
    fn unions(&mut self, ids: [NodeId; 2]) -> Vec<Change> {
        let (models, place) = (self.models, self.place(ids));
        let cases = [OLD, NEW].map(|side| models[side].cases(ids[side]));
        let tag = [OLD, NEW].into_iter().find_map(|side| models[side].tag_name(ids[side]));
        let pairs = models[OLD].match_cases(ids[OLD], models[NEW], ids[NEW]);
        let mut changes = Vec::new();
        for &pair in &pairs {
            let mut found = self.nodes(pair);
            // What a scalar alternative no longer takes, another one may take now.
            if !matches!(self.kinds(pair)[OLD], Kind::Object(_) | Kind::List(_))
                && self.inclusions[OLD].prove(pair[OLD], ids[NEW]).is_ok()
            {
                found.retain(|change| change.grade != Grade::Major);
            }
            changes.extend(found);
        }
        for side in [OLD, NEW] {
            for &case in
                cases[side].iter().filter(|&&case| pairs.iter().all(|pair| pair[side] != case))
            {
                if self.inclusions[side].prove(case, ids[1 - side]).is_ok() {
                    continue;
                }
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
