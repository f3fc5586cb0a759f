//! From the paths on the command line to one document after another.

mod decode;
mod document;
mod files;
mod frame;
mod line;
mod paths;
mod scan;
mod surroundings;
mod window;

pub use document::{Document, Flaw, Position};
pub use files::{each_document, open};
