//! `flow`: the exchanges in logs, as timelines or as a sequence diagram.

mod history;
mod merge;
mod mermaid;
mod recorder;
mod text;

use crate::arguments::FlowFormat;
use crate::check::{Content, Task, Verdict};
use crate::input_arguments::Input;
use crate::output::{Output, Status, Stream};
use crate::verdicts::each_verdict;
use recorder::{LoggedMessage, Recorder};
use std::io;

pub fn flow(input: &Input, format: FlowFormat, output: &mut Output) -> io::Result<()> {
    // A single file has nothing to be merged with, so its messages need not stay in memory.
    let is_one_file = matches!(&input.files[..], [path] if path.is_file() || path == "-");
    let (mut recorder, mut messages, mut bodies) = (Recorder::default(), Vec::new(), 0);
    let mut collect = |_: &mut Output, file: &str, line, verdict: Verdict<'_>| {
        bodies += usize::from(matches!(verdict.content, Some(Content::Body(_))));
        match LoggedMessage::new(verdict, file, line) {
            Some(message) if is_one_file => recorder.add(message, 0),
            message => messages.extend(message),
        }
        Ok(())
    };
    let task = Task { repairs_broker_reports: true, ..Task::default() };
    let summary = each_verdict(input, task, Some(Stream::Err), output, &mut collect)?;
    if summary.has_findings() {
        output.line(Stream::Err, &summary.to_string())?;
    }
    merge::record_merged(messages, &mut recorder);
    let mut history = recorder.finish();
    history.unrelated += bodies;
    if history.out_of_order > 0 {
        output.raise(Status::Refused);
    }
    match format {
        FlowFormat::Text => text::print(&history, output),
        FlowFormat::Mermaid => mermaid::print(&history, output),
    }
}
