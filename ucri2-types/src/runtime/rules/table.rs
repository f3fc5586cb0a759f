//! The tables in which generated code describes its types.

use super::limits::{Limits, limit_setters};
use super::object::Rule;

/// The members of a struct, in the order of its fields.
pub struct Table<'t> {
    pub(crate) type_name: &'static str,
    pub(crate) members: &'t [Member],
    pub(crate) rules: &'t [Rule],
    pub(crate) required_count: usize,
    /// Whether the last field takes the members that are not listed.
    pub(crate) is_open: bool,
    /// For each [`slot`], the index of a member whose name falls into it.
    guesses: [u8; SLOTS],
}

const SLOTS: usize = 64;

const fn slot(name: &str) -> usize {
    match name.as_bytes() {
        [first, .., last] => (name.len() * 11 + *first as usize * 5 + *last as usize) % SLOTS,
        _ => 0,
    }
}

impl<'t> Table<'t> {
    /// Runs when the generated code is compiled.
    pub const fn new(type_name: &'static str, members: &'t [Member], rules: &'t [Rule]) -> Self {
        let (mut guesses, mut required_count, mut index) = ([u8::MAX; SLOTS], 0, 0);
        while index < members.len() {
            required_count += matches!(members[index].role, Role::Required) as usize;
            if index < u8::MAX as usize {
                guesses[slot(members[index].name)] = index as u8;
            }
            index += 1;
        }
        let is_open = matches!(members.last(), Some(Member { role: Role::Others, .. }));
        Self { type_name, members, rules, required_count, is_open, guesses }
    }

    /// The members that have a name.
    #[inline]
    pub(crate) fn named(&self) -> &'t [Member] {
        &self.members[..self.members.len() - usize::from(self.is_open)]
    }

    #[inline]
    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        let guess = usize::from(self.guesses[slot(name)]);
        match self.named().get(guess) {
            Some(member) if member.name == name => Some(guess),
            _ => self.named().iter().position(|member| member.name == name),
        }
    }
}

/// One row of a struct's table.
pub struct Member {
    pub(crate) name: &'static str,
    /// Whether the name can be written without looking for escapes.
    pub(crate) has_plain_name: bool,
    pub(crate) role: Role,
    pub(crate) is_safe_to_show: bool,
    pub(crate) limits: Limits,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Required,
    Optional,
    /// The map of members that the table does not name.
    Others,
}

const fn member(name: &'static str, role: Role) -> Member {
    let (mut has_plain_name, mut index) = (true, 0);
    while index < name.len() {
        has_plain_name &= !matches!(name.as_bytes()[index], ..0x20 | b'"' | b'\\');
        index += 1;
    }
    Member { name, has_plain_name, role, is_safe_to_show: false, limits: Limits::NONE }
}

/// A member that must be present.
pub const fn required(name: &'static str) -> Member {
    member(name, Role::Required)
}

/// A member that may be absent.
pub const fn optional(name: &'static str) -> Member {
    member(name, Role::Optional)
}

/// The field that keeps all other members. It comes last.
pub const fn others() -> Member {
    member("", Role::Others)
}

impl Member {
    /// Lets `Debug` show the text or number in this member.
    pub const fn safe_to_show(mut self) -> Self {
        self.is_safe_to_show = true;
        self
    }
}

limit_setters!(Member.limits);
