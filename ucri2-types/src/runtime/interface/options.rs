//! Reading levels and limits.

/// How many pieces lenient reading repairs in one document before it refuses it.
pub(crate) const MAX_REPAIRS: usize = 1_000_000;

/// How many times the size limit the items and unknown members of one document may take in memory.
/// A few bytes of text can stand for a large struct, so the size limit alone is no protection.
const MEMORY_FACTOR: usize = 4;

/// How much a reader lets through.
///
/// At every level, `uniqueItems` and the values in an `if` are compared as they will be written, so
/// two spellings of one UUID or instant count as equal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Exactly what the schema accepts, formats included. For checking what you send.
    Strict,
    /// Also, with a warning, the spellings that the standard's examples and its broker use: a time
    /// without a zone (read as UTC), a space for `T`, the offsets `+0100` and `+01`, a date without
    /// hyphens, and `urn:uuid:` before a UUID.
    #[default]
    Default,
    /// Also a message with faults, if it can be repaired by respelling what can have only one meaning,
    /// and by leaving out unknown members, optional members or list items. Each piece comes back as
    /// a [`Repair`](crate::Repair). Nothing is invented.
    ///
    /// The smallest piece that holds a fault is left out. These are the less obvious cases:
    ///
    /// | Fault | Left out |
    /// |---|---|
    /// | a required member twice, with different values | the object around it |
    /// | a broken `then` or `else` | what it forbids, or else the whole object; never the member that the `if` tests |
    /// | an optional item of `prefixItems` | that item and all after it, so that none changes its position |
    /// | a value that two alternatives of a `oneOf` could take with equally many repairs | the whole value |
    ///
    /// In an object that allows unknown members, names are respelled only if a required member
    /// needs it. If a message is refused even so, the error also lists the faults that could have
    /// been repaired.
    Lenient,
}

/// A [`Level`] with a size limit. Wherever options are taken, a plain `Level` will do.
///
/// ```
/// use ucri2_types::incident_transfer::v1_0::Incident;
/// use ucri2_types::{ErrorKind, Level, Message, ReadOptions};
///
/// let options = ReadOptions::from(Level::Strict).with_max_bytes(16);
/// let error = Incident::read(r#"{"issue": "Kellerbrand"}"#, options).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::OverLimit);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ReadOptions {
    /// How much to let through.
    pub level: Level,
    /// The longest document that is read at all, in bytes.
    pub max_bytes: usize,
}

impl ReadOptions {
    /// The size limit unless you set another: 64 MiB.
    pub const DEFAULT_MAX_BYTES: usize = 64 << 20;

    /// The same level with another size limit.
    #[must_use]
    pub fn with_max_bytes(self, max_bytes: usize) -> Self {
        Self { max_bytes, ..self }
    }

    pub(crate) fn max_memory(self) -> usize {
        self.max_bytes.max(Self::DEFAULT_MAX_BYTES).saturating_mul(MEMORY_FACTOR)
    }
}

impl Default for ReadOptions {
    fn default() -> Self {
        Level::Default.into()
    }
}

impl From<Level> for ReadOptions {
    fn from(level: Level) -> Self {
        Self { level, max_bytes: Self::DEFAULT_MAX_BYTES }
    }
}
