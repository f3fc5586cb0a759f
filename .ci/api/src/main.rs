//! Fails if a line of `released.txt` is no longer true. Run by `.ci/check-api`.
//!
//! `public-api` lists the items in rustdoc's JSON. It calls a type by any one of its paths, or by
//! the private module that defines it, so this gives each type one name that a move cannot change.

use public_api::tokens::Token;
use public_api::{Builder, PublicItem};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::error::Error;
use std::{env, fs};

const LIST: &str = ".ci/api/released.txt";
/// Separates a public path from the name that the other lines use for its type.
const NAMES: &str = " names ";
/// No program on stable Rust can depend on these.
const UNSTABLE_TRAITS: [&str; 4] = ["Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"];
/// Stands for any item that only the hidden modules export, since those may change.
const HIDDEN: &str = "{hidden}";

fn main() -> Result<(), Box<dyn Error>> {
    let (flags, files): (Vec<_>, Vec<_>) = env::args().skip(1).partition(|a| a == "--record");
    let list = fs::read_to_string(LIST)?;
    let released_names = list.lines().filter_map(|line| line.split_once(NAMES)).collect();
    let mut present = BTreeSet::new();
    for file in files {
        let builder = Builder::from_rustdoc_json(file).sorted(false).omit_blanket_impls(true);
        let api = builder.include_function_parameter_names(true).build()?;
        present.extend(lines(&api.into_items().collect::<Vec<_>>(), &released_names));
    }
    let broken: Vec<_> = list.lines().filter(|&line| !present.contains(line)).collect();
    if !broken.is_empty() {
        eprintln!("These released items are gone or have changed:\n{}", broken.join("\n"));
        std::process::exit(1);
    }
    println!("all {} released items are in place", list.lines().count());
    if !flags.is_empty() {
        fs::write(LIST, present.into_iter().map(|line| line + "\n").collect::<String>())?;
    }
    Ok(())
}

/// What a program can depend on in one crate.
fn lines(items: &[PublicItem], released_names: &HashMap<&str, &str>) -> BTreeSet<String> {
    let names = type_names(items, released_names);
    let texts: Vec<_> = items.iter().map(|item| render(item, &names)).collect();
    let by_id: HashMap<_, _> = items.iter().map(PublicItem::id).zip(&texts).collect();
    let mut lines: BTreeSet<_> =
        names.iter().map(|(path, name)| format!("{path}{NAMES}{name}")).collect();
    let mut members = BTreeMap::<_, BTreeSet<_>>::new();
    for (item, text) in items.iter().zip(&texts) {
        let parent = item.parent_id().and_then(|id| by_id.get(&id)).map_or("", |text| text);
        // The line of an impl says all about its methods, and its header nothing about them.
        let is_implied = match (is_trait_impl(parent), text.starts_with("impl")) {
            (true, _) => !text.starts_with("pub type ") || parent.contains(HIDDEN),
            (_, true) => !is_trait_impl(text) || text.contains('!') || is_private_trait(text),
            _ => false,
        };
        if is_implied {
            continue;
        }
        // Making a function `const` breaks nothing.
        lines.extend([text.clone(), text.replacen("pub const fn", "pub fn", 1)]);
        let is_exhaustive = parent.starts_with("pub enum ") || parent.starts_with("pub struct ");
        if is_exhaustive && !text.starts_with("impl") {
            members.entry(parent).or_default().extend(member_name(item));
        }
    }
    let closed = members.into_iter().map(|(parent, names)| format!("{parent} has only {names:?}"));
    lines.into_iter().chain(closed).collect()
}

fn is_trait_impl(text: &str) -> bool {
    text.starts_with("impl") && text.contains(" for ")
}

fn is_private_trait(impl_text: &str) -> bool {
    let header = impl_text.split(" for ").next().unwrap_or_default();
    let name = header.rsplit(' ').next().unwrap_or_default();
    name.starts_with(HIDDEN) || UNSTABLE_TRAITS.contains(&name)
}

/// The name of a field or variant: the end of the first path.
fn member_name(item: &PublicItem) -> Option<&str> {
    let from_path = item.tokens().skip_while(|token| !matches!(token, Token::Identifier(_)));
    from_path.take_while(|token| is_in_path(token)).last().map(Token::text)
}

/// For each public path of a type or trait, its name: the released one, or else its first path.
fn type_names(items: &[PublicItem], released: &HashMap<&str, &str>) -> HashMap<String, String> {
    let mut paths = HashMap::<_, BTreeSet<String>>::new();
    for item in items {
        let is_type = |token: &Token| matches!(token, Token::Kind(kind) if ["struct", "enum", "trait", "type"].contains(&&**kind));
        let after_kind = item.tokens().skip_while(|token| !is_type(token)).skip(2);
        let path: Vec<_> = after_kind.take_while(|token| is_in_path(token)).collect();
        if matches!(path.last(), Some(Token::Type(_))) {
            paths.entry(item.id()).or_default().insert(path.into_iter().map(Token::text).collect());
        }
    }
    let mut names = HashMap::new();
    for paths in paths.into_values() {
        let known = paths.iter().find_map(|path| released.get(&**path).copied());
        let name = known.or(paths.first().map(String::as_str)).unwrap_or_default();
        names.extend(paths.iter().map(|path| (path.clone(), name.to_owned())));
    }
    names
}

fn is_in_path(token: &Token) -> bool {
    matches!(token, Token::Identifier(_) | Token::Type(_)) || token.text() == "::"
}

fn render(item: &PublicItem, names: &HashMap<String, String>) -> String {
    let (mut text, mut modules) = (String::new(), String::new());
    for token in item.tokens() {
        match token {
            Token::Type(name) => text += &type_name(&std::mem::take(&mut modules), name, names),
            Token::Identifier(name) => modules += name,
            _ if token.text() == "::" && !modules.is_empty() => modules += "::",
            _ => text += &(std::mem::take(&mut modules) + token.text()),
        }
    }
    let is_function = item.tokens().any(|token| matches!(token, Token::Function(_)));
    if is_function { without_parameter_names(&(text + &modules)) } else { text + &modules }
}

fn type_name(modules: &str, name: &str, names: &HashMap<String, String>) -> String {
    let krate = modules.split_inclusive("::").next().unwrap_or_default();
    match names.get(&format!("{modules}{name}")) {
        Some(name) => name.clone(),
        None if ["", "alloc::", "core::", "std::"].contains(&krate) => name.to_owned(),
        None if names.keys().next().is_some_and(|path| path.starts_with(krate)) => {
            HIDDEN.to_owned()
        }
        None => format!("{krate}{name}"),
    }
}

/// A parameter keeps its name only where another has its type, so that a swap would compile.
fn without_parameter_names(signature: &str) -> String {
    let mut depth = 0;
    let is_separator = |character| {
        let depth_before = depth;
        depth += i32::from("(<[".contains(character)) - i32::from(")>]".contains(character));
        matches!((depth_before, character), (0, '(') | (1, ',' | ')'))
    };
    let unarrowed = signature.replace("->", "→");
    let parameters: Vec<_> =
        unarrowed.split(is_separator).filter_map(|part| part.trim().split_once(": ")).collect();
    let mut text = unarrowed.clone();
    for (name, of) in &parameters {
        let is_unique = parameters.iter().filter(|(_, other)| other == of).count() == 1;
        if is_unique && name.chars().all(|c| c.is_ascii_lowercase() || "_0123456789".contains(c)) {
            text = text.replacen(&format!("{name}: {of}"), of, 1);
        }
    }
    text.replace('→', "->")
}
