//! What is reported: faults, errors, warnings and repairs.

mod error;
mod fault;
mod reading;
mod repair;
mod spelling;
mod subject;
mod words;

pub(crate) use error::MAX_FAULTS;
pub use error::{Error, ErrorKind};
pub use fault::Fault;
pub(crate) use fault::PlaceMut;
pub use reading::Reading;
pub(crate) use repair::Remedy;
pub use repair::Repair;
pub(crate) use spelling::{same_but_for_case, slip_of, the_only};
pub use subject::Subject;
pub(crate) use words::{Hidden, Printable, counted};
