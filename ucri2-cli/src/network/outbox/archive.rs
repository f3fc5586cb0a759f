//! `sent/` and `refused/`. No file there is overwritten, and each step can be repeated after a
//! failure or a kill.

use crate::network::service::{Folder, FolderError, Metadata};
use std::ffi::OsStr;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

const SENT: &str = "sent";
const REFUSED: &str = "refused";
/// A name with the time added must stay below the usual limit of 255 bytes.
const MAX_STEM_BYTES: usize = 200;

/// Files one claimed file.
pub struct Archive<'a> {
    pub folder: &'a Folder,
    /// The name that the user gave the file.
    pub name: &'a OsStr,
    /// Where the file is now.
    pub path: &'a Path,
    /// Is added to the name if an earlier file has that.
    pub claim_id: u64,
    /// The permissions for each new file, since all may hold patient data.
    pub mode: Option<u32>,
}

impl Archive<'_> {
    /// Saves what went over the wire.
    pub fn write_sent(&self, text: &str) -> Result<(), FolderError> {
        let target = self.free_path(SENT, self.name.as_ref(), Some(text.as_bytes()))?;
        self.folder.write(target, text.as_bytes(), self.mode)
    }

    /// Keeps the user's file in `sent/` too, under an extension that no command reads.
    pub fn move_original_to_sent(&self) -> Result<(), FolderError> {
        let name = Path::new(self.name).with_extension("orig");
        self.move_to(&self.free_path(SENT, &name, None)?)
    }

    pub fn move_to_refused(&self, reason: &str) -> Result<(), FolderError> {
        let target = self.free_path(REFUSED, self.name.as_ref(), None)?;
        // The reason comes first, so that whoever sees the file finds it.
        self.folder.write(target.with_extension("txt"), reason.as_bytes(), self.mode)?;
        self.move_to(&target)
    }

    /// Across volumes this copies. If it is interrupted then, the next try may leave a second copy.
    fn move_to(&self, target: &Path) -> Result<(), FolderError> {
        match self.folder.rename(self.path, target) {
            Err(error) if error.is(ErrorKind::CrossesDevices) => {
                self.folder.write(target, &self.folder.read(self.path, u64::MAX)?, self.mode)?;
                self.folder.remove_file(self.path)
            }
            result => result,
        }
    }

    /// The path for `name` in a subfolder, with the claim's time added if another file is there. A
    /// file that holds the expected `content` is from an earlier try at this very step.
    fn free_path(
        &self,
        subfolder: &str,
        name: &Path,
        content: Option<&[u8]>,
    ) -> Result<PathBuf, FolderError> {
        let plain = Path::new(subfolder).join(name);
        let is_free = match self.folder.metadata(&plain) {
            Ok(found) => match content {
                Some(content) if found.is_file && found.length == content.len() as u64 => {
                    self.holds(&plain, &found, content)?
                }
                _ => false,
            },
            Err(error) if error.is(ErrorKind::NotFound) => true,
            Err(error) => return Err(error),
        };
        if is_free {
            return Ok(plain);
        }
        let [stem, extension] = [name.file_stem(), name.extension()]
            .map(|part| part.unwrap_or_default().to_string_lossy());
        let stem = &stem[..stem.floor_char_boundary(MAX_STEM_BYTES)];
        // No other claim has this time, so a file of this name is our own.
        let name = format!("{stem}.{}.{}", self.claim_id, extension.to_ascii_lowercase());
        Ok(Path::new(subfolder).join(name))
    }

    fn holds(&self, path: &Path, metadata: &Metadata, content: &[u8]) -> Result<bool, FolderError> {
        let claimed_at = SystemTime::UNIX_EPOCH + Duration::from_micros(self.claim_id);
        match self.folder.read(path, u64::MAX) {
            Ok(found) => Ok(found == content),
            // A file from before the claim is not ours, so it need not be readable.
            Err(FolderError::Io(_)) if self.folder.written_at(metadata) < claimed_at => Ok(false),
            Err(error) => Err(error),
        }
    }
}
