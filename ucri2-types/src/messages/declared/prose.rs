//! Checks a message against what its app declares and no schema says.

use super::app::{Change, Fact, Sign};
use super::declaration::Declaration;
use super::piece::{Piece, child_pointer};
use crate::runtime::wire::check_text;
use crate::runtime::{self, Error, ErrorKind, Fault, Level, Node, Reading, Subject, Uuid, Wire};
use std::ops::Range;

/// Adds the warnings for `text` to its reading. The strict level refuses a mixture of editions.
pub(in crate::messages) fn review<T>(
    declaration: Declaration,
    text: &str,
    level: Level,
    mut reading: Reading<T>,
) -> Result<Reading<T>, Error> {
    let mut left_out: Vec<_> = reading
        .repairs
        .iter()
        .filter(|repair| repair.is_left_out())
        .filter_map(|repair| repair.span())
        .collect();
    runtime::sort(&mut left_out, |a, b| a.start.cmp(&b.start));
    let mut message = Message { text, root: Piece::new(String::new(), text), left_out };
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

struct Message<'a> {
    text: &'a str,
    root: Piece<'a>,
    /// What lenient reading left out, which is judged no further.
    left_out: Vec<Range<usize>>,
}

impl Message<'_> {
    /// The pointer and span of each value at `path` that was kept and is `wanted`.
    fn find(&mut self, path: &str, wanted: impl Fn(&Piece<'_>) -> bool) -> Vec<Found> {
        let mut found = Vec::new();
        self.root.each_at(path, &mut |piece| {
            let start = piece.original.as_ptr().addr() - self.text.as_ptr().addr();
            let before = self.left_out.partition_point(|span| span.start <= start);
            let is_kept = self.left_out[..before].last().is_none_or(|span| span.end <= start);
            if is_kept && wanted(piece) {
                found.push((piece.origin.clone(), start..start + piece.original.len()));
            }
        });
        found
    }

    fn first_sign(&mut self, signs: &[Sign]) -> Option<Found> {
        let found = signs.iter().flat_map(|&sign| match sign {
            Sign::Present(at) => self.find(at, |_| true),
            Sign::Number(at) => self.find(at, |piece| piece.original.parse::<f64>().is_ok()),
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
        let Some(outer) = self.root.member(name).map(|outer| identity(outer.original)) else {
            return Vec::new();
        };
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
        Err(_) => Node::meaning(json),
    }
}
