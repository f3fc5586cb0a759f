//! What `validate` says.

use crate::*;

fn five_mistakes() -> Value {
    json!({
        "sharedIncidentId": "F26-4117",
        "sentByDispatcherAt": "14.03.2026 12:00",
        "flashingLight": true,
        "missionLocation": {"coordinate": {"lat": "51,3", "lon": 12.5}},
        "patients": [{"name": "Rehbein", "gender": "male"}],
    })
}

#[test]
fn one_run_explains_five_mistakes_and_quotes_no_value() {
    let run = run(
        "validate --type incident_transfer_with_patient/1.0/incident -",
        format!("{:#}", five_mistakes()),
    );
    assert!(["F26-4117", "14.03", "51,3", "Rehbein"].iter().all(|value| !run.out.contains(value)));
    insta::assert_snapshot!(run.without_fits());
}

#[test]
fn a_fault_in_data_has_its_line_and_column_in_the_file() {
    let text = format!(
        "\n{:#}",
        received(1, payload(INCIDENT, &json!({"issue": "Größe \"x\" 🚒", "isue": 1})))
    )
    .replace('ö', "\\u00f6");
    let (index, line) = text.lines().enumerate().find(|(_, line)| line.contains("isue")).unwrap();
    let column = line[..line.find("\\\"isue").unwrap()].chars().count() + 1;
    assert!(
        run("validate -", &text)
            .out
            .contains(&format!("<stdin>:{}:{column}: error[464]: /isue: ", index + 1))
    );
}

#[test]
fn each_kind_of_refusal_in_text_and_json() {
    let mut encrypted = payload(INCIDENT, &json!(0));
    encrypted["contentType"] = json!("application/jose");
    let mut both_faulty = received(2, payload(INCIDENT, &json!([])));
    both_faulty["source"] = json!("Erlenbrück");
    let mut tolerated = incident();
    tolerated["sentByDispatcherAt"] = json!("2026-03-14T12:00:00");
    let input = log(&[
        payload("incident_transfer/1.0/Incident", &json!([])),
        encrypted,
        json!({"maxMessages": 0, "messages": [received(1, payload(INCIDENT, &tolerated)), both_faulty]}),
        json!({"destination": "1.2.2", "sequenceId": 7}),
    ]);
    insta::assert_snapshot!("refusals_as_text", run("validate -", &input));
    insta::assert_snapshot!("refusals_as_json", run("validate --format json -", &input));
}

// These two name every fitting type, which a spec bump changes, so they have no snapshot.
#[test]
fn a_bare_message_without_a_type_gets_those_that_fit() {
    let run = run("validate -", incident().to_string());
    assert!(
        run.status == 2 && run.out.contains("needs --type") && run.out.contains(INCIDENT),
        "{run}"
    );
}

#[test]
fn a_faulty_bare_message_gets_the_closest_type_and_is_no_envelope() {
    let mut message = incident();
    message["messages"] = json!("x");
    assert_eq!(
        run(&format!("validate --lenient --type {INCIDENT} -"), message.to_string()).status,
        0
    );
    message = incident();
    message["issue"] = json!(1);
    assert!(run("validate -", message.to_string()).out.contains("comes closest to "));
}

#[test]
fn a_message_under_the_wrong_name_is_told_where_it_fits() {
    let mut old = incident();
    old["additionalInfo"] = json!("Tor 2");
    let input = log(&[INCIDENT, "incident_transfr/0.1/incident", "incident_transfer/0.0/incident"]
        .map(|of| payload(of, &old)));
    let lines = run("validate --format json -", &input).lines();
    assert_eq!(lines.iter().map(|line| &line["code"]).collect::<Vec<_>>(), [464, 461, 462]);
    assert_eq!(lines[1]["faults"][0]["help"], "did you mean `incident_transfer`?");
    let out = run("validate -", &input).out;
    let notes = out.lines().filter(|line| line.contains("note: the message fits "));
    assert_eq!(notes.filter(|note| note.contains("incident_transfer/0.1/incident")).count(), 3);
}

#[test]
fn an_open_message_that_looks_like_an_envelope_is_still_bare() {
    let message = json!({"resourceRequestId": "r", "acknowledgementStatus": "accepted", "acknowledgedAt": NOON, "payload": {}});
    assert_eq!(
        run("validate --type resource_request/1.0/acknowledgement -", message.to_string()).status,
        0
    );
}

#[test]
fn past_100_faults_there_is_a_count() {
    let mut message = incident();
    (0..130).for_each(|number| message[format!("x{number}")] = json!(0));
    let input = payload(INCIDENT, &message).to_string();
    assert!(
        run("validate -", &input)
            .out
            .ends_with("note: and 30 more faults\n1 message: 0 valid, 1 refused; 130 faults\n")
    );
    assert_eq!(run("validate --format json -", &input).lines()[0]["unlistedFaults"], 30);
}

#[test]
fn control_characters_never_come_out_raw() {
    let mut message = incident();
    (message["\u{1b}[2J\u{9b}"], message["issue"]) = (json!(1), json!("\u{9b}\u{202e}\u{7f}"));
    let input = log(&[payload(INCIDENT, &message), payload("\u{9b}/1.0/x", &message)]);
    for command in
        ["validate -", "validate --format json -", "normalize --lenient -", "flow --lenient -"]
    {
        let Run { out, err, .. } = run(command, &input);
        assert!(!(out + &err).contains(['\u{1b}', '\u{9b}', '\u{202e}', '\u{7f}']), "{command}");
    }
}

#[test]
fn wrong_usage_exits_2() {
    for arguments in
        ["validate", "validate --strict --lenient -", "schema incident_transfer/1.0/incidnt"]
    {
        assert_eq!(run(arguments, "").status, 2, "{arguments}");
    }
    assert!(
        run("schema incident_transfer/1.0/incidnt", "")
            .err
            .contains(&format!("did you mean {INCIDENT}?"))
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut child = ucri2().args(["normalize", "-"]).spawn().unwrap();
    drop(child.stdout.take());
    let _ = child
        .stdin
        .take()
        .unwrap()
        .write_all(log(&[payload(INCIDENT, &incident())]).repeat(1000).as_bytes());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn no_hint_in_a_log_gives_a_value_away_and_none_offers_another_meaning() {
    let mut message = incident();
    message["patients"] =
        json!([{"name": "Rehbein", "gender": "femal"}, {"name": "R", "gender": "DIVERSE"}]);
    let input = payload("incident_transfer_with_patient/1.0/incident", &message).to_string();
    for command in ["validate -", "validate --format json -", "normalize --lenient -", "flow -"] {
        let Run { out, err, .. } = run(command, &input);
        let report = if command.starts_with("validate") { out } else { err };
        assert!(
            report.contains("/patients/1/gender") && !report.contains("did you mean"),
            "{report}"
        );
    }
    let mut message = incident();
    message["eCallData"] = json!({"vehiclePropulsionStorageType": "liquidHydrogen"});
    let out =
        run("validate -", payload("incident_transfer_police/1.0/incident", &message).to_string())
            .out;
    assert!(out.contains("StorageType: expected one of") && !out.contains("help:"), "{out}");
}

#[test]
fn the_newest_version_is_suggested_first() {
    let list = run("list", "").out;
    let version = |name: &str| -> Vec<u32> {
        name.split('/').nth(1).unwrap().split('.').map(|part| part.parse().unwrap()).collect()
    };
    let is_incident =
        |name: &&str| name.starts_with("incident_transfer/") && name.ends_with("/incident");
    let newest = list.lines().filter(is_incident).max_by_key(|name| version(name)).unwrap();
    let guess = run("validate --type incident_transfer/incident -", "").err;
    assert!(guess.contains(&format!("did you mean {newest}?")), "{guess}");
    let lines = run("validate --format json -", incident().to_string()).lines();
    let fits = lines[0]["fits"].as_array().unwrap().iter().map(|name| name.as_str().unwrap());
    let versions: Vec<_> = fits.filter(is_incident).map(version).collect();
    assert!(versions.len() >= 2 && versions.iter().rev().is_sorted(), "{versions:?}");
}

#[test]
fn a_payload_that_contradicts_the_given_type_gets_a_warning() {
    let input = sent("1.2.1", "1.2.2", payload(INCIDENT, &incident())).to_string();
    let validate =
        |of: &str| run(&format!("validate --format json --type {of} -"), &input).lines().remove(0);
    assert_eq!(validate(INCIDENT)["warnings"], json!([]));
    let line = validate("incident_transfer/0.1/incident");
    assert_eq!(
        [&line["valid"], &line["type"], &line["warnings"][0]["rule"]],
        [&json!(true), &json!(INCIDENT), &json!("appVersion")]
    );
}
