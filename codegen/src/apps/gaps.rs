//! Changes between versions that no entry of `apps.json` covers, each with an entry to paste.

use super::file::ChangeEntry;
use crate::layout::FileId;
use std::collections::HashMap;
use std::fmt;

/// A message, member or value that conversion cannot carry. `Display` gives the whole note.
#[derive(Clone, Debug)]
pub struct Gap {
    /// What has changed.
    pub problem: String,
    /// Each earlier message that has it, with the later one and the earlier path.
    pub places: Vec<(FileId, FileId, String)>,
    /// The new names at that place, any of which may be its successor.
    pub candidates: Vec<String>,
    /// The entry that would cover it.
    pub entry: ChangeEntry,
    /// Whether the entry names a likely successor or conversion. Otherwise it just says `removed`.
    pub is_guess: bool,
}

/// The gaps of a tree, one for each entry that is missing.
#[derive(Default)]
pub(super) struct Gaps {
    pub list: Vec<Gap>,
    /// The index in the list, by the entry's text.
    indices: HashMap<String, usize>,
}

impl Gaps {
    /// Adds `gap`, or only its place if the same entry covers a known one.
    pub fn add(&mut self, gap: Gap) {
        let index = *self.indices.entry(gap.entry.to_string()).or_insert(self.list.len());
        match self.list.get_mut(index) {
            Some(known) => known.places.extend(gap.places),
            None => self.list.push(gap),
        }
    }
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (file, _, path) = &self.places[0];
        write!(f, "{} ({file}{}{path}", self.problem, if path.is_empty() { "" } else { " at " })?;
        if self.places.len() > 1 {
            write!(f, ", and {} more", self.places.len() - 1)?;
        }
        f.write_str("). ")?;
        if self.is_guess {
            return write!(f, "If this entry is right, add it to `changes`: {}", self.entry);
        }
        if !self.candidates.is_empty() {
            write!(f, "New there: `{}`. ", self.candidates.join("`, `"))?;
        }
        write!(
            f,
            "Declare where it went, or if it is gone on purpose add to `changes`: {}",
            self.entry
        )
    }
}
