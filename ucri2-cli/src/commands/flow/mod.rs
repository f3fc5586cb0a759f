//! `flow`: the exchanges in a log, as timelines or as a sequence diagram.

mod history;
mod mermaid;
mod sightings;
mod timelines;
mod words;

use crate::arguments::FlowFormat;
use crate::check::Task;
use crate::input_arguments::Input;
use crate::output::{Output, Status, Stream};
use crate::verdicts::each_verdict;
use history::History;
use std::io;

pub fn flow(input: &Input, format: FlowFormat, output: &mut Output) -> io::Result<()> {
    let mut history = History::default();
    let summary = each_verdict(
        input,
        Task::default(),
        Some(Stream::Err),
        output,
        &mut |_, file, line, verdict| {
            history.add(&verdict, format!("{file}:{line}"));
            Ok(())
        },
    )?;
    if summary.has_findings() {
        output.line(Stream::Err, &summary.to_string())?;
    }
    if history.out_of_order > 0 {
        output.raise(Status::Refused);
    }
    match format {
        FlowFormat::Text => timelines::print(&history, output),
        FlowFormat::Mermaid => mermaid::print(&history, output),
    }
}
