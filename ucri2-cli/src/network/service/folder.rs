//! The one folder that a service works in, with writes that a kill or a power cut cannot leave half done.

use super::clock::Clock;
use super::file_system::{Durability, FileSystem, FolderHandle, Metadata, ignore};
use std::cell::{Cell, RefCell};
use std::ffi::{OsStr, OsString};
use std::fmt;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::{Duration, SystemTime};
use tokio::time::{Instant, sleep};

/// A file is written under the first of these names that is free, and then renamed. The others are
/// for when a virus scanner holds on to what an earlier write left.
const TEMPORARY_NAMES: [&str; 3] = [".unfinished", ".unfinished-2", ".unfinished-3"];
/// How long to wait for the lock of a process that is just ending.
const LOCK_TIMEOUT: Duration = Duration::from_secs(3);
/// How often a file server's clock is compared with ours, at most.
const SKEW_INTERVAL: Duration = Duration::from_secs(600);
/// Some file systems round a file's time to two seconds, so a smaller difference says nothing.
const MIN_SKEW: Duration = Duration::from_secs(3);
pub const IN_USE: &str = "another `ucri2 receive` or `ucri2 send` is using this folder";

/// A folder that no other `ucri2` uses meanwhile. Its methods take paths that are relative to it,
/// and `""` is the folder itself.
///
/// When a share drops, the path may lead nowhere, or to an empty folder that is hidden again later.
/// So each call checks that the path still leads to the folder that was opened.
pub struct Folder {
    path: PathBuf,
    files: Rc<dyn FileSystem>,
    clock: Clock,
    handle: RefCell<Box<dyn FolderHandle>>,
    /// Whether the folder has been away since it was locked. A share that drops forgets its locks.
    needs_lock: Cell<bool>,
    skew: Cell<Skew>,
}

/// One moment, as our clock and the clock of the machine that stores the files showed it.
#[derive(Clone, Copy)]
struct Skew {
    ours: SystemTime,
    theirs: SystemTime,
    measured_at: Instant,
}

#[derive(Debug)]
pub enum FolderError {
    /// The whole folder is away. The call may or may not have taken effect.
    Gone,
    /// The folder is there, and the call failed.
    Io(io::Error),
}

impl FolderError {
    pub fn is(&self, kind: ErrorKind) -> bool {
        matches!(self, Self::Io(error) if error.kind() == kind)
    }
}

impl fmt::Display for FolderError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Gone => f.write_str("the folder has gone, or was replaced"),
            Self::Io(error) => error.fmt(f),
        }
    }
}

pub enum Presence {
    Present,
    /// The path leads nowhere.
    Missing(io::Error),
    /// The path leads to another folder.
    Replaced,
    /// Another process has locked the folder that is at the path now.
    TakenOver,
}

impl Folder {
    /// Creates the folder if need be, locks it, and checks that it can be written to.
    pub async fn open(files: Rc<dyn FileSystem>, clock: Clock, path: &Path) -> io::Result<Self> {
        create_with_parents(&*files, path)?;
        let (mut handle, started) = (files.open_folder(path)?, Instant::now());
        while !handle.try_lock()? {
            if started.elapsed() >= LOCK_TIMEOUT {
                return Err(io::Error::other(IN_USE));
            }
            sleep(LOCK_TIMEOUT / 100).await;
        }
        let skew = Skew { ours: clock.now(), theirs: clock.now(), measured_at: Instant::now() };
        let (path, handle) = (path.to_owned(), RefCell::new(handle));
        let folder =
            Self { path, files, clock, handle, needs_lock: false.into(), skew: skew.into() };
        folder.write_test_file().map_err(cannot_write)?;
        // The last run may have been killed between naming a file and syncing that name.
        sync(&*folder.files, &folder.path)?;
        Ok(folder)
    }

    /// Checks that a subfolder may be written to, if it exists. A trial run as another user can
    /// leave one that may not. Any other failure may pass, so it is left to the write that meets it.
    pub fn check_subfolder(&self, name: &str) -> io::Result<()> {
        match self.write_temporary(&self.path(name), b"\n", None, Durability::Unsynced) {
            Ok(path) => drop(self.files.remove_file(&path)),
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                return Err(cannot_write(error));
            }
            Err(_) => {}
        }
        Ok(())
    }

    /// The path to show to the user.
    pub fn path(&self, relative: impl AsRef<Path>) -> PathBuf {
        let relative = relative.as_ref();
        if relative.as_os_str().is_empty() { self.path.clone() } else { self.path.join(relative) }
    }

    /// Checks for the folder. Once it has been away, no other call works until this has found it again.
    pub fn presence(&self) -> Presence {
        let mut handle = self.handle.borrow_mut();
        let presence = match handle.is_at_its_path() {
            Ok(true) if !self.needs_lock.get() => Presence::Present,
            Ok(true) => match handle.try_lock() {
                Ok(true) => Presence::Present,
                Ok(false) => Presence::TakenOver,
                Err(error) => Presence::Missing(error),
            },
            Ok(false) => {
                match self.files.open_folder(&self.path).and_then(|mut it| it.try_lock()) {
                    Ok(false) => Presence::TakenOver,
                    _ => Presence::Replaced,
                }
            }
            Err(error) => Presence::Missing(error),
        };
        self.needs_lock.set(!matches!(presence, Presence::Present));
        presence
    }

    /// Calls `visit` with each name in a subfolder, in no particular order.
    pub fn list(
        &self,
        subfolder: impl AsRef<Path>,
        mut visit: impl FnMut(OsString),
    ) -> Result<(), FolderError> {
        self.checked(|| self.files.list(&self.path(subfolder), &mut visit))
    }

    pub fn metadata(&self, path: impl AsRef<Path>) -> Result<Metadata, FolderError> {
        self.checked(|| self.files.metadata(&self.path(path)))
    }

    /// Reads at most `limit` bytes.
    pub fn read(&self, path: impl AsRef<Path>, limit: u64) -> Result<Vec<u8>, FolderError> {
        self.checked(|| self.files.read(&self.path(path), limit))
    }

    /// Creates or replaces a file, and its subfolder if need be. The file appears whole, and is on
    /// disk when this succeeds. After a failure it may be there, or not.
    pub fn write(
        &self,
        path: impl AsRef<Path>,
        bytes: &[u8],
        mode: Option<u32>,
    ) -> Result<(), FolderError> {
        self.write_with(path, bytes, mode, Durability::Synced)
    }

    /// Like [`write`](Self::write), for a caller that may do without the wait for the disk.
    pub fn write_with(
        &self,
        path: impl AsRef<Path>,
        bytes: &[u8],
        mode: Option<u32>,
        durability: Durability,
    ) -> Result<(), FolderError> {
        let path = path.as_ref();
        let subfolder = path.parent().unwrap_or(Path::new(""));
        let parent = self.path(subfolder);
        let write = || {
            let temporary = self.write_temporary(&parent, bytes, mode, durability)?;
            self.files
                .rename(&temporary, &self.path(path))
                .inspect_err(|_| drop(self.files.remove_file(&temporary)))?;
            if durability == Durability::Synced { sync(&*self.files, &parent) } else { Ok(()) }
        };
        match self.checked(write) {
            Err(error) if error.is(ErrorKind::NotFound) && parent != self.path => {
                self.create_subfolder(subfolder)?;
                self.checked(write)
            }
            result => result,
        }
    }

    /// Replaces any file at `to`. The change is not synced.
    pub fn rename(&self, from: impl AsRef<Path>, to: impl AsRef<Path>) -> Result<(), FolderError> {
        self.checked(|| self.files.rename(&self.path(from), &self.path(to)))
    }

    /// Succeeds also if there is no such file.
    pub fn remove_file(&self, path: impl AsRef<Path>) -> Result<(), FolderError> {
        self.checked(|| ignore(ErrorKind::NotFound, self.files.remove_file(&self.path(path))))
    }

    /// Creates a subfolder whose parent exists, so that it outlasts a power cut. Succeeds also if
    /// it is there already.
    pub fn create_subfolder(&self, path: impl AsRef<Path>) -> Result<(), FolderError> {
        self.checked(|| create(&*self.files, &self.path(path)))
    }

    /// Removes an empty subfolder. Succeeds also if there is none.
    pub fn remove_subfolder(&self, path: impl AsRef<Path>) -> Result<(), FolderError> {
        self.checked(|| ignore(ErrorKind::NotFound, self.files.remove_folder(&self.path(path))))
    }

    /// Makes the names in a subfolder outlast a power cut.
    pub fn sync(&self, subfolder: impl AsRef<Path>) -> Result<(), FolderError> {
        self.checked(|| sync(&*self.files, &self.path(subfolder)))
    }

    /// When a file was last written, by our clock and never in the future. A file server's clock
    /// may be minutes away from ours.
    pub fn written_at(&self, metadata: &Metadata) -> SystemTime {
        if self.skew.get().measured_at.elapsed() >= SKEW_INTERVAL {
            self.skew.set(Skew { measured_at: Instant::now(), ..self.skew.get() });
            // If this fails, the last measurement serves.
            let _ = self.checked(|| self.write_test_file());
        }
        let (Skew { ours, theirs, .. }, now) = (self.skew.get(), self.clock.now());
        let corrected = metadata.modified.and_then(|time| match theirs.duration_since(ours) {
            Ok(ahead) if ahead >= MIN_SKEW => time.checked_sub(ahead),
            Err(behind) if behind.duration() >= MIN_SKEW => time.checked_add(behind.duration()),
            _ => Some(time),
        });
        corrected.map_or(now, |time| time.min(now))
    }

    /// Writes a file and removes it again. Its time shows how far the file server's clock is from ours.
    fn write_test_file(&self) -> io::Result<()> {
        let (ours, started) = (self.clock.now(), Instant::now());
        let path = self.write_temporary(&self.path, b"\n", None, Durability::Unsynced)?;
        let modified = self.files.metadata(&path).ok().and_then(|metadata| metadata.modified);
        // A write that was slow would pass for a difference between the clocks.
        if let Some(theirs) = modified
            && started.elapsed() < MIN_SKEW / 3
        {
            self.skew.set(Skew { ours, theirs, measured_at: started });
        }
        // A virus scanner may hold the new file, and the next write removes it then.
        let _ = self.files.remove_file(&path);
        Ok(())
    }

    /// Writes a hidden file in `parent`, and returns its path.
    fn write_temporary(
        &self,
        parent: &Path,
        bytes: &[u8],
        mode: Option<u32>,
        durability: Durability,
    ) -> io::Result<PathBuf> {
        let mut last_error = io::Error::from(ErrorKind::AlreadyExists);
        for path in TEMPORARY_NAMES.map(|name| parent.join(name)) {
            let create = || self.files.create_file(&path, bytes, mode, durability);
            let mut result = create();
            if result.as_ref().is_err_and(|error| error.kind() == ErrorKind::AlreadyExists) {
                result = self.files.remove_file(&path).and_then(|()| create());
            }
            match result {
                Ok(()) => return Ok(path),
                Err(error) if error.kind() == ErrorKind::NotFound => return Err(error),
                Err(error) => last_error = error,
            }
            // Another name helps only if something that cannot be removed is in the way.
            if ignore(ErrorKind::NotFound, self.files.remove_file(&path)).is_ok() {
                break;
            }
        }
        Err(last_error)
    }

    /// Makes a call, and trusts its result only if the folder was in place before and after it.
    fn checked<T>(&self, call: impl FnOnce() -> io::Result<T>) -> Result<T, FolderError> {
        let check = || {
            if self.needs_lock.get() || !self.handle.borrow().is_at_its_path().unwrap_or(false) {
                self.needs_lock.set(true);
                return Err(FolderError::Gone);
            }
            Ok(())
        };
        check()?;
        let result = call();
        check()?;
        result.map_err(FolderError::Io)
    }
}

/// Whether a file with this name counts as a message. A name that starts with a dot is left to its
/// writer, who renames the file when it is finished.
pub fn is_message_name(name: &OsStr) -> bool {
    let is_json = Path::new(name).extension().is_some_and(|it| it.eq_ignore_ascii_case("json"));
    is_json && !name.as_encoded_bytes().starts_with(b".")
}

fn cannot_write(error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write to this folder: {error}"))
}

fn create_with_parents(files: &dyn FileSystem, path: &Path) -> io::Result<()> {
    match files.metadata(path) {
        Ok(metadata) if metadata.is_file => {
            Err(io::Error::other("expected a folder, found a file"))
        }
        Ok(_) => Ok(()),
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        Err(_) => {
            if let Some(parent) = named_parent(path) {
                create_with_parents(files, parent)?;
            }
            create(files, path)
        }
    }
}

fn create(files: &dyn FileSystem, path: &Path) -> io::Result<()> {
    match files.create_folder(path) {
        Ok(()) => sync(files, named_parent(path).unwrap_or(Path::new("."))),
        result => ignore(ErrorKind::AlreadyExists, result),
    }
}

fn named_parent(path: &Path) -> Option<&Path> {
    path.parent().filter(|parent| !parent.as_os_str().is_empty())
}

/// Some shares cannot sync a folder, and say so with `EINVAL` or `ENOTSUP`.
fn sync(files: &dyn FileSystem, folder: &Path) -> io::Result<()> {
    ignore(ErrorKind::Unsupported, ignore(ErrorKind::InvalidInput, files.sync_folder(folder)))
}
