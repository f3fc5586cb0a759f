//! Enumerates the combinations of present members and values that an object's rules depend on.

use super::rule::{Rule, State};

/// Past this many combinations, not every one is tried.
const MAX_COMBINATIONS: usize = 1 << 14;

/// The state of each member that some rules name.
#[derive(Clone, Default)]
pub struct Combination<'r>(pub Vec<(&'r str, State<'r>)>);

impl<'r> Combination<'r> {
    /// The combinations that `rules` can tell apart, those with fewest members first, and whether
    /// these are all. `is_possible` says which states a member can have.
    pub fn all(
        rules: &[&'r Rule],
        is_possible: &dyn Fn(&str, State<'_>) -> bool,
    ) -> (Vec<Self>, bool) {
        let mut names: Vec<&str> = Vec::new();
        for name in rules.iter().flat_map(|rule| rule.names()) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        let states_of = |name: &'r str| {
            let mut states = vec![State::Absent, State::Other];
            for value in rules.iter().flat_map(|rule| rule.values_of(name)) {
                if !states.contains(&State::Is(value)) {
                    states.push(State::Is(value));
                }
            }
            states.retain(|&state| is_possible(name, state));
            (name, states)
        };
        let members: Vec<_> = names.into_iter().map(states_of).collect();
        let count =
            members.iter().try_fold(1_usize, |count, (_, states)| count.checked_mul(states.len()));
        let is_complete = count.is_some_and(|count| count <= MAX_COMBINATIONS);
        // Each with the number of members that are not in their first state.
        let mut found = vec![(0, Self::default())];
        for (name, states) in &members {
            let extended = |(deviations, known): &(usize, Self)| {
                let with = |(index, &state): (usize, &State<'r>)| {
                    (deviations + index.min(1), Self([&known.0[..], &[(*name, state)]].concat()))
                };
                states.iter().enumerate().map(with).collect::<Vec<_>>()
            };
            found = found
                .iter()
                .flat_map(extended)
                .filter(|(deviations, _)| is_complete || *deviations <= 2)
                .collect();
        }
        let mut found: Vec<_> = found.into_iter().map(|(_, combination)| combination).collect();
        if !is_complete {
            let fullest =
                members.iter().filter_map(|(name, states)| Some((*name, *states.last()?)));
            found.push(Self(fullest.collect()));
        }
        found.sort_by_key(|combination| {
            let states = || combination.0.iter().map(|(_, state)| *state != State::Absent);
            (combination.present().count(), states().rev().collect::<Vec<_>>())
        });
        (found, is_complete)
    }

    /// The members that are there.
    pub fn present(&self) -> impl Iterator<Item = (&'r str, State<'r>)> {
        self.0.iter().copied().filter(|(_, state)| *state != State::Absent)
    }

    /// Whether all of `rules` hold in it.
    pub fn meets(&self, rules: &[Rule]) -> bool {
        let state = |name: &str| {
            self.0
                .iter()
                .find(|(known, _)| *known == name)
                .map_or(State::Absent, |(_, state)| *state)
        };
        rules.iter().all(|rule| rule.holds(&state))
    }
}
