//! The exact value of a JSON number, however it is spelled.

use std::fmt;

/// `digits` times ten to the `exponent`. Equal numbers have equal parts.
#[derive(Debug, PartialEq)]
pub(crate) struct Decimal {
    is_negative: bool,
    /// Without leading or trailing zeros, so empty for zero.
    digits: String,
    exponent: i128,
}

impl Decimal {
    /// Takes a number whose syntax was checked.
    pub fn new(number: &str) -> Self {
        let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
        let beyond_reach = if exponent.starts_with('-') { i64::MIN } else { i64::MAX };
        let exponent = i128::from(exponent.parse().unwrap_or(beyond_reach));
        let unsigned = mantissa.trim_start_matches('-');
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let all = [whole, fraction].concat();
        let digits = all.trim_matches('0');
        if digits.is_empty() {
            return Self { is_negative: false, digits: String::new(), exponent: 0 };
        }
        let trailing_zeros = all.len() - all.trim_end_matches('0').len();
        Self {
            is_negative: mantissa.starts_with('-'),
            digits: digits.to_owned(),
            exponent: exponent + trailing_zeros as i128 - fraction.len() as i128,
        }
    }

    /// The value of `number` if it is whole. One too large comes back as the nearest `i128`.
    pub fn integer(number: &str) -> Option<i128> {
        number.parse::<i64>().map(i128::from).ok().or_else(|| Self::new(number).to_integer())
    }

    /// Whether this is a whole multiple of `step`, which has at most 37 significant digits.
    pub fn is_multiple_of(&self, step: &Self) -> bool {
        if self.digits.is_empty() {
            return true;
        }
        let divisor = step.digits.parse::<u128>().ok().filter(|&divisor| divisor < u128::MAX / 10);
        // The digits do not end in 0, so a negative shift always leaves a fraction.
        let (Some(divisor), shift @ 0..) = (divisor, self.exponent - step.exponent) else {
            return false;
        };
        // Each zero brings a factor of 2 and of 5, and the divisor has fewer than 128 of either.
        let zeros = std::iter::repeat_n(b'0', shift.min(128) as usize);
        let digits = self.digits.bytes().chain(zeros);
        digits.fold(0, |rest, digit| (rest * 10 + u128::from(digit - b'0')) % divisor) == 0
    }

    fn to_integer(&self) -> Option<i128> {
        if self.exponent < 0 {
            return None;
        }
        let digits = self.digits.bytes().fold(0_i128, |sum, digit| {
            sum.saturating_mul(10).saturating_add(i128::from(digit - b'0'))
        });
        let scale = 10_i128.saturating_pow(u32::try_from(self.exponent).unwrap_or(u32::MAX));
        let magnitude = digits.saturating_mul(scale);
        Some(if self.is_negative { -magnitude } else { magnitude })
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_negative { "-" } else { "" };
        write!(f, "{sign}{:0>1}e{}", self.digits, self.exponent)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_are_exact_in_every_spelling() {
        for (number, expected) in [
            ("4e1", Some(40)),
            ("4000E-2", Some(40)),
            ("-0.0", Some(0)),
            ("0e-999999999999999999999", Some(0)),
            ("9007199254740993.0", Some(9_007_199_254_740_993)),
            ("-1e999999999999999999999", Some(-i128::MAX)),
            ("40.0000000000000000001", None),
            ("1e-999999999999999999999", None),
        ] {
            assert_eq!(Decimal::integer(number), expected, "{number}");
        }
    }
}
