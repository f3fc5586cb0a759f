//! Integers and floats, with their limits.

use crate::runtime::faults::Fault;
use std::fmt::Display;
use std::ops::Rem;

/// A limit on an `i128` or an `f64`.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum NumberRule<N> {
    Minimum(N),
    Maximum(N),
    ExclusiveMinimum(N),
    ExclusiveMaximum(N),
    MultipleOf(N),
}

/// The rules under the names that a table uses.
pub mod words {
    pub use super::NumberRule::{
        ExclusiveMaximum as exclusive_maximum, ExclusiveMinimum as exclusive_minimum,
        Maximum as maximum, Minimum as minimum, MultipleOf as multiple_of,
    };
}

/// The first rule that `value` breaks.
///
/// # Errors
/// If there is one.
pub fn check_number<N>(value: N, rules: &[NumberRule<N>]) -> Result<(), Fault>
where
    N: Copy + Default + Display + PartialOrd + Rem<Output = N>,
{
    use NumberRule::*;
    for &rule in rules {
        let (holds, keyword, relation, limit) = match rule {
            Minimum(limit) => (value >= limit, "minimum", "at least", limit),
            Maximum(limit) => (value <= limit, "maximum", "at most", limit),
            ExclusiveMinimum(limit) => (value > limit, "exclusiveMinimum", "more than", limit),
            ExclusiveMaximum(limit) => (value < limit, "exclusiveMaximum", "less than", limit),
            MultipleOf(step) => (value % step == N::default(), "multipleOf", "a multiple of", step),
        };
        if !holds {
            return Err(Fault::new(keyword, format!("expected {relation} {limit}")));
        }
    }
    Ok(())
}

/// [`check_number`] for a float, which must also be finite.
///
/// # Errors
/// If it is not, or breaks a rule.
pub fn check_float(value: f64, rules: &[NumberRule<f64>]) -> Result<(), Fault> {
    check_number(value, rules)?;
    match value.is_finite() {
        true => Ok(()),
        false => Err(Fault::new("limit", "expected a finite number that fits in 64 bits")),
    }
}

/// The fault of a text that `FromStr` cannot take as a number.
pub fn not_a_number() -> Fault {
    Fault::new("type", "expected a number of this type, with a point before any fraction")
}
