//! `knownAdvice` in `overrides.json`: advice of `lint` that a maintainer has read and cannot
//! follow. It is not given again, so that new advice stands out.

use serde::Deserialize;
use serde_json::Value;
use std::path::Path;
use ucri2_codegen::Problem;
use ucri2_codegen::internal::{OVERRIDES_FILE, SUFFIX, Sources};

const KEY: &str = "knownAdvice";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    /// The place as `APP/VERSION/NAME#POINTER`, in which the version may be `*`.
    at: String,
    /// Words from the advice. Other advice at the same place is still given.
    says: String,
    #[serde(rename = "reason")]
    _reason: String,
}

impl Entry {
    fn covers(&self, advice: &Problem) -> bool {
        let (file, pointer) = self.at.split_once('#').unwrap_or((&self.at, ""));
        let path = advice.file.strip_suffix(SUFFIX).unwrap_or(&advice.file);
        let mut steps = path.rsplit(['/', '\\']);
        let is_file =
            file.rsplit('/').all(|own| steps.next().is_some_and(|it| own == it || own == "*"));
        is_file && advice.pointer == pointer && advice.message.contains(&self.says)
    }
}

/// Returns the advice that is not known in the tree at `root`. If `advice` is that for the whole
/// tree, each entry that covers none of it gets advice of its own.
pub(crate) fn remove_from(
    mut advice: Vec<Problem>,
    root: &Path,
    is_whole_tree: bool,
) -> Result<Vec<Problem>, Problem> {
    let path = root.join(OVERRIDES_FILE);
    // The generator reports a file that cannot be read or parsed.
    let bytes = std::fs::read(&path).unwrap_or_default();
    let json: Value = serde_json::from_slice(Sources::without_bom(&bytes)).unwrap_or_default();
    let (mut entries, mut unused) = (Vec::new(), Vec::new());
    for (index, json) in json[KEY].as_array().into_iter().flatten().enumerate() {
        let problem = |message| Problem::new(path.display(), &format!("/{KEY}/{index}"), message);
        let entry = Entry::deserialize(json).map_err(|error| problem(error.to_string()))?;
        if is_whole_tree && !advice.iter().any(|advice| entry.covers(advice)) {
            unused.push(problem("there is no such advice; remove this entry".to_owned()));
        }
        entries.push(entry);
    }
    advice.retain(|advice| !entries.iter().any(|entry| entry.covers(advice)));
    advice.extend(unused);
    Ok(advice)
}
