//! Remembers the publisher's descriptions, and notices where ours may no longer hold.

use super::outline::outline;
use super::schema::{Schema, Schemas};
use crate::upstream::{Cause, Fingerprints, Review, Upstream, fingerprint};
use std::collections::{BTreeMap, HashSet};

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
    for (path, schema) in outline(root) {
        let of_type = schema.referent().map(|referent| (format!("{path}{TYPE}"), referent));
        for (path, schema) in of_type.into_iter().chain([(path, schema)]) {
            found.extend(fingerprint(schema.json).map(|print| (path, (print, schema))));
        }
    }
    found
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

    /// Takes note of the message `theirs`, which we have as `ours`, with the words of `earlier`.
    pub fn record(&mut self, theirs: &Schema<'_>, ours: &Schema<'_>, earlier: Option<&Schema<'_>>) {
        let message = theirs.file().to_string();
        let before = self.recorded(theirs).or(earlier.and_then(|it| self.recorded(it))).cloned();
        // The first sight of a message that we have long had tells nothing of a change.
        let has_baseline = before.is_some() || (earlier.is_none() && !self.official.is_empty());
        let mut after = before.unwrap_or_default();

        let changed_rules = earlier.map(|earlier| changed_values(earlier, theirs));
        let mut doubts: Vec<_> =
            changed_rules.into_iter().flatten().map(|path| (path, Cause::Rules)).collect();
        let mut official = described(theirs);
        official.retain(|_, (print, _)| !self.own.contains(print));
        for (path, (print, _)) in &official {
            let has_changed = match after.insert(path.clone(), print.clone()) {
                Some(was) => was != *print,
                None => has_baseline && !self.official.contains(print),
            };
            doubts.extend(has_changed.then(|| (path.clone(), Cause::Description)));
        }

        let ours = described(ours);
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

/// The paths of the values without parts whose rules differ. Our descriptions often restate those.
fn changed_values(old: &Schema<'_>, new: &Schema<'_>) -> Vec<String> {
    let old: BTreeMap<_, _> = outline(old).into_iter().collect();
    let has_changed = |(path, new): &(String, Schema<'_>)| {
        outline(new).len() == 1 && old.get(path).is_some_and(|old| !old.differences(new).is_empty())
    };
    let changed = outline(new).into_iter().filter(|(path, _)| !path.is_empty()).filter(has_changed);
    changed.map(|(path, _)| path).collect()
}

/// What is at `path`, or else at the nearest path around it. We seldom describe a list's items.
fn nearest<'m, T>(by_path: &'m BTreeMap<String, T>, path: &str) -> Option<&'m T> {
    by_path.get(path).or_else(|| nearest(by_path, path.rsplit_once('/')?.0))
}
