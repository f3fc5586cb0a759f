//! The file of `--status`, from which other software learns how the service is doing.

use super::file_system::{Durability, FileSystem, ignore};
use crate::network::log::timestamp;
use serde_json::json;
use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::SystemTime;

pub struct Health {
    pub is_connected: bool,
    pub last_contact: Option<SystemTime>,
    pub problem: Option<String>,
    /// Only an outbox has one.
    pub backlog: Option<Backlog>,
}

/// The files in an outbox that are neither sent nor refused yet.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Backlog {
    pub count: usize,
    pub oldest: Option<SystemTime>,
}

/// Replaces the file whole. It is not synced, since after a power cut it would be out of date anyway.
pub fn write(
    files: &dyn FileSystem,
    path: &Path,
    health: &Health,
    now: SystemTime,
) -> io::Result<()> {
    let mut status = json!({
        "connected": health.is_connected,
        "updatedAt": timestamp(now),
        "lastContactAt": health.last_contact.map(timestamp),
        "problem": health.problem,
    });
    if let Some(backlog) = health.backlog {
        status["waiting"] = json!(backlog.count);
        status["oldestWaitingSince"] = json!(backlog.oldest.map(timestamp));
    }
    let mut name = OsString::from(".");
    name.push(path.file_name().ok_or_else(|| io::Error::other("expected the path of a file"))?);
    name.push(".unfinished");
    let temporary = path.with_file_name(name);
    ignore(ErrorKind::NotFound, files.remove_file(&temporary))?;
    files
        .create_file(&temporary, format!("{status}\n").as_bytes(), None, Durability::Unsynced)
        .and_then(|()| files.rename(&temporary, path))
        .inspect_err(|_| drop(files.remove_file(&temporary)))
}
