//! Integers and floats, with their limits.

use crate::runtime::fault::Fault;
use crate::runtime::json::Decimal;
use crate::runtime::read::Reader;
use crate::runtime::table::Limits;
use crate::runtime::view::{Step, View, Wire};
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

/// Reads a number into `target`.
pub fn read_float(reader: &mut Reader<'_>, target: &mut f64, rules: &[NumberRule<f64>]) -> Step {
    if !reader.cursor.at_number() {
        return reader.wrong_type("a number");
    }
    let start = reader.cursor.at;
    *target = reader.cursor.number()?.parse().unwrap_or(f64::NAN);
    if let Err(fault) = check_float(*target, rules) {
        reader.fault(reader.since(start), || fault);
    }
    Ok(())
}

/// The fault of a text that `FromStr` cannot take as a number.
pub fn not_a_number() -> Fault {
    Fault::new("type", "expected a number of this type, with a point before any fraction")
}

/// Reads an integer in any spelling into `target`.
pub fn read_integer<T: TryFrom<i128>>(
    reader: &mut Reader<'_>,
    target: &mut T,
    rules: &[NumberRule<i128>],
) -> Step {
    if !reader.cursor.at_number() {
        return reader.wrong_type("an integer");
    }
    let start = reader.cursor.at;
    let checked = Decimal::integer(reader.cursor.number()?)
        .ok_or_else(|| Fault::new("type", "expected an integer, found a fraction"))
        .and_then(|value| check_number(value, rules).map(|()| value))
        .and_then(|value| {
            T::try_from(value)
                .map_err(|_| Fault::new("limit", "expected an integer that fits in 64 bits"))
        });
    match checked {
        Ok(value) => *target = value,
        Err(fault) => reader.fault(reader.since(start), || fault),
    }
    Ok(())
}

/// A plain integer stands for a schema whose limits are those of the type.
macro_rules! plain_integers {
    ($($type:ident: $view:ident, $rules:expr;)*) => {$(
        impl Wire for $type {
            fn blank() -> Self {
                0
            }

            fn read_value(&mut self, reader: &mut Reader<'_>, _: &Limits) -> Step {
                read_integer(reader, self, &$rules)
            }

            #[inline]
            fn view(&self) -> View<'_> {
                View::$view((*self).into())
            }
        }
    )*};
}

fn within(min: impl Into<i128>, max: impl Into<i128>) -> [NumberRule<i128>; 2] {
    [NumberRule::Minimum(min.into()), NumberRule::Maximum(max.into())]
}

plain_integers! {
    i8: Signed, within(i8::MIN, i8::MAX);
    i16: Signed, within(i16::MIN, i16::MAX);
    i32: Signed, within(i32::MIN, i32::MAX);
    i64: Signed, [];
    u8: Unsigned, within(0, u8::MAX);
    u16: Unsigned, within(0, u16::MAX);
    u32: Unsigned, within(0, u32::MAX);
    u64: Unsigned, [NumberRule::Minimum(0)];
}
