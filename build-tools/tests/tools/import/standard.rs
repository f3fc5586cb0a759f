//! A made-up standard: our tree of it, and the publisher's releases in both layouts.

use crate::{files, write};
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use tempfile::TempDir;
use ucri2_build_tools::{Error, Import, OnConflict, Regeneration, lint};

#[derive(Clone, Copy, Debug)]
pub enum Layout {
    Bundled,
    WithBlocks,
}

pub const LAYOUTS: [Layout; 2] = [Layout::Bundled, Layout::WithBlocks];

/// The files of one version number, by `APP/NAME`. A `$ref` is the name of a block.
#[derive(Clone)]
pub struct Release {
    version: String,
    pub files: BTreeMap<String, Value>,
}

fn closed(members: Value, required: &[&str]) -> Value {
    let mut schema =
        json!({"type": "object", "properties": members, "unevaluatedProperties": false});
    if !required.is_empty() {
        schema["required"] = json!(required);
    }
    schema
}

/// Version 1.0, in which each schema is described as `LANGUAGE NAME`.
fn first_release(apps: &[&str], language: &str) -> Release {
    let text = json!({"type": "string"});
    let id = json!({"type": "string", "format": "uuid"});
    let derived = |base: &str, mut schema: Value| {
        schema["$ref"] = json!(base);
        schema
    };
    let mut call = derived(
        "callBase",
        closed(json!({"site": {"$ref": "site"}, "urgent": {"type": "boolean"}}), &["site"]),
    );
    call["examples"] = json!([{
        "id": "7c1d5e52-90b3-4f6a-a1c8-2e64d0b9f317",
        "site": {"address": {"street": format!("{language} street"), "zip": "04999"}},
        "urgent": true,
    }]);
    let answer = json!({"$ref": "answerBase", "unevaluatedProperties": false});
    let address = closed(
        json!({"street": text, "zip": {"type": "string", "pattern": "^[0-9]+$"}}),
        &["street"],
    );
    let state = json!({"type": "string", "enum": ["yes", "no"]});
    let blocks = [
        (
            "building_blocks/point",
            closed(json!({"x": {"type": "number"}, "y": {"type": "number"}}), &["x", "y"]),
        ),
        ("building_blocks/address", address),
        (
            "building_blocks/site",
            closed(json!({"point": {"$ref": "point"}, "address": {"$ref": "address"}}), &[]),
        ),
        (
            "building_blocks/callBase",
            json!({"type": "object", "properties": {"id": id, "note": text}, "required": ["id"]}),
        ),
        (
            "building_blocks/answerBase",
            json!({"type": "object", "properties": {"id": id, "state": state, "why": text}, "required": ["id", "state"]}),
        ),
    ];
    let messages =
        |app| [(format!("{app}/call"), call.clone()), (format!("{app}/answer"), answer.clone())];
    let blocks = blocks.into_iter().map(|(name, block)| (name.to_owned(), block));
    let files = blocks.chain(apps.iter().flat_map(messages));
    let described = |(name, mut schema): (String, Value)| {
        schema["description"] = json!(format!("{language} {}", name.rsplit('/').next().unwrap()));
        for (name, member) in
            schema.get_mut("properties").and_then(Value::as_object_mut).into_iter().flatten()
        {
            member["description"] = json!(format!("{language} member {name}"));
        }
        (name, schema)
    };
    Release { version: "1.0".to_owned(), files: files.map(described).collect() }
}

impl Release {
    /// The publisher's 1.0 of these apps, filed as `version`.
    pub fn of(apps: &[&str], version: &str) -> Self {
        first_release(apps, "Amtlich").filed_as(version)
    }

    pub fn apps(&self) -> Vec<String> {
        let folders = self.files.keys().map(|name| name.split('/').next().unwrap().to_owned());
        let mut apps: Vec<_> = folders.filter(|app| app != "building_blocks").collect();
        apps.dedup();
        apps
    }

    pub fn filed_as(mut self, version: &str) -> Self {
        version.clone_into(&mut self.version);
        self
    }

    /// The same release, with this app alone.
    pub fn only(&self, app: &str) -> Self {
        let mut release = self.clone();
        release
            .files
            .retain(|name, _| [app, "building_blocks"].contains(&name.split('/').next().unwrap()));
        release
    }

    /// Sets what is at `APP/NAME#POINTER`, or with `null` removes it.
    pub fn with(mut self, at: &str, value: Value) -> Self {
        let (file, pointer) = at.split_once('#').unwrap_or((at, ""));
        match (pointer.rsplit_once('/'), value) {
            (None, Value::Null) => drop(self.files.remove(file).unwrap()),
            (None, value) => drop(self.files.insert(file.to_owned(), value)),
            (Some((outer, key)), value) => {
                let outer = self.files.get_mut(file).unwrap().pointer_mut(outer).unwrap();
                let members = outer.as_object_mut().unwrap();
                match value {
                    Value::Null => drop(members.shift_remove(key).unwrap()),
                    value => drop(members.insert(key.to_owned(), value)),
                }
            }
        }
        self
    }

    pub fn renamed(mut self, old: &str, new: &str) -> Self {
        self.files =
            self.files.into_iter().map(|(name, file)| (name.replace(old, new), file)).collect();
        self
    }

    pub fn write_to(&self, root: &Path, layout: Layout) {
        for (name, schema) in &self.files {
            let schema = match layout {
                Layout::Bundled if name.starts_with("building_blocks/") => continue,
                Layout::Bundled => self.bundled(schema),
                Layout::WithBlocks => with_references(schema, &mut |block| {
                    format!("../../building_blocks/{}/{block}.schema.json", self.version)
                }),
            };
            let path = name.replace('/', &format!("/{}/", self.version));
            write(&root.join(format!("{path}.schema.json")), schema.to_string());
        }
    }

    /// `message` with its base merged into it, and with a copy of each block that it uses.
    pub fn bundled(&self, message: &Value) -> Value {
        let (mut definitions, mut pending) = (Map::new(), Vec::new());
        let localised = |schema: &Value, pending: &mut Vec<String>| {
            with_references(&self.without_base(schema), &mut |block| {
                pending.push(block.to_owned());
                format!("#/$defs/{block}.schema.json")
            })
        };
        let mut message = localised(message, &mut pending);
        while let Some(block) = pending.pop() {
            let key = format!("{block}.schema.json");
            if !definitions.contains_key(&key) {
                let block = &self.files[&format!("building_blocks/{block}")];
                definitions.insert(key, localised(block, &mut pending));
            }
        }
        message["$defs"] = definitions.into();
        message
    }

    fn without_base(&self, schema: &Value) -> Value {
        let Some(base) = schema["$ref"].as_str() else { return schema.clone() };
        let mut merged = self.files[&format!("building_blocks/{base}")].clone();
        for (keyword, value) in schema.as_object().unwrap().clone() {
            match (&mut merged[&keyword], value) {
                (Value::Object(inherited), Value::Object(own)) => inherited.extend(own),
                (Value::Array(inherited), Value::Array(own)) => inherited.extend(own),
                (slot, value) => *slot = value,
            }
        }
        merged.as_object_mut().unwrap().shift_remove("$ref");
        merged
    }
}

fn with_references(schema: &Value, spell: &mut dyn FnMut(&str) -> String) -> Value {
    match schema {
        Value::Array(items) => items.iter().map(|item| with_references(item, spell)).collect(),
        Value::Object(members) => members
            .iter()
            .map(|(key, value)| match value.as_str() {
                Some(block) if key == "$ref" => (key, spell(block).into()),
                _ => (key, with_references(value, spell)),
            })
            .collect(),
        _ => schema.clone(),
    }
}

/// Our tree with 1.0 in English, the fingerprints of the publisher's 1.0, and the generated code.
pub struct Project(TempDir);

impl Project {
    pub fn new() -> Self {
        Self::with_apps(&["rescue", "guard"])
    }

    pub fn with_apps(apps: &[&str]) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        first_release(apps, "English").write_to(&project.schemas(), Layout::WithBlocks);
        project.set(
            "apps.json",
            json!({"apps": Value::from_iter(apps.iter().map(|app| (*app, json!({}))))}),
        );
        let names = json!([
            {"at": "building_blocks/*/address#/properties/zip", "type": "Zip", "reason": "Shorter."},
            {"at": "building_blocks/*/answerBase#/properties/state", "type": "State", "reason": "Shorter."},
        ]);
        let safe = json!([{"at": "building_blocks/*/callBase", "members": ["note"], "reason": "Harmless."}]);
        project.set("overrides.json", json!({"names": names, "safeToShow": safe}));
        project.import(&Release::of(apps, "1.0"), Layout::Bundled);
        project
    }

    pub fn schemas(&self) -> PathBuf {
        self.0.path().join("schemas")
    }

    pub fn generated(&self) -> PathBuf {
        self.0.path().join("generated")
    }

    pub fn json(&self, path: &str) -> Value {
        serde_json::from_str(&files(&self.schemas())[path]).unwrap()
    }

    pub fn schema(&self, name: &str) -> Value {
        self.json(&format!("{name}.schema.json"))
    }

    pub fn set(&self, path: &str, content: Value) {
        write(&self.schemas().join(path), content.to_string());
    }

    /// The summary. Also checks that a failure writes nothing, and that a second run has nothing to do.
    pub fn try_import(&self, source: &Path, on_conflict: OnConflict) -> Result<String, Error> {
        let before = files(&self.schemas());
        let import = Import::new(source, &self.schemas(), on_conflict);
        assert_eq!(files(&self.schemas()), before);
        let import = import?;
        import.write().unwrap();
        let again = Import::new(source, &self.schemas(), on_conflict).unwrap();
        assert_eq!(again.paths().next(), None);
        Ok(import.summary().replace(source.to_str().unwrap(), "SOURCE"))
    }

    /// Imports and regenerates, and checks that no public item has changed.
    pub fn import(&self, release: &Release, layout: Layout) -> String {
        let source = tempfile::tempdir().unwrap();
        release.write_to(source.path(), layout);
        let summary = self.try_import(source.path(), OnConflict::Report).unwrap();
        assert_eq!(self.regen(), "");
        summary
    }

    /// The public items that break.
    pub fn regen(&self) -> String {
        let regeneration = Regeneration::new(&self.schemas(), &self.generated()).unwrap();
        regeneration.write().unwrap();
        regeneration.broken_items()
    }

    /// The Rust code of a module such as `rescue/v1_1`.
    pub fn code(&self, module: &str) -> String {
        let mut files = files(&self.generated().join(module));
        files.retain(|path, _| path.ends_with(".rs"));
        files.into_values().collect()
    }

    /// The types that a module defines, and does not share.
    pub fn own_types(&self, module: &str) -> Vec<String> {
        let prefix = module.replace('/', "::") + "::";
        let types = self.api()["types"].as_object().unwrap().clone();
        types.keys().filter_map(|path| Some(path.strip_prefix(&prefix)?.to_owned())).collect()
    }

    /// The public items of the generated code.
    pub fn api(&self) -> Value {
        serde_json::from_str(&files(&self.generated())["api.json"]).unwrap()
    }

    /// What `lint` finds, with paths from the tree's root.
    pub fn findings(&self) -> Vec<String> {
        let root = format!("{}/", self.schemas().display());
        lint(&self.schemas())
            .unwrap()
            .iter()
            .map(|finding| finding.to_string().replace(&root, ""))
            .collect()
    }
}
