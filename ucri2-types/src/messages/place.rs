//! Where an incident is, whatever its app and version.

use super::declared::Declaration;
use crate::runtime::json::{child_pointer, segments};
use crate::runtime::{Content, Node, View, unchecked_json};
use std::fmt;

/// Where to go: the location of an incident, or where a transport picks its patient up.
///
/// `Display` gives all of it in one line, members of later versions included, so that a dispatcher
/// misses nothing. `Debug` hides it.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    message: View<'a>,
    declaration: Declaration,
    /// The member that holds it in the app's first version.
    member: &'static str,
    location: View<'a>,
}

impl<'a> Place<'a> {
    #[inline]
    pub(super) fn of(message: View<'a>, declaration: Declaration) -> Option<Self> {
        let member = declaration.app.place()?;
        let location = declaration.value(message, &child_pointer("", member))?;
        Some(Self { message, declaration, member, location })
    }

    /// Turns a path within the place into a path within the message, as the app's first version
    /// names it.
    #[inline]
    fn path(&self, within: &str) -> String {
        child_pointer("", self.member) + within
    }

    #[inline]
    fn in_address(&self, name: &str) -> Option<&'a str> {
        match self.declaration.value(self.message, &self.path(&format!("/address/{name}")))? {
            View::Text(text) => Some(text),
            _ => None,
        }
    }

    /// What [`details`](Self::details) calls a member of the address in this version.
    #[inline]
    fn detail_name(&self, name: &str) -> Option<String> {
        let own_path = |within: &str| self.declaration.paths(&self.path(within))?.pop();
        let (outer, inner) = (own_path("")?, own_path(&format!("/address/{name}"))?);
        let names = segments(inner.strip_prefix(&outer)?).filter(|name| name != "*");
        Some(names.collect::<Vec<_>>().join("."))
    }

    /// The latitude and the longitude, in degrees.
    #[inline]
    pub fn coordinate(&self) -> Option<(f64, f64)> {
        let value = |within| self.declaration.value(self.message, &self.path(within));
        match (value("/coordinate/lat")?, value("/coordinate/lon")?) {
            (View::Number(latitude), View::Number(longitude)) => Some((latitude, longitude)),
            _ => None,
        }
    }

    /// The street of the address.
    #[inline]
    pub fn street(&self) -> Option<&'a str> {
        self.in_address("street")
    }

    /// The house number of the address.
    #[inline]
    pub fn house_number(&self) -> Option<&'a str> {
        self.in_address("houseNumber")
    }

    /// The postal code of the address.
    #[inline]
    pub fn postal_code(&self) -> Option<&'a str> {
        self.in_address("postalCode")
    }

    /// The city of the address.
    #[inline]
    pub fn city(&self) -> Option<&'a str> {
        self.in_address("city")
    }

    /// Every value in it, with the names that lead to it, such as `("object.name", "Halle 2")`.
    #[inline]
    pub fn details(&self) -> Vec<(String, String)> {
        let mut details = Vec::new();
        collect(&mut Node::new(String::new(), &self.to_json()), "", &mut details);
        details
    }

    /// The whole location, as its version writes it.
    #[inline]
    pub fn to_json(&self) -> String {
        unchecked_json(self.location)
    }
}

#[inline]
fn collect(value: &mut Node<'_>, path: &str, details: &mut Vec<(String, String)>) {
    match value.open() {
        Content::Object(members) => {
            let dot = if path.is_empty() { "" } else { "." };
            for (name, member) in members {
                collect(member, &format!("{path}{dot}{name}"), details);
            }
        }
        Content::List(items) => items.iter_mut().for_each(|item| collect(item, path, details)),
        _ => details.push((path.to_owned(), value.text().map_or(value.to_json(), Into::into))),
    }
}

/// The address as on a letter, and then every other value with its name.
impl fmt::Display for Place<'_> {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut details = self.details();
        let mut line = |names: [&str; 2]| {
            let words = names.into_iter().filter_map(|name| {
                let detail = self.detail_name(name);
                match details.iter().position(|(path, _)| Some(path) == detail.as_ref()) {
                    Some(index) => Some(details.remove(index).1),
                    None => self.in_address(name).map(str::to_owned),
                }
            });
            words.collect::<Vec<_>>().join(" ")
        };
        let mut parts = vec![line(["street", "houseNumber"]), line(["postalCode", "city"])];
        parts.retain(|part| !part.is_empty());
        parts.extend(details.iter().map(|(path, value)| format!("{path}: {value}")));
        f.pad(&parts.join(", "))
    }
}

impl fmt::Debug for Place<'_> {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<hidden>")
    }
}
