//! Matches the patterns that the generator has compiled, in time linear in the text.

use std::ops::RangeInclusive;

/// Sorted ranges of characters.
type Class = &'static [RangeInclusive<char>];

#[inline]
fn contains(class: Class, character: char) -> bool {
    if let [only] = class {
        return (*only.start()..=*only.end()).contains(&character);
    }
    let index = class.partition_point(|range| *range.end() < character);
    class.get(index).is_some_and(|range| *range.start() <= character)
}

/// Some characters of one class in a row.
pub struct Run {
    class: Class,
    min: usize,
    max: usize,
}

/// From `min` to `max` characters of `class`.
pub const fn run(class: Class, min: usize, max: Option<usize>) -> Run {
    let max = match max {
        Some(max) => max,
        None => usize::MAX,
    };
    Run { class, min, max }
}

/// Whether `text` is these runs and nothing else. Most patterns are of this kind. The generator
/// has made sure that a run never takes a character which a later one needs.
pub(super) fn matches_runs(runs: &[Run], text: &str) -> bool {
    let mut rest = text.chars();
    for run in runs {
        let (mut count, mut ahead) = (0, rest.clone());
        while count < run.max && ahead.next().is_some_and(|next| contains(run.class, next)) {
            (count, rest) = (count + 1, ahead.clone());
        }
        if count < run.min {
            return false;
        }
    }
    rest.as_str().is_empty()
}

/// One step of a pattern of any other kind. Leaving the last step is a match.
pub enum Instruction {
    /// Takes one character of the class.
    Take(Class),
    /// Goes on both with the next step and with the step of this index.
    Fork(usize),
    /// Goes on with the step of this index.
    Jump(usize),
    /// `^`
    Start,
    /// `$`
    End,
    /// `\b` if true, `\B` if false.
    Boundary(bool),
}

/// Whether `program` matches anywhere in `text`. All paths advance together, one character at a
/// time, so no step is tried twice at one position.
pub(super) fn matches_program(program: &[Instruction], text: &str) -> bool {
    let is_word = |side: Option<char>| side.is_some_and(|c| c.is_ascii_alphanumeric() || c == '_');
    let mut tried_at = vec![usize::MAX; program.len()];
    let (mut now, mut later) = (Vec::new(), Vec::new());
    let mut before = None;
    for (position, next) in text.chars().map(Some).chain([None]).enumerate() {
        now.push(0);
        while let Some(mut step) = now.pop() {
            loop {
                let Some(instruction) = program.get(step) else { return true };
                if std::mem::replace(&mut tried_at[step], position) == position {
                    break;
                }
                step += 1;
                match *instruction {
                    Instruction::Take(class) => {
                        later.extend(next.filter(|&next| contains(class, next)).map(|_| step));
                        break;
                    }
                    Instruction::Fork(other) => now.push(other),
                    Instruction::Jump(target) => step = target,
                    Instruction::Start if before.is_none() => {}
                    Instruction::End if next.is_none() => {}
                    Instruction::Boundary(wanted)
                        if wanted == (is_word(before) != is_word(next)) => {}
                    _ => break,
                }
            }
        }
        std::mem::swap(&mut now, &mut later);
        before = next;
    }
    false
}
