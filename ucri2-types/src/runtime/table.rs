//! The tables in which generated code describes its types.

use super::rule::Rule;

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

/// One row of a union's table: which JSON values the variant takes.
pub struct Case {
    pub(crate) takes: Takes,
    /// The limits of a list or map in the variant.
    pub limits: Limits,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Takes {
    Boolean,
    Number,
    Integer,
    Text,
    Array,
    Object,
    /// An object in which the member with this name has this JSON value.
    Tagged(&'static str, &'static str),
}

macro_rules! cases {
    ($($name:ident => $takes:ident,)*) => {$(
        #[doc = concat!("The variant for a JSON ", stringify!($name), ".")]
        pub const fn $name() -> Case {
            Case { takes: Takes::$takes, limits: Limits::NONE }
        }
    )*};
}

cases! {
    boolean => Boolean,
    number => Number,
    integer => Integer,
    string => Text,
    array => Array,
    object => Object,
}

/// The variant for an object whose member `name` has the JSON `value`.
pub const fn tagged(name: &'static str, value: &'static str) -> Case {
    Case { takes: Takes::Tagged(name, value), limits: Limits::NONE }
}

/// What a list or map must meet. Plain `Vec`s and maps cannot carry this themselves.
#[derive(Clone, Copy)]
pub struct Limits {
    pub(crate) min: usize,
    pub(crate) max: usize,
    pub(crate) is_unique: bool,
    inner: Option<&'static Limits>,
}

impl Limits {
    /// Any list or map.
    pub const NONE: Self = Self { min: 0, max: usize::MAX, is_unique: false, inner: None };

    /// The limits of each item or value.
    pub(crate) fn of_entries(&self) -> &'static Limits {
        self.inner.unwrap_or(&Self::NONE)
    }
}

/// No limits yet, to start a chain of them.
pub const fn limits() -> Limits {
    Limits::NONE
}

/// The same chain of calls sets limits on a member, a case, and `Limits` itself.
macro_rules! limit_setters {
    ($($owner:ident $(.$field:ident)?),*) => {$(
        #[allow(missing_docs)]
        impl $owner {
            pub const fn min_items(mut self, count: usize) -> Self {
                self$(.$field)?.min = count;
                self
            }
            pub const fn max_items(mut self, count: usize) -> Self {
                self$(.$field)?.max = count;
                self
            }
            pub const fn min_properties(self, count: usize) -> Self {
                self.min_items(count)
            }
            pub const fn max_properties(self, count: usize) -> Self {
                self.max_items(count)
            }
            pub const fn unique_items(mut self) -> Self {
                self$(.$field)?.is_unique = true;
                self
            }
            pub const fn each(mut self, inner: &'static Limits) -> Self {
                self$(.$field)?.inner = Some(inner);
                self
            }
        }
    )*};
}

limit_setters!(Member.limits, Case.limits, Limits);
