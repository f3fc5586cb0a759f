//! `normalize` and `upgrade`.

use crate::*;

#[test]
fn what_came_bare_stays_bare_and_all_else_becomes_a_payload() {
    let mut with_more = payload(INCIDENT, &incident());
    with_more["trace"] = json!([1]);
    let response = json!({"maxMessages": 5, "messages": [received(1, payload(INCIDENT, &json!({}))), received(2, with_more.clone())]});
    let run = run(
        &format!("normalize --type {INCIDENT} -"),
        log(&[incident(), with_more.clone(), response]),
    );
    assert_eq!((run.status, run.lines()), (1, vec![incident(), with_more.clone(), with_more]));
}

#[test]
fn an_upgrade_fails_on_what_has_no_place_unless_it_is_lenient() {
    let mut old = incident();
    (old["additionalInfo"], old["eCallData"]) = (json!("Tor 2"), json!({"timestamp": "eben"}));
    let input = log(&[
        payload("incident_transfer_police/0.1/incident", &old),
        payload("resouce_type_catalogue/0.1/request", &json!({"requestId": ID})),
    ]);
    insta::assert_snapshot!("upgrade", run("upgrade -", &input));
    insta::assert_snapshot!("lenient_upgrade", run("upgrade --lenient -", &input));
}

#[test]
fn repairs_are_warnings_in_json() {
    let mut message = incident();
    message["informers"] = json!([{"name": "Wendland"}, {"phone": "1"}]);
    let lines =
        run("validate --lenient --format json -", payload(INCIDENT, &message).to_string()).lines();
    let warning = &lines[0]["warnings"][0];
    assert_eq!(
        [&lines[0]["valid"], &warning["pointer"], &warning["rule"]],
        [&json!(true), &json!("/informers/1"), &json!("required")]
    );
}

#[test]
fn a_respelling_is_told_from_a_loss() {
    let mut message = incident();
    message["missionLocation"]["coordinate"]["lat"] = json!("51.3");
    let spared = payload(INCIDENT, &message).to_string();
    assert!(run("validate --lenient -", &spared).out.ends_with("1 repair (nothing lost)\n"));
    (message["issue"], message["flashingLights"]) = (json!(null), json!("ja"));
    let input = payload(INCIDENT, &message).to_string();
    let lines = run("validate --lenient --format json -", &input).lines();
    let lost: Vec<_> =
        lines[0]["warnings"].as_array().unwrap().iter().map(|one| &one["lost"]).collect();
    assert_eq!(lost, [false, false, true]);
    insta::assert_snapshot!(run("validate --lenient -", &input));
}

#[test]
fn a_message_is_converted_down_and_up_again() {
    let mut new = incident();
    new["additionalInformation"] = json!("Tor 2");
    let down = run("convert --to 0.1 -", payload(INCIDENT, &new).to_string());
    assert!(
        down.lines()[0]["appVersion"] == "0.1" && down.out.contains(r#"additionalInfo\":"#),
        "{down}"
    );
    let up = run("convert --to 1.0 -", &down.out).lines();
    assert_eq!(serde_json::from_str::<Value>(up[0]["data"].as_str().unwrap()).unwrap(), new);
}

#[test]
fn a_conversion_names_what_has_no_place_and_a_version_that_there_is_not() {
    let mut new = incident();
    new["missionLocation"]["address"] =
        json!({"street": "Deichstraße", "additionalInformation": "Hof"});
    let convert =
        |flags: &str| run(&format!("convert {flags} --type {INCIDENT} -"), new.to_string());
    for (flags, status, written, words) in [
        ("--to 0.1", 1, 0, "error[464]: /missionLocation/address/additionalInformation: "),
        (
            "--to 0.1 --lenient",
            0,
            1,
            "repair: /missionLocation/address/additionalInformation: left out",
        ),
        ("--to 0.0", 1, 0, "error[462]: "),
    ] {
        let run = convert(flags);
        assert!(
            (run.status, run.lines().len()) == (status, written) && run.err.contains(words),
            "{run}"
        );
    }
}

#[test]
fn a_body_without_a_message_is_not_converted_and_an_unknown_version_is_refused() {
    let body = json!({"destination": "1.2.2", "sequenceId": 7});
    let passed = run("convert --to 0.1 -", body.to_string());
    assert!(passed.status == 0 && passed.err.contains("is not converted"), "{passed}");
    assert_eq!(passed.lines(), [body]);
    let refused = run("convert --to 0.0 -", &passed.out);
    assert_eq!((refused.status, refused.out.as_str()), (1, ""));
    assert!(refused.err.contains("error[462]: unknown version 0.0"), "{refused}");
}
