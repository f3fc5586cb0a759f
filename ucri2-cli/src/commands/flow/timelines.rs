//! A timeline for each exchange, as text.

use super::history::{Entry, History, Timeline};
use super::words;
use crate::output::{Output, Stream};
use std::io;
use ucri2_types::exchange::{ExchangeKey, Party};

/// The columns of one line: place, time, direction, message, and what it did.
type Row = [String; 5];

pub fn print(history: &History, output: &mut Output) -> io::Result<()> {
    for timeline in &history.timelines {
        print_timeline(history, timeline, output)?;
    }
    output.line(Stream::Out, &words::summary(history))
}

fn print_timeline(history: &History, timeline: &Timeline, output: &mut Output) -> io::Result<()> {
    let name = ExchangeKey::new(timeline.key.app_id(), timeline.key.id());
    output.line(
        Stream::Out,
        &format!("{name}: {}", words::standing(history, timeline, ["A", "B"])),
    )?;
    if let Some([asker, answerer]) = &timeline.rooms {
        output.line(Stream::Out, &format!("  A is {asker}, B is {answerer}"))?;
    }
    let rows: Vec<_> = timeline
        .rows
        .iter()
        .map(|&(entry, position)| row(&history.entries[entry], position))
        .collect();
    let widths: [usize; 5] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    for row in rows {
        let cells = row.iter().zip(widths).filter(|(_, width)| *width > 0);
        let line: String = cells.map(|(cell, width)| format!("  {cell:width$}")).collect();
        output.line(Stream::Out, line.trim_end())?;
    }
    output.line(Stream::Out, "")
}

fn row(entry: &Entry, position: usize) -> Row {
    let direction = match entry.sender {
        Some(Party::Asker) => "A -> B",
        Some(Party::Answerer) => "B -> A",
        None => "",
    };
    [
        entry.place.clone(),
        entry.sent.map(|sent| sent.to_string()).unwrap_or_default(),
        direction.to_owned(),
        format!("{} {}", entry.of.schema_id, entry.of.app_version),
        words::outcome(entry.outcomes[position].1),
    ]
}
