//! The `schemas.json` of a module: what each type accepts, said again as plain JSON Schema.

use crate::model::{About, Count, Kind, NodeId, Object, Rule};
use crate::plan::{Module, Plan};
use serde_json::{Map, Value, json};

/// One line for each member, so that its diff is as small as that of the Rust code.
pub(super) fn json(plan: &Plan<'_>, module: &Module) -> String {
    let entry = |&id: &NodeId| {
        let mut schema = annotated(definition(plan, id), &plan.model[id].about);
        let mut tail = String::new();
        if let Some(Value::Object(members)) = schema.shift_remove("properties") {
            let lines: Vec<_> = members
                .iter()
                .map(|(name, member)| format!("\n  {}:{member}", json!(name)))
                .collect();
            tail += &format!(",\"properties\":{{{}}}", lines.join(","));
        }
        schema.extend(
            plan.examples.get(&id).map(|example| ("examples".to_owned(), json!([example]))),
        );
        let head = Value::Object(schema).to_string();
        format!(",{}:{}{tail}}}\n", json!(plan.types[&id].name), &head[..head.len() - 1])
    };
    let entries: String = module.files.values().flat_map(|(_, ids)| ids).map(entry).collect();
    // With its comma before it, a new type changes no other line.
    format!("{{\"$comment\":\"Generated. Do not edit.\"\n{entries}}}\n")
}

fn annotated(schema: Value, about: &About) -> Map<String, Value> {
    let annotations = [
        ("title", about.title.clone().map(Value::from)),
        ("description", about.description.clone().map(Value::from)),
        ("default", about.default.clone()),
        ("deprecated", about.is_deprecated.then_some(json!(true))),
    ];
    let mut keywords: Map<_, _> = annotations
        .into_iter()
        .filter_map(|(keyword, value)| Some((keyword.to_owned(), value?)))
        .collect();
    keywords.extend(schema.as_object().cloned().unwrap_or_default());
    keywords
}

fn reference(plan: &Plan<'_>, id: NodeId) -> Value {
    match plan.types.get(&id) {
        Some(planned) => {
            json!({"$ref": format!("#/$defs/{}.{}", plan.home(id).path.join("."), planned.name)})
        }
        None => definition(plan, id),
    }
}

fn definition(plan: &Plan<'_>, id: NodeId) -> Value {
    let kind = &plan.model[id].kind;
    let mut schema = kind.json_type().map_or(json!({}), |of| json!({"type": of.name()}));
    match kind {
        Kind::Any | Kind::Null | Kind::Boolean => {}
        Kind::Never => schema = json!(false),
        Kind::Values(values) => schema["enum"] = json!(values),
        Kind::Integer(rules) => {
            let exact = |limit: i128| {
                serde_json::Number::from_i128(limit).map_or(json!(limit as f64), Value::Number)
            };
            rules
                .keywords()
                .into_iter()
                .for_each(|(keyword, limit)| schema[keyword] = exact(limit));
        }
        Kind::Number(range) => {
            range.keywords().into_iter().for_each(|(keyword, limit)| schema[keyword] = json!(limit))
        }
        Kind::Text(text) => {
            add_count(&mut schema, text.length, "Length");
            text.format.into_iter().for_each(|format| schema["format"] = json!(format.name()));
            add_all(
                &mut schema,
                text.patterns.iter().map(|pattern| json!({"pattern": pattern.source()})).collect(),
            );
        }
        Kind::List(list) => {
            add_count(&mut schema, list.count, "Items");
            add_all(
                &mut schema,
                list.is_unique.then(|| json!({"uniqueItems": true})).into_iter().collect(),
            );
            schema["items"] = reference(plan, list.items);
        }
        Kind::Object(object) => add_object(plan, &mut schema, object),
        Kind::Union(_) | Kind::Nullable { .. } => {
            schema["oneOf"] =
                kind.children().into_iter().map(|case| reference(plan, case)).collect();
        }
    }
    schema
}

fn add_object(plan: &Plan<'_>, schema: &mut Value, object: &Object) {
    let required: Vec<_> = object
        .members
        .iter()
        .filter(|member| member.is_required)
        .map(|member| &member.name)
        .collect();
    if !required.is_empty() {
        schema["required"] = json!(required);
    }
    add_count(schema, object.count, "Properties");
    add_all(schema, object.rules.iter().map(rule).collect());
    let others = object.others.map_or(json!(false), |others| reference(plan, others));
    if others != json!({}) {
        schema["additionalProperties"] = others;
    }
    for member in &object.members {
        schema["properties"][&member.name] =
            annotated(reference(plan, member.node), &member.about).into();
    }
}

fn add_count(schema: &mut Value, count: Count, noun: &str) {
    if count.min > 0 {
        schema[format!("min{noun}")] = json!(count.min);
    }
    count.max.into_iter().for_each(|max| schema[format!("max{noun}")] = json!(max));
}

/// Adds schemas that must all hold. Several may have the same keyword.
fn add_all(schema: &mut Value, parts: Vec<Value>) {
    match &parts[..] {
        [] => {}
        [Value::Object(only)] => {
            only.iter().for_each(|(keyword, value)| schema[keyword] = value.clone())
        }
        _ => schema["allOf"] = json!(parts),
    }
}

fn rule(of: &Rule) -> Value {
    match of {
        Rule::Has(name) => json!({"required": [name]}),
        Rule::Needs(name, needed) => json!({"dependentRequired": {name: [needed]}}),
        Rule::Not(inner) => json!({"not": rule(inner)}),
        // These keywords may not be empty.
        Rule::AllOf(rules) | Rule::AnyOf(rules) | Rule::OneOf(rules) if rules.is_empty() => {
            json!(of.holds(&|_| false))
        }
        Rule::AllOf(rules) | Rule::AnyOf(rules) | Rule::OneOf(rules) => {
            json!({of.keyword(): rules.iter().map(rule).collect::<Vec<_>>()})
        }
    }
}
