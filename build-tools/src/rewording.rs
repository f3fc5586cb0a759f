//! The descriptions that an import has left for a person to look at.

use crate::staging::write_all_or_none;
use crate::upstream::{Cause, Upstream, fingerprint};
use std::collections::HashMap;
use std::path::Path;
use ucri2_codegen::internal::{Place, Spot, Tree, UPSTREAM_FILE};
use ucri2_codegen::{Error, Problem};

/// Each description that is still the publisher's, or that a change of theirs may have made untrue.
pub(crate) fn advice(tree: &Tree, upstream: &Upstream) -> Vec<Problem> {
    let official = upstream.all_fingerprints();
    let about = |spot: Spot| {
        let words = fingerprint(tree.json(&spot))?;
        let message = match upstream.to_review.get(&place(tree, &spot)) {
            Some(review) if review.ours == words => format!(
                "{} changed in {}; reword our description, or if it still holds run `cargo xtask lint --reviewed`",
                match review.cause {
                    Cause::Description => "the official description has",
                    Cause::Rules => "the rules have",
                },
                review.changed_in
            ),
            _ if official.contains(&words) => {
                "this is still the publisher's wording; reword it".to_owned()
            }
            _ => return None,
        };
        Some(tree.problem(&spot, message))
    };
    tree.spots().filter_map(about).collect()
}

/// Forgets the reviews that a rewording has settled.
pub(crate) fn forget_settled(tree: &Tree, upstream: &mut Upstream) {
    let words = |spot: Spot| Some((place(tree, &spot), fingerprint(tree.json(&spot))?));
    let words: HashMap<_, _> = tree.spots().filter_map(words).collect();
    upstream.to_review.retain(|place, review| words.get(place) == Some(&review.ours));
}

fn place(tree: &Tree, spot: &Spot) -> String {
    Place { file: tree.files[spot.file].id.clone(), pointer: spot.pointer.clone() }.to_string()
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
