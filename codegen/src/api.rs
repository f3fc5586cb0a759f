//! The public items of the generated code, so that two states of it can be compared.

use crate::model::{Kind, NodeId};
use crate::plan::{Form, Module, Plan, Replies, RustType, Shape, alternatives, is_option};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// The file in the generated folder that lists its public items.
pub const API_FILE: &str = "api.json";

/// The public items. A type is known by the path of its definition, such as `app::v1_0::Name`.
#[derive(Default, Deserialize)]
pub struct Api {
    /// For each public module, the type that each name in it stands for.
    pub modules: BTreeMap<String, BTreeMap<String, String>>,
    /// The fields, variants and methods of each type, by name.
    pub types: BTreeMap<String, BTreeMap<String, Item>>,
    /// Maps a type's path and the JSON name of a member or value to the same for its successors in
    /// the next version, where `apps.json` declares them.
    #[serde(skip)]
    pub successors: BTreeMap<(String, String), Vec<(String, String)>>,
    /// The module of each `APP/VERSION`.
    #[serde(skip)]
    pub folders: BTreeMap<String, String>,
}

/// A field, variant or method.
#[derive(Serialize, Deserialize)]
pub struct Item {
    /// Its Rust type, with each generated type spelled as its path.
    #[serde(rename = "type")]
    pub signature: String,
    /// The member or value that it stands for in JSON.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub json: Option<String>,
}

impl Api {
    pub(crate) fn of(plan: &Plan<'_>) -> Self {
        let mut api = Self::default();
        for (id, module) in &plan.modules {
            let exports = module.exports.iter().map(|(name, &id)| (name.clone(), plan.path(id)));
            api.folders.insert(format!("{}/{}", id.app, id.version), module.path.join("::"));
            api.modules.entry(module.path[0].clone()).or_default();
            api.modules.insert(module.path.join("::"), exports.collect());
            for &id in module.files.values() {
                api.add_type(plan, id);
            }
            if let Some(replies) = plan.replies.get(id) {
                api.add_replies(plan, module, replies);
            }
        }
        let path = |file| plan.path(plan.model.documents[file].root);
        for &[old, new] in plan.apps.iter().flat_map(|app| &app.upgrades) {
            api.add(path(old), "upgrade", format!("fn(self) -> {}", path(new)), None);
        }
        let key = |(id, name): &(NodeId, String)| {
            Some((plan.types.get(id).map(|_| plan.path(*id))?, name.clone()))
        };
        for step in plan.apps.iter().flat_map(|app| &app.successions) {
            for pair in step.members.iter().chain(&step.values).filter(|pair| pair.is_declared) {
                if let (Some(old), Some(new)) = (key(&pair.old), key(&pair.new)) {
                    api.successors.entry(old).or_default().push(new);
                }
            }
        }
        let any = "::AnyMessage";
        api.modules.insert(String::new(), [(any[2..].to_owned(), any.to_owned())].into());
        for (file, variant) in &plan.any_variants {
            api.add(any.to_owned(), variant, format!("Box<{}>", path(file)), None);
        }
        api
    }

    /// The text of [`API_FILE`]. Commas start the lines, so that a new entry changes no other line.
    pub(crate) fn to_json(&self) -> String {
        fn lines(entries: &BTreeMap<String, impl Serialize>) -> String {
            let line = |(key, value)| format!("{}:{}\n", json!(key), json!(value));
            entries.iter().map(line).collect::<Vec<_>>().join(",")
        }
        let (modules, types) = (lines(&self.modules), lines(&self.types));
        let comment = "Generated. `regen` reads it to tell which public items change.";
        format!(
            "{{\"$comment\":{comment:?}\n,\"modules\":{{\n{modules}}},\"types\":{{\n{types}}}}}\n"
        )
    }

    fn add(&mut self, owner: String, name: &str, signature: String, json: Option<String>) {
        self.types.entry(owner).or_default().insert(name.to_owned(), Item { signature, json });
    }

    fn add_type(&mut self, plan: &Plan<'_>, id: NodeId) {
        let planned @ RustType { form, parts, shapes, .. } = &plan.types[&id];
        let mut types: Vec<_> = shapes.iter().map(|shape| spelled(plan, shape)).collect();
        let constructor = |taken: &[usize]| {
            let parameter = |&index: &usize| match shapes[index] {
                Shape::String => format!("{}: impl Into<String>", parts[index]),
                _ => format!("{}: {}", parts[index], spelled(plan, &shapes[index])),
            };
            format!("fn({}) -> Self", taken.iter().map(parameter).collect::<Vec<_>>().join(", "))
        };
        let (mut others, mut json_names) = (Vec::new(), Vec::new());
        match (&plan.model[id].kind, form) {
            (Kind::Object(object), Form::Struct) => {
                for ((member, shape), of) in object.members.iter().zip(shapes).zip(&mut types) {
                    if is_option(plan.model, member, shape) {
                        *of = format!("Option<{of}>");
                    }
                    json_names.push(member.name.clone());
                }
                let mut required = Vec::from_iter(0..object.members.len());
                required.retain(|&index| object.members[index].is_required);
                others.push(("new".to_owned(), constructor(&required)));
                for (name, index) in alternatives(object, planned) {
                    others.push((name, constructor(&[&required[..], &[index]].concat())));
                }
            }
            (Kind::List(list), Form::Positions) => {
                let required = list.count.min.min(list.prefix.len());
                for of in &mut types[required..list.prefix.len()] {
                    *of = format!("Option<{of}>");
                }
                others.push(("new".to_owned(), constructor(&Vec::from_iter(0..required))));
            }
            (Kind::Values(known) | Kind::OpenValues { known, .. }, _) => {
                let name = |value: &Value| value.as_str().map_or(value.to_string(), str::to_owned);
                json_names = known.iter().map(name).collect();
                types.splice(0..0, known.iter().map(|_| "()".to_owned()));
            }
            (_, Form::Checked) => others.push(("new".to_owned(), format!("fn({})", types[0]))),
            (_, Form::Wrapper) => others.push(("0".to_owned(), types[0].clone())),
            _ => {}
        }
        for (index, (name, of)) in parts.iter().zip(types).enumerate() {
            self.add(plan.path(id), name, of, json_names.get(index).cloned());
        }
        for (name, signature) in others {
            self.add(plan.path(id), &name, signature, None);
        }
    }

    /// Adds the reply methods. Their signatures leave out the arguments that every version has.
    fn add_replies(&mut self, plan: &Plan<'_>, module: &Module, replies: &Replies) {
        // Each method, with the rows of its receiver and of its result.
        let mut methods = Vec::new();
        match &replies.rows[..] {
            _ if replies.is_request_shared => {}
            [request, response] => methods.push(("respond", request, response)),
            [request, answer, _status, completion @ ..] => {
                methods.extend([("accept", request, answer), ("reject", request, answer)]);
                methods.extend(completion.first().map(|row| ("complete", request, row)));
                methods
                    .extend(replies.deployment_rows.first().map(|row| ("provide", request, row)));
            }
            _ => {}
        }
        if let [provided, _vehicle, deployed] = &replies.deployment_rows[..] {
            methods.push(("deploy", provided, deployed));
        }
        let path =
            |name: &str| module.exports.get(name).map_or(name.to_owned(), |&id| plan.path(id));
        for (method, receiver, result) in methods {
            // A field that the caller fills is written `name: Type`, and becomes an argument.
            let given = result.parts.iter().filter_map(|field| field.split_once(": "));
            // `accept` shares its result with `reject`, but takes no cause.
            let arguments: String = if method == "accept" {
                String::new()
            } else {
                given.map(|(_, of)| format!(", {}", path(of))).collect()
            };
            let signature = format!("fn(..{arguments}) -> {}", path(&result.type_name));
            self.add(path(&receiver.type_name), method, signature, None);
        }
    }
}

/// Writes a type as Rust, with the full path of each generated type.
fn spelled(plan: &Plan<'_>, shape: &Shape) -> String {
    match shape {
        Shape::Generated(id) => plan.path(*id),
        Shape::Runtime(name) => (*name).to_owned(),
        Shape::Primitive(name) => name.clone(),
        Shape::Unit => "()".to_owned(),
        Shape::String => "String".to_owned(),
        Shape::Vec(inner) => format!("Vec<{}>", spelled(plan, inner)),
        Shape::Map(inner) => format!("BTreeMap<String, {}>", spelled(plan, inner)),
        Shape::Box(inner) => format!("Box<{}>", spelled(plan, inner)),
        Shape::Nullable(inner) => format!("Nullable<{}>", spelled(plan, inner)),
        Shape::Tuple(items) => {
            let items: Vec<_> = items.iter().map(|item| spelled(plan, item)).collect();
            format!("({})", items.join(", "))
        }
    }
}
