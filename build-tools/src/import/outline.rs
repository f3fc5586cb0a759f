//! Every schema within a schema, by a path that does not depend on the layout of the files.

use super::flat::Flat;
use super::schema::{Schema, is_rule};
use serde_json::Value;
use std::collections::BTreeMap;
use ucri2_codegen::internal::child_pointer;

/// Definitions that use each other many times over have more paths than are worth following.
const MAX_PATHS: usize = 20_000;

/// A path names members as a JSON pointer does. `*` stands for the items of a list, and a keyword
/// in brackets for any other step.
pub(super) fn outline<'t>(root: &Schema<'t>) -> Vec<(String, Schema<'t>)> {
    let mut found = Vec::new();
    visit(String::new(), root, &mut Vec::new(), &mut found);
    found
}

fn visit<'t>(
    path: String,
    schema: &Schema<'t>,
    around: &mut Vec<Schema<'t>>,
    found: &mut Vec<(String, Schema<'t>)>,
) {
    found.push((path.clone(), schema.clone()));
    let essence = schema.essence();
    if around.contains(&essence) || found.len() > MAX_PATHS {
        return;
    }
    let flat = Flat::of(&essence);
    let mut steps = flat.members();
    for (keyword, part) in flat.rules() {
        let step = if keyword == "items" { "*".to_owned() } else { format!("({keyword})") };
        steps.extend(part.inner(keyword).map(|inner| (step, inner)));
        for (key, inner) in part.listed(keyword) {
            // A fixed value stays what it is when another is put before it.
            let key = inner.json.get("const").map_or(key, Value::to_string);
            steps.push((format!("({keyword} {key})"), inner));
        }
    }
    around.push(essence);
    for (step, inner) in steps {
        visit(child_pointer(&path, &step), &inner, around, found);
    }
    around.pop();
}

/// Whether either may stand for the other: they accept the same values, and agree in what the
/// generator does not check.
pub(super) fn are_alike(a: &Schema<'_>, b: &Schema<'_>) -> bool {
    a == b
        || (a.differences(b).is_empty()
            && facts(a) == facts(b)
            && unchecked_rules(a) == unchecked_rules(b))
}

type Keywords<'t> = BTreeMap<(String, &'t str), &'t Value>;

fn facts<'t>(root: &Schema<'t>) -> Keywords<'t> {
    let mut facts = Keywords::new();
    for (path, schema) in outline(root) {
        let flat = Flat::of(&schema);
        // Most formats are no more than an annotation. On an enum, one says nothing.
        let format = flat.value("format").filter(|_| flat.value("enum").is_none());
        let keywords = flat.facts().chain(format.map(|format| ("format", format)));
        facts.extend(keywords.map(|(keyword, value)| ((path.clone(), keyword), value)));
    }
    facts
}

/// The rules at waived places, to which a comparison of what is accepted is blind.
pub(super) fn unchecked_rules<'t>(root: &Schema<'t>) -> Keywords<'t> {
    let mut rules = Keywords::new();
    for (path, schema) in outline(root) {
        let essence = schema.essence();
        if essence.is_unchecked() {
            let keywords = essence.keywords().filter(|(keyword, _)| is_rule(keyword));
            rules.extend(keywords.map(|(keyword, value)| ((path.clone(), keyword), value)));
        }
    }
    rules
}
