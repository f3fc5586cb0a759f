//! Where an incident is, whatever its app and version.

use super::declared::Declaration;
use crate::runtime::{Content, Node, View, unchecked_json};
use std::fmt;

/// Where to go: the location of an incident, or where a transport picks its patient up.
///
/// `Display` gives all of it in one line, members of later versions included, so that a dispatcher
/// misses nothing. `Debug` hides it.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub(super) location: View<'a>,
    pub(super) declaration: Declaration,
}

impl<'a> Place<'a> {
    fn get(&self, outer: &str, inner: &str) -> Option<View<'a>> {
        self.declaration.member(self.declaration.member(self.location, outer)?, inner)
    }

    fn in_address(&self, name: &str) -> Option<&'a str> {
        match self.get("address", name)? {
            View::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The latitude and the longitude, in degrees.
    pub fn coordinate(&self) -> Option<(f64, f64)> {
        match (self.get("coordinate", "lat")?, self.get("coordinate", "lon")?) {
            (View::Number(latitude), View::Number(longitude)) => Some((latitude, longitude)),
            _ => None,
        }
    }

    /// The street of the address.
    pub fn street(&self) -> Option<&'a str> {
        self.in_address("street")
    }

    /// The house number of the address.
    pub fn house_number(&self) -> Option<&'a str> {
        self.in_address("houseNumber")
    }

    /// The postal code of the address.
    pub fn postal_code(&self) -> Option<&'a str> {
        self.in_address("postalCode")
    }

    /// The city of the address.
    pub fn city(&self) -> Option<&'a str> {
        self.in_address("city")
    }

    /// Every value in it, with the names that lead to it, such as `("object.name", "Halle 2")`.
    pub fn details(&self) -> Vec<(String, String)> {
        let mut details = Vec::new();
        collect(&mut Node::new(String::new(), &self.to_json()), "", &mut details);
        details
    }

    /// The whole location, as its version writes it.
    pub fn to_json(&self) -> String {
        unchecked_json(self.location)
    }
}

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
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut details = self.details();
        let mut line = |names: [&str; 2]| {
            let is_named = |path: &str, name| path.strip_prefix("address.") == Some(name);
            let words = names.into_iter().filter_map(|name| {
                let index = details.iter().position(|(path, _)| is_named(path, name))?;
                Some(details.remove(index).1)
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
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<hidden>")
    }
}
