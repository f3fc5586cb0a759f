//! Generates the calls, such as `max_items(…)`, that declare a type's constraints to the runtime.

use super::print::ident;
use crate::json::integer;
use crate::model::{Count, Names, Rule, Text};
use crate::pattern::{Class, Instruction, Pattern, Run};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use serde_json::Value;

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

pub(super) fn text(text: &Text) -> Vec<TokenStream> {
    let format = text.format.map(|format| call("format", format.name()));
    let patterns = text.patterns.iter().map(pattern);
    count_calls(text.length, "length").into_iter().chain(patterns).chain(format).collect()
}

/// The call that limits the names of a map's members.
pub(super) fn keys(names: Option<&Names>) -> TokenStream {
    let rules = match names {
        None => return TokenStream::new(),
        Some(Names::Text(rules)) => text(rules),
        Some(Names::Listed(names)) => vec![quote!(listed(&[#(#names),*]))],
    };
    quote!(.keys(&[#(#rules),*]))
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

/// A pattern as runs of characters if it is that simple, and else as a program.
pub(super) fn pattern(pattern: &Pattern) -> TokenStream {
    let source = pattern.source();
    if let Some(runs) = pattern.runs() {
        let runs = runs.iter().map(run);
        return quote!(pattern(#source, &[#(#runs),*]));
    }
    let index = |step: &usize| Literal::usize_unsuffixed(*step);
    let steps = pattern.program().iter().map(|step| match step {
        Instruction::Take(of) => call("Take", class(of)),
        Instruction::Fork(other) => call("Fork", index(other)),
        Instruction::Jump(target) => call("Jump", index(target)),
        Instruction::Start => quote!(Start),
        Instruction::End => quote!(End),
        Instruction::Boundary(wanted) => call("Boundary", wanted),
    });
    quote!(program(#source, &[#(#steps),*]))
}

fn call(name: &str, argument: impl quote::ToTokens) -> TokenStream {
    let name = ident(name);
    quote!(#name(#argument))
}

fn run(run: &Run) -> TokenStream {
    let (class, min) = (class(&run.class), Literal::u32_unsuffixed(run.min));
    let max = run.max.map_or(quote!(None), |max| call("Some", Literal::u32_unsuffixed(max)));
    quote!(run(#class, #min, #max))
}

fn class(class: &Class) -> TokenStream {
    let ranges = class.0.iter().map(|(first, last)| quote!(#first..=#last));
    quote!(&[#(#ranges),*])
}
