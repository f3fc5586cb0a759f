//! What a file is, going by its path.

use std::fmt;

/// The file that holds what is ours and not the standard's.
pub const SIDE_FILE: &str = "overrides.json";
/// The file in which `import` remembers its source. It has no bearing on the generated code.
pub const UPSTREAM_FILE: &str = "upstream.json";
pub(crate) const SUFFIX: &str = ".schema.json";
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
    /// A part that others refer to.
    Block,
}

impl FileId {
    /// The folder that holds building blocks instead of an app.
    pub const BLOCKS: &str = "building_blocks";

    pub(super) fn from_path(path: &str) -> Result<Self, String> {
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

    /// The building block that a definition in this file is a copy of, if it is named like one.
    pub(crate) fn bundled_block(&self, definition: &str) -> Option<Self> {
        let name = definition.strip_suffix(SUFFIX)?.to_owned();
        Some(Self { app: Self::BLOCKS.to_owned(), version: self.version.clone(), name })
    }

    /// Its path within the tree.
    pub fn path(&self) -> String {
        format!("{self}{SUFFIX}")
    }

    /// What its root schema stands for.
    pub fn role(&self) -> Role {
        match self.app.as_str() {
            Self::BLOCKS => Role::Block,
            TRANSPORT => Role::Transport,
            _ => Role::Message,
        }
    }
}

impl fmt::Display for FileId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}/{}", self.app, self.version, self.name)
    }
}
