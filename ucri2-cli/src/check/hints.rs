//! Guesses at what was meant. A hint names only what the schemas do, never a value.

use std::cmp::Reverse;
use ucri2_types::{AnyMessage, Fault, Level, MessageType};

/// No name in a schema is longer, so nothing longer is a slip of one.
const MAX_NAME: usize = 120;

/// The choice that `given` is most likely a slip of.
pub fn nearest<'c>(given: &str, choices: impl Iterator<Item = &'c str>) -> Option<&'c str> {
    let given = Some(given.trim()).filter(|given| given.len() <= MAX_NAME)?.to_lowercase();
    let likeness = |choice: &str| {
        let choice = choice.to_lowercase();
        let is_shortened = given.len().min(choice.len()) >= 3
            && (choice.starts_with(&given) || given.starts_with(&choice));
        strsim::normalized_damerau_levenshtein(&given, &choice)
            + if is_shortened { 0.3 } else { 0.0 }
    };
    let scored =
        choices.map(|choice| (likeness(choice), choice)).filter(|(likeness, _)| *likeness >= 0.6);
    scored.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, choice)| choice)
}

/// Advice on `fault`, whose span holds the text `found`.
pub fn help(fault: &Fault, found: &str, is_in_transport: bool) -> Option<String> {
    let text =
        (found.len() <= MAX_NAME).then(|| found.strip_prefix('"')?.strip_suffix('"')).flatten();
    // Versions differ by one digit, so a guess among them would mislead.
    let name = text.filter(|_| fault.rule() != "appVersion");
    if let Some(choice) = name.and_then(|text| nearest(text, fault.choices().iter().copied())) {
        return Some(format!("did you mean `{choice}`?"));
    }
    let is_number = |text: &str| {
        text.starts_with(|c: char| c == '-' || c.is_ascii_digit()) && text.parse::<f64>().is_ok()
    };
    let wants_number = ["expected a number", "expected an integer"]
        .iter()
        .any(|start| fault.message().starts_with(start));
    let advice = match (fault.rule(), text) {
        ("unevaluatedProperties", _) if !fault.choices().is_empty() => {
            return Some(format!("the members here are {}", fault.choices().join(", ")));
        }
        ("type", None)
            if is_in_transport && fault.pointer().ends_with("/data") && found.starts_with('{') =>
        {
            "`data` is a string that holds the message's JSON, not an object: serialise the message first"
        }
        ("type", None) if found == "null" => {
            "a member that has no value is left out; it is never null"
        }
        ("type", Some(text)) if wants_number && is_number(text) => {
            "write the number without quotes"
        }
        ("type", Some(text)) if wants_number && is_number(&text.replacen(',', ".", 1)) => {
            "this has a decimal comma: write the number with a point, and without quotes"
        }
        _ => return None,
    };
    Some(advice.to_owned())
}

/// The types other than `claimed` that accept `text`. Those of the claimed app come first.
pub fn other_types(text: &str, claimed: Option<&str>) -> Vec<String> {
    let fitting = AnyMessage::TYPES
        .iter()
        .filter(|of| AnyMessage::from_json(of.app_id, of.app_version, of.schema_id, text).is_ok());
    let mut names: Vec<_> = fitting.map(ToString::to_string).collect();
    // Refused for a spelling alone, it would fit all its look-alikes too.
    if names.iter().any(|name| Some(name.as_str()) == claimed) {
        return Vec::new();
    }
    let app = |name: &str| name.split('/').next().map(str::to_owned);
    names.sort_by_key(|name| app(name) != claimed.and_then(app));
    names
}

/// The type that needs the fewest repairs to accept `text`. Of equals, the latest version of the first app.
pub fn closest_type(text: &str) -> Option<MessageType> {
    let repairs = |of: &MessageType| {
        let reading =
            AnyMessage::read(of.app_id, of.app_version, of.schema_id, text, Level::Lenient).ok()?;
        Some((reading.repairs.len(), of.app_id, Reverse(of.app_version), *of))
    };
    AnyMessage::TYPES.iter().filter_map(repairs).min().map(|(.., of)| of)
}
