//! Indents JSON text. Going through serde_json would round the numbers of unknown members.

/// Valid JSON, laid out as `serde_json::to_string_pretty` does.
pub fn indented(json: &str) -> String {
    let (mut out, mut depth) = (String::with_capacity(json.len() * 2), 0);
    let (mut in_string, mut is_escaped, mut previous) = (false, false, ' ');
    for character in json.chars() {
        if in_string {
            in_string = is_escaped || character != '"';
            is_escaped = !is_escaped && character == '\\';
        } else if character.is_ascii_whitespace() {
            continue;
        } else {
            let (has_opened, closes) =
                (matches!(previous, '{' | '['), matches!(character, '}' | ']'));
            depth = depth + usize::from(has_opened) - usize::from(closes);
            if has_opened != closes || previous == ',' {
                out.push('\n');
                (0..depth).for_each(|_| out.push_str("  "));
            } else if previous == ':' {
                out.push(' ');
            }
            (in_string, previous) = (character == '"', character);
        }
        out.push(character);
    }
    out
}
