//! Tells people what was found: with the source on a terminal, and without any value elsewhere.

mod json;
mod locate;
mod snippet;
mod summary;

pub use json::json_line;
pub use locate::Locator;
pub use summary::{Summary, counted};

use crate::check::{Finding, Severity, Verdict};
use crate::input::Position;
use crate::output::{Output, Stream, printable};
use std::io;

/// The longest pointer that is shown whole.
const MAX_POINTER: usize = 200;

/// Reports the findings of one verdict, in the order of the text.
pub fn findings(
    output: &mut Output,
    stream: Stream,
    file: &str,
    verdict: &Verdict<'_>,
    locator: &mut Locator<'_>,
) -> io::Result<()> {
    if verdict.findings.is_empty() {
        return Ok(());
    }
    let start = locator.position(verdict.offset);
    for (finding, position, shown_line) in locator.place(verdict) {
        let text = match output.is_terminal(stream) {
            true => snippet::render(
                finding,
                verdict,
                file,
                position,
                shown_line,
                output.has_colour(stream),
            ),
            false => plain(finding, file, position),
        };
        output.line(stream, &text)?;
    }
    let more = (verdict.unlisted > 0).then(|| format!("and {} more faults", verdict.unlisted));
    let fits =
        (!verdict.fits.is_empty()).then(|| format!("the message fits {}", verdict.fits.join(", ")));
    for note in more.into_iter().chain(fits) {
        let gap = if output.is_terminal(stream) { "\n" } else { "" };
        output
            .line(stream, &format!("{file}:{}:{}: note: {note}{gap}", start.line, start.column))?;
    }
    Ok(())
}

fn plain(finding: &Finding, file: &str, Position { line, column }: Position) -> String {
    let code = finding.code.map(|code| format!("[{code}]")).unwrap_or_default();
    let help = finding.help.as_ref().map(|help| format!("\n  help: {help}")).unwrap_or_default();
    format!(
        "{file}:{line}:{column}: {}{code}: {}{help}",
        label(finding.severity),
        headline(finding)
    )
}

fn label(severity: Severity) -> &'static str {
    match severity {
        Severity::Fault => "error",
        Severity::Warning => "warning",
        Severity::Repair => "repair",
    }
}

fn headline(finding: &Finding) -> String {
    let shown = &finding.pointer[..finding.pointer.floor_char_boundary(MAX_POINTER)];
    let separator = match finding.pointer.len() {
        0 => "",
        1..=MAX_POINTER => ": ",
        _ => "…: ",
    };
    printable(&format!("{shown}{separator}{}", finding.message)).into_owned()
}
