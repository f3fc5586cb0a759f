//! Checks rules that `apps.json` declares beyond the schemas: editions must not be mixed, and
//! repeated members must agree.

use super::app::{Change, Fact, Sign};
use super::declaration::Declaration;
use super::migration::Direction;
use crate::runtime::json::{Content, Node, child_pointer, span_in};
use crate::runtime::wire::check_text;
use crate::runtime::{
    self, Error, ErrorKind, Fault, FaultKind, Level, Reading, Remedy, Repair, Subject, Uuid, Wire,
    canonical_json, same_but_for_case,
};
use std::cell::LazyCell;
use std::ops::Range;

/// Adds the warnings for `text` to its reading. The strict level refuses a mixture of editions.
pub(in crate::messages) fn check_declared_rules<T>(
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
    // In some versions, nested objects repeat a member of the message, such as its id. A later
    // migration that drops the repeats tells where they are, and each should equal the original.
    let future = declaration.migrations_after();
    for (index, step) in future.iter().enumerate() {
        for change in step.changes {
            let Change::Repeated(at, name) = *change else { continue };
            let own_path = |at| {
                let mut earlier = future[..index].iter().rev();
                earlier.try_fold(child_pointer(at, name), |path, step| {
                    step.path_after(&path, Direction::Down)
                })
            };
            if let (Some(outer), Some(inner)) = (own_path(""), own_path(at)) {
                reading.warnings.extend(message.differing_repeats(&outer, &inner));
            }
        }
    }
    Ok(reading)
}

/// The text of a message together with the repairs that lenient reading made, so that the checks
/// see what the reader saw.
struct Message<'a> {
    text: &'a str,
    root: Node<'a>,
    /// The spans that lenient reading left out. They are not checked.
    left_out: Vec<Range<usize>>,
    /// The pointers of the members whose names it respelled, sorted.
    respelled_names: Vec<&'a str>,
    /// The pointers of the values that it respelled, sorted.
    respelled_values: Vec<&'a str>,
}

impl<'a> Message<'a> {
    #[inline]
    fn new(text: &'a str, repairs: &'a [Repair]) -> Self {
        let mut left_out: Vec<_> =
            repairs.iter().filter(|repair| repair.is_left_out()).filter_map(Repair::span).collect();
        runtime::sort(&mut left_out, |a, b| a.start.cmp(&b.start));
        let [respelled_names, respelled_values] = [Remedy::RespelledName, Remedy::RespelledValue]
            .map(|remedy| {
                let repaired = repairs.iter().filter(|repair| repair.remedy == remedy);
                let mut pointers: Vec<_> = repaired.map(Repair::pointer).collect();
                runtime::sort(&mut pointers, |a, b| a.cmp(b));
                pointers
            });
        let root = Node::new(String::new(), text);
        Self { text, root, left_out, respelled_names, respelled_values }
    }

    /// The pointer and span of each value at `path` that was kept and is `wanted`.
    #[inline]
    fn find(&mut self, path: &str, wanted: impl Fn(&Node<'_>) -> bool) -> Vec<Found> {
        let is_among = |pointers: &[&str], value: &Node<'_>| {
            pointers.binary_search(&value.origin.as_str()).is_ok()
        };
        let is_named = |name: &str, member: &Node<'_>, step: &str| {
            name == step || is_among(&self.respelled_names, member) && same_but_for_case(name, step)
        };
        let mut found = Vec::new();
        self.root.each_matching(path, &is_named, &mut |value| {
            let mut taken = Node::new(String::new(), value.original);
            if is_among(&self.respelled_values, value) {
                toggle_quotes(&mut taken);
            }
            let Range { start, end } = span_in(self.text, value.original);
            let before = self.left_out.partition_point(|span| span.start <= start);
            let is_kept = self.left_out[..before].last().is_none_or(|span| span.end <= start);
            if is_kept && wanted(&taken) {
                found.push((value.origin.clone(), start..end));
            }
        });
        found
    }

    #[inline]
    fn first_sign(&mut self, signs: &[Sign]) -> Option<Found> {
        let found = signs.iter().flat_map(|&sign| match sign {
            Sign::Present(at) => self.find(at, |_| true),
            Sign::Number(at) => self.find(at, is_number),
            Sign::Text(at) => self.find(at, |value| value.text().is_some()),
            Sign::Unlike(at, rule) => self.find(at, |value| {
                value.text().is_some_and(|text| check_text(&text, &[rule]).is_err())
            }),
        });
        found.min_by_key(|(_, span)| span.start)
    }

    #[inline]
    fn mixture(&mut self, version: &str, earlier: &[Sign], last: &[Sign]) -> Option<Fault> {
        let ((pointer, span), (rival, _)) = (self.first_sign(earlier)?, self.first_sign(last)?);
        let message = format!(
            "expected one edition of {version}: only the earlier allows this, and only the last \
             allows {rival}"
        );
        Some(Fault::new(FaultKind::Edition, message).at(pointer).spanning(span))
    }

    #[inline]
    fn differing_repeats(&mut self, outer: &str, inner: &str) -> Vec<Fault> {
        let Some((_, span)) = self.find(outer, |_| true).pop() else {
            return Vec::new();
        };
        let name = &outer[1..];
        let outer = identity(&self.text[span]);
        let found = self.find(inner, |value| identity(value.original) != outer);
        let warning = |(pointer, span): Found| {
            let message = format!("this should be the `{name}` of the message around it");
            Fault::new(FaultKind::SameIncident, message).at(pointer).spanning(span)
        };
        found.into_iter().map(warning).collect()
    }
}

type Found = (String, Range<usize>);

#[inline]
fn is_number(value: &Node<'_>) -> bool {
    matches!(&value.content, Content::Json(json) if json.parse::<f64>().is_ok())
}

/// Puts a number in quotes, or takes one out of them.
#[inline]
fn toggle_quotes(value: &mut Node<'_>) {
    if is_number(value) {
        value.set_text(&value.to_json());
    } else if let Some(number) = value.text().filter(|text| text.parse::<f64>().is_ok()) {
        value.content = Content::Json(number.into_owned().into());
    }
}

/// Returns a text by which to compare values, which is the same for all spellings of one UUID.
#[inline]
fn identity(json: &str) -> String {
    match runtime::read(Uuid::blank, json, Level::Lenient.into(), Subject::Message) {
        Ok(reading) => reading.message.to_string(),
        Err(_) => canonical_json(json),
    }
}
