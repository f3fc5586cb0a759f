//! Merges the limits of numbers and text.

use super::normaliser::Normaliser;
use super::parts::{self, Part};
use crate::layout::SchemaLocation;
use crate::load::Refusal;
use crate::model::{Integers, Kind, MultipleOf, Numbers, Range, Text};

const NUMBER_LIMITS: [&str; 5] =
    ["multipleOf", "maximum", "exclusiveMaximum", "minimum", "exclusiveMinimum"];

impl Normaliser<'_> {
    pub fn integers(&mut self, parts: &[Part<'_>]) -> Kind {
        let range = Range::of_integers(parts::schemas(parts));
        let rules = Integers { range, step: MultipleOf::common_integer(steps(parts)) };
        if rules.near(0).next().is_none() {
            let detail = "no 64-bit integer meets `minimum`, `maximum` and `multipleOf`";
            return self.contradiction(parts, &NUMBER_LIMITS, detail);
        }
        Kind::Integer(rules)
    }

    pub fn numbers(&mut self, parts: &[Part<'_>], at: &SchemaLocation) -> Kind {
        let mut steps = steps(parts);
        let step = steps.next().map(|first| steps.try_fold(first, MultipleOf::and));
        if step == Some(None) {
            let why = "these values of `multipleOf` cannot be enforced together: their common \
                       multiple has more than 19 digits; keep one of them";
            let keywords = parts::outermost_first(parts, &["multipleOf"]);
            return self.refuse(Refusal { keywords, ..Refusal::of_value(at.clone(), why) });
        }
        let rules = Numbers { range: Range::of(parts::schemas(parts)), step: step.flatten() };
        if rules.boundary_values().is_empty() {
            let detail = "no number meets `minimum`, `maximum` and `multipleOf`";
            return self.contradiction(parts, &NUMBER_LIMITS, detail);
        }
        Kind::Number(rules)
    }

    pub fn text(&mut self, parts: &[Part<'_>]) -> Kind {
        let Some(rules) = Text::of(parts::schemas(parts)) else {
            return self.contradiction(parts, &["format"], "no text has two values of `format`");
        };
        if rules.length.is_impossible() {
            let detail = "`minLength` is more than `maxLength`";
            return self.contradiction(parts, &["maxLength", "minLength"], detail);
        }
        let search = rules.search(None, 1);
        if search.found.is_empty() && search.is_complete {
            let detail = "no text of the allowed length meets `pattern` and `format`";
            return self.contradiction(
                parts,
                &["maxLength", "minLength", "pattern", "format"],
                detail,
            );
        }
        Kind::Text(rules)
    }
}

fn steps(parts: &[Part<'_>]) -> impl Iterator<Item = MultipleOf> {
    parts.iter().filter_map(|part| MultipleOf::of(&part.json["multipleOf"]))
}
