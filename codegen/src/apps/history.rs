//! Each app with all its versions, and how each message follows the one before.

use super::editions::Editions;
use super::file::{AppEntry, AppsFile, ChangeEntry, Order, applies_to_app};
use super::gaps::Gap;
use super::succession::{ConversionRow, Succession, node_at, path_after};
use super::walk::{Entry, Walk, WalkResults};
use crate::json::child_pointer;
use crate::layout::{APPS_FILE, FileId, Role, version_numbers};
use crate::load::Tree;
use crate::model::{Kind, Model, NodeId};
use crate::problem::Problem;
use std::collections::BTreeMap;

/// How the versions of every app in a tree follow each other.
pub struct History<'m> {
    /// Every app, declared or not, ordered by id.
    pub(crate) apps: Vec<App<'m>>,
    /// What changes between versions without an entry.
    pub gaps: Vec<Gap>,
    /// The types within messages that have reply methods. Each version needs its own.
    pub answered_parts: Vec<NodeId>,
    /// The gaps, and the entries that have no effect.
    pub(crate) notes: Vec<Problem>,
    /// The entries that are wrong.
    pub(crate) problems: Vec<Problem>,
}

/// One app, under its present and its former ids.
#[derive(Default)]
pub(crate) struct App<'m> {
    pub id: String,
    pub order: Option<Order>,
    pub place: Option<String>,
    pub description: Option<String>,
    /// The messages of each version, oldest version first.
    pub versions: Vec<Vec<&'m FileId>>,
    /// Oldest first.
    pub successions: Vec<Succession<'m>>,
    pub editions: Vec<Editions>,
    /// The messages that `Upgrade` goes from and to.
    pub upgrades: Vec<[&'m FileId; 2]>,
    /// Each node with the one that it follows, old and new. Empty unless the app is declared.
    pub counterparts: Vec<[NodeId; 2]>,
}

impl<'m> History<'m> {
    pub(crate) fn new(tree: &Tree, model: &'m Model, declared: &AppsFile) -> Self {
        let mut by_app: BTreeMap<&str, BTreeMap<_, Vec<&FileId>>> = BTreeMap::new();
        for file in model.documents.keys().filter(|file| file.role() == Role::Message) {
            let id = declared.entry(&file.app).map_or(&file.app, |(id, _)| id);
            let age = (version_numbers(&file.version), &file.version, *id == file.app, &file.app);
            by_app.entry(id).or_default().entry(age).or_default().push(file);
        }
        let mut results = WalkResults::default();
        let app = |(id, versions): (&str, BTreeMap<_, _>)| {
            App::new(id, versions.into_values().collect(), model, declared, &mut results)
        };
        let apps: Vec<_> = by_app.into_iter().map(app).collect();
        let answered_parts = apps.iter().flat_map(|app| app.answered_parts(model)).collect();
        let (gaps, notes, problems) =
            (std::mem::take(&mut results.gaps.list), Vec::new(), Vec::new());
        let mut history = Self { apps, gaps, answered_parts, notes, problems };
        history.check_apps(tree, model, declared);
        history.check_changes(tree, declared, &results);
        history
    }

    /// How the message `new` follows the version before it, if there is one.
    pub fn predecessor(&self, new: &FileId) -> Option<&Succession<'m>> {
        App::in_folder(&self.apps, &new.app)?.predecessor(new)
    }

    fn check_apps(&mut self, tree: &Tree, model: &Model, declared: &AppsFile) {
        let mut note = |at: &str, text| self.notes.push(tree.problem_in(APPS_FILE, at, text));
        for id in declared.apps.keys().filter(|id| App::in_folder(&self.apps, id).is_none()) {
            let message = "there is no such app here; correct or remove this entry";
            note(&child_pointer("/apps", id), message);
        }
        for (app, place) in self.apps.iter().filter_map(|app| Some((app, app.place.as_ref()?))) {
            let has_it = |file: &&FileId| match &model[model.documents[*file].root].kind {
                Kind::Object(object) => object.member(place).is_some(),
                _ => false,
            };
            if !app.versions.iter().flatten().any(has_it) {
                let at = format!("{}/place", child_pointer("/apps", &app.id));
                note(&at, "no version of the app has this member");
            }
        }
        for (index, entry) in declared.editions.iter().enumerate() {
            let mut found = self.apps.iter().flat_map(|app| &app.editions);
            if found.all(|found| found.version != entry.version) {
                note(&format!("/editions/{index}"), "no message can show both of these editions");
            }
        }
    }

    fn check_changes(&mut self, tree: &Tree, declared: &AppsFile, results: &WalkResults) {
        // Nobody has asked for an unlisted app's conversion yet, so it gets just one note.
        let mut unlisted: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for gap in &self.gaps {
            match &gap.places[0].1.app {
                app if declared.has_entry(app) => {
                    self.notes.push(tree.problem_in(APPS_FILE, "", gap.to_string()));
                }
                app => unlisted.entry(app).or_default().push(&gap.problem),
            }
        }
        for (app, problems) in unlisted {
            let message = format!(
                "conversion cannot follow these changes: {}. To get an entry for each, add \"{app}\": \
                 {{}} to `apps` in {APPS_FILE}",
                problems.join("; ")
            );
            self.notes.push(tree.problem_in(app, "", message));
        }
        for (index, entry) in declared.changes.iter().enumerate() {
            let conflict = results.conflicts.iter().find(|(other, _)| *other == index);
            let message = match (conflict, results.matched.get(&index)) {
                (Some((_, reason)), _) => format!("this change contradicts another: {reason}"),
                _ if results.used.contains(&index) => continue,
                (_, Some(place)) => format!("this change does not fit {place}: {}", why_not(entry)),
                _ => "this change fits no message, so conversion does nothing with it".to_owned(),
            };
            // An entry may wait for an app that is imported later. And trees whose renamings have
            // no effect have always been accepted.
            let is_wrong = results.matched.contains_key(&index)
                && (entry.moved_to.is_some() || entry.became_list || entry.removed);
            let list = if is_wrong { &mut self.problems } else { &mut self.notes };
            list.push(tree.problem_in(APPS_FILE, &format!("/changes/{index}"), message));
        }
    }
}

/// Why an entry that names a member has no effect on it.
fn why_not(entry: &ChangeEntry) -> String {
    let since = &entry.since;
    match (&entry.renamed_to, &entry.moved_to, &entry.value) {
        (Some(new), _, Some(old)) => {
            format!("{since} has no new value \"{new}\" in place of {old}")
        }
        (Some(new), ..) => format!("{since} has no new member `{new}` there"),
        (_, Some(path), _) => format!(
            "{since} has no member at `{path}`. That path starts at the object that held the \
             member, and cannot enter or leave a list"
        ),
        (.., Some(value)) => format!("the value {value} was not there, or is not gone in {since}"),
        _ if entry.removed => {
            format!("it is not gone in {since}, or another entry says where it went")
        }
        _ if entry.became_list => format!("it does not change from one value to a list in {since}"),
        _ if entry.digits.is_some() => {
            format!("it does not change from integer to text in {since}")
        }
        _ => format!("it is not gone in {since}, or the message has no member of that name"),
    }
}

impl<'m> App<'m> {
    fn new(
        id: &str,
        versions: Vec<Vec<&'m FileId>>,
        model: &'m Model,
        declared: &AppsFile,
        results: &mut WalkResults,
    ) -> Self {
        let mut app = Self { id: id.to_owned(), versions, ..Self::default() };
        let entry = declared.apps.get(id);
        if let Some(entry) = entry {
            app.declare(entry, declared, model);
        }
        for index in 1..app.versions.len() {
            for old in app.versions[index - 1].clone() {
                let is_about_it = |(_, change): &Entry<'_>| {
                    entry.is_some()
                        && change.since == app.versions[index][0].version
                        && applies_to_app(&change.apps, id)
                        && change.message.as_ref().is_none_or(|name| *name == old.name)
                };
                let entries: Vec<_> =
                    declared.changes.iter().enumerate().filter(is_about_it).collect();
                app.successions.extend(app.follow(old, index, &entries, model, results));
            }
        }
        if entry.is_some() {
            let successions = app.successions.iter();
            app.counterparts = successions.flat_map(|step| step.counterparts.clone()).collect();
        }
        if let Some(upgrade) = &declared.upgrade {
            let old = app.versions.iter().flatten().filter(|file| file.version == upgrade.from);
            let pairs = old.filter_map(|&old| Some([old, app.successor(old, &upgrade.to)?]));
            app.upgrades = pairs.collect();
        }
        app
    }

    fn declare(&mut self, entry: &AppEntry, declared: &AppsFile, model: &Model) {
        (self.order, self.place) = (entry.order, entry.place.clone());
        self.description = entry.description.clone();
        for entry in declared.editions.iter().filter(|entry| applies_to_app(&entry.apps, &self.id))
        {
            let mut files = self.versions.iter().flatten();
            let file =
                files.find(|file| (&file.version, &file.name) == (&entry.version, &entry.message));
            let root = file.map(|&file| model.documents[file].root);
            self.editions.extend(root.and_then(|root| Editions::of(entry, &self.id, model, root)));
        }
    }

    /// Finds the successor of the message `old` in the version at `index`, and compares the two.
    fn follow(
        &self,
        old: &'m FileId,
        index: usize,
        entries: &[Entry<'_>],
        model: &'m Model,
        results: &mut WalkResults,
    ) -> Option<Succession<'m>> {
        let find = |name: &str| self.versions[index].iter().copied().find(|file| file.name == name);
        let mut about_message = entries.iter().filter(|(_, entry)| entry.member.is_none());
        let renaming = about_message
            .clone()
            .find_map(|(index, entry)| Some((*index, find(entry.renamed_to.as_ref()?)?)));
        let Some(new) = renaming.map(|(_, new)| new).or(find(&old.name)) else {
            match about_message.find(|(_, entry)| entry.removed) {
                Some((index, _)) => drop(results.used.insert(*index)),
                None => results.gaps.add(self.missing_message(old, index)),
            }
            return None;
        };
        let has_editions =
            self.editions.iter().any(|it| (&it.version, &it.message) == (&old.version, &old.name));
        let succession = Succession::new(old, new, self.predecessor(old));
        let mut succession = Walk::run(model, &self.id, succession, entries, has_editions, results);
        if let Some((index, _)) = renaming {
            succession.changes.push(ConversionRow::Message(new.name.clone()));
            results.used.insert(index);
        }
        Some(succession)
    }

    /// The gap for a message that the version at `index` lacks.
    fn missing_message(&self, old: &FileId, index: usize) -> Gap {
        let (before, after) = (&self.versions[index - 1], &self.versions[index]);
        let new = after.iter().filter(|new| before.iter().all(|old| old.name != new.name));
        let entry = ChangeEntry {
            apps: Some(vec![self.id.clone()]),
            since: after[0].version.clone(),
            message: Some(old.name.clone()),
            removed: true,
            ..ChangeEntry::default()
        };
        Gap {
            problem: format!("the message `{}` is gone in {}", old.name, entry.since),
            places: vec![(old.clone(), after[0].clone(), String::new())],
            candidates: new.map(|file| file.name.clone()).collect(),
            entry,
            is_guess: false,
        }
    }

    /// The app that has, or once had, this id. `apps` are ordered by id.
    pub fn in_folder<'a>(apps: &'a [Self], folder: &str) -> Option<&'a Self> {
        let had_it = |app: &&Self| app.versions.iter().any(|files| files[0].app == folder);
        match apps.binary_search_by(|app| app.id.as_str().cmp(folder)) {
            Ok(index) => Some(&apps[index]),
            Err(_) => apps.iter().find(had_it),
        }
    }

    /// How the message `new` follows the version before it, if there is one.
    pub fn predecessor(&self, new: &FileId) -> Option<&Succession<'m>> {
        self.successions.iter().rfind(|step| step.new == new)
    }

    /// Follows the message called `name` from the version `from` to the version `to`. Returns the
    /// steps between them, and its name in `to`.
    pub fn way<'a>(
        &'a self,
        mut name: &'a str,
        from: &str,
        to: &str,
    ) -> (Vec<&'a Succession<'m>>, &'a str) {
        let (mut reached, goal, mut way) = (version_numbers(from), version_numbers(to), Vec::new());
        for step in &self.successions {
            let since = version_numbers(&step.new.version);
            if step.old.name == name && reached < since && since <= goal {
                (name, reached) = (&step.new.name, since);
                way.push(step);
            }
        }
        (way, name)
    }

    /// The type of a requested resource in each version.
    fn answered_parts(&self, model: &Model) -> Vec<NodeId> {
        let in_version = |files: &Vec<&FileId>| {
            let first = &self.versions[0][0].version;
            let (way, name) = self.way("resource_request", first, &files[0].version);
            let root = model.documents[*files.iter().find(|file| file.name == name)?].root;
            node_at(model, root, &path_after(&way, "/requestedResources/*")?)
        };
        if self.order != Some(Order::Resources) {
            return Vec::new();
        }
        self.versions.iter().filter_map(in_version).collect()
    }

    fn successor(&self, old: &FileId, version: &str) -> Option<&'m FileId> {
        let (_, name) = self.way(&old.name, &old.version, version);
        let mut files = self.versions.iter().flatten().copied();
        files.find(|file| file.version == version && file.name == name)
    }
}
