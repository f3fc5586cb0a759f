//! The commands that talk to a broker, run as a user runs them.

mod keys;
mod receiving;
mod sending;
#[path = "../../../ucri2-client/tests/client/tls_front.rs"]
mod tls_front;

use serde_json::{Value, json};
use std::io::Write;
use std::process::{Command, Stdio};
use ucri2_sandbox::Sandbox;
use ucri2_types::Uuid;

const INCIDENT: &str = "incident_transfer/1.0/incident";

#[derive(Debug)]
struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Run {
    /// The output of a run that went well.
    fn lines(&self) -> Vec<Value> {
        assert_eq!(self.status, 0, "{self:?}");
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    fn assert_fails(&self, status: i32, words: &str) {
        assert!(self.status == status && self.err.contains(words), "{self:?}");
    }
}

fn ucri2(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ucri2"));
    let inherited = std::env::vars_os().map(|(name, _)| name);
    for name in inherited.filter(|name| name.to_string_lossy().starts_with("UCRI2_")) {
        command.env_remove(name);
    }
    command.args(arguments.split(' '));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn as_room(sandbox: &Sandbox, index: usize, arguments: &str) -> Command {
    let (room, mut command) = (&sandbox.rooms()[index], ucri2(arguments));
    command.env("UCRI2_BROKER", sandbox.url()).env("UCRI2_OID", room.oid.as_str());
    command.env("UCRI2_USER", &room.user).env("UCRI2_PASSWORD", &room.password);
    command
}

fn finish(command: &mut Command, input: &str) -> Run {
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input.as_bytes()));
        child.wait_with_output().unwrap()
    });
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { status: output.status.code().unwrap(), out, err }
}

fn incident(number: u128) -> Value {
    json!({
        "sharedIncidentId": Uuid::from_u128(number).to_string(),
        "sentByDispatcherAt": "2026-03-14T12:00:00Z",
        "missionLocation": {"address": {"street": "Deichstraße"}},
    })
}

fn payload(number: u128) -> Value {
    json!({
        "appId": "incident_transfer", "appVersion": "1.0", "schemaId": "incident",
        "contentType": "application/json", "data": format!("{:#}", incident(number)),
    })
}

fn data(envelope: &Value) -> Value {
    serde_json::from_str(envelope["payload"]["data"].as_str().unwrap()).unwrap()
}
