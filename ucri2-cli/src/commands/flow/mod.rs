//! `flow`: the exchanges in logs, as timelines, a sequence diagram, JSON or a report.

mod json;
mod mermaid;
mod text;

use super::validate::read_registry;
use crate::arguments::FlowFormat;
use crate::check::{Content, Task, Verdict};
use crate::history::{LoggedMessage, Recorder, Signature, Source, record_merged};
use crate::html::{CheckedMessage, Context, Language, Report};
use crate::input_arguments::Input;
use crate::output::{Output, Status, Stream, counted};
use crate::verdicts::each_verdict;
use std::io;
use std::path::Path;

pub fn flow(
    input: &Input,
    format: FlowFormat,
    language: Language,
    registry_file: Option<&Path>,
    output: &mut Output,
) -> io::Result<()> {
    let mut recorder = Recorder::default();
    let mut registry = None;
    if let Some(file) = registry_file {
        let Some(read) = read_registry(file, output)? else { return Ok(()) };
        recorder.set_registry(registry.insert(read));
    }

    // A single file has nothing to be merged with, so its messages need not stay in memory.
    let is_one_file = matches!(&input.files[..], [path] if path.is_file() || path == "-");
    let (mut to_merge, mut to_report) = (Vec::new(), Vec::new());
    let (mut number, mut bodies, mut unchecked) = (0, 0, 0);
    let mut collect = |output: &mut Output, file: &str, line, mut verdict: Verdict<'_>| {
        number += 1;
        bodies += usize::from(matches!(verdict.content, Some(Content::Body(_))));
        let signature = registry.as_ref().and_then(|registry| Signature::of(&verdict, registry));
        if let Some(cause) = signature.and_then(Signature::problem) {
            output.fail(Status::Refused, &format!("{file}:{line}: {cause}"))?;
        }
        let is_message = matches!(verdict.content, Some(Content::Message(_)));
        unchecked += usize::from(is_message && signature.is_none());
        let source = Source { number, file: file.to_owned(), line, signature };
        if format == FlowFormat::Html {
            to_report.push(CheckedMessage::new(&mut verdict, source.clone()));
        }
        match LoggedMessage::new(verdict, source) {
            Some(message) if is_one_file => recorder.add(message, 0),
            message => to_merge.extend(message),
        }
        Ok(())
    };
    let task = Task { repairs_broker_reports: true, ..Task::default() };
    let summary = each_verdict(input, task, Some(Stream::Err), output, &mut collect)?;
    if summary.has_findings() {
        output.line(Stream::Err, &summary.to_string())?;
    }
    if registry.is_some() && unchecked > 0 {
        let count = counted(unchecked, "message");
        output
            .note(&format!("no signature was checked for {count} without a complete envelope"))?;
    }
    record_merged(to_merge, &mut recorder);
    let mut history = recorder.finish();
    history.unrelated += bodies;
    if history.out_of_order > 0 {
        output.raise(Status::Refused);
    }
    match format {
        FlowFormat::Text => text::print(&history, output),
        FlowFormat::Mermaid => mermaid::print(&history, output),
        FlowFormat::Json => json::print(&history, output),
        FlowFormat::Html => {
            let context = Context { language, registry: registry.as_ref() };
            let mut report = Report::new(&history, &to_report, context);
            report.is_incomplete = output.status == Status::Unusable;
            output.line(Stream::Out, &report.to_document())
        }
    }
}
