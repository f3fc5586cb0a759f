//! Points to long Rust names while they are new, since a later renaming would break programs.

use serde_json::Value;
use ucri2_codegen::Problem;
use ucri2_codegen::internal::{Analysis, DefinitionSite};

/// Returns advice on each long name whose schema is new. `before` reads the files as they were
/// earlier, and is only called if there is a long name.
pub(crate) fn advice(
    analysis: &Analysis,
    before: impl FnOnce() -> Vec<(String, Vec<u8>)>,
) -> Vec<Problem> {
    let mut names = analysis.long_names();
    let files = if names.is_empty() { Vec::new() } else { before() };
    let was_there = |DefinitionSite { file, pointer }: &DefinitionSite| {
        let (_, bytes) = files.iter().find(|(path, _)| *path == file.path())?;
        serde_json::from_slice::<Value>(bytes).ok()?.pointer(pointer).map(drop)
    };
    names.retain(|(location, _)| was_there(&analysis.tree.published(location)).is_none());
    names.into_iter().map(|(location, message)| analysis.tree.problem(&location, message)).collect()
}
