//! A finding with its place in the source, for a terminal.

use super::words::{headline, label};
use crate::check::{Finding, Severity, Verdict};
use crate::input::Position;
use crate::output::is_control;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::ops::Range;

/// How many bytes are shown before and after a span, and of it.
const CONTEXT: usize = 32;

pub(super) fn render(
    finding: &Finding,
    verdict: &Verdict<'_>,
    file: &str,
    position: Position,
    line: usize,
    has_colour: bool,
) -> String {
    let level = if finding.severity == Severity::Fault { Level::ERROR } else { Level::WARNING };
    let mut title = level.with_name(label(finding.severity)).primary_title(headline(finding));
    if let Some(code) = finding.code {
        title = title.id(code.to_string());
    }
    let mut group = Group::with_title(title);
    let source = if finding.is_in_data { verdict.message_text() } else { verdict.document };
    if let Some(span) = finding.span.clone().filter(|_| !source.is_empty()) {
        let (text, span) = excerpt(source, span);
        let mark = AnnotationKind::Primary
            .span(span)
            .label(finding.is_in_data.then_some("in the decoded `data`"));
        group = group.element(Snippet::source(text).line_start(line).annotation(mark));
    }
    if let Some(help) = &finding.help {
        group = group.element(Level::HELP.message(&help.text));
    }
    let renderer = if has_colour { Renderer::styled() } else { Renderer::plain() };
    let rendered = renderer.render(&[group]);
    // The renderer would take the place from the excerpt, which is not the file.
    let (title, rest) = rendered.split_once('\n').unwrap_or((&rendered, ""));
    let gutter = " ".repeat(line.to_string().len());
    format!("{title}\n{gutter}--> {file}:{}:{}\n{rest}\n", position.line, position.column)
}

/// A short, harmless stretch of the line that `span` starts in, and the span within that.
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
    let goes_on = |neighbour: Option<char>| {
        if neighbour.is_some_and(|c| c != '\n' && c != '\r') { "…" } else { "" }
    };
    let harmless = |text: &str| text.replace('\t', " ").replace(is_control, "\u{fffd}");
    let mut text =
        goes_on(source[..start - before.len()].chars().next_back()).to_owned() + &harmless(before);
    let span_start = text.len();
    text += &harmless(marked);
    let span = span_start..text.len();
    text += &harmless(after);
    (text + goes_on(source[start + marked.len() + after.len()..].chars().next()), span)
}

#[cfg(test)]
mod tests {
    use crate::check::{Checker, Task};
    use crate::input::{Document, Position};
    use crate::report::locate::Locator;
    use ucri2_types::ReadOptions;

    fn rendered(text: &str, has_colour: bool) -> String {
        let document =
            Document { text: text.into(), start: Position { line: 7, column: 1 }, flaw: None };
        let mut out = String::new();
        let checked = Checker::new(ReadOptions::default(), None, Task::default()).check(
            &document,
            &mut |verdict| {
                for (finding, position, line) in Locator::new(text, document.start).place(&verdict)
                {
                    out += &(super::render(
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
