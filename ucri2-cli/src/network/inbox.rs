//! The folder of `receive --into`: one file for each envelope, in the order of arrival.

use super::disk::{LockedFolder, now_in_microseconds, sync_folder};
use super::error::Fatal;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, io};
use ucri2_client::Received;
use ucri2_types::signatures::SignatureError::{RegistryUnavailable, UnknownSender};

const REFUSED: &str = "refused";
const MIN_FILES_BETWEEN_LISTINGS: usize = 10_000;

/// A file is called `TIME-FINGERPRINT.json`. The time, in Unix microseconds, sorts the files in
/// the order of arrival. The fingerprint is a hash, so no sender's text is part of a path.
pub struct Inbox {
    folder: LockedFolder,
    /// The path that each file would have without its time.
    saved: HashSet<PathBuf>,
    /// At this many the folder is listed again, to forget the files that were taken away.
    max_saved: usize,
    last_time: u64,
}

impl Inbox {
    pub fn open(path: &Path) -> Result<Self, Fatal> {
        let open = || {
            let folder = LockedFolder::open(path)?;
            let mut inbox = Self { folder, saved: HashSet::new(), max_saved: 0, last_time: 0 };
            inbox.list().map(|()| inbox)
        };
        open().map_err(|error| Fatal::at(path, error))
    }

    /// The path of the new file, or `None` if the envelope has one already.
    pub fn save(&mut self, received: &Received) -> Result<Option<PathBuf>, Fatal> {
        let (top, name) = (&self.folder.path, format!("{}.json", received.fingerprint()));
        let folder = if received.message().is_ok() { top.clone() } else { top.join(REFUSED) };
        // As in the client, whose memory ends with the process: a copy that could not be checked
        // adds nothing to one that was.
        let is_unchecked = matches!(received.signature(), Err(UnknownSender | RegistryUnavailable));
        if is_unchecked && self.saved.contains(&top.join(&name))
            || !self.saved.insert(folder.join(&name))
        {
            return Ok(None);
        }
        // The order must outlast a clock that is set back.
        self.last_time = now_in_microseconds().max(self.last_time.saturating_add(1));
        let path = folder.join(format!("{:016}-{name}", self.last_time));
        let mut save = || {
            self.folder.write(&path, received.envelope().text(), None)?;
            if self.saved.len() < self.max_saved { Ok(()) } else { self.list() }
        };
        save().map_err(|error| Fatal::at(&path, error))?;
        Ok(Some(path))
    }

    fn list(&mut self) -> io::Result<()> {
        self.saved.clear();
        let folders = [self.folder.path.clone(), self.folder.path.join(REFUSED)];
        for folder in folders.iter().filter(|folder| folder.is_dir()) {
            // A file that counts as saved must be on disk before its envelope is committed.
            sync_folder(folder)?;
            for entry in fs::read_dir(folder)? {
                let name = entry?.file_name();
                if let Some((time, rest)) = name.to_str().and_then(|name| name.split_once('-'))
                    && let (16, Ok(time)) = (time.len(), time.parse())
                {
                    self.last_time = self.last_time.max(time);
                    self.saved.insert(folder.join(rest));
                }
            }
        }
        // Doubling keeps the time for all listings in proportion to the files.
        self.max_saved = self.saved.len() * 2 + MIN_FILES_BETWEEN_LISTINGS;
        Ok(())
    }
}
