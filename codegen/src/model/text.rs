//! The rules for text, and a search for text that meets some patterns and fails another.

use super::count::Count;
use super::format::Format;
use crate::pattern::{Instruction, MatchState, Pattern};
use serde_json::Value;
use std::collections::{BTreeSet, HashSet};

/// How many steps of its programs a search may follow.
const BUDGET: usize = 400_000;
/// The longest text that is made up.
const MAX_LENGTH: usize = 1 << 20;

/// The rules for a string.
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct Text {
    /// In code points.
    pub length: Count,
    pub patterns: Vec<Pattern>,
    pub format: Option<Format>,
}

/// What the members of a map may be called.
#[derive(Clone, Debug, PartialEq)]
pub enum Names {
    /// Any text within these rules.
    Text(Text),
    /// One of these.
    Listed(Vec<String>),
}

impl Names {
    /// Whether a member may be called `name`.
    pub fn allow(&self, name: &str) -> bool {
        match self {
            Self::Text(rules) => rules.broken_by(name).is_none(),
            Self::Listed(names) => names.iter().any(|listed| listed == name),
        }
    }

    /// Those of the names that match `pattern` too.
    pub(crate) fn matching(mut self, pattern: &Pattern) -> Self {
        match &mut self {
            Self::Text(rules) => rules.patterns.push(pattern.clone()),
            Self::Listed(names) => names.retain(|name| pattern.matches(name)),
        }
        self
    }

    /// Up to `wanted` names that match all of `patterns`, and do not match `avoid`.
    pub fn search(
        &self,
        patterns: &[&Pattern],
        avoid: Option<&Pattern>,
        wanted: usize,
    ) -> Vec<String> {
        match patterns.iter().fold(self.clone(), |names, pattern| names.matching(pattern)) {
            Self::Text(rules) => rules.search(avoid, wanted).found,
            Self::Listed(mut names) => {
                names.retain(|name| !avoid.is_some_and(|avoid| avoid.matches(name)));
                names.into_iter().take(wanted).collect()
            }
        }
    }
}

/// The texts that a search found, shortest first.
pub struct Search {
    /// Up to as many as were asked for.
    pub found: Vec<String>,
    /// Whether finding none proves that there is none.
    pub is_complete: bool,
}

impl Text {
    /// The rules that `schemas` have together. `None` if they ask for two formats.
    pub(crate) fn of<'s>(schemas: impl Iterator<Item = &'s Value> + Clone) -> Option<Self> {
        let texts =
            |keyword| schemas.clone().filter_map(move |schema| schema.get(keyword)?.as_str());
        let mut formats: Vec<_> = texts("format").filter_map(Format::named).collect();
        let mut patterns: Vec<_> =
            texts("pattern").filter_map(|source| Pattern::new(source).ok()).collect();
        formats.dedup();
        patterns.dedup();
        let (length, format) = (Count::of(schemas, "Length"), formats.pop());
        formats.is_empty().then_some(Self { length, patterns, format })
    }

    /// The keyword that `text` breaks, if any.
    pub fn broken_by(&self, text: &str) -> Option<&'static str> {
        let length = text.chars().count();
        if !self.length.allows(length) {
            Some(if length < self.length.min { "minLength" } else { "maxLength" })
        } else if !self.patterns.iter().all(|pattern| pattern.matches(text)) {
            Some("pattern")
        } else {
            self.format.filter(|format| !format.accepts(text)).map(|_| "format")
        }
    }

    /// Up to `wanted` texts that meet these rules, and do not match `avoid`.
    pub fn search(&self, avoid: Option<&Pattern>, wanted: usize) -> Search {
        let fits = |text: &String| {
            self.broken_by(text).is_none() && !avoid.is_some_and(|avoid| avoid.matches(text))
        };
        let possible = self.format.map(Format::lengths).unwrap_or_default();
        let shortest = possible.min.max(self.length.min);
        let is_impossible = !possible.allows(shortest) || !self.length.allows(shortest);
        if is_impossible || shortest > MAX_LENGTH {
            return Search { found: Vec::new(), is_complete: is_impossible };
        }
        let plain: Vec<_> = match self.format {
            Some(format) => {
                let sample = |number| format.samples(number, shortest).into_iter().find(fits);
                (0..wanted).filter_map(sample).collect()
            }
            None => (0..wanted).map(|number| self.plain_text(number)).filter(fits).collect(),
        };
        if plain.len() == wanted {
            return Search { found: plain, is_complete: false };
        }
        // Long patterns can defeat the search, while the shortest path through one often fits.
        let guess = self.patterns.iter().filter_map(Pattern::shortest_path).find(fits);
        let mut search = match guess {
            Some(text) if wanted == 1 => Search { found: vec![text], is_complete: false },
            _ => self.explore(avoid, wanted),
        };
        if let Some(format) = self.format
            && !search.found.is_empty()
        {
            let patterns = self.patterns.iter().cloned().chain(format.pattern()).collect();
            let more = Self { patterns, ..self.clone() }.explore(avoid, wanted).found;
            let found = [plain, more, search.found].into_iter().flatten().filter(fits);
            search = Search { found: found.take(wanted).collect(), is_complete: false };
        }
        search
    }

    /// All texts that meet these rules and do not match `avoid`, if there are provably no more than
    /// `limit`.
    pub(super) fn all_texts(&self, avoid: Option<&Pattern>, limit: usize) -> Option<Vec<String>> {
        let Search { found, is_complete } = self.search(avoid, limit + 1);
        (is_complete && found.len() <= limit).then_some(found)
    }

    /// Proves that every text within these rules is within `wide` too. If that fails, returns the
    /// keyword of `wide` that may refuse one.
    pub(super) fn unproved_in(&self, wide: &Self) -> Option<&'static str> {
        let further = self.further_rules(wide).into_iter();
        let mut unproved = further.filter(|(_, rules, avoid)| {
            // The search knows patterns and no formats, so a pattern stands in for the format.
            let Self { length, mut patterns, format } = rules.clone();
            patterns.extend(format.and_then(Format::loose_pattern));
            let length = length.and(format.map(Format::lengths).unwrap_or_default());
            Self { length, patterns, format: None }.all_texts(avoid.as_ref(), 0).is_none()
        });
        unproved.next().map(|(keyword, ..)| keyword)
    }

    /// Returns texts within these rules that may break a rule of `other`.
    pub fn counterexamples(&self, other: &Self) -> Vec<String> {
        let further = self.further_rules(other).into_iter();
        let found = further.flat_map(|(_, rules, avoid)| rules.search(avoid.as_ref(), 1).found);
        let near_misses = other.format.iter().flat_map(|format| format.near_misses());
        let near_misses = near_misses.filter(|text| self.broken_by(text).is_none());
        near_misses.map(|&text| text.to_owned()).chain(found).collect()
    }

    /// For each rule of `other` that these rules do not state: its keyword, and a search that finds
    /// every text within these rules that breaks it, as rules to meet and a pattern to avoid.
    fn further_rules(&self, other: &Self) -> Vec<(&'static str, Self, Option<Pattern>)> {
        let Self { length: Count { min, max }, patterns, format } = other;
        let with_length = |length| Self { length: self.length.and(length), ..self.clone() };
        let mut searches = Vec::new();
        if self.length.min < *min {
            searches.push(("minLength", with_length(Count { min: 0, max: Some(min - 1) }), None));
        }
        if let Some(max) = max
            && !self.length.stays_within(Some(*max))
        {
            let longer = Count { min: max.saturating_add(1), max: None };
            searches.push(("maxLength", with_length(longer), None));
        }
        for pattern in patterns.iter().filter(|pattern| !self.patterns.contains(pattern)) {
            searches.push(("pattern", self.clone(), Some(pattern.clone())));
        }
        if let Some(format) = format
            && self.format != Some(*format)
        {
            searches.push(("format", self.clone(), format.pattern()));
        }
        searches
    }

    fn plain_text(&self, number: usize) -> String {
        let text = if number == 0 { "text".to_owned() } else { format!("{number} text") };
        let length = text.len().min(self.length.max.unwrap_or(usize::MAX)).max(self.length.min);
        text.chars().cycle().take(length).collect()
    }

    /// Searches all texts breadth first. A text is not extended if enough shorter ones have left
    /// the patterns in the same state, so the search ends for every pattern.
    fn explore(&self, avoid: Option<&Pattern>, wanted: usize) -> Search {
        let programs: Vec<_> = self.patterns.iter().chain(avoid).map(Pattern::program).collect();
        let advance = |state: &[MatchState], next| -> Vec<_> {
            state
                .iter()
                .zip(&programs)
                .map(|(reached, program)| reached.advance(program, next))
                .collect()
        };
        let alphabet = alphabet(&programs, wanted);
        // Each text is the index of a shorter one, and one more character.
        let mut texts = vec![(0, ' ', 0, vec![MatchState::default(); programs.len()])];
        let (mut seen, mut found, mut next, mut work) = (HashSet::new(), Vec::new(), 0, 0);
        while next < texts.len() && found.len() < wanted && work < BUDGET {
            let (_, _, length, state) = texts[next].clone();
            let verdicts = advance(&state, None);
            let is_right = |(index, end): (usize, &MatchState)| {
                end.has_matched == (index < self.patterns.len())
            };
            if length >= self.length.min && verdicts.iter().enumerate().all(is_right) {
                let chain =
                    std::iter::successors(Some(next), |&index| Some(texts[index].0)).take(length);
                found.push(
                    chain
                        .map(|index| texts[index].1)
                        .collect::<Vec<_>>()
                        .into_iter()
                        .rev()
                        .collect(),
                );
            }
            let may_grow = self.length.max.is_none_or(|max| length < max);
            for &character in if may_grow { &alphabet[..] } else { &[] } {
                let state = advance(&state, Some(character));
                work += 1 + state.iter().map(MatchState::width).sum::<usize>();
                let key = |copy| (copy, (length + 1).min(self.length.min), state.clone());
                if (0..wanted).any(|copy| seen.insert(key(copy))) {
                    texts.push((next, character, length + 1, state));
                }
            }
            next += 1;
        }
        Search { found, is_complete: next == texts.len() }
    }
}

/// Characters from each range that the programs cannot tell apart, readable ones first.
fn alphabet(programs: &[&[Instruction]], per_range: usize) -> Vec<char> {
    let mut starts = BTreeSet::from(['\0', ' ', '0', ':', 'A', '[', '_', '`', 'a', '{']);
    let classes: Vec<_> = programs
        .iter()
        .copied()
        .flatten()
        .filter_map(|step| match step {
            Instruction::Take(class) => Some(class),
            _ => None,
        })
        .collect();
    for &(first, last) in classes.iter().flat_map(|class| &class.0) {
        starts.extend([Some(first), (last..=char::MAX).nth(1)].into_iter().flatten());
    }
    let mut characters: Vec<_> =
        starts.into_iter().flat_map(|start| (start..=char::MAX).take(per_range)).collect();
    characters
        .sort_by_key(|&c| (!c.is_ascii_alphanumeric(), !c.is_ascii_graphic(), c.is_control(), c));
    characters.dedup();
    let mut kinds = HashSet::new();
    characters.retain(|&c| {
        let is_word = c.is_ascii_alphanumeric() || c == '_';
        let membership: Vec<_> =
            classes.iter().map(|class| class.contains(c)).chain([is_word]).collect();
        (0..per_range).any(|copy| kinds.insert((copy, membership.clone())))
    });
    characters
}
