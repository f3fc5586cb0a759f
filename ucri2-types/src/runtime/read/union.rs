//! Chooses the variant of a `oneOf`.

use crate::runtime::faults::Fault;
use crate::runtime::interface::Reader;
use crate::runtime::json::{Node, Parsed, Syntax};
use crate::runtime::rules::case::Takes;
use crate::runtime::rules::{Case, Rule};

/// The index of the case that takes the next value. If none does, the value is skipped as a fault.
pub fn pick_case(reader: &mut Reader<'_>, cases: &[Case]) -> Result<Option<usize>, Box<Syntax>> {
    let first = reader.cursor.peek();
    let starts_right = |case: &Case| match case.takes {
        Takes::Boolean => matches!(first, b't' | b'f'),
        Takes::Number | Takes::Integer => reader.cursor.at_number(),
        Takes::Text => first == b'"',
        Takes::Array => first == b'[',
        Takes::Object | Takes::Tagged(..) => first == b'{',
    };
    let Some(index) = cases.iter().position(starts_right) else {
        let mut kinds: Vec<_> = cases.iter().map(|case| noun(case.takes)).collect();
        kinds.dedup();
        return reader.wrong_type(&kinds.join(" or ")).map(|()| None);
    };
    match cases[index].takes {
        Takes::Tagged(name, _) => pick_by_tag(reader, cases, name),
        _ => Ok(Some(index)),
    }
}

fn pick_by_tag(
    reader: &mut Reader<'_>,
    cases: &[Case],
    name: &'static str,
) -> Parsed<Option<usize>> {
    let tag_of = |case: &Case| match case.takes {
        Takes::Tagged(_, value) => Some(value),
        _ => None,
    };
    let start = reader.cursor.at;
    let Some(mut at_tag) = reader.cursor.member(name)? else {
        reader.cursor.skip()?;
        reader.fault(start..start + 1, || Rule::Has(name).fault());
        return Ok(None);
    };
    let tag_at = at_tag.at;
    let found = Node::meaning(at_tag.skip()?);
    let index =
        cases.iter().position(|case| tag_of(case).is_some_and(|tag| Node::meaning(tag) == found));
    if index.is_none() {
        reader.cursor.skip()?;
        reader.fault(tag_at..at_tag.at, || {
            let tags: Vec<_> = cases.iter().filter_map(tag_of).collect();
            Fault::new("oneOf", format!("expected one of {}", tags.join(", ")))
                .offering(tags.iter().map(|tag| tag.trim_matches('"')))
        });
    }
    Ok(index)
}

fn noun(takes: Takes) -> &'static str {
    match takes {
        Takes::Boolean => "a boolean",
        Takes::Number => "a number",
        Takes::Integer => "an integer",
        Takes::Text => "a string",
        Takes::Array => "an array",
        Takes::Object | Takes::Tagged(..) => "an object",
    }
}
