//! Merges the rules for the items of an array.

use super::normaliser::Normaliser;
use super::parts::{self, Part};
use crate::layout::SchemaLocation;
use crate::model::{Count, Kind, List};

impl<'t> Normaliser<'t> {
    pub fn list(&mut self, parts: &[Part<'t>], at: &SchemaLocation) -> Kind {
        let stated = Count::of(parts::schemas(parts), "Items");
        if stated.is_impossible() {
            return self.contradiction(
                parts,
                &["maxItems", "minItems"],
                "`minItems` is more than `maxItems`",
            );
        }
        let positions =
            parts.iter().map(|part| part.branches("prefixItems").len()).max().unwrap_or(0);
        let mut prefix = Vec::new();
        for index in 0..positions.min(stated.max.unwrap_or(positions)) {
            let schema = |part: &Part<'_>| {
                let own = part.branches("prefixItems").into_iter().nth(index);
                own.or_else(|| part.has("items").then(|| part.location.join("items")))
            };
            let locations: Vec<_> = parts.iter().filter_map(schema).collect();
            prefix.push(self.node(&locations, &at.join("prefixItems").join(index)));
        }
        let mut items = self.node(&parts::locations_of(parts, "items"), &at.join("items"));
        // If no value is allowed at some index, the array must end before it.
        let end =
            prefix.iter().chain([&items]).position(|&item| self.model[item].kind == Kind::Never);
        let count = stated.and(Count { min: 0, max: end });
        if count.is_impossible() {
            return self.contradiction(
                parts,
                &["minItems"],
                "`minItems` asks for an item that is not allowed",
            );
        }
        prefix.truncate(count.max.unwrap_or(prefix.len()));
        if !prefix.is_empty() && count.max == Some(prefix.len()) {
            items = self.add_at_same_place(items, Kind::Never);
        }
        let is_unique = parts.iter().any(|part| part.json["uniqueItems"] == true);
        Kind::List(List { prefix, items, count, is_unique })
    }
}
