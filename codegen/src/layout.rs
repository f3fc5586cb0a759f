//! The layout of a schema tree: file names, the role of each file, and locations within a file.

use crate::json::{child_pointer, pointer_below, unescape_step};
use std::fmt;

/// The file with our own choices, which are not the standard's: Rust names, waivers and the like.
pub const OVERRIDES_FILE: &str = "overrides.json";
/// The file that holds what the standard says of its apps beyond their schemas.
pub const APPS_FILE: &str = "apps.json";
/// The file in which `import` remembers its source. It does not affect the generated code.
pub const UPSTREAM_FILE: &str = "upstream.json";
/// The ending of a schema file, and of a definition that is a copy of a building block.
pub const SUFFIX: &str = ".schema.json";
/// The annotation by which a file names its predecessor, whose Rust names it then keeps.
pub const SUPERSEDES: &str = "x-supersedes";
/// The annotation by which a copy of a building block says that it differs from the block on
/// purpose. It names the block's file. The version is `*` for a copy that was never that of one
/// file.
pub const COPY_OF: &str = "x-copyOf";
const TRANSPORT: &str = "transport";

/// The identity of a schema file. Shown as `APP/VERSION/NAME`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId {
    /// The first folder.
    pub app: String,
    /// The second folder.
    pub version: String,
    /// The file's name without its suffix.
    pub name: String,
}

/// What the root schema of a file stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A message of an app.
    Message,
    /// A body of the transport layer.
    Transport,
    /// A building block: a part that several messages share, such as the address.
    Block,
}

impl Role {
    /// The role of the files in a top-level folder.
    pub fn of_folder(folder: &str) -> Self {
        match folder {
            FileId::BLOCKS => Self::Block,
            TRANSPORT => Self::Transport,
            _ => Self::Message,
        }
    }
}

impl FileId {
    /// The folder that holds building blocks instead of an app.
    pub const BLOCKS: &str = "building_blocks";

    pub(crate) fn from_path(path: &str) -> Result<Self, String> {
        let wrong = |what: &str| Err(format!("{what}; expected APP/VERSION/MESSAGE{SUFFIX}"));
        let [app, version, file] = path.split('/').collect::<Vec<_>>()[..] else {
            return wrong("this file is in the wrong place");
        };
        let Some(name) = file.strip_suffix(SUFFIX) else {
            return wrong("this file has the wrong ending");
        };
        if !version.starts_with(|c: char| c.is_ascii_digit()) {
            return wrong(&format!("this file is in the wrong place: `{version}` is no version"));
        }
        Ok(Self { app: app.to_owned(), version: version.to_owned(), name: name.to_owned() })
    }

    /// Returns the building block of which the entry `definition` in this file's `$defs` is a copy.
    /// Such an entry is named like the block's file.
    pub(crate) fn bundled_block(&self, definition: &str) -> Option<Self> {
        let name = definition.strip_suffix(SUFFIX)?.to_owned();
        Some(Self { app: Self::BLOCKS.to_owned(), version: self.version.clone(), name })
    }

    /// Its path within the tree.
    pub fn path(&self) -> String {
        format!("{self}{SUFFIX}")
    }

    /// `APP/VERSION`.
    pub fn folder(&self) -> String {
        format!("{}/{}", self.app, self.version)
    }

    /// Whether its version comes before that of `other`.
    pub fn is_older_than(&self, other: &Self) -> bool {
        version_numbers(&self.version) < version_numbers(&other.version)
    }

    /// What its root schema stands for.
    pub fn role(&self) -> Role {
        Role::of_folder(&self.app)
    }
}

impl fmt::Display for FileId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}/{}", self.app, self.version, self.name)
    }
}

/// Splits a version into its numbers, major first. Sorting by these puts 1.10 after 1.9.
pub fn version_numbers(version: &str) -> Vec<u64> {
    version.split(|c: char| !c.is_ascii_digit()).filter_map(|number| number.parse().ok()).collect()
}

/// Whether Windows reserves this file or folder name for a device. It does so in any letter case,
/// and with any extension.
pub(crate) fn is_windows_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_lowercase();
    let port = stem.strip_prefix("com").or(stem.strip_prefix("lpt"));
    matches!(&*stem, "aux" | "con" | "nul" | "prn" | "conin$" | "conout$")
        || port
            .is_some_and(|number| number.chars().count() == 1 && "0123456789¹²³".contains(number))
}

/// The name, without an extension, of the file or folder for a generated Rust module. It is the
/// module's own name, unless Windows could not check that out.
pub(crate) fn portable_stem(module: &str) -> String {
    // Windows allows 260 characters in a whole path, and most file systems 255 in one name.
    const MAX_LENGTH: usize = 64;
    if is_windows_device(module) {
        return format!("{module}_");
    }
    if module.len() <= MAX_LENGTH {
        return module.to_owned();
    }
    // Nested types share the start of their names and often the end, so the hash tells them apart.
    // Module names are ASCII and have no `-`, so the result cannot be another module's name.
    let (start, end) = (&module[..24], &module[module.len() - 30..]);
    format!("{start}-{:08x}-{end}", stable_hash(module))
}

/// FNV-1a. Generated names depend on it, and the standard library's hasher may change.
pub(crate) fn stable_hash(text: &str) -> u32 {
    text.bytes().fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

/// The location of a schema or keyword in a loaded tree.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SchemaLocation {
    /// The index of the file.
    pub file: usize,
    /// The JSON pointer within it.
    pub pointer: String,
}

impl SchemaLocation {
    /// Whether it is `outer`, or lies inside that.
    pub fn is_within(&self, outer: &Self) -> bool {
        self.file == outer.file && pointer_below(&self.pointer, &outer.pointer).is_some()
    }

    /// The location at `name` within this one.
    pub fn join(&self, name: impl ToString) -> Self {
        Self { file: self.file, pointer: child_pointer(&self.pointer, &name.to_string()) }
    }
}

/// Where a type is defined, which decides its Rust name and module. For a message's embedded copy
/// of a building block, that is the block's own file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DefinitionSite {
    /// The file.
    pub file: FileId,
    /// The JSON pointer within it.
    pub pointer: String,
}

impl DefinitionSite {
    /// The place at `name` within this one.
    pub fn join(&self, name: &str) -> Self {
        Self { file: self.file.clone(), pointer: child_pointer(&self.pointer, name) }
    }

    /// The same place in the building block, if this one is in a message's own copy of a block.
    pub fn in_block(&self) -> Option<Self> {
        if self.file.role() == Role::Block {
            return None;
        }
        let inside = self.pointer.strip_prefix("/$defs/")?;
        let (definition, pointer) = inside.split_at(inside.find('/').unwrap_or(inside.len()));
        let file = self.file.bundled_block(definition)?;
        Some(Self { file, pointer: pointer.to_owned() })
    }

    /// The pointer of the schema for the whole value that this one constrains. For a branch of a
    /// `oneOf` or a part of a condition, that is the schema around it.
    pub fn value_pointer(&self) -> &str {
        let mut value = "";
        for (pointer, keyword, _) in self.steps() {
            match keyword {
                "allOf" | "anyOf" | "oneOf" => {}
                "properties"
                | "patternProperties"
                | "additionalProperties"
                | "prefixItems"
                | "items"
                | "$defs"
                | "definitions" => value = pointer,
                _ => break,
            }
        }
        value
    }

    /// The ways in which `overrides.json` can name this place, the most exact first.
    pub(crate) fn spellings(&self) -> impl Iterator<Item = String> + use<> {
        let in_any_version = |place: Self| {
            let file = FileId { version: "*".to_owned(), ..place.file.clone() };
            [place.to_string(), Self { file, ..place }.to_string()]
        };
        [Some(self.clone()), self.in_block()].into_iter().flatten().flat_map(in_any_version)
    }

    /// Splits the pointer into one step for each nested schema. A step has the pointer so far, the
    /// keyword, and the name or index after it, as in `("/properties/a", "properties", "a")`.
    pub fn steps(&self) -> Vec<(&str, &str, String)> {
        let (mut parts, mut steps, mut length) = (self.pointer.split('/').skip(1), Vec::new(), 0);
        while let Some(keyword) = parts.next() {
            let has_key = matches!(
                keyword,
                "properties"
                    | "patternProperties"
                    | "$defs"
                    | "definitions"
                    | "prefixItems"
                    | "allOf"
                    | "anyOf"
                    | "oneOf"
            );
            let key = has_key.then(|| parts.next()).flatten();
            length += 1 + keyword.len() + key.map_or(0, |key| 1 + key.len());
            steps.push((&self.pointer[..length], keyword, unescape_step(key.unwrap_or_default())));
        }
        steps
    }
}

impl fmt::Display for DefinitionSite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.file, if self.pointer.is_empty() { "" } else { "#" }, self.pointer)
    }
}
