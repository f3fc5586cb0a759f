//! Checks `apps.json` against the schemas, and derives the conversions between app versions.

mod editions;
mod file;
mod gaps;
mod history;
mod matching;
mod moves;
mod succession;
mod suggest;
mod values;
mod walk;

pub(crate) use editions::{Editions, Test};
pub(crate) use file::Order;
pub use file::{AppsFile, ChangeEntry};
pub use gaps::Gap;
pub(crate) use history::App;
pub use history::History;
pub(crate) use succession::{ConversionRow, node_at, path_after};
pub use succession::{MemberPair, Succession, ValuePair};
