//! What is reported: faults, errors, warnings and repairs.

mod display;
mod error;
mod fault;
mod kind;
mod repair;

pub(crate) use display::{Hidden, Printable, counted, join};
pub(crate) use error::MAX_FAULTS;
pub use error::{Error, ErrorKind};
pub(crate) use fault::PlaceMut;
pub use fault::{Fault, Subject, for_type};
pub(crate) use kind::FaultKind;
pub(crate) use repair::Remedy;
pub use repair::{Reading, Repair};
