//! The parameters of a request from the page.

use std::collections::BTreeMap;
use std::str::FromStr;

#[derive(Hash)]
pub struct Parameters(BTreeMap<String, String>);

impl Parameters {
    /// Reads the query of a URL, and a body in the same encoding.
    pub fn new(query: &str, body: &[u8]) -> Self {
        let pairs = form_urlencoded::parse(query.as_bytes()).chain(form_urlencoded::parse(body));
        Self(pairs.map(|(name, value)| (name.into_owned(), value.into_owned())).collect())
    }

    /// An absent parameter is empty.
    pub fn text(&self, name: &str) -> &str {
        self.0.get(name).map_or("", String::as_str)
    }

    pub fn parse<T: FromStr>(&self, name: &str) -> Option<T> {
        self.text(name).parse().ok()
    }

    pub fn remove(&mut self, name: &str) -> String {
        self.0.remove(name).unwrap_or_default()
    }
}
