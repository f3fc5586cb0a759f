//! The files of an inbox: their names, and which envelopes have one already.
//!
//! | File | Holds |
//! |---|---|
//! | `TIME-FINGERPRINT.json` | an envelope that can be used |
//! | `refused/TIME-FINGERPRINT.json` and `.txt` | one that cannot, and the reason |
//! | `.TIME-FINGERPRINT.waiting` | one that waits for its sender's registry entry |
//!
//! The time, in Unix microseconds, sorts the files in the order in which they appeared. The
//! fingerprint is a hash, so no sender's text is part of a path.

use crate::network::decode::Refusal;
use crate::network::service::{Folder, FolderError, Service};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use ucri2_client::{Fingerprint, Received};
use ucri2_types::transport::v2_0::ReceiverResponse;
use ucri2_types::{FetchedEnvelope, Level, ReadOptions};

const MIN_FILES_BETWEEN_LISTINGS: usize = 10_000;
/// For at least this many of the latest files, a duplicate is found even if it is spelled differently.
const RECENT_FILES: usize = 10_000;
/// A larger file is not read at the start, so only an exact duplicate of it is found.
const MAX_RECENT_BYTES: u64 = 1 << 20;
/// What listing a folder gives if it is missing, or if a file has its name. Wine gives the last.
const NO_SUCH_FOLDER: [ErrorKind; 3] =
    [ErrorKind::NotFound, ErrorKind::NotADirectory, ErrorKind::InvalidFilename];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Place {
    Top,
    Refused,
    Waiting,
}

impl Place {
    fn subfolder(self) -> &'static Path {
        Path::new(if self == Self::Refused { "refused" } else { "" })
    }

    /// What stands before the time in a file's name, and after the fingerprint.
    fn affixes(self) -> (&'static str, &'static str) {
        if self == Self::Waiting { (".", ".waiting") } else { ("", ".json") }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Name {
    time: u64,
    place: Place,
    fingerprint: Fingerprint,
}

impl Name {
    fn parse(place: Place, text: &str) -> Option<Self> {
        let (prefix, suffix) = place.affixes();
        let (time, hash) = text.strip_prefix(prefix)?.strip_suffix(suffix)?.split_once('-')?;
        let fingerprint = u128::from_str_radix(hash, 16).ok()?.to_be_bytes().into();
        let name = Self { time: time.parse().ok()?, place, fingerprint };
        (name.to_text() == text).then_some(name)
    }

    fn to_text(self) -> String {
        let (prefix, suffix) = self.place.affixes();
        format!("{prefix}{:016}-{}{suffix}", self.time, self.fingerprint)
    }

    fn path(self) -> PathBuf {
        self.place.subfolder().join(self.to_text())
    }
}

type Key = (Place, Fingerprint);

pub struct Files<'a> {
    service: &'a Service,
    pub folder: Folder,
    /// The files that the last listing showed, and those written since.
    saved: HashSet<Key>,
    /// When `saved` is this large the folder is listed again, to forget the files that were taken away.
    max_saved: usize,
    /// The canonical fingerprints of the latest files. When the first set is full, it replaces the
    /// second.
    recent: [HashSet<Key>; 2],
    /// The names of writes that failed. Such a file may exist all the same, so the next attempt must
    /// use the same name.
    unfinished: HashMap<Key, Name>,
    last_time: u64,
}

impl<'a> Files<'a> {
    /// Also returns the names of the files that an earlier run left waiting, oldest first.
    pub fn open(service: &'a Service, folder: Folder) -> Result<(Self, Vec<String>), FolderError> {
        let (saved, recent, unfinished) = Default::default();
        let mut files =
            Self { service, folder, saved, max_saved: 0, recent, unfinished, last_time: 0 };
        let (mut latest, mut waiting) = (BTreeSet::new(), BTreeSet::new());
        files.list(|name| {
            if name.place == Place::Waiting {
                waiting.insert(name);
            } else if latest.insert(name) && latest.len() > RECENT_FILES {
                latest.pop_first();
            }
        })?;
        for name in latest {
            // A file that cannot be read is still known by its name.
            let bytes = files.folder.read(name.path(), MAX_RECENT_BYTES).unwrap_or_default();
            if let Some(envelope) = parse_envelope(&bytes) {
                files.recent[1].insert((name.place, Fingerprint::canonical(&envelope)));
            }
        }
        Ok((files, waiting.into_iter().map(Name::to_text).collect()))
    }

    /// Whether the envelope, or a duplicate of it, has been filed.
    pub fn has_copy(&self, received: &Received, refusal: Option<&Refusal>) -> bool {
        let is_in = |place| {
            let canonical = (place, received.canonical_fingerprint());
            self.saved.contains(&(place, received.fingerprint()))
                || self.recent.iter().any(|recent| recent.contains(&canonical))
        };
        match refusal {
            None => is_in(Place::Top),
            // A copy that could not be checked adds nothing to one that was.
            Some(Refusal::Unverified(_)) => is_in(Place::Refused) || is_in(Place::Top),
            Some(_) => is_in(Place::Refused),
        }
    }

    /// Writes `text` as the envelope's file, in `refused/` if there is a `refusal`. Returns its path.
    pub fn save(
        &mut self,
        received: &Received,
        text: &str,
        refusal: Option<&Refusal>,
    ) -> Result<PathBuf, String> {
        let place = if refusal.is_some() { Place::Refused } else { Place::Top };
        let name = self.name_for(place, received);
        if let Some(refusal) = refusal {
            // The reason comes first, so that whoever sees the envelope finds it.
            self.write(&name.path().with_extension("txt"), &format!("{refusal}\n"))?;
        }
        self.write(&name.path(), text)?;
        self.unfinished.remove(&(place, name.fingerprint));
        self.saved.insert((place, name.fingerprint));
        if self.recent[0].len() >= RECENT_FILES {
            self.recent[1] = std::mem::take(&mut self.recent[0]);
        }
        self.recent[0].insert((place, received.canonical_fingerprint()));
        if self.saved.len() >= self.max_saved && self.list(drop).is_err() {
            // The listing only frees memory, so it can wait.
            self.max_saved += MIN_FILES_BETWEEN_LISTINGS;
        }
        Ok(self.folder.path(name.path()))
    }

    /// Writes the envelope as a waiting file, and returns its name.
    pub fn save_waiting(&mut self, received: &Received) -> Result<String, String> {
        let name = self.name_for(Place::Waiting, received);
        self.write(&name.path(), received.envelope().text())?;
        self.unfinished.remove(&(name.place, name.fingerprint));
        Ok(name.to_text())
    }

    /// Returns `None` if someone has deleted the file.
    pub fn read_waiting(&self, name: &str) -> Result<Option<FetchedEnvelope<'static>>, String> {
        match self.folder.read(name, u64::MAX) {
            Ok(bytes) => Ok(Some(parse_envelope(&bytes).ok_or("expected an envelope, as JSON")?)),
            Err(error) if error.is(ErrorKind::NotFound) => Ok(None),
            Err(error) => Err(format!("cannot read it: {error}")),
        }
    }

    fn name_for(&mut self, place: Place, received: &Received) -> Name {
        let fingerprint = received.fingerprint();
        *self.unfinished.entry((place, fingerprint)).or_insert_with(|| {
            // The order must outlast a clock that is set back.
            let now = self.service.clock.unix_microseconds();
            self.last_time = now.max(self.last_time.saturating_add(1));
            Name { time: self.last_time, place, fingerprint }
        })
    }

    fn write(&self, path: &Path, text: &str) -> Result<(), String> {
        let result = self.folder.write(path, text.as_bytes(), None);
        result
            .map_err(|error| format!("cannot write {}: {error}", self.folder.path(path).display()))
    }

    /// Lists the folder into `saved`, and calls `visit` with each of our names in it.
    fn list(&mut self, mut visit: impl FnMut(Name)) -> Result<(), FolderError> {
        let mut saved = HashSet::new();
        for places in [&[Place::Top, Place::Waiting][..], &[Place::Refused]] {
            let subfolder = places[0].subfolder();
            let result = self.folder.list(subfolder, |text| {
                let parse = |&place: &Place| Name::parse(place, text.to_str()?);
                if let Some(name) = places.iter().find_map(parse) {
                    self.last_time = self.last_time.max(name.time);
                    saved.insert((name.place, name.fingerprint));
                    visit(name);
                }
            });
            // A file that counts as saved must be on disk before its envelope is committed.
            match result.and_then(|()| self.folder.sync(subfolder)) {
                Err(error) if NO_SUCH_FOLDER.iter().any(|&kind| error.is(kind)) => {}
                result => result?,
            }
        }
        // Doubling keeps the time for all listings in proportion to the files.
        self.max_saved = saved.len() * 2 + MIN_FILES_BETWEEN_LISTINGS;
        self.saved = saved;
        Ok(())
    }
}

/// Reads a stored envelope in the way that the client reads one from the broker.
fn parse_envelope(bytes: &[u8]) -> Option<FetchedEnvelope<'static>> {
    let response = format!(r#"{{"messages":[{}]}}"#, str::from_utf8(bytes).ok()?);
    let options = ReadOptions::from(Level::Lenient).with_max_bytes(response.len());
    Some(ReceiverResponse::envelopes(&response, options).ok()?.next()?.into_owned())
}
