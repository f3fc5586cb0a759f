//! The `schemas.json` of a module: what each type accepts, as plain JSON Schema.

use crate::model::{About, Count, Kind, Matching, Names, NodeId, Object, Rule, Text};
use crate::plan::{Module, Plan};
use serde_json::{Map, Value, json};

/// Writes the file with one line for each type. It need not be easy to read, since a reviewer sees
/// the same rules in the Rust code.
pub(super) fn json(plan: &Plan<'_>, module: &Module) -> String {
    let entry = |&id: &NodeId| {
        let mut schema = annotated(definition(plan, id), &plan.model[id].about);
        let example = plan.examples.get(&id).and_then(Option::as_ref);
        schema.extend(example.map(|example| ("examples".to_owned(), json!([example]))));
        format!(",{}:{}\n", json!(plan.types[&id].name), Value::Object(schema))
    };
    let entries: String = module.files.values().map(entry).collect();
    // Commas start the lines, so that a new type changes no other line.
    format!("{{\"$comment\":\"Generated. Do not edit.\"\n{entries}}}\n")
}

fn annotated(schema: Value, about: &About) -> Map<String, Value> {
    let annotations = [
        ("title", about.wording.title.clone().map(Value::from)),
        ("description", about.wording.description.clone().map(Value::from)),
        ("default", about.default.clone()),
        ("deprecated", about.is_deprecated.then_some(json!(true))),
        ("readOnly", about.is_read_only.then_some(json!(true))),
        ("writeOnly", about.is_write_only.then_some(json!(true))),
        ("contentEncoding", about.content_encoding.clone().map(Value::from)),
        ("contentMediaType", about.content_media_type.clone().map(Value::from)),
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
    let waived: Vec<_> = plan.model.waived(id).iter().map(|rule| rule.keyword.as_deref()).collect();
    match waived.into_iter().collect::<Option<Vec<_>>>().as_deref() {
        None => schema["$comment"] = json!("The schema is waived here, and so unchecked."),
        Some([]) => {}
        Some(keywords) => {
            schema["$comment"] =
                json!(format!("Waived, and so unchecked: {}.", keywords.join(", ")));
        }
    }
    match kind {
        Kind::Any | Kind::Null | Kind::Boolean => {}
        Kind::Never => schema = json!(false),
        Kind::Values(values) => add_values(&mut schema, values, &plan.model[id].about),
        Kind::OpenValues { known, rest } => {
            schema["anyOf"] = json!([{}, reference(plan, *rest)]);
            add_values(&mut schema["anyOf"][0], known, &plan.model[id].about);
        }
        Kind::Integer(rules) => {
            let exact = |limit: i128| {
                serde_json::Number::from_i128(limit).map_or(json!(limit as f64), Value::Number)
            };
            rules
                .keywords()
                .into_iter()
                .for_each(|(keyword, limit)| schema[keyword] = exact(limit));
        }
        Kind::Number(rules) => {
            rules
                .range
                .keywords()
                .into_iter()
                .for_each(|(keyword, limit)| schema[keyword] = json!(limit));
            let step = rules.step.and_then(|step| step.to_string().parse::<Value>().ok());
            if let Some(step) = step {
                schema["multipleOf"] = step;
            }
        }
        Kind::Text(text) => add_text(&mut schema, text),
        Kind::List(list) => {
            add_count(&mut schema, list.count, "Items");
            if list.is_unique {
                schema["uniqueItems"] = json!(true);
            }
            if !list.prefix.is_empty() {
                schema["prefixItems"] =
                    list.prefix.iter().map(|&item| reference(plan, item)).collect();
            }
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

fn add_values(schema: &mut Value, values: &[Value], about: &About) {
    if about.values.iter().all(|(_, wording)| *wording == Default::default()) {
        schema["enum"] = json!(values);
        return;
    }
    let constant = |value: &Value| {
        let wording = about.of_value(value).cloned().unwrap_or_default();
        Value::from(annotated(json!({"const": value}), &About { wording, ..About::default() }))
    };
    schema["oneOf"] = values.iter().map(constant).collect();
}

fn add_text(schema: &mut Value, text: &Text) {
    add_count(schema, text.length, "Length");
    if let Some(format) = text.format {
        schema["format"] = json!(format.name());
    }
    add_all(
        schema,
        text.patterns.iter().map(|pattern| json!({"pattern": pattern.source()})).collect(),
    );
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
    if let Some(names) = &object.names {
        let mut rules = json!({});
        match names {
            Names::Text(text) => add_text(&mut rules, text),
            Names::Listed(names) => rules["enum"] = json!(names),
        }
        let listed: Vec<_> = object.members.iter().map(|member| &member.name).collect();
        schema["propertyNames"] =
            if listed.is_empty() { rules } else { json!({"anyOf": [{"enum": listed}, rules]}) };
    }
    if let Some(Matching { pattern, node }) = &object.matching {
        schema["patternProperties"][pattern.source()] = reference(plan, *node);
    }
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
    if let Some(max) = count.max {
        schema[format!("max{noun}")] = json!(max);
    }
}

/// Adds schemas that must all hold. Several may have the same keyword.
fn add_all(schema: &mut Value, parts: Vec<Value>) {
    match &parts[..] {
        [] => {}
        // A single schema is inlined, unless that would overwrite the object's own keywords.
        [Value::Object(only)]
            if !only.contains_key("properties") && !only.contains_key("required") =>
        {
            only.iter().for_each(|(keyword, value)| schema[keyword] = value.clone())
        }
        _ => schema["allOf"] = json!(parts),
    }
}

fn rule(of: &Rule) -> Value {
    match of {
        Rule::Has(name) => json!({"required": [name]}),
        Rule::Is(name, values) => {
            json!({"required": [name], "properties": {name: {"enum": values}}})
        }
        Rule::When(pair) | Rule::Unless(pair) => {
            json!({"if": rule(&pair[0]), of.keyword(): rule(&pair[1])})
        }
        Rule::Needs(name, needed) => json!({"dependentRequired": {name: [needed]}}),
        Rule::Not(inner) => json!({"not": rule(inner)}),
        // These keywords may not be empty.
        Rule::AllOf(rules) | Rule::AnyOf(rules) | Rule::OneOf(rules) if rules.is_empty() => {
            json!(of.holds_if_empty())
        }
        Rule::AllOf(rules) | Rule::AnyOf(rules) | Rule::OneOf(rules) => {
            json!({of.keyword(): rules.iter().map(rule).collect::<Vec<_>>()})
        }
    }
}
