//! Turns a description into rustdoc that shows it as text: no link, list, HTML or doctest.

use super::print::MAX_WIDTH;
use crate::model::Wording;
use proc_macro2::TokenStream;
use quote::quote;

const WIDTH: usize = MAX_WIDTH - "    /// ".len();

/// The doc comment for something: its description or `fallback`, and then `notes`.
pub(super) fn doc(wording: &Wording, fallback: &str, notes: &[String]) -> TokenStream {
    let worded = [&wording.description, &wording.title]
        .into_iter()
        .flatten()
        .find(|text| !text.trim().is_empty());
    let mut text = worded.map_or(fallback, |text| text.trim()).to_owned();
    for (index, note) in notes.iter().enumerate() {
        text += match (index == 0 && text.contains("\n\n"), text.ends_with(['.', '!', '?'])) {
            (true, _) => "\n\n",
            (_, true) => " ",
            (_, false) => ". ",
        };
        text += note;
    }
    plain(&text)
}

/// The doc comment for `text`, in which only `code spans` are markup.
pub(super) fn plain(text: &str) -> TokenStream {
    let text = text.replace('\r', "");
    let paragraphs: Vec<_> =
        text.split("\n\n").map(wrap).filter(|lines| !lines.is_empty()).collect();
    let lines = paragraphs.join(&String::new());
    quote!(#(#[doc = #lines])*)
}

/// Formats `text` as a code span, or as a quoted string if a code span cannot hold it.
pub(super) fn code(text: &str) -> String {
    if is_code(text) { format!("`{text}`") } else { format!("{text:?}") }
}

fn is_code(text: &str) -> bool {
    !text.is_empty() && text.trim() == text && text.chars().all(|c| c != '`' && is_visible(c))
}

/// Whether a character may stand in a comment as it is. Control characters may not, and rustc
/// refuses those that change the direction of text.
pub(super) fn is_visible(character: char) -> bool {
    character.is_ascii_graphic()
        || matches!(character, ' ' | '\u{300}'..='\u{36f}')
        || character.escape_debug().len() == 1
}

fn wrap(paragraph: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words(paragraph) {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() <= WIDTH => {
                *line += &format!(" {word}")
            }
            _ => lines.push(format!(" {}", at_line_start(word))),
        }
    }
    lines
}

/// Escapes what would begin a heading or a list.
fn at_line_start(mut word: String) -> String {
    let digits = word.bytes().take_while(u8::is_ascii_digit).count();
    if (digits == 0 && word.starts_with(['#', '-', '+', '=', ':']))
        || (digits > 0 && matches!(&word[digits..], "." | ")"))
    {
        word.insert(digits, '\\');
    }
    word
}

/// Splits text into words, and escapes what Markdown would read as markup. A code span is one word.
fn words(mut rest: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut before = ' ';
    while let Some(next) = rest.chars().next() {
        let after = rest[next.len_utf8()..].chars().next().unwrap_or(' ');
        let span = rest.strip_prefix('`').and_then(|rest| rest.split_once('`'));
        let span = span
            .filter(|(inside, after)| is_code(inside) && before != '`' && !after.starts_with('`'));
        let (piece, length) = match (span, url_length(rest), next) {
            (Some((inside, _)), ..) => (format!("`{inside}`"), inside.len() + 2),
            (_, Some(length), _) => (format!("<{}>", &rest[..length]), length),
            _ if next.is_whitespace() => (String::new(), next.len_utf8()),
            (.., '_') if before.is_alphanumeric() && after.is_alphanumeric() => ("_".to_owned(), 1),
            (.., '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '~' | '|') => {
                (format!("\\{next}"), 1)
            }
            _ if is_visible(next) => (next.to_string(), next.len_utf8()),
            _ => (format!("U+{:04X}", u32::from(next)), next.len_utf8()),
        };
        match words.last_mut() {
            Some(word) if !piece.is_empty() => *word += &piece,
            _ => words.push(String::new()),
        }
        before = next;
        rest = &rest[length..];
    }
    words.retain(|word| !word.is_empty());
    words
}

/// The length of the web address that `text` starts with. rustdoc warns of one without brackets.
fn url_length(text: &str) -> Option<usize> {
    if !text.starts_with("http://") && !text.starts_with("https://") {
        return None;
    }
    let end =
        text.find(|c: char| !c.is_ascii_graphic() || "<>`\"".contains(c)).unwrap_or(text.len());
    Some(text[..end].trim_end_matches(['.', ',', ';', ')']).len())
}

#[cfg(test)]
mod tests {
    use super::wrap;

    #[test]
    fn markup_becomes_text() {
        for (description, expected) in [
            ("# Lage\n    let x = 1;", r" \# Lage let x = 1;"),
            ("```rust\nloop {}\n```", r" \`\`\`rust loop {} \`\`\`"),
            ("1. <Wache> [A] *neu*", r" 1\. \<Wache\> \[A\] \*neu\*"),
            (
                "see `a[0] <b>` in snake_case or _this_",
                r" see `a[0] <b>` in snake_case or \_this\_",
            ),
            ("at (https://example.org/a_b).", " at (<https://example.org/a_b>)."),
            ("left\u{202e}right\u{0}", " leftU+202ErightU+0000"),
        ] {
            assert_eq!(wrap(description), [expected]);
        }
    }
}
