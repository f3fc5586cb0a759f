//! Suggests the entry of `apps.json` for a new app. Each suggestion is tried on the tree first.

use super::draft::Draft;
use super::schema::Schema;
use serde_json::{Value, json};
use ucri2_codegen::internal::{APPS_FILE, Analysis, FileId, Sources};

/// The messages by which an order is recognised, the most distinctive first.
const ORDERS: [(&str, &[&str]); 5] = [
    ("resources", &["resource_request", "acknowledgement"]),
    ("handover", &["incident", "acknowledgement"]),
    ("catalogue", &["request", "response"]),
    ("text", &["notification"]),
    ("delivery", &["message_delivery_status"]),
];

/// The advice for the app of `message`, which is in its newest version. The last line is the entry.
pub(super) fn advice(draft: &Draft, message: &FileId) -> String {
    let app = &message.app;
    let messages = draft.schemas.messages().filter(|it| it.file().folder() == message.folder());
    let entry = guess_entry(&messages.collect::<Vec<_>>());
    let (comment, entry) = match entry.map(|entry| (objection(draft, app, &entry), entry)) {
        Some((None, entry)) => ("The order is a guess from its messages".to_owned(), entry),
        Some((Some(why), entry)) => (
            format!(
                "It has the messages of the order {}, but {why}. So it has no order",
                entry["order"]
            ),
            json!({}),
        ),
        None => ("Give it an \"order\" if its messages follow one".to_owned(), json!({})),
    };
    let members = entry.as_object().into_iter().flatten();
    let members: Vec<_> = members.map(|(key, value)| format!("{}: {value}", json!(key))).collect();
    format!(
        "{app} needs an entry under \"apps\" in {APPS_FILE}, for conversion, replies and tracking. \
         {comment}:\n{}: {{{}}}",
        json!(app),
        members.join(", ")
    )
}

fn guess_entry(messages: &[Schema<'_>]) -> Option<Value> {
    let message = |name: &str| messages.iter().find(|message| message.file().name == name);
    let has_member =
        |name, member| message(name).is_some_and(|root| root.merged().member(member).is_some());
    let fits = |(_, names): &(&str, &[&str])| names.iter().all(|name| message(name).is_some());
    let order = match ORDERS.into_iter().find(fits)?.0 {
        "handover" if has_member("acknowledgement", "plannedPickupTime") => "transport",
        // These two have no replies, so the generator does not look for what the tracker needs.
        "text" if !has_member("notification", "sharedIncidentId") => return None,
        "delivery" if !has_member("message_delivery_status", "refMessageId") => return None,
        order => order,
    };
    let members = message("incident").map(|root| root.merged().members()).unwrap_or_default();
    let is_place = |(_, member): &(String, Schema<'_>)| {
        member.referent().is_some_and(|block| block.block() == Some(("location", "")))
    };
    Some(match members.into_iter().find(is_place) {
        Some((place, _)) => json!({"order": order, "place": place}),
        None => json!({"order": order}),
    })
}

/// What `regen` would say against `entry` that it does not say against an empty one.
fn objection(draft: &Draft, app: &str, entry: &Value) -> Option<String> {
    let remarks = |entry: &Value| {
        let mut files = draft.files.clone();
        let text = files.entry(APPS_FILE.to_owned()).or_default();
        let mut apps: Value = serde_json::from_slice(text).unwrap_or_default();
        apps["apps"][app] = entry.clone();
        *text = apps.to_string().into_bytes();
        let sources = Sources { root: draft.root.clone(), files: files.into_iter().collect() };
        let (analysis, problems) = Analysis::despite_problems(sources);
        [problems, analysis.notes()].concat()
    };
    let with_entry = remarks(entry);
    let without = if with_entry.is_empty() { Vec::new() } else { remarks(&json!({})) };
    let new = with_entry.into_iter().find(|remark| !without.contains(remark))?;
    Some(new.message.replace("this version gets", "would get"))
}
