//! A cursor together with all that was found so far.

use super::findings::Findings;
use super::options::{Level, ReadOptions};
use crate::runtime::faults::{Error, ErrorKind, Fault, MAX_FAULTS, Reading, Remedy};
use crate::runtime::json::{Cursor, Parsed, Problem, Syntax};
use crate::runtime::rules::Privacy;
use std::borrow::Cow;
use std::collections::BTreeMap;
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

/// What was found out by trying the cases of unions, so that no value is tried twice. The key is
/// the value's offset and the address of the union's table.
pub(crate) type Picks = BTreeMap<(usize, usize), Result<usize, Fault>>;

/// The state of one read.
pub struct Reader<'a> {
    pub(crate) cursor: Cursor<'a>,
    pub(crate) level: Level,
    /// The level that the caller asked for. While a union's case is tried, `level` may differ.
    pub(crate) document_level: Level,
    notice: Notice,
    /// That of the member whose value is being read.
    pub(crate) privacy: Privacy,
    pub(crate) findings: Findings,
    /// How many faults are not mended. A value was faulty if this rose while it was read.
    pub(crate) fault_count: usize,
    /// Present within a union whose cases have to be tried.
    pub(crate) picks: Option<Box<Picks>>,
    /// The bytes that further items and unknown members may take.
    memory_left: usize,
}

impl<'a> Reader<'a> {
    #[inline]
    pub(crate) fn new(text: &'a str, options: ReadOptions, notice: Notice) -> Self {
        Self {
            cursor: Cursor::new(text),
            level: options.level,
            document_level: options.level,
            notice,
            privacy: Privacy::Personal,
            findings: Findings::default(),
            fault_count: 0,
            picks: None,
            memory_left: options.max_memory(),
        }
    }

    /// What `read` finds in the next value at `level`. This reader stays as it is.
    pub(crate) fn trial(
        &mut self,
        level: Level,
        read: &mut dyn FnMut(&mut Self) -> Step,
    ) -> Parsed<Findings> {
        let mut trial = Self {
            cursor: self.cursor.clone(),
            level,
            notice: Notice::Nothing,
            findings: Findings::default(),
            fault_count: 0,
            picks: self.picks.take(),
            ..*self
        };
        read(&mut trial)?;
        self.picks = trial.picks;
        Ok(trial.findings)
    }

    #[inline]
    pub(crate) fn is_lenient(&self) -> bool {
        self.level == Level::Lenient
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
            self.list_fault(span, fault());
        }
    }

    fn list_fault(&mut self, span: Range<usize>, fault: Fault) {
        self.findings.faults.push(self.placed(span, fault));
    }

    /// The finding with its span, and marked if a log may show the text there.
    fn placed(&self, span: Range<usize>, finding: Fault) -> Fault {
        let is_plain_value = !self.cursor.text[span.start..].starts_with(['{', '[']);
        match self.privacy == Privacy::Safe && is_plain_value {
            true => finding.spanning(span).safe_to_show(),
            false => finding.spanning(span),
        }
    }

    /// Skips a value that is not of the `expected` JSON type.
    #[cold]
    pub(crate) fn wrong_type(&mut self, expected: &str) -> Step {
        let start = self.cursor.at;
        let found = self.cursor.skip()?;
        self.fault(self.since(start), || type_fault(expected, found));
        Ok(())
    }

    /// The next value if it is text. Otherwise it is skipped as a fault.
    #[inline(always)]
    pub(crate) fn text(&mut self) -> Parsed<Option<Cow<'a, str>>> {
        match self.cursor.plain_string() {
            Some(text) => Ok(Some(text.into())),
            None => self.unusual_text(),
        }
    }

    fn unusual_text(&mut self) -> Parsed<Option<Cow<'a, str>>> {
        if let Some(text) = self.cursor.owned_string() {
            return Ok(Some(text.into()));
        }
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
        } else if self.checks_spellings() {
            self.warn(self.since(start), fault);
        }
    }

    pub(crate) fn checks_spellings(&self) -> bool {
        self.notice >= Notice::Spellings
    }

    #[inline]
    pub(crate) fn checks_prose(&self) -> bool {
        self.notice == Notice::SpellingsAndProse
    }

    pub(crate) fn warn(&mut self, span: Range<usize>, warning: Fault) {
        self.findings.warnings.push(self.placed(span, warning));
    }

    /// When lenient, turns the faults past `sound_count` into a repair that leaves out `piece`.
    #[cold]
    pub(crate) fn mend(&mut self, sound_count: usize, piece: Range<usize>) -> bool {
        if !self.is_lenient() {
            return false;
        }
        self.fault_count = sound_count;
        // With no room for the cause, earlier faults already doom a piece around this one.
        let first_listed = sound_count.min(self.findings.faults.len());
        let cause = self.findings.faults.drain(first_listed..).next();
        if let Some(cause) = cause {
            self.leave_out(piece, cause);
        }
        true
    }

    /// Notes that `piece` is left out. `cause` has its span already.
    pub(crate) fn leave_out(&mut self, piece: Range<usize>, cause: Fault) {
        let remedy = Remedy::for_leaving_out(&self.cursor.text[piece.clone()]);
        self.findings.repair(piece, cause, remedy);
    }

    /// Notes that the value from `start` to the cursor is taken in spite of `cause`.
    pub(crate) fn respell(&mut self, start: usize, cause: Fault) {
        let cause = self.placed(self.since(start), cause);
        self.findings.repair(self.since(start), cause, Remedy::RespelledValue);
    }

    #[inline]
    pub(crate) fn finish(self, kind: ErrorKind) -> Result<Reading<()>, Error> {
        let Findings { warnings, repairs, .. } = &self.findings;
        if self.fault_count == 0 && warnings.is_empty() && repairs.is_empty() {
            return Ok(Reading::plain(()));
        }
        self.findings.report(self.cursor.text, self.fault_count, kind)
    }
}

/// The fault of the JSON text `found`, which is not of the `expected` type.
pub(crate) fn type_fault(expected: &str, found: &str) -> Fault {
    let found = match found.as_bytes().first() {
        Some(b'"') => "a string",
        Some(b'{') => "an object",
        Some(b'[') => "an array",
        Some(b't' | b'f') => "a boolean",
        Some(b'n') => "null",
        _ => "a number",
    };
    let mut fault = Fault::new("type", format!("expected {expected}, found {found}"));
    fault.expects_number = matches!(expected, "a number" | "an integer");
    fault
}

pub(crate) fn half_a_character() -> Fault {
    Fault::new("unicode", "expected whole characters, found half of a surrogate pair")
}
