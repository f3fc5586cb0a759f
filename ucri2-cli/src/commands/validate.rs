//! `validate`: reports the faults of each message.

use crate::arguments::Format;
use crate::check::{Task, Verdict};
use crate::input;
use crate::input_arguments::Input;
use crate::output::{Output, Status, Stream};
use crate::report;
use crate::verdicts::each_verdict;
use std::io::{self, Read};
use std::path::Path;
use ucri2_types::transport::v2_0::Registry;
use ucri2_types::{Body, Level, ReadOptions};

pub fn validate(
    input: &Input,
    format: Format,
    registry: Option<&Path>,
    output: &mut Output,
) -> io::Result<()> {
    let mut task = Task { warns_without_receiver: true, ..Task::default() };
    if let Some(file) = registry {
        let Some(registry) = read_registry(file, output)? else { return Ok(()) };
        task.registry = Some(registry);
    }
    if format == Format::Json {
        let mut print = |output: &mut Output, file: &str, line, verdict: Verdict<'_>| {
            output.json(&report::json_line(&verdict, file, line)?)
        };
        return each_verdict(input, task, None, output, &mut print).map(drop);
    }
    let summary = each_verdict(input, task, Some(Stream::Out), output, &mut |_, _, _, _| Ok(()))?;
    output.line(Stream::Out, &summary.to_string())
}

/// Reads the file that `--registry` names. If that fails, it reports the error and gives `None`.
pub(super) fn read_registry(file: &Path, output: &mut Output) -> io::Result<Option<Registry>> {
    match read_leniently(file, output) {
        Ok(registry) => Ok(Some(registry)),
        Err(error) => {
            let message = format!("{}: cannot read the registry: {error}", file.display());
            output.fail(Status::Unusable, &message).map(|()| None)
        }
    }
}

/// One faulty entry must not keep the others' signatures from being checked.
fn read_leniently(file: &Path, output: &mut Output) -> io::Result<Registry> {
    let mut text = String::new();
    input::open(file)?.take(ReadOptions::DEFAULT_MAX_BYTES as u64 + 1).read_to_string(&mut text)?;
    let reading = Registry::read(text.trim_start_matches('\u{feff}'), Level::Lenient)
        .map_err(io::Error::other)?;
    for repair in reading.repairs.iter().filter(|repair| repair.is_lost()) {
        output.note(&format!("{}: {repair}", file.display()))?;
    }
    Ok(reading.message)
}
