//! Decides which rules each of our definitions has after an erratum.
//!
//! Many messages may use one definition, and an erratum need not correct them all. The definition
//! follows the oldest version that uses it, and within that version most of the apps. It is edited
//! where it is. `placement` then gives every other user a definition of its own.

use super::definition::{Definition, Rules, Translation, Use};
use super::schema::{Schema, Schemas};
use std::collections::{BTreeMap, BTreeSet, HashSet};
use ucri2_codegen::internal::{SchemaLocation, version_numbers};

/// What an erratum does to the definitions that exist.
#[derive(Default)]
pub(super) struct Edits<'p, 't> {
    /// The definitions to write anew in their place, each with its new content.
    pub rewritten: BTreeMap<SchemaLocation, Use<'p, 't>>,
    /// Those of them that get other rules. The rest only refer to one of these, and must stop.
    pub changed: HashSet<SchemaLocation>,
}

/// A message's wish for the rules of one definition.
struct Vote<'p, 't> {
    of: Use<'p, 't>,
    /// Whether the message has a copy of the definition, from an earlier erratum. It still counts,
    /// so that correcting the apps one by one ends like correcting them together.
    has_copy: bool,
}

impl<'p, 't> Edits<'p, 't> {
    /// `messages` are all messages of `tree`, each with the rules that it is to have.
    pub fn new(tree: &'t Schemas, messages: &'p [Translation<'t>]) -> Self {
        let mut contents = BTreeMap::new();
        let mut votes = BTreeMap::<SchemaLocation, (Schema<'t>, Vec<Vote<'p, 't>>)>::new();
        for of in messages.iter().flat_map(Use::all_in) {
            let Definition { name, origin, template, is_guess, .. } = of.definition;
            if name.is_empty() {
                contents
                    .extend(tree.root(of.message.file).map(|it| (it.location.clone(), (it, of))));
            }
            let Some(ours) = origin else { continue };
            // A member that now refers to quite another block has no say in its former one.
            if ours.name().is_none() || origin != template || *is_guess {
                continue;
            }
            let original = ours.copied_from().map(|block| (block, true));
            for (ours, has_copy) in [(ours.clone(), false)].into_iter().chain(original) {
                let entry = votes.entry(ours.location.clone()).or_insert((ours, Vec::new()));
                entry.1.push(Vote { of, has_copy });
            }
        }
        for (location, (ours, votes)) in votes {
            contents.extend(winner(&ours, &votes).map(|of| (location, (ours, of))));
        }

        let mut edits = Self::default();
        for (location, (ours, of)) in &contents {
            if !of.definition.rules.is_equivalent(&Rules::of(ours)) {
                edits.changed.insert(location.clone());
            }
        }
        let dependents = dependents(tree, &edits.changed);
        contents.retain(|location, _| {
            edits.changed.contains(location) || dependents.contains(location)
        });
        edits.rewritten = contents.into_iter().map(|(location, (_, of))| (location, of)).collect();
        edits
    }
}

/// The use that decides the rules of `ours`. In a tie, the definition stays as it is.
fn winner<'p, 't>(ours: &Schema<'t>, votes: &[Vote<'p, 't>]) -> Option<Use<'p, 't>> {
    // A new app may use a block of a later version than its own. The block is not its to decide.
    let seniority = |vote: &Vote<'_, '_>| {
        let file = vote.of.message.file;
        (file.is_older_than(ours.file()), version_numbers(&file.version))
    };
    let oldest = votes.iter().filter(|vote| !vote.has_copy).map(seniority).min()?;
    let mut parties: Vec<Vec<&Vote<'p, 't>>> = Vec::new();
    for vote in votes.iter().filter(|vote| seniority(vote) == oldest) {
        let rules = &vote.of.definition.rules;
        match parties.iter_mut().find(|party| party[0].of.definition.rules.is_equivalent(rules)) {
            Some(party) => party.push(vote),
            None => parties.push(vec![vote]),
        }
    }
    let with_strength = |party: &Vec<&Vote<'p, 't>>| {
        let user = party.iter().find(|vote| !vote.has_copy)?.of;
        let apps: BTreeSet<_> = party.iter().map(|vote| &vote.of.message.file.app).collect();
        Some((user, (apps.len(), user.definition.rules.is_equivalent(&Rules::of(ours)))))
    };
    let strongest = parties.iter().rev().filter_map(with_strength).max_by_key(|(_, it)| *it);
    strongest.map(|(user, _)| user)
}

/// The definitions with a `$ref` that leads to, or into, one of `changed`.
fn dependents(tree: &Schemas, changed: &HashSet<SchemaLocation>) -> HashSet<SchemaLocation> {
    let leads_there = |schema: &Schema<'_>| {
        let mut targets = std::iter::successors(schema.target(), |target| {
            if target.referent().is_some() { target.target() } else { None }
        });
        targets.any(|target| changed.contains(&target.definition().location))
    };
    tree.all().filter(leads_there).map(|schema| schema.definition().location).collect()
}
