//! Waivers as a user gets them: copied from the generator's errors.

use serde_json::{Value, json};

/// An `overrides.json` with the waiver that each line of `error` suggests.
///
/// # Panics
/// If a line suggests none.
pub fn suggested(error: &str) -> Value {
    let waiver = |line: &str| -> Option<Value> {
        let text = line.split_once(" unchecked, add ")?.1.split(" to `waivers`").next()?;
        serde_json::from_str(text).ok()
    };
    let waivers = error.lines().map(|line| waiver(line).unwrap_or_else(|| panic!("{line}")));
    json!({"waivers": waivers.collect::<Vec<_>>()})
}
