//! Text and numbers with limits.

use super::file::File;
use super::print::{ident, items, table};
use super::rules::{self, Rules};
use crate::model::{Kind, NodeId, Numbers, relation};
use heck::ToSnakeCase;
use proc_macro2::Literal;
use quote::quote;
use std::fmt::Display;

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
            Kind::Number(rules) => {
                ("number", quote!(#name), quote!(Clone, Copy, PartialEq), float_rules(rules))
            }
            Kind::Text(rules) => (
                "text",
                quote!(#name),
                quote!(Clone, PartialEq, Eq, PartialOrd, Ord, Hash),
                rules::text(rules),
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

fn float_rules(numbers: &Numbers) -> Rules {
    let (mut rules, mut words) = number_rules(numbers.range.keywords(), Literal::f64_unsuffixed);
    if let Some(step) = numbers.step.map(|step| step.to_string()) {
        words.push(format!("{}a multiple of {step}", if words.is_empty() { "be " } else { "" }));
        rules.push(quote!(decimal_step(#step)));
    }
    (rules, words)
}
