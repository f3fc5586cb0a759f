//! `flow`.

use crate::*;

fn reply(status: &str) -> Value {
    payload(
        "incident_transfer/0.1/acknowledgement",
        &json!({"sharedIncidentId": ID, "acknowledgedByDispatcherAt": NOON, "status": status}),
    )
}

#[test]
fn an_open_exchange_or_a_repeated_delivery_is_no_fault() {
    let request = payload(INCIDENT, &incident());
    assert_eq!(run("flow -", log(&[request.clone(), request])).status, 0);
}

#[test]
fn each_exchange_gets_a_timeline() {
    let request = received(1, payload(INCIDENT, &incident()));
    let report =
        json!({"refMessageId": request["messageId"], "destination": "1.2.2", "statusCode": 200});
    let stray = json!({"resourceRequestId": "R7", "acknowledgementStatus": "accepted", "acknowledgedAt": NOON});
    insta::assert_snapshot!(run(
        "flow -",
        log(&[
            request,
            payload("classification_catalogue/1.0/request", &json!({"requestId": ID})),
            received(2, payload("transport_layer_messages/1.0/message_delivery_status", &report)),
            received(3, reply("accepted")),
            received(3, reply("accepted")),
            payload("resource_request/1.0/acknowledgement", &stray),
            received(4, reply("rejected")),
        ])
    ));
}
