//! Every schema within a schema, by a path that does not depend on the layout of the files.

use super::flat::Flat;
use super::schema::Schema;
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

/// Whether either may stand for the other: they accept the same values, and say the same of them.
pub(super) fn are_alike(a: &Schema<'_>, b: &Schema<'_>) -> bool {
    a == b || (a.differences(b).is_empty() && facts(a) == facts(b) && agree_behind_waivers(a, b))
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

/// A comparison sees only the text of a waived schema, and not the blocks that it refers to.
fn agree_behind_waivers(a: &Schema<'_>, b: &Schema<'_>) -> bool {
    let of_a = outline(a);
    let waived: Vec<_> = of_a.iter().filter(|(_, schema)| schema.is_unchecked()).collect();
    if waived.is_empty() {
        return true;
    }
    let of_b: BTreeMap<_, _> = outline(b).into_iter().collect();
    let is_behind =
        |path: &str| waived.iter().any(|(outer, _)| path.starts_with(&format!("{outer}/")));
    let agrees = |(path, a): &(String, Schema<'_>)| {
        of_b.get(path).is_some_and(|b| a.differences(b).is_empty())
    };
    of_a.iter().filter(|(path, _)| is_behind(path)).all(agrees)
}
