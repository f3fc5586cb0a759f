//! Tells the cases of a `oneOf` apart by trying each on the value.

use crate::runtime::faults::{Fault, Repair};
use crate::runtime::interface::{Level, Reader, Step, Union};
use crate::runtime::json::{Parsed, the_only};
use crate::runtime::rules::Case;

/// Reads the next value into the one of the `candidates` that takes it. If none does, the value is
/// skipped with one fault, unless `otherwise` has a plainer fault, or the case that was clearly meant.
pub(super) fn read_by_trial(
    reader: &mut Reader<'_>,
    union: &mut dyn Union,
    table: &'static &'static [Case],
    candidates: &[usize],
    otherwise: Option<Result<usize, Fault>>,
) -> Step {
    let (cases, start) = (*table, reader.cursor.at);
    // Each trial of an outer union comes by here again. Without a memory, time would double with
    // each level of a recursive type.
    let is_outermost = reader.picks.is_none();
    let is_nested = matches!(reader.cursor.peek(), b'[' | b'{');
    let key = (start, std::ptr::from_ref(table).addr());
    let pick = match reader.picks.get_or_insert_default().get(&key) {
        Some(pick) => pick.clone(),
        None => pick_by_trial(reader, union, cases, candidates)?,
    };
    if is_nested && !is_outermost {
        reader.picks.get_or_insert_default().insert(key, pick.clone());
    }
    match pick.or_else(|fault| otherwise.unwrap_or(Err(fault))) {
        Ok(index) => union.select(index).read_value(reader, &cases[index].limits)?,
        Err(fault) => {
            reader.cursor.skip()?;
            reader.fault(fault.span().unwrap_or(reader.since(start)), || fault);
        }
    }
    if is_outermost {
        reader.picks = None;
    }
    Ok(())
}

/// The candidate that takes the value at the strictest level, and there with the fewest repairs.
/// Between two that need as many, any choice would be a guess.
fn pick_by_trial(
    reader: &mut Reader<'_>,
    union: &mut dyn Union,
    cases: &[Case],
    candidates: &[usize],
) -> Parsed<Result<usize, Fault>> {
    let mut reasons = Vec::new();
    for level in [Level::Strict, Level::Default, Level::Lenient] {
        let mut costs = Vec::new();
        for &index in candidates {
            let mut read = |reader: &mut Reader<'_>| {
                union.select(index).read_value(reader, &cases[index].limits)
            };
            let findings = reader.trial(level, &mut read)?;
            match findings.faults.into_iter().next() {
                Some(fault) if level == Level::Strict => reasons.push(fault),
                Some(_) => {}
                None if findings.repairs.is_empty() => return Ok(Ok(index)),
                None => {
                    // An empty list is no loss, but it shows which case was meant.
                    let left_out = findings.repairs.iter().filter(|repair| repair.is_left_out());
                    let spans = left_out.filter_map(Repair::span);
                    let lost =
                        spans.filter(|span| &reader.cursor.text[span.clone()] != "null").count();
                    costs.push(((lost, findings.repairs.len()), index));
                }
            }
        }
        let least = costs.iter().map(|&(cost, _)| cost).min();
        if let Some(&(_, index)) = the_only(costs.iter().filter(|(cost, _)| Some(*cost) == least)) {
            return Ok(Ok(index));
        }
        if level == reader.document_level {
            break;
        }
    }
    Ok(Err(no_alternative(&reasons)))
}

/// One fault, with the first reason why each alternative does not take the value.
fn no_alternative(reasons: &[Fault]) -> Fault {
    let reason = |(index, fault): (usize, &Fault)| match fault.rule() {
        // Quoting it would double the sentence with each level.
        "oneOf" => format!("({}) a part of it meets none of its own", index + 1),
        _ => format!("({}) {}", index + 1, fault.message()),
    };
    let reasons: Vec<_> = reasons.iter().enumerate().map(reason).collect();
    Fault::new(
        "oneOf",
        format!("expected a value that meets one of the alternatives: {}", reasons.join(", ")),
    )
}
