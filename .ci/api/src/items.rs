//! Describes the public items of a crate as lines of text, from rustdoc's JSON.
//!
//! `public-api` lists the items. It calls a type by any one of its paths, or by the private module
//! that defines it, so this module gives each type one name that a move cannot change.

use public_api::tokens::Token;
use public_api::{Builder, PublicItem};
use rustdoc_types::{Crate, ItemEnum, StructKind, VariantKind};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::error::Error;
use std::fs;
use std::path::Path;

/// Separates a public path from the name that the other lines use for its type.
const NAMES: &str = " names ";
/// Separates a trait from the names of the items that an implementation must define.
pub const REQUIRES: &str = " requires only: ";
/// No program on stable Rust can depend on these.
const UNSTABLE_TRAITS: [&str; 4] = ["Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"];
/// Stands for any item that only the hidden modules export, since those may change.
const HIDDEN: &str = "{hidden}";

/// Returns a line for each thing that a program can depend on in the crate that `json` describes.
/// A type keeps the name that it has in the `released` lines.
pub fn describe(json: &Path, released: &str) -> Result<BTreeSet<String>, Box<dyn Error>> {
    let builder = Builder::from_rustdoc_json(json).sorted(false).omit_blanket_impls(true);
    let api = builder.include_function_parameter_names(true).build()?;
    let krate = serde_json::from_slice(&fs::read(json)?)?;
    let released_names = released.lines().filter_map(|line| line.split_once(NAMES)).collect();
    Ok(lines(&api.into_items().collect::<Vec<_>>(), &krate, &released_names))
}

fn lines(
    items: &[PublicItem],
    krate: &Crate,
    released_names: &HashMap<&str, &str>,
) -> BTreeSet<String> {
    let names = type_names(items, released_names);
    let texts: Vec<_> = items.iter().map(|item| render(item, &names)).collect();
    let by_id: HashMap<_, _> = items.iter().map(PublicItem::id).zip(&texts).collect();
    let mut lines: BTreeSet<_> =
        names.iter().map(|(path, name)| format!("{path}{NAMES}{name}")).collect();
    let mut members = BTreeMap::<_, BTreeSet<_>>::new();
    for (item, text) in items.iter().zip(&texts) {
        let parent = item.parent_id().and_then(|id| by_id.get(&id)).map_or("", |text| text);
        // The methods of a trait impl follow from its header, so only the header gets a line. For
        // an inherent impl it is the other way round.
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
        lines.extend(limit_on_additions(krate, item, text));
        let is_exhaustive = parent.starts_with("pub enum ") || parent.starts_with("pub struct ");
        if is_exhaustive && !text.starts_with("impl") {
            members.entry(parent).or_default().extend(member_name(item));
        }
    }
    let closed = members.into_iter().map(|(parent, names)| format!("{parent} has only {names:?}"));
    lines.into_iter().chain(closed).collect()
}

/// Describes what may not be added to an item, where `public-api` shows no difference: a required
/// item to a trait, and any field to a struct or variant that a program can build or match whole.
fn limit_on_additions(krate: &Crate, item: &PublicItem, text: &str) -> Option<String> {
    let field_count = match &krate.index.get(&item.id())?.inner {
        ItemEnum::Trait(definition) => {
            let items = definition.items.iter().filter_map(|id| krate.index.get(id));
            let required = items.filter(|item| is_required(&item.inner));
            let names: BTreeSet<_> = required.filter_map(|item| item.name.as_deref()).collect();
            return Some(format!("{text}{REQUIRES}[{}]", Vec::from_iter(names).join(", ")));
        }
        _ if text.contains("#[non_exhaustive]") => return None,
        // rustdoc leaves out ("strips") the fields that are private or hidden.
        ItemEnum::Struct(definition) => match &definition.kind {
            StructKind::Unit => 0,
            StructKind::Tuple(fields) if fields.iter().all(Option::is_some) => fields.len(),
            StructKind::Plain { fields, has_stripped_fields: false } => fields.len(),
            _ => return None,
        },
        // The line of a tuple variant already lists its fields.
        ItemEnum::Variant(variant) => match &variant.kind {
            VariantKind::Struct { fields, has_stripped_fields: false } => fields.len(),
            _ => return None,
        },
        _ => return None,
    };
    Some(format!("{text} has no private field, and {field_count} public"))
}

/// Whether an item of a trait has no default, so that each implementation must define it.
fn is_required(item: &ItemEnum) -> bool {
    match item {
        ItemEnum::Function(function) => !function.has_body,
        ItemEnum::AssocConst { value, .. } => value.is_none(),
        ItemEnum::AssocType { type_, .. } => type_.is_none(),
        _ => false,
    }
}

fn is_trait_impl(text: &str) -> bool {
    text.starts_with("impl") && text.contains(" for ")
}

fn is_private_trait(impl_text: &str) -> bool {
    let header = impl_text.split(" for ").next().unwrap_or_default();
    let name = header.rsplit(' ').next().unwrap_or_default();
    name.starts_with(HIDDEN) || UNSTABLE_TRAITS.contains(&name)
}

/// The name of a field or variant, which is the last segment of the first path in its line.
fn member_name(item: &PublicItem) -> Option<&str> {
    let from_path = item.tokens().skip_while(|token| !matches!(token, Token::Identifier(_)));
    from_path.take_while(|token| is_in_path(token)).last().map(Token::text)
}

/// Maps each public path of a type or trait to the one name that the lines use for it. That is its
/// released name, or else the first of its paths.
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

/// Removes the names of parameters, since callers do not depend on them. Parameters of the same
/// type keep their names, because swapping two of those would still compile.
fn without_parameter_names(signature: &str) -> String {
    let mut depth = 0;
    let is_separator = |character| {
        let depth_before = depth;
        depth += i32::from("(<[".contains(character)) - i32::from(")>]".contains(character));
        matches!((depth_before, character), (0, '(') | (1, ',' | ')'))
    };
    // The `>` of an arrow must not count as a closing bracket.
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
