//! A tracker as serde sees it: an object with `version`, `exchanges` and `texts`.
//!
//! Users store this, so every form that was ever written must keep opening. The first had no
//! version, and is a bare list of exchanges.

use super::register::Register;
use super::stored_parts::{StoredExchange, StoredTexts};
use super::texts::ANY_ROUTE;
use super::tracker::Tracker;
use serde_core::de::value::SeqAccessDeserializer;
use serde_core::de::{Error, MapAccess, SeqAccess, Visitor};
use serde_core::ser::SerializeMap;
use serde_core::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;

const VERSION: u32 = 2;
const MEMBERS: &[&str] = &["version", "exchanges", "texts"];

impl Serialize for Tracker {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(MEMBERS.len()))?;
        map.serialize_entry("version", &VERSION)?;
        map.serialize_entry("exchanges", &Listed(|| self.exchanges().map(StoredExchange::of)))?;
        map.serialize_entry("texts", &Listed(|| self.register.texts.iter().map(StoredTexts::of)))?;
        map.end()
    }
}

/// A list whose items are made one at a time, as they are written.
struct Listed<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Listed<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

impl<'de> Deserialize<'de> for Tracker {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AnyForm).map(|register| Self { register })
    }
}

struct AnyForm;

impl<'de> Visitor<'de> for AnyForm {
    type Value = Register;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a stored tracker")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Register, A::Error> {
        let mut register = open_exchanges(Vec::deserialize(SeqAccessDeserializer::new(list))?)?;
        // This form keeps a text's fingerprint among those of an exchange, and does not say which.
        let seen: Vec<_> = register
            .all()
            .filter_map(|exchange| Some((exchange.incident_id?, exchange.seen.clone())))
            .collect();
        for (incident_id, fingerprints) in seen {
            let texts = register.texts.entry(incident_id).or_default();
            texts.0.extend(fingerprints.into_iter().map(|text| (text, ANY_ROUTE)));
        }
        Ok(register)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Register, A::Error> {
        let (mut version, mut register, mut texts) = (None, None, None);
        while let Some(name) = map.next_key::<String>()? {
            match name.as_str() {
                "version" if version.is_none() => version = Some(check_version(map.next_value()?)?),
                "exchanges" if register.is_none() => {
                    register = Some(open_exchanges(map.next_value()?)?)
                }
                "texts" if texts.is_none() => texts = Some(map.next_value::<Vec<StoredTexts>>()?),
                _ => {
                    return Err(Error::custom(format!(
                        "expected {}, once each",
                        MEMBERS.join(", ")
                    )));
                }
            }
        }
        version.ok_or_else(|| Error::missing_field("version"))?;
        let mut register = register.ok_or_else(|| Error::missing_field("exchanges"))?;
        let texts = texts.ok_or_else(|| Error::missing_field("texts"))?;
        for (index, stored) in texts.into_iter().enumerate() {
            let refuse = |expected| Error::custom(format!("texts {index}: expected {expected}"));
            let (incident_id, texts) = stored.open().map_err(refuse)?;
            if register.about(incident_id, None).next().is_none() {
                return Err(refuse("an incident that has an exchange"));
            }
            register.texts.entry(incident_id).or_default().0.extend(texts.0);
        }
        Ok(register)
    }
}

fn check_version<E: Error>(version: u32) -> Result<(), E> {
    match version {
        VERSION => Ok(()),
        _ => Err(E::custom(format!(
            "expected a tracker of version {VERSION}, found version {version}; \
             open it with the release of ucri2-types that stored it"
        ))),
    }
}

fn open_exchanges<E: Error>(exchanges: Vec<StoredExchange>) -> Result<Register, E> {
    let mut register = Register::default();
    for (index, stored) in exchanges.into_iter().enumerate() {
        let refuse = |expected| E::custom(format!("exchange {index}: expected {expected}"));
        if !register.insert(stored.open().map_err(refuse)?) {
            return Err(refuse("an id that no other exchange has"));
        }
    }
    Ok(register)
}
