//! Our tree as it will be after the import, held in memory and proved against the source.

use super::duplicates::Replacements;
use super::errata::Edits;
use super::keywords::DIALECT;
use super::placement::place;
use super::reuse::Reuse;
use super::schema::{Schema, Schemas};
use super::translate::{Incoming, translate};
use crate::json_text;
use serde_json::Value;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use ucri2_codegen::internal::{
    Analysis, AppsFile, DefinitionSite, FileId, OVERRIDES_FILE, SUFFIX, Sources, unescape_step,
    version_numbers,
};
use ucri2_codegen::{Error, Problem};

pub(super) type Files = BTreeMap<String, Vec<u8>>;

pub(super) struct Draft {
    pub root: PathBuf,
    pub files: Files,
    pub schemas: Schemas,
}

impl Draft {
    pub fn new(root: PathBuf, files: Files) -> Result<Self, Error> {
        let sources = Sources { root: root.clone(), files: files.clone().into_iter().collect() };
        // A tree without messages is of no use to the generator, but one can start from it.
        let analysis = if files.keys().any(|path| path.ends_with(SUFFIX)) {
            Analysis::of(sources)?
        } else {
            Analysis::despite_problems(sources).0
        };
        Ok(Self { root, files, schemas: Schemas::new(analysis) })
    }

    /// Every version that we have of the message `file`: that itself, then the earlier ones from
    /// the nearest, and then the later ones.
    pub fn versions_of(&self, file: &FileId, apps: &AppsFile) -> Vec<Schema<'_>> {
        let (ids, mut found) = (apps.ids(&file.app), Vec::from_iter(self.schemas.messages()));
        found.retain(|root| root.file().name == file.name && ids.contains(&root.file().app));
        found.sort_by_cached_key(|root| {
            let version = version_numbers(&root.file().version);
            let later = file.is_older_than(root.file()).then(|| version.clone());
            (root.file() != file, later, Reverse(version))
        });
        found
    }

    /// The tree with `messages` in it. They either all correct messages that it has, or are all
    /// new and of one version.
    pub fn with<'t>(&'t self, messages: &[Incoming<'t>]) -> Result<Self, Error> {
        let ours = &self.schemas;
        let mut translations: Vec<_> = messages.iter().map(|it| translate(ours, it)).collect();
        let is_erratum = messages.iter().any(Incoming::is_erratum);
        if is_erratum {
            let is_other =
                |it: &Schema<'_>| messages.iter().all(|new| new.theirs.file() != it.file());
            let others = ours.messages().filter(is_other).map(Incoming::unchanged);
            translations.extend(others.map(|message| translate(ours, &message)));
            translations.sort_by_key(|translation| translation.file);
        }
        let edits = if is_erratum { Edits::new(ours, &translations) } else { Edits::default() };
        let output = place(&Reuse::new(ours, &edits, self.waived_versions()), &translations);
        let replacements = output.into_iter().map(|(place, json)| (place, Some(json))).collect();
        self.with_replacements(replacements).map_err(after_the_import)
    }

    /// The tree with `replacements`, unless they would cost a public name or an entry of
    /// `overrides.json` its place. They only remove duplicates, so the tree is right without them.
    pub fn simplified(self, replacements: Replacements) -> Self {
        if replacements.is_empty() {
            return self;
        }
        let Ok(simpler) = self.with_replacements(replacements) else { return self };
        let keeps_names = match [&self, &simpler].map(|draft| draft.schemas.analysis.api()) {
            [Ok(old), Ok(new)] => old.modules.iter().all(|(module, names)| {
                let now = new.modules.get(module);
                names.keys().all(|name| now.is_some_and(|now| now.contains_key(name)))
            }),
            [old, _] => old.is_err(),
        };
        if keeps_names { simpler } else { self }
    }

    fn with_replacements(&self, replacements: Replacements) -> Result<Self, Error> {
        let mut changed = BTreeMap::<FileId, Value>::new();
        for (DefinitionSite { file, pointer }, json) in replacements {
            let old = self.schemas.root(&file).map(|root| root.json.clone());
            replace(changed.entry(file).or_insert(old.unwrap_or_default()), &pointer, json);
        }
        let mut files = self.files.clone();
        for (file, mut json) in changed {
            // A file of an older draft has been read as the newest, and is written so.
            if let Some(dialect) = json.get_mut("$schema") {
                *dialect = DIALECT.into();
            }
            files.insert(file.path(), json_text::print(&json).into_bytes());
        }
        Self::new(self.root.clone(), files)
    }

    /// The versions that waivers name. `*` is among them if one is for every version.
    fn waived_versions(&self) -> BTreeSet<String> {
        let text = self.files.get(OVERRIDES_FILE).map_or(&[][..], Vec::as_slice);
        let overrides: Value = serde_json::from_slice(text).unwrap_or_default();
        let waivers = overrides["waivers"].as_array().into_iter().flatten();
        waivers.filter_map(|it| Some(it["at"].as_str()?.split('/').nth(1)?.to_owned())).collect()
    }

    /// Fails if `regen` would, or unless each of `models` has the rules of our message of its name.
    pub fn prove<'t>(&self, models: impl Iterator<Item = Schema<'t>>) -> Result<(), Error> {
        let problems = models.flat_map(|model| self.differences(&model)).collect();
        Error::unless_empty(problems)
            .and_then(|()| self.schemas.analysis.api().map(drop))
            .map_err(after_the_import)
    }

    fn differences(&self, model: &Schema<'_>) -> Vec<Problem> {
        let path = self.root.join(model.file().path());
        let problem = |text| Problem::new(path.display(), "", format!("it would be wrong: {text}"));
        let Some(ours) = self.schemas.root(model.file()) else {
            return vec![problem("it cannot be loaded".to_owned())];
        };
        let changes = model.changes(&ours).into_iter();
        let changes = changes.map(|it| format!("`{}` {}", it.pointer, it.description));
        let facts = model.changed_facts(&ours).into_iter();
        let facts = facts.map(|(path, keyword)| format!("`{path}` has another `{keyword}`"));
        changes.chain(facts).map(problem).collect()
    }
}

/// Sets or removes the value at `pointer`. An object that is left empty by that goes too.
fn replace(file: &mut Value, pointer: &str, json: Option<Value>) {
    let Some(json) = json else {
        let (outer, name) = pointer.rsplit_once('/').unwrap_or_default();
        if let Some(Value::Object(members)) = file.pointer_mut(outer) {
            members.shift_remove(&unescape_step(name));
            if members.is_empty() && !outer.is_empty() {
                replace(file, outer, None);
            }
        }
        return;
    };
    if let Some(old) = file.pointer_mut(pointer) {
        *old = json;
    } else {
        let steps = pointer.split('/').skip(1).map(unescape_step);
        *steps.fold(file, |outer, step| &mut outer[step]) = json;
    }
}

/// Problems in files that are not on disk must say so.
fn after_the_import(error: Error) -> Error {
    let reworded = |Problem { file, pointer, message, .. }: &Problem| {
        Problem::new(file, pointer, format!("after the import: {message}"))
    };
    Error::unless_empty(error.problems().iter().map(reworded).collect()).err().unwrap_or(error)
}
