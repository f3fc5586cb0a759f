//! The table in which generated code describes a struct.

use super::member::{Member, Role};
use super::object::Rule;
use super::text::check_text;

/// The members of a struct, in the order of its fields.
pub struct Table<'t> {
    pub(crate) type_name: &'static str,
    pub(crate) members: &'t [Member],
    pub(crate) rules: &'t [Rule],
    pub(crate) required_count: usize,
    /// The rows that have a name. Maps of the unlisted members follow them.
    named: &'t [Member],
    /// For each [`slot`], the index of the first member whose name falls into it.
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
        while index < members.len() && !matches!(members[index].role, Role::Others) {
            required_count += matches!(members[index].role, Role::Required) as usize;
            if index < u8::MAX as usize {
                guesses[slot(members[index].name)] = index as u8;
            }
            index += 1;
        }
        let named = members.split_at(index).0;
        Self { type_name, members, rules, required_count, named, guesses }
    }

    /// The members that have a name.
    #[inline]
    pub(crate) fn named(&self) -> &'t [Member] {
        self.named
    }

    #[inline]
    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        let guess = usize::from(self.guesses[slot(name)]);
        match self.named.get(guess) {
            Some(member) if member.name == name => Some(guess),
            _ => self.named.iter().position(|member| member.name == name),
        }
    }

    /// The index of the map that takes an unlisted member of this name.
    pub(crate) fn map_for(&self, name: &str) -> Option<usize> {
        let mut maps = self.named.len()..self.members.len();
        maps.find(|&index| check_text(name, self.members[index].takes).is_ok())
    }
}
