//! Conversion, replies and views across members that change places, move, become lists and go.

use serde_json::{Value, json};
use ucri2_generator_tests::own_changes::{AnyMessage, lend};
use ucri2_types::exchange::{Stage, Tracker};
use ucri2_types::{AsMessage, Level, Message, Timestamp};

const ID: &str = "7c1d5e52-90b3-4f6a-a1c8-2e64d0b9f317";

fn text(mut members: Value) -> String {
    members["sharedIncidentId"] = ID.into();
    members.to_string()
}

fn incident(version: &str, members: Value) -> AnyMessage {
    AnyMessage::from_json("fire", version, "incident", &text(members)).unwrap()
}

/// Checks that `from` converts only leniently, and gives `to` with these pointers and values lost.
#[track_caller]
fn assert_loses(from: AnyMessage, to: AnyMessage, lost: &[(&str, &str)]) {
    let version = to.message_type().app_version;
    assert!(from.convert(version).is_err());
    let reading = from.convert_leniently(version).unwrap();
    let mut repairs: Vec<_> = reading.repairs.iter().map(|it| (it.pointer(), it.value())).collect();
    repairs.sort();
    assert_eq!((&reading.message, &repairs[..]), (&to, lost));
}

fn whole() -> [AnyMessage; 3] {
    let callers = json!([{"surname": "Wendland", "firstName": "Ida", "phone": ["0123"]}]);
    let (address, indoor) = (json!({"town": "Erlenbrück"}), json!({"floor": "EG", "room": "4"}));
    let first = json!({
        "caller": {"name": "Wendland", "surname": "Ida", "phone": "0123"},
        "site": {"address": {"street": "Am Wehr", "city": "Erlenbrück"}, "floor": "EG", "room": "4"},
        "level": "low",
    });
    let later = |name: &str| {
        let place = json!({"street": "Am Wehr", "address": address, name: indoor});
        json!({"callers": callers, "place": place, "level": "high"})
    };
    [incident("1.0", first), incident("2.0", later("indoor")), incident("3.0", later("box"))]
}

#[test]
fn every_value_reaches_its_place_from_each_version_to_each_other() {
    for (from, to) in whole().iter().flat_map(|from| whole().map(|to| (from, to))) {
        assert_eq!(from.convert(to.message_type().app_version), Ok(to));
    }
}

#[test]
fn a_name_alone_goes_to_its_own_successor() {
    let old = incident("1.0", json!({"caller": {"surname": "Ida"}}));
    assert_eq!(old.convert("2.0"), Ok(incident("2.0", json!({"callers": [{"firstName": "Ida"}]}))));
}

#[test]
fn an_object_is_left_empty_only_where_it_is_required() {
    let old = incident("1.0", json!({"site": {"address": {"street": "Am Wehr"}}}));
    let new = incident("2.0", json!({"place": {"street": "Am Wehr", "indoor": {}}}));
    assert_eq!((old.convert("2.0"), new.convert("1.0")), (Ok(new), Ok(old.clone())));
    // Only the version on the way needs that object.
    assert_eq!(old.convert("3.0"), Ok(incident("3.0", json!({"place": {"street": "Am Wehr"}}))));
}

#[test]
fn further_items_and_new_members_have_no_place_on_the_way_down() {
    let new = json!({
        "callers": [{"phone": ["1", "2"]}, {"surname": "B"}],
        "place": {"indoor": {"floor": "EG", "wing": "Ost"}},
    });
    let lost = [
        ("/callers/0/phone/1", r#""2""#),
        ("/callers/1", r#"{"surname":"B"}"#),
        ("/place/indoor/wing", r#""Ost""#),
    ];
    let old = json!({"caller": {"phone": "1"}, "site": {"floor": "EG"}});
    assert_loses(incident("2.0", new), incident("1.0", old), &lost);
}

#[test]
fn what_was_removed_does_not_pass_for_a_later_namesake() {
    let (members, lost) =
        (json!({"fax": "1", "level": "odd"}), [("/fax", r#""1""#), ("/level", r#""odd""#)]);
    for (from, to) in [("1.0", "2.0"), ("1.0", "3.0"), ("3.0", "1.0")] {
        assert_loses(incident(from, members.clone()), incident(to, json!({})), &lost);
    }
}

#[test]
fn a_fault_in_a_moved_value_has_its_original_pointer_and_nothing_goes_with_it_unsaid() {
    let old = || incident("1.0", json!({"site": {"floor": "EG", "room": "4711"}}));
    assert_eq!(old().convert("2.0").unwrap_err().faults()[0].pointer(), "/site/room");
    let (floor, room) = (("/site/floor", r#""EG""#), ("/site/room", r#""4711""#));
    assert_loses(old(), incident("2.0", json!({"place": {"indoor": {"floor": "EG"}}})), &[room]);
    // There the object needs its room, so the floor goes too.
    assert_loses(old(), incident("3.0", json!({"place": {}})), &[floor, room]);
}

#[test]
fn the_view_finds_the_place_in_each_version() {
    for message in whole() {
        let place = message.as_incident().unwrap().place().unwrap();
        assert_eq!((place.street(), place.city()), (Some("Am Wehr"), Some("Erlenbrück")));
        let line = place.to_string();
        assert!(line.starts_with("Am Wehr, Erlenbrück, ") && line.ends_with("room: 4"), "{line}");
    }
}

#[test]
fn a_prose_rule_holds_in_each_version_before_its_step() {
    for (version, list) in [("1.0", "notes"), ("2.0", "remarks")] {
        let json = text(json!({list: [{"sharedIncidentId": ID.replace('7', "8")}]}));
        let reading = AnyMessage::read("fire", version, "incident", &json, Level::Default).unwrap();
        assert_eq!(reading.warnings[0].pointer(), format!("/{list}/0/sharedIncidentId"));
    }
}

#[test]
fn replies_follow_renamed_members_and_shared_types() {
    let (now, mut tracker) = (Timestamp::now(), Tracker::new());
    let request = lend::v2_0::ResourceRequest::from_json(&text(json!({"wanted": [{"key": "k"}]})));
    let request = request.unwrap();
    // A vehicle is one type in all three versions.
    let vehicle = lend::v1_0::ResourceAcknowledgementAcknowledgedResourcesItem::new("v", "n", "t");
    let provided = request.wanted[0].provide(now, vec![vehicle]);
    tracker.record(&request).unwrap();
    tracker.record(&request.wanted[0].accept(now)).unwrap();
    tracker.record(&provided).unwrap();

    let provided = lend::v1_1::ResourceAcknowledgement::converted_from(&provided).unwrap();
    let deployed = provided.deploy(now, "v").unwrap();
    assert_eq!(deployed.message_type().app_version, "1.1");
    assert_eq!(tracker.record(&deployed).unwrap()[0].stage, Stage::Deployed);
}
