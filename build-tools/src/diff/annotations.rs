//! Compares what two versions of a message say beyond their rules: descriptions, `deprecated`,
//! `default` and the like. No validator checks these, but a reversed description changes a meaning.

use super::change::{Change, NEW, OLD};
use super::grade::Grade;
use super::names::{member_place, subject};
use crate::upstream::{Fingerprints, fingerprint};
use serde_json::{Value, json};
use std::collections::HashMap;
use ucri2_codegen::internal::{
    Annotations, DefinitionSite, Kind, Member, Model, NodeId, Object, Succession, child_pointer,
    same_value, unescape_step,
};

/// The rule of a change to the description that a schema file has.
pub(super) const DESCRIPTION: &str = "description";
/// The rule of a change to the publisher's description, of which we keep only a fingerprint.
const OFFICIAL_DESCRIPTION: &str = "officialDescription";

const KEYWORDS: [&str; 7] = [
    DESCRIPTION,
    "deprecated",
    "default",
    "readOnly",
    "writeOnly",
    "contentEncoding",
    "contentMediaType",
];

/// How often the same two types are compared in one message. Types that share their parts can have
/// exponentially many paths.
const MAX_VISITS: usize = 32;

/// One version of a message.
#[derive(Clone, Copy)]
pub(crate) struct Described<'m> {
    pub model: &'m Model,
    pub root: NodeId,
    /// The fingerprints of the publisher's descriptions, if `upstream.json` has this message.
    pub official: Option<&'m Fingerprints>,
}

/// Returns a change of the grade "same" for each annotation that differs in a part which both
/// versions have. Its pointer is a path in the new message, in which `*` stands for every item.
pub(crate) fn annotation_changes(
    old: Described<'_>,
    new: Described<'_>,
    succession: Option<&Succession<'_>>,
) -> Vec<Change> {
    let (in_progress, visits, changes) = Default::default();
    let mut walk = Walk { sides: [old, new], succession, in_progress, visits, changes };
    walk.value([old.root, new.root], None, ["", ""]);
    walk.official_descriptions_of_alternatives();
    walk.changes
}

fn values_of(both: &[Annotations; 2], keyword: &str) -> [Option<Value>; 2] {
    both.each_ref().map(|annotations| annotations.by_keyword.get(keyword).cloned())
}

struct Walk<'m> {
    sides: [Described<'m>; 2],
    succession: Option<&'m Succession<'m>>,
    in_progress: Vec<[NodeId; 2]>,
    visits: HashMap<[NodeId; 2], usize>,
    changes: Vec<Change>,
}

impl<'m> Walk<'m> {
    /// Compares the message, a member or an item. `member` is its definition on both sides, and the
    /// place of the new one.
    fn value(
        &mut self,
        ids: [NodeId; 2],
        member: Option<([&Member; 2], DefinitionSite)>,
        paths: [&str; 2],
    ) {
        let nodes = [OLD, NEW].map(|side| &self.sides[side].model[ids[side]]);
        let of_type = nodes.map(|node| node.annotations());
        let of_member = member.as_ref().map(|(members, _)| members.map(Member::annotations));
        let type_place = &nodes[NEW].place;
        let place = member.as_ref().map_or(type_place, |(_, place)| place);

        let official =
            [OLD, NEW].map(|side| self.sides[side].official.map(|it| it.get(paths[side])));
        if let [Some(was), Some(now)] = official
            && was != now
        {
            self.add_official_description(place, paths[NEW]);
        }
        for keyword in KEYWORDS {
            let own = values_of(of_member.as_ref().unwrap_or(&of_type), keyword);
            let of_type = values_of(&of_type, keyword);
            // One side may be the publisher's tree, and the other ours, which is in other words.
            let is_official = |side: usize| {
                let text = fingerprint(&json!({DESCRIPTION: own[side]}));
                official[1 - side].is_some_and(|recorded| recorded == text.as_ref())
            };
            if keyword == DESCRIPTION && (is_official(OLD) || is_official(NEW)) {
                continue;
            }
            // What a member takes from its type is told once, for the type.
            let is_same_type = subject(&nodes[OLD].place) == subject(type_place);
            if own != of_type {
                self.compare(keyword, own, place, paths[NEW]);
                if !is_same_type {
                    continue;
                }
            }
            self.compare(keyword, of_type, type_place, paths[NEW]);
        }
        self.value_descriptions(&of_type, type_place, paths[NEW]);
        self.parts(ids, paths);
    }

    fn parts(&mut self, ids: [NodeId; 2], paths: [&str; 2]) {
        let visits = *self.visits.entry(ids).and_modify(|count| *count += 1).or_default();
        if visits > MAX_VISITS || self.in_progress.contains(&ids) {
            return;
        }
        self.in_progress.push(ids);
        let [old, new] = self.sides.map(|side| side.model);
        match [&old[ids[OLD]].kind, &new[ids[NEW]].kind] {
            [Kind::Object(before), Kind::Object(after)] => {
                self.members(ids, before, paths);
                let matching = before.matching.as_ref().zip(after.matching.as_ref());
                let matching = matching.map(|(before, after)| (before.node, after.node));
                for (before, after) in matching.into_iter().chain(before.others.zip(after.others)) {
                    self.unnamed_part([before, after], "(unlisted)", paths);
                }
            }
            [Kind::List(before), Kind::List(after)] => {
                for (index, (&before, &after)) in
                    before.prefix.iter().zip(&after.prefix).enumerate()
                {
                    self.unnamed_part([before, after], &index.to_string(), paths);
                }
                self.unnamed_part([before.items, after.items], "*", paths);
            }
            _ => {
                for cases in old.match_cases(ids[OLD], new, ids[NEW]) {
                    // The types of a `type` list share the annotations of the whole.
                    let (case, whole) = (&new[cases[NEW]], &new[ids[NEW]]);
                    if case.source != whole.source && cases[OLD] != ids[OLD] {
                        let both = [old[cases[OLD]].annotations(), case.annotations()];
                        for keyword in KEYWORDS {
                            self.compare(
                                keyword,
                                values_of(&both, keyword),
                                &case.place,
                                paths[NEW],
                            );
                        }
                    }
                    self.parts(cases, paths);
                }
            }
        }
        self.in_progress.pop();
    }

    fn unnamed_part(&mut self, ids: [NodeId; 2], step: &str, paths: [&str; 2]) {
        let [old, new] = paths.map(|path| child_pointer(path, step));
        self.value(ids, None, [&old, &new]);
    }

    fn members(&mut self, ids: [NodeId; 2], old: &Object, paths: [&str; 2]) {
        let model = self.sides[NEW].model;
        for before in &old.members {
            let (parent, name) = self.successor(ids, &before.name);
            let Kind::Object(object) = &model[parent].kind else { continue };
            let Some(after) = object.member(&name) else { continue };
            let old_path = child_pointer(paths[OLD], &before.name);
            let new_path = match self.succession {
                Some(succession) => succession.new_path(&old_path),
                None => Some(child_pointer(paths[NEW], &name)),
            };
            let Some(new_path) = new_path else { continue };
            let member = ([before, after], member_place(&model[parent].place, after));
            self.value([before.node, after.node], Some(member), [&old_path, &new_path]);
        }
    }

    /// The new object and name of an old member: as `apps.json` declares them, or else the same.
    fn successor(&self, ids: [NodeId; 2], name: &str) -> (NodeId, String) {
        let declared = (self.succession.iter().flat_map(|succession| &succession.members))
            .filter(|pair| pair.is_declared && pair.old.0 == ids[OLD] && pair.old.1 == name)
            .min_by_key(|pair| pair.new.0 != ids[NEW]);
        declared.map_or_else(|| (ids[NEW], name.to_owned()), |pair| pair.new.clone())
    }

    fn value_descriptions(
        &mut self,
        [old, new]: &[Annotations; 2],
        place: &DefinitionSite,
        path: &str,
    ) {
        for (value, now) in &new.value_descriptions {
            let before = old.value_descriptions.iter().find(|(it, _)| same_value(it, value));
            if let Some((_, was)) = before.filter(|(_, was)| was != now) {
                let description = format!("the description of `{value}` was {was:?}, now {now:?}");
                self.add(DESCRIPTION, description, place, path);
            }
        }
    }

    /// The recorded paths that lead through an alternative have steps such as `(oneOf 1)`, which
    /// the model does not know. These are compared by their spelling.
    fn official_descriptions_of_alternatives(&mut self) {
        let [Some(old), Some(new)] = self.sides.map(|side| side.official) else { return };
        let Described { model, root, .. } = self.sides[NEW];
        for (path, now) in new.iter().filter(|(path, _)| path.contains("/(")) {
            if old.get(path).is_some_and(|was| was != now) {
                let steps = path.split('/').skip(1).filter(|step| !step.starts_with('('));
                let place = steps.fold(model[root].place.clone(), |place, step| match step {
                    "*" => place.join("items"),
                    name => place.join("properties").join(&unescape_step(name)),
                });
                self.add_official_description(&place, path);
            }
        }
    }

    fn add_official_description(&mut self, place: &DefinitionSite, path: &str) {
        let description = "the official description has changed".to_owned();
        self.add(OFFICIAL_DESCRIPTION, description, place, path);
    }

    fn compare(
        &mut self,
        keyword: &'static str,
        values: [Option<Value>; 2],
        at: &DefinitionSite,
        path: &str,
    ) {
        let is_flag = matches!(keyword, "deprecated" | "readOnly" | "writeOnly");
        let shown = |value: &Value| match value {
            Value::String(text) if keyword == DESCRIPTION => format!("\"{text}\""),
            _ => format!("`{value}`"),
        };
        let description = match &values {
            [None, None] => return,
            [Some(was), Some(now)] if same_value(was, now) => return,
            [None, Some(_)] if is_flag => format!("is now {keyword}"),
            [Some(_), None] if is_flag => format!("is no longer {keyword}"),
            [None, Some(now)] => format!("now has the {keyword} {}", shown(now)),
            [Some(was), None] => format!("no longer has the {keyword} {}", shown(was)),
            [Some(was), Some(now)] => {
                format!("the {keyword} was {}, now {}", shown(was), shown(now))
            }
        };
        self.add(keyword, description, at, path);
    }

    fn add(&mut self, rule: &'static str, description: String, place: &DefinitionSite, path: &str) {
        let change = Change::new(place, rule, Grade::Same, description, None);
        self.changes.push(Change { pointer: path.to_owned(), ..change });
    }
}
