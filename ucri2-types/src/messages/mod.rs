//! Whole messages: their types, their versions, their replies. It names no app: what it knows of
//! one comes from the table that the generator makes of `schemas/apps.json`.
//!
//! Most functions are `#[inline]`, so that only the programs which call them compile them.

mod acknowledgement;
mod convert;
mod declared;
mod incident;
mod lookup;
mod macros;
mod message_type;
mod place;
mod pretty;
mod replies;
mod salvage;
mod traits;

pub use acknowledgement::AcknowledgementView;
pub use declared::{Declaration, Order};
pub use incident::{IncidentView, Outcome};
pub(crate) use lookup::{find_app, find_type};
pub use message_type::MessageType;
pub use place::Place;
pub use traits::{AsMessage, Body, Message, Upgrade};

/// The part of this layer that generated code calls.
pub mod wire {
    pub use super::acknowledgement::as_acknowledgement;
    pub use super::declared::{App, Declaration};
    pub use super::incident::{as_incident, rejection_of};
    pub use super::lookup::{
        AllMessages, any_convert, any_example, any_from_json, any_read, any_schema, any_upgrade,
        any_versions, json_in_version,
    };
    pub use super::message_type::version_numbers;
    pub use super::pretty::indented;
    pub use super::salvage::requested_resource_ids;
    pub use super::traits::{Written, convert_into};
    pub use crate::{
        __any_message as any_message, __app as app, __body as body, __catalogue as catalogue,
        __deployment as deployment, __handover as handover, __messages as messages,
        __resources as resources, __transport as transport, __upgrades as upgrades,
    };

    /// The names that an app's table uses.
    pub mod app_words {
        pub use super::super::declared::words::*;
        pub use crate::runtime::wire::rules::{
            Boundary, End, Fork, Jump, Start, Take, pattern, program, run,
        };
    }
}
