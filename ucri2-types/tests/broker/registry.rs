//! What a partner takes.

use crate::{oid, participant};
use std::borrow::Cow;
use ucri2_types::incident_transfer::{v0_1, v1_0};
use ucri2_types::transport::v2_0::*;
use ucri2_types::transport_layer_messages::v1_0::MessageDeliveryStatus;
use ucri2_types::{AnyMessage, AsMessage, Level, Message, Timestamp, Uuid};

fn incident() -> v1_0::Incident {
    let place = v1_0::Location::from_address(v1_0::Address::new("Deichstraße"));
    v1_0::Incident::new(Uuid::from_u128(1), Timestamp::now(), place)
}

fn wrap(message: &impl AsMessage) -> Payload {
    Payload::wrap(message).unwrap()
}

#[test]
fn a_registry_gives_the_code_that_a_broker_would() {
    let mut partner = participant("1.2", &["1.0"]);
    partner.supported_apps[0].unsupported_messages.push("completion".to_owned());
    assert!(partner.takes(v1_0::Incident::TYPE) && !partner.takes(v1_0::Completion::TYPE));
    let registry = Registry::new(vec![partner]);
    let code = |to, payload| registry.check(&oid(to), &payload).err().map(|no| no.code().get());
    assert_eq!(code("1.2", wrap(&incident())), None);
    assert_eq!(code("1.2", wrap(&v0_1::Incident::example())), Some(466));
    assert_eq!(code("1.2", wrap(&MessageDeliveryStatus::example())), Some(467));
    assert_eq!(code("1.2", wrap(&v1_0::Completion::example())), Some(468));
    assert_eq!(code("1.3", wrap(&incident())), Some(470));
}

#[test]
fn a_participant_signs_unless_it_says_otherwise() {
    let mut partner = participant("1.2", &[]);
    for (unsigned, signs) in [(None, true), (Some(false), true), (Some(true), false)] {
        partner.transmits_unsigned_messages = unsigned;
        assert_eq!(partner.signs(), signs);
    }
}

#[test]
fn a_payload_keeps_its_version_if_that_is_taken_and_is_otherwise_converted() {
    let new = AnyMessage::from(incident());
    let [old, new] = [wrap(&new.convert("0.1").unwrap()), wrap(&new)];
    let both = participant("1.2", &["0.1", "1.0", "77.0"]);
    for payload in [&old, &new] {
        assert!(matches!(both.fit(payload), Ok(Cow::Borrowed(_))));
    }
    assert_eq!(*participant("1.2", &["1.0", "77.0"]).fit(&old).unwrap(), new);
    assert_eq!(*participant("1.2", &["0.1"]).fit(&new).unwrap(), old);
}

#[test]
fn a_version_that_both_list_comes_first_and_a_loss_comes_last() {
    let plain = wrap(&incident());
    let mut detailed = incident();
    let address = detailed.mission_location.address.take().unwrap();
    detailed.mission_location.address = Some(address.with_additional_information("Hinterhof"));
    let detailed = wrap(&detailed);
    let (old, both): (&[&str], &[&str]) = (&["0.1"], &["0.1", "1.0"]);
    for (sender, receiver, payload, level, expected) in [
        (Some(old), both, &plain, Level::Default, Some(("0.1", 0))),
        (Some(both), both, &plain, Level::Default, Some(("1.0", 0))),
        (None, both, &plain, Level::Default, Some(("1.0", 0))),
        (Some(&["1.0"]), old, &plain, Level::Default, Some(("0.1", 0))),
        (Some(old), both, &detailed, Level::Lenient, Some(("1.0", 0))),
        (Some(both), old, &detailed, Level::Default, None),
        (Some(both), old, &detailed, Level::Lenient, Some(("0.1", 1))),
    ] {
        let mut entries = vec![participant("1.2", receiver)];
        entries.extend(sender.map(|versions| participant("1.1", versions)));
        let fitted = Registry::new(entries).fit(&oid("1.1"), &oid("1.2"), payload, level).ok();
        let found = fitted.as_ref().map(|it| (it.message.app_version.as_str(), it.repairs.len()));
        assert_eq!(found, expected, "from {sender:?} to {receiver:?} at {level:?}");
    }
}

#[test]
fn a_payload_is_never_converted_at_a_loss() {
    let mut json =
        serde_json::to_value(v0_1::Incident::converted_from(&incident()).unwrap()).unwrap();
    json["protocolRemarks"] = serde_json::json!([{
        "sharedIncidentId": Uuid::from_u128(2).to_string(),
        "timestamp": "2026-03-14T12:00:00Z",
        "message": "Of another incident",
    }]);
    let old = wrap(&v0_1::Incident::from_json(&json.to_string()).unwrap());
    assert_eq!(*participant("1.2", &["0.1", "1.0"]).fit(&old).unwrap(), old);
    let refusal = participant("1.2", &["1.0"]).fit(&old).unwrap_err();
    assert_eq!(refusal.code(), ErrorCode::UnsupportedApp);
    assert!(refusal.to_string().contains("/protocolRemarks/0"), "{refusal}");
}
