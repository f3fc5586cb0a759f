//! The regions of the page that change with the sandbox, which the script asks for again and again.

use super::detail;
use super::list::List;
use super::parameters::Parameters;
use super::traffic::Traffic;
use crate::html::{Badge, Context, Language, Tone};
use askama::Template;
use serde::Serialize;
use ucri2_sandbox::Failure;
use ucri2_sandbox::internal::{CALLS, Overview, PLAIN_FAILURES};
use ucri2_types::transport::v2_0::{Availability, CommParticipant, ParticipantType};

/// The HTML of each region, under the name that its `data-region` has.
#[derive(Hash, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct StatusRegions {
    pub rooms: String,
    pub room_options: String,
    pub planned: String,
    pub clock: String,
}

#[derive(Serialize)]
pub struct TrafficRegions {
    pub list: String,
    pub detail: String,
    #[serde(skip)]
    pub selected: String,
}

impl TrafficRegions {
    pub fn new(
        traffic: &Traffic,
        parameters: &Parameters,
        overview: &Overview,
        context: Context<'_>,
    ) -> Self {
        let list = List::new(traffic, parameters, context);
        let detail = detail::render(traffic, &list.selected, overview, context).unwrap_or_default();
        Self { list: list.to_string(), detail, selected: list.selected }
    }
}

impl StatusRegions {
    pub fn new(overview: &Overview, context: Context<'_>) -> Self {
        let language = context.language;
        let entries = overview.registry.comm_participants.iter();
        let entries = entries.filter(|entry| entry.type_ != Some(ParticipantType::Ucrm));
        let rooms: Vec<_> = entries.map(|entry| RoomRow::new(entry, overview, context)).collect();
        let planned = overview.planned.iter().map(|&(call, failure)| {
            let name = CALLS.iter().find(|(_, known)| *known == call).map_or("", |(name, _)| name);
            (name, describe_failure(failure, language))
        });
        let seconds = overview.skipped.as_secs();
        Self {
            rooms: Rooms { language, rooms: &rooms }.to_string(),
            room_options: RoomOptions { rooms: &rooms }.to_string(),
            planned: Planned { language, planned: planned.collect() }.to_string(),
            clock: format!("+{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60),
        }
    }
}

#[derive(Template)]
#[template(path = "page/rooms.html")]
struct Rooms<'r> {
    language: Language,
    rooms: &'r [RoomRow<'r>],
}

#[derive(Template)]
#[template(
    ext = "html",
    source = r#"{% for room in rooms %}<option value="{{ room.oid }}">{{ room.name }} ({{ room.oid }})</option>{% endfor %}"#
)]
struct RoomOptions<'r> {
    rooms: &'r [RoomRow<'r>],
}

struct RoomRow<'o> {
    name: String,
    oid: &'o str,
    user: &'o str,
    password: &'o str,
    badges: Vec<Badge>,
}

impl<'o> RoomRow<'o> {
    fn new(entry: &'o CommParticipant, overview: &'o Overview, context: Context<'_>) -> Self {
        let language = context.language;
        let account = overview.rooms.iter().find(|room| room.oid == entry.id);
        let status = if overview.answering.contains(&entry.id) {
            Badge::new(Tone::Good, language.pick("answers by itself", "antwortet selbst"))
        } else if entry.status == Some(Availability::Online) {
            Badge::new(Tone::Good, language.pick("connected", "verbunden"))
        } else {
            Badge::new(Tone::Plain, language.pick("not polling", "fragt nicht ab"))
        };
        let key = Badge::new(Tone::Plain, language.pick("has a key", "hat Schlüssel"));
        Self {
            name: context.room(entry.id.as_str()),
            oid: entry.id.as_str(),
            user: account.map_or("", |room| &room.user),
            password: account.map_or("", |room| &room.password),
            badges: [status].into_iter().chain(entry.key.is_some().then_some(key)).collect(),
        }
    }
}

#[derive(Template)]
#[template(path = "page/planned.html")]
struct Planned {
    language: Language,
    /// The name of each call, and what will go wrong with it.
    planned: Vec<(&'static str, String)>,
}

pub fn describe_failure(failure: Failure, language: Language) -> String {
    let (english, german) = match failure {
        Failure::LostAnswer => {
            ("takes effect, but the answer is lost", "wirkt, doch die Antwort geht verloren")
        }
        Failure::LostRequest => ("is lost before it takes effect", "geht verloren, bevor er wirkt"),
        Failure::Hang => ("never gets an answer", "bleibt ohne Antwort hängen"),
        Failure::ServerError => ("gets 500 with the code 491", "erhält 500 mit dem Code 491"),
        Failure::HtmlError => ("gets 500 with a page of HTML", "erhält 500 mit einer HTML-Seite"),
        Failure::ExpiredToken => ("finds every token expired", "trifft auf abgelaufene Token"),
        Failure::Duplicate => {
            ("queues its message twice (send)", "reiht die Nachricht doppelt ein (send)")
        }
        Failure::RemoteRefusal => (
            "is refused by the partner's broker (send)",
            "wird vom Broker des Partners abgewiesen (send)",
        ),
        Failure::Restart => {
            ("meets a restart of the broker", "trifft auf einen Neustart des Brokers")
        }
        Failure::Refusal(code) => {
            let meaning = language.error_code(u16::try_from(code.get()).unwrap_or_default());
            return format!("{} {}: {meaning}", language.pick("gets", "erhält"), code.get());
        }
        Failure::Proxy(status) => {
            return format!("{} {status}", language.pick("gets a proxy's", "erhält vom Proxy"));
        }
        _ => {
            let found = PLAIN_FAILURES.iter().find(|(_, known)| *known == failure);
            return found.map_or("", |(name, _)| name).to_owned();
        }
    };
    language.pick(english, german).to_owned()
}
