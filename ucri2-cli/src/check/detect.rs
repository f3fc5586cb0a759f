//! Detects which body of the broker's API a document is, from the names of its members.

use crate::types::BodyType;
use std::sync::LazyLock;
use ucri2_types::wire::json::Members;
use ucri2_types::{AnyMessage, Order};

/// The body of the broker's API that `text` looks like, in whatever letter case.
pub fn body_type(text: &str) -> Option<BodyType> {
    // A receive response can be large, and this saves a pass over it.
    if starts_with_messages(text) {
        return Some(BodyType::ReceiverResponse);
    }
    let members = Members::of(text);
    let has = |name| members.get(name).is_some();
    Some(match () {
        _ if members.count(&["appId", "appVersion", "schemaId", "contentType", "data"]) >= 2 => {
            BodyType::Payload
        }
        _ if has("payload") || members.count(&["source", "destinations", "sequenceId"]) >= 2 => {
            of_envelope(&members)
        }
        _ if has("messages") => BodyType::ReceiverResponse,
        _ if has("destinations") => BodyType::ReceiverRequest,
        _ if has("sequenceId") => BodyType::MessageRef,
        _ if has("commParticipants") => BodyType::Registry,
        _ if has("supportedApps") => BodyType::CommParticipant,
        _ if has("apiVersion") => BodyType::Info,
        _ if has("code") && has("reason") => BodyType::ErrorBody,
        _ => return None,
    })
}

/// Whether `messages` is the first member, or has only `maxMessages` before it.
fn starts_with_messages(text: &str) -> bool {
    let first = text.strip_prefix('{').unwrap_or_default().trim_ascii_start();
    let is_filler = |c: char| c.is_ascii_whitespace() || c.is_ascii_digit() || ":,".contains(c);
    let second =
        first.strip_prefix("\"maxMessages\"").map(|rest| rest.trim_start_matches(is_filler));
    second.unwrap_or(first).starts_with("\"messages\"")
}

fn of_envelope(members: &Members<'_>) -> BodyType {
    if members.get("sequenceId").is_some() {
        return BodyType::ReceiverResponseItem;
    }
    if members.get("destinations").is_none() {
        return BodyType::Envelope;
    }
    // A broker's request has these members, which a client's may have too. Only the app tells them apart.
    let is_filled_in = members.count(&["messageId", "sentDate", "timeout", "ack"]) == 4;
    if is_filled_in && members.get("payload").is_some_and(has_app_of_brokers) {
        BodyType::SenderRequestP2P
    } else {
        BodyType::SenderRequest
    }
}

fn has_app_of_brokers(payload: &str) -> bool {
    static APP_IDS: LazyLock<Vec<&str>> = LazyLock::new(|| {
        let of_brokers = AnyMessage::TYPES.iter().filter(|of| of.order() == Some(Order::Delivery));
        of_brokers.map(|of| of.app_id).collect()
    });
    // Looking for the text is much faster than finding the member, and mostly settles it.
    APP_IDS.iter().any(|app_id| {
        payload.contains(app_id)
            && Members::of(payload)
                .get("appId")
                .is_some_and(|found| found.trim_matches('"') == *app_id)
    })
}

pub fn carries_messages(body: BodyType) -> bool {
    use BodyType::*;
    !matches!(body, CommParticipant | ErrorBody | Info | MessageRef | ReceiverRequest | Registry)
}
