//! Fingerprints of the text messages about one incident, used to detect duplicates.
//!
//! They belong to the incident and not to one of its exchanges, which may be forgotten first.

use super::fingerprint::{Fingerprints, hash};
use super::route::Route;
use std::collections::BTreeSet;

/// Stands in for the hash of the route if a text was recorded without addresses.
pub(super) const ANY_ROUTE: u64 = 0;

/// The fingerprint of each text, paired with the hash of its route. The route counts because the
/// same text is no repeat when it goes to a second partner.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Texts(pub BTreeSet<(u64, u64)>);

impl Texts {
    /// Remembers a text, and says whether it is new.
    #[inline]
    pub fn insert(&mut self, text: &Fingerprints, route: Option<Route<'_>>) -> bool {
        let route_hash = route.map_or(ANY_ROUTE, |route| {
            hash(&[route.source.as_str(), " ", route.destination.as_str()])
        });
        let is_known = text.to_look_for().any(|text| match route_hash {
            ANY_ROUTE => self.0.range((text, u64::MIN)..=(text, u64::MAX)).next().is_some(),
            route_hash => {
                self.0.contains(&(text, route_hash)) || self.0.contains(&(text, ANY_ROUTE))
            }
        });
        if !is_known {
            self.0.extend(text.to_keep().map(|text| (text, route_hash)));
        }
        !is_known
    }
}
