//! The commands that talk to a broker, run as a user runs them.

mod keys;
mod manual;
mod outbox;
mod receiving;
mod sending;
mod service;
mod simulation;
#[path = "../../../ucri2-client/tests/client/tls_front.rs"]
mod tls_front;
#[cfg(windows)]
mod windows;

use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use ucri2_sandbox::{Sandbox, registry_entry};
use ucri2_types::Uuid;
use ucri2_types::transport::v2_0::AppRef;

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

/// A process that is killed when this is dropped.
struct Background(Child);

impl Background {
    fn start(command: &mut Command) -> Self {
        Self(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap())
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[track_caller]
fn until(condition: impl Fn() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(60), "it never happened");
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn ucri2(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ucri2"));
    let inherited = std::env::vars_os().map(|(name, _)| name);
    for name in inherited.filter(|name| name.to_string_lossy().starts_with("UCRI2_")) {
        command.env_remove(name);
    }
    command.args(arguments.split_whitespace());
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

/// A send request from room A to room B.
fn request(number: u128) -> Value {
    json!({"source": "1.2.3.1", "destinations": ["1.2.3.2"], "payload": payload(number)})
}

fn envelope(number: u128) -> Value {
    json!({
        "messageId": Uuid::from_u128(number).to_string(), "sentDate": "2026-03-14T12:00:00Z",
        "timeout": 60, "source": "1.2.3.1", "payload": payload(number),
    })
}

fn names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    // Only Windows needs a file for the lock.
    Vec::from_iter(BTreeSet::from_iter(names.filter(|name| name != ".lock")))
}

fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// Lets a room take incidents in these versions, and nothing else.
fn takes(sandbox: &Sandbox, index: usize, versions: &[&str]) {
    let mut entry = registry_entry(sandbox.rooms()[index].oid.clone(), "Partner");
    let apps = versions.iter().map(|&version| AppRef::new("incident_transfer", version));
    entry.supported_apps = apps.collect();
    sandbox.register(entry);
}
