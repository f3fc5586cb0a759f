//! A struct for an array whose first items each have rules of their own.

use super::fields::{self, Field, constructor};
use super::file::File;
use super::{docs, notes, print, rules};
use crate::model::{Count, List, NodeId};
use quote::quote;

impl File<'_> {
    pub(super) fn positions(&mut self, id: NodeId, list: &List) -> String {
        let (plan, name) = (self.plan, self.name(id));
        let planned = &plan.types[&id];
        let mut fields = Vec::new();
        for (index, (field, shape)) in planned.parts.iter().zip(&planned.shapes).enumerate() {
            let (item, is_further) = (list.item(index), index == list.prefix.len());
            let is_required = !is_further && index < list.count.min;
            let (about, limits, each) =
                (&plan.model[item].about, self.limits(item), self.entry_limits(item));
            let fallback = if is_further {
                "The items after those.".to_owned()
            } else {
                format!("The item at index {index}.")
            };
            fields.push(Field {
                is_required,
                is_option: !is_further && !is_required,
                doc: docs::doc(&about.wording, &fallback, &notes::of_value(plan, item, about)),
                rules: match (is_further, is_required) {
                    (true, _) => quote!(further_items() #each),
                    (_, true) => quote!(item() #limits),
                    (_, false) => quote!(optional_item() #limits),
                },
                ..Field::new(field, shape, self.shape(shape))
            });
        }
        let required: Vec<_> = fields.iter().filter(|field| field.is_required).collect();
        let new_doc =
            if required.is_empty() { "Starts without items." } else { "Takes the required items." };
        // The fields themselves enforce a count up to their number, so only one beyond that is
        // stated.
        let min = if list.count.min > list.prefix.len() { list.count.min } else { 0 };
        let max = if list.has_further_items() { list.count.max } else { None };
        let counts = rules::count_calls(Count { min, max }, "items");
        let unique = list.is_unique.then(|| quote!(.unique_items()));
        let limits =
            (!counts.is_empty() || list.is_unique).then(|| quote!(limits() #(.#counts)* #unique));
        let doc = self.type_doc(id, &["An array on the wire.".to_owned()]);
        [
            fields::definition(&name, doc, &fields),
            print::constructors(&name, &[constructor("new", new_doc, &required, &fields)]),
            print::table_of_rows("array", &name, &fields::rows(&fields), limits.as_slice()),
        ]
        .join("\n")
    }
}
