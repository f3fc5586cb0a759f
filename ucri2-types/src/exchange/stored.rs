//! A tracker as serde sees it: a list of exchanges.
//!
//! Users store this, so a later version may add optional members, and change nothing else.

use super::moves::Course;
use super::{Exchange, ExchangeKey, Stage, Tracker};
use crate::Uuid;
use serde_core::de::Error;
use serde_core::{Deserialize, Deserializer, Serialize, Serializer};

struct Stored {
    app_id: String,
    id: String,
    stage: Stage,
    incident_id: Option<Uuid>,
    awaited: Vec<String>,
    deployed: Vec<String>,
    /// In hexadecimal, since not every store keeps 64 bits of a number.
    seen: Vec<String>,
}

crate::wire::object!(@wire Stored {
    app_id: required("appId"),
    id: required("id"),
    stage: required("stage"),
    incident_id: optional("incidentId"),
    awaited: optional("awaited"),
    deployed: optional("deployed"),
    seen: required("seen"),
});
crate::wire::serde!(Stored);

impl Serialize for Tracker {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.exchanges().map(|exchange| Stored {
            app_id: exchange.key.app_id().to_owned(),
            id: exchange.key.id().to_owned(),
            stage: exchange.stage,
            incident_id: exchange.incident_id,
            awaited: exchange.awaited.iter().cloned().collect(),
            deployed: exchange.deployed.iter().cloned().collect(),
            seen: exchange.seen.iter().map(|fingerprint| format!("{fingerprint:016x}")).collect(),
        }))
    }
}

impl<'de> Deserialize<'de> for Tracker {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut tracker = Self::new();
        for (index, stored) in Vec::<Stored>::deserialize(deserializer)?.into_iter().enumerate() {
            let refuse =
                |expected| D::Error::custom(format!("exchange {index}: expected {expected}"));
            let seen = stored.seen.iter().map(|digits| u64::from_str_radix(digits, 16));
            let exchange = Exchange {
                course: Course::of(&stored.app_id)
                    .ok_or_else(|| refuse("an app that has exchanges"))?,
                key: ExchangeKey::new(&stored.app_id, stored.id),
                stage: stored.stage,
                incident_id: stored.incident_id,
                awaited: stored.awaited.into_iter().collect(),
                deployed: stored.deployed.into_iter().collect(),
                seen: seen
                    .collect::<Result<_, _>>()
                    .map_err(|_| refuse("hexadecimal fingerprints"))?,
            };
            if !tracker.insert(exchange) {
                return Err(refuse("an id that no other exchange has"));
            }
        }
        Ok(tracker)
    }
}
