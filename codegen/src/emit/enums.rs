//! Enums: of fixed values, and of the cases of a `oneOf`.

use super::file::File;
use super::print::{ident, items, one_line_expression, table, table_of_rows};
use super::{docs, rules};
use crate::json::{JsonType, integer};
use crate::model::{NodeId, Union};
use proc_macro2::{Literal, TokenStream};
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
        let variant_docs = values.iter().map(|value| self.value_doc(id, value));
        let (name, doc) = (self.name(id), self.type_doc(id, &[]));
        let definition = items(quote! {
            #doc
            #[derive(Clone, Copy, PartialEq, Eq, Hash)]
            #[non_exhaustive]
            pub enum #name { #(#variant_docs #variants),* }
        });
        format!("{definition}\n{}", table(kind, quote!(#name { #(#variants: #literals),* }), &[]))
    }

    fn value_doc(&self, id: NodeId, value: &Value) -> TokenStream {
        let spelled = docs::code(&value.to_string());
        match self.plan.model[id]
            .about
            .of_value(value)
            .filter(|&wording| *wording != Default::default())
        {
            Some(wording) => docs::doc(wording, &spelled, &[format!("Written as {spelled}.")]),
            None => docs::plain(&spelled),
        }
    }

    pub(super) fn open_enumeration(&mut self, id: NodeId, known: &[Value]) -> String {
        let planned = &self.plan.types[&id];
        let mut variants: Vec<_> = planned.parts.iter().map(|variant| ident(variant)).collect();
        let (other, text) =
            (variants.split_off(known.len()).remove(0), self.shape(&planned.shapes[0]));
        let variant_docs = known.iter().map(|value| self.value_doc(id, value));
        let (name, doc, texts) =
            (self.name(id), self.type_doc(id, &[]), known.iter().filter_map(Value::as_str));
        let definition = items(quote! {
            #doc
            #[derive(Clone, PartialEq, Eq, Hash)]
            #[non_exhaustive]
            pub enum #name {
                #(#variant_docs #variants,)*
                /// Any other text. `parse` gives a known text its own variant.
                #other(#text),
            }
        });
        let rows = table("open_enum", quote!(#name { #(#variants: #texts),* }), &[]);
        format!("{definition}\n{} else {other}({text}));\n", rows.trim_end_matches(");\n"))
    }

    /// Says how the reader recognises one case of a union: as a sentence for the docs, and as the
    /// call that starts its row in the table.
    fn discriminator(&self, union: &Union, case: NodeId) -> (String, TokenStream) {
        let model = self.plan.model;
        if let Some((tag, value)) =
            union.tag.as_ref().and_then(|tag| Some((tag, model.tag(case, tag)?.to_string())))
        {
            let words = format!("With {} set to {}.", docs::code(tag), docs::code(&value));
            return (words, quote!(tagged(#tag, #value)));
        }
        let Some(of) = model[case].kind.json_type() else {
            return ("One of the listed values.".to_owned(), quote!(any()));
        };
        let (words, word) = (format!("Written as a JSON {}.", of.name()), ident(of.name()));
        let alike = union.cases.iter().filter(|&&other| model[other].kind.json_type() == Some(of));
        if of != JsonType::Object || alike.count() == 1 {
            return (words, quote!(#word()));
        }
        match model.discriminators(&union.cases).into_iter().flatten().find(|(own, _)| *own == case)
        {
            Some((_, discriminator)) => {
                let rule = rules::object(&discriminator);
                (format!("With {}.", discriminator.describe()), quote!(object().only_if(&#rule)))
            }
            None => (words, quote!(any())),
        }
    }

    pub(super) fn union(&mut self, id: NodeId, union: &Union) -> String {
        let planned = &self.plan.types[&id];
        let (mut variants, mut rows) = (Vec::new(), Vec::new());
        for ((&case, variant), shape) in union.cases.iter().zip(&planned.parts).zip(&planned.shapes)
        {
            let (doc, takes) = self.discriminator(union, case);
            let (doc, variant, shape, limits) =
                (docs::plain(&doc), ident(variant), self.shape(shape), self.limits(case));
            variants.push(quote!(#doc #variant(#shape)));
            let rules = one_line_expression(quote!(#takes #limits));
            rows.push((case, format!("{variant}: {rules}")));
        }
        // The runtime builds its placeholder value from the first row. If that case contained this
        // type, building it would never end, so a case that does not is moved to the front.
        let depths = &self.plan.least_depths;
        let first = rows
            .iter()
            .position(|(case, _)| depths[case].is_some_and(|depth| Some(depth) < depths[&id]));
        rows[..=first.unwrap_or(0)].rotate_right(1);
        let rows: Vec<_> = rows.into_iter().map(|(_, row)| row).collect();
        let (name, doc) = (self.name(id), self.type_doc(id, &[]));
        let definition = items(quote! {
            #doc
            #[derive(Clone, PartialEq, Eq, Hash)]
            #[non_exhaustive]
            pub enum #name { #(#variants),* }
        });
        format!("{definition}\n{}", table_of_rows("one_of", &name, &rows, &[]))
    }
}
