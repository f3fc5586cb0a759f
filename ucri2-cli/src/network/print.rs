//! Prints envelopes, which must show at once.

use crate::output::Output;
use std::io;

/// Prints JSON on one line.
pub fn print_json_line(json: &str, output: &mut Output) -> io::Result<()> {
    output.json(&on_one_line(json))?;
    output.flush()
}

/// Removes line breaks and tabs, which JSON allows only between its tokens.
pub fn on_one_line(json: &str) -> String {
    json.replace(['\r', '\n', '\t'], "")
}
