//! Finds members in JSON text without judging it.

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

/// No body has nearly as many members, and a document with more must not take memory for each.
const MAX_MEMBERS: usize = 1000;

/// The names of an object's members, with the text of each value.
#[derive(Default)]
pub struct Members<'t>(Vec<(Cow<'t, str>, &'t str)>);

impl<'t> Members<'t> {
    /// Of the object that `text` starts with. What is not an object, or not JSON, has none.
    pub fn of(text: &'t str) -> Self {
        serde_json::Deserializer::from_str(text).deserialize_map(Collector).unwrap_or_default()
    }

    /// The member of this name, or else one of this name in another letter case.
    pub fn get(&self, name: &str) -> Option<&'t str> {
        self.get_exactly(name).or_else(|| self.find(|found| found.eq_ignore_ascii_case(name)))
    }

    pub fn get_exactly(&self, name: &str) -> Option<&'t str> {
        self.find(|found| found == name)
    }

    /// How many of `names` it has.
    pub fn count(&self, names: &[&str]) -> usize {
        names.iter().filter(|name| self.get(name).is_some()).count()
    }

    fn find(&self, is_wanted: impl Fn(&str) -> bool) -> Option<&'t str> {
        self.0.iter().find(|(name, _)| is_wanted(name)).map(|&(_, value)| value)
    }
}

struct Collector;

impl<'t> Visitor<'t> for Collector {
    type Value = Members<'t>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'t>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
        let mut members = Vec::with_capacity(12);
        while let Some((name, value)) = entries.next_entry::<&RawValue, &RawValue>()? {
            let name = match name.get().contains('\\') {
                true => Cow::Owned(serde_json::from_str(name.get()).unwrap_or_default()),
                false => Cow::Borrowed(name.get().trim_matches('"')),
            };
            if members.len() < MAX_MEMBERS {
                members.push((name, value.get()));
            }
        }
        Ok(Members(members))
    }
}

/// Where `part`, a slice of `whole`, stands in it.
pub fn span_in(whole: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr().saturating_sub(whole.as_ptr().addr()).min(whole.len());
    start..whole.len().min(start + part.len())
}

/// Where the value with this pointer stands in `text`.
pub fn span_of(text: &str, pointer: &str) -> Option<Range<usize>> {
    let value = pointer.split('/').skip(1).try_fold(text, |outer, step| {
        if !outer.starts_with('[') {
            return Members::of(outer).get(&step.replace("~1", "/").replace("~0", "~"));
        }
        let items: Vec<&RawValue> = serde_json::from_str(outer).ok()?;
        Some(items.get(step.parse::<usize>().ok()?)?.get())
    })?;
    Some(span_in(text, value))
}
