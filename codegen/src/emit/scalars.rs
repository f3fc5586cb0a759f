//! Text and numbers with limits.

use super::file::{File, count_calls};
use super::print::{ident, items, table};
use super::{docs, patterns};
use crate::model::{Kind, NodeId, Text, relation};
use heck::ToSnakeCase;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use std::fmt::Display;

/// The rules as the table has them, and in words.
type Rules = (Vec<TokenStream>, Vec<String>);

impl File<'_> {
    pub(super) fn checked(&mut self, id: NodeId) -> String {
        let (name, inner) = (self.name(id), self.shape(&self.plan.types[&id].shapes[0]));
        let (kind, subject, derives, (rules, words)) = match &self.plan.model[id].kind {
            Kind::Integer(rules) => {
                let derives = quote!(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash);
                (
                    "integer",
                    quote!(#name(#inner)),
                    derives,
                    number_rules(rules.keywords(), Literal::i128_unsuffixed),
                )
            }
            Kind::Number(range) => (
                "number",
                quote!(#name),
                quote!(Clone, Copy, PartialEq),
                number_rules(range.keywords(), Literal::f64_unsuffixed),
            ),
            Kind::Text(rules) => (
                "text",
                quote!(#name),
                quote!(Clone, PartialEq, Eq, PartialOrd, Ord, Hash),
                text_rules(rules),
            ),
            _ => unreachable!("only text and numbers are checked types"),
        };
        let note = (!words.is_empty()).then(|| format!("Must {}.", words.join(" and ")));
        let doc = self.type_doc(id, note.as_slice());
        items(quote!(#doc #[derive(#derives)] pub struct #name(#inner);))
            + &table(kind, subject, &rules)
    }
}

fn number_rules<N: Copy + Display>(
    limits: impl IntoIterator<Item = (&'static str, N)>,
    literal: fn(N) -> Literal,
) -> Rules {
    let rule = |(keyword, limit): (&str, N)| {
        let (word, value) = (ident(&keyword.to_snake_case()), literal(limit));
        (quote!(#word(#value)), format!("{} {limit}", relation(keyword)))
    };
    let (rules, mut words): Rules = limits.into_iter().map(rule).unzip();
    words.iter_mut().take(1).for_each(|first| first.insert_str(0, "be "));
    (rules, words)
}

fn text_rules(text: &Text) -> Rules {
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
