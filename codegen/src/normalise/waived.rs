//! Records the rules that a waiver leaves unchecked in the node that has them.

use super::parts::Part;
use crate::json::child_pointer;
use crate::layout::SchemaLocation;
use crate::load::{Tree, companions, is_rule, map_subschemas};
use crate::model::WaivedRule;
use serde_json::{Value, json};
use std::cell::OnceCell;
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

/// Builds the [`WaivedRule`]s of one tree. They share one list of the schemas that `$ref`s lead to.
pub(super) struct Definitions<'t> {
    tree: &'t Tree,
    /// Built when the first rule needs them, since most trees have no waiver.
    targets: OnceCell<Targets>,
}

/// Every target of a `$ref` in the tree, numbered, and as [`rules_only`] gives it.
struct Targets {
    numbers: HashMap<SchemaLocation, usize>,
    schemas: Arc<[Value]>,
}

impl Targets {
    fn of(tree: &Tree) -> Self {
        let targets: BTreeSet<_> = tree.targets.values().collect();
        let numbers = targets.iter().map(|&location| location.clone()).zip(0..).collect();
        let schemas = targets.iter().map(|location| rules_only(tree, &numbers, location)).collect();
        Self { numbers, schemas }
    }
}

/// Copies the schema at `location` without its annotations, and with the number of its target in
/// place of each `$ref`. The result does not depend on wording or on the layout of the files.
fn rules_only(
    tree: &Tree,
    numbers: &HashMap<SchemaLocation, usize>,
    location: &SchemaLocation,
) -> Value {
    let Value::Object(keywords) = tree.json(location) else { return tree.json(location).clone() };
    let rule = |(keyword, value): (&String, &Value)| {
        let outer = child_pointer(&location.pointer, keyword);
        let inner =
            |step: &str| SchemaLocation { file: location.file, pointer: format!("{outer}{step}") };
        let mut value = match tree.target(location) {
            Some(target) if keyword == "$ref" => json!(numbers[target]),
            _ => map_subschemas(keyword, value, |step, _| rules_only(tree, numbers, &inner(step))),
        };
        if let ("enum" | "required" | "type", Value::Array(set)) = (keyword.as_str(), &mut value) {
            set.sort_by_cached_key(Value::to_string);
        }
        (keyword.clone(), value)
    };
    keywords.iter().filter(|(keyword, value)| is_rule(keyword, value)).map(rule).collect()
}

impl<'t> Definitions<'t> {
    pub fn new(tree: &'t Tree) -> Self {
        Self { tree, targets: OnceCell::new() }
    }

    /// Returns one waived rule that combines all the schemas at `locations`.
    pub fn waived_value(&self, locations: &[SchemaLocation]) -> WaivedRule {
        let targets = self.targets.get_or_init(|| Targets::of(self.tree));
        let schemas =
            locations.iter().map(|location| rules_only(self.tree, &targets.numbers, location));
        let schema = json!({"allOf": schemas.collect::<Vec<_>>()});
        let examples = locations.iter().flat_map(|location| {
            let json = self.tree.json(location);
            json["examples"].as_array().into_iter().flatten().chain(json.get("default")).cloned()
        });
        WaivedRule {
            keyword: None,
            rule: schema.clone(),
            context: schema,
            examples: examples.collect(),
            definitions: targets.schemas.clone(),
        }
    }

    /// Returns a rule for each waived keyword in `parts`, which are the parts of the schemas at
    /// `locations`.
    pub fn waived_keywords(
        &self,
        locations: &[SchemaLocation],
        parts: &[Part<'_>],
    ) -> Vec<WaivedRule> {
        let mut rules = Vec::new();
        for part in parts {
            for keyword in part.waived_rules() {
                let mut rule =
                    self.waived_value(std::slice::from_ref(&part.location)).rule["allOf"][0].take();
                let belongs = |other: &str| match keyword {
                    // What these apply to depends on the keywords beside them.
                    "additionalProperties" | "items" => true,
                    "unevaluatedProperties" | "unevaluatedItems" => true,
                    "then" | "else" => other == keyword || other == "if",
                    _ => other == keyword || companions(keyword).contains(&other),
                };
                if let Value::Object(keywords) = &mut rule {
                    keywords.retain(|other, _| belongs(other));
                }
                let keyword = Some(self.tree.published_keyword(&part.location.join(keyword)));
                rules.push(WaivedRule { keyword, rule, ..self.waived_value(locations) });
            }
        }
        rules
    }
}
