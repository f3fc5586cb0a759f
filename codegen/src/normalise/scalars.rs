//! Merges the limits of numbers and text.

use super::normaliser::Normaliser;
use super::parts::{self, Part};
use crate::json::integer;
use crate::layout::Spot;
use crate::model::{Bound, Format, Integers, Kind, Numbers, Range, Step, Text};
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
    pub fn integers(&mut self, parts: &[Part<'_>], at: &Spot) -> Kind {
        let range = range(parts, |Bound { value, is_exclusive }, is_min| {
            let inward =
                |fraction: f64| if is_min { fraction.ceil() } else { fraction.floor() } as i128;
            let whole = integer(value).map(|value| Bound { value, is_exclusive });
            whole.or(Some(Bound { value: inward(value.as_f64()?), is_exclusive: false }))
        });
        let steps = steps(parts).map(Step::among_integers);
        let step = steps.fold(1, |a, b| (a / gcd(a, b)).saturating_mul(b).min(1 << 70));
        let rules = Integers { range, step };
        match rules.near(0).next() {
            Some(_) => Kind::Integer(rules),
            None => self
                .contradiction(at, "no 64-bit integer meets `minimum`, `maximum` and `multipleOf`"),
        }
    }

    pub fn numbers(&mut self, parts: &[Part<'_>], at: &Spot) -> Kind {
        let mut steps = steps(parts);
        let step = steps.next().map(|first| steps.try_fold(first, Step::and));
        if step == Some(None) {
            let why = "these values of `multipleOf` cannot be enforced together: their common \
                       multiple has more than 19 digits; keep one of them";
            return self.refuse(at, why);
        }
        let range = range(parts, |Bound { value, is_exclusive }, _| {
            Some(Bound { value: value.as_f64()?, is_exclusive })
        });
        let rules = Numbers { range, step: step.flatten() };
        match rules.landmarks().is_empty() {
            false => Kind::Number(rules),
            true => self.contradiction(at, "no number meets `minimum`, `maximum` and `multipleOf`"),
        }
    }

    pub fn text(&mut self, parts: &[Part<'_>], at: &Spot) -> Kind {
        let Some(rules) = text_rules(parts) else {
            return self.contradiction(at, "no text has two values of `format`");
        };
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

/// `None` if the parts ask for two formats.
pub(super) fn text_rules(parts: &[Part<'_>]) -> Option<Text> {
    let texts = |keyword| parts.iter().filter_map(move |part| part.json.get(keyword)?.as_str());
    let mut formats: Vec<_> = texts("format").filter_map(Format::named).collect();
    let mut patterns: Vec<_> =
        texts("pattern").filter_map(|source| Pattern::new(source).ok()).collect();
    formats.dedup();
    patterns.dedup();
    let (length, format) = (parts::count(parts, "minLength", "maxLength"), formats.pop());
    formats.is_empty().then_some(Text { length, patterns, format })
}

fn steps(parts: &[Part<'_>]) -> impl Iterator<Item = Step> {
    parts.iter().filter_map(|part| Step::of(&part.json["multipleOf"]))
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
