use crate::*;
use ucri2_types::{ErrorKind, Message, Upgrade, incident_transfer, patient_transfer};

#[test]
fn a_message_goes_down_in_the_older_words_and_comes_back() {
    let new = incident(json!({
        "additionalInformation": "außen",
        "protocolRemarks": [remark(json!({"category": "Lage"}))],
        "informers": [{"name": "Wendland", "additionalInformation": "innen"}],
    }));
    let old = message("incident_transfer/1.0/incident", &new).convert("0.1").unwrap();
    let expected = incident(json!({
        "additionalInfo": "außen",
        "protocolRemarks": [remark(json!({"category": "Lage", "sharedIncidentId": ID}))],
        "informers": [{"name": "Wendland", "additionalInfo": "innen"}],
    }));
    assert_eq!(to_value(&old), expected);
    assert_eq!(to_value(&old.convert("1.0").unwrap()), new);
}

#[test]
fn what_has_no_place_is_named_by_its_pointer_in_the_source() {
    let address = json!({"street": "Deichstraße", "additionalInformation": "Hinterhaus"});
    let informer = json!({"name": "Wendland", "address": address, "additionalInformation": "x"});
    let new =
        message("incident_transfer/1.0/incident", &incident(json!({"informers": [informer]})));
    let pointer = "/informers/0/address/additionalInformation";
    let error = new.convert("0.1").unwrap_err();
    assert_eq!(places(error.faults()), [format!("{pointer} unevaluatedProperties")]);
    assert!(error.to_string().contains("0.1 has no place for this"), "{error}");

    let reading = new.convert_leniently("0.1").unwrap();
    let [repair] = &reading.repairs[..] else { panic!("{reading:?}") };
    assert_eq!(
        (repair.pointer(), repair.value(), repair.is_lost()),
        (pointer, r#""Hinterhaus""#, true)
    );
}

#[test]
fn a_list_of_texts_becomes_one_text() {
    let texts = |count: usize| {
        let list = json!({"sharedIncidentId": ID, "notifications": vec![remark(json!({})); count]});
        message("notification_text/1.0/notification", &list)
    };
    let one = remark(json!({"sharedIncidentId": ID}));
    assert_eq!(to_value(&texts(1).convert("0.1").unwrap()), one);
    assert_eq!(
        places(texts(2).convert("0.1").unwrap_err().faults()),
        ["/notifications/1 maxItems"]
    );
    let reading = texts(3).convert_leniently("0.1").unwrap();
    assert_eq!((to_value(&reading.message), reading.repairs.len()), (one, 2));
}

#[test]
fn a_remark_of_another_incident_goes_whole() {
    let remarks = |ids: &[&str]| {
        let remarks: Vec<_> =
            ids.iter().map(|id| remark(json!({"sharedIncidentId": id}))).collect();
        message("incident_transfer/0.1/incident", &incident(json!({"protocolRemarks": remarks})))
    };
    let reading = remarks(&[ID, OTHER_ID, ID]).upgrade_leniently().unwrap();
    assert_eq!(
        to_value(&reading.message)["protocolRemarks"],
        json!([remark(json!({})), remark(json!({}))])
    );
    let [repair] = &reading.repairs[..] else { panic!("{reading:?}") };
    assert_eq!(repair.pointer(), "/protocolRemarks/1");
    assert!(repair.value().contains(OTHER_ID) && repair.value().contains("Lage"));

    let reading = remarks(&[OTHER_ID]).upgrade_leniently().unwrap();
    assert_eq!((to_value(&reading.message), reading.repairs.len()), (incident(json!({})), 1));
}

#[test]
fn a_former_app_id_is_followed_both_ways() {
    let new = message("resource_type_catalogue/1.0/request", &json!({"requestId": ID}));
    let old = new.convert("0.1").unwrap();
    assert_eq!(old.message_type().app_id, "resouce_type_catalogue");
    assert_eq!(old.convert("1.0").unwrap(), new);
    assert_eq!(old.versions(), new.versions());
    assert_eq!(new.versions().last(), Some(&old.message_type()));
}

#[test]
fn an_unknown_version_or_another_message_is_refused() {
    let incident = incident_transfer::v1_0::Incident::example();
    let error = AnyMessage::from(incident.clone()).convert("0.0").unwrap_err();
    assert!(error.code() == 462 && error.faults()[0].choices().contains(&"0.1"));
    let errors = [
        incident_transfer::v0_1::Completion::converted_from(&incident).unwrap_err(),
        patient_transfer::v0_1::Incident::converted_from(&incident).unwrap_err(),
    ];
    assert_eq!(
        errors.map(|error| error.kind()),
        [ErrorKind::UnknownMessage, ErrorKind::UnknownApp]
    );
}

#[test]
#[ignore = "needs the conformance cases in ../shared"]
fn each_whole_conformance_case_of_1_0_goes_to_0_1_and_back() {
    let cases = shared("conformance/messages-1.0.jsonl");
    let mut converted = 0;
    for case in cases.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let text = |name: &str| case[name].as_str().unwrap();
        if !matches!(text("what"), "full" | "minimal") {
            continue;
        }
        let new =
            AnyMessage::from_json(text("appId"), "1.0", text("schemaId"), text("data")).unwrap();
        if new.versions().iter().all(|of| of.app_version != "0.1") {
            continue;
        }
        let old = new.convert_leniently("0.1").unwrap();
        read(&old.message.message_type().to_string(), &to_value(&old.message), Level::Strict)
            .unwrap();
        assert_eq!(new.convert("0.1").is_ok(), old.repairs.is_empty());
        let mut expected = to_value(&new);
        for repair in old.repairs.iter().rev() {
            let (parent, name) = repair.pointer().rsplit_once('/').unwrap();
            let removed = match expected.pointer_mut(parent).unwrap() {
                Value::Array(items) => items.remove(name.parse().unwrap()),
                object => object.as_object_mut().unwrap().remove(name).unwrap(),
            };
            assert_eq!(removed, serde_json::from_str::<Value>(repair.value()).unwrap());
        }
        assert_eq!(to_value(&old.message.convert("1.0").unwrap()), expected);
        converted += 1;
    }
    assert!(converted > 40, "{converted}");
}
