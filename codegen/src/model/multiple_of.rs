//! The value of `multipleOf`, which is checked on the decimal digits and not on floats.

use serde_json::Value;
use std::fmt;

/// Stands for every integer that does not fit in 64 bits.
const BEYOND: i128 = 1 << 70;

/// A positive decimal number: `units` times ten to the `exponent`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MultipleOf {
    /// Without trailing zeros.
    units: u64,
    exponent: i32,
}

/// The digits of a number without trailing zeros, and the power of ten that goes with them.
fn digits(number: &Value) -> Option<(u64, i32)> {
    let spelled = match number.as_number()?.as_i128() {
        Some(integer) => format!("{:e}", integer.unsigned_abs()),
        None => format!("{:e}", number.as_f64()?.abs()),
    };
    let (mantissa, exponent) = spelled.split_once('e')?;
    let digits = mantissa.replace('.', "");
    Some((digits.parse().ok()?, exponent.parse::<i32>().ok()? + 1 - digits.len() as i32))
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl MultipleOf {
    /// `None` unless `number` is above zero.
    pub(crate) fn of(number: &Value) -> Option<Self> {
        let (units, exponent) = digits(number)?;
        (number.as_f64() > Some(0.0)).then_some(Self { units, exponent })
    }

    /// The least step that is a multiple of both. `None` if it has too many digits.
    pub(crate) fn and(self, other: Self) -> Option<Self> {
        let mut exponent = self.exponent.min(other.exponent);
        let [a, b] = [self, other].map(|step| {
            10_u128.checked_pow(step.exponent.abs_diff(exponent))?.checked_mul(step.units.into())
        });
        let mut units = (a? / gcd(a?, b?)).checked_mul(b?)?;
        while units % 10 == 0 {
            (units, exponent) = (units / 10, exponent + 1);
        }
        Some(Self { units: units.try_into().ok()?, exponent })
    }

    /// The least positive integer that is a multiple of all `steps`.
    pub(crate) fn common_integer(steps: impl Iterator<Item = Self>) -> i128 {
        let lcm = |a: i128, b: i128| (a / gcd(a as u128, b as u128) as i128).saturating_mul(b);
        steps.map(Self::among_integers).fold(1, |a, b| lcm(a, b).min(BEYOND))
    }

    /// The least positive integer that is a multiple of it.
    fn among_integers(self) -> i128 {
        let cancelled = |units: u128, _| units / gcd(units, 10);
        let units = (self.exponent..0).fold(u128::from(self.units), cancelled) as i128;
        let scale = 10_i128.saturating_pow(self.exponent.max(0).unsigned_abs());
        units.saturating_mul(scale).min(BEYOND)
    }

    pub(super) fn is_integer(self) -> bool {
        self.exponent >= 0
    }

    /// Whether `number` is a multiple of it.
    pub fn divides(self, number: &Value) -> bool {
        let Some((digits, exponent)) = digits(number) else { return false };
        let units = u128::from(self.units);
        let remainder =
            (self.exponent..exponent).fold(u128::from(digits) % units, |rest, _| rest * 10 % units);
        digits == 0 || (exponent >= self.exponent && remainder == 0)
    }

    /// A few multiples around `number`.
    pub fn near(self, number: f64) -> impl Iterator<Item = f64> {
        let count = (number / self.times(1)).round() as i128;
        [0, 1, -1, 2, -2].into_iter().map(move |more| self.times(count.saturating_add(more)))
    }

    /// The nearest float to `count` times the step.
    pub fn times(self, count: i128) -> f64 {
        let units = count.saturating_mul(self.units.into());
        format!("{units}e{}", self.exponent).parse().unwrap_or(f64::NAN)
    }
}

/// As JSON, with every digit.
impl fmt::Display for MultipleOf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (units, places) = (self.units, self.exponent.unsigned_abs() as usize);
        match self.exponent {
            0..=20 => write!(f, "{units}{}", "0".repeat(places)),
            -20..0 => {
                let digits = format!("{units:0width$}", width = places + 1);
                let (whole, fraction) = digits.split_at(digits.len() - places);
                write!(f, "{whole}.{fraction}")
            }
            exponent => write!(f, "{units}e{exponent}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    fn step(number: f64) -> MultipleOf {
        MultipleOf::of(&json!(number)).unwrap()
    }

    #[test]
    fn multiples_are_judged_on_their_digits() {
        for (of, number, expected) in [
            (0.01, 19.99, true),
            (0.1, 0.3, true),
            (0.1, 0.1 + 0.2, false),
            (1.5, -4.5, true),
            (1.5, 35.0, false),
            (0.0001, 0.00751, false),
            (20.0, 0.0, true),
            (0.123456789, 1e308, false),
            (0.5, 1e308, true),
        ] {
            assert_eq!(step(of).divides(&json!(number)), expected, "{number} by {of}");
        }
    }

    #[test]
    fn steps_combine() {
        assert_eq!(step(0.25).and(step(0.1)).unwrap().to_string(), "0.5");
        assert_eq!(
            [1.5, 0.25, 1e-40, 300.0, 2.4].map(|of| step(of).among_integers()),
            [3, 1, 1, 300, 12]
        );
    }
}
