//! What a schema demands, as the tables of generated code state it.

pub(super) mod array;
pub(super) mod case;
pub(super) mod choice;
pub(super) mod limits;
pub(super) mod member;
pub(super) mod number;
pub(super) mod object;
pub(super) mod object_faults;
mod pattern;
mod table;
pub(super) mod text;

pub use array::ArrayTable;
pub use case::Case;
pub use choice::{Choice, Literal};
pub use limits::Limits;
pub use member::Member;
pub(crate) use member::{Privacy, Role};
pub use number::NumberRule;
pub(crate) use object::Members;
pub use object::Rule;
pub use table::Table;
pub use text::TextRule;
