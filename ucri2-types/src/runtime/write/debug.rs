//! `Debug` that keeps personal data out of logs.
//!
//! It goes by the kind of a value, not by its name, so a schema that arrives tomorrow is covered.

use crate::runtime::faults::Hidden;
use crate::runtime::interface::{View, Wire};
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
    Shown { value: value.view(), show: Show::Everything }
}

/// What `Debug` calls.
pub fn redacted(value: &dyn Wire, f: &mut Formatter<'_>) -> fmt::Result {
    Shown { value: value.view(), show: Show::Structure }.fmt(f)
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
    value: View<'a>,
    show: Show,
}

impl Debug for Shown<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let alike = |value| Shown { value, show: self.show };
        match self.value {
            View::Absent => f.write_str("None"),
            View::Null => f.write_str("null"),
            View::Boolean(flag) => flag.fmt(f),
            View::Time(time) => time.fmt(f),
            View::Uuid(id) => id.fmt(f),
            View::Choice(choice) => f.write_str(choice.variant),
            View::Inner(inner, _) => alike(inner.view()).fmt(f),
            View::List(list) => f
                .debug_list()
                .entries((0..list.count()).map(|index| alike(list.item(index))))
                .finish(),
            View::Object(object) => object.fields(|table, fields| {
                let mut out = f.debug_struct(table.type_name);
                let listed = table
                    .present(fields)
                    .map(|(member, &value)| (member.name, member.is_safe_to_show, value));
                for (name, is_safe, value) in listed
                    .chain(table.others(fields).map(|others| ("..", false, View::Map(others))))
                {
                    let show = match self.show {
                        Show::Everything => Show::Everything,
                        _ if is_safe => Show::ThisMember,
                        _ => Show::Structure,
                    };
                    out.field(name, &Shown { value, show });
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
