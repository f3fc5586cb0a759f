//! `upstream.json`: fingerprints of the publisher's descriptions, whose text is not ours to keep.

use crate::json_text;
use crate::staging::problem_with;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::Path;
use ucri2_codegen::Problem;
use ucri2_codegen::internal::{Sources, UPSTREAM_FILE, version_numbers};

const COMMENT: &str = "Kept by `cargo xtask import`: fingerprints of the publisher's descriptions. \
                       A message lists only those that differ from its previous version.";

/// By the path of a member within its message.
pub(crate) type Fingerprints = BTreeMap<String, String>;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub(crate) struct Upstream {
    #[serde(rename = "$comment")]
    comment: String,
    /// By the place of our description, as `APP/VERSION/FILE#POINTER`.
    pub to_review: BTreeMap<String, Review>,
    /// The fingerprints of the rules in each OpenAPI file that has been seen.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub broker_api: BTreeSet<String>,
    /// By `APP/VERSION/MESSAGE`. In memory, each message has all of its own.
    pub messages: BTreeMap<String, Fingerprints>,
}

/// A description of ours that may no longer hold.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub(crate) struct Review {
    pub cause: Cause,
    /// The message in which the change was seen.
    pub changed_in: String,
    /// The fingerprint of our description at the time. Rewording it settles the matter.
    pub ours: String,
}

/// What the publisher has changed.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Cause {
    Description,
    Rules,
}

/// The fingerprint of what the generated docs show of a schema: its description, or else its title.
pub(crate) fn fingerprint(schema: &Value) -> Option<String> {
    let texts = ["description", "title"].into_iter().filter_map(|keyword| schema[keyword].as_str());
    let words = texts.map(|text| text.split_whitespace().collect::<Vec<_>>().join(" "));
    words.into_iter().find(|text| !text.is_empty()).map(|text| hash(&text))
}

/// FNV-1a. The standard library's hasher may change from one release to the next.
pub(crate) fn hash(text: &str) -> String {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    format!("{:016x}", text.bytes().fold(0xcbf2_9ce4_8422_2325, step))
}

impl Upstream {
    /// Empty for a tree without the file.
    pub fn of(tree: &Sources) -> Result<Self, Problem> {
        let file = tree.files.iter().find(|(path, _)| path == UPSTREAM_FILE);
        file.map_or(Ok(Self::default()), |(_, bytes)| Self::parse(bytes, &tree.root))
    }

    /// Of the tree in the folder `root`.
    pub fn read(root: &Path) -> Result<Self, Problem> {
        let path = root.join(UPSTREAM_FILE);
        if !path.exists() {
            return Ok(Self::default());
        }
        Self::parse(&std::fs::read(&path).map_err(problem_with(&path))?, root)
    }

    fn parse(bytes: &[u8], root: &Path) -> Result<Self, Problem> {
        let mut upstream: Self =
            serde_json::from_slice(Sources::without_bom(bytes)).map_err(|error| {
                Problem::new(
                    root.join(UPSTREAM_FILE).display(),
                    "",
                    format!(
                        "cannot be read: {error}; `import` writes this file, so restore it from git"
                    ),
                )
            })?;
        let mut messages: Vec<_> = upstream.messages.keys().cloned().collect();
        messages.sort_by_key(|message| identity(message).1);
        for message in messages {
            let mut all = upstream.previous(&message).cloned().unwrap_or_default();
            all.append(upstream.messages.entry(message.clone()).or_default());
            upstream.messages.insert(message, all);
        }
        Ok(upstream)
    }

    pub fn to_text(&self) -> String {
        let mut file = Self { comment: COMMENT.to_owned(), ..self.clone() };
        for (message, fingerprints) in &mut file.messages {
            let Some(previous) = self.previous(message) else { continue };
            fingerprints.retain(|path, fingerprint| previous.get(path) != Some(fingerprint));
        }
        json_text::print(&serde_json::json!(file))
    }

    fn previous(&self, message: &str) -> Option<&Fingerprints> {
        let (name, version) = identity(message);
        let versions = self.messages.iter().map(|(other, found)| (identity(other), found));
        let earlier = versions.filter(|(other, _)| other.0 == name && other.1 < version);
        earlier.max_by_key(|(other, _)| other.1.clone()).map(|(_, found)| found)
    }

    /// Of every description that the publisher is known to have.
    pub fn all_fingerprints(&self) -> HashSet<String> {
        self.messages.values().flat_map(Fingerprints::values).cloned().collect()
    }
}

/// The app and name of a message, and its version.
fn identity(message: &str) -> ([&str; 2], Vec<u64>) {
    let mut parts = message.split('/');
    let [app, version, name] = [(); 3].map(|()| parts.next().unwrap_or_default());
    ([app, name], version_numbers(version))
}
