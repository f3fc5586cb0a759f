//! Enums: of fixed values, and of the cases of a `oneOf`.

use super::docs;
use super::file::File;
use super::print::{ident, items, table};
use crate::json::{JsonType, integer};
use crate::model::{NodeId, Union};
use proc_macro2::Literal;
use quote::quote;
use serde_json::Value;

impl File<'_> {
    pub(super) fn enumeration(&self, id: NodeId, values: &[Value]) -> String {
        let literals = |literal: fn(&Value) -> Option<Literal>| {
            values.iter().map(literal).collect::<Option<Vec<_>>>()
        };
        let texts = literals(|value| value.as_str().map(Literal::string));
        let integers =
            literals(|value| integer(value)?.try_into().ok().map(Literal::i64_unsuffixed));
        let (kind, literals) = match (texts, integers) {
            (Some(texts), _) => ("text_enum", texts),
            (_, Some(integers)) => ("integer_enum", integers),
            _ => (
                "json_enum",
                values.iter().map(|value| Literal::string(&value.to_string())).collect(),
            ),
        };
        let variants: Vec<_> =
            self.plan.types[&id].parts.iter().map(|variant| ident(variant)).collect();
        let variant_docs = values.iter().map(|value| docs::plain(&docs::code(&value.to_string())));
        let (name, doc) = (self.name(id), self.type_doc(id, &[]));
        let definition = items(quote! {
            #doc
            #[derive(Clone, Copy, PartialEq, Eq, Hash)]
            #[non_exhaustive]
            pub enum #name { #(#variant_docs #variants),* }
        });
        format!("{definition}\n{}", table(kind, quote!(#name { #(#variants: #literals),* }), &[]))
    }

    pub(super) fn union(&mut self, id: NodeId, union: &Union) -> String {
        let (model, planned) = (self.plan.model, &self.plan.types[&id]);
        let (mut variants, mut rows) = (Vec::new(), Vec::new());
        for ((&case, variant), shape) in union.cases.iter().zip(&planned.parts).zip(&planned.shapes)
        {
            let of = model[case].kind.json_type().unwrap_or(JsonType::Object).name();
            let (doc, takes) = match union
                .tag
                .as_ref()
                .and_then(|tag| Some((tag, model.tag(case, tag)?.to_string())))
            {
                Some((tag, value)) => (
                    format!("With {} set to {}.", docs::code(tag), docs::code(&value)),
                    quote!(tagged(#tag, #value)),
                ),
                None => {
                    let word = ident(of);
                    (format!("Written as a JSON {of}."), quote!(#word()))
                }
            };
            let (doc, variant, shape, limits) =
                (docs::plain(&doc), ident(variant), self.shape(shape), self.limits(case));
            variants.push(quote!(#doc #variant(#shape)));
            rows.push((case, quote!(#variant: #takes #limits)));
        }
        // The first row makes the blank, so it must not lead back to this type.
        let depths = &self.plan.least_depths;
        let first = rows
            .iter()
            .position(|(case, _)| depths[case].is_some_and(|depth| Some(depth) < depths[&id]));
        rows[..=first.unwrap_or(0)].rotate_right(1);
        let rows = rows.into_iter().map(|(_, row)| row);
        let (name, doc) = (self.name(id), self.type_doc(id, &[]));
        let definition = items(quote! {
            #doc
            #[derive(Clone, PartialEq, Eq, Hash)]
            #[non_exhaustive]
            pub enum #name { #(#variants),* }
        });
        format!("{definition}\n{}", table("one_of", quote!(#name { #(#rows),* }), &[]))
    }
}
