//! The table in which generated code lists the members of a struct, and finding a member by name.

use super::limits::{Limits, limit_setters};
use super::object::Rule;
use super::text::{TextRule, check_text};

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
    first_in_slot: [u8; FAST_MEMBERS],
    /// For each member, the index of the next in its slot.
    next_in_slot: [u8; FAST_MEMBERS],
}

/// How many members [`Table::find_key`] knows: as many as there are bits in a `u64`.
const FAST_MEMBERS: usize = 64;
const FEW_MEMBERS: usize = 4;

impl<'t> Table<'t> {
    /// Runs when the generated code is compiled.
    pub const fn new(type_name: &'static str, members: &'t [Member], rules: &'t [Rule]) -> Self {
        let [mut first_in_slot, mut next_in_slot] = [[u8::MAX; FAST_MEMBERS]; 2];
        let (mut required, mut index, mut rest) = (0, 0, members);
        while let [member @ Member { role: Role::Required | Role::Optional, .. }, others @ ..] =
            rest
        {
            if index < FAST_MEMBERS {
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

    /// The index and the row of the member whose key `window` starts with. This is the fast path:
    /// after `None`, [`position`](Self::position) decides.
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

/// One row of a struct's table.
pub struct Member {
    pub(crate) name: &'static str,
    pub(crate) key: Key,
    pub(crate) role: Role,
    pub(crate) privacy: Privacy,
    pub(crate) is_comma_separated: bool,
    /// For a map of unlisted members, which names it takes.
    pub(crate) takes: &'static [TextRule],
    pub(crate) limits: Limits,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Required,
    Optional,
    /// A map of members that the table does not name, or the list of an array's further items.
    Others,
}

/// How much of a member a log may show, from most to least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Privacy {
    Safe,
    /// Its structure, ids and times.
    Personal,
    Secret,
}

const fn member(name: &'static str, role: Role) -> Member {
    Member {
        name,
        key: Key::new(name),
        role,
        privacy: Privacy::Personal,
        is_comma_separated: false,
        takes: &[],
        limits: Limits::NONE,
    }
}

/// A member that must be present.
pub const fn required(name: &'static str) -> Member {
    member(name, Role::Required)
}

/// A member that may be absent.
pub const fn optional(name: &'static str) -> Member {
    member(name, Role::Optional)
}

/// The map of the unlisted members whose names meet `rules`. It follows the named rows.
pub const fn matching(rules: &'static [TextRule]) -> Member {
    Member { takes: rules, ..others() }
}

/// The field that keeps all other members. It comes last.
pub const fn others() -> Member {
    member("", Role::Others)
}

impl Member {
    /// Lets `Debug` show the text, number, flag or enum in this member.
    pub const fn safe_to_show(mut self) -> Self {
        self.privacy = Privacy::Safe;
        self
    }

    /// Says that senders may put a list with commas here, as the standard's prose tells them to,
    /// though the schema allows one value. Lenient reading then keeps the first.
    pub const fn comma_separated(mut self) -> Self {
        self.is_comma_separated = true;
        self
    }

    /// Makes `Debug` hide all of this member, even its structure, ids and times.
    pub const fn never_shown(mut self) -> Self {
        self.privacy = Privacy::Secret;
        self
    }
}

limit_setters!(Member.limits);

/// The bytes that are compared at once. The quotes and the colon take three of them.
const WINDOW: usize = 32;

/// `"name":`, padded with zeros. It lets a name in compact JSON be recognised without a scan.
pub(crate) struct Key {
    bytes: [u8; WINDOW],
    pub length: u8,
}

impl Key {
    /// For a name that is empty, very long or needs an escape. No text starts with it.
    const NONE: Self = Self { bytes: [0; WINDOW], length: 0 };

    pub const fn new(name: &str) -> Self {
        if name.is_empty() || name.len() + 3 >= WINDOW {
            return Self::NONE;
        }
        let (mut bytes, mut at, mut rest) = ([0; WINDOW], 1, name.as_bytes());
        while let [first, others @ ..] = rest {
            if matches!(first, ..0x20 | b'"' | b'\\') {
                return Self::NONE;
            }
            bytes[at] = *first;
            at += 1;
            rest = others;
        }
        (bytes[0], bytes[at], bytes[at + 1]) = (b'"', b'"', b':');
        Self { bytes, length: at as u8 + 2 }
    }

    /// Whether the name is known to need no escape.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.length > 0
    }

    pub const fn slot(&self) -> usize {
        Self::slot_of(&self.bytes)
    }

    /// A hash below 64 of the four bytes after the opening quote.
    #[inline(always)]
    pub const fn slot_of(&[_, a, b, c, d, ..]: &[u8; WINDOW]) -> usize {
        (u32::from_le_bytes([a, b, c, d]).wrapping_mul(0x9e37_79b1) >> 26) as usize
    }

    /// A first look, at the four bytes that every key has.
    #[inline(always)]
    pub fn may_start(&self, window: &[u8; WINDOW]) -> bool {
        window.first_chunk::<4>() == self.bytes.first_chunk()
    }

    /// Whether `window` starts with this key.
    #[inline(always)]
    pub fn starts(&self, window: &[u8; WINDOW]) -> bool {
        let length = usize::from(self.length) % WINDOW;
        match length {
            16.. => self.agrees::<16>(window, length),
            8.. => self.agrees::<8>(window, length),
            4.. => self.agrees::<4>(window, length),
            _ => false,
        }
    }

    /// Compares the first `length` bytes as two pieces of a fixed width, which may overlap.
    #[inline(always)]
    fn agrees<const WIDTH: usize>(&self, window: &[u8; WINDOW], length: usize) -> bool {
        let (found, key) = (&window[..length], &self.bytes[..length]);
        found.first_chunk::<WIDTH>() == key.first_chunk()
            && found.last_chunk::<WIDTH>() == key.last_chunk()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_byte_of_a_key_counts_and_none_after_it() {
        for length in 1..WINDOW - 3 {
            let name = "n".repeat(length);
            let window: [u8; WINDOW] =
                *format!("\"{name}\":{:32}", 1).as_bytes().first_chunk().unwrap();
            for at in 0..WINDOW {
                let mut changed = window;
                changed[at] = b'x';
                assert_eq!(Key::new(&name).starts(&changed), at >= length + 3, "{length} {at}");
            }
        }
    }
}
