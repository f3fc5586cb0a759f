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
