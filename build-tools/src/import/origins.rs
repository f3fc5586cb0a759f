//! Maps each schema of an imported message to the corresponding one of our earlier version.
//!
//! The generator's matcher decides. Our files do not have the publisher's descriptions, so it is
//! given the fingerprints that were recorded for them.

use super::schema::Schema;
use crate::upstream::{Fingerprints, fingerprint};
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use ucri2_codegen::internal::{
    Alternative, MemberSummary, SchemaLocation, match_alternatives, match_members,
};

#[derive(Default)]
pub(super) struct Origins<'t> {
    /// For each path in the new message, the path in the earlier one. See [`Schema::outline`].
    pub paths: BTreeMap<String, String>,
    /// The imported members that do not continue the earlier member of their name and place, each
    /// with the one that it does continue, if any.
    pub moved: HashMap<SchemaLocation, Option<Schema<'t>>>,
    /// All other imported members that continue one, each with that.
    pub stayed: HashMap<SchemaLocation, Schema<'t>>,
}

/// One version of a message, by path.
struct Outline<'t> {
    schemas: HashMap<String, Schema<'t>>,
    children: HashMap<String, Vec<String>>,
    /// Of the official descriptions.
    fingerprints: Fingerprints,
}

impl<'t> Outline<'t> {
    fn new(root: &Schema<'t>, fingerprints: Fingerprints) -> Self {
        let (outline, mut children) = (root.outline(), HashMap::<_, Vec<_>>::new());
        for (path, _) in &outline[1..] {
            children.entry(parent_and_step(path).0.to_owned()).or_default().push(path.clone());
        }
        Self { schemas: outline.into_iter().collect(), children, fingerprints }
    }

    fn children(&self, path: &str, is_wanted: impl Fn(&str) -> bool) -> Vec<&String> {
        let children = self.children.get(path).into_iter().flatten();
        children.filter(|child| is_wanted(parent_and_step(child).1)).collect()
    }

    /// The members of the object at `path`, and theirs, as far as no list or alternative is
    /// between.
    fn nested_members(&self, path: &str) -> Vec<&String> {
        let members = self.children(path, is_member).into_iter();
        members.flat_map(|member| [vec![member], self.nested_members(member)].concat()).collect()
    }
}

fn parent_and_step(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or_default()
}

fn is_member(step: &str) -> bool {
    step != "*" && !step.starts_with('(')
}

fn is_branch(step: &str) -> bool {
    step.starts_with("(anyOf ") || step.starts_with("(oneOf ")
}

impl<'t> Origins<'t> {
    /// `official` has the fingerprints that were recorded for `earlier`.
    pub fn new(earlier: &Schema<'t>, theirs: &Schema<'t>, official: Fingerprints) -> Self {
        let mut new = Outline::new(theirs, Fingerprints::new());
        for (path, schema) in &new.schemas {
            let found = fingerprint(schema.original().json);
            new.fingerprints.extend(found.map(|found| (path.clone(), found)));
        }
        let mut origins = Self::default();
        origins.add([&Outline::new(earlier, official), &new], ["", ""]);
        origins
    }

    /// Pairs the schemas at these paths, and all that are in them.
    fn add(&mut self, [old, new]: [&Outline<'t>; 2], [old_path, new_path]: [&str; 2]) {
        let members = [old.nested_members(old_path), new.nested_members(new_path)];
        let summaries = |outline: &Outline<'_>, members: &[&String], outer: &str| {
            let summary = |path: &&String| MemberSummary {
                path: path[outer.len()..].to_owned(),
                description: outline.fingerprints.get(*path).cloned(),
            };
            Vec::from_iter(members.iter().map(summary))
        };
        let matches = match_members(
            &summaries(old, &members[0], old_path),
            &summaries(new, &members[1], new_path),
        );
        let pairs = matches.iter().map(|it| [&**members[0][it.old], &**members[1][it.new]]);
        let pairs: Vec<_> = pairs.chain([[old_path, new_path]]).collect();
        self.paths.extend(pairs.iter().map(|[old, new]| ((*new).to_owned(), (*old).to_owned())));

        for &path in &members[1] {
            let (parent, name) = parent_and_step(path);
            let same_place = self.paths.get(parent).map(|parent| format!("{parent}/{name}"));
            let origin = self.paths.get(path);
            let (location, ours) =
                (new.schemas[path].location.clone(), origin.map(|it| old.schemas[it].clone()));
            if origin == same_place.as_ref().filter(|path| old.schemas.contains_key(*path)) {
                self.stayed.extend(ours.map(|ours| (location, ours)));
            } else {
                self.moved.insert(location, ours);
            }
        }
        for pair in pairs {
            self.add_items_and_branches([old, new], pair);
        }
    }

    fn add_items_and_branches(&mut self, outlines: [&Outline<'t>; 2], paths: [&str; 2]) {
        let ([old, new], [old_path, new_path]) = (outlines, paths);
        for child in new.children(new_path, |step| !is_member(step) && !is_branch(step)) {
            let step = parent_and_step(child).1;
            let same_place = format!("{old_path}/{step}");
            if old.schemas.contains_key(&same_place) {
                self.add(outlines, [&same_place, child]);
            } else if step == "*" {
                // One value has become a list.
                self.add(outlines, [old_path, child]);
            }
        }
        let branches = [old.children(old_path, is_branch), new.children(new_path, is_branch)];
        let pairs = match_branches(
            branches[0].iter().map(|path| &old.schemas[*path]),
            branches[1].iter().map(|path| &new.schemas[*path]),
        );
        for [a, b] in pairs {
            self.add(outlines, [branches[0][a], branches[1][b]]);
        }
    }
}

/// Pairs the entries of two `anyOf` or `oneOf` lists by their indices, each at most once.
pub(super) fn match_branches<'s, 't: 's>(
    old: impl Iterator<Item = &'s Schema<'t>>,
    new: impl Iterator<Item = &'s Schema<'t>>,
) -> Vec<[usize; 2]> {
    let (old, new): (Vec<_>, Vec<_>) = (old.map(summary).collect(), new.map(summary).collect());
    let (mut pairs, mut taken) = (match_alternatives(&old, &new), BTreeSet::new());
    // Our description must not go to a branch that has nothing in common with ours.
    pairs.retain(|&[a, b]| {
        (old[a].rules == new[b].rules || !old[a].members.is_disjoint(&new[b].members))
            && taken.insert(b)
    });
    pairs
}

fn summary(branch: &Schema<'_>) -> Alternative {
    let merged = branch.merged();
    let members = merged.members();
    // A branch that is a constant is told from the others by that, as if it were a member's.
    let constant = |(name, schema): &(String, Schema<'_>)| {
        Some((name.clone(), schema.merged().value("const")?.clone()))
    };
    let own = (String::new(), branch.clone());
    let required = BTreeSet::from_iter(merged.required());
    Alternative {
        json_type: branch.json_type(),
        constants: members.iter().chain([&own]).filter_map(constant).collect(),
        members: members.into_iter().map(|(name, _)| name).collect(),
        rules: json!([merged.value("type"), merged.value("const"), required]).to_string(),
    }
}

/// Whether one may be a later version of the other, so that our descriptions still fit it.
pub(super) fn are_related(ours: &Schema<'_>, theirs: &Schema<'_>) -> bool {
    let (ours, theirs) = (ours.merged(), theirs.merged());
    match (&ours.members()[..], theirs.members().is_empty()) {
        ([], true) => ours.value("type") == theirs.value("type"),
        (members, _) => members.iter().any(|(name, _)| theirs.member(name).is_some()),
    }
}
