//! What a dispatcher would say first about a message: the place, the keywords and the vehicles.

use super::message::CheckedMessage;
use super::widgets::one_line;
use serde_json::Value;
use ucri2_types::{AnyMessage, Level};

/// The version whose member names are used here. A message of another is converted to it first.
const KNOWN_VERSION: &str = "1.0";
/// A headline names no more keywords or vehicles than this. The form has them all.
const MAX_LISTED: usize = 6;

#[derive(Default)]
pub struct Headline {
    pub place: String,
    pub keywords: Vec<String>,
    pub vehicles: Vec<String>,
    pub has_flashing_lights: bool,
    /// The situation, a reply's cause, or a text.
    pub note: String,
}

impl Headline {
    /// Works for a refused message too. Of several requested resources, only the one with the id
    /// `exchange_id` is named, if that is given.
    pub fn of(message: &CheckedMessage, exchange_id: Option<&str>) -> Self {
        let Some(json) = members(message) else { return Self::default() };
        let places = ["missionLocation", "pickupLocation", "destinationLocation"];
        let requested = items(&json["requestedResources"])
            .filter(|resource| exchange_id.is_none_or(|id| resource["resourceRequestId"] == id));
        let vehicles = requested.chain(items(&json["acknowledgedResources"])).chain([&json]);
        let vehicles = vehicles.filter_map(|vehicle| text(&vehicle["resourceName"]));
        let keywords = items(&json["classifications"]).filter_map(text);
        let notes = ["/issue", "/cause", "/comment", "/notifications/0/message", "/statusMessage"];
        let mut notes = notes.into_iter().chain(["/additionalInformation"]);
        Self {
            place: one_line(
                &join(places.map(|name| place(&json[name])), " → ").unwrap_or_default(),
            ),
            keywords: keywords.take(MAX_LISTED).collect(),
            vehicles: vehicles.take(MAX_LISTED).collect(),
            has_flashing_lights: json["flashingLights"] == true,
            note: notes.find_map(|pointer| text(json.pointer(pointer)?)).unwrap_or_default(),
        }
    }

    /// The vehicles and the note in one line, for a timeline.
    pub fn brief(&self) -> String {
        let parts = self.vehicles.iter().chain([&self.note]).filter(|part| !part.is_empty());
        parts.map(String::as_str).collect::<Vec<_>>().join(" · ")
    }
}

fn members(message: &CheckedMessage) -> Option<Value> {
    let data = message.data.as_ref()?;
    let converted = || {
        let of = message.of.filter(|of| of.app_version != KNOWN_VERSION)?;
        let read = AnyMessage::read_as(of, data, Level::Lenient).ok()?.message;
        serde_json::to_value(read.convert_leniently(KNOWN_VERSION).ok()?.message).ok()
    };
    converted().or_else(|| serde_json::from_str(data).ok())
}

/// The object and the address as on a letter, or else the coordinate.
fn place(location: &Value) -> Option<String> {
    let address = |names: [&str; 2]| join(names.map(|name| text(&location["address"][name])), " ");
    let lines = [
        text(&location["object"]["name"]),
        address(["street", "houseNumber"]),
        text(&location["address"]["city"]),
    ];
    let coordinate = || join(["lat", "lon"].map(|name| text(&location["coordinate"][name])), ", ");
    join(lines, ", ").or_else(coordinate)
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) if !text.trim().is_empty() => Some(one_line(text)),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

/// Joins the parts that are there. `None` if there are none.
fn join(parts: impl IntoIterator<Item = Option<String>>, separator: &str) -> Option<String> {
    let parts: Vec<_> = parts.into_iter().flatten().collect();
    (!parts.is_empty()).then(|| parts.join(separator))
}
