//! Merges the limits of numbers and text.

use super::Normaliser;
use super::parts::{self, Part};
use crate::json::integer;
use crate::layout::Spot;
use crate::model::{Bound, Format, Integers, Kind, Range, Text};
use crate::pattern::Pattern;
use serde_json::Value;

/// The strictest bounds. `convert` is told whether the bound is the lower one.
fn range<N: Copy + Default + PartialOrd>(
    parts: &[Part<'_>],
    convert: impl Fn(Bound<&Value>, bool) -> Option<Bound<N>>,
) -> Range<N> {
    let mut range = Range::default();
    for (keyword, is_min, is_exclusive) in [
        ("minimum", true, false),
        ("exclusiveMinimum", true, true),
        ("maximum", false, false),
        ("exclusiveMaximum", false, true),
    ] {
        let bounds = parts
            .iter()
            .filter_map(|part| convert(Bound { value: &part.json[keyword], is_exclusive }, is_min));
        bounds.for_each(|bound| range.tighten(bound, is_min));
    }
    range
}

impl Normaliser<'_> {
    pub(super) fn integers(&mut self, parts: &[Part<'_>], at: &Spot) -> Kind {
        let range = range(parts, |Bound { value, is_exclusive }, is_min| {
            let inward =
                |fraction: f64| if is_min { fraction.ceil() } else { fraction.floor() } as i128;
            let whole = integer(value).map(|value| Bound { value, is_exclusive });
            whole.or(Some(Bound { value: inward(value.as_f64()?), is_exclusive: false }))
        });
        let steps = parts
            .iter()
            .filter_map(|part| integer(&part.json["multipleOf"]))
            .filter(|step| *step > 0);
        let rules = Integers {
            range,
            step: steps.fold(1, |a, b| (a / gcd(a, b)).saturating_mul(b).min(1 << 70)),
        };
        match rules.near(0).next() {
            Some(_) => Kind::Integer(rules),
            None => self
                .contradiction(at, "no 64-bit integer meets `minimum`, `maximum` and `multipleOf`"),
        }
    }

    pub(super) fn numbers(&mut self, parts: &[Part<'_>], at: &Spot) -> Kind {
        for spot in parts::spots_of(parts, "multipleOf") {
            self.refuse(&spot, "`multipleOf` is supported only with `\"type\": \"integer\"`");
        }
        let range = range(parts, |Bound { value, is_exclusive }, _| {
            Some(Bound { value: value.as_f64()?, is_exclusive })
        });
        match range.landmarks().is_empty() {
            false => Kind::Number(range),
            true => self.contradiction(at, "no number lies between `minimum` and `maximum`"),
        }
    }

    pub(super) fn text(&mut self, parts: &[Part<'_>], at: &Spot) -> Kind {
        let texts = |keyword| parts.iter().filter_map(move |part| part.json.get(keyword)?.as_str());
        let mut formats: Vec<_> = texts("format").filter_map(Format::named).collect();
        let mut patterns: Vec<_> =
            texts("pattern").filter_map(|source| Pattern::new(source).ok()).collect();
        formats.dedup();
        patterns.dedup();
        let rules = Text {
            length: parts::count(parts, "minLength", "maxLength"),
            patterns,
            format: formats.pop(),
        };
        if !formats.is_empty() {
            return self.contradiction(at, "no text has two values of `format`");
        }
        if !rules.length.allows(rules.length.min) {
            return self.contradiction(at, "`minLength` is more than `maxLength`");
        }
        let search = rules.search(None, 1);
        match search.found.is_empty() && search.is_complete {
            false => Kind::Text(rules),
            true => {
                self.contradiction(at, "no text of the allowed length meets `pattern` and `format`")
            }
        }
    }
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
