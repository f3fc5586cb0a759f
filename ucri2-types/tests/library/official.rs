//! The conformance cases and broker captures in `../shared`.

use crate::json::{assert_accounted_for, pointers, same_meaning};
use crate::{read, to_value};
use serde_json::Value;
use std::path::{Path, PathBuf};
use ucri2_types::transport::v2_0::*;
use ucri2_types::{AnyMessage, Body, Level, MessageType, Upgrade};

fn shared(path: &str) -> PathBuf {
    let found = Path::new("../../shared").join(path);
    assert!(found.exists(), "../shared/{path} is missing");
    found
}

/// Each case's type, its message, and the line itself.
fn cases(version: &str) -> Vec<(MessageType, String, Value)> {
    let text = std::fs::read_to_string(shared(&format!("conformance/messages-{version}.jsonl")));
    let case = |line: &str| {
        let case: Value = serde_json::from_str(line).unwrap();
        let is_it = |of: &&MessageType| {
            case["appId"] == of.app_id
                && case["schemaId"] == of.schema_id
                && of.app_version == version
        };
        (
            *AnyMessage::TYPES.iter().find(is_it).unwrap(),
            case["data"].as_str().unwrap().to_owned(),
            case,
        )
    };
    text.unwrap().lines().map(case).collect()
}

#[test]
#[ignore = "needs the cases in ../shared"]
fn every_conformance_case_gets_its_verdict_and_keeps_its_meaning() {
    for (of, data, case) in [cases("0.1"), cases("1.0")].concat() {
        let [strict, default, lenient] =
            [Level::Strict, Level::Default, Level::Lenient].map(|level| read(of, &data, level));
        assert_eq!(
            [strict.is_ok(), default.is_ok()],
            [case["verdict"] == "valid", case["verdict"] != "invalid"],
            "{case}"
        );
        assert!(lenient.is_ok() || (default.is_err() && case["repairable"] != true), "{case}");
        if let Ok(reading) = lenient {
            assert_eq!(reading.repairs.is_empty(), default.is_ok(), "{case}");
            assert!(
                case["verdict"] != "tolerated"
                    || reading.warnings.iter().any(|warning| warning.pointer() == case["at"]),
                "{case}"
            );
            assert_eq!(
                read(of, &reading.message.to_json().unwrap(), Level::Strict).unwrap().message,
                reading.message
            );
            assert_accounted_for(
                &serde_json::from_str(&data).unwrap(),
                &to_value(&reading.message),
                &reading.repairs,
            );
        }
    }
}

#[test]
#[ignore = "needs the cases in ../shared"]
fn every_accepted_case_of_0_1_upgrades_with_each_value_kept_or_reported() {
    for (of, data, case) in cases("0.1").into_iter().filter(|(.., case)| case["verdict"] == "valid")
    {
        let old = read(of, &data, Level::Strict).unwrap().message;
        let upgraded = old.upgrade_leniently().unwrap();
        assert_eq!(upgraded.message.message_type().app_version, "1.0");
        assert_eq!(old.upgrade().is_ok(), upgraded.repairs.is_empty());
        let (old, new) = (to_value(&old), to_value(&upgraded.message));
        let kept: Vec<_> =
            pointers(&new).iter().map(|pointer| new.pointer(pointer).unwrap()).collect();
        for pointer in pointers(&old) {
            let value = old.pointer(&pointer).unwrap();
            let as_digits = |new: &Value| {
                new.as_str()
                    .and_then(|digits| digits.parse().ok())
                    .is_some_and(|code: u64| *value == code)
            };
            let is_reported = upgraded
                .repairs
                .iter()
                .any(|repair| format!("{pointer}/").starts_with(&format!("{}/", repair.pointer())));
            let is_kept = kept.iter().any(|new| same_meaning(value, new) || as_digits(new));
            assert!(
                value.is_object() || value.is_array() || is_kept || is_reported,
                "{pointer} in {case}"
            );
        }
    }
}

#[test]
#[ignore = "needs the cases in ../shared"]
fn what_real_senders_send_is_respelled_or_left_out_as_reported() {
    let path = shared("reported/lenient.jsonl");
    for line in std::fs::read_to_string(path).unwrap().lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let [app, version, id, data] =
            ["appId", "appVersion", "schemaId", "data"].map(|name| case[name].as_str().unwrap());
        let reading = AnyMessage::read(app, version, id, data, Level::Lenient).ok();
        let is_lost =
            reading.iter().flat_map(|reading| &reading.repairs).any(|repair| repair.is_lost());
        let mut written = reading.as_ref().map_or(Value::Null, |it| to_value(&it.message));
        // These cases expect a list in place of one value to go whole. We keep its first value,
        // which `prose.rs` tests, so only the rest of the message is compared.
        for repair in reading.iter().flat_map(|reading| &reading.repairs) {
            if repair.is_lost() && !repair.is_left_out() {
                let (parent, name) = repair.pointer().rsplit_once('/').unwrap();
                written.pointer_mut(parent).unwrap().as_object_mut().unwrap().remove(name).unwrap();
            }
        }
        assert!(same_meaning(&written, &case["expect"]) && case["lost"] == is_lost, "{case}");
    }
}

fn round_trip<B: Body>(text: &str) -> Value {
    let written =
        serde_json::from_str(&B::read(text, Level::Strict).unwrap().message.to_json().unwrap())
            .unwrap();
    assert!(same_meaning(&written, &serde_json::from_str(text).unwrap()), "{text}");
    written
}

#[test]
#[ignore = "needs the cases in ../shared"]
fn every_capture_makes_the_round_trip_and_only_the_502_report_needs_leniency() {
    let folder = shared("ucri2/captures");
    let (mut files, mut messages, mut refused) = (0, 0, Vec::new());
    for entry in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (name, text) = (
            entry.file_name().into_string().unwrap(),
            std::fs::read_to_string(entry.path()).unwrap(),
        );
        let body = match name.split('.').next().unwrap() {
            "commParticipant" => round_trip::<CommParticipant>(&text),
            "error" => round_trip::<ErrorBody>(&text),
            "info" => round_trip::<Info>(&text),
            "messageRef" => round_trip::<MessageRef>(&text),
            "receiverRequest" => round_trip::<ReceiverRequest>(&text),
            "receiverResponse" => round_trip::<ReceiverResponse>(&text),
            "registry" => round_trip::<Registry>(&text),
            "senderRequest" => round_trip::<SenderRequest>(&text),
            "senderRequestP2P" => round_trip::<SenderRequestP2P>(&text),
            "senderResponse" => round_trip::<SenderResponse>(&text),
            other => panic!("no type for {other}"),
        };
        files += 1;
        for pointer in pointers(&body).into_iter().filter(|pointer| pointer.ends_with("/payload")) {
            let payload: Payload =
                serde_json::from_value(body.pointer(&pointer).unwrap().clone()).unwrap();
            assert_eq!(
                serde_json::from_str::<Value>(&text).unwrap().pointer(&pointer).unwrap()["data"],
                payload.data
            );
            messages += 1;
            refused.extend(payload.message().err().map(|_| name.clone()));
            payload.read_message(Level::Lenient).unwrap();
        }
    }
    assert_eq!((files, messages), (41, 19));
    assert_eq!(refused, ["receiverResponse.delivery-status-502.json"]);
}
