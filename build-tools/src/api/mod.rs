//! The public items of generated code, and what a program that uses them must change.

mod changes;
mod items;
mod macros;
mod parse;
mod scopes;
mod words;

pub(crate) use changes::Changes;
pub(crate) use items::Api;
