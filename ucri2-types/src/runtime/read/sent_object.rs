//! Tells the cases of a `oneOf` apart by the members of an object, before it is read.

use super::choice::is_respelling;
use crate::runtime::faults::Fault;
use crate::runtime::interface::Reader;
use crate::runtime::json::{Entry, Parsed, same_but_for_case, text_of};
use crate::runtime::rules::case::Takes;
use crate::runtime::rules::object_faults::missing_member;
use crate::runtime::rules::{Case, Literal, Members};

/// An object as it stands in the text.
pub(super) struct SentObject<'a> {
    text: &'a str,
    start: usize,
    entries: Vec<Entry<'a>>,
}

impl<'a> SentObject<'a> {
    pub fn next_in(reader: &Reader<'a>) -> Parsed<Self> {
        let entries = reader.cursor.clone().entries()?;
        Ok(Self { text: reader.cursor.text, start: reader.cursor.at, entries })
    }

    /// Those `candidates` whose tag or condition the object meets. If there is none, then perhaps
    /// those that it meets once it is respelled.
    pub fn cases_that_fit(
        &self,
        cases: &[Case],
        candidates: &[usize],
        may_respell: bool,
    ) -> Vec<usize> {
        let fitting = |is_respelled| -> Vec<usize> {
            let members = Spelling { object: self, is_respelled };
            candidates.iter().copied().filter(|&index| members.fit(&cases[index])).collect()
        };
        let exact = fitting(false);
        let is_settled = exact.iter().any(|&index| cases[index].takes != Takes::Any);
        if is_settled || !may_respell { exact } else { fitting(true) }
    }

    /// The fault of an object that meets no tag or condition. `None` if the union has neither.
    pub fn refusal(&self, cases: &[Case]) -> Option<Fault> {
        let brace = self.start..self.start + 1;
        let tags: Vec<_> = cases.iter().filter_map(tag_of).collect();
        let conditions =
            cases.iter().filter_map(|case| case.condition).map(|rule| rule.as_clause());
        let conditions: Vec<_> = conditions.collect();
        if !conditions.is_empty() {
            let of_tags = tags.iter().map(|(name, value)| format!("`{name}` is {value}"));
            let clauses: Vec<_> = conditions.into_iter().chain(of_tags).collect();
            let message =
                format!("expected an object in which {}", clauses.join(", or one in which "));
            return Some(Fault::new("oneOf", message).spanning(brace));
        }
        let name = tags.first()?.0;
        let Some(entry) = self.entries.iter().find(|entry| entry.name == name) else {
            return Some(missing_member(name).spanning(brace));
        };
        let values: Vec<_> = tags.iter().map(|&(_, value)| value).collect();
        let fault = Fault::new("oneOf", format!("expected one of {}", values.join(", ")))
            .offering(values.iter().map(|value| value.trim_matches('"')))
            .suggesting(&text_of(&self.text[entry.value.clone()]).unwrap_or_default());
        Some(fault.spanning(entry.value.clone()))
    }
}

fn tag_of(case: &Case) -> Option<(&'static str, &'static str)> {
    match case.takes {
        Takes::Tagged(name, value) => Some((name, value)),
        _ => None,
    }
}

/// The object's members as they were sent, or as lenient reading may respell them.
struct Spelling<'s> {
    object: &'s SentObject<'s>,
    is_respelled: bool,
}

impl Spelling<'_> {
    fn value(&self, name: &str) -> Option<&str> {
        let entries = &self.object.entries;
        let in_any_case = || {
            entries.iter().find(|entry| self.is_respelled && same_but_for_case(&entry.name, name))
        };
        let entry = entries.iter().find(|entry| entry.name == name).or_else(in_any_case)?;
        Some(&self.object.text[entry.value.clone()])
    }

    fn fit(&self, case: &Case) -> bool {
        tag_of(case)
            .is_none_or(|(name, value)| self.is(name, &[Literal::Json(value)]) == Some(true))
            && case.condition.is_none_or(|rule| !rule.is_broken(self))
    }
}

impl Members for Spelling<'_> {
    fn has(&self, name: &str) -> bool {
        self.value(name).is_some()
    }

    fn count(&self) -> usize {
        self.object.entries.len()
    }

    fn is(&self, name: &str, values: &[Literal<'_>]) -> Option<bool> {
        Some(self.value(name).is_some_and(|found| {
            Literal::any_means(values, found)
                || (self.is_respelled && values.iter().any(|&value| is_respelling(found, value)))
        }))
    }
}
