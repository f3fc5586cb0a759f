//! Knows an envelope again that a log has at several points of its journey.

use crate::check::{Header, Journey};
use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use ucri2_types::Uuid;

#[derive(Default)]
pub struct Sightings {
    hasher: RandomState,
    /// By the hash of addresses and message: the latest envelope's id, and where it was seen.
    latest: HashMap<u64, (Option<Uuid>, Vec<Journey>)>,
}

impl Sightings {
    /// Notes an envelope, and says whether it was seen before, but only at other points.
    pub fn is_copy(&mut self, header: &Header, message: &str) -> bool {
        let hash = self.hasher.hash_one((&header.source, &header.destination, message));
        let (message_id, points) = self.latest.entry(hash).or_default();
        // A broker gives an id to an envelope that was sent without one.
        let has_other_id = message_id.zip(header.message_id).is_some_and(|(old, new)| old != new);
        if has_other_id {
            points.clear();
        }
        *message_id = header.message_id.or(*message_id);
        if points.contains(&header.journey) {
            return false;
        }
        points.push(header.journey);
        points.len() > 1
    }
}
