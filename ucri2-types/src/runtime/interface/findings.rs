//! Collects the faults, warnings and repairs of one read, and turns them into its result.
//!
//! A finding holds only a span, and a pointer relative to the value there. Whole pointers are
//! worked out at the end, so a valid message pays nothing for them.

use super::options::MAX_REPAIRS;
use crate::runtime::faults::{
    Error, ErrorKind, Fault, FaultKind, PlaceMut, Reading, Remedy, Repair,
};
use crate::runtime::json::{pointers_at, sort};
use std::ops::Range;

#[derive(Default)]
pub(crate) struct Findings {
    /// The first of the faults that are not repaired.
    pub faults: Vec<Fault>,
    pub warnings: Vec<Fault>,
    /// Most of them get their values only at the end, from their spans.
    pub repairs: Vec<Repair>,
}

impl Findings {
    /// Records a repair of `piece`, and drops earlier repairs within that piece. `cause` must have
    /// its span already.
    pub fn repair(&mut self, piece: Range<usize>, cause: Fault, remedy: Remedy) {
        let (pointer, value) = Default::default();
        self.add_repair(Repair { pointer, value, span: Some(piece), cause, remedy });
    }

    /// As [`repair`](Self::repair), for a repair that may have a value other than its whole piece.
    pub fn add_repair(&mut self, repair: Repair) {
        let piece = span_of(&repair);
        while self.repairs.pop_if(|inner| contains(&piece, &span_of(inner))).is_some() {}
        if self.repairs.len() <= MAX_REPAIRS {
            self.repairs.push(repair);
        } else if let Some(Repair { span: Some(overflow), .. }) = self.repairs.last_mut() {
            // The last entry now stands for all pieces past the limit.
            *overflow = overflow.start.min(piece.start)..overflow.end.max(piece.end);
        }
    }

    /// The cause of the first piece that was left out from `start` on.
    pub fn first_cause_within(&self, start: usize) -> Option<&Fault> {
        let inside = self.repairs.iter().rev().take_while(|repair| span_of(repair).start >= start);
        inside.filter(|repair| repair.is_left_out()).last().map(Repair::cause)
    }

    /// Turns the findings into the result of reading `text`, which has `fault_count` faults.
    #[cold]
    pub fn report(
        mut self,
        text: &str,
        fault_count: usize,
        kind: ErrorKind,
    ) -> Result<Reading<()>, Error> {
        if fault_count > 0 {
            locate(text, self.faults.iter_mut().map(Fault::place_mut))?;
            return Err(Error::listing(kind, self.faults, fault_count));
        }
        if self.repairs.len() > MAX_REPAIRS {
            let message = format!("too many repairs: the limit is {MAX_REPAIRS}");
            return Err(Error::new(ErrorKind::OverLimit, Fault::new(FaultKind::Limit, message)));
        }
        self.drop_findings_within_left_out(text);
        for repair in self.repairs.iter_mut().filter(|repair| repair.value.is_empty()) {
            repair.value = text[span_of(repair)].into();
        }
        let mut reading = Reading { message: (), warnings: self.warnings, repairs: self.repairs };
        locate(text, reading.places_mut())?;
        Ok(reading)
    }

    /// Sorts the repairs by their position in the text, and drops each repair or warning about
    /// something that was left out.
    fn drop_findings_within_left_out(&mut self, text: &str) {
        sort(&mut self.repairs, |a, b| {
            span_of(a).start.cmp(&span_of(b).start).then(b.is_left_out().cmp(&a.is_left_out()))
        });
        self.repairs.dedup_by(|later, earlier| {
            let (piece, before) = (span_of(later), span_of(earlier));
            let is_its_value = earlier.remedy == Remedy::RespelledName
                && later.is_left_out()
                && text[before.end..piece.start].trim_ascii() == ":";
            if is_its_value {
                std::mem::swap(later, earlier);
            }
            is_its_value || contains(&before, &piece)
        });
        self.warnings.retain(|warning| {
            let span = warning.span().unwrap_or_default();
            let before = self.repairs.partition_point(|repair| span_of(repair).start <= span.start);
            let around = self.repairs[..before].last();
            !around.is_some_and(|repair| repair.is_left_out() && contains(&span_of(repair), &span))
        });
    }
}

fn span_of(repair: &Repair) -> Range<usize> {
    repair.span().unwrap_or_default()
}

fn locate<'p>(text: &str, places: impl Iterator<Item = PlaceMut<'p>>) -> Result<(), Error> {
    let wanted = places.filter_map(|(pointer, span)| Some((span.as_ref()?.start, pointer)));
    pointers_at(text, wanted.collect()).map_err(|syntax| Error::of_syntax(&syntax, text))
}

fn contains(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}
