//! The state of one read: a cursor, the level, and the faults, warnings and repairs so far.

use super::findings::Findings;
use super::options::{Level, ReadOptions};
use crate::runtime::faults::{Error, ErrorKind, Fault, FaultKind, MAX_FAULTS, Reading, Remedy};
use crate::runtime::json::{Cursor, ParseResult, Problem, SyntaxError};
use crate::runtime::rules::Privacy;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

/// Which warnings the caller wants.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Warnings {
    None,
    /// Tolerated formats, and misspelled names.
    Spellings,
    /// Also the rules that the standard states only in prose.
    All,
}

/// Caches which variant of a union takes a value, so that no value is tried twice. The key is the
/// offset of the value and the address of the union's table.
pub(crate) type UnionCache = BTreeMap<(usize, usize), Result<usize, Fault>>;

/// The state of one read.
pub struct Reader<'a> {
    pub(crate) cursor: Cursor<'a>,
    pub(crate) level: Level,
    /// The level that the caller asked for. While a union's case is tried, `level` may differ.
    pub(crate) document_level: Level,
    pub(crate) warnings: Warnings,
    /// The privacy of the member whose value is being read.
    pub(crate) privacy: Privacy,
    pub(crate) findings: Findings,
    /// How many faults are not repaired. A value was faulty if this rose while it was read.
    pub(crate) fault_count: usize,
    /// This exists only while reading a union whose variants have to be tried one by one.
    pub(crate) union_cache: Option<Box<UnionCache>>,
    /// The bytes that further items and unknown members may take.
    memory_left: usize,
}

impl<'a> Reader<'a> {
    #[inline]
    pub(crate) fn new(text: &'a str, options: ReadOptions, warnings: Warnings) -> Self {
        Self {
            cursor: Cursor::new(text),
            level: options.level,
            document_level: options.level,
            warnings,
            privacy: Privacy::Personal,
            findings: Findings::default(),
            fault_count: 0,
            union_cache: None,
            memory_left: options.max_memory(),
        }
    }

    /// Runs `read` on the next value at `level`, and returns its findings. It works on a copy, so
    /// this reader does not move or record anything.
    pub(crate) fn trial(
        &mut self,
        level: Level,
        read: &mut dyn FnMut(&mut Self) -> ParseResult,
    ) -> ParseResult<Findings> {
        let mut trial = Self {
            cursor: self.cursor.clone(),
            level,
            warnings: Warnings::None,
            findings: Findings::default(),
            fault_count: 0,
            union_cache: self.union_cache.take(),
            ..*self
        };
        read(&mut trial)?;
        self.union_cache = trial.union_cache;
        Ok(trial.findings)
    }

    #[inline]
    pub(crate) fn is_lenient(&self) -> bool {
        self.level == Level::Lenient
    }

    /// The text from `start` to the cursor.
    pub(crate) fn span_from(&self, start: usize) -> Range<usize> {
        start..self.cursor.at
    }

    /// Counts the item or member at `start` against the memory limit.
    #[inline]
    pub(crate) fn count_memory(&mut self, bytes: usize, start: usize) -> ParseResult {
        let exhausted = || SyntaxError::new(self.cursor.text, start, Problem::TooManyEntries);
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

    /// Gives a finding its span, and marks it if a log may show the text there.
    fn placed(&self, span: Range<usize>, finding: Fault) -> Fault {
        let is_plain_value = !self.cursor.text[span.start..].starts_with(['{', '[']);
        if self.privacy == Privacy::Safe && is_plain_value {
            finding.spanning(span).safe_to_show()
        } else {
            finding.spanning(span)
        }
    }

    /// Skips a value that is not of the `expected` JSON type.
    #[cold]
    pub(crate) fn wrong_type(&mut self, expected: &str) -> ParseResult {
        let start = self.cursor.at;
        let found = self.cursor.skip()?;
        self.fault(self.span_from(start), || type_fault(expected, found));
        Ok(())
    }

    /// The next value if it is text. Otherwise it is skipped as a fault.
    #[inline(always)]
    pub(crate) fn text(&mut self) -> ParseResult<Option<Cow<'a, str>>> {
        match self.cursor.plain_string() {
            Some(text) => Ok(Some(text.into())),
            None => self.escaped_text(),
        }
    }

    fn escaped_text(&mut self) -> ParseResult<Option<Cow<'a, str>>> {
        if let Some(text) = self.cursor.owned_string() {
            return Ok(Some(text.into()));
        }
        if self.cursor.peek() != b'"' {
            return self.wrong_type("a string").map(|()| None);
        }
        let start = self.cursor.at;
        let text = self.cursor.string()?.decode();
        if text.is_none() {
            self.fault(self.span_from(start), unpaired_surrogate);
        }
        Ok(text)
    }

    /// Notes a spelling that only the strict level refuses.
    #[cold]
    pub(crate) fn tolerate(&mut self, start: usize, fault: Fault) {
        if self.level == Level::Strict {
            self.fault(self.span_from(start), || fault);
        } else if self.warnings >= Warnings::Spellings {
            self.warn(self.span_from(start), fault);
        }
    }

    #[inline]
    pub(crate) fn checks_prose(&self) -> bool {
        self.warnings == Warnings::All
    }

    pub(crate) fn warn(&mut self, span: Range<usize>, warning: Fault) {
        self.findings.warnings.push(self.placed(span, warning));
    }

    /// When lenient, leaves out the value from `start` to the cursor, and takes back its faults.
    #[cold]
    pub(crate) fn try_leave_out(&mut self, faults_before: usize, start: usize) -> bool {
        if !self.is_lenient() {
            return false;
        }
        self.fault_count = faults_before;
        // If the list of faults was already full, there is no cause to report. The earlier faults
        // then make an enclosing value invalid anyway, so no repair is needed here.
        self.findings.faults.truncate(faults_before + 1);
        if self.findings.faults.len() > faults_before
            && let Some(cause) = self.findings.faults.pop()
        {
            self.leave_out(self.span_from(start), cause);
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
        let cause = self.placed(self.span_from(start), cause);
        self.findings.repair(self.span_from(start), cause, Remedy::RespelledValue);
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
    let mut fault = Fault::new(FaultKind::Type, format!("expected {expected}, found {found}"));
    fault.expects_number = matches!(expected, "a number" | "an integer");
    fault
}

pub(crate) fn unpaired_surrogate() -> Fault {
    Fault::new(FaultKind::Unicode, r"unpaired surrogate in a `\u` escape")
}
