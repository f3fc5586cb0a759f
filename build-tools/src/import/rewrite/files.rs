//! The files that a rewriting gives, the definitions in them, and references between them.

use super::annotations::{Keywords, with_annotations};
use super::rewriter::{Incoming, Known, Rewriter};
use crate::import::examples;
use crate::import::schema::Schema;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use ucri2_codegen::internal::{FileId, Place, SUFFIX, SUPERSEDES, unescape_step};

const DIALECT: &str = "https://json-schema.org/draft/2020-12/schema";

impl<'r, 't> Rewriter<'r, 't> {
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
        // A reference to a mere reference would lead to the earlier version's type.
        let can_share =
            |ours: &Schema<'t>| self.can_share(&at, ours, &theirs) && !is_referenced(source);
        let mut root = match &ours {
            Some(ours) if ours.referent().is_none() && can_share(ours) => {
                reference(&at, &ours.place())
            }
            _ => {
                let body = match theirs.referent().filter(|it| !it.is_root() || it.name().is_some())
                {
                    Some(target) if ours.as_ref().is_none_or(|ours| ours.referent().is_some()) => {
                        reference(
                            &at,
                            &self.definition(&at, &target, ours.as_ref().map(Schema::resolved)),
                        )
                    }
                    _ => self.body(&at, &theirs, ours.as_ref()),
                };
                with_annotations(body, &theirs, ours.as_ref())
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
        let is_written_out = root.len() > 2;
        self.store(at, root, earlier.as_ref().filter(|_| is_written_out));
    }

    /// The place of the schema that stands for the block, definition or message `theirs`. It is
    /// written if there is none yet. `ours` is what the earlier version had for it.
    pub(super) fn definition(
        &mut self,
        at: &Place,
        theirs: &Schema<'t>,
        ours: Option<Schema<'t>>,
    ) -> Place {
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
        self.known.push(Known { key, schema: theirs.clone(), place: place.clone() });
        if theirs.json.is_object() {
            let body = self.body(&place, theirs, ours.as_ref());
            self.store(place.clone(), with_annotations(body, theirs, ours.as_ref()), ours.as_ref());
        } else {
            self.output.insert(place.clone(), theirs.json.clone());
        }
        place
    }

    pub(super) fn find_known(&self, key: &str, theirs: &Schema<'t>) -> Option<Place> {
        let is_same = |known: &&Known<'_>| {
            known.schema == *theirs || (known.key == key && known.schema.is_equivalent(theirs))
        };
        self.known.iter().find(is_same).map(|known| known.place.clone())
    }

    /// The place `name` in `file`, with a number if another definition has it.
    fn free_place(&self, file: &FileId, name: &str) -> Place {
        let (stem, suffix) = name.strip_suffix(SUFFIX).map_or((name, ""), |stem| (stem, SUFFIX));
        let mut place = Place { file: file.clone(), pointer: name.to_owned() };
        for number in 2.. {
            if self.known.iter().all(|known| known.place != place) {
                break;
            }
            place.pointer = format!("{stem}{number}{suffix}");
        }
        place
    }

    /// Adds a definition, or a file with its heading. `earlier` is what it follows.
    pub(super) fn store(&mut self, place: Place, keywords: Keywords, earlier: Option<&Schema<'t>>) {
        let mut json = Keywords::new();
        if place.pointer.is_empty() {
            json.insert("$schema".to_owned(), DIALECT.into());
            json.extend(self.id(&place.file).map(|id| ("$id".to_owned(), id.into())));
            let superseded = earlier.filter(|it| it.is_root()).and_then(|root| {
                match *root.file() == place.file {
                    true => root.json.get(SUPERSEDES).cloned(),
                    false => root
                        .file()
                        .is_older_than(&place.file)
                        .then(|| json!(root.file().to_string())),
                }
            });
            json.extend(superseded.map(|file| (SUPERSEDES.to_owned(), file)));
        }
        json.extend(keywords);
        self.output.insert(place, json.into());
    }

    /// An `$id` that ends in the file's path, under the address of our earlier file or the source.
    fn id(&self, file: &FileId) -> Option<String> {
        let Incoming { theirs, earlier, .. } = self.message;
        let address = earlier.iter().chain([theirs]).find_map(|root| {
            // The last three parts are app, version and name, even where one of them is wrong.
            root.json["$id"].as_str()?.rsplitn(4, '/').nth(3).filter(|rest| rest.contains("://"))
        })?;
        Some(format!("{address}/{}", file.path()))
    }
}

/// The keyword `$ref` for a schema at `from`.
pub(super) fn reference(from: &Place, Place { file, pointer }: &Place) -> Keywords {
    let path = file.path().replace('%', "%25").replace('#', "%23");
    let steps: Vec<_> = path.split('/').collect();
    let path = match (file.app == from.file.app, file.version == from.file.version) {
        _ if *file == from.file => String::new(),
        (true, true) => steps[2].to_owned(),
        (true, false) => format!("../{}", steps[1..].join("/")),
        (false, _) => format!("../../{path}"),
    };
    let hash = if pointer.is_empty() && !path.is_empty() { "" } else { "#" };
    [("$ref".to_owned(), format!("{path}{hash}{}", pointer.replace('%', "%25")).into())]
        .into_iter()
        .collect()
}

/// Whether one may be a later version of the other, so that our descriptions still fit it.
pub(super) fn are_related(ours: &Schema<'_>, theirs: &Schema<'_>) -> bool {
    let (ours, theirs) = (ours.merged(), theirs.merged());
    match (&ours.members()[..], theirs.members().is_empty()) {
        ([], true) => ours.value("type") == theirs.value("type"),
        (members, _) => members.iter().any(|(name, _)| theirs.member(name).is_some()),
    }
}

/// Whether another message of its version contains this one.
fn is_referenced(message: &Schema<'_>) -> bool {
    let others = message.tree.messages().filter(|it| it.file().folder() == message.file().folder());
    others
        .flat_map(|other| other.outline())
        .any(|(_, inner)| inner.referent().as_ref() == Some(message))
}
