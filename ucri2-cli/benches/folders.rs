//! The time that `send --from` and `receive --into` take for 10,000 files, and for 100,000.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use ucri2_sandbox::Sandbox;
use ucri2_types::incident_transfer::v1_0::Incident;
use ucri2_types::transport::v2_0::SenderRequest;
use ucri2_types::{Body, Message};

/// The seconds that a command takes as the room with this index.
fn time(sandbox: &Sandbox, index: usize, arguments: [&str; 2], folder: &Path) -> f64 {
    let (room, started) = (&sandbox.rooms()[index], Instant::now());
    let status = Command::new(env!("CARGO_BIN_EXE_ucri2"))
        .args(arguments)
        .arg(folder)
        .args(["--idle", "0", "--broker", sandbox.url()])
        .args(["--oid", room.oid.as_str(), "--user", &room.user])
        .env("UCRI2_PASSWORD", &room.password)
        .stdout(Stdio::null())
        .status();
    assert!(status.unwrap().success());
    started.elapsed().as_secs_f64()
}

/// The seconds to send this many files, and to receive them.
fn measure(count: usize) -> [f64; 2] {
    let sandbox = Sandbox::start().unwrap();
    let [outbox, inbox] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let [from, to] = [0, 1].map(|index| sandbox.rooms()[index].oid.clone());
    let request = SenderRequest::wrap(&Incident::example(), from, to).unwrap().to_json().unwrap();
    for number in 0..count {
        fs::write(outbox.path().join(format!("{number:06}.json")), &request).unwrap();
    }
    let sending = time(&sandbox, 0, ["send", "--from"], outbox.path());
    let receiving = time(&sandbox, 1, ["receive", "--into"], inbox.path());
    assert_eq!(fs::read_dir(&inbox).unwrap().count(), count);
    [sending, receiving]
}

fn main() {
    // `cargo test --all-targets` runs this too, without that flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    let (small, large) = (measure(10_000), measure(100_000));
    println!("| | 10,000 files | 100,000 files | Ratio |\n|---|--:|--:|--:|");
    for (index, name) in ["send --from", "receive --into"].into_iter().enumerate() {
        let (small, large) = (small[index], large[index]);
        println!("| `{name}` | {small:.1} s | {large:.1} s | {:.1} |", large / small);
    }
}
