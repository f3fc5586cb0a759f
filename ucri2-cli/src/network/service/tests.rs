//! The parts that both folders share, on files in memory and a paused clock.

use super::memory::{Call, Fault, MemoryFileSystem};
use super::{Backlog, BrokerProblem, FolderError, Service, Tolerance};
use crate::network::error::Fatal;
use crate::network::log::take_lines;
use serde_json::{Value, json};
use std::io::ErrorKind;
use std::path::Path;
use std::time::Duration;
use tokio::time::sleep;

const PATIENCE: Duration = Duration::from_secs(15);
const SECOND: Duration = Duration::from_secs(1);

fn setup() -> (MemoryFileSystem, Service) {
    let files = MemoryFileSystem::new();
    (files.clone(), Service::simulated(&files, PATIENCE))
}

fn cause<T>(result: Result<T, Fatal>) -> String {
    match result {
        Err(Fatal::Unusable(cause)) => cause,
        _ => panic!("expected an error"),
    }
}

fn problem(tolerance: Tolerance) -> BrokerProblem {
    BrokerProblem { text: "no answer".to_owned(), tolerance }
}

#[tokio::test(start_paused = true)]
async fn a_folder_is_checked_for_writing_and_locked_but_need_not_sync() {
    let (files, service) = setup();
    let fail = |failing, kind| {
        files.set_faults(move |call, _| (call == failing).then_some(Fault::Before(kind)));
    };
    fail(Call::CreateFile, ErrorKind::PermissionDenied);
    assert!(cause(service.open_folder(Path::new("/a/b")).await).contains("cannot write"));

    fail(Call::SyncFolder, ErrorKind::InvalidInput);
    let folder = service.open_folder(Path::new("/a/b")).await.unwrap();
    folder.write("sub/x", b"1", None).unwrap();
    assert_eq!(files.files_below("/a"), [Path::new("/a/b/sub/x")]);
    assert!(cause(service.open_folder(Path::new("/a/b")).await).contains("is using this folder"));
}

#[tokio::test(start_paused = true)]
async fn a_leftover_that_cannot_be_removed_stops_no_write() {
    let (files, service) = setup();
    files.put("/a/.unfinished", "held");
    files.set_faults(|call, path| {
        let is_held = call == Call::RemoveFile && path.ends_with(".unfinished");
        is_held.then_some(Fault::Before(ErrorKind::PermissionDenied))
    });
    service.open_folder(Path::new("/a")).await.unwrap().write("x", b"1", None).unwrap();
    assert_eq!(files.get("/a/x").unwrap(), b"1");
}

#[tokio::test(start_paused = true)]
async fn nothing_is_written_while_the_folder_is_away_or_replaced() {
    let (files, service) = setup();
    let folder = service.open_folder(Path::new("/share/in")).await.unwrap();
    files.move_tree("/share", "/away");
    files.put_folder("/share");
    sleep(PATIENCE * 10).await;
    assert!(matches!(folder.write("sub/x", b"1", None), Err(FolderError::Gone)));
    assert!(!service.is_present(&folder).unwrap());
    files.put_folder("/share/in");
    assert!(!service.is_present(&folder).unwrap());
    assert!(matches!(folder.write("x", b"1", None), Err(FolderError::Gone)));
    assert!(files.files_below("/").is_empty());

    files.remove_tree("/share");
    files.move_tree("/away", "/share");
    assert!(service.is_present(&folder).unwrap());
    folder.write("x", b"1", None).unwrap();

    files.move_tree("/share", "/away");
    files.put_folder("/share/in");
    assert!(!service.is_present(&folder).unwrap());
    sleep(PATIENCE).await;
    assert!(cause(service.is_present(&folder)).contains("replaced"));
    let _second = service.open_folder(Path::new("/share/in")).await.unwrap();
    assert!(cause(service.is_present(&folder)).contains("is using this folder"));
}

#[tokio::test(start_paused = true)]
async fn a_file_is_dated_by_our_clock() {
    let (files, service) = setup();
    files.set_lag(SECOND * 300);
    let folder = service.open_folder(Path::new("/a")).await.unwrap();
    files.put("/a/x", "");
    let written = service.clock.now();
    sleep(SECOND * 5).await;
    assert_eq!(folder.written_at(&folder.metadata("x").unwrap()), written);
}

#[tokio::test(start_paused = true)]
async fn an_outage_is_logged_at_its_start_now_and_then_and_at_its_end() {
    let (_, service) = setup();
    service.broker_answered();
    for _ in 0..100 {
        service.broker_failed(problem(Tolerance::Unlimited)).unwrap();
        sleep(SECOND).await;
    }
    service.broker_answered();
    let expected = [
        "warning: broker: no answer; trying again",
        "warning: broker: still after 30 s: no answer; trying again",
        "warning: broker: still after 60 s: no answer; trying again",
        "note: broker: connected again after 100 s",
    ];
    assert_eq!(take_lines(), expected);
}

#[tokio::test(start_paused = true)]
async fn once_connected_a_refusal_of_the_account_counts_when_it_lasts() {
    let (_, service) = setup();
    let refuse = || service.broker_failed(problem(Tolerance::PatienceOnceConnected));
    assert!(refuse().is_err());
    for _ in 0..2 {
        service.broker_answered();
        refuse().unwrap();
        sleep(PATIENCE - SECOND).await;
        refuse().unwrap();
    }
    sleep(SECOND).await;
    assert!(refuse().is_err());
}

#[tokio::test(start_paused = true)]
async fn the_status_file_follows_each_change_and_never_gets_old() {
    let (files, mut service) = setup();
    service.status_path = Some("/status.json".into());
    let status = || serde_json::from_slice::<Value>(&files.get("/status.json").unwrap()).unwrap();
    let work = async |service: &Service| {
        service.broker_answered();
        service.set_backlog(Backlog { count: 2, oldest: Some(service.clock.now()) });
        sleep(SECOND).await;
        let start = "2027-01-15T08:00:00.000Z";
        let expected = json!({
            "connected": true, "updatedAt": status()["updatedAt"], "lastContactAt": start,
            "problem": null, "waiting": 2, "oldestWaitingSince": start,
        });
        assert_eq!(status(), expected);

        service.broker_failed(problem(Tolerance::Unlimited))?;
        sleep(SECOND).await;
        let during = status();
        assert!(during["connected"] == false && during["problem"].is_string());
        sleep(SECOND * 30).await;
        assert_ne!(status()["updatedAt"], during["updatedAt"]);
        service.broker_answered();
        Err::<(), _>(Fatal::Unusable("the end".to_owned()))
    };
    assert!(service.supervise(work).await.is_err());
    assert!(status()["connected"] == false && status()["problem"] == "stopped: the end");

    service.status_path = Some("/absent/status.json".into());
    let result = service.supervise(async |_| std::future::pending::<Result<(), _>>().await).await;
    assert!(cause(result).contains("cannot write the status file"));
}
