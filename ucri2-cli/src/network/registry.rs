//! `registry`: lists a broker's participants.

use super::arguments::{Format, Listing};
use super::connect::connect;
use super::error::Fatal;
use crate::output::{Output, Stream, printable};
use std::io;
use ucri2_client::blocking::Client;
use ucri2_types::signatures::Hashing;
use ucri2_types::transport::v2_0::{AppRef, CommParticipant, Oid, ParticipantType};

pub fn run(listing: &Listing, output: &mut Output) -> Result<(), Fatal> {
    // Reading the registry uses no address, so any will do.
    let oid = listing.broker.oid.clone().unwrap_or_else(|| Oid::new("0").expect("a digit"));
    let registry = Client::new(connect(&listing.broker, oid, Hashing::default())?)?.registry()?;
    if listing.format == Format::Json {
        return Ok(output.json(&serde_json::to_string(&*registry).map_err(io::Error::from)?)?);
    }
    for participant in &registry.comm_participants {
        output.line(Stream::Out, &printable(&headline(participant)))?;
        for app in &participant.supported_apps {
            output.line(Stream::Out, &printable(&app_line(app)))?;
        }
    }
    Ok(())
}

fn headline(participant: &CommParticipant) -> String {
    let CommParticipant { id, operator_name, system_name, .. } = participant;
    let system =
        if system_name == operator_name { String::new() } else { format!(" ({system_name})") };
    let broker = if participant.type_ == Some(ParticipantType::Ucrm) { "broker, " } else { "" };
    let status = participant.status.map_or("unknown", |status| status.as_str());
    let signs = match (participant.signs(), &participant.key) {
        (true, Some(_)) => "signs",
        (true, None) => "signs, but has no key",
        (false, _) => "unsigned",
    };
    format!("{id}  {operator_name}{system}: {broker}{status}, {signs}")
}

fn app_line(app: &AppRef) -> String {
    let name = format!("  {}/{}", app.app_id, app.app_version);
    match app.unsupported_messages.as_slice() {
        [] => name,
        messages => format!("{name}, without {}", messages.join(", ")),
    }
}
