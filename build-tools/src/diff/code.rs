//! The section of a diff report that compares the Rust code generated from the two schema trees.

use crate::api::ApiChanges;
use similar::TextDiff;
use std::collections::{BTreeMap, BTreeSet};
use ucri2_codegen::Error;
use ucri2_codegen::internal::{Analysis, Api, FileId, Sources};

/// What it takes to generate one side.
pub(super) struct Code {
    pub sources: Sources,
    /// The `APP/VERSION` of each version that is compared. `None` if all are.
    pub folders: Option<Vec<String>>,
    pub is_one_version: bool,
}

/// The source of each generated type, by its path.
type Definitions = BTreeMap<String, String>;

/// Returns the section as Markdown. `steps` has an old and a new message for each version that is
/// compared with the one before it.
pub(super) fn report(sides: &[Code; 2], steps: &[[FileId; 2]]) -> String {
    let body = section(sides, steps).unwrap_or_else(|error| {
        format!("Not known, since a side cannot be generated:\n\n```text\n{error}\n```\n")
    });
    format!("\n## In Rust\n\n{body}")
}

fn section([old, new]: &[Code; 2], steps: &[[FileId; 2]]) -> Result<String, Error> {
    let (mut before, old_definitions) =
        Analysis::of(old.sources.clone())?.api_with_definitions()?;
    let (after, new_definitions) = Analysis::of(new.sources.clone())?.api_with_definitions()?;
    let (mut porting, mut type_diffs) = (ApiChanges::default(), TypeDiffs::default());
    for [from, to] in steps {
        let has_both = after.folders.contains_key(&from.folder()) && !new.is_one_version;
        let (api, definitions): (&Api, _) =
            if has_both { (&after, &new_definitions) } else { (&before, &old_definitions) };
        let modules = [&api.folders[&from.folder()], &after.folders[&to.folder()]];
        porting.add_porting([api, &after], modules.map(String::as_str));
        type_diffs.add(std::mem::take(&mut porting.type_pairs), [definitions, &new_definitions]);
        if new.is_one_version {
            let changes = match porting.without_consequences().to_flat_list() {
                list if list.is_empty() => "No item is removed, renamed or retyped.\n".to_owned(),
                list => format!("Then follow these changes:\n\n{list}"),
            };
            let ([from, to], diffs) = (modules, type_diffs.to_markdown());
            return Ok(format!(
                "To port a program, use `{to}` in place of `{from}`. {changes}{diffs}"
            ));
        }
    }

    if let Some(folders) = &old.folders {
        before.folders.retain(|folder, _| folders.contains(folder));
        before.modules.retain(|module, _| before.folders.values().any(|kept| kept == module));
    }
    let breaking = ApiChanges::between(&before, &after).without_consequences();
    let mut text = match breaking.to_list() {
        list if list.is_empty() => "No public item is removed, renamed or retyped.\n".to_owned(),
        list => format!("These public items change, which can break programs:\n\n{list}"),
    };
    let porting = porting.without_consequences();
    if !porting.is_empty() {
        text += "\nTo port a program to the version after the one that it uses, follow these changes:\n\n";
        text += &porting.to_list();
    }
    type_diffs.add(breaking.type_pairs, [&old_definitions, &new_definitions]);
    Ok(text + &type_diffs.to_markdown())
}

/// The unified diffs of the changed types. Several apps often have the same one, so the key is the
/// text of a diff, and the value has the old and the new path of each type that it holds for.
#[derive(Default)]
struct TypeDiffs(BTreeMap<String, BTreeSet<[String; 2]>>);

impl TypeDiffs {
    fn add(&mut self, pairs: BTreeSet<[String; 2]>, [old, new]: [&Definitions; 2]) {
        for pair in pairs {
            if let Some((before, after)) = old.get(&pair[0]).zip(new.get(&pair[1]))
                && before != after
            {
                let diff = TextDiff::from_lines(before, after).unified_diff().to_string();
                self.0.entry(diff).or_default().insert(pair);
            }
        }
    }

    fn to_markdown(&self) -> String {
        let mut diffs = Vec::from_iter(&self.0);
        diffs.sort_by_key(|(_, pairs)| pairs.first());
        let mut text = String::new();
        for (diff, pairs) in diffs {
            let mut pairs = pairs.iter();
            let Some([old, new]) = pairs.next() else { continue };
            text += &format!("\n### `{new}`\n\n");
            let others: Vec<_> = pairs.map(|[_, new]| format!("`{new}`")).collect();
            if !others.is_empty() {
                text += &format!("The same holds for {}.\n\n", others.join(", "));
            }
            text += &format!("```diff\n--- {old}\n+++ {new}\n{diff}```\n");
        }
        if text.is_empty() { text } else { format!("\n## Changed types\n{text}") }
    }
}
