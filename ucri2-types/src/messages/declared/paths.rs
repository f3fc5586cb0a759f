//! Finds, takes and puts values in a JSON tree by the paths of an app's table.

use crate::runtime::json::{Content, Node, segments};

/// Says whether a member, given by its name and its value, matches a segment of a path.
type NameMatcher<'f> = &'f dyn Fn(&str, &Node<'_>, &str) -> bool;

/// Returns the rest of `path` after the prefix `outer`, if `path` is `outer` or lies within it.
#[inline]
pub(super) fn strip<'p>(path: &'p str, outer: &str) -> Option<&'p str> {
    path.strip_prefix(outer).filter(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// The path of the object that holds a member, and the member's name.
#[inline]
fn split(path: &str) -> Option<(&str, String)> {
    let (parent, name) = path.split_at(path.rfind('/')?);
    Some((parent, segments(name).next()?))
}

impl<'a> Node<'a> {
    /// Calls `visit` with each value at `path`.
    #[inline]
    pub(super) fn each_at(&mut self, path: &str, visit: &mut dyn FnMut(&mut Self)) {
        self.each_matching(path, &|name, _, segment| name == segment, visit);
    }

    /// The same, where `matches` says which members a segment of the path names.
    #[inline]
    pub(super) fn each_matching(
        &mut self,
        path: &str,
        matches: NameMatcher<'_>,
        visit: &mut dyn FnMut(&mut Self),
    ) {
        self.descend(&segments(path).collect::<Vec<_>>(), matches, visit);
    }

    #[inline]
    fn descend(
        &mut self,
        path: &[String],
        matches: NameMatcher<'_>,
        visit: &mut dyn FnMut(&mut Self),
    ) {
        let Some((first, rest)) = path.split_first() else { return visit(self) };
        match self.open() {
            Content::List(items) if first == "*" => {
                items.iter_mut().for_each(|item| item.descend(rest, matches, visit));
            }
            Content::Object(members) => {
                let named = members
                    .iter_mut()
                    .filter(|(name, member)| first == "*" || matches(name, member, first));
                named.for_each(|(_, member)| member.descend(rest, matches, visit));
            }
            _ => {}
        }
    }

    /// The value at a path without `*`.
    #[inline]
    pub(super) fn at(&mut self, path: &str) -> Option<&mut Self> {
        segments(path).try_fold(self, |node, name| node.member(&name))
    }

    /// Removes the member at `path`. Returns it, and the origin of the object that held it.
    #[inline]
    pub(super) fn take(&mut self, path: &str) -> Option<(Self, String)> {
        let (parent, name) = split(path)?;
        let parent = self.at(parent)?;
        let members = parent.members()?;
        let index = members.iter().position(|(key, _)| *key == name)?;
        Some((members.remove(index).1, parent.origin.clone()))
    }

    /// Adds a member at `path`, and the objects that lead to it. Gives the value back if its place
    /// is taken.
    #[inline]
    pub(super) fn put(&mut self, path: &str, value: Self) -> Option<Self> {
        let Some((outer, name)) = split(path) else { return Some(value) };
        if self.at(outer).is_none() {
            self.add_object(outer, value.original);
        }
        match self.at(outer).and_then(Self::members) {
            Some(members) if members.iter().all(|(key, _)| *key != name) => {
                // In the order of the original, so that faults come in that order too.
                let start = value.original.as_ptr();
                let later = members.iter().position(|(_, other)| other.original.as_ptr() > start);
                members.insert(later.unwrap_or(members.len()), (name.into(), value));
                None
            }
            _ => Some(value),
        }
    }

    /// Adds an empty object that the original message lacks. Among its siblings it gets the
    /// position of the text `beside`. Faults in it are reported at the nearest object around it.
    #[inline]
    pub(super) fn add_object(&mut self, path: &str, beside: &'a str) {
        let origin = self.nearest(path).0.origin.clone();
        self.put(path, Self { origin, original: &beside[..0], ..Self::object(Vec::new()) });
    }

    /// Whether it stood in the original.
    #[inline]
    pub(super) fn is_original(&self) -> bool {
        !self.original.is_empty()
    }

    /// Removes the objects that were emptied by moving members out of them, which `origins` lists,
    /// and any object that this leaves empty in turn. Returns whether this value should be removed
    /// too.
    #[inline]
    pub(super) fn drop_emptied(&mut self, origins: &[String]) -> bool {
        let is_listed = self.is_original() && origins.contains(&self.origin);
        let Content::Object(members) = &mut self.content else { return false };
        let had_members = !members.is_empty();
        members.retain_mut(|(_, member)| !member.drop_emptied(origins));
        members.is_empty() && (had_members || is_listed)
    }

    /// Removes each value that is marked as `Gone`, and each list that this leaves empty. Returns
    /// whether this value stays.
    #[inline]
    pub(super) fn prune(&mut self) -> bool {
        match &mut self.content {
            Content::List(items) if !items.is_empty() => {
                items.retain_mut(Self::prune);
                !items.is_empty()
            }
            Content::Object(members) => {
                members.retain_mut(|(_, member)| member.prune());
                true
            }
            content => !matches!(content, Content::Gone),
        }
    }

    /// The members or items, if it was opened.
    #[inline]
    fn children(&self) -> Box<dyn Iterator<Item = &Self> + '_> {
        match &self.content {
            Content::List(items) => Box::new(items.iter()),
            Content::Object(members) => Box::new(members.iter().map(|(_, member)| member)),
            _ => Box::new(std::iter::empty()),
        }
    }

    /// Collects the nested values that were moved here: those whose pointer in the original does
    /// not lie within `outer`.
    #[inline]
    pub(super) fn moved_in<'n>(&'n self, outer: Option<&str>, found: &mut Vec<&'n Self>) {
        for child in self.children() {
            let was_within = outer.is_some_and(|outer| strip(&child.origin, outer).is_some());
            let is_moved = child.is_original() && !was_within;
            found.extend(is_moved.then_some(child));
            child.moved_in(if is_moved { Some(&child.origin) } else { outer }, found);
        }
    }

    /// The innermost opened value on the way to `pointer`, and the rest of the pointer.
    #[inline]
    pub(super) fn nearest<'p>(&self, pointer: &'p str) -> (&Self, &'p str) {
        let Some(segment) = segments(pointer).next() else { return (self, pointer) };
        let inner = match &self.content {
            Content::List(items) => segment.parse().ok().and_then(|at: usize| items.get(at)),
            Content::Object(members) => {
                members.iter().find(|(name, _)| *name == segment).map(|(_, member)| member)
            }
            _ => None,
        };
        let rest = pointer[1..].find('/').map_or("", |end| &pointer[1 + end..]);
        inner.map_or((self, pointer), |inner| inner.nearest(rest))
    }
}
