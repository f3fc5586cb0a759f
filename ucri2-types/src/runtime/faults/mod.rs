//! What is reported: faults, errors, warnings and repairs.

mod error;
mod fault;
mod reading;
mod repair;
mod words;

pub(crate) use error::MAX_FAULTS;
pub use error::{Error, ErrorKind};
pub(crate) use fault::PlaceMut;
pub use fault::{Fault, Subject, for_type};
pub use reading::Reading;
pub(crate) use repair::Remedy;
pub use repair::Repair;
pub(crate) use words::{Hidden, Printable, counted};
