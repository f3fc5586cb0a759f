//! Each app with all its versions, and what changed from one to the next.

use super::declared::{AppEntry, ChangeEntry, Declared, Order, concerns};
use super::editions::Editions;
use super::steps::{Change, Step, Walk};
use crate::json::child_pointer;
use crate::layout::{APPS_FILE, FileId, Role, version_numbers};
use crate::load::Tree;
use crate::model::{Kind, Model, NodeId};
use crate::problem::Problem;
use std::collections::{BTreeMap, HashSet};

/// One app, under its present and its former ids.
#[derive(Default)]
pub(crate) struct App<'m> {
    pub id: String,
    pub order: Option<Order>,
    pub place: Option<String>,
    /// The messages of each version, oldest version first.
    pub versions: Vec<Vec<&'m FileId>>,
    /// Oldest first.
    pub steps: Vec<Step>,
    pub editions: Vec<Editions>,
    /// The messages that `Upgrade` goes from and to.
    pub upgrades: Vec<[&'m FileId; 2]>,
    /// Each node with the one that it follows, old and new. Empty unless the app is declared.
    pub counterparts: Vec<[NodeId; 2]>,
}

/// Every app of the tree, declared or not. An entry that has no effect gets a note.
pub(crate) fn apps<'m>(
    tree: &Tree,
    model: &'m Model,
    declared: &Declared,
    notes: &mut Vec<Problem>,
) -> Vec<App<'m>> {
    let mut by_app: BTreeMap<&str, BTreeMap<_, Vec<&FileId>>> = BTreeMap::new();
    for file in model.documents.keys().filter(|file| file.role() == Role::Message) {
        let renamed = declared.apps.iter().find(|(_, entry)| entry.former_ids.contains(&file.app));
        let versions = by_app.entry(renamed.map_or(&file.app, |(id, _)| id)).or_default();
        let age = (version_numbers(&file.version), &file.version, renamed.is_none(), &file.app);
        versions.entry(age).or_default().push(file);
    }
    let (mut apps, mut used) = (Vec::new(), HashSet::new());
    for (id, versions) in by_app {
        let mut app =
            App { id: id.to_owned(), versions: versions.into_values().collect(), ..App::default() };
        if let Some(entry) = declared.apps.get(id) {
            app.declare(entry, declared, model, &mut used);
        }
        if let Some(upgrade) = &declared.upgrade {
            let old = app.versions.iter().flatten().filter(|file| file.version == upgrade.from);
            let pairs = old.filter_map(|&old| Some([old, app.successor(old, &upgrade.to)?]));
            app.upgrades = pairs.collect();
        }
        apps.push(app);
    }
    for id in declared.apps.keys().filter(|id| apps.iter().all(|app| app.id != **id)) {
        let message = "there is no such app here; correct or remove this entry";
        notes.push(tree.problem_in(APPS_FILE, &child_pointer("/apps", id), message));
    }
    for (app, place) in apps.iter().filter_map(|app| Some((app, app.place.as_ref()?))) {
        let has_it = |file: &&FileId| match &model[model.documents[*file].root].kind {
            Kind::Object(object) => object.member(place).is_some(),
            _ => false,
        };
        if !app.versions.iter().flatten().any(has_it) {
            let at = format!("{}/place", child_pointer("/apps", &app.id));
            notes.push(tree.problem_in(APPS_FILE, &at, "no version of the app has this member"));
        }
    }
    let idle = (0..declared.changes.len()).filter(|index| !used.contains(index));
    notes.extend(idle.map(|index| {
        let message = "this change fits no message, so conversion does nothing with it";
        tree.problem_in(APPS_FILE, &format!("/changes/{index}"), message)
    }));
    for (index, entry) in declared.editions.iter().enumerate() {
        if apps.iter().flat_map(|app| &app.editions).all(|found| found.version != entry.version) {
            let message = "no message can show both of these editions";
            notes.push(tree.problem_in(APPS_FILE, &format!("/editions/{index}"), message));
        }
    }
    apps
}

impl<'m> App<'m> {
    fn declare(
        &mut self,
        entry: &AppEntry,
        declared: &Declared,
        model: &Model,
        used: &mut HashSet<usize>,
    ) {
        (self.order, self.place) = (entry.order, entry.place.clone());
        for index in 1..self.versions.len() {
            for old in self.versions[index - 1].clone() {
                let since = &self.versions[index][0].version;
                let is_about_it = |(_, entry): &(usize, &ChangeEntry)| {
                    entry.since == *since
                        && concerns(&entry.apps, &self.id)
                        && entry.message.as_ref().is_none_or(|name| *name == old.name)
                };
                let entries = declared.changes.iter().enumerate().filter(is_about_it).collect();
                used.extend(self.follow(old, index, entries, model));
            }
        }
        for entry in declared.editions.iter().filter(|entry| concerns(&entry.apps, &self.id)) {
            let mut files = self.versions.iter().flatten();
            let file =
                files.find(|file| (&file.version, &file.name) == (&entry.version, &entry.message));
            let root = file.map(|&file| model.documents[file].root);
            self.editions.extend(root.and_then(|root| Editions::of(entry, &self.id, model, root)));
        }
    }

    /// Follows `old` into the version at `index`, and returns the entries that took effect.
    fn follow(
        &mut self,
        old: &FileId,
        index: usize,
        entries: Vec<(usize, &ChangeEntry)>,
        model: &Model,
    ) -> Vec<usize> {
        let find = |name: &str| self.versions[index].iter().copied().find(|file| file.name == name);
        let renaming = entries.iter().find_map(|(index, entry)| {
            Some((*index, find(entry.renamed_to.as_ref().filter(|_| entry.member.is_none())?)?))
        });
        let Some(new) = renaming.map(|(_, new)| new).or(find(&old.name)) else { return Vec::new() };
        let roots = [old, new].map(|file| model.documents[file].root);
        let Walk { mut changes, mut used, counterparts, .. } = Walk::through(model, roots, entries);
        if let Some((index, _)) = renaming {
            changes.push(Change::Message(new.name.clone()));
            used.push(index);
        }
        self.counterparts.extend(counterparts);
        if !changes.is_empty() {
            self.steps.push(Step {
                since: new.version.clone(),
                message: old.name.clone(),
                changes,
            });
        }
        used
    }

    /// The steps that the message called `name` in `from` takes up to `to`, and its name there.
    pub fn way<'a>(&'a self, mut name: &'a str, from: &str, to: &str) -> (Vec<&'a Step>, &'a str) {
        let (mut reached, goal, mut way) = (version_numbers(from), version_numbers(to), Vec::new());
        for step in &self.steps {
            let since = version_numbers(&step.since);
            if step.message == name && reached < since && since <= goal {
                if let Some(Change::Message(new)) = step.changes.last() {
                    name = new;
                }
                reached = since;
                way.push(step);
            }
        }
        (way, name)
    }

    fn successor(&self, old: &FileId, version: &str) -> Option<&'m FileId> {
        let (_, name) = self.way(&old.name, &old.version, version);
        let mut files = self.versions.iter().flatten().copied();
        files.find(|file| file.version == version && file.name == name)
    }
}
