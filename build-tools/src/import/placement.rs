//! Gives each translated definition its place in our tree, and fills in the references.
//!
//! A definition with the rules of one that we have becomes a reference to that, so it stays one Rust
//! type. A changed building block gets a file in its message's version, once for all messages. What
//! cannot have that file goes into its message's `$defs`. No block is taken from another app.

use super::blocks;
use super::definition::{Definition, Part, Rules, Translation};
use super::errata::{Edits, Use};
use super::keywords::{Keywords, heading, in_place_of, reference};
use super::schema::{COPY_OF, Schema, Schemas};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::iter::once;
use ucri2_codegen::internal::{FileId, Place, Role, SUFFIX, Spot, pointer_below, version_numbers};

/// Returns the new content of each file and definition that changes. `waived_versions` are the
/// versions that some waiver names, as opposed to a waiver for every version.
pub(super) fn place<'p, 't>(
    ours: &'t Schemas,
    messages: &'p [Translation<'t>],
    edits: &'p Edits<'p, 't>,
    waived_versions: &'p BTreeSet<String>,
) -> BTreeMap<Place, Value> {
    let model = &ours.analysis.model;
    let roots: Vec<_> = model.documents.values().map(|document| document.root).collect();
    let used = model.reachable(roots.iter().copied()).into_iter();
    let mut blocks = (used.flat_map(|id| model[id].defining_places()))
        .filter(|place| place.pointer.is_empty() && place.file.role() == Role::Block);
    let per_version = roots.iter().copied().chain(ours.analysis.history().answered_parts);
    let mut placer = Placer {
        ours,
        messages,
        edits,
        waived_versions,
        per_version: per_version.map(|node| model[node].source.clone()).collect(),
        has_block_files: blocks.all(|place| ours.root(&place.file).is_some()),
        started: HashSet::new(),
        written: Vec::new(),
        output: BTreeMap::new(),
    };

    // An older version comes first, so that a later one can refer to what it gets.
    let mut rewritten: Vec<_> = edits.rewritten.keys().collect();
    rewritten.sort_by_cached_key(|spot| {
        let file = &ours.analysis.tree.files[spot.file].id;
        (version_numbers(&file.version), file.role() != Role::Block)
    });
    for spot in rewritten {
        placer.rewrite(spot);
    }
    for message in messages.iter().filter(|message| ours.root(message.file).is_none()) {
        let place = Place { file: message.file.clone(), pointer: String::new() };
        placer.write(Use { message, definition: &message.definitions[0] }, &place);
    }
    placer.output
}

struct Placer<'p, 't> {
    ours: &'t Schemas,
    messages: &'p [Translation<'t>],
    edits: &'p Edits<'p, 't>,
    waived_versions: &'p BTreeSet<String>,
    /// The schemas of ours of which each version needs a type of its own, such as the messages.
    per_version: HashSet<Spot>,
    /// False for a tree of bundled files. Its copies make up the blocks, and a file would displace
    /// them.
    has_block_files: bool,
    /// The existing definitions whose rewriting has begun.
    started: HashSet<Spot>,
    written: Vec<Written<'p, 't>>,
    output: BTreeMap<Place, Value>,
}

/// A new definition, or a part of any definition, that has been written out.
struct Written<'p, 't> {
    by: Use<'p, 't>,
    part: Option<&'p Part<'t>>,
    place: Place,
}

impl<'p, 't> Placer<'p, 't> {
    /// Writes the existing definition at `spot` anew, once.
    fn rewrite(&mut self, spot: &Spot) {
        if self.started.insert(spot.clone()) {
            self.write(self.edits.rewritten[spot], &self.ours.analysis.tree.place(spot));
        }
    }

    fn write(&mut self, by: Use<'p, 't>, place: &Place) {
        let at = |pointer: &str| Place {
            file: place.file.clone(),
            pointer: format!("{}{pointer}", place.pointer),
        };
        let (mut json, mut replaced) = (by.definition.json.clone(), Vec::<&str>::new());
        let is_gone = |pointer: &str, replaced: &[&str]| {
            replaced.iter().any(|outer| pointer_below(pointer, outer).is_some())
        };
        for part in &by.definition.parts {
            if is_gone(&part.pointer, &replaced) {
                continue;
            }
            let at = at(&part.pointer);
            let Some(target) = self.same_part(by, part, place, &at) else {
                self.written.push(Written { by, part: Some(part), place: at });
                continue;
            };
            let (examples, wording): (Keywords, Keywords) =
                part.beside.clone().into_iter().partition(|(keyword, _)| keyword == "examples");
            let keywords = wording.into_iter().chain(self.reference(&at, &target)).chain(examples);
            if let Some(schema) = json.pointer_mut(&part.pointer) {
                *schema = keywords.collect();
            }
            replaced.push(&part.pointer);
        }
        for (pointer, index) in &by.definition.links {
            if !is_gone(pointer, &replaced) {
                let linked = Use { definition: &by.message.definitions[*index], ..by };
                let target = self.place_of(linked, place);
                if let Some(Value::Object(keywords)) = json.pointer_mut(pointer) {
                    keywords.extend(self.reference(&at(pointer), &target));
                }
            }
        }
        self.store(by, place, json, replaced.first() == Some(&""));
    }

    /// The keyword `$ref`. One that is already there and right keeps its spelling.
    fn reference(&self, at: &Place, target: &Place) -> Keywords {
        let mut keywords = reference(at, target);
        if let Some(old) = self.ours.at_place(at)
            && old.target().is_some_and(|old| old.place() == *target)
        {
            keywords.insert("$ref".to_owned(), old.json["$ref"].clone());
        }
        keywords
    }

    /// Adds `json` to the output, with the keywords that say what it is and where it comes from.
    fn store(&mut self, by: Use<'p, 't>, place: &Place, json: Value, is_reference: bool) {
        let Value::Object(keywords) = json else {
            self.output.insert(place.clone(), json);
            return;
        };
        let Definition { origin, template, .. } = by.definition;
        let block_file = |it: &Schema<'t>| it.copied_from().or(Some(it.clone()));
        let follows = template.as_ref().and_then(block_file).filter(|_| !is_reference);
        let mut first = Keywords::new();
        if place.pointer.is_empty() {
            let message = &by.message.definitions[0].rules.schema;
            let models: Vec<_> = by.message.earlier.iter().chain([message]).collect();
            first = heading(&place.file, &models, follows.as_ref());
        } else if self.is_erratum(by) && place.file.role() != Role::Block {
            let block = origin.as_ref().and_then(block_file).filter(|it| it.block().is_some());
            let block = block.filter(Schema::is_root).map(|it| it.file().to_string().into());
            first.extend(block.map(|name| (COPY_OF.to_owned(), name)));
        }
        let json = match self.ours.at_place(place) {
            Some(old) => in_place_of(old.json, first, keywords),
            None => first.into_iter().chain(keywords).collect(),
        };
        if self.ours.at_place(place).is_none_or(|old| *old.json != json) {
            self.output.insert(place.clone(), json);
        }
    }

    fn is_erratum(&self, by: Use<'p, 't>) -> bool {
        self.ours.root(by.message.file).is_some()
    }

    /// Whether `ours` has these rules once the import is done. Of a changed definition, only the
    /// whole is known here. Its parts are found in `written`.
    fn will_have(&self, ours: &Schema<'t>, rules: &Rules<'t>) -> bool {
        let definition = ours.definition();
        if !self.edits.changed.contains(&definition.spot) {
            return rules.is_equivalent(&Rules::of(ours));
        }
        definition == *ours
            && self.edits.rewritten[&ours.spot].definition.rules.is_equivalent(rules)
    }

    /// Whether the message of `by` may have the type of `ours`, if the rules are the same.
    fn may_share(
        &self,
        by: Use<'p, 't>,
        ours: &Schema<'t>,
        theirs: &Schema<'t>,
        is_reworded: bool,
    ) -> bool {
        let (file, earlier) = (by.message.file, by.message.earlier.as_ref());
        let has_old_wording = is_reworded
            && !self.is_erratum(by)
            && earlier.is_some_and(|earlier| !earlier.file().is_older_than(ours.file()));
        // A waiver for this version would be left with nothing to apply to.
        let is_pinned = ours.file().version != file.version
            && self.waived_versions.contains(&file.version)
            && !std::ptr::eq(theirs.tree, self.ours)
            && theirs.reaches_waiver();
        let is_other_versions = |(path, inner): &(String, Schema<'_>)| {
            let inner = inner.resolved();
            // A message that is a reference to another still gets a type of its own.
            let is_whole_message =
                path.is_empty() && *theirs == by.message.definitions[0].rules.schema.original();
            !is_whole_message
                && self.per_version.contains(&inner.spot)
                && inner.file().folder() != file.folder()
        };
        !has_old_wording && !is_pinned && !ours.outline().iter().any(is_other_versions)
    }

    /// The place of a schema that can stand for `part`, which is at `at` in the definition at `outer`.
    fn same_part(
        &mut self,
        by: Use<'p, 't>,
        part: &'p Part<'t>,
        outer: &Place,
        at: &Place,
    ) -> Option<Place> {
        let has_type = |schema: &Schema<'_>| {
            let schema = if at.pointer.is_empty() { schema.clone() } else { schema.resolved() };
            at.pointer.is_empty() || schema.name().is_some() || schema.defines_a_type()
        };
        // A type that is defined here stays here, since programs name it by that.
        let origin = part.origin.as_ref();
        if origin.is_some_and(|origin| origin.place() == *at)
            || !(has_type(&part.theirs) || origin.is_some_and(has_type))
        {
            return None;
        }
        let rules = Rules::of(&part.theirs);
        let others = by.definition.candidates.iter().filter(|it| self.is_usable(by, it, outer));
        let others = others.filter_map(|it| it.below(&part.pointer)).map(|it| it.resolved());
        let is_in_new_block =
            outer.file.role() == Role::Block && self.ours.at_place(outer).is_none();
        let origin = origin.filter(|it| !is_in_new_block || it.file().role() == Role::Block);
        let candidates: Vec<_> = origin.cloned().into_iter().chain(others).collect();
        for ours in candidates.iter().filter(|ours| has_type(ours)) {
            if !self.may_share(by, ours, &part.theirs, part.is_reworded) {
                continue;
            }
            if self.will_have(ours, &rules) && ours.definition().place() != *outer {
                return Some(ours.place());
            }
            if self.edits.changed.contains(&ours.definition().spot) {
                self.rewrite(&ours.definition().spot);
            }
        }

        let is_same = |written: &&Written<'p, 't>| {
            let Some(other) = written.part else { return false };
            let has_same_origin = other.origin.as_ref().is_some_and(|it| candidates.contains(it));
            let is_in_same_place = other.pointer == part.pointer
                && is_same_definition(written.by, by)
                && !at.file.is_older_than(&written.place.file);
            let (from, to) = (&at.file, &written.place.file);
            let is_in_reach = to.role() == Role::Block
                || to.app == from.app
                || origin.is_some_and(|origin| origin.place() == written.place);
            (has_same_origin || is_in_same_place || other.theirs == part.theirs)
                && is_in_reach
                && written.place.pointer.is_empty() == at.pointer.is_empty()
                && (self.is_erratum(by) || is_in_same_place || to == from)
                && other.theirs.is_equivalent(&part.theirs)
        };
        let found = self.written.iter().find(is_same).filter(|_| has_type(&part.theirs));
        found.map(|written| written.place.clone())
    }

    /// Whether a definition at `from` may refer to `ours`, which its message has not used so far.
    fn is_usable(&self, by: Use<'p, 't>, ours: &Schema<'t>, from: &Place) -> bool {
        let is_later = self.is_erratum(by) && by.message.file.is_older_than(ours.file());
        !is_later && (ours.file().role() == Role::Block || ours.file().app == from.file.app)
    }

    /// The place of the definition that the one at `from` refers to. It is written if need be.
    fn place_of(&mut self, linked: Use<'p, 't>, from: &Place) -> Place {
        if let Some(place) = self.existing(linked, from) {
            return place;
        }
        let place = match self.block_file(linked) {
            Some(file) => Place { file, pointer: String::new() },
            // Only a block is known by its name beyond its file.
            None if linked.definition.block_name().is_some() => {
                self.free_place(linked.message.file, &linked.definition.name)
            }
            None => self.free_place(&from.file, &linked.definition.name),
        };
        // It is listed before it is written, so that it may refer to itself.
        self.written.push(Written { by: linked, part: None, place: place.clone() });
        self.write(linked, &place);
        place
    }

    /// The place of a definition that has the rules of `linked`, in our tree or in the output.
    fn existing(&self, linked: Use<'p, 't>, from: &Place) -> Option<Place> {
        let Definition { rules, origin, candidates, is_reworded, .. } = linked.definition;
        let (theirs, message) = (&rules.schema, linked.message.file);
        if theirs.is_message() && theirs.file().folder() == message.folder() {
            let is_it = |it: &Translation<'t>| it.definitions[0].rules.schema == *theirs;
            let stays = self.ours.root(theirs.file()).is_some_and(|it| self.will_have(&it, rules));
            if stays || (self.ours.root(theirs.file()).is_none() && self.messages.iter().any(is_it))
            {
                return Some(theirs.place());
            }
        }
        let is_in_new_block = from.file.role() == Role::Block && self.ours.at_place(from).is_none();
        let origin = origin.iter().filter(|it| !is_in_new_block || it.file().role() == Role::Block);
        let others = candidates.iter().filter(|it| self.is_usable(linked, it, from));
        let same = origin.chain(others).find(|ours| {
            self.will_have(ours, rules) && self.may_share(linked, ours, theirs, *is_reworded)
        });
        let is_same = |written: &&Written<'p, 't>| {
            let to = &written.place.file;
            let is_in_reach = match linked.definition.block_name() {
                Some(_) => to.role() == Role::Block || to.app == message.app,
                None => {
                    *to == from.file
                        || (to.app == from.file.app
                            && written.by.definition.origin.is_some()
                            && written.by.definition.origin == linked.definition.origin)
                }
            };
            written.part.is_none()
                && (std::ptr::eq(written.by.definition, linked.definition)
                    || (is_in_reach
                        && written.by.definition.name == linked.definition.name
                        && written.by.definition.rules.is_equivalent(rules)))
        };
        same.map(Schema::place).or_else(|| Some(self.written.iter().find(is_same)?.place.clone()))
    }

    /// The file in its message's version that the block `linked` may have.
    fn block_file(&self, linked: Use<'p, 't>) -> Option<FileId> {
        let Definition { rules, is_guess, .. } = linked.definition;
        let file =
            blocks::file_for(&linked.definition.block_name()?, &linked.message.file.version)?;
        let our_files = self.ours.analysis.tree.files.iter().map(|file| &file.id);
        // Windows and macOS do not tell names apart by their case.
        let mut same_name = (our_files.chain(self.written.iter().map(|it| &it.place.file)))
            .filter(|it| it.app == file.app && it.name.to_lowercase() == file.name.to_lowercase())
            .peekable();
        let is_new_block = same_name.peek().is_none();
        // A waiver names a place in the source, so what it covers has to stay there.
        let may_move = rules.schema.is_root() || !rules.schema.has_waiver();
        if same_name.any(|it| it.version == file.version)
            || !self.has_block_files
            || !may_move
            || *is_guess
        {
            return None;
        }

        let wants_the_file = |other: &Use<'p, 't>| {
            let Definition { name, origin, rules, .. } = other.definition;
            *name == linked.definition.name
                && other.message.file.version == file.version
                && origin.as_ref().is_none_or(|origin| !self.will_have(origin, rules))
        };
        let (allies, rivals): (Vec<_>, Vec<_>) = (self.messages.iter().flat_map(Use::all_in))
            .filter(wants_the_file)
            .partition(|other| other.definition.rules.is_equivalent(rules));
        if self.is_new_app(linked) {
            // A block's version is that of the apps which had it before, and they may yet come.
            let app = &linked.message.file.app;
            let has_it = |ours: &Schema<'t>| ours.file().app != *app && self.will_have(ours, rules);
            let is_shared = allies.iter().any(|other| other.message.file.app != *app)
                || linked.definition.candidates.iter().any(has_it)
                || self.ours.messages().next().is_none();
            return (is_new_block && is_shared).then_some(file);
        }
        let count = |uses: &[Use<'p, 't>]| {
            let established = uses.iter().filter(|other| !self.is_new_app(**other));
            BTreeSet::from_iter(established.map(|other| other.message.file)).len()
        };
        (count(&rivals) <= count(&allies).max(1)).then_some(file)
    }

    fn is_new_app(&self, by: Use<'p, 't>) -> bool {
        let app = &by.message.file.app;
        by.message.earlier.is_none() && self.ours.messages().all(|it| it.file().app != *app)
    }

    /// The place `name` in `file`, with a number if another definition has it.
    fn free_place(&self, file: &FileId, name: &str) -> Place {
        let (stem, suffix) = name.strip_suffix(SUFFIX).map_or((name, ""), |stem| (stem, SUFFIX));
        let numbered = (2..).map(|number| format!("{stem}{number}{suffix}"));
        let is_free = |place: &Place| {
            self.ours.at_place(place).is_none() && self.written.iter().all(|it| it.place != *place)
        };
        let names = once(name.to_owned()).chain(numbered);
        let mut places = names.map(|pointer| Place { file: file.clone(), pointer });
        places.find(is_free).expect("numbers never end")
    }
}

/// Whether the two are versions of one block, or of one definition in one message.
fn is_same_definition(a: Use<'_, '_>, b: Use<'_, '_>) -> bool {
    let (own, other) = (a.message.file, b.message.file);
    a.definition.name == b.definition.name
        && (a.definition.block_name().is_some() || (own.app == other.app && own.name == other.name))
}
