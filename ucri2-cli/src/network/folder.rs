//! The folder of `receive --into`: each file is whole and on disk, or not there.

use super::stop::Stop;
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

pub struct Folder {
    path: PathBuf,
    _lock: Option<File>,
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self, Stop> {
        let open = || {
            create_folder(path)?;
            let lock = lock(path)?;
            match fs::remove_file(path.join(UNFINISHED)) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
                _ => Ok(Self { path: path.to_owned(), _lock: lock }),
            }
        };
        open().map_err(|error| Stop::about(path, error))
    }

    /// The path of the new file, or `None` if the envelope has one already.
    pub fn save(&self, received: &Received) -> Result<Option<PathBuf>, Stop> {
        let folder = match received.message() {
            Ok(_) => self.path.clone(),
            Err(_) => self.path.join(REFUSED),
        };
        // A hash, so that a duplicate finds its file, and no sender's text is part of a path.
        let path = folder.join(format!("{}.json", received.fingerprint()));
        let save = || {
            create_folder(&folder)?;
            let is_new = !path.try_exists()?;
            if is_new {
                self.write(received.envelope().text(), &path)?;
            }
            // Also for a duplicate: the run that wrote it may have been killed just before this.
            sync_folder(&folder)?;
            Ok::<_, io::Error>(is_new)
        };
        let is_new = save().map_err(|error| Stop::about(&path, error))?;
        Ok(is_new.then_some(path))
    }

    fn write(&self, text: &str, path: &Path) -> io::Result<()> {
        let unfinished = self.path.join(UNFINISHED);
        let mut file = File::create_new(&unfinished)?;
        let mut write = || {
            file.write_all(text.as_bytes())?;
            // The file system's own clock is too coarse to keep the order of arrival.
            let _ = file.set_modified(SystemTime::now());
            file.sync_all()?;
            fs::rename(&unfinished, path)
        };
        write().inspect_err(|_| drop(fs::remove_file(&unfinished)))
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
