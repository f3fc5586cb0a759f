//! Carries examples over from one version of a message to the next.

use crate::layout::version_numbers;
use crate::model::Model;
use serde_json::Value;
use std::collections::HashMap;

/// Gives each message without examples those of its previous version that are still valid.
pub(super) fn carry_over(model: &mut Model) {
    let mut files: Vec<_> = model.documents.keys().cloned().collect();
    files.sort_by_cached_key(|file| version_numbers(&file.version));
    let mut previous = HashMap::<_, Vec<Value>>::new();
    for file in &files {
        let document = &model.documents[file];
        let examples = previous.entry((&file.app, &file.name)).or_default();
        examples.retain(|example| model.accepts(document.root, example));
        if !document.examples.is_empty() {
            examples.clone_from(&document.examples);
        }
        model.documents.entry(file.clone()).and_modify(|it| it.examples.clone_from(examples));
    }
}
