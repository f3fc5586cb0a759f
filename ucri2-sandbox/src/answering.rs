//! The automatic replies of a room that accepts everything. They follow an app's kind of exchange
//! (its `Order`), so no app is named here.

use serde_json::{Value, json};
use ucri2_types::{AnyMessage, MessageType, Order, Timestamp};

/// The version whose member names are used here.
const KNOWN_VERSION: &str = "1.0";

/// The replies to `request`, in its own version. A message that is no request gets none.
pub(crate) fn answers(request: &AnyMessage) -> Vec<AnyMessage> {
    if let Some(incident) = request.as_incident() {
        return incident.accept(Timestamp::now()).into_iter().collect();
    }
    // A later version may rename a member, so the replies are written in the known one and converted.
    let version = request.message_type().app_version;
    let converted = request.convert_leniently(KNOWN_VERSION).ok().and_then(|known| {
        let replies = from_examples(&known.message);
        replies.iter().map(|reply| reply.convert(version).ok()).collect()
    });
    converted.unwrap_or_else(|| from_examples(request))
}

fn from_examples(request: &AnyMessage) -> Vec<AnyMessage> {
    let (of, members) = (request.message_type(), json!(request));
    match of.order() {
        Some(Order::Catalogue) if of.schema_id == "request" => {
            let id = json!({"requestId": members["requestId"]});
            from_example(of, "response", &id).into_iter().collect()
        }
        Some(Order::Resources) => {
            let wanted = members["requestedResources"].as_array().into_iter().flatten();
            wanted.enumerate().flat_map(|(index, wanted)| provide(of, index, wanted)).collect()
        }
        _ => Vec::new(),
    }
}

/// The three replies for one resource: a yes, a vehicle of the requested type, and its departure.
fn provide(of: MessageType, index: usize, wanted: &Value) -> Vec<AnyMessage> {
    let now = Timestamp::now();
    let mut members = json!({
        "resourceId": format!("sandbox-{}", index + 1),
        "resourceName": format!("Sandbox {}", index + 1),
        "resourceType": wanted["resourceType"],
    });
    members["acknowledgedResources"] = json!([members]);
    members["resourceRequestId"] = wanted["resourceRequestId"].clone();
    members["acknowledgementStatus"] = json!("accepted");
    members["comment"] = json!("Answered by the sandbox");
    (members["acknowledgedAt"], members["deployedAt"]) = (json!(now), json!(now));
    let steps = ["acknowledgement", "resource_acknowledgement", "resource_deployed"];
    steps.into_iter().filter_map(|schema_id| from_example(of, schema_id, &members)).collect()
}

/// Takes the example of another message of the same app, and gives each of its members the value
/// that `members` has under that name.
fn from_example(of: MessageType, schema_id: &str, members: &Value) -> Option<AnyMessage> {
    let mut message = json!(AnyMessage::example(of.app_id, of.app_version, schema_id).ok()?);
    for (name, value) in message.as_object_mut()? {
        if let Some(ours) = members.get(name) {
            value.clone_from(ours);
        }
    }
    AnyMessage::from_json(of.app_id, of.app_version, schema_id, &message.to_string()).ok()
}
