//! Compares each imported message with our tree, and adds, overwrites or skips it.

use super::descriptions::Descriptions;
use super::draft::Draft;
use super::duplicates::{merge_copies, share_members};
use super::examples;
use super::origins::Origins;
use super::report::{Action, Report};
use super::schema::Schema;
use super::translate::Incoming;
use crate::diff::Grade;
use crate::plural::counted;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use ucri2_codegen::Error;
use ucri2_codegen::internal::{AppsFile, version_numbers};

pub(super) struct Merge<'m> {
    pub apps: &'m AppsFile,
    pub overwrite: bool,
    pub descriptions: Descriptions,
    pub report: Report,
}

impl Merge<'_> {
    /// `ours` with what is taken of `messages`, or `None` if nothing is. Errata come first, and
    /// then each new version, oldest first, since it may build on the one before.
    pub fn all(
        &mut self,
        ours: &Draft,
        mut messages: Vec<Schema<'_>>,
    ) -> Result<Option<Draft>, Error> {
        messages.sort_by_cached_key(|it| (version_numbers(&it.file().version), &it.file().version));
        let (known, new): (Vec<_>, Vec<_>) =
            messages.into_iter().partition(|it| ours.schemas.root(it.file()).is_some());
        let errata: Vec<_> = known.into_iter().filter(|it| self.is_overwritten(it, ours)).collect();
        for message in &new {
            // A message with a predecessor is compared with that, once it is in the tree.
            let mut annotations = Vec::new();
            if ours.versions_of(message.file(), self.apps).is_empty() {
                annotations = self.descriptions.changes_in_blocks(&ours.schemas, message);
            }
            self.report.add(Action::Added, message.file(), Vec::new(), annotations);
        }

        let versions = new.chunk_by(|a, b| a.file().version == b.file().version);
        let mut draft = None;
        for messages in [&errata[..]].into_iter().filter(|it| !it.is_empty()).chain(versions) {
            draft = Some(self.step(draft.as_ref().unwrap_or(ours), messages)?);
        }
        if let Some(draft) = &draft {
            self.note_new_copies(ours, draft);
            let is_kept = |it: &Schema<'_>| errata.iter().all(|new| new.file() != it.file());
            let kept = ours.schemas.messages().filter(is_kept);
            draft.prove(kept.chain(errata.iter().chain(&new).cloned()))?;
        }
        Ok(draft)
    }

    fn step(&mut self, before: &Draft, messages: &[Schema<'_>]) -> Result<Draft, Error> {
        let incoming: Vec<_> = messages.iter().map(|it| self.incoming(it, before)).collect();
        let mut draft = before.with(&incoming)?;
        for message in &incoming {
            if let Some(ours) = draft.schemas.root(message.theirs.file()) {
                self.descriptions.record(message, &ours);
            }
            self.note_failing_examples(&message.theirs);
        }
        let copies = merge_copies(&before.schemas, &draft.schemas);
        draft = draft.simplified(copies);
        for version in BTreeSet::from_iter(messages.iter().map(|it| &it.file().version)) {
            let members = self.descriptions.members_of(&draft.schemas, version);
            let shared = share_members(&before.schemas, &draft.schemas, &members);
            draft = draft.simplified(shared);
        }
        Ok(draft)
    }

    fn incoming<'t>(&self, theirs: &Schema<'t>, draft: &'t Draft) -> Incoming<'t> {
        let earlier = draft.versions_of(theirs.file(), self.apps).into_iter().next();
        let (mut origins, mut reworded) = (Origins::default(), HashMap::new());
        let mut worded_since = Vec::new();
        if let Some(ours) = &earlier {
            let official = self.descriptions.recorded(ours).cloned().unwrap_or_default();
            origins = Origins::new(ours, theirs, official);
            reworded = self.descriptions.reworded(theirs, ours, &origins);
            worded_since = self.descriptions.worded_since(theirs, ours, &reworded);
        }
        Incoming { theirs: theirs.clone(), earlier, origins, reworded, worded_since }
    }

    /// Notes what becomes of a message that we have in the same version, and returns whether it is
    /// to be written.
    fn is_overwritten(&mut self, theirs: &Schema<'_>, draft: &Draft) -> bool {
        let (file, versions) = (theirs.file(), draft.versions_of(theirs.file(), self.apps));
        let ours = &versions[0];
        let changes = ours.changes(theirs);
        let has_other_facts = !ours.changed_facts(theirs).is_empty();
        let annotations = self.descriptions.changes(ours, theirs);
        if changes.is_empty() && !has_other_facts {
            // No later version takes its descriptions from one that has a successor already.
            let is_newest = versions.iter().all(|other| !file.is_older_than(other.file()));
            if is_newest || self.descriptions.recorded(theirs).is_some() {
                let origins = Origins::new(ours, theirs, Default::default());
                let reworded = self.descriptions.reworded(theirs, ours, &origins);
                self.descriptions.record(
                    &Incoming {
                        theirs: theirs.clone(),
                        origins,
                        reworded,
                        ..Incoming::unchanged(ours.clone())
                    },
                    ours,
                );
            }
            if annotations.is_empty() {
                self.report.unchanged += 1;
            } else {
                self.report.add(Action::Reworded, file, changes, annotations);
            }
            return false;
        }
        let action = match theirs.changes(ours).iter().map(|change| change.grade).max() {
            _ if self.overwrite => Action::Overwritten,
            Some(Grade::Minor) => Action::KeptWider,
            _ => Action::Kept,
        };
        self.report.add(action, file, changes, annotations);
        self.overwrite
    }

    fn note_new_copies(&mut self, before: &Draft, after: &Draft) {
        let blocks: Vec<_> = after.schemas.roots().filter(Schema::is_block_file).collect();
        let mut names = BTreeMap::<_, Vec<_>>::new();
        for copy in
            after.schemas.copies().filter(|it| before.schemas.at_place(&it.place()).is_none())
        {
            if let Some(block) = blocks.iter().find(|block| block.block() == copy.block()) {
                names.entry(copy.file()).or_default().push(block.file().name.as_str());
            }
        }
        for (file, names) in names {
            self.report.notes.push(format!(
                "{file} has its own copy of `{}`, since the rules or annotations differ from our block's",
                names.join("`, `")
            ));
        }
    }

    fn note_failing_examples(&mut self, theirs: &Schema<'_>) {
        let all = theirs.json["examples"].as_array().map_or(0, Vec::len);
        let failing = all.saturating_sub(examples::official(theirs).len());
        if failing > 0 {
            let (file, count) = (theirs.file(), counted(failing, "example"));
            self.report.notes.push(format!("the source's {file} refuses {count} of its own"));
        }
    }
}
