//! A cursor together with all that was found so far.

use super::options::{Level, MAX_REPAIRS, ReadOptions};
use crate::runtime::faults::{Error, ErrorKind, Fault, MAX_FAULTS, PlaceMut, Reading, Repair};
use crate::runtime::json::{Cursor, Parsed, Problem, Syntax, pointers_at};
use std::borrow::Cow;
use std::ops::Range;

/// Success unless the text cannot be read on. Faults are noted in the reader instead.
pub type Step = Result<(), Box<Syntax>>;

/// Which warnings the caller wants.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Notice {
    Nothing,
    Spellings,
    SpellingsAndProse,
}

/// The state of one read.
///
/// A finding holds only a span, and a pointer relative to the value there. Whole pointers are
/// worked out at the end, so a valid message pays nothing for them.
pub struct Reader<'a> {
    pub(crate) cursor: Cursor<'a>,
    pub(crate) level: Level,
    notice: Notice,
    /// The first of the faults that are not mended.
    faults: Vec<Fault>,
    /// How many those are. A value was faulty if this rose while it was read.
    pub(crate) fault_count: usize,
    warnings: Vec<Fault>,
    left_out: Vec<(Range<usize>, Fault)>,
    /// The bytes that further items and unknown members may take.
    memory_left: usize,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(text: &'a str, options: ReadOptions, notice: Notice) -> Self {
        let (faults, warnings, left_out) = Default::default();
        Self {
            cursor: Cursor::new(text),
            level: options.level,
            notice,
            faults,
            fault_count: 0,
            warnings,
            left_out,
            memory_left: options.max_memory(),
        }
    }

    /// The text from `start` to the cursor.
    pub(crate) fn since(&self, start: usize) -> Range<usize> {
        start..self.cursor.at
    }

    /// Accounts for an entry that is kept, which starts at `start`.
    #[inline]
    pub(crate) fn keep(&mut self, bytes: usize, start: usize) -> Step {
        let exhausted = || Syntax::new(self.cursor.text, start, Problem::TooManyEntries);
        self.memory_left = self.memory_left.checked_sub(bytes).ok_or_else(exhausted)?;
        Ok(())
    }

    /// Notes a fault. Past the limit it is only counted, and never built.
    #[cold]
    pub(crate) fn fault(&mut self, span: Range<usize>, fault: impl FnOnce() -> Fault) {
        self.fault_count += 1;
        if self.fault_count <= MAX_FAULTS {
            self.faults.push(fault().spanning(span));
        }
    }

    /// Skips a value that is not of the `expected` JSON type.
    #[cold]
    pub(crate) fn wrong_type(&mut self, expected: &str) -> Step {
        let start = self.cursor.at;
        let found = match self.cursor.skip()?.as_bytes().first() {
            Some(b'"') => "a string",
            Some(b'{') => "an object",
            Some(b'[') => "an array",
            Some(b't' | b'f') => "a boolean",
            Some(b'n') => "null",
            _ => "a number",
        };
        self.fault(self.since(start), || {
            Fault::new("type", format!("expected {expected}, found {found}"))
        });
        Ok(())
    }

    /// The next value if it is text. Otherwise it is skipped as a fault.
    #[inline(always)]
    pub(crate) fn text(&mut self) -> Parsed<Option<Cow<'a, str>>> {
        if self.cursor.peek() != b'"' {
            return self.wrong_type("a string").map(|()| None);
        }
        let start = self.cursor.at;
        let text = self.cursor.string()?.decode();
        if text.is_none() {
            self.fault(self.since(start), half_a_character);
        }
        Ok(text)
    }

    /// Notes a spelling that only the strict level refuses.
    #[cold]
    pub(crate) fn tolerate(&mut self, start: usize, fault: Fault) {
        if self.level == Level::Strict {
            self.fault(self.since(start), || fault);
        } else if self.notice >= Notice::Spellings {
            self.warnings.push(fault.spanning(self.since(start)));
        }
    }

    pub(crate) fn checks_prose(&self) -> bool {
        self.notice == Notice::SpellingsAndProse
    }

    pub(crate) fn warn(&mut self, span: Range<usize>, warning: Fault) {
        self.warnings.push(warning.spanning(span));
    }

    /// When lenient, turns the faults past `sound_count` into a repair that leaves out `piece`.
    #[cold]
    pub(crate) fn mend(&mut self, sound_count: usize, piece: Range<usize>) -> bool {
        if self.level != Level::Lenient {
            return false;
        }
        self.fault_count = sound_count;
        // With no room for the cause, earlier faults already doom a piece around this one.
        let first_listed = sound_count.min(self.faults.len());
        let cause = self.faults.drain(first_listed..).next();
        if let Some(cause) = cause {
            self.leave_out(piece, cause);
        }
        true
    }

    /// Notes a repair. `cause` has its span already.
    pub(crate) fn leave_out(&mut self, piece: Range<usize>, cause: Fault) {
        while self.left_out.pop_if(|(inner, _)| contains(&piece, inner)).is_some() {}
        if self.left_out.len() <= MAX_REPAIRS {
            self.left_out.push((piece, cause));
        } else if let Some((overflow, _)) = self.left_out.last_mut() {
            // The last entry now stands for all pieces past the limit.
            *overflow = overflow.start.min(piece.start)..overflow.end.max(piece.end);
        }
    }

    /// The cause of the first repair from `start` on, with its span.
    pub(crate) fn first_cause_within(&self, start: usize) -> Option<(Range<usize>, Fault)> {
        let inside = self.left_out.iter().rev().take_while(|(piece, _)| piece.start >= start);
        inside.last().and_then(|(_, cause)| Some((cause.span()?, cause.clone())))
    }

    #[inline]
    pub(crate) fn finish(self, kind: ErrorKind) -> Result<Reading<()>, Error> {
        if self.fault_count == 0 && self.warnings.is_empty() && self.left_out.is_empty() {
            return Ok(Reading { message: (), warnings: Vec::new(), repairs: Vec::new() });
        }
        self.report(kind)
    }

    #[cold]
    fn report(mut self, kind: ErrorKind) -> Result<Reading<()>, Error> {
        let text = self.cursor.text;
        if self.fault_count > 0 {
            locate(text, self.faults.iter_mut().map(Fault::place_mut))?;
            return Err(Error::listing(kind, self.faults, self.fault_count));
        }
        if self.left_out.len() > MAX_REPAIRS {
            let message = format!("expected a message within the limit of {MAX_REPAIRS} repairs");
            return Err(Error::new(ErrorKind::OverLimit, Fault::new("limit", message)));
        }
        // What lies inside a piece that was left out goes with it.
        self.left_out.sort_by_key(|(piece, _)| piece.start);
        self.left_out.dedup_by(|(inner, _), (outer, _)| contains(outer, inner));
        self.warnings.retain(|warning| {
            let span = warning.span().unwrap_or_default();
            let before = self.left_out.partition_point(|(piece, _)| piece.start <= span.start);
            !self.left_out[..before].last().is_some_and(|(piece, _)| contains(piece, &span))
        });
        let repair = |(piece, cause): (Range<usize>, Fault)| {
            let value = text[piece.clone()].into();
            Repair { pointer: String::new(), value, span: Some(piece), cause }
        };
        let repairs = self.left_out.into_iter().map(repair).collect();
        let mut reading = Reading { message: (), warnings: self.warnings, repairs };
        locate(text, reading.places_mut())?;
        Ok(reading)
    }
}

fn locate<'p>(text: &str, places: impl Iterator<Item = PlaceMut<'p>>) -> Result<(), Error> {
    let wanted = places.filter_map(|(pointer, span)| Some((span.as_ref()?.start, pointer)));
    pointers_at(text, wanted.collect()).map_err(|syntax| Error::of_syntax(&syntax, text))
}

fn contains(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

pub(crate) fn half_a_character() -> Fault {
    Fault::new("unicode", "expected whole characters, found half of a surrogate pair")
}
