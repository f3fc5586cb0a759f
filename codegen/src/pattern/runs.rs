//! The simple form of a pattern: runs of characters, from the start of the text to its end.

use super::program::Class;
use regex_syntax::hir::{Hir, HirKind, Look};

#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub class: Class,
    pub min: u32,
    pub max: Option<u32>,
}

/// The runs of `tree`, if taking as much as possible for each in turn decides it.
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

/// Whether `run` can never take the character that has to come after it.
fn leaves_enough(run: &Run, later: &[Run]) -> bool {
    let reachable =
        later.iter().position(|next| next.min > 0).map_or(later.len(), |index| index + 1);
    run.max == Some(run.min)
        || later[..reachable].iter().all(|next| !next.class.overlaps(&run.class))
}
