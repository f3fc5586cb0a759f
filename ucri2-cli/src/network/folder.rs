//! The folder of `receive --into`: each file is whole and on disk, or not there.

use super::stop::Stop;
use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};
use ucri2_client::Received;

const REFUSED: &str = "refused";
/// Where a file is written before it gets its name. One name serves, since the folder is locked.
const UNFINISHED: &str = ".unfinished";
/// How long to wait for the lock of a receiver that is just ending.
const LOCK_PATIENCE: Duration = Duration::from_secs(3);
/// After this many new files the folder is listed again, to forget those that were taken away.
const FILES_BETWEEN_LISTINGS: usize = 10_000;

/// A file is called `TIME-FINGERPRINT.json`. The time, in Unix microseconds, sorts the files in
/// the order of arrival. The fingerprint is a hash, so no sender's text is part of a path.
pub struct Folder {
    path: PathBuf,
    /// The path that each file would have without its time.
    saved: HashSet<PathBuf>,
    saved_since_listing: usize,
    last_time: u64,
    _lock: Option<File>,
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self, Stop> {
        let open = || {
            create_folder(path)?;
            let (path, saved, _lock) = (path.to_owned(), HashSet::new(), lock(path)?);
            match fs::remove_file(path.join(UNFINISHED)) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
                _ => {}
            }
            let mut folder = Self { path, saved, saved_since_listing: 0, last_time: 0, _lock };
            folder.list().map(|()| folder)
        };
        open().map_err(|error| Stop::about(path, error))
    }

    /// The path of the new file, or `None` if the envelope has one already.
    pub fn save(&mut self, received: &Received) -> Result<Option<PathBuf>, Stop> {
        let folder = match received.message() {
            Ok(_) => self.path.clone(),
            Err(_) => self.path.join(REFUSED),
        };
        let name = format!("{}.json", received.fingerprint());
        if self.saved.contains(&folder.join(&name)) {
            return Ok(None);
        }
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
        // The order must outlast a clock that is set back.
        self.last_time = u64::try_from(now).unwrap_or(0).max(self.last_time.saturating_add(1));
        let path = folder.join(format!("{:016}-{name}", self.last_time));
        let mut save = || {
            create_folder(&folder)?;
            self.write(received.envelope().text(), &path)?;
            sync_folder(&folder)?;
            self.saved.insert(folder.join(&name));
            self.saved_since_listing += 1;
            if self.saved_since_listing < FILES_BETWEEN_LISTINGS { Ok(()) } else { self.list() }
        };
        save().map_err(|error| Stop::about(&path, error))?;
        Ok(Some(path))
    }

    fn write(&self, text: &str, path: &Path) -> io::Result<()> {
        let unfinished = self.path.join(UNFINISHED);
        let mut file = File::create_new(&unfinished)?;
        let mut write = || {
            file.write_all(text.as_bytes())?;
            file.sync_all()?;
            fs::rename(&unfinished, path)
        };
        write().inspect_err(|_| drop(fs::remove_file(&unfinished)))
    }

    fn list(&mut self) -> io::Result<()> {
        self.saved.clear();
        self.saved_since_listing = 0;
        let folders = [self.path.clone(), self.path.join(REFUSED)];
        for folder in folders.iter().filter(|folder| folder.is_dir()) {
            // The last run may have been killed between naming a file and syncing that name.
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
        Ok(())
    }
}

/// Creates a folder and those above it, so that each outlasts a power cut.
fn create_folder(path: &Path) -> io::Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    let parent = path.parent().filter(|parent| !parent.as_os_str().is_empty());
    parent.map_or(Ok(()), create_folder)?;
    fs::create_dir_all(path)?;
    sync_folder(parent.unwrap_or(Path::new(".")))
}

/// Only Unix lets a folder be opened, to sync or lock it.
fn sync_folder(path: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(path)?.sync_all() } else { Ok(()) }
}

fn lock(path: &Path) -> io::Result<Option<File>> {
    let file = if cfg!(unix) { File::open(path)? } else { File::create(path.join(".lock"))? };
    let started = Instant::now();
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(Some(file)),
            Err(TryLockError::WouldBlock) if started.elapsed() < LOCK_PATIENCE => {
                std::thread::sleep(LOCK_PATIENCE / 100);
            }
            Err(TryLockError::WouldBlock) => {
                return Err(io::Error::other("another `ucri2 receive` is using this folder"));
            }
            // Some network file systems have no such locks.
            Err(TryLockError::Error(_)) => return Ok(None),
        }
    }
}
