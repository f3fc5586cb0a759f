//! An imported message in our words and layout, cut into definitions that have no file yet.
//!
//! `translate` makes these, and `placement` decides where each one goes.

use super::keywords::Keywords;
use super::schema::{Merged, Schema};
use serde_json::Value;
use std::collections::BTreeSet;
use ucri2_codegen::internal::{FileId, SUFFIX, unescape_step};

/// A message, and all that it refers to.
pub(super) struct Translation<'t> {
    pub file: &'t FileId,
    /// The message of ours that it follows or corrects. A new app has none.
    pub earlier: Option<Schema<'t>>,
    /// Whether we have the message in this version already.
    pub is_erratum: bool,
    /// The numbers of the first version whose blocks can have its new wording.
    pub worded_since: Vec<u64>,
    /// Whether we have nothing of its app yet.
    pub is_new_app: bool,
    /// The message itself comes first.
    pub definitions: Vec<Definition<'t>>,
}

/// A message, a building block, or an entry of `$defs`.
pub(super) struct Definition<'t> {
    /// The pointer that it would have in a bundled file. That of the message is empty.
    pub name: String,
    pub rules: Rules<'t>,
    /// What our earlier version has in its place.
    pub origin: Option<Schema<'t>>,
    /// The schema of ours whose wording it has.
    pub template: Option<Schema<'t>>,
    /// Other schemas of ours that may have the same rules, the likeliest first.
    pub candidates: Vec<Schema<'t>>,
    /// Whether the publisher describes something in it anew, so that it needs its own wording.
    pub is_reworded: bool,
    /// Whether it is a base that a new object only seems to have.
    pub is_guess: bool,
    /// Its keywords. Each `$ref` is still empty.
    pub json: Value,
    /// The pointer of each schema that has a `$ref`, with the index of the definition that it
    /// means.
    pub links: Vec<(String, usize)>,
    /// The schemas that are written out in it, outer ones first.
    pub parts: Vec<Part<'t>>,
}

/// A schema within a definition. It may be replaced by a reference to one with the same rules.
pub(super) struct Part<'t> {
    pub pointer: String,
    pub theirs: Schema<'t>,
    /// The schema that holds the rules for this place in our earlier version.
    pub origin: Option<Schema<'t>>,
    /// Whether the publisher describes something in it anew.
    pub is_reworded: bool,
    /// The keywords that would stand beside such a reference.
    pub beside: Keywords,
}

impl<'t> Definition<'t> {
    pub fn new(name: String, rules: Rules<'t>) -> Self {
        Self {
            name,
            rules,
            origin: None,
            template: None,
            candidates: Vec::new(),
            is_reworded: false,
            is_guess: false,
            json: Value::Null,
            links: Vec::new(),
            parts: Vec::new(),
        }
    }

    /// The block file that its origin is, or was split from.
    pub fn original_block(&self) -> Option<Schema<'t>> {
        let origin = self.origin.as_ref()?;
        origin.copied_from().or_else(|| origin.is_block_file().then(|| origin.clone()))
    }

    /// Its name as a building block, if it is one.
    pub fn block_name(&self) -> Option<String> {
        self.name.rsplit('/').next()?.strip_suffix(SUFFIX).map(unescape_step)
    }
}

/// A definition as one message needs it.
#[derive(Clone, Copy)]
pub(super) struct Use<'p, 't> {
    pub message: &'p Translation<'t>,
    pub definition: &'p Definition<'t>,
}

impl<'p, 't> Use<'p, 't> {
    /// The message itself, and each definition that it refers to.
    pub fn all_in(message: &'p Translation<'t>) -> impl Iterator<Item = Self> {
        message.definitions.iter().map(move |definition| Self { message, definition })
    }
}

/// What a definition accepts.
#[derive(Clone)]
pub(super) struct Rules<'t> {
    pub schema: Schema<'t>,
    /// A bundled file has no schema for a base, since it lists the inherited members with the
    /// others. Such a base is given as our `schema` with these members in place of its own.
    pub members: Option<Members<'t>>,
}

impl<'t> Rules<'t> {
    pub fn of(schema: &Schema<'t>) -> Self {
        Self { schema: schema.clone(), members: None }
    }

    pub fn members(&self) -> Members<'t> {
        self.members.clone().unwrap_or_else(|| Members::of(&self.schema.merged()))
    }

    /// Whether either may stand for the other.
    pub fn is_equivalent(&self, other: &Self) -> bool {
        if self.members.is_none() && other.members.is_none() {
            return self.schema.is_equivalent(&other.schema);
        }
        let [own, others] = [self, other].map(|rules| rules.schema.merged());
        own.can_inherit(&others)
            && others.can_inherit(&own)
            && self.members().is_equivalent(&other.members())
    }
}

/// Some members of an object.
#[derive(Clone)]
pub(super) struct Members<'t> {
    pub listed: Vec<(String, Schema<'t>)>,
    pub required: Vec<&'t str>,
}

impl<'t> Members<'t> {
    pub fn of(object: &Merged<'t>) -> Self {
        Self { listed: object.members(), required: object.required() }
    }

    pub fn get(&self, name: &str) -> Option<&Schema<'t>> {
        self.listed.iter().find(|(known, _)| known == name).map(|(_, member)| member)
    }

    fn is_equivalent(&self, other: &Self) -> bool {
        let has_equal = |(name, own): &(String, Schema<'_>)| {
            other.get(name).is_some_and(|member| member.is_equivalent(own))
        };
        self.listed.len() == other.listed.len()
            && BTreeSet::from_iter(&self.required) == BTreeSet::from_iter(&other.required)
            && self.listed.iter().all(has_equal)
    }
}
