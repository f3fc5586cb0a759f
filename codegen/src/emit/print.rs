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

/// A call of one of the runtime's macros: `wire::name!(subject where rules);`.
///
/// prettyplease would wrap a macro's body like prose, so its parts are formatted as expressions.
/// That gives each row of a table a line of its own.
pub(super) fn table(name: &str, subject: TokenStream, rules: &[TokenStream]) -> String {
    let list = expression(quote!([#(#rules),*]));
    let head = format!("wire::{name}!({}", expression(subject));
    let width = head.lines().last().map_or(0, str::len) + " where );".len();
    match &list[1..list.len() - 1] {
        "" => format!("{head});\n"),
        lines if lines.starts_with('\n') => format!("{head} where{lines});\n"),
        line if width + line.len() > MAX_WIDTH => format!("{head} where\n    {line}\n);\n"),
        line => format!("{head} where {line});\n"),
    }
}

/// An `impl` of constructors. prettyplease gives each field of even a short `Self { … }` a line,
/// so those that fit on one are joined again.
pub(super) fn constructors(name: &Ident, functions: &[TokenStream]) -> String {
    let function = |tokens| {
        let block = items(quote!(impl #name { #tokens }));
        let lines: Vec<_> = block.lines().collect();
        let mut lines = lines[1..lines.len() - 1].to_vec();
        let start =
            lines.iter().position(|line| line.trim() == "Self {").unwrap_or(lines.len() - 2);
        let body = start..lines.len() - 1;
        let words: Vec<_> = lines[body.clone()].iter().map(|line| line.trim()).collect();
        let joined = format!("        {}", words.join(" ").replace(", }", " }"));
        if joined.len() <= MAX_WIDTH {
            lines.splice(body, [joined.as_str()]);
        }
        lines.join("\n")
    };
    format!(
        "impl {name} {{\n{}\n}}\n",
        functions.iter().map(function).collect::<Vec<_>>().join("\n\n")
    )
}
