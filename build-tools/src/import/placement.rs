//! Gives each translated definition its place in our tree, and fills in the references.
//!
//! A definition with the rules of one that we have becomes a reference to that, so it stays one
//! Rust type. A changed building block gets a file in its message's version, once for all messages.
//! What cannot have that file goes into its message's `$defs`. No block is taken from another app.

use super::blocks;
use super::definition::{Definition, Part, Rules, Translation, Use};
use super::keywords::{Keywords, heading, in_place_of, reference};
use super::reuse::{Reuse, suits_erratum};
use super::schema::{Schema, Schemas};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::iter::once;
use ucri2_codegen::internal::{
    COPY_OF, DefinitionSite, FileId, Role, SUFFIX, SchemaLocation, pointer_below, version_numbers,
};

/// Returns the new content of each file and definition that changes.
pub(super) fn place<'p, 't>(
    reuse: &'p Reuse<'p, 't>,
    messages: &'p [Translation<'t>],
) -> BTreeMap<DefinitionSite, Value> {
    let Reuse { ours, edits, .. } = *reuse;
    let model = &ours.analysis.model;
    let used = model.reachable(model.documents.values().map(|document| document.root));
    let mut blocks = (used.into_iter().flat_map(|id| model[id].defining_places()))
        .filter(|place| place.pointer.is_empty() && place.file.role() == Role::Block);
    let mut placer = Placer {
        ours,
        reuse,
        messages,
        has_block_files: blocks.all(|place| ours.root(&place.file).is_some()),
        started: HashSet::new(),
        written: Vec::new(),
        output: BTreeMap::new(),
    };

    // An older version comes first, so that a later one can refer to what it gets.
    let mut rewritten: Vec<_> = edits.rewritten.keys().collect();
    rewritten.sort_by_cached_key(|location| {
        let file = &ours.analysis.tree.files[location.file].id;
        (version_numbers(&file.version), file.role() != Role::Block)
    });
    for location in rewritten {
        placer.rewrite(location);
    }
    for message in messages.iter().filter(|message| !message.is_erratum) {
        let place = DefinitionSite { file: message.file.clone(), pointer: String::new() };
        placer.write(Use { message, definition: &message.definitions[0] }, &place);
    }
    placer.output
}

struct Placer<'p, 't> {
    ours: &'t Schemas,
    messages: &'p [Translation<'t>],
    reuse: &'p Reuse<'p, 't>,
    /// False for a tree of bundled files. Its copies make up the blocks, and a file would displace
    /// them.
    has_block_files: bool,
    /// The existing definitions whose rewriting has begun.
    started: HashSet<SchemaLocation>,
    written: Vec<Written<'p, 't>>,
    output: BTreeMap<DefinitionSite, Value>,
}

/// A new definition, or a part of any definition, that has been written out.
struct Written<'p, 't> {
    by: Use<'p, 't>,
    part: Option<&'p Part<'t>>,
    place: DefinitionSite,
}

impl<'t> Written<'_, 't> {
    /// Whether it can stand for the definition `linked`, which the one at `from` refers to.
    fn is_definition(&self, linked: Use<'_, 't>, from: &DefinitionSite) -> bool {
        let (own, other, file) = (self.by.definition, linked.definition, &self.place.file);
        let is_in_reach = if other.block_name().is_none() {
            let has_same_origin = own.origin.is_some() && own.origin == other.origin;
            *file == from.file || (file.app == from.file.app && has_same_origin)
        } else if file.role() == Role::Block {
            suits_erratum(linked, &self.place, None)
        } else {
            file.app == linked.message.file.app
                && suits_erratum(linked, &self.place, own.original_block())
        };
        let is_equal =
            || is_in_reach && own.name == other.name && own.rules.is_equivalent(&other.rules);
        self.part.is_none() && (std::ptr::eq(own, other) || is_equal())
    }

    /// Whether it can stand for `part`, which is at `at`. `former` are the schemas of ours whose
    /// type the part might have had.
    fn is_part(
        &self,
        by: Use<'_, 't>,
        part: &Part<'t>,
        at: &DefinitionSite,
        former: &[Schema<'t>],
    ) -> bool {
        let (Some(own), file) = (self.part, &self.place.file) else { return false };
        let is_at_same_pointer = own.pointer == part.pointer
            && is_same_definition(self.by, by)
            && !at.file.is_older_than(file);
        let continues_the_same =
            own.theirs == part.theirs || own.origin.as_ref().is_some_and(|it| former.contains(it));
        let is_in_reach = file.role() == Role::Block
            || file.app == at.file.app
            || former.iter().any(|ours| ours.place() == self.place);
        (is_at_same_pointer || (continues_the_same && (by.message.is_erratum || *file == at.file)))
            && is_in_reach
            && own.pointer.is_empty() == part.pointer.is_empty()
            && own.theirs.is_equivalent(&part.theirs)
    }
}

impl<'p, 't> Placer<'p, 't> {
    /// Writes the existing definition at `location` anew, once.
    fn rewrite(&mut self, location: &SchemaLocation) {
        if self.started.insert(location.clone()) {
            self.write(
                self.reuse.edits.rewritten[location],
                &self.ours.analysis.tree.place(location),
            );
        }
    }

    fn write(&mut self, by: Use<'p, 't>, place: &DefinitionSite) {
        let at = |pointer: &str| DefinitionSite {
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
    fn reference(&self, at: &DefinitionSite, target: &DefinitionSite) -> Keywords {
        let mut keywords = reference(at, target);
        if let Some(old) = self.ours.at_place(at)
            && old.target().is_some_and(|old| old.place() == *target)
        {
            keywords.insert("$ref".to_owned(), old.json["$ref"].clone());
        }
        keywords
    }

    /// Adds `json` to the output, with the keywords that say what it is and where it comes from.
    fn store(&mut self, by: Use<'p, 't>, place: &DefinitionSite, json: Value, is_reference: bool) {
        let Value::Object(keywords) = json else {
            self.output.insert(place.clone(), json);
            return;
        };
        let mut first = Keywords::new();
        if place.pointer.is_empty() {
            // A block follows its nearest earlier file, even if this app has skipped that version.
            let is_earlier_file = |it: &&Schema<'t>| {
                it.is_block_file()
                    && it.file().name == place.file.name
                    && it.file().is_older_than(&place.file)
            };
            let earlier_file = by.definition.candidates.iter().find(is_earlier_file);
            let follows =
                if is_reference { None } else { earlier_file.or(by.definition.template.as_ref()) };
            let message = &by.message.definitions[0].rules.schema;
            let models: Vec<_> = by.message.earlier.iter().chain([message]).collect();
            first = heading(&place.file, &models, follows);
        } else if let Some(block) = self.copied_block(by) {
            first.insert(COPY_OF.to_owned(), block.into());
        }
        let json = match self.ours.at_place(place) {
            Some(old) => in_place_of(old.json, first, keywords),
            None => first.into_iter().chain(keywords).collect(),
        };
        if self.ours.at_place(place).is_none_or(|old| *old.json != json) {
            self.output.insert(place.clone(), json);
        }
    }

    /// The value of [`COPY_OF`] for a definition that has not got a file. A copy without it is
    /// merged with its block by the generator, as it has to be in a bundled tree or under a waiver.
    fn copied_block(&self, by: Use<'p, 't>) -> Option<String> {
        let name = by.definition.block_name()?;
        if !self.has_block_files || by.definition.rules.schema.has_waiver() {
            return None;
        }
        Some(match by.definition.original_block() {
            Some(block) if by.message.is_erratum => block.file().to_string(),
            _ => format!("{}/*/{name}", FileId::BLOCKS),
        })
    }

    /// The place of a schema that can stand for `part`, which is at `at` in the definition at
    /// `outer`.
    fn same_part(
        &mut self,
        by: Use<'p, 't>,
        part: &Part<'t>,
        outer: &DefinitionSite,
        at: &DefinitionSite,
    ) -> Option<DefinitionSite> {
        // A type that is defined here stays here, since programs name it by that.
        if part.origin.as_ref().is_some_and(|origin| origin.place() == *at) {
            return None;
        }
        let former = self.reuse.types_for(by, part, outer);
        for ours in &former {
            let definition = ours.definition();
            if definition.place() != *outer && self.reuse.will_have(ours, &Rules::of(&part.theirs))
            {
                return Some(ours.place());
            }
            if self.reuse.edits.changed.contains(&definition.location) {
                self.rewrite(&definition.location);
            }
        }
        let found = self.written.iter().find(|written| written.is_part(by, part, at, &former))?;
        (part.pointer.is_empty() || part.theirs.resolved().has_type()).then(|| found.place.clone())
    }

    /// The place of the definition that the one at `from` refers to. It is written if need be.
    fn place_of(&mut self, linked: Use<'p, 't>, from: &DefinitionSite) -> DefinitionSite {
        if let Some(place) = self.existing(linked, from) {
            return place;
        }
        let place = match self.block_file(linked) {
            Some(file) => DefinitionSite { file, pointer: String::new() },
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
    fn existing(&self, linked: Use<'p, 't>, from: &DefinitionSite) -> Option<DefinitionSite> {
        let rules = &linked.definition.rules;
        let theirs = &rules.schema;
        if theirs.is_message() && theirs.file().folder() == linked.message.file.folder() {
            let is_there = match self.ours.root(theirs.file()) {
                Some(ours) => self.reuse.will_have(&ours, rules),
                None => self.messages.iter().any(|message| message.file == theirs.file()),
            };
            if is_there {
                return Some(theirs.place());
            }
        }
        let written = || self.written.iter().find(|written| written.is_definition(linked, from));
        let ours = self.reuse.definition(linked, from);
        ours.map(|ours| ours.place()).or_else(|| Some(written()?.place.clone()))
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

        if linked.message.is_erratum && self.stays_in_use(linked) {
            return None;
        }

        let wants_the_file = |other: &Use<'p, 't>| {
            let Definition { name, origin, rules, .. } = other.definition;
            *name == linked.definition.name
                && other.message.file.version == file.version
                && origin.as_ref().is_none_or(|origin| !self.reuse.will_have(origin, rules))
        };
        let (allies, rivals): (Vec<_>, Vec<_>) = (self.messages.iter().flat_map(Use::all_in))
            .filter(wants_the_file)
            .partition(|other| other.definition.rules.is_equivalent(rules));
        if linked.message.is_new_app {
            // A block's version is that of the apps which had it before, and they may yet come.
            let app = &linked.message.file.app;
            let has_it =
                |ours: &Schema<'t>| ours.file().app != *app && self.reuse.will_have(ours, rules);
            let is_shared = allies.iter().any(|other| other.message.file.app != *app)
                || linked.definition.candidates.iter().any(has_it)
                || self.ours.messages().next().is_none();
            return (is_new_block && is_shared).then_some(file);
        }
        let count = |uses: &[Use<'p, 't>]| {
            let established = uses.iter().filter(|other| !other.message.is_new_app);
            BTreeSet::from_iter(established.map(|other| other.message.file)).len()
        };
        (count(&rivals) <= count(&allies).max(1)).then_some(file)
    }

    /// Whether a block of the version of `linked` goes on using the origin of that. The version's
    /// module then exports the origin's type, and a new file would take over its name.
    fn stays_in_use(&self, linked: Use<'p, 't>) -> bool {
        let Some(origin) = &linked.definition.origin else { return false };
        let version = &linked.message.file.version;
        let keeps_it = |other: Use<'p, 't>| {
            other.message.file.version == *version
                && other.definition.origin.as_ref() == Some(origin)
                && self.reuse.will_have(origin, &other.definition.rules)
        };
        let contains_it = |block: Schema<'t>| {
            block.is_block_file()
                && block.file().version == *version
                && block.outline().iter().any(|(_, inner)| inner.resolved() == *origin)
        };
        self.messages.iter().flat_map(Use::all_in).any(keeps_it)
            && self.ours.roots().any(contains_it)
    }

    /// The place `name` in `file`, with a number if another definition has it.
    fn free_place(&self, file: &FileId, name: &str) -> DefinitionSite {
        let (stem, suffix) = name.strip_suffix(SUFFIX).map_or((name, ""), |stem| (stem, SUFFIX));
        let numbered = (2..).map(|number| format!("{stem}{number}{suffix}"));
        let is_free = |place: &DefinitionSite| {
            self.ours.at_place(place).is_none() && self.written.iter().all(|it| it.place != *place)
        };
        let names = once(name.to_owned()).chain(numbered);
        let mut places = names.map(|pointer| DefinitionSite { file: file.clone(), pointer });
        places.find(is_free).expect("numbers never end")
    }
}

/// Whether the two are versions of one block, or of one definition in one message.
fn is_same_definition(a: Use<'_, '_>, b: Use<'_, '_>) -> bool {
    let (own, other) = (a.message.file, b.message.file);
    a.definition.name == b.definition.name
        && (a.definition.block_name().is_some() || (own.app == other.app && own.name == other.name))
}
