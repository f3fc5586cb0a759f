//! Remembers the publisher's descriptions, and notices when one changes under ours.

use super::outline::outline;
use super::schema::{Schema, Schemas};
use crate::upstream::{Review, Upstream, fingerprint};
use std::collections::{BTreeMap, BTreeSet, HashSet};

/// Ends the path of what describes a member's type, as opposed to the member.
const TYPE: &str = "/(type)";

pub(super) struct Descriptions {
    pub upstream: Upstream,
    /// What was known of the publisher before this import.
    official: HashSet<String>,
    /// Our own sentences. A source that was made from our files has them too.
    own: HashSet<String>,
    /// The places in written files that have the publisher's words.
    pub to_reword: BTreeSet<String>,
    /// The places that this import has added to those for review.
    pub to_review: BTreeSet<String>,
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
        Self { upstream, official, own, to_reword: BTreeSet::new(), to_review: BTreeSet::new() }
    }

    /// Whether the descriptions of a message were ever recorded.
    pub fn knows(&self, message: &Schema<'_>) -> bool {
        self.upstream.messages.contains_key(&message.file().to_string())
    }

    /// Takes note of the message `theirs`, which we have as `ours`, with the words of `earlier`.
    pub fn record(&mut self, theirs: &Schema<'_>, ours: &Schema<'_>, earlier: Option<&Schema<'_>>) {
        let message = theirs.file().to_string();
        let recorded = |schema: &Schema<'_>| self.upstream.messages.get(&schema.file().to_string());
        let before = recorded(theirs).or(earlier.and_then(recorded)).cloned();
        // The first sight of a message that we have long had tells nothing of a change.
        let has_baseline = before.is_some() || (earlier.is_none() && !self.official.is_empty());
        let mut after = before.unwrap_or_default();
        let ours = described(ours);
        for (path, (print, _)) in described(theirs) {
            if self.own.contains(&print) {
                continue;
            }
            let has_changed = match after.insert(path.clone(), print.clone()) {
                Some(was) => was != print,
                None => has_baseline && !self.official.contains(&print),
            };
            match nearest(&ours, &path).filter(|_| has_changed) {
                Some((words, schema)) if *words == print => {
                    self.to_reword.insert(schema.place());
                }
                Some((words, schema)) if !self.to_reword.contains(&schema.place()) => {
                    let review = Review { changed_in: message.clone(), ours: words.clone() };
                    self.upstream.to_review.insert(schema.place(), review);
                    self.to_review.insert(schema.place());
                }
                _ => {}
            }
        }
        if !after.is_empty() {
            self.upstream.messages.insert(message, after);
        }
    }
}

/// What is at `path`, or else at the nearest path around it. We seldom describe a list's items.
fn nearest<'m, T>(by_path: &'m BTreeMap<String, T>, path: &str) -> Option<&'m T> {
    by_path.get(path).or_else(|| nearest(by_path, path.rsplit_once('/')?.0))
}
