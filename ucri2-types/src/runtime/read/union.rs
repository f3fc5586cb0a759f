//! Reads a `oneOf`. The variant is chosen by the value's JSON type; among objects by their members;
//! and failing that, by trying each.

use super::choice::is_respelling;
use crate::runtime::faults::{Fault, FaultKind, Repair, join};
use crate::runtime::interface::{Level, Reader, Union, type_fault};
use crate::runtime::json::{Entry, ParseResult, same_but_for_case, text_of, the_only};
use crate::runtime::rules::case::Accepts;
use crate::runtime::rules::object::missing_member;
use crate::runtime::rules::{Case, Literal, MemberLookup, Rule};

/// Reads the next value into the variant that takes it. If none does, it is skipped as a fault.
///
/// `table` is a static of its own for each union, and is known by its address.
#[cfg_attr(debug_assertions, inline)]
pub fn read_union(
    reader: &mut Reader<'_>,
    union: &mut dyn Union,
    table: &'static &'static [Case],
) -> ParseResult {
    let (cases, first) = (*table, reader.cursor.peek());
    let has_this_type = |index: &usize| cases[*index].accepts.may_start_with(first);
    let is_plain = |case: &Case| {
        !matches!(case.accepts, Accepts::Any | Accepts::Tagged(..)) && case.condition.is_none()
    };
    let only = the_only((0..cases.len()).filter(has_this_type));
    if let Some(index) = only.filter(|&index| is_plain(&cases[index])) {
        return union.select(index).read_value(reader, &cases[index].limits);
    }
    let mut candidates = indices(cases, &|case| case.accepts.may_start_with(first));
    let mut otherwise = None;
    if candidates.is_empty() {
        let mut ahead = reader.cursor.clone();
        let fault = wrong_type(cases, ahead.skip()?);
        otherwise = Some(Err(fault.spanning(reader.cursor.at..ahead.at)));
        // Lenient reading may still take the value with quotes added or dropped.
        let may_respell = reader.is_lenient() && !matches!(first, b'{' | b'[');
        candidates = indices(cases, &|_| may_respell);
    } else if first == b'{' {
        let entries = reader.cursor.clone().entries()?;
        let mut object = RawObject { text: reader.cursor.text, entries, may_respell: false };
        let is_meant =
            |object: &RawObject<'_>, case: &Case| case.accepts != Accepts::Any && object.fits(case);
        object.may_respell =
            reader.is_lenient() && !cases.iter().any(|case| is_meant(&object, case));
        candidates = indices(cases, &|case| object.fits(case));
        match indices(cases, &|case| is_meant(&object, case))[..] {
            [] => otherwise = object.fault(cases, reader.cursor.at).map(Err),
            [index] if candidates.len() == 1 => {
                return union.select(index).read_value(reader, &cases[index].limits);
            }
            [index] => otherwise = Some(Ok(index)),
            _ => {}
        }
    }
    read_by_trial(reader, union, table, &candidates, otherwise)
}

#[cfg_attr(debug_assertions, inline)]
fn indices(cases: &[Case], is_wanted: &dyn Fn(&Case) -> bool) -> Vec<usize> {
    (0..cases.len()).filter(|&index| is_wanted(&cases[index])).collect()
}

#[cfg_attr(debug_assertions, inline)]
fn wrong_type(cases: &[Case], found: &str) -> Fault {
    let mut nouns = Vec::new();
    for case in cases {
        if !nouns.contains(&case.accepts.noun()) {
            nouns.push(case.accepts.noun());
        }
    }
    type_fault(&join(&nouns, " or ", |noun| (*noun).to_owned()), found)
}

/// An object as it stands in the text, before it is read.
struct RawObject<'a> {
    text: &'a str,
    entries: Vec<Entry<'a>>,
    /// Whether names and values count as lenient reading may respell them.
    may_respell: bool,
}

impl RawObject<'_> {
    fn entry(&self, name: &str) -> Option<&Entry<'_>> {
        let in_any_case = || {
            self.entries
                .iter()
                .find(|entry| self.may_respell && same_but_for_case(&entry.name, name))
        };
        self.entries.iter().find(|entry| entry.name == name).or_else(in_any_case)
    }

    /// Whether the case takes objects, and this one has its tag and meets its condition.
    fn fits(&self, case: &Case) -> bool {
        let has_tag = match case.accepts {
            Accepts::Tagged(name, value) => self.is(name, &[Literal::Json(value)]) == Some(true),
            other => other.may_start_with(b'{'),
        };
        has_tag && case.condition.is_none_or(|rule| !rule.is_broken(self))
    }

    /// The fault of the object at `start`, which fits no case. `None` if no case has a tag or a
    /// condition.
    #[cfg_attr(debug_assertions, inline)]
    fn fault(&self, cases: &[Case], start: usize) -> Option<Fault> {
        let (mut clauses, mut tags) = (Vec::new(), Vec::new());
        for case in cases {
            clauses.extend(case.condition.map(Rule::as_clause));
            if let Accepts::Tagged(name, value) = case.accepts {
                tags.push((name, value));
            }
        }
        if !clauses.is_empty() {
            for (name, value) in &tags {
                clauses.push(format!("`{name}` is {value}"));
            }
            let clauses = join(&clauses, ", or one in which ", String::clone);
            let fault =
                Fault::new(FaultKind::OneOf, format!("expected an object in which {clauses}"));
            return Some(fault.spanning(start..start + 1));
        }
        let name = tags.first()?.0;
        let Some(entry) = self.entries.iter().find(|entry| entry.name == name) else {
            return Some(missing_member(name).spanning(start..start + 1));
        };
        let values = join(&tags, ", ", |tag| tag.1.to_owned());
        let fault = Fault::new(FaultKind::OneOf, format!("expected one of {values}"))
            .offering(tags.iter().map(|tag| tag.1.trim_matches('"')))
            .suggesting(&text_of(&self.text[entry.value.clone()]).unwrap_or_default());
        Some(fault.spanning(entry.value.clone()))
    }
}

impl MemberLookup for RawObject<'_> {
    fn has(&self, name: &str) -> bool {
        self.entry(name).is_some()
    }

    fn count(&self) -> usize {
        self.entries.len()
    }

    fn is(&self, name: &str, values: &[Literal<'_>]) -> Option<bool> {
        let Some(entry) = self.entry(name) else { return Some(false) };
        let found = &self.text[entry.value.clone()];
        let is_respelled =
            self.may_respell && values.iter().any(|&value| is_respelling(found, value));
        Some(is_respelled || Literal::any_equals(values, found))
    }
}

/// Reads the next value into the one of the `candidates` that takes it. If none does, the value is
/// skipped with one fault, unless `otherwise` has a plainer fault, or the case that was clearly meant.
#[cfg_attr(debug_assertions, inline)]
pub(super) fn read_by_trial(
    reader: &mut Reader<'_>,
    union: &mut dyn Union,
    table: &'static &'static [Case],
    candidates: &[usize],
    otherwise: Option<Result<usize, Fault>>,
) -> ParseResult {
    let (cases, start) = (*table, reader.cursor.at);
    // A nested union is read once for each variant that is tried of the union around it. Without
    // the cache, the time would double with each level of a recursive type.
    let is_outermost = reader.union_cache.is_none();
    let is_nested = matches!(reader.cursor.peek(), b'[' | b'{');
    let key = (start, std::ptr::from_ref(table).addr());
    let pick = match reader.union_cache.get_or_insert_default().get(&key) {
        Some(pick) => pick.clone(),
        None => pick_by_trial(reader, union, cases, candidates)?,
    };
    if is_nested && !is_outermost {
        reader.union_cache.get_or_insert_default().insert(key, pick.clone());
    }
    match pick.or_else(|fault| otherwise.unwrap_or(Err(fault))) {
        Ok(index) => union.select(index).read_value(reader, &cases[index].limits)?,
        Err(fault) => {
            reader.cursor.skip()?;
            reader.fault(fault.span().unwrap_or(reader.span_from(start)), || fault);
        }
    }
    if is_outermost {
        reader.union_cache = None;
    }
    Ok(())
}

/// Picks the candidate that accepts the value at the strictest level, and at that level with the
/// fewest repairs. If two need equally many, it picks neither, since that would be a guess.
#[cfg_attr(debug_assertions, inline)]
fn pick_by_trial(
    reader: &mut Reader<'_>,
    union: &mut dyn Union,
    cases: &[Case],
    candidates: &[usize],
) -> ParseResult<Result<usize, Fault>> {
    let mut reasons = Vec::new();
    for level in [Level::Strict, Level::Default, Level::Lenient] {
        // The least cost so far, and the candidate with it if there is only one.
        let mut best = ((usize::MAX, 0), None);
        for &index in candidates {
            let mut read = |reader: &mut Reader<'_>| {
                union.select(index).read_value(reader, &cases[index].limits)
            };
            let findings = reader.trial(level, &mut read)?;
            match findings.faults.first() {
                Some(fault) if level == Level::Strict => {
                    reasons.push(reason(reasons.len() + 1, fault))
                }
                Some(_) => {}
                None if findings.repairs.is_empty() => return Ok(Ok(index)),
                None => {
                    let cost = cost(&findings.repairs, reader.cursor.text);
                    if cost <= best.0 {
                        best = (cost, (cost < best.0).then_some(index));
                    }
                }
            }
        }
        if let Some(index) = best.1 {
            return Ok(Ok(index));
        }
        if level == reader.document_level {
            break;
        }
    }
    let reasons = join(&reasons, ", ", String::clone);
    let message = format!("expected a value that meets one of the alternatives: {reasons}");
    Ok(Err(Fault::new(FaultKind::OneOf, message)))
}

/// How many values are left out, and how many repairs there are in all. An empty list is no loss,
/// but it counts here, since it shows which case was meant.
fn cost(repairs: &[Repair], text: &str) -> (usize, usize) {
    let is_value = |repair: &Repair| &text[repair.span().unwrap_or_default()] != "null";
    (
        repairs.iter().filter(|repair| repair.is_left_out() && is_value(repair)).count(),
        repairs.len(),
    )
}

/// Why the alternative with this `number` does not take the value.
fn reason(number: usize, fault: &Fault) -> String {
    match fault.rule {
        // Quoting the inner fault would double the length of the message with each level.
        FaultKind::OneOf => format!("({number}) a part of it meets none of its own"),
        _ => format!("({number}) {}", fault.message()),
    }
}
