//! `normalize`, `upgrade` and `convert`: write each message again, perhaps in another version.

use crate::check::{Content, Conversion, Task, Verdict};
use crate::input_arguments::Input;
use crate::output::{Output, Status, Stream};
use crate::verdicts::each_verdict;
use std::io;
use ucri2_types::transport::v2_0::Payload;
use ucri2_types::{Body, Error};

pub fn rewrite(input: &Input, conversion: Conversion, output: &mut Output) -> io::Result<()> {
    let mut print = |output: &mut Output, file: &str, line, verdict: Verdict<'_>| match verdict
        .content
        .map(|content| to_json(content, verdict.payload))
    {
        Some(Ok(json)) => output.json(&json),
        Some(Err(error)) => output
            .fail(Status::Refused, &format!("{file}:{line}: cannot write the message: {error}")),
        None => Ok(()),
    };
    let task = Task { conversion, ..Task::default() };
    let summary = each_verdict(input, task, Some(Stream::Err), output, &mut print)?;
    if summary.has_findings() { output.line(Stream::Err, &summary.to_string()) } else { Ok(()) }
}

fn to_json(content: Content, received: Option<Payload>) -> Result<String, Error> {
    match (content, received) {
        (Content::Body(json), _) => Ok(json),
        (Content::Message(message), None) => message.to_json(),
        (Content::Message(message), Some(received)) => {
            let mut payload = Payload::wrap(&message)?;
            payload.other_members = received.other_members;
            payload.to_json()
        }
    }
}
