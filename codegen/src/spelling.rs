//! Tells whether one name is another spelling of a second, for "did you mean" hints.

/// A name in lower case, without the signs between its words.
pub(crate) fn letters(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// How many letters must be added, removed, replaced or swapped to turn one name into the other.
pub(crate) fn edit_distance(a: &str, b: &str) -> usize {
    strsim::osa_distance(&letters(a), &letters(b))
}

/// Whether one name looks like another spelling of the other: it is a longer form of it, or they
/// agree in at least four fifths of their letters.
pub fn are_similar(a: &str, b: &str) -> bool {
    let (a, b) = (letters(a), letters(b));
    let is_longer_form = a.len().min(b.len()) > 3 && (a.starts_with(&b) || b.starts_with(&a));
    is_longer_form || edit_distance(&a, &b) * 5 <= a.len().max(b.len())
}
