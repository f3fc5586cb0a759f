//! Recognises simple patterns such as `^[A-Z]{2}[0-9]+$`, which need no NFA. Such a pattern is a
//! sequence of *runs*, each a repeated character class, that covers the whole text.

use super::program::Class;
use regex_syntax::hir::{Hir, HirKind, Look};

#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub class: Class,
    pub min: u32,
    pub max: Option<u32>,
}

/// Returns the runs of `tree`, if matching each greedily, without backtracking, gives the right
/// result.
pub(super) fn of(tree: &Hir) -> Option<Vec<Run>> {
    let HirKind::Concat(parts) = tree.kind() else { return None };
    let [first, middle @ .., last] = &parts[..] else { return None };
    if *first != Hir::look(Look::Start) || *last != Hir::look(Look::End) {
        return None;
    }
    let mut runs = Vec::new();
    for part in middle {
        if let HirKind::Repetition(repetition) = part.kind() {
            let [class] = Class::sequence(&repetition.sub)?.try_into().ok()?;
            runs.push(Run { class, min: repetition.min, max: repetition.max });
        } else {
            runs.extend(Class::sequence(part)?.into_iter().map(|class| Run {
                class,
                min: 1,
                max: Some(1),
            }));
        }
    }
    (0..runs.len()).all(|index| leaves_enough(&runs[index], &runs[index + 1..])).then_some(runs)
}

/// Whether a greedy `run` can never consume a character that one of the `later` runs needs.
fn leaves_enough(run: &Run, later: &[Run]) -> bool {
    let reachable =
        later.iter().position(|next| next.min > 0).map_or(later.len(), |index| index + 1);
    run.max == Some(run.min)
        || later[..reachable].iter().all(|next| !next.class.overlaps(&run.class))
}
