//! Compiles a pattern to a Thompson NFA, here called a program, and runs it. All paths through the
//! program advance together, so matching takes linear time.

use regex_syntax::hir::{self, Hir, HirKind, Look};
use std::collections::{BTreeSet, VecDeque};

/// Bounds the work per character, and the size of the generated code.
const MAX_INSTRUCTIONS: usize = 20_000;

/// Sorted, inclusive ranges of characters.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Class(pub Vec<(char, char)>);

impl Class {
    /// Returns one class for each character that `tree` matches, if it is a literal or a class.
    pub(super) fn sequence(tree: &Hir) -> Option<Vec<Self>> {
        Some(match tree.kind() {
            HirKind::Literal(literal) => str::from_utf8(&literal.0)
                .ok()?
                .chars()
                .map(|only| Self(vec![(only, only)]))
                .collect(),
            HirKind::Class(hir::Class::Unicode(class)) => {
                vec![Self(class.iter().map(|range| (range.start(), range.end())).collect())]
            }
            HirKind::Class(hir::Class::Bytes(class)) => {
                vec![Self(
                    class.iter().map(|range| (range.start().into(), range.end().into())).collect(),
                )]
            }
            _ => return None,
        })
    }

    pub fn contains(&self, character: char) -> bool {
        self.0.iter().any(|&(first, last)| (first..=last).contains(&character))
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        let starts_in = |a: &Self, b: &Self| a.0.iter().any(|&(first, _)| b.contains(first));
        starts_in(self, other) || starts_in(other, self)
    }
}

/// One step of a program. The runtime in `ucri2-types` has the same steps, and documents each.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Instruction {
    Take(Class),
    Fork(usize),
    Jump(usize),
    Start,
    End,
    Boundary(bool),
}

pub(super) fn compile(tree: &Hir) -> Result<Vec<Instruction>, String> {
    let mut program = Vec::new();
    append(tree, &mut program)?;
    Ok(program)
}

fn append(tree: &Hir, program: &mut Vec<Instruction>) -> Result<(), String> {
    use Instruction::*;
    if program.len() > MAX_INSTRUCTIONS {
        return Err(format!(
            "it compiles to over {MAX_INSTRUCTIONS} instructions; use `maxLength` in place of a large repetition count"
        ));
    }
    // Leaves room for a step whose target is not known yet.
    let placeholder = |program: &mut Vec<Instruction>| {
        program.push(End);
        program.len() - 1
    };
    match tree.kind() {
        HirKind::Empty => {}
        HirKind::Literal(_) | HirKind::Class(_) => {
            program.extend(Class::sequence(tree).into_iter().flatten().map(Take))
        }
        HirKind::Look(Look::Start) => program.push(Start),
        HirKind::Look(Look::End) => program.push(End),
        HirKind::Look(look) => program.push(Boundary(*look == Look::WordAscii)),
        HirKind::Capture(group) => append(&group.sub, program)?,
        HirKind::Concat(parts) => parts.iter().try_for_each(|part| append(part, program))?,
        HirKind::Alternation(choices) => {
            let mut exits = Vec::new();
            for choice in &choices[..choices.len() - 1] {
                let fork = placeholder(program);
                append(choice, program)?;
                exits.push(placeholder(program));
                program[fork] = Fork(program.len());
            }
            append(&choices[choices.len() - 1], program)?;
            exits.into_iter().for_each(|exit| program[exit] = Jump(program.len()));
        }
        HirKind::Repetition(repetition) => {
            let (mut skips, mut last_copy) = (Vec::new(), 0);
            for copy in 0..repetition.max.unwrap_or(repetition.min.max(1)) {
                skips.extend((copy >= repetition.min).then(|| placeholder(program)));
                last_copy = program.len();
                append(&repetition.sub, program)?;
            }
            program.extend(repetition.max.is_none().then_some(Fork(last_copy)));
            skips.into_iter().for_each(|skip| program[skip] = Fork(program.len()));
        }
    }
    Ok(())
}

/// How far a program has come after some text. Texts with equal states match the same
/// continuations.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct MatchState {
    pub has_matched: bool,
    waiting: BTreeSet<usize>,
    /// `None` at the start of the text.
    follows_word: Option<bool>,
}

/// The text along a shortest path through `program`. It may not match, since anchors are passed
/// over.
pub(super) fn shortest_path(program: &[Instruction]) -> Option<String> {
    let (mut pending, mut tried) = (VecDeque::from([(0, String::new())]), BTreeSet::new());
    while let Some((step, mut text)) = pending.pop_front() {
        match program.get(step) {
            None => return Some(text),
            _ if !tried.insert(step) => {}
            Some(Instruction::Take(class)) => {
                let readable = ('a'..='z').chain('!'..='~').find(|&c| class.contains(c));
                if let Some(character) = readable.or(class.0.first().map(|range| range.0)) {
                    text.push(character);
                    pending.push_back((step + 1, text));
                }
            }
            Some(Instruction::Fork(other)) => {
                pending.push_front((*other, text.clone()));
                pending.push_front((step + 1, text));
            }
            Some(Instruction::Jump(target)) => pending.push_front((*target, text)),
            Some(_) => pending.push_front((step + 1, text)),
        }
    }
    None
}

impl MatchState {
    /// How many paths through the program are still open.
    pub fn width(&self) -> usize {
        self.waiting.len()
    }

    /// The state after `next`, or at the end of the text.
    pub fn advance(&self, program: &[Instruction], next: Option<char>) -> Self {
        let matched = Self { has_matched: true, ..Self::default() };
        if self.has_matched {
            return matched;
        }
        let is_word = next.is_some_and(|c| c.is_ascii_alphanumeric() || c == '_');
        let mut pending: Vec<_> = self.waiting.iter().copied().chain([0]).collect();
        let (mut tried, mut waiting) = (BTreeSet::new(), BTreeSet::new());
        while let Some(step) = pending.pop() {
            match program.get(step) {
                None => return matched,
                _ if !tried.insert(step) => {}
                Some(Instruction::Take(class)) => {
                    waiting.extend(next.filter(|&c| class.contains(c)).map(|_| step + 1))
                }
                Some(Instruction::Fork(other)) => pending.extend([step + 1, *other]),
                Some(Instruction::Jump(target)) => pending.push(*target),
                Some(Instruction::Start) => {
                    pending.extend(self.follows_word.is_none().then_some(step + 1))
                }
                Some(Instruction::End) => pending.extend(next.is_none().then_some(step + 1)),
                Some(Instruction::Boundary(wanted)) => {
                    pending.extend(
                        (*wanted == (self.follows_word.unwrap_or(false) != is_word))
                            .then_some(step + 1),
                    );
                }
            }
        }
        Self { has_matched: false, waiting, follows_word: Some(is_word) }
    }
}
