//! Remembers the publisher's descriptions, and notices where ours may no longer hold.

use super::origins::Origins;
use super::schema::{Schema, Schemas};
use crate::upstream::{Cause, Fingerprints, Review, Upstream, fingerprint};
use std::collections::{BTreeMap, BTreeSet, HashSet};
use ucri2_codegen::internal::unescape_step;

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
fn described<'t>(root: &Schema<'t>) -> BTreeMap<String, (String, Schema<'t>)> {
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

/// What identifies a member across messages: its name and the fingerprint of its description.
pub(super) fn member_key(name: &str, fingerprint: &str) -> String {
    format!("{fingerprint} {name}")
}

impl Descriptions {
    pub fn new(upstream: Upstream, ours: &Schemas) -> Self {
        let (official, tree) = (upstream.all_fingerprints(), &ours.analysis.tree);
        let all = tree.spots().filter_map(|spot| fingerprint(tree.json(&spot)));
        let own = all.filter(|print| !official.contains(print)).collect();
        Self { upstream, official, own }
    }

    /// The fingerprints of a message's official descriptions, if they were ever recorded.
    pub fn recorded(&self, message: &Schema<'_>) -> Option<&Fingerprints> {
        self.upstream.messages.get(&message.file().to_string())
    }

    /// The members that the files of `version` define, each with its [`member_key`] in the source.
    pub fn members_of<'t>(&self, tree: &'t Schemas, version: &str) -> Vec<(String, Schema<'t>)> {
        let mut members = Vec::new();
        for root in tree.messages().filter(|root| root.file().version == version) {
            for (path, schema) in root.outline() {
                let (schema, official) =
                    (schema.original(), self.recorded(&root).and_then(|it| it.get(&path)));
                if let (Some((_, name)), Some(official)) = (path.rsplit_once('/'), official)
                    && schema.file().version == version
                {
                    members.push((member_key(&unescape_step(name), official), schema));
                }
            }
        }
        members
    }

    /// Takes note of the message `theirs`, which we have as `ours`, with the words of `earlier`.
    pub fn record(
        &mut self,
        theirs: &Schema<'_>,
        ours: &Schema<'_>,
        earlier: Option<&Schema<'_>>,
        origins: &Origins<'_>,
    ) {
        let message = theirs.file().to_string();
        let before = self.recorded(theirs).or(earlier.and_then(|it| self.recorded(it))).cloned();
        // The first sight of a message that we have long had tells nothing of a change.
        let has_baseline = before.is_some() || (earlier.is_none() && !self.official.is_empty());
        let before = before.unwrap_or_default();
        let mut after = before.clone();

        let changed = earlier.map(|earlier| changed_rules(earlier, theirs, origins));
        let mut doubts: Vec<_> =
            changed.into_iter().flatten().map(|it| (it, Cause::Rules)).collect();
        let mut official = described(theirs);
        official.retain(|_, (print, _)| !self.own.contains(print));
        for (path, (print, _)) in &official {
            after.insert(path.clone(), print.clone());
            let (member, suffix) = path.strip_suffix(TYPE).map_or((&**path, ""), |it| (it, TYPE));
            let origin = origins.paths.get(member).map(|origin| format!("{origin}{suffix}"));
            let has_changed = match origin.and_then(|origin| before.get(&origin)) {
                Some(was) => was != print,
                None => has_baseline && !self.official.contains(print),
            };
            doubts.extend(has_changed.then(|| (path.clone(), Cause::Description)));
        }

        let ours = described(ours);
        // Our description of a renamed member may mention its former name.
        for (path, (_, schema)) in &ours {
            let former = origins.paths.get(path).and_then(|origin| origin.rsplit('/').next());
            let former = former.filter(|name| path.rsplit('/').next() != Some(name));
            let text = schema.json["description"].as_str().unwrap_or_default();
            if former.is_some_and(|name| text.contains(&format!("`{name}`"))) {
                doubts.push((path.clone(), Cause::Rules));
            }
        }
        let is_official = |words: &String| official.values().any(|(print, _)| print == words);
        for (path, cause) in doubts {
            if let Some((words, schema)) =
                nearest(&ours, &path).filter(|(words, _)| !is_official(words))
            {
                let review = Review { cause, changed_in: message.clone(), ours: words.clone() };
                self.upstream.to_review.insert(schema.place().to_string(), review);
            }
        }
        if !after.is_empty() {
            self.upstream.messages.insert(message, after);
        }
    }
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

/// What is at `path`, or else at the nearest path around it. We seldom describe a list's items.
fn nearest<'m, T>(by_path: &'m BTreeMap<String, T>, path: &str) -> Option<&'m T> {
    by_path.get(path).or_else(|| nearest(by_path, path.rsplit_once('/')?.0))
}
