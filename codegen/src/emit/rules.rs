//! Rules as a table has them, and in words.

use super::docs;
use super::patterns;
use super::print::ident;
use crate::json::integer;
use crate::model::{Count, Names, Rule, Text};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use serde_json::Value;

/// The rules as the table has them, and in words.
pub(super) type Rules = (Vec<TokenStream>, Vec<String>);

/// `min_NOUN(…)` and `max_NOUN(…)`, where there is such a limit.
pub(super) fn count_calls(count: Count, noun: &str) -> Vec<TokenStream> {
    let call = |(end, limit): (&str, Option<usize>)| {
        let (name, limit) = (ident(&format!("{end}_{noun}")), Literal::usize_unsuffixed(limit?));
        Some(quote!(#name(#limit)))
    };
    [("min", Some(count.min).filter(|min| *min > 0)), ("max", count.max)]
        .into_iter()
        .filter_map(call)
        .collect()
}

pub(super) fn text(text: &Text) -> Rules {
    let mut rules = count_calls(text.length, "length");
    let mut words: Vec<_> = match (text.length.min, text.length.max) {
        (0, None) => None,
        (1, None) => Some("not be empty".to_owned()),
        (min, None) => Some(format!("have a length of at least {min}")),
        (0, Some(max)) => Some(format!("have a length of at most {max}")),
        (min, Some(max)) if min == max => Some(format!("have a length of {min}")),
        (min, Some(max)) => Some(format!("have a length of {min} to {max}")),
    }
    .into_iter()
    .collect();
    rules.extend(text.patterns.iter().map(patterns::rule));
    words.extend(
        text.patterns.iter().map(|pattern| format!("match {}", docs::code(pattern.source()))),
    );
    if let Some(format) = text.format.map(|format| format.name()) {
        rules.push(quote!(format(#format)));
        words.push(format!("be of the format `{format}`"));
    }
    (rules, words)
}

pub(super) fn names(names: &Names) -> Rules {
    match names {
        Names::Text(rules) => text(rules),
        Names::Listed(names) => {
            let words: Vec<_> = names.iter().map(|name| docs::code(name)).collect();
            (vec![quote!(listed(&[#(#names),*]))], vec![format!("be one of {}", words.join(", "))])
        }
    }
}

/// The call that limits the names of a map's members.
pub(super) fn keys(of: Option<&Names>) -> TokenStream {
    of.map(|of| names(of).0).map(|rules| quote!(.keys(&[#(#rules),*]))).unwrap_or_default()
}

pub(super) fn object(of: &Rule) -> TokenStream {
    let list = |word: TokenStream, rules: &[Rule]| {
        let rules = rules.iter().map(object);
        quote!(#word(&[#(#rules),*]))
    };
    match of {
        Rule::Has(name) => quote!(has(#name)),
        Rule::Is(name, values) => {
            let values = values.iter().map(literal);
            quote!(is(#name, &[#(#values),*]))
        }
        Rule::When(pair) | Rule::Unless(pair) => {
            let word = if matches!(of, Rule::When(_)) { quote!(when) } else { quote!(unless) };
            let [condition, consequence] = pair.each_ref().map(object);
            quote!(#word(&#condition, &#consequence))
        }
        Rule::AllOf(rules) => list(quote!(all_of), rules),
        Rule::AnyOf(rules) => list(quote!(any_of), rules),
        Rule::OneOf(rules) => list(quote!(one_of), rules),
        Rule::Needs(name, needed) => quote!(needs(#name, #needed)),
        Rule::Not(inner) => {
            let inner = object(inner);
            quote!(not(&#inner))
        }
    }
}

fn literal(value: &Value) -> TokenStream {
    let whole = integer(value).and_then(|whole| whole.try_into().ok()).map(Literal::i64_unsuffixed);
    let json = value.to_string();
    match (value.as_str(), whole) {
        (Some(text), _) => quote!(Text(#text)),
        (_, Some(whole)) => quote!(Integer(#whole)),
        _ => quote!(Json(#json)),
    }
}
