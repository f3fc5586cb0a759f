//! Finds patterns on which a backtracking engine can take exponential time.
//!
//! That is so exactly when two different paths lead from a step back to it over the same text.

use super::program::{Class, Instruction};
use std::collections::{BTreeMap, HashSet};

/// With more steps than this inside loops, the search would take too long. Such a pattern is
/// reported as safe.
const MAX_STEPS: usize = 150;

pub(super) fn is_exponential(program: &[Instruction]) -> bool {
    let loops = program.iter().enumerate().filter_map(|(step, instruction)| match instruction {
        Instruction::Fork(target) if *target <= step => Some(*target..step),
        _ => None,
    });
    let takes: BTreeMap<usize, (&Class, Vec<usize>)> = loops
        .flatten()
        .filter_map(|step| match &program[step] {
            Instruction::Take(class) => Some((step, (class, successors(program, step)))),
            _ => None,
        })
        .collect();
    let returns_twice = |start: usize| {
        let (mut pending, mut seen) = (vec![(start, start, false)], HashSet::new());
        while let Some((left, right, has_split)) = pending.pop() {
            for (left_way, left_next) in takes[&left].1.iter().enumerate() {
                for (right_way, right_next) in takes[&right].1.iter().enumerate() {
                    let pair = (*left_next, *right_next, has_split || left_way != right_way);
                    let classes = takes.get(left_next).zip(takes.get(right_next));
                    if classes.is_some_and(|(a, b)| a.0.overlaps(b.0)) && seen.insert(pair) {
                        pending.push(pair);
                    }
                }
            }
        }
        seen.contains(&(start, start, true))
    };
    takes.len() <= MAX_STEPS && takes.keys().any(|&start| returns_twice(start))
}

/// The `Take` steps that can follow the one at `from`. A step that two paths reach is listed twice.
fn successors(program: &[Instruction], from: usize) -> Vec<usize> {
    let mut visits = vec![0; program.len()];
    let (mut pending, mut found) = (vec![from + 1], Vec::new());
    while let Some(step) = pending.pop() {
        let Some(count @ 0..2) = visits.get_mut(step) else { continue };
        *count += 1;
        match program[step] {
            Instruction::Take(_) => found.push(step),
            Instruction::Fork(other) => pending.extend([step + 1, other]),
            Instruction::Jump(target) => pending.push(target),
            Instruction::Boundary(_) => pending.push(step + 1),
            Instruction::Start | Instruction::End => {}
        }
    }
    found
}
