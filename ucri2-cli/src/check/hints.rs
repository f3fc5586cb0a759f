//! Hints on how to fix a fault, and guesses at the type of a message. A hint must be safe to follow.

use super::finding::Help;
use crate::types::newest_first;
use std::sync::LazyLock;
use ucri2_types::wire::json::{Members, segments};
use ucri2_types::{AnyMessage, Fault, Level, MessageType};

const LETTER_CASE: &str =
    "names are case-sensitive, and this member is present in another letter case";

static TYPES: LazyLock<Vec<MessageType>> = LazyLock::new(newest_first);

/// Advice on `fault`. `found` is the text of its span, and `rest` all text from the start of that.
pub fn help(fault: &Fault, found: &str, rest: &str, is_in_transport: bool) -> Option<Help> {
    let text = found.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    if let Some(choice) = fault.suggestion() {
        let is_case = text.is_some_and(|text| text.eq_ignore_ascii_case(choice));
        let redacted = if is_case {
            "the value is one of these in another letter case"
        } else {
            "the value is one of these, misspelled"
        };
        return Some(Help {
            text: format!("did you mean `{choice}`?"),
            redacted: (!fault.value_is_safe_to_show()).then_some(redacted),
        });
    }
    let is_number = |text: &str| {
        text.starts_with(|c: char| c == '-' || c.is_ascii_digit()) && text.parse::<f64>().is_ok()
    };
    let is_data = is_in_transport && fault.pointer().ends_with("/data");
    let advice = match (fault.rule(), text) {
        ("unevaluatedProperties", _) if !fault.choices().is_empty() => {
            return Some(format!("the members here are {}", fault.choices().join(", ")).into());
        }
        ("required", _) if has_in_another_case(rest, fault.pointer()) => LETTER_CASE,
        ("enum", Some(text)) if is_list_of(text, fault.choices()) => {
            "send one value: the schema allows no list here, even where the standard's prose describes one"
        }
        ("type", None) if is_data && found.starts_with('{') => {
            "`data` is a string that holds the message's JSON, not an object: serialise the message first"
        }
        ("type", None) if found == "null" => "leave the member out; null is not allowed",
        ("type", Some(text)) if fault.expects_number() && is_number(text) => {
            "write the number without quotes"
        }
        _ => return None,
    };
    Some(advice.into())
}

/// Whether `text` is a list with commas that has one of `choices` in it.
fn is_list_of(text: &str, choices: &[&str]) -> bool {
    text.contains(',') && text.split(',').any(|part| choices.contains(&part.trim()))
}

/// Whether the object that `text` starts with has the member that `pointer` ends in, though not exactly.
fn has_in_another_case(text: &str, pointer: &str) -> bool {
    let (members, name) = (Members::of(text), segments(pointer).last().unwrap_or_default());
    members.get_exactly(&name).is_none() && members.get(&name).is_some()
}

/// Why `text` is no JSON object, if it is one that was encoded once too often.
pub fn extra_encoding(text: &str) -> Option<&'static str> {
    let text = text.trim_ascii();
    let is_quoted_object = text
        .strip_prefix('"')
        .is_some_and(|inner| inner.trim_start_matches(['\\', '"', ' ']).starts_with('{'));
    let has_escaped_quotes =
        text.strip_prefix('{').is_some_and(|inner| inner.trim_ascii_start().starts_with('\\'));
    if is_quoted_object || has_escaped_quotes {
        return Some("the JSON is encoded twice; serialise it only once");
    }
    // This is how `{"` and `{` with a line break start in Base64.
    let is_base64 = ["eyJ", "ewo", "ew0K"].iter().any(|start| text.starts_with(start))
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/=-_".contains(&byte));
    is_base64.then_some("the JSON is encoded in Base64; send it as plain text")
}

/// The types other than `claimed` that accept `text`: first those of the claimed app, and the newest first.
pub fn other_types(text: &str, claimed: Option<&str>) -> Vec<String> {
    let fitting = TYPES.iter().filter(|&&of| AnyMessage::from_json_as(of, text).is_ok());
    let mut names: Vec<_> = fitting.map(ToString::to_string).collect();
    // If the claimed type accepts the text at the default level, only the strict level has refused
    // it. Naming similar types would then mislead.
    if names.iter().any(|name| Some(name.as_str()) == claimed) {
        return Vec::new();
    }
    let app = |name: &str| name.split('/').next().map(str::to_owned);
    names.sort_by_key(|name| app(name) != claimed.and_then(app));
    names
}

/// The type that needs the fewest repairs to accept `text`. Of equals, the newest.
pub fn closest_type(text: &str) -> Option<MessageType> {
    let repairs = |&of: &MessageType| {
        let reading = AnyMessage::read_as(of, text, Level::Lenient).ok()?;
        Some((reading.repairs.len(), of))
    };
    TYPES.iter().filter_map(repairs).min_by_key(|(count, _)| *count).map(|(_, of)| of)
}
