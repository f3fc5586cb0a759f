//! JSON as the files in `schemas/` are laid out.

use serde_json::Value;

const MAX_WIDTH: usize = 100;

/// Indented by two, with each list of plain values on one line if it fits there.
pub(crate) fn print(value: &Value) -> String {
    let mut text = String::new();
    append(&mut text, value, 0);
    text + "\n"
}

fn append(text: &mut String, value: &Value, depth: usize) {
    let (brackets, entries): (_, Vec<_>) = match value {
        Value::Object(members) if !members.is_empty() => {
            let entry = |(key, value): (&String, _)| (format!("{}: ", Value::from(&**key)), value);
            (['{', '}'], members.iter().map(entry).collect())
        }
        Value::Array(items) => match on_one_line(items, text) {
            Some(line) => return text.push_str(&line),
            None => (['[', ']'], items.iter().map(|item| (String::new(), item)).collect()),
        },
        _ => return text.push_str(&value.to_string()),
    };
    text.push(brackets[0]);
    for (index, (label, value)) in entries.into_iter().enumerate() {
        let comma = if index == 0 { "" } else { "," };
        *text += &format!("{comma}\n{}{label}", "  ".repeat(depth + 1));
        append(text, value, depth + 1);
    }
    *text += &format!("\n{}{}", "  ".repeat(depth), brackets[1]);
}

fn on_one_line(items: &[Value], before: &str) -> Option<String> {
    if items.iter().any(|item| item.is_object() || item.is_array()) {
        return None;
    }
    let line = format!("[{}]", items.iter().map(Value::to_string).collect::<Vec<_>>().join(", "));
    let column = before.chars().rev().take_while(|&character| character != '\n').count();
    (items.is_empty() || column + line.chars().count() < MAX_WIDTH).then_some(line)
}
