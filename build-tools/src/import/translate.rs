//! Rewrites one imported message with the publisher's rules, and our descriptions and layout.
//!
//! The result depends on no other message of the import. Throughout, `theirs` is a schema of the
//! source, `ours` is what our earlier version has for it, and `at` is the place being written.

use super::blocks::Blocks;
use super::definition::{Definition, Part, Rules, Translation};
use super::examples;
use super::keywords::{Keywords, facts, is_wording, with_annotations, with_schemas};
use super::origins::{Origins, are_related, match_branches};
use super::schema::{FACTS, Merged, Schema, Schemas};
use crate::upstream::fingerprint;
use serde_json::{Value, json};
use std::collections::{HashMap, HashSet};
use ucri2_codegen::internal::{SchemaLocation, child_pointer, is_rule};

/// A message to translate.
pub(super) struct Incoming<'t> {
    pub theirs: Schema<'t>,
    /// Our nearest version of it.
    pub earlier: Option<Schema<'t>>,
    pub origins: Origins<'t>,
    /// The schemas that the publisher describes anew, each with the fingerprint of the former text.
    pub reworded: HashMap<SchemaLocation, Option<String>>,
    /// The numbers of the first version whose blocks can have that wording.
    pub worded_since: Vec<u64>,
}

impl<'t> Incoming<'t> {
    /// Whether we have the message in this version already.
    pub fn is_erratum(&self) -> bool {
        self.earlier.as_ref().is_some_and(|ours| ours.file() == self.theirs.file())
    }

    /// A message of ours that has to keep its rules.
    pub fn unchanged(ours: Schema<'t>) -> Self {
        let (origins, reworded, worded_since) = Default::default();
        Self { earlier: Some(ours.clone()), theirs: ours, origins, reworded, worded_since }
    }
}

pub(super) fn translate<'t>(ours: &'t Schemas, message: &Incoming<'t>) -> Translation<'t> {
    let file = message.theirs.file();
    let mut translator = Translator {
        ours,
        message,
        blocks: Blocks::new(ours, file),
        definitions: Vec::new(),
        in_progress: Vec::new(),
        literal: message.theirs.reached_through_waivers(),
    };
    translator.root();
    let is_new_app =
        message.earlier.is_none() && ours.messages().all(|it| it.file().app != file.app);
    Translation {
        file,
        earlier: message.earlier.clone(),
        is_erratum: message.is_erratum(),
        worded_since: message.worded_since.clone(),
        is_new_app,
        definitions: translator.definitions,
    }
}

/// The state of one translation. `bases` adds the methods for objects that inherit.
pub(super) struct Translator<'m, 't> {
    ours: &'t Schemas,
    pub message: &'m Incoming<'t>,
    pub blocks: Blocks<'t>,
    pub definitions: Vec<Definition<'t>>,
    /// The schemas that are being written out. One that contains itself needs a definition.
    in_progress: Vec<Schema<'t>>,
    /// Waived rules are compared by their text, so these schemas keep the source's spelling.
    literal: HashSet<SchemaLocation>,
}

/// A place in the definition at `index`.
pub(super) struct Position {
    index: usize,
    pointer: String,
}

impl Position {
    pub fn root(index: usize) -> Self {
        Self { index, pointer: String::new() }
    }

    /// The value of `keyword`, or the schema that it lists under `key`.
    pub fn below(&self, keyword: &str, key: Option<&str>) -> Self {
        let pointer = child_pointer(&self.pointer, keyword);
        let pointer = key.map_or(pointer.clone(), |key| child_pointer(&pointer, key));
        Self { index: self.index, pointer }
    }
}

impl<'t> Translator<'_, 't> {
    fn root(&mut self) {
        let Incoming { theirs: source, earlier, .. } = self.message;
        let (theirs, ours) = (source.original(), earlier.as_ref().map(Schema::original));
        let mut message = Definition::new(String::new(), Rules::of(source));
        message.template.clone_from(&ours);
        let examples = self.message_examples();
        // A field that refers to a mere reference would get the earlier version's type.
        if !is_referenced(source) {
            message.parts.push(Part {
                pointer: String::new(),
                theirs: theirs.clone(),
                origin: ours.clone(),
                is_reworded: self.is_reworded(&theirs) || self.has_reworded_parts(&theirs),
                beside: examples.clone(),
            });
        }
        self.definitions.push(message);
        let body = self.body(&Position::root(0), &theirs, ours.as_ref());
        let mut keywords = self.annotated(body, &theirs, ours.as_ref());
        keywords.shift_remove("examples");
        self.definitions[0].json = keywords.into_iter().chain(examples).collect();
    }

    /// The keyword `examples`, unless the message has the same ones from the version before.
    fn message_examples(&self) -> Keywords {
        let Incoming { theirs, earlier, origins, .. } = self.message;
        let before = earlier.as_ref().map_or(&[][..], Schema::examples);
        let converted = before.iter().map(|example| examples::converted(example, &origins.paths));
        let examples = examples::for_message(converted, theirs);
        let are_carried_over = earlier.as_ref().is_some_and(|earlier| {
            let (old, new) = (earlier.file(), theirs.file());
            let inherits = old.is_older_than(new) || earlier.json.get("examples").is_none();
            examples == before && old.app == new.app && !new.is_older_than(old) && inherits
        });
        if examples.is_empty() || are_carried_over {
            return Keywords::new();
        }
        Keywords::from_iter([("examples".to_owned(), examples.into())])
    }

    /// Whether `theirs` is in our own tree, and so already has our words and layout.
    fn is_ours(&self, theirs: &Schema<'t>) -> bool {
        std::ptr::eq(theirs.tree, self.ours)
    }

    fn is_reworded(&self, theirs: &Schema<'t>) -> bool {
        !self.is_ours(theirs) && self.message.reworded.contains_key(&theirs.location)
    }

    /// Whether a member has another description, or has taken over that of another member.
    pub fn has_new_meaning(&self, member: &Schema<'t>) -> bool {
        self.is_reworded(member)
            || self.is_reworded(&member.resolved())
            || (!self.is_ours(member) && self.message.origins.moved.contains_key(&member.location))
    }

    pub fn has_reworded_parts(&self, theirs: &Schema<'t>) -> bool {
        let Incoming { origins, reworded, .. } = self.message;
        !(origins.moved.is_empty() && reworded.is_empty())
            && theirs.outline()[1..].iter().any(|(_, inner)| self.has_new_meaning(inner))
    }

    /// `rules` with our wording. If that is only the publisher's former text, the new one is taken.
    fn annotated(
        &self,
        rules: Keywords,
        theirs: &Schema<'t>,
        ours: Option<&Schema<'t>>,
    ) -> Keywords {
        let former =
            if self.is_ours(theirs) { None } else { self.message.reworded.get(&theirs.location) };
        let is_outdated = |ours: &&Schema<'t>| {
            former.is_some_and(|former| former.is_some() && *former == fingerprint(ours.json))
        };
        with_annotations(rules, theirs, ours.filter(|ours| !is_outdated(ours)))
    }

    /// The keyword `$ref`, at `at`, for the definition at `index`.
    pub fn link(&mut self, at: &Position, index: usize) -> Keywords {
        self.definitions[at.index].links.push((at.pointer.clone(), index));
        Keywords::from_iter([("$ref".to_owned(), json!(""))])
    }

    /// Returns the index of the definition for `theirs`, which is added if it is not there yet.
    pub fn definition(&mut self, theirs: &Schema<'t>, origin: Option<Schema<'t>>) -> usize {
        if *theirs == self.message.theirs {
            return 0;
        }
        let origin = if self.is_ours(theirs) { Some(theirs.clone()) } else { origin };
        let is_known = |known: &Definition<'t>| {
            known.rules.members.is_none() && known.rules.schema == *theirs && known.origin == origin
        };
        if let Some(index) = self.definitions.iter().position(is_known) {
            return index;
        }

        let mut candidates = self.blocks.of_same_name(theirs);
        let template = (origin.clone())
            .filter(|ours| are_related(ours, theirs))
            .filter(|ours| candidates.is_empty() || ours.block() == theirs.block())
            .or(candidates.first().cloned());
        if origin.is_none() {
            candidates.extend(self.blocks.within(&theirs.merged()));
        }
        // A waiver names a place in the source, so what it covers has to keep that name.
        let name =
            if theirs.has_waiver() { None } else { template.as_ref().and_then(Schema::name) };
        let name = name.or(theirs.name()).unwrap_or_else(|| {
            let last_step = theirs.location.pointer.rsplit_once('/').map(|(_, step)| step);
            format!("/$defs/{}", last_step.unwrap_or(&theirs.file().name))
        });
        candidates.extend(template.iter().flat_map(|ours| self.blocks.of_same_name(ours)));
        let index = self.definitions.len();
        // It is listed before it is written, so that it may refer to itself.
        self.definitions.push(Definition {
            origin,
            template: template.clone(),
            candidates,
            is_reworded: self.is_reworded(theirs) || self.has_reworded_parts(theirs),
            ..Definition::new(name, Rules::of(theirs))
        });
        self.definitions[index].json = if theirs.json.is_object() {
            let body = self.body(&Position::root(index), theirs, template.as_ref());
            self.annotated(body, theirs, template.as_ref()).into()
        } else {
            theirs.json.clone()
        };
        index
    }

    /// What to write for a member, an item or an alternative.
    pub fn value(&mut self, at: &Position, theirs: &Schema<'t>, ours: Option<Schema<'t>>) -> Value {
        if !theirs.json.is_object() {
            return theirs.json.clone();
        }
        // A source in our layout refers to its earlier versions, which need not come in.
        let original = theirs.original();
        let mut theirs = if original.file() == theirs.file() { theirs.clone() } else { original };
        let ours = if self.is_ours(&theirs) { Some(&theirs) } else { ours.as_ref() };
        let ours = ours.map(Schema::original);
        if let Some(ours) = ours.as_ref().filter(|ours| self.keeps_our_spelling(&theirs, ours)) {
            theirs = ours.clone();
        }

        let (our_type, their_type) = (ours.as_ref().map(Schema::resolved), theirs.resolved());
        let mut rules = if self.is_written_out(&theirs, ours.as_ref()) {
            let mut beside = Keywords::new();
            if self.is_reworded(&theirs) || ours != our_type {
                beside = self.annotated(beside, &theirs, ours.as_ref());
            }
            let is_reworded = self.has_reworded_parts(&theirs);
            let (pointer, origin) = (at.pointer.clone(), our_type.clone());
            let part = Part { pointer, theirs: theirs.clone(), origin, is_reworded, beside };
            self.definitions[at.index].parts.push(part);
            self.body(at, &their_type, our_type.as_ref())
        } else {
            let index = self.definition(&their_type, our_type);
            self.link(at, index)
        };
        let (of_member, of_type) = (theirs.merged(), their_type.merged());
        let is_own = |keyword: &&str| {
            (theirs != their_type && theirs.json.get(keyword).is_some())
                || of_member.value(keyword) != of_type.value(keyword)
        };
        rules.extend(facts(&of_member).filter(|(keyword, _)| is_own(&keyword.as_str())));
        self.annotated(rules, &theirs, ours.as_ref()).into()
    }

    /// Whether `theirs` is a plain value that `ours` already states, perhaps with other keywords.
    fn keeps_our_spelling(&self, theirs: &Schema<'t>, ours: &Schema<'t>) -> bool {
        ours.json.is_object()
            && ours.outline().len() == 1
            && !self.has_new_meaning(theirs)
            && !self.literal.contains(&theirs.location)
            && ours.is_equivalent(theirs)
    }

    /// Whether the rules stand in place. That follows our layout, so that types keep their names.
    fn is_written_out(&self, theirs: &Schema<'t>, ours: Option<&Schema<'t>>) -> bool {
        let our_definition = ours.and_then(Schema::referent).filter(|it| it.name().is_some());
        let Some(target) = theirs.referent() else {
            let merged = theirs.merged();
            let is_literal = self.literal.contains(&theirs.location) && !self.is_ours(theirs);
            if is_literal || theirs.has_waiver() || !merged.can_be_one_schema() {
                return true;
            }
            return match ours {
                Some(_) => our_definition.is_none_or(|ours| !are_related(&ours, theirs)),
                None => !self.blocks.within(&merged).iter().any(|it| it.is_equivalent(theirs)),
            };
        };
        if target.is_message() || self.in_progress.contains(&target) {
            return false;
        }
        if target.name().is_none() && (target.file() != theirs.file() || self.is_ours(theirs)) {
            return true;
        }
        // The source has only given a name to what we write out.
        let is_inline = |ours: &Schema<'_>| our_definition.is_none() && ours.name().is_none();
        ours.is_some_and(|ours| is_inline(ours) && are_related(ours, &target))
            && !target.has_waiver()
            && !self.literal.contains(&theirs.location)
            && self.blocks.of_same_name(&target).is_empty()
    }

    /// The value of any keyword of `part`, with the schemas in it translated.
    pub fn rule(
        &mut self,
        at: &Position,
        keyword: &str,
        part: &Schema<'t>,
        ours: Option<&Schema<'t>>,
    ) -> Value {
        let owner = ours.and_then(|ours| ours.merged().part_with(keyword).cloned());
        let listed = owner.as_ref().map(|ours| counterparts(keyword, ours, part));
        with_schemas(part, keyword, |key, inner| {
            let at = &at.below(keyword, key);
            let counterpart = match key {
                None => owner.as_ref().and_then(|ours| ours.inner(keyword)),
                Some(key) => listed.as_ref().and_then(|listed| listed.get(key).cloned()),
            };
            let is_own_type = inner.referent().is_some() || inner.json["type"] == "object";
            match keyword {
                _ if !inner.json.is_object() => inner.json.clone(),
                // One value has become a list, whose items have its type but not its description.
                "items" if owner.is_none() && ours.is_some() => {
                    let mut items = self.value(at, inner, ours.cloned());
                    if let Value::Object(keywords) = &mut items {
                        keywords.retain(|keyword, value| !is_wording(keyword, value));
                    }
                    items
                }
                "items" | "prefixItems" | "additionalProperties" | "patternProperties" => {
                    self.value(at, inner, counterpart)
                }
                "anyOf" | "oneOf" if is_own_type => self.value(at, inner, counterpart),
                "anyOf" | "oneOf" => {
                    let ours = if self.is_ours(inner) { Some(inner.clone()) } else { counterpart };
                    let ours = ours.map(|ours| ours.original());
                    let body = self.verbatim(at, inner, &inner.merged(), ours.as_ref());
                    self.annotated(body, inner, ours.as_ref()).into()
                }
                _ => self.condition(at, inner),
            }
        })
    }

    /// A schema that only tests a value, and so has no type to share.
    pub fn condition(&mut self, at: &Position, theirs: &Schema<'t>) -> Value {
        if !theirs.json.is_object() {
            return theirs.json.clone();
        }
        let mut copy = Keywords::new();
        for (keyword, value) in theirs.keywords() {
            if is_rule(keyword, value) || is_wording(keyword, value) || FACTS.contains(&keyword) {
                let translate =
                    |key: Option<&str>, inner: &_| self.condition(&at.below(keyword, key), inner);
                copy.insert(keyword.to_owned(), with_schemas(theirs, keyword, translate));
            }
        }
        if let Some(target) = theirs.target() {
            let index = self.definition(&target, None);
            copy.extend(self.link(at, index));
        }
        copy.into()
    }

    /// The rules and facts of `theirs`, without its wording.
    fn body(&mut self, at: &Position, theirs: &Schema<'t>, ours: Option<&Schema<'t>>) -> Keywords {
        let merged = theirs.merged();
        let template = ours.cloned().or_else(|| self.blocks.base_of(&merged));
        // A base stays where it is if it is a message, or if a waiver names a place in it.
        let is_fixed = |it: &Schema<'_>| it != theirs && (it.is_message() || it.has_waiver());
        let keeps_layout = self.is_ours(theirs)
            || self.literal.contains(&theirs.location)
            || merged.parts.iter().chain(&merged.conditions).any(is_fixed)
            || !merged.can_be_one_schema();
        self.in_progress.push(theirs.clone());
        let body = match &template {
            Some(template) if !keeps_layout => {
                self.in_our_layout(at, merged, template, ours.is_none())
            }
            _ => self.verbatim(at, theirs, &merged, template.as_ref()),
        };
        self.in_progress.pop();
        body
    }

    /// `part` keyword by keyword. It is the whole of `theirs`, or an entry of its `allOf`.
    fn verbatim(
        &mut self,
        at: &Position,
        part: &Schema<'t>,
        theirs: &Merged<'t>,
        ours: Option<&Schema<'t>>,
    ) -> Keywords {
        let mut body = Keywords::new();
        if let Some(base) = part.target() {
            let index = self.definition(&base, ours.and_then(|it| self.origin_of_base(&base, it)));
            body = self.link(at, index);
        }
        let earlier = ours.map(Schema::merged);
        for (keyword, value) in part.keywords() {
            let value = match keyword {
                "$ref" if body.contains_key(keyword) => continue,
                "allOf" => with_schemas(part, keyword, |key, entry| match entry.json {
                    Value::Object(_) => {
                        let mut body = self.verbatim(&at.below(keyword, key), entry, theirs, ours);
                        let wording = entry.keywords().filter(|(key, it)| is_wording(key, it));
                        body.extend(wording.map(|(key, value)| (key.to_owned(), value.clone())));
                        body.into()
                    }
                    flag => flag.clone(),
                }),
                "properties" => with_schemas(part, keyword, |key, member| {
                    let name = key.unwrap_or_default();
                    let only_narrows = theirs.member(name).as_ref() != Some(member);
                    let earlier = if only_narrows { None } else { earlier.as_ref() };
                    self.value(&at.below(keyword, key), member, self.origin(name, member, earlier))
                }),
                _ if is_rule(keyword, value) || FACTS.contains(&keyword) => {
                    self.rule(at, keyword, part, ours)
                }
                _ => continue,
            };
            body.insert(keyword.to_owned(), value);
        }
        if !self.is_ours(part) && !self.literal.contains(&part.location) {
            remove_repeated_rules(&mut body, part, ours);
        }
        body
    }

    /// What corresponds to `base`, which the successor of `ours` refers to.
    fn origin_of_base(&self, base: &Schema<'t>, ours: &Schema<'t>) -> Option<Schema<'t>> {
        let same_name = self.blocks.of_same_name(base);
        let mut our_bases = ours.merged().parts.into_iter().filter(|part| part != ours);
        let named_alike = our_bases.rfind(|it| it.name().is_some() && it.name() == base.name());
        // The source has moved some of what we write out into a base of its own.
        let is_split = same_name.is_empty() && ours.name().is_none() && are_related(ours, base);
        named_alike.or_else(|| is_split.then(|| ours.clone()))
    }

    /// The member of ours that the member `theirs` continues.
    pub fn origin(
        &self,
        name: &str,
        theirs: &Schema<'t>,
        ours: Option<&Merged<'t>>,
    ) -> Option<Schema<'t>> {
        if self.is_ours(theirs) {
            return Some(theirs.clone());
        }
        let Origins { moved, stayed, .. } = &self.message.origins;
        moved.get(&theirs.location).cloned().unwrap_or_else(|| {
            // The source may have it in another base than we do.
            let elsewhere = || stayed.get(&theirs.location).cloned();
            let in_block = || self.blocks.of_same_name(theirs).into_iter().next();
            ours?.member(name).or_else(elsewhere).or_else(in_block)
        })
    }
}

/// Removes from `body`, the translation of `theirs`, what its base already says.
fn remove_repeated_rules(body: &mut Keywords, theirs: &Schema<'_>, ours: Option<&Schema<'_>>) {
    let Some(base) = theirs.target().map(|base| base.merged()) else { return };
    if base.value("type") == body.get("type") && ours.is_some_and(|it| it.json["type"].is_null()) {
        body.shift_remove("type");
    }
    if let Some(Value::Array(names)) = body.get_mut("required") {
        names.retain(|name| !base.required().contains(&name.as_str().unwrap_or_default()));
        // Without any rule of its own it would be a mere reference, and lose its type.
        if names.is_empty() && body.contains_key("properties") {
            body.shift_remove("required");
        }
    }
}

/// For the schemas that a keyword of `theirs` lists, by name or index, those that `ours` lists.
fn counterparts<'t>(
    keyword: &str,
    ours: &Schema<'t>,
    theirs: &Schema<'t>,
) -> HashMap<String, Schema<'t>> {
    if !matches!(keyword, "anyOf" | "oneOf") {
        return ours.listed(keyword).into_iter().collect();
    }
    let [old, new] = [ours, theirs].map(|it| it.listed(keyword));
    let pairs = match_branches(old.iter().map(|(_, it)| it), new.iter().map(|(_, it)| it));
    pairs.into_iter().map(|[a, b]| (new[b].0.clone(), old[a].1.clone())).collect()
}

/// Whether another message of its version contains this one.
fn is_referenced(message: &Schema<'_>) -> bool {
    let tree = &message.tree.analysis.tree;
    let others = (tree.files.iter().enumerate())
        .filter(|(_, file)| file.id.folder() == message.file().folder())
        .flat_map(|(file, content)| {
            content
                .schemas
                .iter()
                .map(move |pointer| SchemaLocation { file, pointer: pointer.clone() })
        });
    let mut others = others.filter(|location| !location.pointer.is_empty());
    others.any(|location| tree.target(&location) == Some(&message.location))
}
