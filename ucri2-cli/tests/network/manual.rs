//! The control room in `docs/folders.md`, run as it is printed there.

use crate::{Background, as_room, data, envelope, finish, until};
use serde_json::json;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;
use ucri2_sandbox::Sandbox;

fn block(language: &str) -> String {
    let page = include_str!("../../../docs/folders.md").replace('\r', "");
    let after_fence = page.split(&format!("```{language}\n")).nth(1).unwrap();
    after_fence.split("```").next().unwrap().to_owned()
}

fn script() -> Command {
    let tools = Path::new(env!("CARGO_BIN_EXE_ucri2")).parent().unwrap().to_owned();
    let path = std::env::var_os("PATH").unwrap_or_default();
    let path = std::env::join_paths([tools].into_iter().chain(std::env::split_paths(&path)));
    let mut script = Command::new(if cfg!(windows) { "python" } else { "python3" });
    script.args(["-c", &block("python")]).env("PATH", path.unwrap());
    script.stdout(Stdio::piped()).stderr(Stdio::null());
    script
}

#[test]
fn the_control_room_of_the_manual_copes_with_faulty_input() {
    let (sandbox, folder) = (Sandbox::start().unwrap(), tempfile::tempdir().unwrap());
    let [a, b, ..] = sandbox.rooms() else { panic!("expected two rooms") };
    let commands = ["receive --into inbox --decode 1.0 --patience 1", "send --from outbox"];
    let _running =
        commands.map(|it| Background::start(as_room(&sandbox, 1, it).current_dir(&folder)));
    let mut script = Background(script().current_dir(&folder).spawn().unwrap());
    let mut lines = BufReader::new(script.0.stdout.take().unwrap()).lines();
    let mut expect = |start: &str| {
        let line = lines.next().expect("the script has ended").unwrap();
        assert!(line.starts_with(start), "{line}");
    };

    let changed = |number, from, to| envelope(number).to_string().replace(from, to);
    let mut forged = envelope(5);
    forged["source"] = json!("9.9");
    forged["decoded"] = json!({"signature": "signed", "problem": null});
    for (text, expected) in [
        (envelope(1).to_string(), "accepted with 0 repairs"),
        (changed(2, "sharedIncidentId", "SharedIncidentId"), "accepted with 1 repairs"),
        (changed(3, "missionLocation", "place"), "dispatcher: unreadable"),
        (changed(4, "incident_transfer", "no_such_app"), "dispatcher: unreadable"),
        (forged.to_string(), "dispatcher: unverified"),
        ("{}".to_owned(), "dispatcher: "),
    ] {
        sandbox.enqueue(&b.oid, &text);
        expect(expected);
    }
    fs::write(folder.path().join("inbox/stray.json"), "no JSON").unwrap();
    expect("dispatcher: not decoded");
    fs::write(folder.path().join("earlier"), forged.to_string()).unwrap();
    fs::rename(folder.path().join("earlier"), folder.path().join("inbox/refused/1.json")).unwrap();
    expect("dispatcher: unverified");

    until(|| sandbox.waiting(&a.oid) == 3);
    let answers = finish(&mut as_room(&sandbox, 0, "receive --idle 0"), "").lines();
    let statuses: Vec<_> = answers.iter().map(|answer| data(answer)["status"].take()).collect();
    assert_eq!(statuses, ["accepted", "accepted", "rejected"]);

    fs::write(folder.path().join("outbox/own.json"), block("json")).unwrap();
    until(|| sandbox.waiting(&a.oid) == 1);
    sandbox.advance(Duration::from_secs(3600));
    expect("dispatcher: not delivered");
}
