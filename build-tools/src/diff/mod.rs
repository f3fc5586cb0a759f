//! Compares two schema trees by what they accept.

mod code;
mod compare;
mod comparison;
mod difference;
mod grade;
mod leaves;
mod objects;
mod report;
mod sides;
mod words;

pub use comparison::{Comparison, compare};
pub(crate) use difference::{Difference, differences};
pub use grade::Grade;
