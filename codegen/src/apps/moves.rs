//! Builds the rows of the version conversion table for renamed, moved and removed members.

use super::file::ChangeEntry;
use super::succession::ConversionRow;
use super::walk::{Link, Scope, Walk, is_within};
use crate::json::child_pointer;

impl<'w, 'm: 'w> Walk<'w, 'm> {
    /// Adds the rows for the members of a scope. The runtime applies them all at once.
    pub(super) fn add_member_changes(&mut self, scope: &Scope<'w>) {
        let at = || scope.old.clone();
        let old = |path: &str| path[scope.old.len()..].to_owned();
        let new = |path: &str| path[scope.new.len()..].to_owned();
        let mut moved = Vec::new();
        for link @ Link { old_member, target, entry, .. } in &scope.links {
            let Some((index, entry)) = *entry else { continue };
            self.mark_used(index);
            if entry.renamed_to.as_ref() == Some(&old_member.member.name) {
                continue;
            }
            let is_one_way = self.is_merged(link, index, scope);
            let (old, new) = (old(&old_member.path), new(&target.path));
            self.change(ConversionRow::Moved { at: at(), old, new, is_one_way });
            moved.extend(entry.moved_to.as_ref().map(|_| link));
        }
        for path in &scope.removed {
            self.change(ConversionRow::Removed { at: at(), old: old(path) });
        }
        self.add_object_changes(scope, &moved);
    }

    /// An object that members enter or leave may have to be made, taken apart, or kept empty. And a
    /// new member must not be mistaken for an old one of its name.
    fn add_object_changes(&mut self, scope: &Scope<'w>, moved: &[&Link<'w>]) {
        let at = || scope.old.clone();
        let old = |path: &str| path[scope.old.len()..].to_owned();
        let new = |path: &str| path[scope.new.len()..].to_owned();
        let is_linked = |path: &str| scope.links.iter().any(|link| link.target.path == path);
        let is_entered = |path: &str| moved.iter().any(|link| is_within(&link.target.path, path));
        let is_left = |path: &str| moved.iter().any(|link| is_within(&link.old_member.path, path));
        let is_touched = |old: Option<&str>, new: Option<&str>| {
            let is_it = |link: &&Link<'_>| {
                Some(&*link.old_member.path) == old || Some(&*link.target.path) == new
            };
            let link = scope.links.iter().find(is_it);
            old.or(link.map(|link| &*link.old_member.path)).is_some_and(is_left)
                || new.or(link.map(|link| &*link.target.path)).is_some_and(is_entered)
        };
        let mut parents = Vec::new();
        for (object, path, target) in &scope.objects {
            for member in object.members.iter().filter(|member| member.is_required) {
                let path = child_pointer(path, &member.name);
                if self.object(member.node).is_some() && is_touched(Some(&path), None) {
                    self.change(ConversionRow::RequiredBefore { at: at(), old: old(&path) });
                }
            }
            let names = object.members.iter().map(|member| member.name.clone());
            let given_up = names.filter(|name| self.member(target, name).is_none()).collect();
            self.keep_former_names([path, &target.path], given_up);
            parents.push((Some((*object, path)), target.clone()));
        }
        while let Some((before, parent)) = parents.pop() {
            let object = parent.node().and_then(|id| self.object(id));
            for member in object.iter().flat_map(|object| &object.members) {
                let target = self.child(&parent, &member.name);
                let path = &target.path;
                let is_object = self.object(member.node).is_some();
                if member.is_required && is_object && is_touched(None, Some(path)) {
                    self.change(ConversionRow::RequiredAfter { at: at(), new: new(path) });
                }
                let is_reused = before.is_some_and(|(old, at)| {
                    old.member(&member.name).is_some() || self.is_former_name(at, &member.name)
                });
                if !is_linked(path) && (is_reused || is_entered(path)) {
                    self.change(ConversionRow::Added { at: at(), new: new(path) });
                    parents.extend(is_entered(path).then_some((None, target.clone())));
                }
            }
        }
    }

    /// Whether another member has the same destination, so that there is no way back.
    fn is_merged(&mut self, link: &Link<'w>, index: usize, scope: &Scope<'w>) -> bool {
        let (from, to) = (&link.old_member.path, &link.target.path);
        if scope
            .links
            .iter()
            .any(|other| other.old_member.path == *from && other.target.path != *to)
        {
            let reason =
                format!("the alternatives of the object that holds {from} differ in where it goes");
            self.results.conflicts.push((index, reason));
        }
        let is_rival =
            |other: &&Link<'_>| other.target.path == *to && other.old_member.path != *from;
        let Some(rival) = scope.links.iter().find(is_rival) else { return false };
        let name = &rival.old_member.member.name;
        match rival.entry {
            Some((_, entry)) if entry.renamed_to.as_ref() == Some(name) => {}
            Some((other, _)) => {
                let reason =
                    format!("/changes/{other} sends {} to {to} too", rival.old_member.path);
                self.results.conflicts.extend((other <= index).then_some((index, reason)));
                return other > index;
            }
            None if self.has_editions || rival.guess.is_some() => {}
            None => {
                let entry = ChangeEntry { removed: true, ..self.entry_about(&rival.old_member) };
                let problem = format!(
                    "the member `{name}` is replaced by `{}` in {}",
                    link.old_member.member.name, entry.since
                );
                self.gap(problem, &rival.old_member.path, Vec::new(), entry);
            }
        }
        true
    }
}
