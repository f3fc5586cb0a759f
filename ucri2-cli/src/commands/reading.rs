//! `validate`, `normalize` and `upgrade`.

use crate::arguments::{Format, Input};
use crate::check::{Checker, Content, Verdict};
use crate::input::each_document;
use crate::output::{Output, Status, Stream};
use crate::report::{self, Locator, Summary};
use std::io;
use ucri2_types::transport::v2_0::Payload;
use ucri2_types::{Body, Error};

/// Takes a file's name, the line that a message starts in, and its verdict.
type Visitor<'v> = dyn FnMut(&mut Output, &str, usize, Verdict<'_>) -> io::Result<()> + 'v;

/// Checks every message, reports on it to `stream` if there is one, and gives it to `visit`.
pub(super) fn each_verdict(
    input: &Input,
    upgrades: bool,
    stream: Option<Stream>,
    output: &mut Output,
    visit: &mut Visitor<'_>,
) -> io::Result<Summary> {
    let mut checker = Checker::new(input.options(), input.bare_type, upgrades);
    let mut summary = Summary::default();
    each_document(
        &input.files,
        input.options().max_bytes,
        output,
        &mut |output, file, document| {
            let mut locator = Locator::new(&document.text, document.start);
            checker.check(document, &mut |verdict| {
                summary.add(&verdict);
                if verdict.code.is_some() {
                    output.raise(if verdict.lacks_type {
                        Status::Unusable
                    } else {
                        Status::Refused
                    });
                }
                let line = locator.position(verdict.offset).line;
                stream.map_or(Ok(()), |stream| {
                    report::findings(output, stream, file, &verdict, &mut locator)
                })?;
                visit(output, file, line, verdict)
            })
        },
    )?;
    Ok(summary)
}

pub fn validate(input: &Input, format: Format, output: &mut Output) -> io::Result<()> {
    if format == Format::Json {
        let mut print = |output: &mut Output, file: &str, line, verdict: Verdict<'_>| {
            output.json(&report::json_line(&verdict, file, line)?)
        };
        return each_verdict(input, false, None, output, &mut print).map(drop);
    }
    let summary = each_verdict(input, false, Some(Stream::Out), output, &mut |_, _, _, _| Ok(()))?;
    output.line(Stream::Out, &summary.to_string())
}

pub fn rewrite(input: &Input, upgrades: bool, output: &mut Output) -> io::Result<()> {
    let summary = each_verdict(
        input,
        upgrades,
        Some(Stream::Err),
        output,
        &mut |output, file, line, verdict| match verdict.content.map(to_json) {
            Some(Ok(json)) => output.json(&json),
            Some(Err(error)) => {
                output.fail(Status::Refused, &format!("{file}:{line}: cannot be written: {error}"))
            }
            None => Ok(()),
        },
    )?;
    if summary.has_findings() { output.line(Stream::Err, &summary.to_string()) } else { Ok(()) }
}

fn to_json(content: Content) -> Result<String, Error> {
    match content {
        Content::Body(json) => Ok(json),
        Content::Message(message, None) => message.to_json(),
        Content::Message(message, Some(received)) => {
            let mut payload = Payload::wrap(&message)?;
            payload.other_members = received.other_members;
            payload.to_json()
        }
    }
}
