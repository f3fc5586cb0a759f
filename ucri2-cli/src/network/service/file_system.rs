//! The calls that the folders make to the operating system, behind a trait so that tests can fail them.

use same_file::Handle;
use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// Windows cannot lock a folder, so a file of this name in it is locked instead.
const LOCK_FILE: &str = ".lock";

pub trait FileSystem {
    /// Calls `visit` with each name in a folder, in no particular order.
    fn list(&self, folder: &Path, visit: &mut dyn FnMut(OsString)) -> io::Result<()>;

    /// Follows symbolic links.
    fn metadata(&self, path: &Path) -> io::Result<Metadata>;

    /// Reads at most `limit` bytes.
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>>;

    /// Creates a file that does not exist yet, with the Unix permissions `mode` if they are given.
    fn create_file(
        &self,
        path: &Path,
        bytes: &[u8],
        mode: Option<u32>,
        durability: Durability,
    ) -> io::Result<()>;

    /// Replaces any file at `to`.
    fn rename(&self, from: &Path, to: &Path) -> io::Result<()>;

    fn remove_file(&self, path: &Path) -> io::Result<()>;

    /// Creates one folder, and none above it.
    fn create_folder(&self, path: &Path) -> io::Result<()>;

    /// Removes a folder if it is empty.
    fn remove_folder(&self, path: &Path) -> io::Result<()>;

    /// Makes the names in a folder outlast a power cut.
    fn sync_folder(&self, path: &Path) -> io::Result<()>;

    fn open_folder(&self, path: &Path) -> io::Result<Box<dyn FolderHandle>>;
}

/// An open folder. It stays the same folder even if another one takes its path.
pub trait FolderHandle {
    /// Whether its path still leads to it. Fails if the path leads nowhere.
    fn is_at_its_path(&self) -> io::Result<bool>;

    /// Takes the lock afresh, until the handle is dropped. Returns false if another process has it.
    fn try_lock(&mut self) -> io::Result<bool>;
}

/// Whether a write must outlast a power cut.
#[derive(Clone, Copy, PartialEq)]
pub enum Durability {
    Synced,
    Unsynced,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Metadata {
    pub is_file: bool,
    pub is_symlink: bool,
    pub length: u64,
    /// By the clock of the machine that stores the file.
    pub modified: Option<SystemTime>,
    /// The Unix permissions. Windows has none.
    pub mode: Option<u32>,
}

pub struct RealFileSystem;

impl FileSystem for RealFileSystem {
    fn list(&self, folder: &Path, visit: &mut dyn FnMut(OsString)) -> io::Result<()> {
        for entry in fs::read_dir(folder)? {
            visit(entry?.file_name());
        }
        Ok(())
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let own = fs::symlink_metadata(path)?;
        let is_symlink = own.is_symlink();
        let metadata = if is_symlink { fs::metadata(path)? } else { own };
        #[cfg(unix)]
        let mode = Some(std::os::unix::fs::MetadataExt::mode(&metadata) & 0o777);
        #[cfg(not(unix))]
        let mode = None;
        let (length, modified) = (metadata.len(), metadata.modified().ok());
        Ok(Metadata { is_file: metadata.is_file(), is_symlink, length, modified, mode })
    }

    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(4096);
        File::open(path)?.take(limit).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn create_file(
        &self,
        path: &Path,
        bytes: &[u8],
        mode: Option<u32>,
        durability: Durability,
    ) -> io::Result<()> {
        let mut file = File::create_new(path)?;
        if let Some(mode) = mode {
            set_mode(&file, mode);
        }
        file.write_all(bytes)?;
        if durability == Durability::Synced { file.sync_all() } else { Ok(()) }
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)
    }

    fn remove_file(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        fs::create_dir(path)
    }

    fn remove_folder(&self, path: &Path) -> io::Result<()> {
        fs::remove_dir(path)
    }

    fn sync_folder(&self, path: &Path) -> io::Result<()> {
        // Only Unix has a way to sync a folder.
        if cfg!(unix) { File::open(path)?.sync_all() } else { Ok(()) }
    }

    fn open_folder(&self, path: &Path) -> io::Result<Box<dyn FolderHandle>> {
        let identity = Handle::from_path(path)?;
        Ok(Box::new(RealFolderHandle { path: path.to_owned(), identity, lock: None }))
    }
}

/// A failure is ignored, since some network file systems have no permissions.
#[cfg(unix)]
fn set_mode(file: &File, mode: u32) {
    let _ = file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(mode));
}

#[cfg(not(unix))]
fn set_mode(_: &File, _: u32) {}

struct RealFolderHandle {
    path: PathBuf,
    /// While this is open, the file system cannot give the folder's number to another folder.
    identity: Handle,
    lock: Option<File>,
}

impl FolderHandle for RealFolderHandle {
    /// This runs around every other call, so it does without opening the folder.
    #[cfg(unix)]
    fn is_at_its_path(&self) -> io::Result<bool> {
        use std::os::unix::fs::MetadataExt;
        let found = fs::metadata(&self.path)?;
        Ok((found.dev(), found.ino()) == (self.identity.dev(), self.identity.ino()))
    }

    #[cfg(not(unix))]
    fn is_at_its_path(&self) -> io::Result<bool> {
        Ok(Handle::from_path(&self.path)? == self.identity)
    }

    fn try_lock(&mut self) -> io::Result<bool> {
        self.lock = None;
        let file = if cfg!(unix) {
            File::open(&self.path)?
        } else {
            File::options()
                .write(true)
                .create(true)
                .truncate(false)
                .open(self.path.join(LOCK_FILE))?
        };
        match file.try_lock() {
            Ok(()) => self.lock = Some(file),
            Err(TryLockError::WouldBlock) => return Ok(false),
            // Some network file systems have no such locks.
            Err(TryLockError::Error(_)) => {}
        }
        Ok(true)
    }
}

/// Turns an error of this kind into success, for a call whose work may be done already.
pub fn ignore(kind: ErrorKind, result: io::Result<()>) -> io::Result<()> {
    match result {
        Err(error) if error.kind() == kind => Ok(()),
        other => other,
    }
}
