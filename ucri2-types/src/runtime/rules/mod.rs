//! What a schema demands, as the tables of generated code state it.

pub(super) mod case;
pub(super) mod choice;
pub(super) mod limits;
pub(super) mod number;
pub(super) mod object;
mod pattern;
pub(super) mod table;
pub(super) mod text;

pub use case::Case;
pub use choice::{Choice, Literal};
pub use limits::Limits;
pub use number::NumberRule;
pub use object::Rule;
pub use table::{Member, Table};
pub use text::TextRule;
