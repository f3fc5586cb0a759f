//! What stands between messages and a broker: receive responses, the registry and signatures.

mod registry;
mod responses;
#[cfg(feature = "signatures")]
mod signatures;

use ucri2_types::transport::v2_0::{AppRef, CommParticipant, Oid, TechSupport};

fn oid(text: &str) -> Oid {
    text.parse().unwrap()
}

/// An entry that takes `incident_transfer` in these versions.
fn participant(address: &str, versions: &[&str]) -> CommParticipant {
    let apps = versions.iter().map(|&version| AppRef::new("incident_transfer", version)).collect();
    CommParticipant::new(oid(address), "S", "O", "O", apps, TechSupport::new("0", "a@b.invalid"))
}

fn shared(path: &str) -> String {
    let path = format!("../../shared/{path}");
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("cannot read {path}: {error}"))
}
