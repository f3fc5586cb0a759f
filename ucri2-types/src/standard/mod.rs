//! What the standard says beyond its schemas: how messages travel, answer each other and age.

mod replies;
mod transport;
mod upgrade;

pub use upgrade::Upgrade;

/// The id of an app as 1.0 spells it.
pub(crate) fn corrected_app_id(app_id: &str) -> &str {
    if app_id == "resouce_type_catalogue" { "resource_type_catalogue" } else { app_id }
}
