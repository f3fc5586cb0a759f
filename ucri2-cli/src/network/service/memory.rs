//! A file system in memory for tests, in which any call can fail.

use super::clock::Clock;
use super::file_system::{Durability, FileSystem, FolderHandle, Metadata};
use std::cell::{RefCell, RefMut};
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::{Duration, SystemTime};

/// The methods of [`FileSystem`] and [`FolderHandle`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    List,
    Metadata,
    Read,
    CreateFile,
    Rename,
    RemoveFile,
    CreateFolder,
    RemoveFolder,
    SyncFolder,
    OpenFolder,
}

#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// The call does nothing. A file that was to be created is left empty if the disk is full.
    Before(ErrorKind),
    /// The call takes effect and yet fails, as when a file server's answer is lost.
    After(ErrorKind),
}

/// Is asked before each call, with the call's path. For a renaming it is asked about both paths.
type Faults = Box<dyn FnMut(Call, &Path) -> Option<Fault>>;

/// Clones share their files. Paths are absolute, such as `/share/outbox`.
///
/// Its own methods are what a user or a test does, and never fail. The service calls those of
/// [`FileSystem`].
#[derive(Clone)]
pub struct MemoryFileSystem(Rc<RefCell<State>>);

struct State {
    clock: Clock,
    /// How far the clock that dates the files is behind the service's.
    lag: Duration,
    nodes: BTreeMap<PathBuf, Node>,
    last_id: u64,
    locked: BTreeSet<u64>,
    faults: Faults,
    calls_until_crash: Option<u64>,
}

struct Node {
    id: u64,
    /// `None` for a folder.
    bytes: Option<Vec<u8>>,
    modified: SystemTime,
    is_synced: bool,
}

impl MemoryFileSystem {
    /// Call this where Tokio's timer is paused.
    pub fn new() -> Self {
        let start = SystemTime::UNIX_EPOCH + Duration::from_secs(1_800_000_000);
        let mut state = State {
            clock: Clock::Simulated(start, tokio::time::Instant::now()),
            lag: Duration::ZERO,
            nodes: BTreeMap::new(),
            last_id: 0,
            locked: BTreeSet::new(),
            faults: Box::new(|_, _| None),
            calls_until_crash: None,
        };
        state.insert(Path::new("/"), None, true);
        Self(Rc::new(RefCell::new(state)))
    }

    pub fn clock(&self) -> Clock {
        self.state().clock
    }

    /// Makes the clock that dates the files run behind the service's.
    pub fn set_lag(&self, lag: Duration) {
        self.state().lag = lag;
    }

    /// `faults` must not call this file system.
    pub fn set_faults(&self, faults: impl FnMut(Call, &Path) -> Option<Fault> + 'static) {
        self.state().faults = Box::new(faults);
    }

    /// Lets this many more calls through, and fails all after them until [`restart`](Self::restart).
    /// So a test can kill a service between two calls that no `await` separates.
    pub fn crash_after(&self, calls: u64) {
        self.state().calls_until_crash = Some(calls);
    }

    pub fn has_crashed(&self) -> bool {
        self.state().calls_until_crash == Some(0)
    }

    pub fn restart(&self) {
        self.state().calls_until_crash = None;
    }

    /// Empties each file that was not synced. Names are never lost here.
    pub fn cut_power(&self) {
        for node in self.state().nodes.values_mut().filter(|node| !node.is_synced) {
            node.bytes = Some(Vec::new());
        }
    }

    /// Creates or replaces a file, and the folders above it.
    pub fn put(&self, path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) {
        let path = path.as_ref();
        self.put_folder(path.parent().expect("a file has a parent"));
        self.state().insert(path, Some(bytes.into()), true);
    }

    /// Creates a folder and those above it.
    pub fn put_folder(&self, path: impl AsRef<Path>) {
        let mut state = self.state();
        for folder in path.as_ref().ancestors() {
            if !state.nodes.contains_key(folder) {
                state.insert(folder, None, true);
            }
        }
    }

    pub fn get(&self, path: impl AsRef<Path>) -> Option<Vec<u8>> {
        self.state().nodes.get(path.as_ref())?.bytes.clone()
    }

    /// The paths of all files in a folder and below it, in order.
    pub fn files_below(&self, folder: impl AsRef<Path>) -> Vec<PathBuf> {
        let state = self.state();
        let files = state.subtree(folder.as_ref()).filter(|(_, node)| node.bytes.is_some());
        files.map(|(path, _)| path.clone()).collect()
    }

    /// Moves a file, or a folder with all that it holds.
    pub fn move_tree(&self, from: impl AsRef<Path>, to: impl AsRef<Path>) {
        self.state().move_tree(from.as_ref(), to.as_ref());
    }

    /// Removes a file, or a folder with all that it holds.
    pub fn remove_tree(&self, path: impl AsRef<Path>) {
        self.state().nodes.retain(|other, _| !other.starts_with(&path));
    }

    fn state(&self) -> RefMut<'_, State> {
        self.0.borrow_mut()
    }

    fn call<T>(
        &self,
        call: Call,
        paths: &[&Path],
        effect: impl FnOnce(&mut State) -> io::Result<T>,
    ) -> io::Result<T> {
        let state = &mut *self.state();
        match &mut state.calls_until_crash {
            Some(0) => return Err(io::Error::other("the process was killed")),
            Some(calls) => *calls -= 1,
            None => {}
        }
        match paths.iter().find_map(|path| (state.faults)(call, path)) {
            None => effect(state),
            Some(Fault::After(kind)) => effect(state).and(Err(kind.into())),
            Some(Fault::Before(kind)) => {
                if call == Call::CreateFile && kind == ErrorKind::StorageFull {
                    state.create(paths[0], Some(Vec::new()), false)?;
                }
                Err(kind.into())
            }
        }
    }
}

impl State {
    fn insert(&mut self, path: &Path, bytes: Option<Vec<u8>>, is_synced: bool) {
        self.last_id += 1;
        let modified = self.clock.now() - self.lag;
        self.nodes.insert(path.to_owned(), Node { id: self.last_id, bytes, modified, is_synced });
    }

    fn create(&mut self, path: &Path, bytes: Option<Vec<u8>>, is_synced: bool) -> io::Result<()> {
        self.folder(path.parent().unwrap_or(path))?;
        if self.nodes.contains_key(path) {
            return Err(ErrorKind::AlreadyExists.into());
        }
        self.insert(path, bytes, is_synced);
        Ok(())
    }

    fn node(&self, path: &Path) -> io::Result<&Node> {
        self.nodes.get(path).ok_or(ErrorKind::NotFound.into())
    }

    fn folder(&self, path: &Path) -> io::Result<&Node> {
        let node = self.node(path)?;
        if node.bytes.is_some() { Err(ErrorKind::NotADirectory.into()) } else { Ok(node) }
    }

    fn file(&self, path: &Path) -> io::Result<&[u8]> {
        self.node(path)?.bytes.as_deref().ok_or(ErrorKind::IsADirectory.into())
    }

    fn subtree<'a>(&'a self, top: &'a Path) -> impl Iterator<Item = (&'a PathBuf, &'a Node)> {
        self.nodes.range(top.to_owned()..).take_while(move |(path, _)| path.starts_with(top))
    }

    fn move_tree(&mut self, from: &Path, to: &Path) {
        let paths: Vec<_> = self.subtree(from).map(|(path, _)| path.clone()).collect();
        for path in paths {
            let below = path.components().skip(from.components().count());
            let node = self.nodes.remove(&path).expect("it was just listed");
            self.nodes.insert(to.components().chain(below).collect(), node);
        }
    }
}

impl FileSystem for MemoryFileSystem {
    fn list(&self, folder: &Path, visit: &mut dyn FnMut(OsString)) -> io::Result<()> {
        let names: Vec<_> = self.call(Call::List, &[folder], |state| {
            state.folder(folder)?;
            let depth = folder.components().count();
            let paths = state.subtree(folder).map(|(path, _)| path);
            let children = paths.filter(|path| path.components().count() == depth + 1);
            Ok(children.filter_map(|path| path.file_name().map(OsString::from)).collect())
        })?;
        // A real listing is not sorted either.
        names.into_iter().rev().for_each(visit);
        Ok(())
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        self.call(Call::Metadata, &[path], |state| {
            let Node { bytes, modified, .. } = state.node(path)?;
            Ok(Metadata {
                is_file: bytes.is_some(),
                is_symlink: false,
                length: bytes.as_ref().map_or(0, |bytes| bytes.len() as u64),
                modified: Some(*modified),
                mode: None,
            })
        })
    }

    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        self.call(Call::Read, &[path], |state| {
            let bytes = state.file(path)?;
            Ok(bytes[..bytes.len().min(limit.try_into().unwrap_or(usize::MAX))].to_vec())
        })
    }

    fn create_file(
        &self,
        path: &Path,
        bytes: &[u8],
        _: Option<u32>,
        durability: Durability,
    ) -> io::Result<()> {
        self.call(Call::CreateFile, &[path], |state| {
            state.create(path, Some(bytes.to_vec()), durability == Durability::Synced)
        })
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        self.call(Call::Rename, &[from, to], |state| {
            state.node(from)?;
            state.folder(to.parent().unwrap_or(to))?;
            if state.folder(to).is_ok() {
                return Err(ErrorKind::IsADirectory.into());
            }
            state.move_tree(from, to);
            Ok(())
        })
    }

    fn remove_file(&self, path: &Path) -> io::Result<()> {
        self.call(Call::RemoveFile, &[path], |state| {
            state.file(path)?;
            state.nodes.remove(path);
            Ok(())
        })
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        self.call(Call::CreateFolder, &[path], |state| state.create(path, None, true))
    }

    fn remove_folder(&self, path: &Path) -> io::Result<()> {
        self.call(Call::RemoveFolder, &[path], |state| {
            state.folder(path)?;
            if state.subtree(path).nth(1).is_some() {
                return Err(ErrorKind::DirectoryNotEmpty.into());
            }
            state.nodes.remove(path);
            Ok(())
        })
    }

    fn sync_folder(&self, path: &Path) -> io::Result<()> {
        self.call(Call::SyncFolder, &[path], |state| state.folder(path).map(drop))
    }

    fn open_folder(&self, path: &Path) -> io::Result<Box<dyn FolderHandle>> {
        let id = self.call(Call::OpenFolder, &[path], |state| Ok(state.folder(path)?.id))?;
        Ok(Box::new(Handle { files: self.clone(), path: path.to_owned(), id, has_lock: false }))
    }
}

struct Handle {
    files: MemoryFileSystem,
    path: PathBuf,
    id: u64,
    has_lock: bool,
}

impl FolderHandle for Handle {
    fn is_at_its_path(&self) -> io::Result<bool> {
        let Self { files, path, id, .. } = self;
        files.call(Call::OpenFolder, &[path], |state| Ok(state.folder(path)?.id == *id))
    }

    fn try_lock(&mut self) -> io::Result<bool> {
        self.has_lock = self.has_lock || self.files.state().locked.insert(self.id);
        Ok(self.has_lock)
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        if self.has_lock {
            self.files.state().locked.remove(&self.id);
        }
    }
}
