//! Finds where in a message each declared change takes effect.

use super::declared::{ChangeEntry, fits};
use crate::json::{JsonType, child_pointer};
use crate::model::{Kind, Model, NodeId, Object};
use serde_json::json;

/// How one message differs in one version from the version before.
pub(crate) struct Step {
    pub since: String,
    /// Its name before the step.
    pub message: String,
    /// Inner places come first, so that each path is in the words of the older version.
    pub changes: Vec<Change>,
}

/// The runtime has the same changes, and says what each does.
#[derive(PartialEq)]
pub(crate) enum Change {
    Renamed { at: String, old: String, new: String, is_one_way: bool },
    Respelled { at: String, old: String, new: String },
    Digits { at: String, width: usize, was_only_integer: bool },
    Repeated { at: String, member: String },
    Listed { list: String, outside: Vec<String> },
    Message(String),
}

/// Walks two versions of a message side by side.
pub(super) struct Walk<'w> {
    model: &'w Model,
    /// The entries about this message and version, each with its index in the side file.
    entries: Vec<(usize, &'w ChangeEntry)>,
    old_root: NodeId,
    under_way: Vec<[NodeId; 2]>,
    pub changes: Vec<Change>,
    /// The indices of the entries that took effect.
    pub used: Vec<usize>,
    /// The nodes that stand for each other, old and new.
    pub counterparts: Vec<[NodeId; 2]>,
}

impl<'w> Walk<'w> {
    pub fn through(
        model: &'w Model,
        roots: [NodeId; 2],
        entries: Vec<(usize, &'w ChangeEntry)>,
    ) -> Self {
        let (under_way, changes, used, counterparts) = Default::default();
        let mut walk =
            Self { model, entries, old_root: roots[0], under_way, changes, used, counterparts };
        if walk.through_list(roots).is_none() {
            walk.nodes(roots, "");
        }
        walk
    }

    fn object(&self, id: NodeId) -> Option<&'w Object> {
        match &self.model[id].kind {
            Kind::Object(object) => Some(object),
            _ => None,
        }
    }

    fn note(&mut self, index: usize, change: Change) {
        self.used.push(index);
        if !self.changes.contains(&change) {
            self.changes.push(change);
        }
    }

    /// Takes the way through the list that the old message has become an item of, if it has.
    fn through_list(&mut self, [old, new]: [NodeId; 2]) -> Option<()> {
        let (index, list) = self
            .entries
            .iter()
            .find_map(|(index, entry)| Some((*index, entry.listed_as.clone()?)))?;
        let (before, after) = (self.object(old)?, self.object(new)?);
        let Kind::List(items) = &self.model[after.member(&list)?.node].kind else { return None };
        self.nodes([old, items.items], "");
        let names = before.members.iter().map(|member| member.name.clone());
        let outside = names.filter(|name| after.member(name).is_some()).collect();
        self.note(index, Change::Listed { list, outside });
        Some(())
    }

    fn nodes(&mut self, pair: [NodeId; 2], path: &str) {
        let is_known = self.entries.is_empty() && self.counterparts.contains(&pair);
        if pair[0] == pair[1] || is_known || self.under_way.contains(&pair) {
            return;
        }
        self.under_way.push(pair);
        self.counterparts.push(pair);
        let model = self.model;
        match pair.map(|id| &model[id].kind) {
            [Kind::Object(old), Kind::Object(new)] => self.objects([old, new], path),
            [Kind::List(old), Kind::List(new)] => {
                self.nodes([old.items, new.items], &format!("{path}/*"));
            }
            _ => self.alike_cases(pair).into_iter().for_each(|cases| self.nodes(cases, path)),
        }
        self.under_way.pop();
    }

    /// The alternatives of the two that have the same type and tag, where no third one has.
    fn alike_cases(&self, [old, new]: [NodeId; 2]) -> Vec<[NodeId; 2]> {
        let (model, tag) = (self.model, self.model.tag_name(new));
        let mark =
            |id: NodeId| (model[id].kind.json_type(), tag.and_then(|tag| model.tag(id, tag)));
        let alike = |case: NodeId| {
            let mut found = model.cases(new).into_iter().filter(|&other| mark(other) == mark(case));
            Some([case, found.next().filter(|_| found.next().is_none())?])
        };
        model.cases(old).into_iter().filter_map(alike).collect()
    }

    fn objects(&mut self, [old, new]: [&'w Object; 2], path: &str) {
        if let (Some(before), Some(after), []) = (old.others, new.others, &old.members[..]) {
            self.nodes([before, after], &format!("{path}/*"));
        }
        for member in &old.members {
            let at = child_pointer(path, &member.name);
            let is_about_it = |(_, entry): &(usize, &ChangeEntry)| {
                entry.member.as_ref().is_some_and(|named| fits(named, &at))
            };
            let entries: Vec<_> = self.entries.iter().copied().filter(is_about_it).collect();
            let is_gone = new.member(&member.name).is_none();
            let renaming = entries.iter().find_map(|(index, entry)| {
                let name =
                    entry.renamed_to.as_ref().filter(|_| is_gone && entry.value.is_none())?;
                Some((*index, new.member(name)?))
            });
            if let Some(successor) = new.member(&member.name).or(renaming.map(|(_, new)| new)) {
                self.nodes([member.node, successor.node], &at);
                for &(index, entry) in &entries {
                    let change = self.change_of_value(entry, [member.node, successor.node], &at);
                    change.into_iter().for_each(|change| self.note(index, change));
                }
            }
            let (at, name) = (path.to_owned(), member.name.clone());
            let is_in_root =
                self.object(self.old_root).is_some_and(|root| root.member(&name).is_some());
            if let Some((index, successor)) = renaming {
                let (new, is_one_way) =
                    (successor.name.clone(), old.member(&successor.name).is_some());
                self.note(index, Change::Renamed { at, old: name, new, is_one_way });
            } else if let Some((index, _)) =
                entries.iter().find(|(_, entry)| entry.repeated_message)
                && is_gone
                && is_in_root
                && !path.is_empty()
            {
                self.note(*index, Change::Repeated { at, member: name });
            }
        }
    }

    /// What `entry` does to a value, or to each item if that is a list.
    fn change_of_value(&self, entry: &ChangeEntry, pair: [NodeId; 2], at: &str) -> Option<Change> {
        let model = self.model;
        if let [Kind::List(old), Kind::List(new)] = pair.map(|id| &model[id].kind)
            && at.matches('*').count() < 8
        {
            return self.change_of_value(entry, [old.items, new.items], &format!("{at}/*"));
        }
        let ([old, new], at) = (pair, at.to_owned());
        let takes =
            |id, of| model.cases(id).iter().any(|&case| model[case].kind.json_type() == Some(of));
        if let Some(width) = entry.digits {
            let applies = takes(old, JsonType::Integer) && takes(new, JsonType::String);
            let was_only_integer = !takes(old, JsonType::String);
            return applies.then_some(Change::Digits { at, width, was_only_integer });
        }
        let (before, after) = (entry.value.clone()?, entry.renamed_to.clone()?);
        let applies = model.accepts(old, &json!(before))
            && !model.accepts(new, &json!(before))
            && model.accepts(new, &json!(after));
        applies.then_some(Change::Respelled { at, old: before, new: after })
    }
}
