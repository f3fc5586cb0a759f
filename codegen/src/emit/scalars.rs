//! Text and numbers with limits.

use super::file::File;
use super::print::{ident, items, macro_call};
use super::rules;
use crate::model::{Kind, NodeId, Numbers};
use heck::ToSnakeCase;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

impl File<'_> {
    pub(super) fn checked(&mut self, id: NodeId) -> String {
        let (name, inner) = (self.name(id), self.shape(&self.plan.types[&id].shapes[0]));
        let (kind, subject, derives, rules) = match &self.plan.model[id].kind {
            Kind::Integer(rules) => {
                let derives = quote!(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash);
                (
                    "integer",
                    // As an expression, a long one would be wrapped and get a trailing comma, which
                    // the macro does not accept.
                    format!("{name}({inner})"),
                    derives,
                    number_rules(rules.keywords(), Literal::i128_unsuffixed),
                )
            }
            Kind::Number(rules) => {
                ("number", name.to_string(), quote!(Clone, Copy, PartialEq), float_rules(rules))
            }
            Kind::Text(rules) => (
                "text",
                name.to_string(),
                quote!(Clone, PartialEq, Eq, PartialOrd, Ord, Hash),
                rules::text(rules),
            ),
            _ => unreachable!("only text and numbers are checked types"),
        };
        let note =
            (!rules.is_empty()).then(|| format!("Must be {}.", self.plan.model.describe(id)));
        let doc = self.type_doc(id, note.as_slice());
        items(quote!(#doc #[derive(#derives)] pub struct #name(#inner);))
            + &macro_call(kind, &subject, &rules)
    }
}

fn number_rules<N>(limits: Vec<(&str, N)>, literal: fn(N) -> Literal) -> Vec<TokenStream> {
    let rule = |(keyword, limit): (&str, N)| {
        let (name, value) = (ident(&keyword.to_snake_case()), literal(limit));
        quote!(#name(#value))
    };
    limits.into_iter().map(rule).collect()
}

fn float_rules(numbers: &Numbers) -> Vec<TokenStream> {
    let mut rules = number_rules(numbers.range.keywords(), Literal::f64_unsuffixed);
    let step = numbers.step.map(|step| step.to_string());
    rules.extend(step.map(|step| quote!(decimal_step(#step))));
    rules
}
