//! Compares a message of our tree with the publisher's, by the `jsonschema` crate alone.

use jsonschema::Validator;
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;

/// Panics unless our `file` and the bundled schema `theirs` agree on each boundary value, and on
/// `deprecated` and `default`. Returns how many of the values are valid, and how many are not.
pub fn compare(tree: &BTreeMap<String, Value>, file: &str, theirs: &Value) -> [usize; 2] {
    let ours = bundled(tree, file);
    let (our_judge, their_judge) = (validator(&ours), validator(theirs));
    let mut counts = [0, 0];
    for value in boundary_values(theirs, theirs) {
        let is_valid = their_judge.is_valid(&value);
        assert_eq!(our_judge.is_valid(&value), is_valid, "{file} on {value}");
        counts[usize::from(!is_valid)] += 1;
    }
    assert_eq!(annotations(&ours, &ours), annotations(theirs, theirs), "{file}");
    counts
}

fn validator(schema: &Value) -> Validator {
    jsonschema::draft202012::options().should_validate_formats(true).build(schema).unwrap()
}

/// One schema for `file`, with each file that it reaches under `$defs`.
fn bundled(tree: &BTreeMap<String, Value>, file: &str) -> Value {
    let (mut definitions, mut pending) = (Map::new(), vec![file.to_owned()]);
    while let Some(path) = pending.pop() {
        let key = path.replace('/', ":");
        if !definitions.contains_key(&key) {
            let mut schema = tree[&path].clone();
            schema.as_object_mut().unwrap().retain(|key, _| key != "$schema" && key != "$id");
            localise(&mut schema, &path, &mut pending);
            definitions.insert(key, schema);
        }
    }
    json!({"$ref": format!("#/$defs/{}", file.replace('/', ":")), "$defs": definitions})
}

fn localise(json: &mut Value, file: &str, reached: &mut Vec<String>) {
    if let Some(Value::String(reference)) = json.get_mut("$ref") {
        let (address, pointer) = reference.split_once('#').unwrap_or((reference, ""));
        let mut steps: Vec<_> = file.split('/').collect();
        let given = address.rsplit('/').take_while(|step| !matches!(*step, "" | ".."));
        steps.iter_mut().rev().zip(given).for_each(|(own, step)| *own = step);
        reached.push(steps.join("/"));
        *reference = format!("#/$defs/{}{pointer}", steps.join(":"));
    }
    match json {
        Value::Object(members) => members.values_mut().for_each(|it| localise(it, file, reached)),
        Value::Array(items) => items.iter_mut().for_each(|it| localise(it, file, reached)),
        _ => {}
    }
}

/// The keywords of `schema` over those of what it refers to, with the members of both.
fn flattened(schema: &Value, root: &Value) -> Value {
    let Some(reference) = schema["$ref"].as_str() else { return schema.clone() };
    let mut all = flattened(root.pointer(&reference[1..]).unwrap(), root);
    for (keyword, value) in
        schema.as_object().unwrap().iter().filter(|(key, _)| !key.starts_with('$'))
    {
        match (&mut all[keyword], value.clone()) {
            (Value::Object(inherited), Value::Object(own)) => inherited.extend(own),
            (slot, value) => *slot = value,
        }
    }
    all
}

fn annotations(schema: &Value, root: &Value) -> Value {
    let schema = flattened(schema, root);
    let members = schema["properties"].as_object().into_iter().flatten();
    let members: Value = members.map(|(name, member)| (name, annotations(member, root))).collect();
    json!([schema["deprecated"], schema["default"], members])
}

/// Values on both sides of each limit that the publisher draws. The first is valid if any is.
fn boundary_values(schema: &Value, root: &Value) -> Vec<Value> {
    let schema = flattened(schema, root);
    let mut values = match schema["type"].as_str().unwrap_or("several") {
        "object" if schema["properties"].is_object() => return objects(&schema, root),
        "object" => (4..7).map(|number| json!({"key": number})).collect(),
        "several" => {
            let texts = (1..6).map(|length| json!("7".repeat(length)));
            texts.chain((0..6).map(Value::from)).chain([json!(true)]).collect()
        }
        "array" => {
            let items = boundary_values(&schema["items"], root);
            let lists =
                (0..5).map(|count| (0..count).map(|item| json!(item.to_string())).collect());
            lists.chain(items.iter().map(|item| json!([item, "7"]))).collect()
        }
        "string" => {
            let texts = [
                "7c1d5e52-90b3-4f6a-a1c8-2e64d0b9f317",
                "2021-02-28",
                "2021-02-30",
                "Z z",
                "a@b.de",
            ];
            let digits = [0, 1, 2, 4, 5, 36, 37, 38, 39].map(|length| json!("7".repeat(length)));
            let known = schema["enum"].as_array().cloned().unwrap_or_default();
            texts.map(Value::from).into_iter().chain(digits).chain(known).collect()
        }
        "boolean" => vec![json!(true)],
        _ => (-1..8).map(Value::from).chain([json!(0.5)]).collect::<Vec<_>>(),
    };
    let judge = validator(&schema);
    values.sort_by_cached_key(|value| !judge.is_valid(value));
    values.push(Value::Null);
    values
}

/// An object with every member, then that with one member changed, left out or added, and `{}`.
fn objects(schema: &Value, root: &Value) -> Vec<Value> {
    let members = schema["properties"].as_object().unwrap().iter();
    let members: Vec<_> = members.map(|(name, it)| (name, boundary_values(it, root))).collect();
    let full: Map<_, _> =
        members.iter().map(|(name, it)| ((*name).clone(), it[0].clone())).collect();
    let with = |name: &str, value: Option<&Value>| {
        let mut object = full.clone();
        object.remove(name);
        object.extend(value.map(|value| (name.to_owned(), value.clone())));
        Value::Object(object)
    };
    let mut objects = vec![with("", None), with("unknown", Some(&json!(1))), json!({})];
    for (name, values) in &members {
        objects.push(with(name, None));
        objects.extend(values[1..].iter().map(|value| with(name, Some(value))));
    }
    objects
}
