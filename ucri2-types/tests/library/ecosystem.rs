//! The types among other crates.

use crate::incident_with;
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::fmt::Debug;
use std::hash::Hash;
use ucri2_types::incident_transfer::v1_0::{AcknowledgementStatus, Incident, Latitude};
use ucri2_types::{AnyMessage, Error, Message, RawJson, Reading, Timestamp};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind")]
enum Event {
    Nested {
        incident: Incident,
        at: Timestamp,
        status: Option<AcknowledgementStatus>,
    },
    Flat {
        desk: u8,
        #[serde(flatten)]
        incident: Incident,
    },
}

#[test]
fn they_work_inside_a_users_types_through_a_value_and_from_a_reader() {
    let nested = Event::Nested {
        incident: Incident::example(),
        at: Timestamp::now(),
        status: Some(AcknowledgementStatus::Accepted),
    };
    for event in [nested, Event::Flat { desk: 3, incident: Incident::example() }] {
        assert_eq!(
            serde_json::from_value::<Event>(serde_json::to_value(&event).unwrap()).unwrap(),
            event
        );
        assert_eq!(
            serde_json::from_reader::<_, Event>(&serde_json::to_vec_pretty(&event).unwrap()[..])
                .unwrap(),
            event
        );
    }
    assert_eq!(
        serde_json::from_reader::<_, Incident>(Incident::example().to_json().unwrap().as_bytes())
            .unwrap(),
        Incident::example()
    );
}

#[test]
fn deserialize_gives_the_default_levels_verdict_on_every_path() {
    for (members, is_accepted) in [
        (r#""startTimestamp": "2026-03-14 12:00:00""#, true),
        (r#""issue": null"#, false),
        (r#""issue": "a", "issue": "a""#, false),
        (r#""informers": [["Wendland"]]"#, false),
    ] {
        let text = incident_with(members);
        let buffered =
            format!(r#"{{"kind": "Nested", "at": "2026-03-14T12:00:00Z", "incident": {text}}}"#);
        assert_eq!(
            [
                serde_json::from_str::<Incident>(&text).is_ok(),
                serde_json::from_str::<Event>(&buffered).is_ok()
            ],
            [is_accepted; 2],
            "{members}"
        );
    }
    assert!(serde_json::from_value::<AcknowledgementStatus>(json!({"accepted": null})).is_err());
}

#[test]
fn they_have_the_usual_traits_and_conversions() {
    fn is_a_value<T: Clone + Debug + Eq + Hash + Send + Sync + 'static>() {}
    let _ = [
        is_a_value::<AnyMessage>,
        is_a_value::<Error>,
        is_a_value::<Latitude>,
        is_a_value::<RawJson>,
    ];
    let _: fn(Reading<Incident>) -> Box<dyn Send + Sync> = |reading| Box::new(reading);

    assert_eq!("rejected".parse(), Ok(AcknowledgementStatus::Rejected));
    assert_eq!(
        AcknowledgementStatus::ALL.iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["accepted", "rejected"]
    );
    assert_eq!(Incident::try_from(AnyMessage::from(Incident::example())), Ok(Incident::example()));
    assert_eq!(r#"{"a": 1.0, "b": []}"#.parse::<RawJson>(), r#"{"b": [], "a": 1}"#.parse());
    assert_eq!(
        std::collections::HashSet::from([0.0, -0.0].map(|zero| Latitude::new(zero).unwrap())).len(),
        1
    );
}

#[cfg(feature = "schemars")]
#[test]
fn schemars_gets_the_true_schema() {
    use schemars::generate::SchemaSettings;

    let schema = schemars::schema_for!(Vec<AnyMessage>).to_value();
    let validator = crate::json::validator(&schema);
    assert!(validator.is_valid(&serde_json::to_value([Incident::example()]).unwrap()));
    for broken in [
        json!({"missionLocation": {}}),
        json!({"missionLocation": {"coordinate": {"lat": 91, "lon": 0}}}),
        json!({"x": 1}),
    ] {
        assert!(
            !validator.is_valid(
                &serde_json::from_str(&format!("[{}]", crate::incident(broken))).unwrap()
            )
        );
    }

    let mut generator = SchemaSettings::openapi3().into_generator();
    generator.subschema_for::<Incident>();
    let components = generator.take_definitions(true);
    let address = &components["building_blocks.v1_0.Address"]["properties"]["country"];
    assert!(address.to_string().contains("#/components/schemas/building_blocks.v1_0.CountryCode"));
    assert_eq!(components["building_blocks.v1_0.CountryCode"]["pattern"], "^[A-Z]{2}$");
}
