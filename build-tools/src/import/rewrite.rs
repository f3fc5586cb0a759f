//! Rewrites imported schemas as files of our tree, with the publisher's constraints and our
//! descriptions and layout.
//!
//! What has not changed becomes a reference, so it stays one Rust type. A changed building block
//! is written once, for all messages. Throughout, `theirs` is a schema of the source, `ours` what
//! our earlier version has for it, and `at` the place that is being written.

use super::blocks::Blocks;
use super::counterparts::{are_related, counterparts};
use super::descriptions::member_key;
use super::examples;
use super::keywords::{Keywords, heading, is_wording, reference, with_annotations, with_schemas};
use super::origins::Origins;
use super::schema::{FACTS, Merged, Schema, Schemas};
use crate::upstream::fingerprint;
use serde_json::Value;
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::iter::once;
use ucri2_codegen::internal::{FileId, Place, SUFFIX, Spot, is_rule, unescape_step};

/// A message of the source.
pub(super) struct Incoming<'t> {
    pub theirs: Schema<'t>,
    /// Our nearest version of it.
    pub earlier: Option<Schema<'t>>,
    pub origins: Origins<'t>,
}

/// How much a rewriting attempts. If the result is wrong, the next one attempts less.
pub(super) struct Strategy {
    /// Whether a block's own file may be overwritten, if only these messages use it.
    pub replaces_blocks: bool,
    /// The messages that keep the source's layout, and with it the places that waivers name.
    pub verbatim: HashSet<FileId>,
}

/// Rewrites messages that all have one version number.
pub(super) struct Rewriter<'r, 't> {
    ours: &'t Schemas,
    strategy: &'r Strategy,
    /// The one that is being rewritten.
    message: &'r Incoming<'t>,
    blocks: Blocks<'t>,
    /// The schemas of ours of which each version needs a type of its own, such as the messages.
    per_version: HashSet<Spot>,
    /// The schemas in our messages that are being overwritten with other rules.
    outdated: HashSet<Spot>,
    /// The blocks, definitions and new members that this version has so far, each with a key and
    /// its place. An equivalent schema with the same key refers to that.
    known: Vec<(String, Schema<'t>, Place)>,
    new_bases: Vec<Base<'t>>,
    /// The files, and the definitions in them.
    output: BTreeMap<Place, Value>,
    /// The objects whose bases are being written out, which must not go on for ever.
    in_progress: Vec<Schema<'t>>,
}

/// Some members of an object.
#[derive(Clone)]
struct Members<'t> {
    listed: Vec<(String, Schema<'t>)>,
    required: Vec<&'t str>,
}

/// A building block that objects inherit members from.
#[derive(Clone)]
struct Base<'t> {
    place: Place,
    members: Members<'t>,
}

/// An object of the source, and ours that it follows.
struct Pair<'t> {
    theirs: Merged<'t>,
    ours: Merged<'t>,
    /// Whether `ours` is only a base that a new object seems to have.
    is_new: bool,
}

impl<'t> Members<'t> {
    fn of(object: &Merged<'t>) -> Self {
        Self { listed: object.members(), required: object.required() }
    }

    fn get(&self, name: &str) -> Option<&Schema<'t>> {
        self.listed.iter().find(|(known, _)| known == name).map(|(_, member)| member)
    }
}

impl<'r, 't> Rewriter<'r, 't> {
    /// `members` are those that other apps have brought in this version, each with its key.
    pub fn new(
        ours: &'t Schemas,
        messages: &'r [Incoming<'t>],
        members: &[(String, Schema<'t>)],
        strategy: &'r Strategy,
    ) -> Self {
        let model = &ours.analysis.model;
        let roots = model.documents.values().map(|document| document.root);
        let per_version = roots.chain(ours.analysis.history().answered_parts);
        let mut outdated = HashSet::new();
        for Incoming { theirs, .. } in messages {
            let Some(root) = ours.root(theirs.file()) else { continue };
            let new: HashMap<_, _> = theirs.outline().into_iter().collect();
            for (path, old) in root.outline() {
                if new.get(&path).is_none_or(|new| !old.is_equivalent(new)) {
                    let own =
                        [old.resolved(), old].into_iter().filter(|it| it.file() == root.file());
                    outdated.extend(own.map(|schema| schema.spot));
                }
            }
        }
        let theirs: Vec<_> = messages.iter().map(|message| &message.theirs).collect();
        Self {
            ours,
            strategy,
            message: &messages[0],
            blocks: Blocks::new(ours, &theirs, strategy.replaces_blocks),
            per_version: per_version.map(|node| model[node].source.clone()).collect(),
            outdated,
            known: members.iter().map(|(key, it)| (key.clone(), it.clone(), it.place())).collect(),
            new_bases: Vec::new(),
            output: BTreeMap::new(),
            in_progress: Vec::new(),
        }
    }

    /// The content of each file for `messages`, and for the blocks that they change.
    pub fn files(mut self, messages: &'r [Incoming<'t>]) -> BTreeMap<FileId, Value> {
        for message in messages {
            self.message = message;
            self.write_message();
        }
        let mut files = BTreeMap::<_, Value>::new();
        for (Place { file, pointer }, json) in self.output {
            let steps = pointer.split('/').skip(1).map(unescape_step);
            *steps.fold(files.entry(file).or_default(), |outer, step| &mut outer[step]) = json;
        }
        files
    }

    fn write_message(&mut self) {
        let Incoming { theirs: source, earlier, origins } = self.message;
        let at = Place { file: source.file().clone(), pointer: String::new() };
        let (theirs, ours) = (source.original(), earlier.as_ref().map(Schema::original));
        // A field that refers to a mere reference would get the earlier version's type.
        let same =
            ours.iter().find(|it| self.can_share(&at, it, &theirs) && !is_referenced(source));
        let mut root = match same {
            Some(same) => reference(&at, &same.place()),
            None => {
                with_annotations(self.body(&at, &theirs, ours.as_ref()), &theirs, ours.as_ref())
            }
        };

        let before = earlier.as_ref().map_or(&[][..], Schema::examples);
        let examples = examples::for_message(before.iter().map(|it| origins.convert(it)), source);
        let are_carried_over = earlier.as_ref().is_some_and(|earlier| {
            let (old, new) = (earlier.file(), &at.file);
            examples == before && old.app == new.app && old.is_older_than(new)
        });
        root.shift_remove("examples");
        if !examples.is_empty() && !are_carried_over {
            root.insert("examples".to_owned(), examples.into());
        }
        self.store(at, root, earlier.as_ref().filter(|_| same.is_none()));
    }

    /// The place of the schema that stands for the block, definition or message `theirs`. It is
    /// written if there is none yet. `ours` is what the earlier version had for it.
    fn definition(&mut self, at: &Place, theirs: &Schema<'t>, ours: Option<Schema<'t>>) -> Place {
        let message = self.message.theirs.file();
        if theirs.is_root() && theirs.file().folder() == message.folder() {
            return theirs.place();
        }
        let namesakes = self.blocks.namesakes(theirs);
        let lookalikes =
            if ours.is_none() { self.blocks.within(&theirs.merged()) } else { Vec::new() };
        let named = ours.iter().filter(|ours| ours.name().is_some());
        let mut candidates = named.chain(&namesakes).chain(&lookalikes);
        if let Some(same) = candidates.find(|ours| self.can_share(at, ours, theirs)) {
            return same.place();
        }

        let ours = ours
            .filter(|ours| are_related(ours, theirs))
            .filter(|ours| namesakes.is_empty() || ours.block() == theirs.block())
            .or(namesakes.into_iter().next());
        let name = ours.as_ref().filter(|_| !theirs.has_waiver()).and_then(Schema::name);
        let name = name.or(theirs.name()).unwrap_or_else(|| {
            let last = theirs.spot.pointer.rsplit_once('/').map(|(_, step)| step);
            format!("/$defs/{}", last.unwrap_or(&theirs.file().name))
        });
        let block = name.rsplit('/').next().and_then(|key| key.strip_suffix(SUFFIX));
        // Only a block is known by its name beyond its file.
        let home = if block.is_some() { message } else { &at.file };
        let key = if block.is_some() && !self.must_stay(theirs) {
            name.clone()
        } else {
            format!("{home}{name}")
        };
        if let Some(place) = self.find_known(&key, theirs) {
            return place;
        }

        // A waiver names a place in the source, so what it covers has to stay there.
        let may_move = theirs.is_root() || !theirs.has_waiver();
        let block = block.filter(|_| may_move && !self.blocks.is_outvoted(theirs, ours.as_ref()));
        let place = match block.and_then(|name| self.blocks.claim(&unescape_step(name))) {
            Some(file) => Place { file, pointer: String::new() },
            None => self.free_place(home, &name),
        };
        // It is known before it is written, so that it may refer to itself.
        self.known.push((key, theirs.clone(), place.clone()));
        if theirs.json.is_object() {
            let body = self.body(&place, theirs, ours.as_ref());
            self.store(place.clone(), with_annotations(body, theirs, ours.as_ref()), ours.as_ref());
        } else {
            self.output.insert(place.clone(), theirs.json.clone());
        }
        place
    }

    fn find_known(&self, key: &str, theirs: &Schema<'t>) -> Option<Place> {
        let mut known = self.known.iter();
        let same =
            known.find(|(own, it, _)| it == theirs || (own == key && it.is_equivalent(theirs)));
        same.map(|(.., place)| place.clone())
    }

    /// The place `name` in `file`, with a number if another definition has it.
    fn free_place(&self, file: &FileId, name: &str) -> Place {
        let (stem, suffix) = name.strip_suffix(SUFFIX).map_or((name, ""), |stem| (stem, SUFFIX));
        let numbered = (2..).map(|number| format!("{stem}{number}{suffix}"));
        let mut places = once(name.to_owned())
            .chain(numbered)
            .map(|pointer| Place { file: file.clone(), pointer });
        places
            .find(|place| self.known.iter().all(|(.., it)| it != place))
            .expect("numbers never end")
    }

    /// Adds a definition, or a file with its heading. `earlier` is what it follows.
    fn store(&mut self, place: Place, keywords: Keywords, earlier: Option<&Schema<'t>>) {
        let models: Vec<_> = self.message.earlier.iter().chain([&self.message.theirs]).collect();
        let heading = place.pointer.is_empty().then(|| heading(&place.file, &models, earlier));
        self.output.insert(place, heading.into_iter().flatten().chain(keywords).collect());
    }

    fn is_verbatim(&self) -> bool {
        self.strategy.verbatim.contains(self.message.theirs.file())
    }

    /// Whether `theirs` has the rules of `ours`, and none of its members has taken another's meaning.
    fn is_unchanged(&self, ours: &Schema<'t>, theirs: &Schema<'t>) -> bool {
        let Incoming { earlier, origins, .. } = self.message;
        let has_old_meanings = !origins.moved.is_empty()
            && std::ptr::eq(ours.tree, self.ours)
            && earlier.as_ref().is_some_and(|earlier| !earlier.file().is_older_than(ours.file()));
        let has_moved = |(_, inner): &(String, Schema<'_>)| origins.moved.contains_key(&inner.spot);
        ours.is_equivalent(theirs)
            && !(has_old_meanings && theirs.outline()[1..].iter().any(has_moved))
    }

    /// Whether a `$ref` to `ours`, written at `at`, can stand for `theirs`.
    fn can_share(&self, at: &Place, ours: &Schema<'t>, theirs: &Schema<'t>) -> bool {
        let target = ours.resolved();
        // A message is its own type in any case.
        let mut inside = ours.outline().into_iter().skip(usize::from(at.pointer.is_empty()));
        ![&at.file, self.message.theirs.file()].contains(&target.file())
            && !self.outdated.contains(&target.spot)
            && !inside.any(|(_, inner)| self.per_version.contains(&inner.resolved().spot))
            && !self.must_stay(theirs)
            && self.is_unchanged(ours, theirs)
    }

    /// Whether `theirs` has to be written at its own place, because a waiver names that.
    fn must_stay(&self, theirs: &Schema<'t>) -> bool {
        self.is_verbatim() && theirs.reaches_waiver()
    }

    /// What to write at `at` for `theirs`, where the earlier version has `ours`.
    fn value(&mut self, at: &Place, theirs: &Schema<'t>, ours: Option<Schema<'t>>) -> Value {
        if !theirs.json.is_object() {
            return theirs.json.clone();
        }
        // A source in our layout refers to its earlier versions, which need not come in.
        let is_earlier =
            |it: &Schema<'_>| it.block().is_none() && it.file().is_older_than(theirs.file());
        let theirs = &Some(theirs.original()).filter(is_earlier).unwrap_or(theirs.clone());
        let ours = ours.map(|ours| ours.original());
        // Another app may have brought the same change to a block already.
        let mut in_blocks = self.blocks.namesakes(theirs);
        in_blocks.retain(|_| !self.message.origins.moved.contains_key(&theirs.spot));
        if let Some(shared) =
            ours.iter().chain(&in_blocks).find_map(|it| self.shared(at, theirs, it))
        {
            return shared.into();
        }
        let (our_type, their_type) = (ours.as_ref().map(Schema::resolved), theirs.resolved());
        let mut rules = match self.is_written_out(at, theirs, ours.as_ref()) {
            true => self.body(at, &their_type, our_type.as_ref()),
            false => reference(at, &self.definition(at, &their_type, our_type)),
        };
        let facts = theirs.keywords().filter(|(keyword, _)| FACTS.contains(keyword));
        rules.extend(facts.map(|(keyword, value)| (keyword.to_owned(), value.clone())));
        with_annotations(rules, theirs, ours.as_ref()).into()
    }

    /// A reference to the type of `ours`, if it has one and that has not changed.
    fn shared(&self, at: &Place, theirs: &Schema<'t>, ours: &Schema<'t>) -> Option<Keywords> {
        let target = ours.resolved();
        if !(target.name().is_some() || target.defines_a_type())
            || !self.can_share(at, ours, theirs)
        {
            return None;
        }
        let own = ours.keywords().filter(|(keyword, value)| {
            target != *ours && (is_wording(keyword, value) || FACTS.contains(keyword))
        });
        let own = own.map(|(keyword, value)| (keyword.to_owned(), value.clone()));
        Some(own.chain(reference(at, &target.place())).collect())
    }

    /// Whether the rules stand in place. That follows our layout, so that types keep their names.
    fn is_written_out(&self, at: &Place, theirs: &Schema<'t>, ours: Option<&Schema<'t>>) -> bool {
        let our_definition = ours.and_then(Schema::referent).filter(|it| it.name().is_some());
        let Some(target) = theirs.referent() else {
            // A waiver names a place in the source, so what it covers has to stay there.
            let merged = theirs.merged();
            let is_block =
                || self.blocks.within(&merged).iter().any(|it| self.can_share(at, it, theirs));
            return theirs.has_waiver()
                || !merged.can_be_one_schema()
                || match ours {
                    Some(_) => our_definition.is_none_or(|ours| !are_related(&ours, theirs)),
                    None => !is_block(),
                };
        };
        // The source has only given a name to what we write out.
        let is_inline = |ours: &Schema<'_>| our_definition.is_none() && ours.name().is_none();
        let is_pinned =
            target.has_waiver() || self.is_verbatim() || self.in_progress.contains(&target);
        ours.is_some_and(|ours| is_inline(ours) && are_related(ours, &target))
            && !(target.is_message() || is_pinned)
            && self.blocks.namesakes(&target).is_empty()
    }

    /// The value of any keyword of `part`, with the schemas in it rewritten.
    fn rule(
        &mut self,
        at: &Place,
        keyword: &str,
        part: &Schema<'t>,
        ours: Option<&Schema<'t>>,
    ) -> Value {
        let owner = ours.and_then(|ours| ours.merged().part_with(keyword).cloned());
        let listed =
            owner.as_ref().map(|ours| counterparts(keyword, ours, part)).unwrap_or_default();
        with_schemas(at, part, keyword, |at, key, inner| {
            let counterpart = match key {
                None => owner.as_ref().and_then(|ours| ours.inner(keyword)),
                Some(key) => listed.get(key).cloned(),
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
                    let counterpart = counterpart.map(|ours| ours.original());
                    let body = self.verbatim(at, inner, &inner.merged(), counterpart.as_ref());
                    with_annotations(body, inner, counterpart.as_ref()).into()
                }
                _ => self.condition(at, inner),
            }
        })
    }

    /// A schema that only tests a value, and so has no type to share.
    fn condition(&mut self, at: &Place, theirs: &Schema<'t>) -> Value {
        if !theirs.json.is_object() {
            return theirs.json.clone();
        }
        let mut copy = Keywords::new();
        for (keyword, _) in
            theirs.keywords().filter(|(key, it)| is_rule(key, it) || is_wording(key, it))
        {
            let value = with_schemas(at, theirs, keyword, |at, _, inner| self.condition(at, inner));
            copy.insert(keyword.to_owned(), value);
        }
        if let Some(target) = theirs.target() {
            copy.extend(reference(at, &self.definition(at, &target, None)));
        }
        copy.into()
    }

    /// The rules and facts of `theirs`, without its wording.
    fn body(&mut self, at: &Place, theirs: &Schema<'t>, ours: Option<&Schema<'t>>) -> Keywords {
        let merged = theirs.merged();
        let model = ours.cloned().or_else(|| self.blocks.base_of(&merged));
        // A base stays where it is if it is a message, or if a waiver names a place in it.
        let is_fixed =
            |base: &Schema<'_>| base != theirs && (base.is_message() || base.has_waiver());
        let keeps_layout = self.is_verbatim()
            || self.in_progress.contains(theirs)
            || merged.parts.iter().any(is_fixed)
            || !merged.can_be_one_schema();
        let Some(model) = model.as_ref().filter(|_| !keeps_layout) else {
            return self.verbatim(at, theirs, &merged, model.as_ref());
        };

        self.in_progress.push(theirs.clone());
        let bases = if ours.is_some() { model.bases() } else { vec![model.clone()] };
        let pair = Pair { theirs: merged, ours: model.merged(), is_new: ours.is_none() };
        let mut body = self.members(at, &Members::of(&pair.theirs), &bases, &pair);
        for condition in &pair.theirs.conditions {
            let condition = self.condition(at, condition);
            let all_of = body.entry("allOf").or_insert(Value::Array(Vec::new()));
            all_of.as_array_mut().into_iter().for_each(|all| all.push(condition.clone()));
        }
        for (keyword, part) in pair.theirs.other_rules() {
            let is_inherited = body.contains_key("$ref") && !body.contains_key("properties");
            let is_needless =
                keyword == "type" && is_inherited && model.json.get(keyword).is_none();
            if !body.contains_key(keyword) && !is_needless {
                body.insert(keyword.to_owned(), self.rule(at, keyword, &part, Some(model)));
            }
        }
        let fact = |keyword: &str| Some((keyword.to_owned(), pair.theirs.value(keyword)?.clone()));
        body.extend(FACTS.into_iter().filter_map(fact));
        self.in_progress.pop();
        body
    }

    /// `part` keyword by keyword. It is the whole of `theirs`, or an entry of its `allOf`.
    fn verbatim(
        &mut self,
        at: &Place,
        part: &Schema<'t>,
        theirs: &Merged<'t>,
        ours: Option<&Schema<'t>>,
    ) -> Keywords {
        let mut body = Keywords::new();
        if let Some(base) = part.target() {
            let derived =
                ours.filter(|it| self.blocks.namesakes(&base).is_empty() && it.name().is_none());
            let derived = derived.filter(|derived| are_related(derived, &base)).cloned();
            body = reference(at, &self.definition(at, &base, derived));
        }
        let earlier = ours.map(Schema::merged);
        for (keyword, value) in part.keywords() {
            let value = match keyword {
                "$ref" if body.contains_key(keyword) => continue,
                "allOf" => with_schemas(at, part, keyword, |at, _, entry| match entry.json {
                    Value::Object(_) => self.verbatim(at, entry, theirs, ours).into(),
                    flag => flag.clone(),
                }),
                "properties" => with_schemas(at, part, keyword, |at, name, member| {
                    let name = name.unwrap_or_default();
                    let only_narrows = theirs.member(name).as_ref() != Some(member);
                    let earlier = earlier.as_ref().filter(|_| !only_narrows);
                    self.value(at, member, self.origin(name, member, earlier))
                }),
                _ if is_rule(keyword, value) || FACTS.contains(&keyword) => {
                    self.rule(at, keyword, part, ours)
                }
                _ => continue,
            };
            body.insert(keyword.to_owned(), value);
        }
        body
    }

    /// The member of ours that the member `theirs` continues.
    fn origin(
        &self,
        name: &str,
        theirs: &Schema<'t>,
        ours: Option<&Merged<'t>>,
    ) -> Option<Schema<'t>> {
        let moved = self.message.origins.moved.get(&theirs.spot).cloned();
        moved.unwrap_or_else(|| {
            ours?.member(name).or_else(|| self.blocks.namesakes(theirs).into_iter().next())
        })
    }

    /// The keywords that give an object the members `wanted`: inherited from what has become of
    /// `bases`, or else listed.
    fn members(
        &mut self,
        at: &Place,
        wanted: &Members<'t>,
        bases: &[Schema<'t>],
        pair: &Pair<'t>,
    ) -> Keywords {
        let bases: Vec<_> =
            bases.iter().flat_map(|base| self.bases_for(base, wanted, pair)).collect();
        let mut links = bases.iter().map(|base| reference(at, &base.place));
        let mut body = links.next().unwrap_or_default();
        let further: Vec<_> = links.map(Value::from).collect();

        let mut members = Keywords::new();
        for (name, member) in self.in_our_order(wanted, pair) {
            if bases.iter().all(|base| base.members.get(&name).is_none()) {
                let value = self.member(&at.join("properties").join(&name), &name, &member, pair);
                members.insert(name, value);
            }
        }
        let (mut required, earlier) = (wanted.required.clone(), pair.ours.required());
        required.retain(|name| bases.iter().all(|base| !base.members.required.contains(name)));
        required
            .sort_by_key(|name| earlier.iter().position(|was| was == name).unwrap_or(usize::MAX));

        body.extend((!further.is_empty()).then(|| ("allOf".to_owned(), further.into())));
        body.extend((!members.is_empty()).then(|| ("properties".to_owned(), members.into())));
        body.extend((!required.is_empty()).then(|| ("required".to_owned(), required.into())));
        body
    }

    /// A bundled file does not say that a member comes from a base. So one that several objects gain
    /// with the same description, or whose type they change alike, is written once for all.
    fn member(&mut self, at: &Place, name: &str, theirs: &Schema<'t>, pair: &Pair<'t>) -> Value {
        let ours = self.origin(name, theirs, Some(&pair.ours));
        let has_new_type =
            |ours: &Schema<'_>| theirs.defines_a_type() && !ours.is_equivalent(theirs);
        let is_shareable =
            ours.as_ref().is_none_or(has_new_type) && !pair.is_new && !self.must_stay(theirs);
        if let Some(description) = fingerprint(theirs.json).filter(|_| is_shareable) {
            let key = member_key(name, &description);
            if let Some(place) = self.find_known(&key, theirs) {
                return reference(at, &place).into();
            }
            self.known.push((key, theirs.clone(), at.clone()));
        }
        self.value(at, theirs, ours)
    }

    /// Members that remain are in our order, which is also that of a constructor's arguments. A new
    /// one follows the one that it follows in the source.
    fn in_our_order(&self, wanted: &Members<'t>, pair: &Pair<'t>) -> Vec<(String, Schema<'t>)> {
        let (earlier, mut rank) = (pair.ours.members(), None);
        let mut members = wanted.listed.clone();
        members.sort_by_cached_key(|(name, member)| {
            let origin = self.origin(name, member, Some(&pair.ours));
            let own = earlier.iter().position(|(_, ours)| Some(ours) == origin.as_ref());
            rank = own.or(rank);
            (rank, own.is_none())
        });
        members
    }

    /// What an object inherits in place of our base `ours`: that base, a later state of it, or, if
    /// neither will do, the same for each of its own bases.
    fn bases_for(
        &mut self,
        ours: &Schema<'t>,
        wanted: &Members<'t>,
        pair: &Pair<'t>,
    ) -> Vec<Base<'t>> {
        match self.base(ours, wanted, pair) {
            Some(base) => vec![base],
            None => {
                ours.bases().iter().flat_map(|base| self.bases_for(base, wanted, pair)).collect()
            }
        }
    }

    fn base(
        &mut self,
        ours: &Schema<'t>,
        wanted: &Members<'t>,
        pair: &Pair<'t>,
    ) -> Option<Base<'t>> {
        let (name, "") = ours.block().filter(|_| can_inherit(&pair.theirs, ours))? else {
            return None;
        };
        // The members that belong in it: those of the source's base, or else those that were there.
        let mut their_bases = pair.theirs.parts.iter().rev().skip(1);
        let members = match their_bases.find(|base| base.block() == ours.block()) {
            Some(base) => Members::of(&base.merged()),
            None => {
                let (earlier, mut members) = (Members::of(&ours.merged()), wanted.clone());
                let former_name = |name: &str| {
                    let origin = self.origin(name, wanted.get(name)?, Some(&pair.ours))?;
                    earlier
                        .listed
                        .iter()
                        .find(|(_, it)| *it == origin)
                        .map(|(name, _)| name.as_str())
                };
                members.listed.retain(|(name, _)| former_name(name).is_some());
                members.required.retain(|name| {
                    former_name(name).is_some_and(|it| earlier.required.contains(&it))
                });
                members
            }
        };

        let existing = [ours.clone()].into_iter().chain(self.blocks.namesakes(ours));
        let existing = existing
            .filter(|it| can_inherit(&pair.theirs, it) && it.file() != self.message.theirs.file());
        let existing =
            existing.map(|it| Base { place: it.place(), members: Members::of(&it.merged()) });
        let new = self.new_bases.iter().filter(|base| base.place.file.name == name).cloned();
        let fits = |Base { members: held, .. }: &Base<'t>| {
            let is_kept = |(name, ours): &(String, Schema<'t>)| {
                let Some(theirs) = wanted.get(name) else { return false };
                let is_replaced = pair.ours.member(name).as_ref() == Some(ours)
                    && self.message.origins.moved.contains_key(&theirs.spot);
                !is_replaced && self.is_unchanged(ours, theirs)
            };
            members.listed.iter().all(|(name, _)| held.get(name).is_some())
                && held.required.iter().all(|name| wanted.required.contains(name))
                && held.listed.iter().all(is_kept)
        };
        let fitting =
            existing.chain(new).filter(fits).min_by_key(|base| Reverse(base.members.listed.len()));
        if fitting.is_some() || members.listed.is_empty() {
            return fitting;
        }

        let place = Place { file: self.blocks.claim(name)?, pointer: String::new() };
        let mut body = self.members(&place, &members, &ours.bases(), pair);
        for (keyword, part) in ours.merged().other_rules().into_iter().filter(|(_, it)| it == ours)
        {
            body.insert(keyword.to_owned(), part.json[keyword].clone());
        }
        let mut keywords = with_annotations(body, ours, Some(ours));
        keywords.shift_remove("examples");
        self.store(place.clone(), keywords, Some(ours));
        self.new_bases.push(Base { place, members });
        self.new_bases.last().cloned()
    }
}

/// Whether the rules of `base`, apart from its members, are rules of `theirs` too.
fn can_inherit(theirs: &Merged<'_>, base: &Schema<'_>) -> bool {
    let base = base.merged();
    let agrees =
        |(keyword, part): &(&str, Schema<'_>)| theirs.value(keyword) == part.json.get(keyword);
    // These two keywords cannot see into a base.
    theirs.value("additionalProperties").or(theirs.value("patternProperties")).is_none()
        && base.is_open()
        && base.can_be_one_schema()
        && base.conditions.is_empty()
        && base.other_rules().iter().all(agrees)
}

/// Whether another message of its version contains this one.
fn is_referenced(message: &Schema<'_>) -> bool {
    let others = message.tree.messages().filter(|it| it.file().folder() == message.file().folder());
    others
        .flat_map(|other| other.outline())
        .any(|(_, inner)| inner.referent().as_ref() == Some(message))
}
