//! A claimed file: one that has moved to a folder of its own under `sending/`, before it is sent.
//!
//! From then on its name is free for a new file. Beside it lies a record of each request that was
//! posted, so that after a restart none is sent under another id, and none that was taken is sent again.
//!
//! ```text
//! sending/1797910495136321/reply.json    what the user wrote, unchanged
//! sending/1797910495136321/0.posted      written before the request's first attempt
//! sending/1797910495136321/0.sent        written once the broker has taken it
//! ```

use crate::network::service::{Durability, Folder, FolderError, is_message_name};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use ucri2_types::Body;
use ucri2_types::transport::v2_0::SenderRequest;

pub const SENDING: &str = "sending";
/// An id has 16 digits.
const ID_LIMIT: u64 = 10_u64.pow(16);
const POSTED: &str = "posted";
const SENT: &str = "sent";

pub struct Claim {
    /// The time of the claim in Unix microseconds, which is also the name of its folder.
    pub id: u64,
    /// By their numbers, which count up in the order of the first attempts.
    pub records: BTreeMap<usize, Record>,
}

/// A request that has been posted, or is about to be.
pub struct Record {
    /// The request as the user wrote it.
    pub written: String,
    pub posted: SenderRequest,
    /// Whether a lenient conversion left something out.
    pub has_losses: bool,
    pub state: RecordState,
}

#[derive(Clone, Copy, PartialEq)]
pub enum RecordState {
    NotQueued,
    /// An attempt may have queued it. That is assumed of each attempt by an earlier run.
    InDoubt,
    /// The broker has taken it, but only this process knows that.
    Sent,
    /// The broker has taken it, and the claim's folder says so.
    SentAndSaved,
    /// It is in `sent/`.
    Archived,
}

impl Record {
    pub fn is_sent(&self) -> bool {
        !matches!(self.state, RecordState::NotQueued | RecordState::InDoubt)
    }
}

/// A record's file. Later releases must be able to read it.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct StoredRecord {
    written: String,
    /// JSON text.
    posted: String,
    has_losses: bool,
}

impl Claim {
    /// Makes the claim's folder, which is still empty.
    pub fn create(folder: &Folder, id: u64) -> Result<Self, FolderError> {
        let claim = Self { id, records: BTreeMap::new() };
        match folder.create_subfolder(claim.folder()) {
            Err(error) if error.is(ErrorKind::NotFound) => {
                folder.create_subfolder(SENDING)?;
                folder.create_subfolder(claim.folder())?;
            }
            result => result?,
        }
        Ok(claim)
    }

    /// The ids of all claims on disk, oldest first.
    pub fn list(folder: &Folder) -> Result<Vec<u64>, FolderError> {
        let mut ids = Vec::new();
        let id = |name: &str| {
            name.parse::<u64>().ok().filter(|id| *id < ID_LIMIT && folder_name(*id) == name)
        };
        match folder.list(SENDING, |name| ids.extend(name.to_str().and_then(id))) {
            Err(error) if error.is(ErrorKind::NotFound) => {}
            result => result?,
        }
        ids.sort_unstable();
        Ok(ids)
    }

    /// Reads a claim from disk, with the name of its file if that is still there.
    pub fn load(folder: &Folder, id: u64) -> Result<(Self, Option<OsString>), FolderError> {
        let mut claim = Self { id, records: BTreeMap::new() };
        let names = claim.names(folder)?;
        let Some(file) = names.iter().find(|name| is_message_name(name)) else {
            return Ok((claim, None));
        };
        // A power cut may have emptied a `.sent` file, and the `.posted` file serves then.
        for (wanted, state) in [(POSTED, RecordState::InDoubt), (SENT, RecordState::SentAndSaved)] {
            for name in &names {
                if let Some(number) = record_number(name, wanted) {
                    let bytes = folder.read(claim.path_of(name), u64::MAX)?;
                    claim.records.extend(parse_record(&bytes, state).map(|it| (number, it)));
                }
            }
        }
        Ok((claim, Some(file.clone())))
    }

    pub fn folder(&self) -> PathBuf {
        Path::new(SENDING).join(folder_name(self.id))
    }

    pub fn path_of(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder().join(name)
    }

    /// Adds or replaces a record. It is on disk when this succeeds, so the request may be posted.
    pub fn save_posted(
        &mut self,
        folder: &Folder,
        number: usize,
        record: Record,
        mode: Option<u32>,
    ) -> Result<(), FolderError> {
        folder.write(self.path_of(format!("{number}.{POSTED}")), &to_bytes(&record)?, mode)?;
        self.records.insert(number, record);
        Ok(())
    }

    /// Notes on disk that the broker has taken a request. Without that note a restart would send it
    /// again under the same id, which does no harm. So it is not synced, and a failure is ignored.
    pub fn save_sent(&mut self, folder: &Folder, number: usize, mode: Option<u32>) {
        let path = self.path_of(format!("{number}.{SENT}"));
        if let Some(record) = self.records.get_mut(&number)
            && record.state == RecordState::Sent
            && let Ok(bytes) = to_bytes(record)
            && folder.write_with(path, &bytes, mode, Durability::Unsynced).is_ok()
        {
            record.state = RecordState::SentAndSaved;
        }
    }

    /// Removes the records and the claim's folder. Does nothing while the user's file is there.
    pub fn remove(&self, folder: &Folder) -> Result<(), FolderError> {
        let names = self.names(folder)?;
        if names.iter().any(|name| is_message_name(name)) {
            return Ok(());
        }
        for name in names {
            let is_record = [POSTED, SENT].iter().any(|it| record_number(&name, it).is_some());
            if is_record || name.as_encoded_bytes().starts_with(b".") {
                folder.remove_file(self.path_of(name))?;
            }
        }
        folder.remove_subfolder(self.folder())
    }

    fn names(&self, folder: &Folder) -> Result<Vec<OsString>, FolderError> {
        let mut names = Vec::new();
        match folder.list(self.folder(), |name| names.push(name)) {
            Err(error) if !error.is(ErrorKind::NotFound) => Err(error),
            _ => Ok(names),
        }
    }
}

fn folder_name(id: u64) -> String {
    format!("{id:016}")
}

fn record_number(name: &OsStr, extension: &str) -> Option<usize> {
    name.to_str()?.strip_suffix(extension)?.strip_suffix('.')?.parse().ok()
}

fn parse_record(bytes: &[u8], state: RecordState) -> Option<Record> {
    let StoredRecord { written, posted, has_losses } = serde_json::from_slice(bytes).ok()?;
    Some(Record { written, posted: SenderRequest::from_json(&posted).ok()?, has_losses, state })
}

fn to_bytes(record: &Record) -> Result<Vec<u8>, FolderError> {
    let (written, has_losses) = (record.written.clone(), record.has_losses);
    let stored = StoredRecord { written, posted: posted_json(record)?, has_losses };
    serde_json::to_vec(&stored).map_err(|error| FolderError::Io(error.into()))
}

pub fn posted_json(record: &Record) -> Result<String, FolderError> {
    record.posted.to_json().map_err(|error| FolderError::Io(io::Error::other(error)))
}
