//! Rewrites the JSON of a message for another version, by the declared changes.
//!
//! Anything that no declared change mentions stays as it is. If the target version has no place for
//! it, that is found when the result is read.

use super::app::Change;
use super::migration::{Action, Direction, Group, Migration};
use super::paths::strip;
use crate::runtime::json::{Content, Node, sort};
use crate::runtime::{Error, Fault, FaultKind, Repair};
use std::mem;

/// The rule that a closed object gives for a member that it does not list.
const UNKNOWN_MEMBER: FaultKind = FaultKind::UnevaluatedProperties;

/// A message on its way to another version.
pub(in crate::messages) struct Rewritten<'a> {
    root: Node<'a>,
    /// The values that a change had no place for. They are gone from the result.
    pub refused: Vec<Repair>,
    /// Whether to leave out a whole object, such as a remark, if its id shows that it belongs to
    /// another message. Otherwise only the id is refused.
    is_lenient: bool,
}

impl<'a> Rewritten<'a> {
    /// Takes JSON whose syntax was checked.
    #[inline]
    pub(super) fn new(json: &'a str, is_lenient: bool) -> Self {
        Self { root: Node::new(String::new(), json), refused: Vec::new(), is_lenient }
    }

    #[inline]
    pub fn to_json(&self) -> String {
        self.root.to_json()
    }

    /// The pointer in the original for one in the result.
    #[inline]
    pub fn origin(&self, pointer: &str) -> String {
        let (node, rest) = self.root.nearest(pointer);
        format!("{}{rest}", node.origin)
    }

    /// Whether each fault is in something that was added, and that holds no value of the original.
    #[inline]
    pub fn is_only_about_additions(&self, error: &Error) -> bool {
        let is_in_addition =
            |fault: &Fault| originals(self.root.nearest(&fault.pointer).0).is_empty();
        error.unlisted_faults() == 0 && error.faults().iter().all(is_in_addition)
    }

    /// Translates a repair of the rewritten message into repairs that point into the original.
    #[inline]
    pub fn original_repairs(&self, repair: Repair) -> Vec<Repair> {
        let (node, rest) = self.root.nearest(&repair.pointer);
        if !rest.is_empty() {
            return vec![Repair { pointer: self.origin(&repair.pointer), span: None, ..repair }];
        }
        if repair.is_left_out() {
            for_each_original(node, &repair)
        } else {
            vec![of_original(node, &repair)]
        }
    }

    /// Goes up to the version of `step`, or down from it.
    #[inline]
    pub(super) fn apply(&mut self, step: Migration, direction: Direction) {
        for group in step.groups(direction) {
            match (group, direction) {
                (Group::Members(at, actions), _) => self.move_members(at, actions),
                (Group::Values(at, actions), _) => self.respell(at, &actions),
                (Group::Other(change), Direction::Up) => self.up(change),
                (Group::Other(change), Direction::Down) => self.down(change),
            }
            self.root.prune();
        }
    }

    #[inline]
    fn up(&mut self, change: Change) {
        match change {
            Change::BecameList(at) => self.root.each_at(at, &mut wrap_in_list),
            Change::BecameDigits(at, width) | Change::OnlyDigits(at, width) => {
                self.integers_to_digits(at, width);
            }
            Change::Repeated(at, name) => self.drop_repeats(at, name),
            Change::Listed(name, outside) => self.message_to_item(name, outside),
            _ => {}
        }
    }

    #[inline]
    fn down(&mut self, change: Change) {
        match change {
            Change::BecameList(at) => {
                self.root.each_at(at, &mut |list| keep_first_item(list, &mut self.refused));
            }
            Change::BecameDigits(at, width) => self.digits_to_integers(at, width),
            Change::Repeated(at, name) => self.add_repeats(at, name),
            Change::Listed(name, _) => self.item_to_message(name),
            _ => {}
        }
    }

    /// Takes every member out before it puts any back, so that names can change places.
    #[inline]
    fn move_members(&mut self, at: &str, mut actions: Vec<Action>) {
        // Inner members are taken first, and put last.
        sort(&mut actions, |a, b| b.from.map(str::len).cmp(&a.from.map(str::len)));
        self.root.each_at(at, &mut |scope| {
            let (mut taken, mut parents) = (Vec::new(), Vec::new());
            for action in &actions {
                let Some(from) = action.from else { continue };
                let Some((mut value, parent)) = scope.take(from) else { continue };
                let is_within = |other: &Action| {
                    other.from.and_then(|inner| strip(inner, from)).is_some_and(|it| !it.is_empty())
                };
                let has_moved_members = actions.iter().any(is_within);
                parents.extend((has_moved_members || action.to.is_some()).then_some(parent));
                match action.to {
                    Some(to) => taken.push((to, value)),
                    None => refuse_member(&mut value, has_moved_members, &mut self.refused),
                }
            }
            sort(&mut taken, |a, b| a.0.len().cmp(&b.0.len()));
            for (to, value) in taken {
                self.refused.extend(put_or_refuse(scope, to, value));
            }
            scope.drop_emptied(&parents);
            let required = actions.iter().filter(|action| action.from.is_none());
            let mut required: Vec<_> = required.filter_map(|action| action.to).collect();
            sort(&mut required, |a, b| a.len().cmp(&b.len()));
            for path in required {
                if scope.at(&path[..path.rfind('/').unwrap_or_default()]).is_some() {
                    scope.add_object(path, scope.original);
                }
            }
        });
    }

    #[inline]
    fn respell(&mut self, at: &str, actions: &[Action]) {
        self.root.each_at(at, &mut |value| {
            let Some(text) = value.text() else { return };
            match actions.iter().find(|action| action.from == Some(&text)).map(|it| it.to) {
                Some(Some(spelling)) => value.set_text(spelling),
                Some(None) => {
                    let fault = Fault::new(FaultKind::Enum, "the value has no counterpart");
                    self.refused.extend(refuse(value, fault));
                }
                None => {}
            }
        });
    }

    #[inline]
    fn integers_to_digits(&mut self, at: &str, width: usize) {
        self.root.each_at(at, &mut |value| match value.to_json().parse::<i128>() {
            Ok(code @ 0..) => value.set_text(&format!("{code:0width$}")),
            Ok(_) => {
                let fault = Fault::new(FaultKind::Minimum, "expected a code that is not negative");
                self.refused.extend(refuse(value, fault));
            }
            Err(_) => {}
        });
    }

    #[inline]
    fn digits_to_integers(&mut self, at: &str, width: usize) {
        self.root.each_at(at, &mut |value| {
            // The digits become an integer only if converting back would give the same digits.
            let code = value.text().and_then(|digits| {
                digits.parse::<u64>().ok().filter(|code| format!("{code:0width$}") == digits)
            });
            if let Some(code) = code {
                value.content = Content::Json(code.to_string().into());
            }
        });
    }

    #[inline]
    fn drop_repeats(&mut self, at: &str, name: &'static str) {
        let outer = self.root.member(name).map(|outer| outer.canonical_json());
        self.root.each_at(at, &mut |object| {
            let Some(repeat) = object.member(name) else { return };
            if Some(repeat.canonical_json()) == outer {
                repeat.content = Content::Gone;
                return;
            }
            let reason = format!("expected the `{name}` of the message around it");
            let cause = Fault::new(UNKNOWN_MEMBER, reason);
            // Without its own id, the rest of the object would be mistaken for this message's.
            let cause = cause.at(repeat.origin.clone());
            self.refused.extend(if self.is_lenient {
                leave_out(object, cause)
            } else {
                leave_out(repeat, cause)
            });
        });
    }

    #[inline]
    fn add_repeats(&mut self, at: &str, name: &'static str) {
        let Some(outer) = self.root.member(name) else { return };
        let (origin, json) = (outer.origin.clone(), outer.to_json());
        self.root.each_at(at, &mut |object| {
            if object.member(name).is_none()
                && let Some(members) = object.members()
            {
                let content = Content::Json(json.clone().into());
                members.push((name.into(), Node { origin: origin.clone(), original: "", content }));
            }
        });
    }

    #[inline]
    fn message_to_item(&mut self, name: &'static str, outside: &[&str]) {
        let (origin, original) = (self.root.origin.clone(), self.root.original);
        let Some(members) = self.root.members() else { return };
        let inside =
            members.extract_if(.., |(name, _)| !outside.contains(&name.as_ref())).collect();
        let mut item = Node { origin, original, content: Content::Object(inside) };
        wrap_in_list(&mut item);
        members.push((name.into(), item));
    }

    #[inline]
    fn item_to_message(&mut self, name: &str) {
        let Some(list) = self.root.member(name) else { return };
        keep_first_item(list, &mut self.refused);
        let inside = list.members().map(mem::take).unwrap_or_default();
        list.content = Content::Gone;
        if let Some(members) = self.root.members() {
            members.extend(inside);
        }
    }
}

#[inline]
fn wrap_in_list(value: &mut Node<'_>) {
    // `null` says that there is no value, in a list's place too.
    if value.original != "null" {
        let content = mem::replace(&mut value.content, Content::Gone);
        let item = Node { origin: value.origin.clone(), original: value.original, content };
        value.content = Content::List(vec![item]);
    }
}

/// Replaces a list by its first item. An empty list just goes.
#[inline]
fn keep_first_item(list: &mut Node<'_>, refused: &mut Vec<Repair>) {
    let Content::List(items) = list.open() else { return };
    let mut items = mem::take(items).into_iter();
    match items.next() {
        Some(first) => *list = first,
        None => list.content = Content::Gone,
    }
    let fault =
        || Fault::new(FaultKind::MaxItems, "the target version has room for only one item here");
    refused.extend(items.flat_map(|mut item| refuse(&mut item, fault())));
}

/// Refuses a member that the other version lacks. Of an object that others have moved out of, it
/// refuses just the members that are left.
#[inline]
fn refuse_member(value: &mut Node<'_>, has_moved_members: bool, refused: &mut Vec<Repair>) {
    let fault = || Fault::new(UNKNOWN_MEMBER, "the member has no counterpart");
    match value.members() {
        Some(rest) if has_moved_members => {
            refused.extend(rest.iter_mut().flat_map(|(_, member)| refuse(member, fault())))
        }
        _ => refused.extend(refuse(value, fault())),
    }
}

/// Puts `value` at `path`. If that is taken by another value, returns the repairs.
#[inline]
fn put_or_refuse<'a>(scope: &mut Node<'a>, path: &str, value: Node<'a>) -> Vec<Repair> {
    let Some(mut value) = scope.put(path, value) else { return Vec::new() };
    if scope.at(path).is_some_and(|other| other.canonical_json() == value.canonical_json()) {
        return Vec::new();
    }
    let name = path.rsplit('/').next().unwrap_or_default();
    let reason = format!("expected the same value as in `{name}`, which replaces it");
    refuse(&mut value, Fault::new(UNKNOWN_MEMBER, reason))
}

/// Leaves out a value for a fault of its own.
#[inline]
fn refuse(value: &mut Node<'_>, fault: Fault) -> Vec<Repair> {
    let mut repairs = leave_out(value, fault);
    repairs.iter_mut().for_each(|repair| repair.cause.pointer.clone_from(&repair.pointer));
    repairs
}

#[inline]
fn leave_out(value: &mut Node<'_>, cause: Fault) -> Vec<Repair> {
    let repairs = for_each_original(value, &Repair::left_out(String::new(), "", cause));
    value.content = Content::Gone;
    repairs
}

/// Returns a copy of `repair` for a value that is left out, and one for each value that was moved
/// into it and is lost with it.
#[inline]
fn for_each_original(value: &Node<'_>, repair: &Repair) -> Vec<Repair> {
    originals(value).into_iter().map(|node| of_original(node, repair)).collect()
}

/// The values of the original that make up `value`: itself, and those that were moved into it.
#[inline]
fn originals<'n, 'a>(value: &'n Node<'a>) -> Vec<&'n Node<'a>> {
    let mut nodes = Vec::from_iter(value.is_original().then_some(value));
    value.moved_in(value.is_original().then_some(&value.origin), &mut nodes);
    nodes
}

#[inline]
fn of_original(node: &Node<'_>, repair: &Repair) -> Repair {
    Repair {
        pointer: node.origin.clone(),
        value: node.original.into(),
        span: None,
        ..repair.clone()
    }
}
