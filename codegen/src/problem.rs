//! What is wrong with a schema tree, and where.

use std::fmt;

/// One reason why a schema tree was refused.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Problem {
    /// The file or folder.
    pub file: String,
    /// The JSON pointer within the file. Empty if the problem is with the file as a whole.
    pub pointer: String,
    /// What is wrong.
    pub message: String,
}

impl Problem {
    #[doc(hidden)]
    pub fn new(file: impl fmt::Display, pointer: &str, message: impl Into<String>) -> Self {
        Self { file: file.to_string(), pointer: pointer.to_owned(), message: message.into() }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hash = if self.pointer.is_empty() { "" } else { "#" };
        let line = format!("{}{hash}{}: {}", self.file, self.pointer, self.message);
        line.chars().try_for_each(|c| {
            if c.is_control() { write!(f, "{}", c.escape_debug()) } else { write!(f, "{c}") }
        })
    }
}

/// Every problem that one run found, ordered by file and place.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Vec<Problem>);

impl Error {
    /// The problems: at least one.
    pub fn problems(&self) -> &[Problem] {
        &self.0
    }

    /// Fails if there are `problems`.
    #[doc(hidden)]
    pub fn unless_empty(mut problems: Vec<Problem>) -> Result<(), Self> {
        problems.sort();
        problems.dedup();
        if problems.is_empty() { Ok(()) } else { Err(Self(problems)) }
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self(vec![problem])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(Problem::to_string).collect::<Vec<_>>().join("\n"))
    }
}

/// The same words as `Display`, because this is what a build script's `main` prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Error {}
