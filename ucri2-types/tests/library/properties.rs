//! Seeded property tests over every message type.

use crate::json::{assert_accounted_for, mutated, validator};
use crate::{example, read, to_value};
use fastrand::Rng;
use jsonschema::{Retrieve, Uri};
use serde_json::Value;
use std::error::Error;
use ucri2_types::{AnyMessage, ErrorKind, Level, MessageType};

/// Finds a file of `schemas/` by the last three parts of its `$id`.
struct SourceTree;

fn source(id: &str) -> Value {
    let parts: Vec<_> = id.split('/').collect();
    serde_json::from_slice(
        &std::fs::read(format!("../schemas/{}", parts[parts.len() - 3..].join("/"))).unwrap(),
    )
    .unwrap()
}

impl Retrieve for SourceTree {
    fn retrieve(&self, uri: &Uri<String>) -> Result<Value, Box<dyn Error + Send + Sync>> {
        Ok(source(uri.as_str()))
    }
}

fn mutations(of: MessageType, seed: u64) -> impl Iterator<Item = Value> {
    let (valid, mut rng) = (to_value(&example(of)), Rng::with_seed(seed));
    (0..30 + valid.to_string().len() / 2).map(move |_| mutated(&valid, &mut rng))
}

/// The strict verdict, less the one rule of that level which no schema states.
fn meets_its_schema(of: MessageType, text: &str) -> bool {
    let error = read(of, text, Level::Strict).err();
    error.iter().flat_map(|error| error.faults()).all(|fault| fault.rule() == "edition")
}

#[test]
fn every_example_makes_the_round_trip() {
    assert!(AnyMessage::TYPES.len() >= 48);
    for &of in AnyMessage::TYPES {
        let message = example(of);
        let reading = read(of, &message.to_json().unwrap(), Level::Strict).unwrap();
        assert_eq!(reading.message, message, "{of}");
        assert_eq!(serde_json::to_string(&message).unwrap(), message.to_json().unwrap());
    }
}

#[test]
fn the_strict_verdict_is_that_of_the_jsonschema_crate() {
    let mut counts = [0, 0];
    for &of in AnyMessage::TYPES {
        let options =
            jsonschema::options().should_validate_formats(true).with_retriever(SourceTree);
        let of_source = options.build(&source(&format!("{of}.schema.json"))).unwrap();
        let of_bundle = validator(
            &serde_json::from_str(
                &AnyMessage::schema(of.app_id, of.app_version, of.schema_id).unwrap(),
            )
            .unwrap(),
        );
        for message in mutations(of, 1) {
            let is_valid = meets_its_schema(of, &message.to_string());
            assert_eq!(
                [of_source.is_valid(&message), of_bundle.is_valid(&message)],
                [is_valid; 2],
                "{of}: {message}"
            );
            counts[usize::from(is_valid)] += 1;
        }
    }
    assert!(counts.iter().all(|count| *count > 1000), "{counts:?}");
}

#[test]
fn lenient_reading_never_invents_or_alters_a_value() {
    let mut repairs = 0;
    for &of in AnyMessage::TYPES {
        for message in mutations(of, 2) {
            let Ok(reading) = read(of, &message.to_string(), Level::Lenient) else { continue };
            assert_accounted_for(&message, &to_value(&reading.message), &reading.repairs);
            let written = reading.message.to_json().unwrap();
            assert!(meets_its_schema(of, &written), "{written}");
            assert_eq!(read(of, &written, Level::Default).unwrap().message, reading.message);
            repairs += reading.repairs.len();
        }
    }
    assert!(repairs > 1000, "{repairs}");
}

#[test]
fn damaged_text_is_json_just_when_serde_json_says_so() {
    let mut rng = Rng::with_seed(3);
    for &of in AnyMessage::TYPES {
        let valid: Vec<char> = example(of).to_json().unwrap().chars().collect();
        for _ in 0..150 {
            let mut text = valid.clone();
            let at = rng.usize(..text.len());
            let end = (at + rng.usize(..3)).min(text.len());
            text.splice(at..end, rng.choice("{}[]\",:\\u0-.e \n\0ä".chars().collect::<Vec<_>>()));
            let text: String = text.into_iter().collect();
            let is_json = serde_json::from_str::<serde::de::IgnoredAny>(&text).is_ok();
            assert_eq!(
                read(of, &text, Level::Lenient)
                    .err()
                    .is_none_or(|error| error.kind() != ErrorKind::NotJson),
                is_json,
                "{text}"
            );
        }
    }
}
