//! Renders messages and exchanges as HTML, for the sandbox's page and for `flow`'s report.
//!
//! The markup is in `templates/`, which escapes every value, and the styles are in `assets/`.

mod exchange;
mod form;
mod headline;
mod json_view;
mod language;
mod message;
mod message_view;
mod report;
mod schema;
mod terms;
mod widgets;

pub use exchange::{ExchangeView, Summary};
pub use language::Language;
pub use message::CheckedMessage;
pub use message_view::MessageView;
pub use report::{Report, STYLES};
pub use terms::{app_name, message_name};
pub use widgets::{Badge, Context, Time, Tone};
