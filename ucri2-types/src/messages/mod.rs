//! Whole messages: their types, and what their apps declare about them. It names no app.

mod declaration;
mod lookup;
mod macros;
mod traits;

pub use declaration::{Declaration, Order};
pub(crate) use lookup::find_type;
pub use traits::{AsMessage, Body, Message, MessageType};

/// The part of this layer that generated code calls.
pub mod wire {
    pub use super::lookup::{Catalogue, any_example, any_from_json, any_read, any_schema};
    pub use crate::{__any_message as any_message, __body as body, __message as message};
}
