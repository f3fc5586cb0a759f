//! The entries of `overrides.json` that let a refused place through, unchecked.

use super::tree::{Refusal, Tree};
use crate::layout::{OVERRIDES_FILE, Spot};
use crate::problem::Problem;
use serde::Deserialize;
use std::collections::BTreeMap;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    at: String,
    reason: String,
}

/// The waivers of a tree.
#[derive(Default)]
pub(crate) struct Waivers {
    /// By their index in the side file.
    entries: BTreeMap<usize, Entry>,
    /// The values that are waived, each with the index of its entry.
    granted: BTreeMap<Spot, usize>,
}

impl Waivers {
    pub fn parse(tree: &Tree, problems: &mut Vec<Problem>) -> Self {
        let listed =
            tree.side_files.get(OVERRIDES_FILE).and_then(|file| file["waivers"].as_array());
        let mut waivers = Self::default();
        for (index, json) in listed.into_iter().flatten().enumerate() {
            match Entry::deserialize(json) {
                Ok(entry) if !entry.reason.trim().is_empty() => {
                    drop(waivers.entries.insert(index, entry))
                }
                Ok(_) => problems.push(problem(tree, index, "expected a reason")),
                Err(error) => problems.push(problem(tree, index, &error.to_string())),
            }
        }
        waivers
    }

    /// Waives each value that an entry names, where there is a refusal in it. An entry may also
    /// name the refused keyword.
    pub fn grant(&mut self, tree: &Tree, refusals: &[Refusal]) {
        for Refusal { at, .. } in refusals.iter().filter(|_| !self.entries.is_empty()) {
            let ends = at.pointer.match_indices('/').map(|(end, _)| end).chain([at.pointer.len()]);
            for spot in
                ends.map(|end| Spot { file: at.file, pointer: at.pointer[..end].to_owned() })
            {
                let spellings: Vec<_> = tree.place(&spot).spellings().collect();
                let names_it = |(_, entry): &(&usize, &Entry)| {
                    spellings.iter().any(|place| place == entry.at.trim_end_matches('#'))
                };
                if let Some((&index, _)) = self.entries.iter().find(names_it) {
                    self.granted.insert(tree.value_around(&spot), index);
                }
            }
        }
    }

    /// The values that are waived.
    pub fn spots(&self) -> Vec<Spot> {
        self.granted.keys().cloned().collect()
    }

    pub fn covers(&self, refusal: &Refusal) -> bool {
        self.granted.keys().any(|waived| refusal.at.is_within(waived))
    }

    /// A line for each value that is waived.
    pub fn in_effect(&self, tree: &Tree) -> Vec<Problem> {
        let line = |(spot, index): (&Spot, &usize)| {
            tree.problem(
                spot,
                format!("this is waived, and so unchecked: {}", self.entries[index].reason),
            )
        };
        self.granted.iter().map(line).collect()
    }

    pub fn unused(&self, tree: &Tree) -> Vec<Problem> {
        let is_unused =
            |(index, _): &(&usize, &Entry)| !self.granted.values().any(|used| used == *index);
        let refuse = |(&index, Entry { at, .. }): (&usize, &Entry)| {
            problem(
                tree,
                index,
                &format!("nothing is refused at `{at}`; correct or remove this waiver"),
            )
        };
        self.entries.iter().filter(is_unused).map(refuse).collect()
    }
}

fn problem(tree: &Tree, index: usize, message: &str) -> Problem {
    tree.problem_in(OVERRIDES_FILE, &format!("/waivers/{index}"), message)
}
