//! Compares two objects: their members, what is required, and whether they are open.

use super::change::{Change, NEW, OLD, Side, grade_if_only};
use super::compare::{Comparer, count_changes, describe_count_change};
use super::grade::Grade;
use super::names::{self, member_place};
use serde_json::Value;
use ucri2_codegen::internal::{
    Combination, Kind, Member, MemberPair, Names, NodeId, Object, Pattern, Rule, State, Text,
    child_pointer,
};

type Objects<'o> = [&'o Object; 2];

impl<'m> Comparer<'m> {
    pub(super) fn objects(&mut self, ids: [NodeId; 2], objects: Objects<'_>) -> Vec<Change> {
        let mut changes = Vec::new();
        for side in [OLD, NEW] {
            for member in &objects[side].members {
                let same_name = objects[1 - side].member(&member.name);
                let is_reused = self.renaming(ids, 1 - side, &member.name).is_some();
                let kept = if is_reused { None } else { same_name };
                match (self.renaming(ids, side, &member.name), kept) {
                    (Some(pair), _) => {
                        changes.extend(self.renamed_member(ids, objects, side, member, pair))
                    }
                    (None, Some(new)) if side == OLD => {
                        changes.extend(self.kept_member(ids, objects, [member, new]))
                    }
                    (None, Some(_)) => {}
                    (None, None) => {
                        changes.push(self.added_or_removed_member(ids, objects, side, member))
                    }
                }
            }
        }
        changes.extend(self.other_members(ids, objects));
        changes.extend(self.presence_rules(ids, objects));
        let counts = objects.map(|object| object.count);
        for (side, count, is_min) in count_changes(counts) {
            let required = objects[side].members.iter().filter(|member| member.is_required).count();
            let most = if objects[side].others.is_some() {
                usize::MAX
            } else {
                objects[side].members.len()
            };
            // A limit that the members meet anyway has no effect.
            let has_effect = if is_min { required < counts[1 - side].min } else { count <= most };
            if has_effect {
                let witness = self.samplers[side]
                    .object(objects[side], &[], &[], count)
                    .map(|object| (side, object));
                let (rule, description) = describe_count_change(
                    counts,
                    is_min,
                    ["minProperties", "maxProperties"],
                    "members",
                );
                changes.push(Change::new(
                    self.place(ids),
                    rule,
                    grade_if_only(side),
                    description,
                    witness,
                ));
            }
        }
        changes
    }

    /// The declared renaming or move that the member `name` of `side` is part of.
    fn renaming(&self, ids: [NodeId; 2], side: Side, name: &str) -> Option<&'m MemberPair> {
        let pairs = self.succession?.members.iter().filter(|pair| {
            let (id, own) = [&pair.old, &pair.new][side];
            pair.is_declared && pair.old.0 == ids[OLD] && *id == ids[side] && own == name
        });
        let nearest =
            pairs.min_by_key(|pair| (pair.new.0 != ids[NEW], pair.old.1 != pair.new.1))?;
        let is_still_there = || {
            self.kinds(ids)
                .iter()
                .all(|kind| matches!(kind, Kind::Object(object) if object.member(name).is_some()))
        };
        let is_moved = nearest.new.0 != ids[NEW] && !is_still_there();
        (is_moved || nearest.old.1 != nearest.new.1).then_some(nearest)
    }

    /// Reports a declared renaming or move, as seen from `side`. For the old side, this includes
    /// all other changes to the member.
    fn renamed_member(
        &mut self,
        ids: [NodeId; 2],
        objects: Objects<'_>,
        side: Side,
        member: &Member,
        pair: &MemberPair,
    ) -> Vec<Change> {
        let MemberPair { old: (_, old), new: (owner, new), .. } = pair;
        let mut change = self.added_or_removed_member(ids, objects, side, member);
        let (model, is_moved) = (self.models[NEW], *owner != ids[NEW]);
        change.renaming = (!is_moved).then(|| [old.clone(), new.clone()]);
        if side == NEW {
            return vec![Change { description: format!("in place of `{old}`"), ..change }];
        }
        let description = if is_moved {
            format!("moved to `{}`", self.moved_path(ids, pair))
        } else {
            format!("renamed to `{new}`")
        };
        let mut changes = vec![Change { grade: Grade::Major, description, ..change }];
        if let Kind::Object(object) = &model[*owner].kind
            && let Some(successor) = object.member(new)
        {
            changes.extend(self.kept_member(ids, objects, [member, successor]));
        }
        changes
    }

    /// Names the place in another object that a member of `ids` has moved to.
    fn moved_path(&self, ids: [NodeId; 2], pair: &MemberPair) -> String {
        let (model, (parent, name)) = (self.models[NEW], &pair.new);
        let inside = names::path_to(model, ids[NEW], *parent, 4);
        inside.unwrap_or_else(|| names::subject(&model[*parent].place) + ".") + name
    }

    /// The move to another object that conversion suggests for the old member `name`.
    fn probable_move(&self, ids: [NodeId; 2], name: &str) -> Option<&'m MemberPair> {
        self.succession?.members.iter().find(|MemberPair { old, new, is_declared }| {
            !is_declared && old.0 == ids[OLD] && old.1 == name && new.0 != ids[NEW]
        })
    }

    fn with_member(
        &mut self,
        objects: Objects<'_>,
        side: Side,
        name: &str,
        value: Value,
    ) -> Option<Value> {
        self.samplers[side].object(objects[side], &[(name, value)], &[], 0)
    }

    fn without_member(
        &mut self,
        objects: Objects<'_>,
        side: Side,
        name: &str,
    ) -> Option<(Side, Value)> {
        self.samplers[side].object(objects[side], &[], &[name], 0).map(|object| (side, object))
    }

    fn kept_member(
        &mut self,
        ids: [NodeId; 2],
        objects: Objects<'_>,
        members: [&Member; 2],
    ) -> Vec<Change> {
        let (name, place) = (&members[NEW].name, member_place(self.place(ids), members[NEW]));
        let nodes = members.map(|member| member.node);
        let mut changes = Vec::new();
        if members[OLD].is_required != members[NEW].is_required {
            let (side, description) = if members[NEW].is_required {
                (OLD, "is now required")
            } else {
                (NEW, "is no longer required")
            };
            let witness = self.without_member(objects, side, &members[side].name);
            changes.push(Change {
                pointer: child_pointer("", name),
                ..Change::new(&place, "required", Grade::Major, description.to_owned(), witness)
            });
        }
        for change in self.nodes(nodes) {
            let wrap =
                |side: Side, value| self.with_member(objects, side, &members[side].name, value);
            changes.push(change.within(name, wrap));
        }
        changes
    }

    /// A member that only `side` lists.
    fn added_or_removed_member(
        &mut self,
        ids: [NodeId; 2],
        objects: Objects<'_>,
        side: Side,
        member: &Member,
    ) -> Change {
        let (model, other, name) = (self.models[side], 1 - side, member.name.as_str());
        let what = model.describe(member.node);
        let other_name = probable_other_name(objects, side, name);
        let mut is_narrower = false;
        let witness = match objects[other].node_for(name) {
            _ if member.is_required => self.without_member(objects, other, name),
            None => self.samplers[side]
                .one(member.node)
                .and_then(|value| self.with_member(objects, side, name, value))
                .map(|object| (side, object)),
            Some(others) => {
                let nodes = if side == OLD { [member.node, others] } else { [others, member.node] };
                let changes = self.nodes(nodes);
                is_narrower = changes.iter().any(|change| change.grade == Grade::Major);
                let inner = changes.into_iter().find_map(|change| change.witness);
                inner.and_then(|(side, value)| {
                    Some((side, self.with_member(objects, side, name, value)?))
                })
            }
        };
        let takes_anything = objects[other]
            .node_for(name)
            .is_some_and(|others| self.models[other][others].kind == Kind::Any);
        let (grade, mut description) = match (side, member.is_required) {
            (NEW, true) => (Grade::Major, format!("new required member: {what}")),
            (NEW, false) if !takes_anything && is_narrower => (
                Grade::Major,
                format!("is now defined, and no longer takes what other members do: {what}"),
            ),
            (NEW, false) => (Grade::Minor, format!("new optional member: {what}")),
            (_, true) => (Grade::Major, "the required member is gone".to_owned()),
            (_, false) if takes_anything => {
                (Grade::Minor, "is no longer defined, and now passes unchecked".to_owned())
            }
            (_, false) if objects[other].node_for(name).is_some() => {
                let grade = if is_narrower { Grade::Major } else { Grade::Minor };
                (grade, "is no longer defined, and now has the rules of other members".to_owned())
            }
            (_, false) => (Grade::Major, "the optional member is gone, and now refused".to_owned()),
        };
        description.extend(other_name.map(|name| {
            format!(
                "; probably {} `{name}`",
                if side == OLD { "renamed to" } else { "in place of" }
            )
        }));
        if let (OLD, None, Some(pair)) = (side, other_name, self.probable_move(ids, name)) {
            description += &format!("; probably moved to `{}`", self.moved_path(ids, pair));
        }
        let rule = if member.is_required { "required" } else { "properties" };
        let renaming = other_name.filter(|it| objects[side].member(it).is_none()).map(|other| {
            if side == OLD { [name, other] } else { [other, name] }.map(str::to_owned)
        });
        Change {
            pointer: child_pointer("", name),
            renaming,
            ..Change::new(
                &member_place(&model[ids[side]].place, member),
                rule,
                grade,
                description,
                witness,
            )
        }
    }

    /// Compares the members that neither object lists, by trying one name of each kind that their
    /// patterns and limits can tell apart.
    fn other_members(&mut self, ids: [NodeId; 2], objects: Objects<'_>) -> Vec<Change> {
        let (mut changes, mut tried) = (Vec::new(), Vec::new());
        for name in distinguishing_names(objects) {
            let nodes = objects.map(|object| object.node_for(&name));
            if tried.contains(&nodes) {
                continue;
            }
            tried.push(nodes);
            let (side, node) = match nodes {
                [None, None] => continue,
                [Some(old), None] => (OLD, old),
                [None, Some(new)] => (NEW, new),
                [Some(old), Some(new)] => {
                    for change in self.nodes([old, new]) {
                        changes.push(change.within(&name, |side, value| {
                            self.with_member(objects, side, &name, value)
                        }));
                    }
                    continue;
                }
            };
            let [was, now] = objects
                .map(|object| object.names.as_ref().map_or("any text".to_owned(), Names::describe));
            let (rule, description) = match objects[1 - side].others {
                Some(_) => ("propertyNames", format!("the names of members were {was}, now {now}")),
                None if side == OLD => {
                    ("unevaluatedProperties", "unknown members are now refused".to_owned())
                }
                None => ("unevaluatedProperties", "unknown members are now allowed".to_owned()),
            };
            let value = self.samplers[side].one(node);
            let witness = value
                .and_then(|value| Some((side, self.with_member(objects, side, &name, value)?)));
            if changes.iter().all(|known| known.description != description) {
                changes.push(Change::new(
                    self.place(ids),
                    rule,
                    grade_if_only(side),
                    description,
                    witness,
                ));
            }
        }
        changes
    }

    /// Compares the rules on which members and values may stand together, by trying each
    /// combination that these rules can tell apart.
    fn presence_rules(&mut self, ids: [NodeId; 2], objects: Objects<'_>) -> Option<Change> {
        if objects[OLD].rules == objects[NEW].rules {
            return None;
        }
        let rules: Vec<_> = objects.iter().flat_map(|object| &object.rules).collect();
        let is_possible = |name: &str, state: State<'_>| {
            state != State::Absent || !objects.iter().all(|object| object.requires(name))
        };
        let (combinations, is_complete) = Combination::all(&rules, &is_possible);
        let mut distinguishing = Vec::new();
        for side in [OLD, NEW] {
            for combination in &combinations {
                if combination.meets(&objects[side].rules)
                    && !combination.meets(&objects[1 - side].rules)
                {
                    distinguishing.extend(
                        self.members_in(objects[side], side, combination, &rules)
                            .map(|given| (side, combination, given)),
                    );
                }
            }
        }
        if distinguishing.is_empty() && is_complete {
            return None;
        }
        let witness = distinguishing.iter().find_map(|(side, combination, given)| {
            let absent = combination.0.iter().filter(|(_, state)| *state == State::Absent);
            let absent: Vec<_> = absent.map(|(name, _)| *name).collect();
            Some((*side, self.samplers[*side].object(objects[*side], given, &absent, 0)?))
        });
        // One more way to meet a rule, through a new optional member, asks nothing new of anyone.
        let is_addition = !distinguishing.is_empty()
            && distinguishing.iter().all(|(side, _, given)| {
                let is_new = |(name, value): &(&str, Value)| {
                    objects[OLD]
                        .member(name)
                        .is_none_or(|member| !self.models[OLD].accepts(member.node, value))
                };
                *side == NEW && given.iter().any(is_new)
            });
        let unmatched_rule = |side: Side| {
            objects[side].rules.iter().find(|rule| !objects[1 - side].rules.contains(rule))
        };
        let rule =
            unmatched_rule(NEW).or(unmatched_rule(OLD)).map_or("required", |rule| rule.keyword());
        let [was, now] = objects.map(describe_rules);
        let grade = if is_addition { Grade::Minor } else { Grade::Major };
        Some(Change::new(
            self.place(ids),
            rule,
            grade,
            format!("needed {was}, now needs {now}"),
            witness,
        ))
    }

    /// Values for the members that are there in `combination`, if `object` can be in it.
    fn members_in<'r>(
        &mut self,
        object: &Object,
        side: Side,
        combination: &Combination<'r>,
        rules: &[&Rule],
    ) -> Option<Vec<(&'r str, Value)>> {
        let lacks_required =
            |(name, state): &(&str, State<'_>)| *state == State::Absent && object.requires(name);
        if combination.0.iter().any(lacks_required) {
            return None;
        }
        let member = |(name, state)| {
            let named: Vec<_> = rules.iter().flat_map(|rule| rule.values_of(name)).collect();
            Some((name, self.samplers[side].in_state(object.node_for(name)?, state, &named)?))
        };
        combination.present().map(member).collect()
    }
}

/// The name that the member `name` of `side` probably has on the other side, if that is another.
fn probable_other_name<'o>(objects: Objects<'o>, side: Side, name: &str) -> Option<&'o str> {
    let mut pairs = (objects[OLD].match_members(objects[NEW]).into_iter())
        .map(|it| [&*objects[OLD].members[it.old].name, &*objects[NEW].members[it.new].name]);
    pairs.find(|names| names[side] == name).map(|names| names[1 - side]).filter(|it| *it != name)
}

fn describe_rules(object: &Object) -> String {
    match object.rules.iter().map(Rule::describe).collect::<Vec<_>>().join("; ") {
        rules if rules.is_empty() => "no particular members together".to_owned(),
        rules => rules,
    }
}

/// Names that neither object lists: one on each side of every pattern and limit that they have.
fn distinguishing_names(objects: Objects<'_>) -> Vec<String> {
    let mut plain = "other".to_owned();
    while objects.iter().any(|object| object.member(&plain).is_some()) {
        plain.push('_');
    }
    let mut found = vec![plain];
    let patterns: Vec<_> =
        objects.iter().filter_map(|object| Some(&object.matching.as_ref()?.pattern)).collect();
    let any = Names::Text(Text::default());
    let names = objects.map(|object| object.names.as_ref().unwrap_or(&any));
    let has_rules = !patterns.is_empty() || names != [&any; 2];
    let listed = |names: &Names| if let Names::Listed(names) = names { names.len() } else { 0 };
    let wanted = 1 + listed(names[OLD]) + listed(names[NEW]) + objects[OLD].members.len().min(8);
    if !has_rules {
        return found;
    }
    for side in [OLD, NEW] {
        for subset in 0..1 << patterns.len() {
            let (inside, outside): (Vec<_>, Vec<_>) =
                (0..patterns.len()).partition(|index| subset >> index & 1 == 1);
            let inside: Vec<_> = inside.into_iter().map(|index| patterns[index]).collect();
            let outside = Pattern::any_of(outside.into_iter().map(|index| patterns[index]));
            found.extend(names[side].search(&inside, outside.as_ref(), wanted));
        }
        if let (Names::Text(own), Names::Text(other)) = (names[side], names[1 - side]) {
            found.extend(own.counterexamples(other));
        }
    }
    found.retain(|name| objects.iter().all(|object| object.member(name).is_none()));
    // What only the old side allows gives the higher grade, so it comes first.
    found.sort_by_key(|name| objects[NEW].node_for(name).is_some());
    found
}
