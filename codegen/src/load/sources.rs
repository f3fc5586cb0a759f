//! Reads the files of a schema tree as bytes, and parses them.

use crate::layout::OVERRIDES_FILE;
use crate::problem::{Error, Problem};
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Value, json};
use std::collections::HashSet;
use std::fmt;
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

/// The JSON files of a schema tree, before any of them is parsed.
#[derive(Clone)]
pub struct Sources {
    /// The tree's path, as error messages show it.
    pub root: PathBuf,
    /// Each file's path within the tree, with `/` between its parts, and its bytes.
    pub files: Vec<(String, Vec<u8>)>,
}

impl Sources {
    /// Reads every JSON file below `root`, without its byte-order mark. Hidden files and files of
    /// other kinds are skipped.
    pub fn read(root: &Path) -> Result<Self, Error> {
        let (mut files, mut problems) = (Vec::new(), Vec::new());
        let entries = WalkDir::new(root).follow_links(true).into_iter();
        for entry in entries.filter_entry(|entry| entry.depth() == 0 || !is_hidden(entry.path())) {
            let path = match entry {
                Ok(entry) if entry.depth() == 0 && !entry.file_type().is_dir() => {
                    let message = "expected a folder of schemas";
                    return Err(Problem::new(root.display(), "", message).into());
                }
                Ok(entry) if entry.file_type().is_file() => entry.into_path(),
                Ok(_) => continue,
                Err(error) if Self::is_stray(&error) => continue,
                Err(error) => {
                    let path = error.path().unwrap_or(root);
                    problems.push(Problem::new(path.display(), "", cause(&error)));
                    continue;
                }
            };
            let parts =
                path.strip_prefix(root).unwrap_or(&path).iter().map(|part| part.to_string_lossy());
            let relative = parts.collect::<Vec<_>>().join("/");
            if Self::wants(&relative) {
                match std::fs::read(&path) {
                    Ok(bytes) => files.push((relative, Self::without_bom(&bytes).to_vec())),
                    Err(error) => {
                        problems.push(Problem::new(path.display(), "", error.to_string()))
                    }
                }
            }
        }
        Error::unless_empty(problems)?;
        Ok(Self { root: root.to_owned(), files })
    }

    /// Removes the UTF-8 byte-order mark that some editors put at the start of a file.
    pub fn without_bom(bytes: &[u8]) -> &[u8] {
        bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)
    }

    /// Whether an error in walking a tree is about an entry that is no part of it: a hidden one,
    /// such as an editor's lock, or a dangling link with a name like `notes.txt`.
    ///
    /// Any other dangling link may stand for a schema or a whole app, which must not go missing
    /// unnoticed.
    pub fn is_stray(error: &walkdir::Error) -> bool {
        let (Some(path), 1..) = (error.path(), error.depth()) else { return false };
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_other_file = extension.starts_with(char::is_alphabetic) && extension != "json";
        is_hidden(path) || (path.is_symlink() && is_other_file)
    }

    /// Replaces this tree's `overrides.json` by one that has just the waivers of `other`.
    #[must_use]
    pub fn with_waivers_of(mut self, other: &Self) -> Self {
        let side_file = other.files.iter().find(|(path, _)| path == OVERRIDES_FILE);
        let waivers = side_file.and_then(|(_, bytes)| parse(bytes).ok()?.get("waivers").cloned());
        self.files.retain(|(path, _)| path != OVERRIDES_FILE);
        let bytes = waivers.map(|waivers| json!({"waivers": waivers}).to_string().into_bytes());
        self.files.extend(bytes.map(|bytes| (OVERRIDES_FILE.to_owned(), bytes)));
        self
    }

    /// Whether a file of this path is part of a tree.
    pub fn wants(path: &str) -> bool {
        path.to_lowercase().ends_with(".json") && !path.split('/').any(|part| part.starts_with('.'))
    }
}

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

fn cause(error: &walkdir::Error) -> String {
    match error.io_error() {
        Some(_) if error.path().is_some_and(|path| path.is_symlink() && !path.exists()) => {
            "this link leads nowhere; restore its target, or remove it".to_owned()
        }
        Some(cause) => cause.to_string(),
        None => error.to_string(),
    }
}

/// Parses a file as JSON. A repeated key is an error, since one of its values would be lost.
pub(super) fn parse(bytes: &[u8]) -> Result<Value, String> {
    if bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff") {
        return Err("this file is UTF-16; save it as UTF-8".to_owned());
    }
    let bytes = Sources::without_bom(bytes);
    let text = str::from_utf8(bytes).map_err(|error| {
        let line = bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
        format!("line {line} is not UTF-8; save this file as UTF-8")
    })?;
    serde_json::from_str(text)
        .and_then(|UniqueKeys| serde_json::from_str(text))
        .map_err(|error| format!("broken JSON: {error}"))
}

/// Accepts any JSON in which no object has a repeated key, and keeps nothing of it.
struct UniqueKeys;

impl<'de> Deserialize<'de> for UniqueKeys {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self)
    }
}

macro_rules! visit_scalars {
    ($($method:ident($($type:ty)?)),*) => {$(
        fn $method<E>(self $(, _: $type)?) -> Result<Self, E> {
            Ok(self)
        }
    )*};
}

impl<'de> Visitor<'de> for UniqueKeys {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    visit_scalars!(visit_unit(), visit_bool(bool), visit_str(&str));
    visit_scalars!(visit_i64(i64), visit_u64(u64), visit_f64(f64));

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        while items.next_element::<Self>()?.is_some() {}
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Self, A::Error> {
        let mut keys = HashSet::new();
        while let Some(key) = members.next_key::<String>()? {
            if let Some(key) = keys.replace(key) {
                return Err(de::Error::custom(format!("the key `{key}` is repeated")));
            }
            members.next_value::<Self>()?;
        }
        Ok(self)
    }
}
