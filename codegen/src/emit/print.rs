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

/// A call of one of the runtime's macros: `wire::name!(subject where rules);`.
///
/// prettyplease would wrap a macro's body like prose, so its parts are formatted as expressions.
/// That gives each row of a table a line of its own.
pub(super) fn table(name: &str, subject: TokenStream, rules: &[TokenStream]) -> String {
    let head = format!("wire::{name}!({}", with_patterns_in_a_row(&expression(subject)));
    // A compiled pattern is not for reading step by step, so it gets one line however long.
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

/// A table in which each row that holds a pattern or a condition is on one line.
fn with_patterns_in_a_row(table: &str) -> String {
    let lines: Vec<_> = table.lines().collect();
    let continues = |_: &&str, next: &&str| next.starts_with("     ") || next.starts_with("    )");
    let row = |lines: &[&str]| {
        let has_rules = |line: &&str| {
            [".keys(", " matching(", ".only_if("].iter().any(|word| line.contains(word))
        };
        match lines.iter().any(has_rules) {
            true => format!("    {}", one_line(lines.iter().copied())),
            false => lines.join("\n"),
        }
    };
    lines.chunk_by(continues).map(row).collect::<Vec<_>>().join("\n")
}

/// An `impl` of constructors. prettyplease gives each field of even a short `Self { … }` a line,
/// and each parameter too, so those that fit on one are joined again.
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
        let parameters = first.filter(|&first| first < last).map_or(0..0, |first| first..start);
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
