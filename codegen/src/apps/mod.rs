//! What `apps.json` declares, set against what the schemas say.

mod declared;
mod editions;
mod history;
mod steps;

pub(crate) use declared::{Declared, Order};
pub(crate) use editions::{Editions, Test};
pub(crate) use history::{App, apps};
pub(crate) use steps::{Change, Step};
