//! The folder of `send --from`: which files are ready, and where each goes afterwards.

use super::disk::{LockedFolder, create_folder, now_in_microseconds};
use super::error::Fatal;
use std::collections::HashMap;
use std::ffi::OsString;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const SENT: &str = "sent";
const REFUSED: &str = "refused";
/// A file that is not JSON holds up those after it until it has not changed for this long.
const SETTLE_TIME: Duration = Duration::from_secs(2);
/// Not for longer than this, though, even if it keeps growing.
const MAX_HOLD_UP: Duration = Duration::from_secs(10);
/// A file that is cut off, or cannot be opened, is refused once it has not changed for this long.
const ABANDONED_AFTER: Duration = Duration::from_secs(60);

pub struct Outbox {
    folder: LockedFolder,
    max_bytes: usize,
    unfinished: HashMap<PathBuf, Unfinished>,
}

/// A file that is not JSON yet.
struct Unfinished {
    first_seen: Instant,
    length: u64,
    last_grown: Instant,
}

/// What a file holds at the moment.
pub enum Content {
    Json(String),
    /// It is being written.
    Changing,
    /// It is incomplete, and the others go first.
    Stalled,
    /// It will never be JSON, for this reason.
    Broken(String),
    Gone,
}

impl Outbox {
    pub fn open(path: &Path, max_bytes: usize) -> Result<Self, Fatal> {
        let folder = LockedFolder::open(path).map_err(|error| Fatal::at(path, error))?;
        Ok(Self { folder, max_bytes, unfinished: HashMap::new() })
    }

    /// The `.json` files, in the order of their names.
    pub fn list(&mut self) -> Result<Vec<PathBuf>, Fatal> {
        self.unfinished.retain(|path, _| path.exists());
        let folder = &self.folder.path;
        let list = || json_names(folder).map_err(|error| Fatal::at(folder, error));
        // A listing can miss a file that is added meanwhile, yet show one that is added after it.
        let Some(last) = list()?.into_iter().max() else { return Ok(Vec::new()) };
        let mut names = list()?;
        names.retain(|name| *name <= last);
        names.sort_unstable();
        Ok(names.into_iter().map(|name| folder.join(name)).collect())
    }

    pub fn read(&mut self, path: &Path) -> Content {
        let metadata = match fs::metadata(path) {
            Ok(metadata) if metadata.is_file() => metadata,
            _ => return Content::Gone,
        };
        let (cause, is_incomplete) = match self.read_bytes(path) {
            Ok(bytes) => match self.as_json(bytes) {
                Ok(text) => {
                    self.unfinished.remove(path);
                    return Content::Json(text);
                }
                Err(problem) => problem,
            },
            // On Windows, a writer can keep others from opening its file.
            Err(error) => (error.to_string(), error.kind() != io::ErrorKind::InvalidData),
        };
        let (length, now) = (metadata.len(), Instant::now());
        let new = Unfinished { first_seen: now, length, last_grown: now };
        let seen = self.unfinished.entry(path.to_owned()).or_insert(new);
        if seen.length != length {
            (seen.length, seen.last_grown) = (length, now);
        }
        // A file server's clock may differ from ours, so a file's age alone refuses nothing.
        let watched = seen.last_grown.elapsed();
        let age = metadata.modified().ok().and_then(|time| time.elapsed().ok());
        let quiet = watched.max(age.unwrap_or_default());
        if quiet < SETTLE_TIME {
            if seen.first_seen.elapsed() < MAX_HOLD_UP {
                Content::Changing
            } else {
                Content::Stalled
            }
        } else if is_incomplete && (quiet < ABANDONED_AFTER || watched < SETTLE_TIME) {
            Content::Stalled
        } else {
            self.unfinished.remove(path);
            Content::Broken(cause)
        }
    }

    /// Whether some stalled file has not been watched for long enough to judge it.
    pub fn is_settling(&self) -> bool {
        self.unfinished.values().any(|seen| seen.last_grown.elapsed() < SETTLE_TIME)
    }

    /// Whether the file still holds `text`. Its writer may have replaced it under the same name.
    pub fn still_holds(&self, path: &Path, text: &str) -> bool {
        self.read_bytes(path).is_ok_and(|bytes| bytes == text.as_bytes())
    }

    pub fn rewrite(&self, path: &Path, text: &str) -> Result<(), Fatal> {
        let access = fs::metadata(path).ok().map(|metadata| metadata.permissions());
        self.folder.write(path, text, access).map_err(|error| Fatal::at(path, error))
    }

    /// A move that a power cut undoes only makes a duplicate, so it is not synced.
    pub fn move_to_sent(&self, path: &Path) -> Result<(), Fatal> {
        let target = self.free_path(SENT, path)?;
        fs::rename(path, &target).map_err(|error| Fatal::at(&target, error))
    }

    pub fn move_to_refused(&self, path: &Path, reason: &str) -> Result<(), Fatal> {
        let target = self.free_path(REFUSED, path)?;
        let access = fs::metadata(path).ok().map(|metadata| metadata.permissions());
        let written = self.folder.write(&target.with_extension("txt"), reason, access);
        written.and_then(|()| fs::rename(path, &target)).map_err(|error| Fatal::at(&target, error))
    }

    /// The file's name in a subfolder, with the time added if an earlier file has that name.
    fn free_path(&self, subfolder: &str, path: &Path) -> Result<PathBuf, Fatal> {
        let folder = self.folder.path.join(subfolder);
        create_folder(&folder).map_err(|error| Fatal::at(&folder, error))?;
        let mut target = folder.join(path.file_name().unwrap_or_default());
        while target.exists() {
            // Cut, since a name has a limit.
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            let stem = &stem[..stem.floor_char_boundary(200)];
            target = folder.join(format!("{stem}.{}.json", now_in_microseconds()));
        }
        Ok(target)
    }

    /// As UTF-8 without a byte-order mark, and at most one byte beyond the limit.
    fn read_bytes(&self, path: &Path) -> io::Result<Vec<u8>> {
        let (mut bytes, limit) = (Vec::new(), self.max_bytes.saturating_add(1));
        crate::input::open(path)?.take(limit as u64).read_to_end(&mut bytes)?;
        if bytes.starts_with("\u{feff}".as_bytes()) {
            bytes.drain(..3);
        }
        Ok(bytes)
    }

    /// The text, or why it is not JSON and whether more of it could mend that.
    fn as_json(&self, bytes: Vec<u8>) -> Result<String, (String, bool)> {
        if bytes.len() > self.max_bytes {
            return Err((format!("larger than {} bytes (--max-bytes)", self.max_bytes), false));
        }
        if let Err(error) = serde_json::from_slice::<serde::de::IgnoredAny>(&bytes) {
            // Some file systems fill a file with zeros before its content arrives.
            let is_incomplete = error.is_eof() || bytes.ends_with(&[0]);
            return Err((format!("expected one JSON document: {error}"), is_incomplete));
        }
        String::from_utf8(bytes).map_err(|_| ("expected UTF-8 or UTF-16".to_owned(), false))
    }
}

/// A name that starts with a dot is left to its writer, to be renamed when it is finished.
fn json_names(folder: &Path) -> io::Result<Vec<OsString>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name();
        let is_json =
            Path::new(&name).extension().is_some_and(|it| it.eq_ignore_ascii_case("json"));
        if is_json && !name.as_encoded_bytes().starts_with(b".") {
            names.push(name);
        }
    }
    Ok(names)
}
