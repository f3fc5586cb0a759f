//! Prints findings as text: with their source on a terminal, and else on one line without values.

use super::locate::Locator;
use crate::check::{Finding, Severity, Verdict};
use crate::input::Position;
use crate::output::{Output, Stream, is_control, printable};
use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use std::io;
use std::ops::Range;

/// The longest pointer that is shown whole.
const MAX_POINTER: usize = 200;
/// How many bytes are shown before and after a span, and of it.
const CONTEXT: usize = 32;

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
        let text = if output.is_terminal(stream) {
            snippet(finding, verdict, file, position, shown_line, output.has_colour(stream))
        } else {
            one_line(finding, file, position)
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

fn one_line(finding: &Finding, file: &str, Position { line, column }: Position) -> String {
    let code = finding.code.map(|code| format!("[{code}]")).unwrap_or_default();
    let help = finding.redacted_help().map(|help| format!("\n  help: {help}")).unwrap_or_default();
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
        Severity::Repair { .. } => "repair",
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

/// `line` is the one to show beside the source, which for a fault in `data` is not that of the file.
fn snippet(
    finding: &Finding,
    verdict: &Verdict<'_>,
    file: &str,
    position: Position,
    line: usize,
    has_colour: bool,
) -> String {
    let level = if finding.severity == Severity::Fault { Level::ERROR } else { Level::WARNING };
    let mut title =
        level.clone().with_name(label(finding.severity)).primary_title(headline(finding));
    if let Some(code) = finding.code {
        title = title.id(code.to_string());
    }
    // Rendered apart from the snippet, whose place would be that in the excerpt, not in the file.
    let origin = Origin::path(file).line(position.line).char_column(position.column);
    let mut groups = vec![Group::with_title(title).element(origin)];
    let mut elements: Vec<Element<'_>> = Vec::new();
    let source = if finding.is_in_data { verdict.message_text() } else { verdict.document };
    if !source.is_empty()
        && let Some(span) = finding.span.clone()
    {
        let (text, span) = excerpt(source, span);
        let mark = AnnotationKind::Primary
            .span(span)
            .label(finding.is_in_data.then_some("in the decoded `data`"));
        elements.push(Snippet::source(text).line_start(line).annotation(mark).into());
    }
    elements.extend(finding.help.iter().map(|help| Level::HELP.message(&help.text).into()));
    if !elements.is_empty() {
        groups.push(Group::with_level(level).elements(elements));
    }
    let renderer = if has_colour { Renderer::styled() } else { Renderer::plain() };
    groups.into_iter().map(|group| renderer.render(&[group]) + "\n").collect()
}

/// A short, printable part of the line that `span` starts in, and the span within that.
fn excerpt(source: &str, span: Range<usize>) -> (String, Range<usize>) {
    let start = source.floor_char_boundary(span.start);
    let until = |from: usize, limit: usize| {
        let stretch = &source[from..source.ceil_char_boundary(limit.max(from))];
        stretch.split(['\n', '\r']).next().unwrap_or_default()
    };
    let before = source[source.floor_char_boundary(start.saturating_sub(CONTEXT))..start]
        .rsplit('\n')
        .next()
        .unwrap_or_default();
    let marked = until(start, span.end.min(start + CONTEXT));
    let after = until(start + marked.len(), start + marked.len() + CONTEXT);
    let ellipsis = |neighbour: Option<char>| {
        if neighbour.is_some_and(|c| c != '\n' && c != '\r') { "…" } else { "" }
    };
    let sanitize = |text: &str| text.replace('\t', " ").replace(is_control, "\u{fffd}");
    let mut text =
        ellipsis(source[..start - before.len()].chars().next_back()).to_owned() + &sanitize(before);
    let span_start = text.len();
    text += &sanitize(marked);
    let span = span_start..text.len();
    text += &sanitize(after);
    (text + ellipsis(source[start + marked.len() + after.len()..].chars().next()), span)
}

#[cfg(test)]
mod tests {
    use crate::check::{Checker, Task};
    use crate::input::{Document, Position};
    use crate::report::locate::Locator;
    use ucri2_types::ReadOptions;

    fn rendered(text: &str, has_colour: bool) -> String {
        let document =
            Document { text: text.into(), start: Position { line: 7, column: 1 }, error: None };
        let mut out = String::new();
        let checked = Checker::new(ReadOptions::default(), None, Task::default()).check(
            &document,
            &mut |verdict| {
                for (finding, position, line) in Locator::new(text, document.start).place(&verdict)
                {
                    out += &(super::snippet(
                        finding,
                        &verdict,
                        "log.jsonl",
                        position,
                        line,
                        has_colour,
                    ) + "\n");
                }
                Ok(())
            },
        );
        checked.map(|()| out).unwrap()
    }

    const PAYLOAD: &str = r#"{"appId":"incident_transfer","appVersion":"1.0","schemaId":"acknowledgement","contentType":"application/json","data":"{\"cause\":\"Br\u00fccke \u009b2J gesperrt\",\"status\":\"Rejected\",\n\"acknowledgedByDispatcherAt\":\"2026-03-14T18:23:05\",\"sharedIncidentID\":1}"}"#;

    #[test]
    fn a_fault_in_data_is_shown_in_the_decoded_message() {
        insta::assert_snapshot!(rendered(PAYLOAD, false));
    }

    #[test]
    fn only_our_own_colours_reach_the_terminal() {
        assert!(rendered(PAYLOAD, true).contains("\u{1b}["));
        assert!(!rendered(PAYLOAD, false).contains(['\u{1b}', '\u{9b}']));
        assert!(!rendered("{\"a\": \"\u{1b}[2J\u{202e}", false).contains(['\u{1b}', '\u{202e}']));
    }
}
