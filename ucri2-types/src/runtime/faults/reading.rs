//! What a successful read returns.

use super::fault::{Fault, PlaceMut};
use super::repair::Repair;

/// A message with all that was noticed while it was read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Reading<T> {
    /// What was read. It is strictly valid when written.
    pub message: T,
    /// Tolerated spellings, and breaches of the rules that the standard states only in prose.
    pub warnings: Vec<Fault>,
    /// What lenient reading respelled or left out, in the order of the text. Empty at the other levels.
    pub repairs: Vec<Repair>,
}

impl<T> Reading<T> {
    /// A message about which nothing was noticed.
    pub(crate) fn plain(message: T) -> Self {
        Self { message, warnings: Vec::new(), repairs: Vec::new() }
    }

    /// Converts the message and keeps the warnings and repairs.
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Reading<U> {
        Reading { message: convert(self.message), warnings: self.warnings, repairs: self.repairs }
    }

    /// Every pointer in the warnings and repairs, with the span that goes with it.
    pub(crate) fn places_mut(&mut self) -> impl Iterator<Item = PlaceMut<'_>> {
        let of_repairs = self
            .repairs
            .iter_mut()
            .flat_map(|Repair { pointer, span, cause, .. }| [(pointer, span), cause.place_mut()]);
        self.warnings.iter_mut().map(Fault::place_mut).chain(of_repairs)
    }
}
