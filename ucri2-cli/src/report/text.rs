//! The findings of a verdict as text.

use super::locate::Locator;
use super::snippet;
use super::words::{headline, label};
use crate::check::{Finding, Verdict};
use crate::input::Position;
use crate::output::{Output, Stream};
use std::io;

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
    let help = finding.help_for_logs().map(|help| format!("\n  help: {help}")).unwrap_or_default();
    format!(
        "{file}:{line}:{column}: {}{code}: {}{help}",
        label(finding.severity),
        headline(finding)
    )
}
