//! The part of a report that is about the Rust code which the two sides give.

use crate::api::Changes;
use std::path::PathBuf;
use ucri2_codegen::Error;
use ucri2_codegen::internal::{APPS_FILE, Analysis, Api, OVERRIDES_FILE, Sources};

/// What it takes to generate one side.
#[derive(Clone)]
pub(super) struct Code {
    root: PathBuf,
    files: Vec<(String, Vec<u8>)>,
    /// The app and version, if a version folder was named.
    folder: Option<(String, String)>,
    only_version: Option<String>,
}

impl Code {
    pub fn new(
        sources: &Sources,
        folder: Option<&(String, String)>,
        only_version: Option<&str>,
    ) -> Self {
        Self {
            root: sources.root.clone(),
            files: sources.files.clone(),
            folder: folder.cloned(),
            only_version: only_version.map(str::to_owned),
        }
    }

    fn api(&self) -> Result<Api, Error> {
        // The names in a version folder depend on the side files and the versions around it.
        let has = |file: &&str| self.root.join(file).is_file();
        let is_in_a_tree = self.folder.is_some() && [APPS_FILE, OVERRIDES_FILE].iter().any(has);
        let sources = match is_in_a_tree {
            true => Sources::read(&self.root)?,
            false => Sources { root: self.root.clone(), files: self.files.clone() },
        };
        let mut api = Analysis::of(sources)?.api()?;
        if let (Some(version), None) = (&self.only_version, &self.folder) {
            api.folders.retain(|(_, other), _| other == version);
            api.modules.retain(|module, _| api.folders.values().any(|kept| kept == module));
        }
        Ok(api)
    }

    fn module<'a>(&self, api: &'a Api) -> Option<&'a str> {
        api.folders.get(self.folder.as_ref()?).map(String::as_str)
    }
}

/// A section of Markdown.
pub(super) fn report([old, new]: &[Code; 2]) -> String {
    let body = match (old.api(), new.api()) {
        (Ok(before), Ok(after)) if old.folder.is_some() => {
            match (old.module(&before), new.module(&after)) {
                (Some(from), Some(to)) => porting([&before, &after], [from, to]),
                _ => "Not known: compare the whole trees.\n".to_owned(),
            }
        }
        (Ok(before), Ok(after)) => breaking(&Changes::between(&before, &after), Changes::to_list),
        (Err(error), _) | (_, Err(error)) => {
            format!("Not known, since a side cannot be generated:\n\n```text\n{error}\n```\n")
        }
    };
    format!("\n## In Rust\n\n{body}")
}

fn breaking(changes: &Changes, list: fn(&Changes) -> String) -> String {
    match changes.is_empty() {
        true => "No public item is removed, renamed or retyped.\n".to_owned(),
        false => {
            format!("These public items change, which can break programs:\n\n{}", list(changes))
        }
    }
}

fn porting(apis: [&Api; 2], modules @ [from, to]: [&str; 2]) -> String {
    let changes = Changes::of_porting(apis, modules);
    if from == to {
        return breaking(&changes, Changes::to_flat_list);
    }
    let start = format!("To port a program, use `{to}` in place of `{from}`.");
    match changes.is_empty() {
        true => format!("{start} No item is removed, renamed or retyped.\n"),
        false => format!("{start} Then follow these changes:\n\n{}", changes.to_flat_list()),
    }
}
