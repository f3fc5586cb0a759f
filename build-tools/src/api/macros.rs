//! What the runtime's macros add to a generated type, going by their calls.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;
use syn::Macro;

/// The macro, a method that it gives, and the rows of the call that name its owner and its reply.
const REPLIES: [(&str, &str, usize, usize); 10] = [
    ("handover", "accept", 0, 1),
    ("handover", "reject", 0, 1),
    ("handover", "complete", 0, 3),
    ("transport", "accept", 0, 1),
    ("transport", "reject", 0, 1),
    ("resources", "accept", 0, 1),
    ("resources", "reject", 0, 1),
    ("resources", "provide", 0, 3),
    ("resources", "deploy", 3, 5),
    ("catalogue", "respond", 0, 1),
];

fn is_called(call: &Macro, name: &str) -> bool {
    call.path.segments.last().is_some_and(|last| last.ident == name)
}

fn is_mark(tree: &TokenTree, mark: char) -> bool {
    matches!(tree, TokenTree::Punct(found) if found.as_char() == mark)
}

fn rows(code: TokenStream) -> Vec<Vec<TokenTree>> {
    let trees: Vec<_> = code.into_iter().collect();
    trees
        .split(|tree| is_mark(tree, ','))
        .filter(|row| !row.is_empty())
        .map(<[_]>::to_vec)
        .collect()
}

fn stream(trees: &[TokenTree]) -> TokenStream {
    trees.iter().cloned().collect()
}

/// The type, name and signature of each method that a call adds. The signature leaves out the
/// arguments that are the same in every version.
pub(super) fn methods(call: &Macro) -> Vec<(TokenStream, &'static str, TokenStream)> {
    let rows = rows(call.tokens.clone());
    if is_called(call, "upgrades") {
        let upgrade = |row: &Vec<TokenTree>| {
            let arrow = row.iter().position(|tree| is_mark(tree, '='))?;
            let to = stream(row.get(arrow + 2..)?);
            Some((stream(&row[..arrow]), "upgrade", quote!(fn(self) -> #to)))
        };
        return rows.iter().filter_map(upgrade).collect();
    }
    let reply = |&(_, method, owner, reply): &(&str, &'static str, usize, usize)| {
        let [reply, TokenTree::Group(fields)] = &rows.get(reply)?[..] else { return None };
        // A field is given with its type if the caller fills it.
        let mut arguments = self::rows(fields.stream());
        arguments.retain(|field| field.len() > 1 && method != "accept");
        let arguments = arguments.iter().map(|field| stream(field.get(2..).unwrap_or_default()));
        Some((stream(&rows[owner][..1]), method, quote!(fn(.. #(, #arguments)*) -> #reply)))
    };
    REPLIES.iter().filter(|(name, ..)| is_called(call, name)).filter_map(reply).collect()
}

/// For a table such as `Type { field: optional("member") }`: the type, each field or variant, and
/// what that is in JSON.
pub(super) fn wire_names(call: &Macro) -> Vec<(TokenStream, String, String)> {
    let trees: Vec<_> = call.tokens.clone().into_iter().collect();
    let [owner, TokenTree::Group(table), ..] = &trees[..] else { return Vec::new() };
    let entry =
        |row: Vec<TokenTree>| Some((quote!(#owner), row[0].to_string(), first_literal(&row)?));
    let is_table = table.delimiter() == Delimiter::Brace;
    rows(table.stream()).into_iter().filter(|_| is_table).filter_map(entry).collect()
}

fn first_literal(trees: &[TokenTree]) -> Option<String> {
    trees.iter().find_map(|tree| match tree {
        TokenTree::Literal(literal) => Some(literal.to_string()),
        TokenTree::Group(group) => first_literal(&Vec::from_iter(group.stream())),
        _ => None,
    })
}
