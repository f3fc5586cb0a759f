//! The table in which generated code describes a struct.

use super::member::{Member, Role};
use super::object::Rule;
use super::text::check_text;
use crate::runtime::json::{Key, WINDOW};

/// The members of a struct, in the order of its fields.
pub struct Table<'t> {
    pub(crate) type_name: &'static str,
    pub(crate) members: &'t [Member],
    pub(crate) rules: &'t [Rule],
    /// A bit for each required one of the first members. All are set if there are further members.
    required: u64,
    /// The rows that have a name. Maps of the unlisted members follow them.
    named: &'t [Member],
    /// For each [`Key::slot`], the index of a member whose name falls into it.
    first_in_slot: [u8; QUICK_MEMBERS],
    /// For each member, the index of the next in its slot.
    next_in_slot: [u8; QUICK_MEMBERS],
}

/// How many members [`Table::find_key`] knows: as many as there are bits in a `u64`.
const QUICK_MEMBERS: usize = 64;
const FEW_MEMBERS: usize = 4;

impl<'t> Table<'t> {
    /// Runs when the generated code is compiled.
    pub const fn new(type_name: &'static str, members: &'t [Member], rules: &'t [Rule]) -> Self {
        let [mut first_in_slot, mut next_in_slot] = [[u8::MAX; QUICK_MEMBERS]; 2];
        let (mut required, mut index, mut rest) = (0, 0, members);
        while let [member @ Member { role: Role::Required | Role::Optional, .. }, others @ ..] =
            rest
        {
            if index < QUICK_MEMBERS {
                let slot = member.key.slot();
                next_in_slot[index] = first_in_slot[slot];
                first_in_slot[slot] = index as u8;
                required |= (matches!(member.role, Role::Required) as u64) << index;
            } else {
                required = u64::MAX;
            }
            index += 1;
            rest = others;
        }
        let named = members.split_at(index).0;
        Self { type_name, members, rules, required, named, first_in_slot, next_in_slot }
    }

    /// The index and the row of the member whose key `window` starts with. This is the quick way
    /// for a name in its usual spelling, so `None` proves nothing.
    #[inline(always)]
    pub(crate) fn find_key(&self, window: &[u8; WINDOW]) -> Option<(usize, &'t Member)> {
        // The processor predicts where a short search ends, whereas it has to wait for a hash.
        if self.named.len() <= FEW_MEMBERS {
            let is_it = |key: &Key| key.may_start(window) && key.starts(window);
            return self.named.iter().enumerate().find(|(_, member)| is_it(&member.key));
        }
        let mut index = usize::from(self.first_in_slot[Key::slot_of(window)]);
        loop {
            let (next, member) = (self.next_in_slot.get(index)?, self.named.get(index)?);
            if member.key.starts(window) {
                return Some((index, member));
            }
            index = usize::from(*next);
        }
    }

    /// Whether an object is complete for certain, given a bit for each member that
    /// was found in it.
    #[inline(always)]
    pub(crate) fn is_complete_with(&self, found: u64) -> bool {
        found & self.required == self.required && self.required != u64::MAX
    }

    /// The members that have a name.
    #[inline]
    pub(crate) fn named(&self) -> &'t [Member] {
        self.named
    }

    #[inline]
    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.named.iter().position(|member| member.name == name)
    }

    /// The index of the map that takes an unlisted member of this name.
    pub(crate) fn map_for(&self, name: &str) -> Option<usize> {
        let mut maps = self.named.len()..self.members.len();
        maps.find(|&index| check_text(name, self.members[index].takes).is_ok())
    }
}
