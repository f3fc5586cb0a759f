//! What a schema demands, as the tables of generated code state it.

pub(super) mod array;
pub(super) mod case;
pub(super) mod choice;
pub(super) mod limits;
pub(super) mod number;
pub(super) mod object;
pub(super) mod pattern;
pub(super) mod table;
pub(super) mod text;

pub use array::ArrayTable;
pub use case::Case;
pub use choice::{Choice, Literal};
pub use limits::Limits;
pub use number::NumberRule;
pub(crate) use object::MemberLookup;
pub use object::Rule;
pub use table::{Member, Table};
pub(crate) use table::{Privacy, Role};
pub use text::TextRule;
