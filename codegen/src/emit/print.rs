//! Formats tokens with prettyplease.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

pub(super) const MAX_WIDTH: usize = 100;

pub(super) fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

pub(super) fn items(tokens: TokenStream) -> String {
    prettyplease::unparse(&syn::parse2(tokens).expect("the generator writes valid Rust"))
}

fn expression(tokens: TokenStream) -> String {
    let function = items(quote!(fn f() { #tokens }));
    let lines: Vec<_> =
        function.lines().map(|line| line.strip_prefix("    ").unwrap_or(line)).collect();
    lines[1..lines.len() - 1].join("\n")
}

pub(super) fn one_line_expression(tokens: TokenStream) -> String {
    one_line(expression(tokens).lines())
}

/// A type as rustfmt writes it.
pub(super) fn type_name(tokens: &TokenStream) -> String {
    tokens.to_string().replace(' ', "").replace(',', ", ")
}

/// A call of one of the runtime's macros: `wire::name!(subject where rules);`.
///
/// prettyplease would wrap a macro's body like prose, so its parts are formatted as expressions.
pub(super) fn table(name: &str, subject: TokenStream, rules: &[TokenStream]) -> String {
    macro_call(name, &expression(subject), rules)
}

/// A [`table`] with a line for each row, however long, so that a new row is one line in a diff.
pub(super) fn table_of_rows(
    name: &str,
    owner: &Ident,
    rows: &[String],
    rules: &[TokenStream],
) -> String {
    let lines: String = rows.iter().map(|row| format!("\n    {row},")).collect();
    let end = if rows.is_empty() { "" } else { "\n" };
    macro_call(name, &format!("{owner} {{{lines}{end}}}"), rules)
}

/// Like [`table`], for a subject that is already formatted.
pub(super) fn macro_call(name: &str, subject: &str, rules: &[TokenStream]) -> String {
    let head = format!("wire::{name}!({subject}");
    // Each rule gets one line, however long. Otherwise a compiled pattern would fill a page.
    let rules: Vec<_> = rules.iter().cloned().map(one_line_expression).collect();
    let in_a_row = format!(" where {});", rules.join(", "));
    if rules.is_empty() {
        format!("{head});\n")
    } else if head.lines().last().map_or(0, str::len) + in_a_row.len() <= MAX_WIDTH {
        format!("{head}{in_a_row}\n")
    } else {
        format!("{head} where\n    {}\n);\n", rules.join(",\n    "))
    }
}

/// Formats an `impl` block of constructors. prettyplease breaks even a short `Self { … }` or
/// parameter list into several lines, so each that fits on one line is joined again.
pub(super) fn constructors(name: &Ident, functions: &[TokenStream]) -> String {
    let function = |tokens| {
        let block = items(quote!(impl #name { #tokens }));
        let lines: Vec<_> = block.lines().collect();
        let mut lines = lines[1..lines.len() - 1].to_vec();
        let start =
            lines.iter().position(|line| line.trim() == "Self {").unwrap_or(lines.len() - 2);
        let body = start..lines.len() - 1;
        let joined = format!("        {}", one_line(lines[body.clone()].iter().copied()));
        if joined.len() <= MAX_WIDTH {
            lines.splice(body, [joined.as_str()]);
        }
        let (first, last) = (lines.iter().position(|line| line.ends_with('(')), start - 1);
        let parameters = match first {
            Some(first) if first < last => first..start,
            _ => 0..0,
        };
        let signature = format!("    {}", one_line(lines[parameters.clone()].iter().copied()));
        if !parameters.is_empty() && signature.len() <= MAX_WIDTH {
            lines.splice(parameters, [signature.as_str()]);
        }
        lines.join("\n")
    };
    format!(
        "impl {name} {{\n{}\n}}\n",
        functions.iter().map(function).collect::<Vec<_>>().join("\n\n")
    )
}

fn one_line<'l>(lines: impl Iterator<Item = &'l str>) -> String {
    lines.map(str::trim).fold(String::new(), |mut joined, line| {
        if line.starts_with([')', ']', '}']) && joined.ends_with(',') {
            joined.pop();
        }
        let is_tight = joined.is_empty()
            || joined.ends_with(['(', '['])
            || line.starts_with([')', ']', '.']) && !line.starts_with("..");
        joined + if is_tight { "" } else { " " } + line
    })
}
