//! File operations that a kill or a power cut cannot leave half done.

use std::fs::{self, File, Permissions, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

/// Where a file is written before it gets its name. One name serves, since the folder is locked.
const TEMPORARY: &str = ".unfinished";
/// How long to wait for the lock of a process that is just ending.
const LOCK_TIMEOUT: Duration = Duration::from_secs(3);

/// A folder that no other `ucri2` uses meanwhile.
pub struct LockedFolder {
    pub path: PathBuf,
    _lock: Option<File>,
}

impl LockedFolder {
    pub fn open(path: &Path) -> io::Result<Self> {
        create_folder(path)?;
        let folder = Self { path: path.to_owned(), _lock: lock(path)? };
        match fs::remove_file(path.join(TEMPORARY)) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => {}
        }
        // The last run may have been killed between naming a file and syncing that name.
        sync_folder(path)?;
        Ok(folder)
    }

    /// Creates or replaces a file in this folder or below. It appears whole, and is on disk when
    /// this returns.
    pub fn write(&self, path: &Path, text: &str, access: Option<Permissions>) -> io::Result<()> {
        let (temporary, parent) = (self.path.join(TEMPORARY), path.parent().unwrap_or(&self.path));
        create_folder(parent)?;
        let mut file = File::create_new(&temporary)?;
        let write = || {
            if let Some(access) = access {
                // Some network file systems have no permissions.
                let _ = file.set_permissions(access);
            }
            file.write_all(text.as_bytes())?;
            file.sync_all()?;
            fs::rename(&temporary, path)
        };
        write().inspect_err(|_| drop(fs::remove_file(&temporary)))?;
        sync_folder(parent)
    }
}

/// Creates a folder and those above it, so that each outlasts a power cut.
pub fn create_folder(path: &Path) -> io::Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    let parent = path.parent().filter(|parent| !parent.as_os_str().is_empty());
    parent.map_or(Ok(()), create_folder)?;
    fs::create_dir_all(path)?;
    sync_folder(parent.unwrap_or(Path::new(".")))
}

/// Only Unix lets a folder be opened, to sync or lock it.
pub fn sync_folder(path: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(path)?.sync_all() } else { Ok(()) }
}

/// The time for a file's name, in Unix microseconds.
pub fn now_in_microseconds() -> u64 {
    u64::try_from(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros()).unwrap_or(0)
}

fn lock(path: &Path) -> io::Result<Option<File>> {
    let file = if cfg!(unix) { File::open(path)? } else { File::create(path.join(".lock"))? };
    let started = Instant::now();
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(Some(file)),
            Err(TryLockError::WouldBlock) if started.elapsed() < LOCK_TIMEOUT => {
                std::thread::sleep(LOCK_TIMEOUT / 100);
            }
            Err(TryLockError::WouldBlock) => {
                let cause = "another `ucri2 receive` or `ucri2 send` is using this folder";
                return Err(io::Error::other(cause));
            }
            // Some network file systems have no such locks.
            Err(TryLockError::Error(_)) => return Ok(None),
        }
    }
}
