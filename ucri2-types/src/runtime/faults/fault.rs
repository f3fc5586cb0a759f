//! One thing that is wrong, and where.

use super::words::Printable;
use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

/// One broken rule at one place. Warnings have the same form.
///
/// A fault never quotes a value, so it is safe to log.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fault {
    pub(crate) pointer: String,
    pub(crate) rule: &'static str,
    message: Cow<'static, str>,
    pub(crate) span: Option<Range<usize>>,
    choices: Box<[&'static str]>,
}

pub(crate) type PlaceMut<'a> = (&'a mut String, &'a mut Option<Range<usize>>);

impl Fault {
    pub(crate) fn new(rule: &'static str, message: impl Into<Cow<'static, str>>) -> Self {
        let message = message.into();
        Self { pointer: String::new(), rule, message, span: None, choices: Box::default() }
    }

    pub(crate) fn place_mut(&mut self) -> PlaceMut<'_> {
        (&mut self.pointer, &mut self.span)
    }

    pub(crate) fn at(self, pointer: String) -> Self {
        Self { pointer, ..self }
    }

    pub(crate) fn spanning(self, span: Range<usize>) -> Self {
        Self { span: Some(span), ..self }
    }

    pub(crate) fn offering(self, choices: impl Iterator<Item = &'static str>) -> Self {
        Self { choices: choices.collect(), ..self }
    }

    /// The JSON pointer of the place, such as `/missionLocation/address/street`. For a missing or
    /// unknown member it names that member, and for the whole document it is empty.
    pub fn pointer(&self) -> &str {
        &self.pointer
    }

    /// The schema keyword that was broken, such as `required` or `pattern`.
    ///
    /// Rules from outside the schema are `json` (syntax), `repeatedKey`, `unicode`, `limit`,
    /// `appId`, `appVersion`, `schemaId` and `contentType`; and as warnings `utc`,
    /// `textLength` and `sameIncident`.
    pub fn rule(&self) -> &str {
        self.rule
    }

    /// A sentence that says what was expected.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The bytes of the text that was read which the fault is about. For a missing member that is
    /// the opening brace of its object. `None` if the fault was not found in a text.
    pub fn span(&self) -> Option<Range<usize>> {
        self.span.clone()
    }

    /// The names that would have been right in place of an unknown member, enum value, app, version
    /// or message. Empty for other faults.
    pub fn choices(&self) -> &[&str] {
        &self.choices
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.pointer.is_empty() {
            write!(f, "{}: ", Printable(&self.pointer))?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}
