//! The section of a diff report that compares the Rust code generated from the two schema trees.

use crate::api::Changes;
use ucri2_codegen::Error;
use ucri2_codegen::internal::{Analysis, Api, FileId, Sources};

/// What it takes to generate one side.
pub(super) struct Code {
    pub sources: Sources,
    /// The `APP/VERSION` of those that are compared, unless all are.
    pub folders: Option<Vec<String>>,
    pub is_one_version: bool,
}

/// A section of Markdown. `steps` are the versions that follow another, old and new.
pub(super) fn report(sides: &[Code; 2], steps: &[[FileId; 2]]) -> String {
    let body = section(sides, steps).unwrap_or_else(|error| {
        format!("Not known, since a side cannot be generated:\n\n```text\n{error}\n```\n")
    });
    format!("\n## In Rust\n\n{body}")
}

fn section([old, new]: &[Code; 2], steps: &[[FileId; 2]]) -> Result<String, Error> {
    let mut before = Analysis::of(old.sources.clone())?.api()?;
    let after = Analysis::of(new.sources.clone())?.api()?;
    let mut porting = Changes::default();
    for [from, to] in steps {
        let has_both = after.folders.contains_key(&from.folder()) && !new.is_one_version;
        let apis: [&Api; 2] = [if has_both { &after } else { &before }, &after];
        let modules = [&apis[0].folders[&from.folder()], &after.folders[&to.folder()]];
        porting.add_porting(apis, modules.map(String::as_str));
        if new.is_one_version {
            let start =
                format!("To port a program, use `{}` in place of `{}`.", modules[1], modules[0]);
            return Ok(match porting.is_empty() {
                true => format!("{start} No item is removed, renamed or retyped.\n"),
                false => {
                    format!("{start} Then follow these changes:\n\n{}", porting.to_flat_list())
                }
            });
        }
    }

    if let Some(folders) = &old.folders {
        before.folders.retain(|folder, _| folders.contains(folder));
        before.modules.retain(|module, _| before.folders.values().any(|kept| kept == module));
    }
    let mut text = match Changes::between(&before, &after).to_list() {
        list if list.is_empty() => "No public item is removed, renamed or retyped.\n".to_owned(),
        list => format!("These public items change, which can break programs:\n\n{list}"),
    };
    if !porting.is_empty() {
        text += "\nTo port a program to the version after the one that it uses, follow these changes:\n\n";
        text += &porting.to_list();
    }
    Ok(text)
}
