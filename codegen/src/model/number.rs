//! The limits of numbers.

use super::multiple_of::MultipleOf;
use crate::json::integer;
use serde_json::Value;

/// One end of a range.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Bound<N> {
    pub value: N,
    pub is_exclusive: bool,
}

/// The numbers between two optional ends.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct Range<N> {
    pub min: Option<Bound<N>>,
    pub max: Option<Bound<N>>,
}

impl<N: Copy + PartialOrd> Range<N> {
    /// The keyword of `wide` that cuts off a part of this range, if any does.
    fn unproved_in(&self, wide: &Self) -> Option<&'static str> {
        let Self { min, max } = *wide;
        let cuts_off = |own: Option<Bound<N>>, limit: Bound<N>, is_min: bool| {
            let Bound { value, is_exclusive } = limit;
            let is_implied = own.is_some_and(|own| {
                if own.value == value {
                    own.is_exclusive || !is_exclusive
                } else {
                    (own.value > value) == is_min
                }
            });
            (!is_implied).then(|| limit.keyword(is_min))
        };
        let below = min.and_then(|min| cuts_off(self.min, min, true));
        below.or_else(|| cuts_off(self.max, max?, false))
    }

    /// The keyword that `value` breaks, if any.
    pub fn broken_by(&self, value: N) -> Option<&'static str> {
        let is_beyond = |bound: Bound<N>, is_past: bool| {
            is_past || (bound.is_exclusive && value == bound.value)
        };
        let low =
            self.min.filter(|&min| is_beyond(min, value < min.value)).map(|min| min.keyword(true));
        low.or(self
            .max
            .filter(|&max| is_beyond(max, value > max.value))
            .map(|max| max.keyword(false)))
    }

    /// Its keywords, each with its value.
    pub fn keywords(&self) -> Vec<(&'static str, N)> {
        let ends = [(self.min, true), (self.max, false)];
        ends.into_iter()
            .filter_map(|(end, is_min)| end.map(|end| (end.keyword(is_min), end.value)))
            .collect()
    }

    /// Moves one end, if `bound` is the stricter.
    pub(crate) fn tighten(&mut self, bound: Bound<N>, is_min: bool) {
        let end = if is_min { &mut self.min } else { &mut self.max };
        let is_stricter = |old: Bound<N>| {
            if bound.value == old.value {
                bound.is_exclusive
            } else {
                (bound.value > old.value) == is_min
            }
        };
        if end.is_none_or(is_stricter) {
            *end = Some(bound);
        }
    }
}

impl<N: Copy + Default + PartialOrd> Range<N> {
    /// The strictest bounds that `schemas` have. `convert` is told whether a bound is the lower
    /// one.
    fn converted<'s>(
        schemas: impl IntoIterator<Item = &'s Value>,
        convert: impl Fn(Bound<&Value>, bool) -> Option<Bound<N>>,
    ) -> Self {
        let mut range = Self::default();
        for schema in schemas {
            for (is_min, is_exclusive) in
                [(true, false), (true, true), (false, false), (false, true)]
            {
                let value = &schema[Bound { value: (), is_exclusive }.keyword(is_min)];
                if let Some(bound) = convert(Bound { value, is_exclusive }, is_min) {
                    range.tighten(bound, is_min);
                }
            }
        }
        range
    }
}

impl Range<f64> {
    /// The strictest bounds that `schemas` have.
    pub(crate) fn of<'s>(schemas: impl IntoIterator<Item = &'s Value>) -> Self {
        Self::converted(schemas, |Bound { value, is_exclusive }, _| {
            Some(Bound { value: value.as_f64()?, is_exclusive })
        })
    }
}

impl Range<i128> {
    /// The strictest bounds that `schemas` have, with fractions rounded inward.
    pub(crate) fn of_integers<'s>(schemas: impl IntoIterator<Item = &'s Value>) -> Self {
        Self::converted(schemas, |Bound { value, is_exclusive }, is_min| {
            let inward =
                |fraction: f64| if is_min { fraction.ceil() } else { fraction.floor() } as i128;
            let whole = integer(value).map(|value| Bound { value, is_exclusive });
            whole.or(Some(Bound { value: inward(value.as_f64()?), is_exclusive: false }))
        })
    }
}

impl<N> Bound<N> {
    fn keyword(&self, is_min: bool) -> &'static str {
        match (is_min, self.is_exclusive) {
            (true, false) => "minimum",
            (true, true) => "exclusiveMinimum",
            (false, false) => "maximum",
            (false, true) => "exclusiveMaximum",
        }
    }
}

/// The rules for a number.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Numbers {
    /// Its limits.
    pub range: Range<f64>,
    /// What it must be a multiple of.
    pub step: Option<MultipleOf>,
}

impl Numbers {
    pub(super) fn has_only_integers(&self) -> bool {
        self.step.is_some_and(MultipleOf::is_integer)
    }

    /// The rules for the integers among these numbers.
    pub(super) fn integers(&self) -> Integers {
        let Self { range, step } = self;
        let keywords = range.keywords().into_iter();
        let schema: Value =
            keywords.map(|(keyword, limit)| (keyword, Value::from(limit))).collect();
        let step = MultipleOf::common_integer(step.iter().copied());
        Integers { range: Range::of_integers([&schema]), step }
    }

    /// Proves that every number within these rules is within `wide` too. If that fails, returns the
    /// keyword of `wide` that may refuse one.
    pub(super) fn unproved_in(&self, wide: &Self) -> Option<&'static str> {
        let Self { range, step } = wide;
        let is_on_step = step.is_none_or(|step| {
            self.step.is_some_and(|own| own == step || own.and(step) == Some(own))
        });
        let unproved_limit = if self.has_only_integers() {
            let limits = Self { range: *range, step: None }.integers();
            self.range.unproved_in(range).and_then(|_| self.integers().unproved_in(&limits))
        } else {
            self.range.unproved_in(range)
        };
        unproved_limit.or((!is_on_step).then_some("multipleOf"))
    }

    /// The keyword that `value` breaks, if any.
    pub fn broken_by(&self, value: &Value) -> Option<&'static str> {
        let Some(number) = value.as_f64() else { return Some("type") };
        let off_step = self.step.filter(|step| !step.divides(value)).map(|_| "multipleOf");
        self.range.broken_by(number).or(off_step)
    }

    /// Allowed numbers, among them the two ends and a fraction where there is one.
    pub fn boundary_values(&self) -> Vec<f64> {
        let ends: Vec<_> = self.range.keywords().into_iter().map(|(_, value)| value).collect();
        let middle = ends.iter().map(|end| end / 2.0).sum();
        let near = |end: &f64| [0.0, 1.0, -1.0, 0.5, -0.5].map(|step| end + step);
        let closest = ends.iter().flat_map(|end| [end.next_up(), end.next_down()]);
        let all = [0.0].iter().chain(&ends).flat_map(near).chain([middle]).chain(closest);
        self.allowed_near(all)
    }

    /// Those of `numbers`, or of the multiples around them, that are allowed.
    pub fn allowed_near(&self, numbers: impl Iterator<Item = f64>) -> Vec<f64> {
        let candidates: Vec<_> = match self.step {
            Some(step) => numbers.flat_map(|number| step.near(number)).collect(),
            None => numbers.collect(),
        };
        candidates.into_iter().filter(|&number| self.broken_by(&number.into()).is_none()).collect()
    }
}

/// The rules for an integer.
#[derive(Clone, Debug, PartialEq)]
pub struct Integers {
    /// Its limits.
    pub range: Range<i128>,
    /// What it must be a multiple of; 1 for no rule.
    pub step: i128,
}

impl Integers {
    /// Proves that every integer within these rules is within `wide` too. If that fails, returns
    /// the keyword of `wide` that may refuse one. The width of a Rust type plays no part.
    pub(super) fn unproved_in(&self, wide: &Self) -> Option<&'static str> {
        let Self { range, step } = wide;
        self.tight_range().unproved_in(range).or((self.step % step != 0).then_some("multipleOf"))
    }

    /// Its range, with each stated end moved inward to the nearest allowed value.
    fn tight_range(&self) -> Range<i128> {
        let inclusive = |value| Bound { value, is_exclusive: false };
        let min = self.range.min.map(|min| {
            let min = min.value.saturating_add(min.is_exclusive.into());
            inclusive(min.saturating_add((self.step - min.rem_euclid(self.step)) % self.step))
        });
        let max = self.range.max.map(|max| {
            let max = max.value.saturating_sub(max.is_exclusive.into());
            inclusive(max.saturating_sub(max.rem_euclid(self.step)))
        });
        Range { min, max }
    }

    /// All allowed values, if there are no more than `limit`.
    pub(super) fn all_values(&self, limit: usize) -> Option<Vec<Value>> {
        let range = self.tight_range();
        let (min, max) = (range.min?.value, range.max?.value);
        let count = usize::try_from(max.checked_sub(min)? / self.step + 1).ok()?;
        if count > limit {
            return None;
        }
        let values = (0..count as i128).map(|index| min + index * self.step);
        values.map(|value| Some(Value::Number(serde_json::Number::from_i128(value)?))).collect()
    }

    /// Its keywords, each with its value.
    pub fn keywords(&self) -> Vec<(&'static str, i128)> {
        let mut keywords = self.range.keywords();
        keywords.extend((self.step > 1).then_some(("multipleOf", self.step)));
        keywords
    }

    /// The least and the greatest allowed value that fits in the Rust type.
    pub fn ends(&self) -> (i128, i128) {
        let inner = |bound: Bound<i128>, inward: i128| {
            bound.value.saturating_add(inward * i128::from(bound.is_exclusive))
        };
        let min =
            self.range.min.map_or(i128::MIN, |min| inner(min, 1)).clamp(i64::MIN.into(), 1 << 65);
        let widest = if min >= 0 { u64::MAX.into() } else { i64::MAX.into() };
        let max = self.range.max.map_or(i128::MAX, |max| inner(max, -1)).clamp(-1 << 65, widest);
        (min + (-min).rem_euclid(self.step), max - max.rem_euclid(self.step))
    }

    /// Allowed values, from the one nearest to `start` outward.
    pub fn near(&self, start: i128) -> impl Iterator<Item = i128> + use<> {
        let ((min, max), step) = (self.ends(), self.step);
        let start = start.min(max).max(min);
        let start = start - start.rem_euclid(step);
        let reach = (max - min) / step;
        let outward = (1..=reach)
            .flat_map(move |distance| [start + distance * step, start - distance * step]);
        std::iter::once(start).chain(outward).filter(move |value| (min..=max).contains(value))
    }
}
