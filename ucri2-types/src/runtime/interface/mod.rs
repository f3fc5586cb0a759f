//! The trait through which reading and writing see every type, and what its methods take.

mod findings;
mod options;
mod reader;
mod views;
mod wire;

pub use options::{Level, ReadOptions};
pub(crate) use reader::{Notice, half_a_character, type_fault};
pub use reader::{Reader, Step};
pub use views::Array;
pub use wire::{Collection, FieldVisitor, GrowingList, List, Map, Object, Union, View, Wire};
