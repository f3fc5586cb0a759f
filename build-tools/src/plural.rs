//! Formats a count with a singular or plural noun.

/// `1 file`, `2 files`. `ucri2-types` has its own, since these tools must not depend on it.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
