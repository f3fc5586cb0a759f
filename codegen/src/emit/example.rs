//! The example on a message's docs page.

use super::docs::is_visible;
use super::print::MAX_WIDTH;
use proc_macro2::TokenStream;
use quote::quote;
use serde_json::Value;

const WIDTH: usize = MAX_WIDTH - "/// ".len();

/// The section of a doc comment that shows `example` as JSON.
pub(super) fn doc(example: &Value) -> TokenStream {
    let text = format!("\n# Example\n\n```json\n{}\n```", wrapped(example, "", 0));
    let lines = text.split('\n').map(|line| format!(" {line}").trim_end().to_owned());
    quote!(#(#[doc = #lines])*)
}

/// Formats `label` and `value` on one line if they fit, and else with a line for each entry. The
/// outermost value is always spread out.
fn wrapped(value: &Value, label: &str, depth: usize) -> String {
    let indent = "  ".repeat(depth);
    let line = format!("{indent}{label}{}", one_line(value));
    match entries(value) {
        Some(([open, close], entries)) if depth == 0 || line.chars().count() >= WIDTH => {
            let lines = entries.iter().map(|(label, inner)| wrapped(inner, label, depth + 1));
            let lines = lines.collect::<Vec<_>>().join(",\n");
            format!("{indent}{label}{open}\n{lines}\n{indent}{close}")
        }
        _ => line,
    }
}

fn one_line(value: &Value) -> String {
    let Some(([open, close], entries)) = entries(value) else { return escaped(value) };
    let entries = entries.into_iter().map(|(label, inner)| label + &one_line(inner));
    format!("{open}{}{close}", entries.collect::<Vec<_>>().join(", "))
}

/// A member or item: its label, which is `"name": ` or empty, and its value.
type Entry<'v> = (String, &'v Value);

/// The brackets and the entries of an object or list that is not empty.
fn entries(value: &Value) -> Option<([char; 2], Vec<Entry<'_>>)> {
    let label = |name: &str| escaped(&name.into()) + ": ";
    let (brackets, entries): (_, Vec<_>) = match value {
        Value::Object(all) => (['{', '}'], all.iter().map(|(key, it)| (label(key), it)).collect()),
        Value::Array(all) => (['[', ']'], all.iter().map(|item| (String::new(), item)).collect()),
        _ => return None,
    };
    (!entries.is_empty()).then_some((brackets, entries))
}

/// JSON with an escape for each character that may not stand in a comment.
fn escaped(value: &Value) -> String {
    let escape = |character: char| {
        if is_visible(character) {
            return character.to_string();
        }
        let units = character.encode_utf16(&mut [0; 2]).to_vec();
        units.iter().map(|unit| format!("\\u{unit:04x}")).collect()
    };
    value.to_string().chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    #[test]
    fn the_text_is_the_same_json_in_short_visible_lines() {
        let example = json!({"a": [{"b": "x".repeat(60), "c": "y".repeat(60)}], "\u{202e}": {}});
        let text = super::wrapped(&example, "", 0);
        assert_eq!(serde_json::from_str::<Value>(&text).unwrap(), example);
        assert!(text.is_ascii() && text.lines().all(|line| line.len() < super::WIDTH), "{text}");
    }
}
