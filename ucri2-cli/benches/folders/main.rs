//! The time and memory that `send --from` and `receive --into` take for 10,000 files, and for 100,000.
//!
//! `cargo bench --bench folders -- SMALL LARGE` takes other counts. The folders are in `TMPDIR` if
//! that is set, and else in memory where the system offers that, so that the figures show our own
//! work and not how long a disk takes to sync.

use std::fs;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use tempfile::TempDir;
use ucri2_sandbox::{Sandbox, registry_entry};
use ucri2_types::incident_transfer::v1_0::Incident;
use ucri2_types::transport::v2_0::{Oid, SenderRequest};
use ucri2_types::{Body, Message};

mod gateway;

const RECEIVERS: usize = 100;
const ROWS: [&str; 4] = [
    "`send --from`",
    "`send --from`, 100 receivers of which one fails",
    "`receive --into`",
    "`receive --into --decode 1.0`",
];

struct Figures {
    seconds: f64,
    /// The peak of resident memory, where the system tells it.
    mebibytes: Option<f64>,
}

fn temporary_folder() -> TempDir {
    let in_memory = std::env::var_os("TMPDIR").is_none().then(|| tempfile::tempdir_in("/dev/shm"));
    in_memory.and_then(Result::ok).unwrap_or_else(|| tempfile::tempdir().unwrap())
}

/// Starts a command as the room with this index.
fn start(sandbox: &Sandbox, url: &str, index: usize, arguments: &str, folder: &Path) -> Child {
    let room = &sandbox.rooms()[index];
    let mut command = Command::new(env!("CARGO_BIN_EXE_ucri2"));
    command.args(arguments.split(' ')).arg(folder);
    command.args(["--broker", url, "--oid", room.oid.as_str(), "--user", &room.user]);
    command.env("UCRI2_PASSWORD", &room.password).stdout(Stdio::null()).spawn().unwrap()
}

/// Measures a command until `is_done`, and then ends it.
fn measure(mut child: Child, is_done: impl Fn() -> bool) -> Figures {
    let started = Instant::now();
    while !is_done() {
        assert!(child.try_wait().unwrap().is_none(), "it ended before its work was done");
        std::thread::sleep(Duration::from_millis(5));
    }
    let seconds = started.elapsed().as_secs_f64();
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    let mebibytes = peak.and_then(|text| text.trim().parse::<f64>().ok()).map(|it| it / 1024.0);
    child.kill().and_then(|()| child.wait()).unwrap();
    Figures { seconds, mebibytes }
}

/// Fills an outbox, with the receivers taking turns.
fn outbox(from: &Oid, receivers: &[Oid], count: usize) -> TempDir {
    let request = |to: &Oid| SenderRequest::wrap(&Incident::example(), from.clone(), to.clone());
    let texts: Vec<_> =
        receivers.iter().map(|to| request(to).unwrap().to_json().unwrap()).collect();
    let folder = temporary_folder();
    for number in 0..count {
        fs::write(folder.path().join(file_name(number)), &texts[number % texts.len()]).unwrap();
    }
    folder
}

fn file_name(number: usize) -> String {
    format!("{number:07}.json")
}

/// The first of several receivers gets 502 for good, so its files stay.
fn send(count: usize, receivers: usize) -> Figures {
    let sandbox = Sandbox::start().unwrap();
    let oids: Vec<Oid> = (0..receivers).map(|it| format!("1.2.4.{it}").parse().unwrap()).collect();
    for oid in &oids {
        sandbox.register(registry_entry(oid.clone(), "Partner"));
    }
    let (url, working) = match &oids[..] {
        [failing, working @ ..] if !working.is_empty() => {
            (gateway::start(sandbox.url(), failing), working)
        }
        all => (sandbox.url().to_owned(), all),
    };
    let folder = outbox(&sandbox.rooms()[0].oid, &oids, count);
    let expected = count / receivers * working.len();
    let last = folder.path().join("sent").join(file_name(count - 1));
    let queued = || working.iter().map(|oid| sandbox.waiting(oid)).sum::<usize>();
    let child = start(&sandbox, &url, 0, "send --from", folder.path());
    measure(child, || last.exists() && queued() == expected)
}

fn receive(count: usize, arguments: &str) -> Figures {
    let (sandbox, folder) = (Sandbox::start().unwrap(), temporary_folder());
    let [from, to] = [0, 1].map(|index| sandbox.rooms()[index].oid.clone());
    let payload = ucri2_types::transport::v2_0::Payload::wrap(&Incident::example()).unwrap();
    let payload = payload.to_json().unwrap();
    for _ in 0..count {
        let id = ucri2_types::Uuid::new_v4();
        let members = r#""sentDate":"2026-03-14T12:00:00Z","timeout":3600"#;
        let envelope =
            format!(r#"{{"messageId":"{id}",{members},"source":"{from}","payload":{payload}}}"#);
        sandbox.enqueue(&to, &envelope);
    }
    let child = start(&sandbox, sandbox.url(), 1, arguments, folder.path());
    let figures = measure(child, || sandbox.waiting(&to) == 0);
    let names = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    assert_eq!(names.filter(|path| path.extension() == Some("json".as_ref())).count(), count);
    figures
}

/// The figures in the order of `ROWS`.
fn all(count: usize) -> [Figures; 4] {
    let (plain, decoding) = ("receive --into", "receive --decode 1.0 --into");
    [send(count, 1), send(count, RECEIVERS), receive(count, plain), receive(count, decoding)]
}

fn main() {
    // `cargo test --all-targets` runs this too, without that flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    let given: Vec<usize> = std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    let counts: [usize; 2] = given.try_into().unwrap_or([10_000, 100_000]);
    assert!(counts.iter().all(|count| count % RECEIVERS == 0), "expected multiples of {RECEIVERS}");
    let [small, large] = counts.map(all);
    println!("| | {} files | {} files | Ratio | Peak memory |", counts[0], counts[1]);
    println!("|---|--:|--:|--:|--:|");
    for (name, (small, large)) in ROWS.iter().zip(small.iter().zip(&large)) {
        let memory = match small.mebibytes.zip(large.mebibytes) {
            Some((small, large)) => format!("{small:.0} and {large:.0} MiB"),
            None => "unknown".to_owned(),
        };
        let (small, large) = (small.seconds, large.seconds);
        println!("| {name} | {small:.1} s | {large:.1} s | {:.1} | {memory} |", large / small);
    }
    let [.., plain, decoding] = &large;
    println!("\n`--decode` takes {:.2} times as long.", decoding.seconds / plain.seconds);
}
