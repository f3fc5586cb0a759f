//! The descriptions that an import has left for a person to look at.

use crate::staging::write_all_or_none;
use crate::upstream::{Upstream, fingerprint};
use std::path::Path;
use ucri2_codegen::internal::{Place, Spot, Tree, UPSTREAM_FILE};
use ucri2_codegen::{Error, Problem};

/// Each description that is still the publisher's, or whose official one has changed since we wrote it.
pub(crate) fn advice(tree: &Tree, upstream: &Upstream) -> Vec<Problem> {
    let official = upstream.all_fingerprints();
    let about = |spot: Spot| {
        let words = fingerprint(tree.json(&spot))?;
        let place = Place { file: tree.files[spot.file].id.clone(), pointer: spot.pointer.clone() };
        let message = match upstream.to_review.get(&place.to_string()) {
            Some(review) if review.ours == words => format!(
                "the official description has changed in {}; reword ours, or if it still holds run `cargo xtask lint --reviewed`",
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

/// Clears the advice of [`lint`](crate::lint()) about official descriptions that have changed, for
/// when ours in the tree at `schemas` still hold.
///
/// # Errors
/// If the tree's `upstream.json` cannot be read or written.
pub fn mark_reviewed(schemas: &Path) -> Result<(), Error> {
    let mut upstream = Upstream::read(schemas)?;
    if !std::mem::take(&mut upstream.to_review).is_empty() {
        let file = (UPSTREAM_FILE.to_owned(), upstream.to_text().into_bytes());
        write_all_or_none(schemas, &[file].into())?;
    }
    Ok(())
}
