//! Reads a `oneOf`: chooses the variant, and reads the value into it.

use super::sent_object::SentObject;
use super::trial::read_by_trial;
use crate::runtime::faults::Fault;
use crate::runtime::interface::{Reader, Step, Union, type_fault};
use crate::runtime::json::the_only;
use crate::runtime::rules::Case;
use crate::runtime::rules::case::Takes;

/// Reads the next value into the variant that takes it. If none does, it is skipped as a fault.
///
/// `table` is a static of its own for each union, and is known by its address.
pub fn read_union(
    reader: &mut Reader<'_>,
    union: &mut dyn Union,
    table: &'static &'static [Case],
) -> Step {
    let (cases, first) = (*table, reader.cursor.peek());
    let of_this_type =
        || (0..cases.len()).filter(|&index| cases[index].takes.may_start_with(first));
    let is_plain = |case: &Case| {
        !matches!(case.takes, Takes::Any | Takes::Tagged(..)) && case.condition.is_none()
    };
    if let Some(index) = the_only(of_this_type()).filter(|&index| is_plain(&cases[index])) {
        return union.select(index).read_value(reader, &cases[index].limits);
    }
    let mut candidates: Vec<_> = of_this_type().collect();
    let mut otherwise = None;
    if candidates.is_empty() {
        let mut ahead = reader.cursor.clone();
        let fault = wrong_type(cases, ahead.skip()?);
        otherwise = Some(Err(fault.spanning(reader.cursor.at..ahead.at)));
        // Lenient reading may still take the value with quotes added or dropped.
        let may_respell = reader.is_lenient() && !matches!(first, b'{' | b'[');
        candidates.extend((0..cases.len()).filter(|_| may_respell));
    } else if first == b'{' {
        let object = SentObject::next_in(reader)?;
        candidates = object.cases_that_fit(cases, &candidates, reader.is_lenient());
        let meant = candidates.iter().copied().filter(|&index| cases[index].takes != Takes::Any);
        match meant.collect::<Vec<_>>()[..] {
            [] => otherwise = object.refusal(cases).map(Err),
            [index] if candidates.len() == 1 => {
                return union.select(index).read_value(reader, &cases[index].limits);
            }
            [index] => otherwise = Some(Ok(index)),
            _ => {}
        }
    }
    read_by_trial(reader, union, table, &candidates, otherwise)
}

fn wrong_type(cases: &[Case], found: &str) -> Fault {
    let mut nouns = Vec::new();
    for noun in cases.iter().map(|case| case.takes.noun()) {
        if !nouns.contains(&noun) {
            nouns.push(noun);
        }
    }
    type_fault(&nouns.join(" or "), found)
}
