//! `Debug` that keeps personal data out of logs.
//!
//! It goes by the kind of a value, not by its name, so a schema that arrives tomorrow is covered.

use crate::runtime::faults::Hidden;
use crate::runtime::interface::{View, Wire};
use crate::runtime::rules::{Member, Privacy};
use std::fmt::{self, Debug, Formatter};

/// Shows everything in a message, or in any part of one, with `{:?}` or `{:#?}`.
///
/// Plain `Debug` shows structure, UUIDs and times. It hides text, dates, numbers, enums and flags,
/// but for the members that are listed as safe. A `writeOnly` member is hidden whole. An enum that
/// is printed on its own shows its variant.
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
#[inline]
pub fn redacted(value: &dyn Wire, f: &mut Formatter<'_>) -> fmt::Result {
    Shown { value: value.view(), show: Show::Bare }.fmt(f)
}

#[derive(Clone, Copy, PartialEq)]
enum Show {
    Structure,
    /// Also shows an enum or flag that is printed on its own. Outside any struct, it says nothing
    /// about a person.
    Bare,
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
    #[inline]
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let alike = |value| Shown { value, show: self.show };
        let hides_data = matches!(self.show, Show::Structure | Show::Bare);
        match self.value {
            View::Absent => f.write_str("None"),
            View::Null => f.write_str("null"),
            View::Boolean(_) | View::Choice(_) if self.show == Show::Structure => Hidden.fmt(f),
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
                let mut field = |name, row: &Member, value| {
                    match (self.show, row.privacy) {
                        (Show::Everything, _) => out.field(name, &alike(value)),
                        (_, Privacy::Safe) => {
                            out.field(name, &Shown { value, show: Show::ThisMember })
                        }
                        (_, Privacy::Personal) => {
                            out.field(name, &Shown { value, show: Show::Structure })
                        }
                        (_, Privacy::Secret) => out.field(name, &Hidden),
                    };
                };
                table
                    .present(fields)
                    .for_each(|(member, &value)| field(member.name, member, value));
                table.unlisted(fields).for_each(|(row, map)| field("..", row, View::Map(map)));
                out.finish()
            }),
            // The sender chooses a map's keys, so they are data too.
            View::Map(map) if hides_data => {
                write!(f, "{{<{} hidden>}}", map.count())
            }
            _ if hides_data => Hidden.fmt(f),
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
