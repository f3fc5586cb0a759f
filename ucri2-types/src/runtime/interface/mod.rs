//! The trait through which reading and writing see every type, and the state of a read.

mod findings;
mod options;
mod reader;
mod traits;

pub use options::{Level, ReadOptions};
pub use reader::Reader;
pub(crate) use reader::{Warnings, type_fault, unpaired_surrogate};
pub use traits::{
    Array, Collection, FieldVisitor, GrowingList, List, Map, Object, Union, View, Wire,
};
