//! The whole page, as it is first loaded.

use super::compose::{first_incident, sendable_types};
use super::list::StateFilter;
use super::live::{StatusRegions, TrafficRegions, describe_failure};
use crate::html::{Context, Language, app_name, message_name};
use askama::Template;
use serde_json::json;
use std::collections::BTreeSet;
use ucri2_sandbox::internal::{CALLS, Overview, PLAIN_FAILURES};
use ucri2_sandbox::{Failure, Room};
use ucri2_types::MessageType;
use ucri2_types::exchange::ExchangeKey;
use ucri2_types::transport::v2_0::ErrorCode;

/// The statuses that the page offers for a proxy's answer. The control route takes any.
const PROXY_STATUSES: [u16; 5] = [403, 429, 502, 503, 504];

/// The value and the label of an option in a `select`.
type Choice = (String, String);

#[derive(Template)]
#[template(path = "page/shell.html")]
pub struct Shell<'o> {
    pub context: Context<'o>,
    pub language: Language,
    /// Differs for each start of the command, so that the script notices a new one.
    pub instance: &'o str,
    /// The `Host` by which the browser has reached the sandbox.
    pub host: &'o str,
    pub overview: &'o Overview,
    pub is_idle: bool,
    pub status: StatusRegions,
    pub traffic: TrafficRegions,
}

impl Shell<'_> {
    /// The room that a user would connect first.
    fn own_room(&self) -> Option<&Room> {
        self.overview.rooms.iter().find(|room| !self.overview.answering.contains(&room.oid))
    }

    /// The addresses of the first incident's sender and receiver.
    fn first_route(&self) -> Option<(String, String)> {
        first_incident(self.overview).map(|(from, to, _)| (from.to_string(), to.to_string()))
    }

    fn first_type(&self) -> String {
        first_incident(self.overview).map(|(_, _, of)| of.to_string()).unwrap_or_default()
    }

    fn apps(&self) -> Vec<Choice> {
        let ids: BTreeSet<_> = sendable_types().iter().map(present_app_id).collect();
        ids.into_iter().map(|id| (id.clone(), app_name(self.language, &id))).collect()
    }

    fn states(&self) -> Vec<Choice> {
        StateFilter::all().map(|state| (state.value(), state.label(self.language))).collect()
    }

    /// The message types, under the name and version of their app.
    fn type_groups(&self) -> Vec<(String, Vec<Choice>)> {
        let types = sendable_types();
        let groups = types.chunk_by(|a, b| (a.app_id, a.app_version) == (b.app_id, b.app_version));
        let choice = |of: &MessageType| {
            (of.to_string(), format!("{} · {of}", message_name(self.language, *of)))
        };
        let group = |types: &[MessageType]| {
            let name = app_name(self.language, types[0].app_id);
            (format!("{name} {}", types[0].app_version), types.iter().map(choice).collect())
        };
        groups.map(group).collect()
    }

    /// Each value is the JSON that `/sandbox/fail-next` takes.
    fn failures(&self) -> Vec<Choice> {
        let plain = PLAIN_FAILURES.map(|(name, failure)| (json!(name), failure));
        let proxies =
            PROXY_STATUSES.map(|status| (json!({"proxy": status}), Failure::Proxy(status)));
        let codes = (400..500_i64).filter_map(|code| ErrorCode::try_from(code).ok());
        let refusals = codes.map(|code| (json!({"refusal": code.get()}), Failure::Refusal(code)));
        let all = plain.into_iter().chain(proxies).chain(refusals);
        all.map(|(json, failure)| (json.to_string(), describe_failure(failure, self.language)))
            .collect()
    }
}

fn present_app_id(of: &MessageType) -> String {
    ExchangeKey::new(of.app_id, "").app_id().to_owned()
}
