//! The rows of a struct's table.

use super::limits::{Limits, limit_setters};
use super::text::TextRule;
use crate::runtime::json::Key;

/// One row of a struct's table.
pub struct Member {
    pub(crate) name: &'static str,
    pub(crate) key: Key,
    pub(crate) role: Role,
    pub(crate) privacy: Privacy,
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

    /// Makes `Debug` hide all of this member, even its structure, ids and times.
    pub const fn never_shown(mut self) -> Self {
        self.privacy = Privacy::Secret;
        self
    }
}

limit_setters!(Member.limits);
