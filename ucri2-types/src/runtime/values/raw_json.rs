//! A value that the schema says nothing about.

use crate::runtime::json::canonical_json;
use std::fmt;
use std::hash::{Hash, Hasher};

/// Any JSON value, kept as text so that no digit of it is lost. Unknown members are held so.
///
/// Two are equal when they mean the same, whatever the order of members or spelling of numbers.
/// `Display` shows the JSON, and `Debug` hides it.
///
/// ```
/// let value: ucri2_types::RawJson = "[1.10, 123456789012345678901234567890]".parse()?;
/// assert_eq!(value.as_str(), "[1.10,123456789012345678901234567890]");
/// # Ok::<(), ucri2_types::Error>(())
/// ```
#[derive(Clone)]
pub struct RawJson(pub(in crate::runtime) Box<str>);

impl RawJson {
    /// The JSON as it was read, less the white space between its tokens.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl AsRef<str> for RawJson {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for RawJson {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl PartialEq for RawJson {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || canonical_json(&self.0) == canonical_json(&other.0)
    }
}

impl Eq for RawJson {}

impl Hash for RawJson {
    fn hash<H: Hasher>(&self, state: &mut H) {
        canonical_json(&self.0).hash(state);
    }
}
