//! What `receive` and `send --from` share, since both run unattended for years: a folder that they
//! keep to, a log, a status file, and a clean end.
//!
//! All file I/O goes through [`FileSystem`], and all time comes from Tokio's timer and the `Clock`,
//! so that a test can fail any call and needs no real time.

mod clock;
mod file_system;
mod folder;
#[cfg(test)]
pub mod memory;
mod outage;
mod problems;
mod signals;
mod status_file;
mod supervisor;
#[cfg(test)]
mod tests;

pub use file_system::{Durability, Metadata};
pub use folder::{Folder, FolderError, is_message_name};
pub use outage::{BrokerProblem, Tolerance};
pub use status_file::Backlog;
pub use supervisor::{Service, run};
