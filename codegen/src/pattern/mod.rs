//! Patterns with their ECMA-262 meaning, compiled to forms that match in linear time.

mod backtracking;
mod program;
mod runs;
mod translate;

pub(crate) use program::{Class, Instruction, MatchState};
pub(crate) use runs::Run;

use std::sync::Arc;

/// A compiled `pattern`. Two are equal if their source text is.
#[derive(Clone, Debug)]
pub struct Pattern(Arc<Compiled>);

#[derive(Debug)]
struct Compiled {
    source: String,
    program: Vec<Instruction>,
    runs: Option<Vec<Run>>,
}

impl Pattern {
    /// Compiles `source`, or says why that cannot be done.
    pub fn new(source: &str) -> Result<Self, String> {
        let translated = translate::to_rust_syntax(source)?;
        let tree = regex_syntax::parse(&translated).map_err(|error| match error {
            regex_syntax::Error::Parse(error) => error.kind().to_string(),
            regex_syntax::Error::Translate(error) => error.kind().to_string(),
            other => other.to_string(),
        })?;
        let (program, runs) = (program::compile(&tree)?, runs::of(&tree));
        Ok(Self(Arc::new(Compiled { source: source.to_owned(), program, runs })))
    }

    /// Combines `patterns` into one that matches where any of them does. `None` if there are none,
    /// or if the result is too large.
    pub fn any_of<'p>(patterns: impl IntoIterator<Item = &'p Self>) -> Option<Self> {
        let mut sources: Vec<_> = patterns.into_iter().map(Self::source).collect();
        sources.dedup();
        // `|` binds less tightly than all else, so no group is needed.
        (!sources.is_empty()).then(|| Self::new(&sources.join("|")).ok()).flatten()
    }

    /// The pattern as the schema spells it.
    pub fn source(&self) -> &str {
        &self.0.source
    }

    /// Whether it matches anywhere in `text`.
    pub fn matches(&self, text: &str) -> bool {
        let end = text.chars().fold(MatchState::default(), |reached, next| {
            reached.advance(self.program(), Some(next))
        });
        end.advance(self.program(), None).has_matched
    }

    /// Whether a backtracking engine can take exponential time on it.
    pub fn backtracks(&self) -> bool {
        self.runs().is_none() && backtracking::is_exponential(self.program())
    }

    pub(crate) fn shortest_path(&self) -> Option<String> {
        program::shortest_path(self.program())
    }

    pub(crate) fn program(&self) -> &[Instruction] {
        &self.0.program
    }

    /// The pattern as a sequence of repeated character classes, if it is that simple.
    pub(crate) fn runs(&self) -> Option<&[Run]> {
        self.0.runs.as_deref()
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.source() == other.source()
    }
}
