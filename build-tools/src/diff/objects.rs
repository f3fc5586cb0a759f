//! Compares two objects: their members, what is required, and whether they are open.

use super::Grade;
use super::compare::{Change, Comparer, NEW, OLD, Side, count_changes, grade_if_only};
use super::words::{self, limit};
use serde_json::{Value, json};
use ucri2_codegen::internal::{Kind, Member, NodeId, Object, Place, child_pointer};

type Objects<'o> = [&'o Object; 2];

/// Where a member is defined: in a base, if it is inherited.
fn member_place(object: &Place, member: &Member) -> Place {
    let owner = member.declared_in.last().unwrap_or(object);
    Place {
        file: owner.file.clone(),
        pointer: child_pointer(&format!("{}/properties", owner.pointer), &member.name),
    }
}

impl Comparer<'_> {
    pub(super) fn objects(&mut self, ids: [NodeId; 2], objects: Objects<'_>) -> Vec<Change> {
        let mut changes = Vec::new();
        for member in &objects[OLD].members {
            match objects[NEW].member(&member.name) {
                Some(new) => changes.extend(self.kept_member(ids, objects, [member, new])),
                None => changes.push(self.lone_member(ids, objects, OLD, member)),
            }
        }
        for member in
            objects[NEW].members.iter().filter(|member| objects[OLD].member(&member.name).is_none())
        {
            changes.push(self.lone_member(ids, objects, NEW, member));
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
            if if is_min { required < counts[1 - side].min } else { count <= most } {
                let witness = self.samplers[side]
                    .object(objects[side], &[], &[], count)
                    .map(|object| (side, object));
                let (rule, description) =
                    limit(counts, is_min, ["minProperties", "maxProperties"], "members");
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
            let witness = self.without_member(objects, side, name);
            changes.push(Change {
                pointer: child_pointer("", name),
                ..Change::new(&place, "required", Grade::Major, description.to_owned(), witness)
            });
        }
        for change in self.nodes(nodes) {
            changes.push(
                change.within(name, |side, value| self.with_member(objects, side, name, value)),
            );
        }
        changes
    }

    /// A member that only `side` lists.
    fn lone_member(
        &mut self,
        ids: [NodeId; 2],
        objects: Objects<'_>,
        side: Side,
        member: &Member,
    ) -> Change {
        let (model, other, name) = (self.models[side], 1 - side, member.name.as_str());
        let what = words::kind(model, member.node);
        let namesake = words::namesake(self.models, objects, side, member);
        let witness = match objects[other].others {
            _ if member.is_required => self.without_member(objects, other, name),
            None => self.samplers[side]
                .one(member.node)
                .and_then(|value| self.with_member(objects, side, name, value))
                .map(|object| (side, object)),
            Some(others) => {
                let nodes = if side == OLD { [member.node, others] } else { [others, member.node] };
                let inner = self.nodes(nodes).into_iter().find_map(|change| change.witness);
                inner.and_then(|(side, value)| {
                    Some((side, self.with_member(objects, side, name, value)?))
                })
            }
        };
        let takes_anything = objects[other]
            .others
            .is_some_and(|others| self.models[other][others].kind == Kind::Any);
        let (grade, mut description) = match (side, member.is_required) {
            (NEW, true) => (Grade::Major, format!("new required member: {what}")),
            (NEW, false) if !takes_anything && matches!(witness, Some((OLD, _))) => (
                Grade::Major,
                format!("is now defined, and no longer takes what other members do: {what}"),
            ),
            (NEW, false) => (Grade::Minor, format!("new optional member: {what}")),
            (_, true) => (Grade::Major, "the required member is gone".to_owned()),
            (_, false) if takes_anything => {
                (Grade::Minor, "is no longer defined, and now passes unchecked".to_owned())
            }
            (_, false) => (Grade::Major, "the optional member is gone, and now refused".to_owned()),
        };
        description.extend(namesake.map(|name| {
            format!(
                "; probably {} `{name}`",
                if side == OLD { "renamed to" } else { "in place of" }
            )
        }));
        let rule = if member.is_required { "required" } else { "properties" };
        let renaming = namesake.map(|other| {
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

    fn other_members(&mut self, ids: [NodeId; 2], objects: Objects<'_>) -> Vec<Change> {
        let mut name = "other".to_owned();
        while objects.iter().any(|object| object.member(&name).is_some()) {
            name.push('_');
        }
        let (side, others, description) = match objects.map(|object| object.others) {
            [None, None] => return Vec::new(),
            [Some(others), None] => (OLD, others, "unknown members are now refused"),
            [None, Some(others)] => (NEW, others, "unknown members are now allowed"),
            [Some(old), Some(new)] => {
                let inner = self.nodes([old, new]).into_iter();
                return inner
                    .map(|change| {
                        change.within(&name, |side, value| {
                            self.with_member(objects, side, &name, value)
                        })
                    })
                    .collect();
            }
        };
        let value = self.samplers[side].one(others).unwrap_or(json!(0));
        let witness = self.with_member(objects, side, &name, value).map(|object| (side, object));
        vec![Change::new(
            self.place(ids),
            "unevaluatedProperties",
            grade_if_only(side),
            description.to_owned(),
            witness,
        )]
    }

    /// Tries each combination of the members that the rules speak of.
    fn presence_rules(&mut self, ids: [NodeId; 2], objects: Objects<'_>) -> Option<Change> {
        if objects[OLD].rules == objects[NEW].rules {
            return None;
        }
        let mut names = objects.map(Object::names_in_rules).concat();
        names.sort_unstable();
        names.dedup();
        let (combinations, is_complete) = Object::combinations(&names);
        let only_holds = |side: Side, present: &[&str]| {
            present.iter().all(|name| objects[side].node_for(name).is_some())
                && objects[side].rules_hold_with(present)
                && !objects[1 - side].rules_hold_with(present)
        };
        let telling = [OLD, NEW].into_iter().find_map(|side| {
            Some((side, combinations.iter().find(|present| only_holds(side, present))?))
        });
        if telling.is_none() && is_complete {
            return None;
        }
        let witness = telling.and_then(|(side, present)| {
            let given = present
                .iter()
                .map(|&name| Some((name, self.samplers[side].one(objects[side].node_for(name)?)?)));
            let given: Vec<_> = given.collect::<Option<_>>()?;
            let absent: Vec<_> =
                names.iter().copied().filter(|name| !present.contains(name)).collect();
            Some((side, self.samplers[side].object(objects[side], &given, &absent, 0)?))
        });
        // One more way to meet a rule, through a new optional member, asks nothing new of anyone.
        let is_addition = telling.is_some_and(|(side, _)| side == NEW)
            && combinations
                .iter()
                .filter(|present| only_holds(NEW, present))
                .all(|present| present.iter().any(|name| objects[OLD].member(name).is_none()));
        let lone_rule = |side: Side| {
            objects[side].rules.iter().find(|rule| !objects[1 - side].rules.contains(rule))
        };
        let rule = lone_rule(NEW).or(lone_rule(OLD)).map_or("required", |rule| rule.keyword());
        let [was, now] = objects.map(words::rules);
        let grade = if is_addition { Grade::Minor } else { Grade::Major };
        Some(Change::new(
            self.place(ids),
            rule,
            grade,
            format!("needed {was}, now needs {now}"),
            witness,
        ))
    }
}
