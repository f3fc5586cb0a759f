//! What a schema tree means: a graph of plain rules, with no `$ref` or `allOf` left in it.

mod about;
mod accepts;
mod combination;
mod count;
mod describe;
mod format;
mod graph;
mod inclusion;
mod kind;
mod multiple_of;
mod number;
mod overlap;
mod rule;
mod sample;
mod text;
mod waived;

pub use about::Annotations;
pub(crate) use about::{About, Wording};
pub use accepts::Violation;
pub use combination::Combination;
pub use count::Count;
pub use describe::join_values;
pub use format::Format;
pub use graph::{Document, Model, Node};
pub use inclusion::{Inclusion, Unproved};
pub use kind::{Kind, List, Matching, Member, NodeId, Object, Union};
pub use multiple_of::MultipleOf;
pub use number::{Bound, Integers, Numbers, Range};
pub use rule::{Rule, State};
pub use sample::Sampler;
pub use text::{Names, Search, Text};
pub use waived::WaivedRule;
