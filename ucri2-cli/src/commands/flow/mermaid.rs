//! Prints all exchanges as one Mermaid sequence diagram.

use super::text::{describe_outcome, describe_signature, describe_state, summary};
use crate::history::{Entry, History, Outcome, Timeline};
use crate::output::{Output, Stream};
use std::collections::HashMap;
use std::io;
use ucri2_types::exchange::{ExchangeKey, Party};
use ucri2_types::{Order, Uuid};

/// A longer id would make the diagram too wide to read.
const MAX_ID: usize = 40;

pub fn print(history: &History, output: &mut Output) -> io::Result<()> {
    output.line(Stream::Out, "sequenceDiagram")?;
    let mut write = |line: String| output.line(Stream::Out, &format!("    {line}"));
    // Names come from the log, so each participant gets an identifier of ours.
    let mut participants = HashMap::new();
    for name in history.timelines.iter().flat_map(names) {
        if !participants.contains_key(name) {
            let identifier = format!("P{}", participants.len() + 1);
            write(format!("participant {identifier} as {}", escaped(name)))?;
            participants.insert(name, identifier);
        }
    }
    let ends = |timeline: &Timeline| names(timeline).map(|name| participants[name].clone());
    for entry in &history.entries {
        let (first, outcome) = &entry.outcomes[0];
        if !matches!(outcome, Outcome::Copy(_)) {
            write(arrow(entry, ends(history.timeline(first))))?;
        }
    }
    for timeline in &history.timelines {
        let [asker, answerer] = ends(timeline);
        let state = describe_state(history, timeline, names(timeline));
        let text = format!("{} {}: {state}", timeline.key.app_id(), short_id(&timeline.key));
        write(format!("Note over {asker},{answerer}: {}", escaped(&text).replace(", ", "<br/>")))?;
    }
    write(format!("%% {}", summary(history)))
}

/// What A and B are called.
fn names(timeline: &Timeline) -> [&str; 2] {
    timeline.rooms.as_ref().map_or(["A", "B"], |rooms| rooms.each_ref().map(|oid| oid.as_str()))
}

fn arrow(entry: &Entry, [asker, answerer]: [String; 2]) -> String {
    let outcomes = entry.outcomes.iter().map(|(key, outcome)| {
        escaped(&format!("{}: {}", short_id(key), describe_outcome(*outcome)))
    });
    let name = if entry.message_type.order() == Some(Order::Delivery) {
        "the broker reports".to_owned()
    } else {
        escaped(&format!("{} {}", entry.message_type.schema_id, entry.message_type.app_version))
    };
    let signature = describe_signature(entry).map(|text| escaped(&text));
    let label = [name].into_iter().chain(outcomes).chain(signature);
    let label = label.collect::<Vec<_>>().join("<br/>");
    let head = if matches!(entry.outcomes[0].1, Outcome::OutOfOrder(_)) { "-x" } else { "->>" };
    match entry.sender {
        Some(Party::Asker) => format!("{asker}{head}{answerer}: {label}"),
        Some(Party::Answerer) => format!("{answerer}{head}{asker}: {label}"),
        None => format!("Note over {asker},{answerer}: {label}"),
    }
}

/// Shortens an id. A UUID's first group is enough to tell it from the others in one diagram.
fn short_id(key: &ExchangeKey) -> String {
    let id = key.id();
    let length = if Uuid::try_parse(id).is_ok() { 8 } else { MAX_ID };
    id.chars().take(length).collect()
}

/// Replaces each character that could mean something to Mermaid or to HTML with an entity.
fn escaped(text: &str) -> String {
    let escape = |character: char| match character {
        _ if character.is_ascii_alphanumeric() || " .,:_-()".contains(character) => {
            character.to_string()
        }
        _ if crate::output::is_control(character) => "#65533;".to_owned(),
        _ => format!("#{};", u32::from(character)),
    };
    text.chars().map(escape).collect()
}
