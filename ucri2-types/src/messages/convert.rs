//! Converts a message to another of its versions.
//!
//! A message is written out with the names of the other version, and read again as that. So whatever
//! has no place there is found, and if need be left out, by the same reader as any other fault.

use super::declared::{Declaration, Rewritten};
use crate::runtime::{
    self, Error, ErrorKind, Fault, FaultKind, Level, MAX_FAULTS, PlaceMut, ReadOptions, Reading,
    Repair, Subject, Wire,
};
use std::collections::HashMap;

/// Converts a message to `version`. `from` is the declaration of its current version. The pointers
/// in faults and repairs refer to the message as it was given.
pub(super) fn convert<T: Wire>(
    message: &dyn Wire,
    from: Declaration,
    version: &str,
    blank: fn() -> T,
    level: Level,
) -> Result<Reading<T>, Error> {
    let json = runtime::to_json(message, Subject::Message)?;
    let rewritten = from.rewrite(&json, version, level == Level::Lenient);
    let read = |level| {
        let options = ReadOptions::from(level).with_max_bytes(usize::MAX);
        runtime::read(blank, &rewritten.to_json(), options, Subject::Message)
    };
    let result = read(level).or_else(|error| {
        if rewritten.is_only_about_additions(&error) {
            // A version in between required an object that the message lacks, so an empty one was
            // added. Leaving it out again loses nothing.
            read(Level::Lenient).map_err(|_| error)
        } else {
            Err(error)
        }
    });
    let original = OriginalPointers { rewritten, version };
    match result {
        Ok(reading) if level == Level::Lenient || original.rewritten.refused.is_empty() => {
            Ok(original.reading(reading))
        }
        result => Err(original.error(result.err())),
    }
}

/// Turns findings about the rewritten text into findings about the message.
struct OriginalPointers<'t> {
    rewritten: Rewritten<'t>,
    version: &'t str,
}

impl OriginalPointers<'_> {
    fn reading<T>(&self, mut reading: Reading<T>) -> Reading<T> {
        // All other kinds of warning were already given when the message was first read.
        reading.warnings.retain(|warning| warning.rule == FaultKind::Format);
        for warning in &mut reading.warnings {
            let (pointer, span) = warning.place_mut();
            (*pointer, *span) = (self.rewritten.origin(pointer), None);
        }
        let traced = |mut repair: Repair| {
            repair.cause =
                self.explained(&repair.cause).at(self.rewritten.origin(&repair.cause.pointer));
            self.rewritten.original_repairs(repair)
        };
        reading.repairs = reading.repairs.into_iter().flat_map(traced).collect();
        reading.repairs.extend(self.rewritten.refused.iter().map(|repair| {
            Repair::left_out(repair.pointer.clone(), repair.value(), self.explained(&repair.cause))
        }));
        reading
    }

    #[inline]
    fn error(&self, of_reading: Option<Error>) -> Error {
        let refused = self.rewritten.refused.iter().map(|repair| self.explained(&repair.cause));
        let found = of_reading.iter().flat_map(Error::faults);
        let found =
            found.map(|fault| self.explained(fault).at(self.rewritten.origin(&fault.pointer)));
        let mut faults: Vec<_> = refused.collect();
        // If the value of a required member was refused, the reader also finds that member missing.
        // That is the same fault, so it is not listed twice.
        let is_new = |fault: &Fault| {
            faults
                .iter()
                .all(|known| known.rule != FaultKind::Enum || known.pointer != fault.pointer)
        };
        let found: Vec<_> = found.filter(is_new).collect();
        faults.extend(found);
        let total = faults.len() + of_reading.as_ref().map_or(0, Error::unlisted_faults);
        faults.truncate(MAX_FAULTS);
        let kind = of_reading.map_or(ErrorKind::InvalidMessage, |error| error.kind());
        Error::listing(kind, faults, total)
    }

    #[inline]
    fn explained(&self, fault: &Fault) -> Fault {
        let problem = match fault.rule {
            FaultKind::Required | FaultKind::DependentRequired => {
                "needs more than this message has"
            }
            _ => "has no place for this",
        };
        Fault::new(fault.rule, format!("{} {problem}: {}", self.version, fault.message()))
            .at(fault.pointer.clone())
    }
}

impl<T> Reading<T> {
    /// Converts the message with `convert`, and adds to the warnings and repairs. All pointers stay
    /// those of the message as it was received, even where list items were left out of it.
    pub(super) fn followed_by<U>(
        mut self,
        convert: impl FnOnce(&T) -> Result<Reading<U>, Error>,
    ) -> Result<Reading<U>, Error> {
        let gaps = gaps(&self.repairs);
        let restore = |(pointer, _): PlaceMut<'_>| *pointer = as_received(pointer, &gaps);
        let mut converted = convert(&self.message).map_err(|mut error| {
            error.0.faults.iter_mut().map(Fault::place_mut).for_each(restore);
            error
        })?;
        converted.places_mut().for_each(restore);
        self.warnings.append(&mut converted.warnings);
        self.repairs.append(&mut converted.repairs);
        Ok(self.map(|_| converted.message))
    }
}

/// Maps the pointer of a list to one number for each item that was left out of it: how many items
/// were kept before that one. The numbers ascend.
type Gaps<'a> = HashMap<&'a str, Vec<usize>>;

#[inline]
fn gaps(repairs: &[Repair]) -> Gaps<'_> {
    let mut gaps = Gaps::new();
    let left_out = repairs.iter().filter(|repair| repair.is_left_out());
    for (list, index) in left_out.filter_map(|repair| repair.pointer.rsplit_once('/')) {
        gaps.entry(list).or_default().extend(index.parse::<usize>());
    }
    for indices in gaps.values_mut() {
        runtime::sort(indices, Ord::cmp);
        indices.dedup();
        indices.iter_mut().enumerate().for_each(|(rank, index)| *index -= rank);
    }
    gaps
}

#[inline]
fn as_received(pointer: &str, gaps: &Gaps<'_>) -> String {
    pointer.split('/').skip(1).fold(String::new(), |outer, step| {
        match (step.parse::<usize>(), gaps.get(outer.as_str())) {
            (Ok(index), Some(gaps)) => {
                format!("{outer}/{}", index + gaps.partition_point(|&kept| kept <= index))
            }
            _ => format!("{outer}/{step}"),
        }
    })
}
