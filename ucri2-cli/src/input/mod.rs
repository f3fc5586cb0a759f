//! Reads files as people save them, and splits them into JSON documents.

mod decode;
mod document;
mod files;
mod frame;
mod line;
mod line_ends;
mod scan;
mod skip;
mod window;

pub use decode::as_utf8;
pub use document::{Document, FramingError, Position};
pub use files::{each_document, open};
pub use frame::Framer;
