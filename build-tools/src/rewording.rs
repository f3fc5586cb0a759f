//! The descriptions that an import has left for a person to look at.

use crate::staging::write_all_or_none;
use crate::upstream::{Cause, Review, Upstream, fingerprint};
use std::collections::HashMap;
use std::path::Path;
use ucri2_codegen::internal::{DefinitionSite, SchemaLocation, Tree, UPSTREAM_FILE};
use ucri2_codegen::{Error, Problem};

/// Returns advice on each description that is still the publisher's, or that a change by the
/// publisher may have made untrue.
pub(crate) fn advice(tree: &Tree, upstream: &Upstream) -> Vec<Problem> {
    let official = upstream.all_fingerprints();
    let about = |location: SchemaLocation| {
        let words = fingerprint(tree.json(&location))?;
        match upstream.to_review.get(&place(tree, &location)) {
            Some(review) if review.ours == words => Some(review_advice(tree, &location, review)),
            _ if official.contains(&words) => {
                Some(tree.problem(&location, "this is still the publisher's wording; reword it"))
            }
            _ => None,
        }
    };
    tree.locations().filter_map(about).collect()
}

/// The advice points to the version in which the description changed. If that version shares our
/// description with an earlier one, rewording it there would make it untrue for the earlier one.
fn review_advice(tree: &Tree, location: &SchemaLocation, review: &Review) -> Problem {
    const OR_CONFIRM: &str = "or if it still holds run `cargo xtask lint --reviewed`";
    let (ours, changed_in) = (&tree.files[location.file].id, &review.changed_in);
    let later_message = (tree.files.iter())
        .position(|file| file.id.to_string() == *changed_in && ours.is_older_than(&file.id));
    let what = match (review.cause, later_message) {
        (Cause::Description, Some(file)) => {
            let message = format!(
                "an official description has changed in this version, but ours for it is still \
                 that of {}; give this version its own, {OR_CONFIRM}",
                place(tree, location)
            );
            return tree.problem(&SchemaLocation { file, pointer: String::new() }, message);
        }
        (Cause::Description, None) => "the official description has",
        (Cause::Rules, _) => "the rules have",
    };
    tree.problem(
        location,
        format!("{what} changed in {changed_in}; reword our description, {OR_CONFIRM}"),
    )
}

/// Forgets the reviews that a rewording has settled.
pub(crate) fn forget_settled(tree: &Tree, upstream: &mut Upstream) {
    let words = |location: SchemaLocation| {
        Some((place(tree, &location), fingerprint(tree.json(&location))?))
    };
    let words: HashMap<_, _> = tree.locations().filter_map(words).collect();
    upstream.to_review.retain(|place, review| words.get(place) == Some(&review.ours));
}

fn place(tree: &Tree, location: &SchemaLocation) -> String {
    DefinitionSite { file: tree.files[location.file].id.clone(), pointer: location.pointer.clone() }
        .to_string()
}

/// Clears the advice of [`lint`](crate::lint()) about official descriptions and rules that have
/// changed, for when the descriptions in the tree at `schemas` still hold.
///
/// # Errors
/// If the tree's `upstream.json` cannot be read or written.
pub fn mark_reviewed(schemas: &Path) -> Result<(), Error> {
    let mut upstream = Upstream::read(schemas)?;
    if !std::mem::take(&mut upstream.to_review).is_empty() {
        write_all_or_none(schemas, [(UPSTREAM_FILE, Some(upstream.to_text().as_bytes()))])?;
    }
    Ok(())
}
