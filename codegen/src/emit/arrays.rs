//! A struct for an array whose first items each have rules of their own.

use super::file::File;
use super::print::{self, ident, items, table};
use super::{docs, notes, rules};
use crate::model::{Count, List, NodeId};
use crate::plan::Shape;
use quote::quote;

impl File<'_> {
    pub(super) fn positions(&mut self, id: NodeId, list: &List) -> String {
        let (plan, name) = (self.plan, self.name(id));
        let planned = &plan.types[&id];
        let (mut fields, mut rows, mut parameters, mut values) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (index, (field, shape)) in planned.parts.iter().zip(&planned.shapes).enumerate() {
            let (field, item, of) = (ident(field), list.item(index), self.shape(shape));
            let (about, is_further) = (&plan.model[item].about, index == list.prefix.len());
            let fallback = match is_further {
                true => "The items after those.".to_owned(),
                false => format!("The item at index {index}."),
            };
            let doc = docs::doc(&about.wording, &fallback, &notes::of_value(plan, item, about));
            let (limits, each) = (self.limits(item), self.entry_limits(item));
            let (of, row) = match (is_further, index < list.count.min) {
                (true, _) => (of, quote!(further_items() #each)),
                (_, false) => (quote!(Option<#of>), quote!(optional_item() #limits)),
                (_, true) => {
                    let is_text = *shape == Shape::String;
                    parameters.push(if is_text {
                        quote!(#field: impl Into<String>)
                    } else {
                        quote!(#field: #of)
                    });
                    values.push(if is_text {
                        quote!(#field: #field.into())
                    } else {
                        quote!(#field)
                    });
                    (of, quote!(item() #limits))
                }
            };
            fields.push(quote!(#doc pub #field: #of));
            rows.push(quote!(#field: #row));
        }
        let rest = (values.len() < fields.len()).then(|| quote!(..wire::blank()));
        let (default, constructor) = match parameters.is_empty() {
            true => (
                quote!(Default,),
                quote! {
                    /// Starts without items.
                    pub fn new() -> Self { Self::default() }
                },
            ),
            false => (
                quote!(),
                quote! {
                    /// Takes the required items.
                    pub fn new(#(#parameters),*) -> Self { Self { #(#values,)* #rest } }
                },
            ),
        };
        // The rows say the rest of the count.
        let min = Some(list.count.min).filter(|&min| min > list.prefix.len()).unwrap_or(0);
        let counts = rules::count_calls(
            Count { min, max: list.count.max.filter(|_| list.has_further_items()) },
            "items",
        );
        let unique = list.is_unique.then(|| quote!(.unique_items()));
        let limits =
            (!counts.is_empty() || list.is_unique).then(|| quote!(limits() #(.#counts)* #unique));
        let doc = self.type_doc(id, &["An array on the wire.".to_owned()]);
        [
            items(quote! {
                #doc
                #[derive(Clone, #default PartialEq, Eq, Hash)]
                #[non_exhaustive]
                pub struct #name { #(#fields),* }
            }),
            print::constructors(&name, &[constructor]),
            table("array", quote!(#name { #(#rows),* }), limits.as_slice()),
        ]
        .join("\n")
    }
}
