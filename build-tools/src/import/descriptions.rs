//! Remembers the publisher's descriptions, and notices where ours may no longer hold.

use super::origins::Origins;
use super::schema::{Schema, Schemas};
use super::translate::Incoming;
use crate::diff::{Change, annotation_changes};
use crate::upstream::{Cause, Fingerprints, Review, Upstream, fingerprint};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use ucri2_codegen::internal::{Role, SchemaLocation, pointer_below, version_numbers};

/// Ends the path of what describes a member's type, as opposed to the member.
const TYPE: &str = "/(type)";

pub(super) struct Descriptions {
    pub upstream: Upstream,
    /// What was known of the publisher before this import.
    official: HashSet<String>,
    /// Our own sentences. A source that was made from our files has them too.
    own: HashSet<String>,
}

/// Each schema that has a description, with the fingerprint of that, by its path.
type ByPath<'t> = BTreeMap<String, (String, Schema<'t>)>;

pub(super) fn described<'t>(root: &Schema<'t>) -> ByPath<'t> {
    let mut found = BTreeMap::new();
    for (path, schema) in root.outline() {
        let schema = schema.original();
        let of_type = schema.referent().map(|referent| (format!("{path}{TYPE}"), referent));
        for (path, schema) in of_type.into_iter().chain([(path, schema)]) {
            found.extend(fingerprint(schema.json).map(|print| (path, (print, schema))));
        }
    }
    found
}

/// Whether the two describe every place in the same words.
pub(super) fn agree(a: &Schema<'_>, b: &Schema<'_>) -> bool {
    let fingerprints = |root| described(root).into_iter().map(|(path, (print, _))| (path, print));
    fingerprints(a).eq(fingerprints(b))
}

impl Descriptions {
    pub fn new(upstream: Upstream, ours: &Schemas) -> Self {
        let (official, tree) = (upstream.all_fingerprints(), &ours.analysis.tree);
        let all = tree.locations().filter_map(|location| fingerprint(tree.json(&location)));
        let own = all.filter(|print| !official.contains(print)).collect();
        Self { upstream, official, own }
    }

    /// The fingerprints of a message's official descriptions, if they were ever recorded.
    pub fn recorded(&self, message: &Schema<'_>) -> Option<&Fingerprints> {
        self.upstream.messages.get(&message.file().to_string())
    }

    /// The descriptions in the source's message that are not our own.
    fn official_in<'t>(&self, theirs: &Schema<'t>) -> ByPath<'t> {
        let mut found = described(theirs);
        found.retain(|_, (print, _)| !self.own.contains(print));
        found
    }

    /// `before`, updated with the descriptions of `theirs`.
    fn updated(&self, before: Option<&Fingerprints>, theirs: &Schema<'_>) -> Fingerprints {
        let now = self.official_in(theirs).into_iter().map(|(path, (print, _))| (path, print));
        before.cloned().unwrap_or_default().into_iter().chain(now).collect()
    }

    /// The annotations in which the source's message differs from ours of the same version.
    pub fn changes(&self, ours: &Schema<'_>, theirs: &Schema<'_>) -> Vec<Change> {
        let before = self.recorded(ours);
        let after = self.updated(before, theirs);
        let [old, new] = [ours.described(before), theirs.described(Some(&after))];
        let mut changes = annotation_changes(old, new, None);
        changes.retain(is_the_publishers);
        changes
    }

    /// The annotations in which the blocks of a message without a predecessor differ from those of
    /// `tree` that have their name and rules.
    pub fn changes_in_blocks(&self, tree: &Schemas, theirs: &Schema<'_>) -> Vec<Change> {
        let below = |fingerprints: &Fingerprints, outer: &str| -> Fingerprints {
            let inner = |(path, print): (&String, &String)| {
                Some((pointer_below(path, outer)?.to_owned(), print.clone()))
            };
            fingerprints.iter().filter_map(inner).filter(|(path, _)| !path.is_empty()).collect()
        };
        // Fingerprints are recorded by message, so each block takes those of one that uses it.
        let mut blocks = BTreeMap::new();
        for message in tree.messages() {
            let Some(recorded) = self.recorded(&message) else { continue };
            let used = message.outline().into_iter().map(|(path, it)| (path, it.resolved()));
            for (path, block) in used.filter(|(_, it)| it.is_block_file()) {
                blocks.entry(block.file()).or_insert_with(|| (block, below(recorded, &path)));
            }
        }
        let (official, mut all) = (self.updated(None, theirs), Vec::new());
        for (path, schema) in theirs.outline() {
            let copy = schema.resolved();
            let compared = |(block, before): &(Schema<'_>, Fingerprints)| {
                let after = before.clone().into_iter().chain(below(&official, &path)).collect();
                let [old, new] = [block.described(Some(before)), copy.described(Some(&after))];
                Vec::from_iter(
                    annotation_changes(old, new, None).into_iter().filter(is_the_publishers),
                )
            };
            let same = (blocks.values()).filter(|(block, _)| {
                block.block() == copy.block() && block.changes(&copy).is_empty()
            });
            let nearest = same.map(compared).min_by_key(Vec::len).unwrap_or_default();
            let in_message = |it: Change| Change { pointer: format!("{path}{}", it.pointer), ..it };
            all.extend(nearest.into_iter().map(in_message));
        }
        all
    }

    /// The schemas of `theirs` that continue one of `earlier` and have another official
    /// description, each with the fingerprint of the former one, if there was any.
    pub fn reworded(
        &self,
        theirs: &Schema<'_>,
        earlier: &Schema<'_>,
        origins: &Origins<'_>,
    ) -> HashMap<SchemaLocation, Option<String>> {
        // The first sight of a message that we have long had tells nothing of a change.
        let Some(before) = self.recorded(earlier) else { return HashMap::new() };
        let change = |(path, (print, schema)): (String, (String, Schema<'_>))| {
            let (member, suffix) = path.strip_suffix(TYPE).map_or((&*path, ""), |it| (it, TYPE));
            let former = before.get(&format!("{}{suffix}", origins.paths.get(member)?));
            // A text that only stands at another level, as when a block is inlined, is no change.
            let is_changed = match former {
                Some(former) => *former != print,
                None => before.values().all(|known| *known != print),
            };
            is_changed.then(|| (schema.location, former.cloned()))
        };
        self.official_in(theirs).into_iter().filter_map(change).collect()
    }

    /// The numbers of the first version after `earlier` whose blocks can have what is `reworded`
    /// in `theirs`. That is its own, unless its app has skipped the version which brought that wording.
    pub fn worded_since(
        &self,
        theirs: &Schema<'_>,
        earlier: &Schema<'_>,
        reworded: &HashMap<SchemaLocation, Option<String>>,
    ) -> Vec<u64> {
        let [from, own] = [earlier.file(), theirs.file()].map(|it| version_numbers(&it.version));
        let mut skipped = BTreeMap::<_, HashSet<&String>>::new();
        for (message, fingerprints) in &self.upstream.messages {
            let version = version_numbers(message.split('/').nth(1).unwrap_or_default());
            if from < version && version < own {
                skipped.entry(version).or_default().extend(fingerprints.values());
            }
        }
        let mut new = self.official_in(theirs);
        new.retain(|_, (_, schema)| reworded.contains_key(&schema.location));
        let first_seen = |(print, _): &(String, Schema<'_>)| {
            let first = skipped.iter().find(|(_, prints)| prints.contains(print));
            first.map_or(&own, |(version, _)| version)
        };
        let first_after_earlier = skipped.keys().next().unwrap_or(&own);
        new.values().map(first_seen).max().unwrap_or(first_after_earlier).clone()
    }

    /// The members that the files of `version` declare, each with a key that is the same for the
    /// same name and official description.
    pub fn members_of<'t>(&self, tree: &'t Schemas, version: &str) -> Vec<(String, Schema<'t>)> {
        let mut members = BTreeMap::new();
        for root in tree.messages().filter(|root| root.file().version == version) {
            let Some(recorded) = self.recorded(&root) else { continue };
            for (path, schema) in root.outline() {
                if let (Some((_, name)), Some(official)) =
                    (path.rsplit_once('/'), recorded.get(&path))
                    && schema.file().version == version
                {
                    members.insert(schema.location.clone(), (format!("{official} {name}"), schema));
                }
            }
        }
        members.into_values().collect()
    }

    /// Takes note of the descriptions of `message`, which is `ours` in our tree.
    pub fn record(&mut self, message: &Incoming<'_>, ours: &Schema<'_>) {
        let Incoming { theirs, earlier, .. } = message;
        let (name, official, ours) =
            (theirs.file().to_string(), self.official_in(theirs), described(ours));
        for (path, cause) in self.doubts(message, &official, &ours) {
            let Some((words, schema)) = nearest(&ours, &path) else { continue };
            // The app that brought this block has had the description looked at.
            let is_settled = cause == Cause::Description
                && official.get(&path).is_some_and(|(print, _)| self.official.contains(print))
                && schema.file().role() == Role::Block
                && earlier.as_ref().is_some_and(|it| it.file().is_older_than(schema.file()));
            if is_settled || official.values().any(|(print, _)| print == words) {
                continue;
            }
            let review = Review { cause, changed_in: name.clone(), ours: words.clone() };
            let known =
                self.upstream.to_review.entry(schema.place().to_string()).or_insert(review.clone());
            if known.ours != review.ours
                || (known.cause, cause) == (Cause::Rules, Cause::Description)
            {
                *known = review;
            }
        }
        let before = self.recorded(theirs).or(earlier.as_ref().and_then(|it| self.recorded(it)));
        let after = self.updated(before, theirs);
        if !after.is_empty() {
            self.upstream.messages.insert(name, after);
        }
    }

    /// The paths at which our description may no longer hold, each with the reason.
    fn doubts(
        &self,
        message: &Incoming<'_>,
        official: &ByPath<'_>,
        ours: &ByPath<'_>,
    ) -> Vec<(String, Cause)> {
        let Incoming { theirs, earlier, origins, reworded, .. } = message;
        let changed = earlier.iter().flat_map(|earlier| changed_rules(earlier, theirs, origins));
        let mut doubts: Vec<_> = changed.map(|path| (path, Cause::Rules)).collect();

        let has_baseline = match earlier {
            Some(earlier) => self.recorded(earlier).is_some(),
            None => !self.official.is_empty(),
        };
        for (path, (print, schema)) in official {
            // What is new to this message may still have taken our words from a block.
            let is_new = !origins.paths.contains_key(path.strip_suffix(TYPE).unwrap_or(path));
            let is_unknown = is_new && has_baseline && !self.official.contains(print);
            if is_unknown || reworded.contains_key(&schema.location) {
                doubts.push((path.clone(), Cause::Description));
            }
        }
        // Our description of a renamed member may mention its former name.
        for (path, (_, schema)) in ours {
            let former = origins.paths.get(path).and_then(|origin| origin.rsplit('/').next());
            let former = former.filter(|name| path.rsplit('/').next() != Some(name));
            let text = schema.json["description"].as_str().unwrap_or_default();
            if former.is_some_and(|name| text.contains(&format!("`{name}`"))) {
                doubts.push((path.clone(), Cause::Rules));
            }
        }
        doubts
    }
}

/// Whether a changed annotation is the publisher's doing. The descriptions in our files are ours.
pub(super) fn is_the_publishers(change: &Change) -> bool {
    change.rule != "description"
}

/// The paths of the descriptions that may restate a rule which has changed: that of a value without
/// parts, and that of an object whose required members are others.
fn changed_rules(old: &Schema<'_>, new: &Schema<'_>, origins: &Origins<'_>) -> Vec<String> {
    let old: BTreeMap<_, _> = old.outline().into_iter().collect();
    let changed = |(path, new): (String, Schema<'_>)| {
        let old = old.get(origins.paths.get(&path)?)?;
        let [was, is] = [old, &new].map(|schema| BTreeSet::from_iter(schema.merged().required()));
        if new.merged().members().is_empty() {
            let is_leaf = new.outline().len() == 1 && !path.is_empty();
            return (is_leaf && !old.changes(&new).is_empty()).then_some(path);
        }
        (was != is).then(|| path + TYPE)
    };
    new.outline().into_iter().filter_map(changed).collect()
}

/// What describes the value at `path` or its type, or else the nearest value around it. We seldom
/// describe a list's items.
fn nearest<'m, T>(by_path: &'m BTreeMap<String, T>, path: &str) -> Option<&'m T> {
    (by_path.get(path))
        .or_else(|| by_path.get(&format!("{path}{TYPE}")))
        .or_else(|| nearest(by_path, path.rsplit_once('/')?.0))
}
