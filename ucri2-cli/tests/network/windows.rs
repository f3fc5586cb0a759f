//! The folders where Windows differs: files that another program holds open, locks, and Ctrl-C.

use crate::outbox::Room;
use crate::{Background, as_room, envelope, finish, names, read_json, request, until};
use std::fs::File;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::process::CommandExt;
use std::path::Path;
use std::process::Command;
use ucri2_sandbox::Call;

const FILE_SHARE_NONE: u32 = 0;
const FILE_SHARE_READ: u32 = 1;
/// Gives a process a console of its own, so that a Ctrl-C in it reaches no other process.
const CREATE_NO_WINDOW: u32 = 0x0800_0000;

/// Opens a file as a virus scanner may. Until it is closed, nobody can move, replace or delete it.
fn hold(path: &Path, share_mode: u32) -> File {
    File::options().read(true).share_mode(share_mode).open(path).unwrap()
}

/// Does what a service wrapper does to stop a program. Rust would need `unsafe` for these calls.
fn press_ctrl_c(process: &Background) {
    const SCRIPT: &str = "\
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
assert kernel.SetConsoleCtrlHandler(None, True)
assert kernel.GenerateConsoleCtrlEvent(0, 0)";
    let id = process.0.id().to_string();
    let output = Command::new("python").args(["-c", SCRIPT, &id]).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

#[test]
fn a_held_file_stops_no_other_and_is_sent_once_when_it_is_closed() {
    for share_mode in [FILE_SHARE_NONE, FILE_SHARE_READ] {
        let room = Room::new();
        room.write("a.json", request(1));
        room.write("b.json", request(2));
        let held = hold(&room.folder.path().join("a.json"), share_mode);
        let _sender = Background::start(&mut room.send(""));
        until(|| room.names("sent") == ["b.json"]);
        drop(held);
        until(|| room.names("sent") == ["a.json", "b.json"]);
        assert_eq!(room.sandbox.calls(Call::Send), 2);
    }
}

#[test]
fn a_held_status_file_stops_nothing_and_is_written_again_when_it_is_closed() {
    let (room, elsewhere) = (Room::new(), tempfile::tempdir().unwrap());
    let path = elsewhere.path().join("status.json");
    let _sender = Background::start(room.send("--status").arg(&path));
    until(|| path.exists() && read_json(&path)["connected"] == true);
    let held = hold(&path, FILE_SHARE_READ);
    let before = read_json(&path);
    room.write("a.json", request(1));
    room.write("b.json", "{");
    until(|| room.names("sent") == ["a.json"]);
    assert_eq!(read_json(&path), before);
    drop(held);
    until(|| read_json(&path)["waiting"] == 1);
}

#[test]
fn a_held_temporary_file_does_not_stop_the_inbox() {
    let room = Room::new();
    room.write(".unfinished", "left by a run that was killed");
    let _held = hold(&room.folder.path().join(".unfinished"), FILE_SHARE_READ);
    let oid = &room.sandbox.rooms()[1].oid;
    room.sandbox.enqueue(oid, &envelope(1).to_string());
    let mut receive = as_room(&room.sandbox, 1, "receive --idle 0 --into");
    let run = finish(receive.arg(room.folder.path()), "");
    assert!(run.status == 0 && room.sandbox.waiting(oid) == 0, "{run:?}");
    assert_eq!(names(room.folder.path()).iter().filter(|it| it.ends_with(".json")).count(), 1);
}

#[test]
fn ctrl_c_ends_both_commands_with_0_and_frees_their_folders() {
    let (room, inbox) = (Room::new(), tempfile::tempdir().unwrap());
    let mut receive = as_room(&room.sandbox, 1, "receive --into");
    receive.arg(inbox.path());
    room.write("a.json", request(1));
    let processes = [room.send(""), receive]
        .map(|mut command| Background::start(command.creation_flags(CREATE_NO_WINDOW)));
    until(|| names(inbox.path()).iter().any(|name| name.ends_with(".json")));
    finish(&mut room.send("--idle 0"), "").assert_fails(2, "is using this folder");

    for mut process in processes {
        press_ctrl_c(&process);
        assert_eq!(process.0.wait().unwrap().code(), Some(0));
    }
    assert_eq!(room.sandbox.waiting(&room.sandbox.rooms()[1].oid), 0);
    assert_eq!(finish(&mut room.send("--idle 0"), "").status, 0);
}
