//! What `apps.json` declares, as far as an import needs it. The generator checks the file.

use super::flat::Flat;
use super::schema::Schema;
use serde_json::Value;
use ucri2_codegen::internal::{APPS_FILE, Sources};

/// The messages by which an order is recognised, the most telling first.
const ORDERS: [(&str, &[&str]); 6] = [
    ("resources", &["resource_request", "acknowledgement"]),
    ("handover", &["incident", "acknowledgement", "completion"]),
    ("handover", &["incident", "acknowledgement"]),
    ("catalogue", &["request", "response"]),
    ("text", &["notification"]),
    ("delivery", &["message_delivery_status"]),
];

pub(super) struct Apps(Value);

impl Apps {
    pub fn of(tree: &Sources) -> Self {
        let file = tree.files.iter().find(|(path, _)| path == APPS_FILE);
        Self(file.and_then(|(_, bytes)| serde_json::from_slice(bytes).ok()).unwrap_or_default())
    }

    /// All ids of the app that has, or once had, the id `app`. Empty if it has no entry.
    fn declared_ids(&self, app: &str) -> Vec<String> {
        let ids = |(id, entry): (&String, &Value)| {
            let former = entry["formerIds"].as_array().into_iter().flatten();
            former.filter_map(Value::as_str).chain([id.as_str()]).map(str::to_owned).collect()
        };
        let entries = self.0["apps"].as_object().into_iter().flatten();
        entries.map(ids).find(|ids: &Vec<_>| ids.iter().any(|id| id == app)).unwrap_or_default()
    }

    /// `app`, and any other id that it has had.
    pub fn ids(&self, app: &str) -> Vec<String> {
        let ids = self.declared_ids(app);
        if ids.is_empty() { vec![app.to_owned()] } else { ids }
    }

    pub fn has_entry(&self, app: &str) -> bool {
        !self.declared_ids(app).is_empty()
    }

    /// Whether an entry of `changes` says that a member or value of `app` was renamed so.
    pub fn declares_renaming(&self, app: &str, [old, new]: &[String; 2]) -> bool {
        self.0["changes"].as_array().into_iter().flatten().any(|change| {
            let member = change["member"].as_str().and_then(|path| path.rsplit('/').next());
            change["apps"].as_array().is_none_or(|apps| apps.iter().any(|id| id == app))
                && change["value"].as_str().or(member) == Some(old)
                && change["renamedTo"] == *new
        })
    }
}

/// The line of `apps.json` for an app with these messages, and whether its order is known.
pub(super) fn guess_entry(app: &str, messages: &[Schema<'_>]) -> (String, bool) {
    let message = |name: &str| messages.iter().find(|message| message.file().name == name);
    let fits = |(_, names): &&(&str, &[&str])| names.iter().all(|name| message(name).is_some());
    let has_member =
        |name, member| message(name).is_some_and(|root| Flat::of(root).member(member).is_some());
    let order = ORDERS.iter().find(fits).map(|(order, _)| match *order {
        "handover" if has_member("acknowledgement", "plannedPickupTime") => "transport",
        order => order,
    });
    let members = message("incident").map(|root| Flat::of(root).members()).unwrap_or_default();
    let is_place = |(_, member): &(String, Schema<'_>)| {
        member.referent().is_some_and(|block| block.block() == Some(("location", "")))
    };
    let place = members.into_iter().find(is_place).filter(|_| order.is_some());
    let order_entry = order.map(|order| format!("\"order\": \"{order}\""));
    let place_entry = place.map(|(name, _)| format!("\"place\": {}", Value::from(name)));
    let entries: Vec<_> = order_entry.into_iter().chain(place_entry).collect();
    (format!("{}: {{{}}}", Value::from(app), entries.join(", ")), order.is_some())
}
