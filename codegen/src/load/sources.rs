//! Reads the files of a schema tree as bytes, and parses them.

use crate::layout::OVERRIDES_FILE;
use crate::problem::{Error, Problem};
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Value, json};
use std::collections::HashSet;
use std::fmt;
use std::path::{Path, PathBuf};

/// The JSON files of a schema tree, before any of them is parsed.
#[derive(Clone)]
pub struct Sources {
    /// What to call the tree in a problem.
    pub root: PathBuf,
    /// Each file's path within the tree, with `/` between its parts, and its bytes.
    pub files: Vec<(String, Vec<u8>)>,
}

impl Sources {
    /// Reads every JSON file below `root`. Hidden files and files of other kinds are no schemas.
    pub fn read(root: &Path) -> Result<Self, Error> {
        let (mut files, mut problems) = (Vec::new(), Vec::new());
        let is_visible = |entry: &walkdir::DirEntry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        for entry in
            walkdir::WalkDir::new(root).follow_links(true).into_iter().filter_entry(is_visible)
        {
            let path = match entry {
                Ok(entry) if entry.depth() == 0 && !entry.file_type().is_dir() => {
                    return Err(
                        Problem::new(root.display(), "", "expected a folder of schemas").into()
                    );
                }
                Ok(entry) if entry.file_type().is_file() => entry.into_path(),
                Ok(_) => continue,
                Err(error) => {
                    let cause =
                        error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
                    problems.push(Problem::new(error.path().unwrap_or(root).display(), "", cause));
                    continue;
                }
            };
            let parts =
                path.strip_prefix(root).unwrap_or(&path).iter().map(|part| part.to_string_lossy());
            let relative = parts.collect::<Vec<_>>().join("/");
            if Self::wants(&relative) {
                match std::fs::read(&path) {
                    Ok(bytes) => files.push((relative, bytes)),
                    Err(error) => {
                        problems.push(Problem::new(path.display(), "", error.to_string()))
                    }
                }
            }
        }
        Error::unless_empty(problems)?;
        Ok(Self { root: root.to_owned(), files })
    }

    /// These files with the waivers of `other` in place of any `overrides.json` of their own.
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

/// Refuses a repeated key too, since one of its values would be lost.
pub(super) fn parse(bytes: &[u8]) -> Result<Value, String> {
    if bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff") {
        return Err("this file is UTF-16; save it as UTF-8".to_owned());
    }
    let text = str::from_utf8(bytes).map_err(|error| {
        let line = bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
        format!("line {line} is not UTF-8; save this file as UTF-8")
    })?;
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    serde_json::from_str(text)
        .and_then(|UniqueKeys| serde_json::from_str(text))
        .map_err(|error| format!("broken JSON: {error}"))
}

/// Deserialises from any JSON that has no repeated key.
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
