//! Checks a message against what its app declares and no schema says.

use super::app::{Change, Fact, Sign};
use super::declaration::Declaration;
use super::piece::{Piece, child_pointer};
use crate::runtime::wire::check_text;
use crate::runtime::{
    self, Error, ErrorKind, Fault, Level, Reading, Remedy, Repair, Subject, Uuid, Wire,
    canonical_json, same_but_for_case,
};
use std::cell::LazyCell;
use std::ops::Range;

/// Adds the warnings for `text` to its reading. The strict level refuses a mixture of editions.
pub(in crate::messages) fn review<T>(
    declaration: Declaration,
    text: &str,
    level: Level,
    mut reading: Reading<T>,
) -> Result<Reading<T>, Error> {
    // Most messages have nothing declared, and their repairs need no sorting.
    let mut message = LazyCell::new(|| Message::new(text, &reading.repairs));
    for fact in declaration.app.facts {
        if let Fact::Editions(version, name, earlier, last) = *fact
            && (version, name) == (declaration.of.app_version, declaration.of.schema_id)
            && let Some(fault) = message.mixture(version, earlier, last)
        {
            if level == Level::Strict {
                return Err(Error::new(ErrorKind::InvalidMessage, fault));
            }
            reading.warnings.push(fault);
        }
    }
    // Until the version that stops repeating a member, the repeats should agree with it.
    for change in declaration.future().first().map_or(&[][..], |step| step.changes) {
        if let Change::Repeated(at, name) = *change {
            reading.warnings.extend(message.differing_repeats(at, name));
        }
    }
    Ok(reading)
}

/// The text as it was sent, seen as lenient reading took it.
struct Message<'a> {
    text: &'a str,
    root: Piece<'a>,
    /// What lenient reading left out, which is judged no further.
    left_out: Vec<Range<usize>>,
    /// The pointers of the members whose names it respelled, sorted.
    respelled_names: Vec<&'a str>,
    /// The pointers of the values that it respelled, sorted.
    respelled_values: Vec<&'a str>,
}

impl<'a> Message<'a> {
    fn new(text: &'a str, repairs: &'a [Repair]) -> Self {
        let mut left_out: Vec<_> =
            repairs.iter().filter(|repair| repair.is_left_out()).filter_map(Repair::span).collect();
        runtime::sort(&mut left_out, |a, b| a.start.cmp(&b.start));
        let [respelled_names, respelled_values] = [Remedy::RespelledName, Remedy::RespelledValue]
            .map(|remedy| {
                let mended = repairs.iter().filter(|repair| repair.remedy == remedy);
                let mut pointers: Vec<_> = mended.map(Repair::pointer).collect();
                runtime::sort(&mut pointers, |a, b| a.cmp(b));
                pointers
            });
        let root = Piece::new(String::new(), text);
        Self { text, root, left_out, respelled_names, respelled_values }
    }

    /// The pointer and span of each value at `path` that was kept and is `wanted`.
    fn find(&mut self, path: &str, wanted: impl Fn(&Piece<'_>) -> bool) -> Vec<Found> {
        let is_among = |pointers: &[&str], piece: &Piece<'_>| {
            pointers.binary_search(&piece.origin.as_str()).is_ok()
        };
        let is_named = |name: &str, member: &Piece<'_>, step: &str| {
            name == step || is_among(&self.respelled_names, member) && same_but_for_case(name, step)
        };
        let mut found = Vec::new();
        self.root.each_at_named(path, &is_named, &mut |piece| {
            let mut taken = Piece::new(String::new(), piece.original);
            if is_among(&self.respelled_values, piece) {
                taken.toggle_quotes();
            }
            let start = piece.original.as_ptr().addr() - self.text.as_ptr().addr();
            let before = self.left_out.partition_point(|span| span.start <= start);
            let is_kept = self.left_out[..before].last().is_none_or(|span| span.end <= start);
            if is_kept && wanted(&taken) {
                found.push((piece.origin.clone(), start..start + piece.original.len()));
            }
        });
        found
    }

    fn first_sign(&mut self, signs: &[Sign]) -> Option<Found> {
        let found = signs.iter().flat_map(|&sign| match sign {
            Sign::Present(at) => self.find(at, |_| true),
            Sign::Number(at) => self.find(at, |piece| piece.is_number()),
            Sign::Text(at) => self.find(at, |piece| piece.text().is_some()),
            Sign::Unlike(at, rule) => self.find(at, |piece| {
                piece.text().is_some_and(|text| check_text(&text, &[rule]).is_err())
            }),
        });
        found.min_by_key(|(_, span)| span.start)
    }

    fn mixture(&mut self, version: &str, earlier: &[Sign], last: &[Sign]) -> Option<Fault> {
        let ((pointer, span), (rival, _)) = (self.first_sign(earlier)?, self.first_sign(last)?);
        let message = format!(
            "expected one edition of {version}: only the earlier allows this, and only the last \
             allows {rival}"
        );
        Some(Fault::new("edition", message).at(pointer).spanning(span))
    }

    fn differing_repeats(&mut self, at: &str, name: &str) -> Vec<Fault> {
        let Some((_, span)) = self.find(&child_pointer("", name), |_| true).pop() else {
            return Vec::new();
        };
        let outer = identity(&self.text[span]);
        let found = self.find(&child_pointer(at, name), |piece| identity(piece.original) != outer);
        let warning = |(pointer, span): Found| {
            let message = format!("this should be the `{name}` of the message around it");
            Fault::new("sameIncident", message).at(pointer).spanning(span)
        };
        found.into_iter().map(warning).collect()
    }
}

type Found = (String, Range<usize>);

/// A text that equal values share, however a UUID among them is spelled.
fn identity(json: &str) -> String {
    match runtime::read(Uuid::blank, json, Level::Lenient.into(), Subject::Message) {
        Ok(reading) => reading.message.to_string(),
        Err(_) => canonical_json(json),
    }
}
