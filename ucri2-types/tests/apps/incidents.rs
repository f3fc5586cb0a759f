use crate::*;
use ucri2_types::exchange::Tracker;
use ucri2_types::{Message, Order, Outcome, Timestamp, incident_transfer, patient_transport};

fn noon() -> Timestamp {
    NOON.parse().unwrap()
}

#[test]
fn every_incident_is_answered_in_its_own_app_and_version() {
    let mut orders = Vec::new();
    for &of in AnyMessage::TYPES.iter().filter(|of| matches!(of.app_version, "0.1" | "1.0")) {
        let message = example(of);
        let Some(incident) = message.as_incident() else {
            assert!(of.schema_id != "incident" || of.order().is_none(), "{of}");
            continue;
        };
        orders.extend(of.order());
        assert_eq!(incident.id().to_string(), to_value(&message)["sharedIncidentId"]);
        assert_eq!(
            incident.sent_at().unwrap().to_string(),
            to_value(&message)["sentByDispatcherAt"]
        );
        let mut replies = vec![incident.accept(noon()).unwrap()];
        match incident.complete(noon(), Outcome::Completed) {
            Ok(completion) => replies.push(completion),
            Err(error) => assert!(incident.is_transport() && error.code() == 463, "{of}"),
        }
        let mut tracker = Tracker::new();
        for sent in [&message].into_iter().chain(&replies) {
            let sent_type = sent.message_type();
            assert_eq!((sent_type.app_id, sent_type.app_version), (of.app_id, of.app_version));
            tracker.record(sent).unwrap();
        }
        assert_eq!(to_value(&incident.reject(noon(), "Nein").unwrap())["status"], "rejected");
    }
    assert!(orders.contains(&Order::Handover) && orders.contains(&Order::Transport));
}

#[test]
fn the_view_gives_the_replies_of_the_typed_methods() {
    let typed = incident_transfer::v0_1::Incident::example();
    let message = AnyMessage::from(typed.clone());
    let view = message.as_incident().unwrap();
    assert_eq!(view.accept(noon()).unwrap(), typed.accept(noon()).into());
    assert_eq!(view.reject(noon(), "\"Nein\"").unwrap(), typed.reject(noon(), "\"Nein\"").into());
    let aborted = typed.complete(noon(), incident_transfer::v0_1::CompletionStatus::Aborted);
    assert_eq!(view.complete(noon(), Outcome::Aborted).unwrap(), aborted.into());
}

#[test]
fn a_place_shows_all_that_it_has_but_not_in_debug() {
    let location = json!({
        "coordinate": {"lat": 51.3, "lon": 12.0},
        "address": {"street": "Deichstraße", "houseNumber": "7c", "city": "Erlenbrück"},
        "floor": "EG",
    });
    let message =
        message("incident_transfer/1.0/incident", &incident(json!({"missionLocation": location})));
    let place = message.as_incident().unwrap().place().unwrap();
    assert_eq!((place.coordinate(), place.street()), (Some((51.3, 12.0)), Some("Deichstraße")));
    assert_eq!((place.house_number(), place.postal_code()), (Some("7c"), None));
    assert_eq!(
        place.to_string(),
        "Deichstraße 7c, Erlenbrück, coordinate.lat: 51.3, coordinate.lon: 12, floor: EG"
    );
    assert_eq!(format!("{place:?}"), "<hidden>");
}

#[test]
fn a_transports_place_is_the_pickup_and_a_home_address_is_none() {
    let transport = patient_transport::v1_0::Incident::example();
    let pickup = serde_json::to_string(&transport.pickup_location).unwrap();
    assert_eq!(
        AnyMessage::from(transport).as_incident().unwrap().place().unwrap().to_json(),
        pickup
    );
    let transfer = AnyMessage::example("patient_transfer", "1.0", "incident").unwrap();
    assert!(transfer.as_incident().unwrap().place().is_none());
}

#[test]
fn an_unreadable_incident_is_rejected_if_its_id_is_beyond_doubt() {
    let rejection = |schema_id, text: &str| {
        AnyMessage::rejection_of("incident_transfer", "0.1", schema_id, text, noon(), "Unlesbar")
    };
    let expected = json!({"sharedIncidentId": ID, "acknowledgedByDispatcherAt": NOON, "status": "rejected", "cause": "Unlesbar"});
    for text in [
        format!(r#"{{"missionLocation": 7, "sharedIncidentId": "{ID}"}}"#),
        format!(r#"{{"SharedIncidentId": "{ID}", "issue": "abgeschni"#),
    ] {
        assert_eq!(to_value(&rejection("incident", &text).unwrap()), expected);
        assert_eq!(rejection("completion", &text), None);
    }
    for text in [
        format!(r#"{{"protocolRemarks": [{{"sharedIncidentId": "{ID}"}}]}}"#),
        format!(r#"{{"sharedIncidentId": "{ID}", "sharedIncidentId": "{OTHER_ID}"}}"#),
        r#"{"sharedIncidentId": 7}"#.to_owned(),
        String::new(),
    ] {
        assert_eq!(rejection("incident", &text), None, "{text}");
    }
}

#[test]
fn the_answer_to_every_incident_has_the_same_view() {
    let mut answered = 0;
    for &of in AnyMessage::TYPES {
        let message = example(of);
        let Some(incident) = message.as_incident() else { continue };
        assert!(message.as_acknowledgement().is_none(), "{of}");
        let (accepted, rejected) = (incident.accept(noon()), incident.reject(noon(), "Nein"));
        let (accepted, rejected) = (accepted.unwrap(), rejected.unwrap());
        let (yes, no) = (accepted.as_acknowledgement(), rejected.as_acknowledgement());
        let (yes, no) = (yes.unwrap(), no.unwrap());
        assert_eq!((yes.id(), yes.acknowledged_at()), (incident.id(), Some(noon())), "{of}");
        assert_eq!((yes.is_accepted(), yes.is_rejected(), yes.cause()), (true, false, None));
        assert_eq!((no.is_accepted(), no.is_rejected()), (false, true), "{of}");
        assert_eq!(no.cause(), (!incident.is_transport()).then_some("Nein"), "{of}");
        answered += 1;
    }
    assert!(answered >= 10);
    let about_a_vehicle = AnyMessage::example("resource_request", "1.0", "acknowledgement");
    assert!(about_a_vehicle.unwrap().as_acknowledgement().is_none());
}
