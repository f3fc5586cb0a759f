//! The loop of every command that reads messages: read, check, report.

use crate::check::{Checker, Task, Verdict};
use crate::input::each_document;
use crate::input_arguments::Input;
use crate::output::{Output, Status, Stream};
use crate::report::{self, Locator, Summary};
use std::io;

/// Takes a file's name, the line that a message starts in, and its verdict.
type Visitor<'v> = dyn FnMut(&mut Output, &str, usize, Verdict<'_>) -> io::Result<()> + 'v;

/// Checks every message, reports on it to `stream` if there is one, and gives it to `visit`.
pub fn each_verdict(
    input: &Input,
    task: Task,
    stream: Option<Stream>,
    output: &mut Output,
    visit: &mut Visitor<'_>,
) -> io::Result<Summary> {
    let options = input.options();
    let sets_status = !task.handles_refusals;
    let mut checker = Checker::new(options, input.given_type, task);
    let mut summary = Summary::default();
    each_document(&input.files, options.max_bytes, output, &mut |output, file, document| {
        let mut locator = Locator::new(&document.text, document.start);
        checker.check(document, &mut |verdict| {
            summary.add(&verdict);
            if verdict.code.is_some() && sets_status {
                output.raise(if verdict.lacks_type { Status::Unusable } else { Status::Refused });
            }
            let line = locator.position(verdict.offset).line;
            if let Some(stream) = stream {
                report::findings(output, stream, file, &verdict, &mut locator)?;
            }
            visit(output, file, line, verdict)
        })
    })?;
    Ok(summary)
}
