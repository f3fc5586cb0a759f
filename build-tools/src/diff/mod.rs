//! Compares two schema trees by what they accept.

mod annotations;
mod change;
mod code;
mod compare;
mod comparison;
mod grade;
mod groups;
mod leaves;
mod names;
mod objects;
mod page;
mod report;
mod sides;
mod versions;

pub(crate) use annotations::{Described, annotation_changes};
pub(crate) use change::Change;
pub(crate) use compare::Comparer;
pub use comparison::{Comparison, compare};
pub use grade::Grade;
pub(crate) use groups::{Changes, groups};
pub(crate) use page::differences_page;
pub(crate) use versions::versions;
