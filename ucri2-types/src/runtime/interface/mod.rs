//! The trait through which reading and writing see every type, and what its methods take.

mod options;
mod reader;
mod wire;

pub use options::{Level, ReadOptions};
pub(crate) use reader::{Notice, half_a_character};
pub use reader::{Reader, Step};
pub use wire::{FieldVisitor, GrowingList, List, Map, Object, View, Wire};
