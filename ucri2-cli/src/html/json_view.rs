//! A document's text, indented if it is JSON, with the place of each finding marked.

use super::widgets::visible;
use crate::check::Finding;
use askama::Template;
use askama::filters::HtmlSafe;
use serde::de::IgnoredAny;

/// A longer text is cut off, since a browser would be slow to lay it out.
const MAX_BYTES: usize = 200_000;
const MAX_INDENT: usize = 16;

#[derive(Template)]
#[template(
    ext = "html",
    source = r#"<pre class="json">{% for (text, is_marked) in pieces %}{% if is_marked %}<mark>{{ text }}</mark>{% else %}{{ text }}{% endif %}{% endfor %}</pre>"#
)]
pub struct JsonView {
    /// Each run of text, and whether it is marked.
    pieces: Vec<(String, bool)>,
}

impl HtmlSafe for JsonView {}

impl JsonView {
    pub fn new<'f>(text: &str, findings: impl Iterator<Item = &'f Finding>) -> Self {
        let shown = &text[..text.floor_char_boundary(MAX_BYTES)];
        // The extra place is for a fault at the very end, as in a text that is cut off.
        let mut marks = vec![false; shown.len() + 1];
        for span in findings.filter_map(|finding| finding.span.as_ref()) {
            let end = span.end.max(span.start + 1).min(marks.len());
            marks[span.start.min(end)..end].fill(true);
        }
        let mut view = Self { pieces: Vec::new() };
        if serde_json::from_str::<IgnoredAny>(text).is_ok() {
            view.push_indented(shown, &marks);
        } else {
            shown.char_indices().for_each(|(index, next)| view.push(next, marks[index]));
        }
        if shown.len() < text.len() {
            view.push('…', false);
        } else if marks[shown.len()] {
            view.push(' ', true);
        }
        view.pieces.iter_mut().for_each(|(text, _)| *text = visible(text));
        view
    }

    fn push(&mut self, character: char, is_marked: bool) {
        match self.pieces.last_mut() {
            Some((text, was_marked)) if *was_marked == is_marked => text.push(character),
            _ => self.pieces.push((character.into(), is_marked)),
        }
    }

    /// Changes only the space between tokens, so that strings and numbers stay as they were sent.
    fn push_indented(&mut self, json: &str, marks: &[bool]) {
        let (mut depth, mut previous) = (0_usize, ' ');
        let (mut is_in_string, mut is_escaped) = (false, false);
        for (index, character) in json.char_indices() {
            if is_in_string {
                is_in_string = is_escaped || character != '"';
                is_escaped = !is_escaped && character == '\\';
            } else if character.is_ascii_whitespace() {
                continue;
            } else {
                let (was_opening, is_closing) = ("{[".contains(previous), "}]".contains(character));
                depth = (depth + usize::from(was_opening)).saturating_sub(usize::from(is_closing));
                // An empty object or list stays on its line.
                if was_opening != is_closing || previous == ',' {
                    self.push('\n', false);
                    (0..2 * depth.min(MAX_INDENT)).for_each(|_| self.push(' ', false));
                } else if previous == ':' {
                    self.push(' ', false);
                }
                (is_in_string, previous) = (character == '"', character);
            }
            self.push(character, marks[index]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(text: &str, span: std::ops::Range<usize>) -> String {
        let view = JsonView::new(text, [Finding::warning("", "", Some(span))].iter());
        let piece = |(text, is_marked)| if is_marked { format!("«{text}»") } else { text };
        view.pieces.into_iter().map(piece).collect()
    }

    #[test]
    fn json_is_indented_and_other_text_is_left_alone() {
        let indented = "{\n  \"a\": «1.50»,\n  \"{,\\\\\": [\n    {},\n    \"\\\" ß\"\n  ]\n}";
        assert_eq!(shown(r#"{"a":1.50, "{,\\":[{ },"\" ß"]}"#, 5..9), indented);
        assert_eq!(shown(r#"{"a":  1,"#, 9..9), r#"{"a":  1,« »"#);
    }
}
