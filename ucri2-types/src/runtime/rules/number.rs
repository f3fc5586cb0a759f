//! The limits of integers and floats.

use crate::runtime::faults::{Fault, FaultKind};
use crate::runtime::json::Decimal;
use std::fmt::Display;
use std::ops::Rem;
use std::str::FromStr;

/// A limit on an `i128` or an `f64`.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum NumberRule<N> {
    Minimum(N),
    Maximum(N),
    ExclusiveMinimum(N),
    ExclusiveMaximum(N),
    MultipleOf(N),
    /// A multiple of this JSON number, judged on the decimal digits.
    DecimalStep(&'static str),
}

/// The first rule that an integer breaks.
///
/// # Errors
/// If there is one.
pub fn check_number(value: i128, rules: &[NumberRule<i128>]) -> Result<(), Fault> {
    check_bounds(value, rules)?;
    check_digits(rules, || value.to_string())
}

/// The first rule that a float breaks, which must also be finite. Its digits are those that it is
/// written with.
///
/// # Errors
/// If it is not, or breaks a rule.
pub fn check_float(value: f64, rules: &[NumberRule<f64>]) -> Result<(), Fault> {
    check_bounds(value, rules)?;
    if !value.is_finite() {
        return Err(Fault::new(FaultKind::Limit, "expected a finite number that fits in 64 bits"));
    }
    check_digits(rules, || zmij::Buffer::new().format(value).to_owned())
}

/// [`check_float`] for a `value` that was read from the JSON number `text`.
pub(crate) fn check_float_text(
    value: f64,
    text: &str,
    rules: &[NumberRule<f64>],
) -> Result<(), Fault> {
    check_digits(rules, || text.to_owned())?;
    check_float(value, rules).map_err(|fault| {
        let is_rounded_off_step =
            fault.rule == FaultKind::MultipleOf && check_bounds(value, rules).is_ok();
        if is_rounded_off_step {
            fault.reworded(FaultKind::Limit, "that is still one when it is rounded to 64 bits")
        } else {
            fault
        }
    })
}

fn check_bounds<N>(value: N, rules: &[NumberRule<N>]) -> Result<(), Fault>
where
    N: Copy + Default + Display + PartialOrd + Rem<Output = N>,
{
    use NumberRule::*;
    for &rule in rules {
        let (holds, keyword, relation, limit) = match rule {
            Minimum(limit) => (value >= limit, FaultKind::Minimum, "at least", limit),
            Maximum(limit) => (value <= limit, FaultKind::Maximum, "at most", limit),
            ExclusiveMinimum(limit) => {
                (value > limit, FaultKind::ExclusiveMinimum, "more than", limit)
            }
            ExclusiveMaximum(limit) => {
                (value < limit, FaultKind::ExclusiveMaximum, "less than", limit)
            }
            MultipleOf(step) => {
                (value % step == N::default(), FaultKind::MultipleOf, "a multiple of", step)
            }
            DecimalStep(_) => continue,
        };
        if !holds {
            return Err(Fault::new(keyword, format!("expected {relation} {limit}")));
        }
    }
    Ok(())
}

fn check_digits<N>(rules: &[NumberRule<N>], digits: impl Fn() -> String) -> Result<(), Fault> {
    for rule in rules {
        if let NumberRule::DecimalStep(step) = rule
            && !Decimal::new(&digits()).is_multiple_of(&Decimal::new(step))
        {
            return Err(Fault::new(
                FaultKind::MultipleOf,
                format!("expected a multiple of {step}"),
            ));
        }
    }
    Ok(())
}

/// The number for `FromStr`.
///
/// # Errors
/// If `text` is not a number of this type.
pub fn parse_number<N: FromStr>(text: &str) -> Result<N, Fault> {
    text.parse().map_err(|_| {
        Fault::new(
            FaultKind::Type,
            "expected a number of this type, with a point before any fraction",
        )
    })
}

/// The float with exactly the value of `integer`.
///
/// # Errors
/// If there is none.
pub fn exact_float(integer: i128) -> Result<f64, Fault> {
    Some(integer as f64).filter(|&float| float as i128 == integer).ok_or_else(|| {
        Fault::new(FaultKind::Limit, "expected an integer that an `f64` holds exactly")
    })
}
