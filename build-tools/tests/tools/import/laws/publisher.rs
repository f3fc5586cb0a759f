//! A publisher that draws its next release from a seed: a new version, perhaps with a new app, or
//! an erratum to any of its versions and apps.

use crate::import::standard::{Layout, Release};
use fastrand::Rng;
use serde_json::{Value, json};
use std::collections::BTreeMap;

const BASES: [&str; 2] = ["building_blocks/callBase", "building_blocks/answerBase"];

/// Names that Rust or Windows keeps for itself, and one that is too long for a file.
fn awkward_name(random: &mut Rng) -> String {
    let long = "veryLong".repeat(30);
    let names = ["type", "self", "match", "crate", "aux", "con", "new", "option", "box", &long];
    names[random.usize(..names.len())].to_owned()
}

/// An app and one of its versions.
pub type AppVersion = (String, String);

/// What is imported at once.
pub struct Step {
    pub summary: String,
    pub layout: Layout,
    pub contents: Vec<AppVersion>,
    pub erratum: Option<Erratum>,
}

pub struct Erratum {
    /// Whether the edit leaves every field and variant with its type.
    pub keeps_types: bool,
    /// Whether it is made in every version of every app.
    pub is_everywhere: bool,
}

pub struct Publisher {
    random: Rng,
    /// What the next version starts from.
    head: Release,
    count: usize,
    /// Each version of each app as it is now, with its own state of the blocks.
    pub published: BTreeMap<AppVersion, Release>,
}

/// Sets or removes one value in a file.
#[derive(Debug)]
struct Edit {
    file: String,
    changes: Vec<(String, Value)>,
    new_block: Option<(String, Value)>,
    keeps_types: bool,
}

impl Publisher {
    pub fn new(seed: u64, apps: &[&str]) -> Self {
        let head = Release::of(apps, "1.0");
        let first = |app: &&str| (((*app).to_owned(), "1.0".to_owned()), head.only(app));
        let published = apps.iter().map(first).collect();
        Self { random: Rng::with_seed(seed), head, count: 0, published }
    }

    pub fn next_step(&mut self) -> Step {
        self.count += 1;
        let mut step = if self.random.u8(..5) < 2 { self.erratum() } else { self.new_version() };
        // Blocks can have files of their own only while all apps of a version agree on them.
        let blocks = |key: &AppVersion| self.published[key].only("building_blocks").files;
        let agree =
            |a: &AppVersion| step.contents.iter().all(|b| a.1 != b.1 || blocks(a) == blocks(b));
        if !step.contents.iter().all(agree) {
            step.layout = Layout::Bundled;
        }
        step
    }

    fn layout(&mut self) -> Layout {
        if self.random.bool() { Layout::Bundled } else { Layout::WithBlocks }
    }

    fn new_version(&mut self) -> Step {
        let version = format!("{}.{}", 1 + self.count / 5, self.count);
        let mut summary = format!("version {version}");
        self.head = self.head.clone().filed_as(&version);
        for _ in 0..self.random.usize(1..=3) {
            let edit = self.edit();
            edit.apply(&mut self.head);
            summary += &format!("\n  {edit:?}");
        }
        let mut apps = self.head.apps();
        if self.random.u8(..4) == 0 {
            apps.remove(self.random.usize(..apps.len()));
        }
        let mut contents = Vec::new();
        for app in apps {
            contents.push((app.clone(), version.clone()));
            self.published.insert((app.clone(), version.clone()), self.head.only(&app));
        }
        if self.random.u8(..3) == 0 {
            contents.push(self.new_app());
        }
        Step { summary, layout: self.layout(), contents, erratum: None }
    }

    /// Adds an app that starts at 1.0, with the blocks as they are now.
    fn new_app(&mut self) -> AppVersion {
        let app = format!("{}{}", ["ferry", "zoo"][self.random.usize(..2)], self.count);
        let mut blocks: Vec<_> = (self.head.files.keys())
            .filter(|name| !BASES.contains(&name.as_str()))
            .filter_map(|name| name.strip_prefix("building_blocks/").map(str::to_owned))
            .collect();
        self.random.shuffle(&mut blocks);
        let member = |(index, block)| {
            (
                format!("near{index}"),
                json!({"$ref": block, "description": format!("{app} {index}")}),
            )
        };
        let members: Value = blocks.iter().take(2).enumerate().map(member).collect();
        let query =
            json!({"type": "object", "properties": members, "unevaluatedProperties": false});
        self.head.files.insert(format!("{app}/query"), query);
        let key = (app.clone(), "1.0".to_owned());
        self.published.insert(key.clone(), self.head.only(&app).filed_as("1.0"));
        key
    }

    fn erratum(&mut self) -> Step {
        let edit = self.edit();
        let mut contents: Vec<_> = self.published.keys().cloned().collect();
        let count = contents.len();
        let (by_version, by_app) = (self.random.bool(), self.random.u8(..4) == 0);
        let mut is_chosen = BTreeMap::new();
        contents.retain(|(app, version)| {
            let mut draw =
                |name: &String| *is_chosen.entry(name.clone()).or_insert(self.random.bool());
            (!by_version || draw(version)) && (!by_app || draw(app))
        });
        let mut keeps_types = edit.keeps_types;
        let mut is_everywhere = contents.len() == count;
        for key in &contents {
            let release = self.published.get_mut(key).unwrap();
            // What the edit does to the types is known only for the state that it was drawn from.
            let is_as_drawn = edit.old_values(release) == edit.old_values(&self.head);
            if release.files.contains_key(&edit.file) {
                keeps_types &= is_as_drawn;
                is_everywhere &= is_as_drawn;
            }
            edit.apply(release);
        }
        if self.random.bool() {
            edit.apply(&mut self.head);
        }
        let erratum = Some(Erratum { keeps_types, is_everywhere });
        Step { summary: format!("erratum\n  {edit:?}"), layout: self.layout(), contents, erratum }
    }

    fn edit(&mut self) -> Edit {
        let files = self.head.files.iter().filter(|(_, schema)| schema["properties"].is_object());
        let files: Vec<_> = files.collect();
        let (file, schema) = files[self.random.usize(..files.len())];
        let (file, schema) = (file.clone(), schema.clone());
        let names: Vec<_> = schema["properties"].as_object().unwrap().keys().collect();
        let name = names[self.random.usize(..names.len())];
        let (at, member) = (format!("/properties/{name}"), &schema["properties"][name]);
        let mut required = schema["required"].as_array().cloned().unwrap_or_default();
        let was_required = required.contains(&json!(name));
        required.retain(|other| other != name);
        let number = self.random.u32(..1_000_000);
        let is_free = !was_required && !schema.to_string().contains(&format!("[\"{name}\""));

        let mut edit = Edit { file, changes: Vec::new(), new_block: None, keeps_types: true };
        match self.random.u8(..13) {
            0..=2 => self.add_member(&mut edit, &schema, number),
            3 => edit.set(format!("{at}/description"), json!(format!("Anders {number}"))),
            4 => {
                let keyword = if member["type"] == "boolean" { "default" } else { "deprecated" };
                let flag = if member[keyword].is_null() { json!(true) } else { Value::Null };
                edit.set(format!("{at}/{keyword}"), flag);
            }
            5 => {
                required.extend((!was_required).then(|| json!(name)));
                edit.set("/required".to_owned(), required.into());
                edit.keeps_types = false;
            }
            6 if is_free && names.len() > 2 => {
                edit.set(at, Value::Null);
                if self.random.bool() {
                    edit.set(format!("/properties/renamed{number}"), member.clone());
                }
                edit.keeps_types = false;
            }
            7 | 8 if !BASES.contains(&edit.file.as_str()) => {
                let [this, first] = [name, names[0]].map(|name| json!({"required": [name]}));
                let (keyword, value) = match self.random.u8(..7) {
                    0 => ("minProperties", json!(1)),
                    1 => ("maxProperties", json!(9)),
                    2 => ("dependentRequired", json!({name: [names[0]]})),
                    3 => ("anyOf", json!([this, first])),
                    4 => ("allOf", json!([{"if": this, "then": first}])),
                    5 => ("propertyNames", json!({"pattern": "^[^u]|^ur"})),
                    _ => ("unevaluatedProperties", json!(false)),
                };
                let value = if schema[keyword].is_null() { value } else { Value::Null };
                edit.set(format!("/{keyword}"), value);
                edit.keeps_types = false;
            }
            _ => self.change_keyword(&mut edit, &at, member, number),
        }
        edit
    }

    fn add_member(&mut self, edit: &mut Edit, owner: &Value, number: u32) {
        let mut name = awkward_name(&mut self.random);
        let is_taken = |schema: &Value| schema.to_string().contains(&format!("\"{name}\":{{"));
        if self.random.u8(..3) > 0 || self.head.files.values().any(is_taken) || is_taken(owner) {
            name = format!("m{number}");
        }
        let inner = json!({"on": {"type": "boolean", "description": format!("Innen {number}")}});
        let object = json!({"type": "object", "properties": inner, "unevaluatedProperties": false});
        let mut member = match self.random.u8(..13) {
            0 => json!({"type": "boolean"}),
            1 => json!({"type": "string"}),
            2 => json!({"type": "string", "enum": ["a", "b"]}),
            3 => json!({"type": "integer", "maximum": 5}),
            4 => json!({"type": "array", "items": {"type": "string", "maxLength": 4}}),
            5 => object,
            7 => json!({"type": ["string", "null"], "maxLength": 4}),
            8 => json!({"oneOf": [{"const": 1, "title": "Eins"}, {"const": 2, "title": "Zwei"}]}),
            9 => json!({"anyOf": [{"type": "string", "minLength": 2}, {"type": "boolean"}]}),
            10 => {
                json!({"type": "object", "additionalProperties": {"type": "integer", "maximum": 5}})
            }
            // No block that `point` may contain refers back to it, so every value can end.
            6 if ["call", "Base", "site"].iter().any(|it| edit.file.ends_with(it)) => {
                json!({"$ref": "point"})
            }
            _ => {
                edit.new_block = Some((format!("building_blocks/{name}"), object));
                json!({"$ref": name})
            }
        };
        member["description"] = json!(format!("Neu {number}"));
        edit.set(format!("/properties/{name}"), member);
    }

    /// Adds, alters or removes a keyword that suits the member's type.
    fn change_keyword(&mut self, edit: &mut Edit, at: &str, member: &Value, number: u32) {
        if let Some(values) = member["enum"].as_array() {
            let value = json!(format!("v{number}"));
            return edit.set(format!("{at}/enum"), [&values[..], &[value]].concat().into());
        }
        if let Some(values) = member["oneOf"].as_array() {
            let value =
                json!({"const": values.len() + 1, "title": format!("Wert {}", values.len())});
            return edit.set(format!("{at}/oneOf"), [&[value], &values[..]].concat().into());
        }
        let choices = match member["type"].as_str() {
            Some("string") if member["format"] == "uuid" => json!({"format": ["date"]}),
            Some("string") if member["format"] == "date" => {
                json!({"format": ["uuid"], "pattern": ["^[0-9a-f-]+$"]})
            }
            Some("string") => json!({
                "minLength": [1, 2], "maxLength": [36, 37, 38],
                "pattern": ["^[0-9a-f-]+$", "^[0-9A-Za-z -]*$"], "format": ["email", "date"],
            }),
            Some("number" | "integer") => json!({
                "minimum": [0, 1], "exclusiveMinimum": [0, 1], "maximum": [4, 5],
                "exclusiveMaximum": [5, 6], "multipleOf": [2, 3],
            }),
            Some("array") => json!({"minItems": [1, 2], "maxItems": [2, 3], "uniqueItems": [true]}),
            _ => return edit.set(format!("{at}/description"), json!(format!("Anders {number}"))),
        };
        let mut choices = Vec::from_iter(choices.as_object().unwrap());
        // A date has more than digits.
        choices.retain(|(keyword, _)| *keyword != "format" || member["pattern"] != "^[0-9]+$");
        let present = choices.iter().find(|(keyword, _)| !member[keyword].is_null());
        let present = present.filter(|_| self.random.bool()).copied();
        let (keyword, values) = present.unwrap_or(choices[self.random.usize(..choices.len())]);
        let mut value = values[self.random.usize(..values.as_array().unwrap().len())].clone();
        if member[keyword] == value {
            value = Value::Null;
        }
        edit.keeps_types = !member[keyword].is_null()
            && !value.is_null()
            && member["type"] != "integer"
            && keyword != "format";
        edit.set(format!("{at}/{keyword}"), value);
    }
}

/// The texts in all lists within `rule`.
fn listed_names(rule: &Value) -> Vec<&Value> {
    match rule {
        Value::String(_) => vec![rule],
        Value::Array(items) => items.iter().flat_map(listed_names).collect(),
        Value::Object(members) => members.values().flat_map(listed_names).collect(),
        _ => Vec::new(),
    }
}

impl Edit {
    fn set(&mut self, pointer: String, value: Value) {
        self.changes.push((pointer, value));
    }

    fn old_values(&self, release: &Release) -> Vec<Option<Value>> {
        let old = |(pointer, _): &(String, Value)| {
            let (outer, key) = pointer.rsplit_once('/')?;
            Some(release.files.get(&self.file)?.pointer(outer)?[key].clone())
        };
        self.changes.iter().map(old).collect()
    }

    /// Leaves a release as it is if the edit does not fit it, or would leave a name undefined.
    fn apply(&self, release: &mut Release) {
        let Some(mut schema) = release.files.get(&self.file).cloned() else { return };
        for (pointer, value) in &self.changes {
            let (outer, key) = pointer.rsplit_once('/').unwrap();
            let Some(Value::Object(members)) = schema.pointer_mut(outer) else { return };
            if value.is_null() {
                members.shift_remove(key);
            } else {
                members.insert(key.to_owned(), value.clone());
            }
        }
        let is_defined = |name: &Value| schema["properties"].get(name.as_str().unwrap()).is_some();
        let is_reachable = |block: &str| {
            let name = format!("building_blocks/{block}");
            release.files.contains_key(&name)
                || self.new_block.as_ref().is_some_and(|it| it.0 == name)
        };
        let mut members = schema["properties"].as_object().unwrap().values();
        let rules = ["required", "dependentRequired", "anyOf", "allOf"].map(|it| &schema[it]);
        if rules.into_iter().flat_map(listed_names).all(is_defined)
            && members.all(|member| member["$ref"].as_str().is_none_or(is_reachable))
        {
            release.files.insert(self.file.clone(), schema);
            release.files.extend(self.new_block.clone());
        }
    }
}
