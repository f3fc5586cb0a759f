//! The `ucri2` program, run as a user runs it.

mod bundle;
mod files;
mod flow;
mod reply;
mod reported;
mod reports;
mod rewriting;
mod transport;
mod types;

use serde_json::{Value, json};
use std::io::Write;
use std::process::{Command, Stdio};

const INCIDENT: &str = "incident_transfer/1.0/incident";
const ID: &str = "7c1d5e52-90b3-4f6a-a1c8-2e64d0b9f317";
const NOON: &str = "2026-03-14T12:00:00Z";

#[derive(Debug, PartialEq)]
struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Run {
    /// Which other types fit a message changes with the schemas.
    fn without_fits(self) -> Self {
        let kept = self.out.split_inclusive('\n').filter(|line| !line.contains("the message fits"));
        Self { out: kept.collect(), ..self }
    }

    fn lines(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

impl std::fmt::Display for Run {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "status {}\n--- out\n{}--- err\n{}", self.status, self.out, self.err)
    }
}

fn ucri2() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ucri2"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn finish(command: &mut Command, input: &[u8]) -> Run {
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { status: output.status.code().unwrap(), out, err }
}

fn run(arguments: &str, input: impl AsRef<[u8]>) -> Run {
    finish(ucri2().args(arguments.split(' ')), input.as_ref())
}

fn incident() -> Value {
    json!({"sharedIncidentId": ID, "sentByDispatcherAt": NOON, "missionLocation": {"coordinate": {"lat": 51.3, "lon": 12.5}, "floor": "Dachgeschoß"}})
}

fn payload(of: &str, message: &Value) -> Value {
    let [app, version, id] = of.split('/').collect::<Vec<_>>()[..] else { panic!("{of}") };
    json!({"appId": app, "appVersion": version, "schemaId": id, "contentType": "application/json", "data": message.to_string()})
}

fn received(number: u8, payload: Value) -> Value {
    let id = format!("{}{number:02}", &ID[..34]);
    json!({"messageId": id, "sentDate": NOON, "timeout": 60, "source": "1.2.1", "destination": "1.2.2", "sequenceId": number, "payload": payload})
}

fn sent(source: &str, destination: &str, payload: Value) -> Value {
    json!({"source": source, "destinations": [destination], "payload": payload})
}

fn log(lines: &[Value]) -> String {
    lines.iter().map(|line| format!("{line}\n")).collect()
}
