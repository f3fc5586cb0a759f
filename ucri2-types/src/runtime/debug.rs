//! `Debug` that keeps personal data out of logs.
//!
//! It goes by the kind of a value, not by its name, so a schema that arrives tomorrow is covered.

use super::table::Role;
use super::view::{View, Wire};
use std::fmt::{self, Debug, Formatter};

/// Shows everything in a message, or in any part of one, with `{:?}` or `{:#?}`.
///
/// Plain `Debug` shows structure, ids, times, enums and flags, and hides text, dates and numbers.
///
/// ```
/// use ucri2_types::building_blocks::v1_0::Person;
///
/// let caller = Person::new("Wendland");
/// assert_eq!(format!("{caller:?}"), "Person { name: <hidden> }");
/// assert_eq!(format!("{:?}", ucri2_types::reveal(&caller)), r#"Person { name: "Wendland" }"#);
/// ```
pub fn reveal(value: &impl Wire) -> impl Debug + '_ {
    Shown { value, show: Show::Everything }
}

/// What `Debug` calls.
pub fn redacted(value: &dyn Wire, f: &mut Formatter<'_>) -> fmt::Result {
    Shown { value, show: Show::Structure }.fmt(f)
}

pub(crate) struct Hidden;

impl Debug for Hidden {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("<hidden>")
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Show {
    Structure,
    /// The values of one member that is listed as safe, but not of structs inside it.
    ThisMember,
    Everything,
}

#[derive(Clone, Copy)]
struct Shown<'a> {
    value: &'a dyn Wire,
    show: Show,
}

impl Debug for Shown<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let alike = |value| Shown { value, show: self.show };
        match self.value.view() {
            View::Null => f.write_str("null"),
            View::Boolean(flag) => flag.fmt(f),
            View::Time(time) => time.fmt(f),
            View::Uuid(id) => id.fmt(f),
            View::Choice(choice) => f.write_str(choice.variant),
            View::Inner(inner, _) => alike(inner).fmt(f),
            View::List(list) => f
                .debug_list()
                .entries((0..list.count()).map(|index| alike(list.item(index))))
                .finish(),
            View::Object(object) => object.fields(|table, fields| {
                let mut out = f.debug_struct(table.type_name);
                for (member, &value) in table.members.iter().zip(fields) {
                    let show = match self.show {
                        Show::Everything => Show::Everything,
                        _ if member.is_safe_to_show => Show::ThisMember,
                        _ => Show::Structure,
                    };
                    match (member.role, value.view()) {
                        (Role::Optional, _) if value.is_absent() => &mut out,
                        (Role::Others, View::Map(others)) if others.count() == 0 => &mut out,
                        (Role::Others, _) => out.field("..", &Shown { value, show }),
                        _ => out.field(member.name, &Shown { value, show }),
                    };
                }
                out.finish()
            }),
            // The sender chooses a map's keys, so they are data too.
            View::Map(map) if self.show == Show::Structure => {
                write!(f, "{{<{} hidden>}}", map.count())
            }
            _ if self.show == Show::Structure => Hidden.fmt(f),
            View::Map(map) => f
                .debug_map()
                .entries(map.entries().map(|(name, value)| (name, alike(value))))
                .finish(),
            View::Signed(integer) => integer.fmt(f),
            View::Unsigned(integer) => integer.fmt(f),
            View::Number(number) => number.fmt(f),
            View::Text(text) => text.fmt(f),
            View::Date(date) => write!(f, "{date}"),
            View::Raw(json) => f.write_str(json),
        }
    }
}
