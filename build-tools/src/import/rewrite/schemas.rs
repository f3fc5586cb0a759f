//! Decides for each schema of the source whether it is ours, a reference, or written out.

use super::counterparts::are_kin;
use super::links::Name;
use super::rewriter::{Layout, Rewriter};
use super::wording::{dressed, wording};
use crate::import::flat::Flat;
use crate::import::outline::are_alike;
use crate::import::schema::{FACTS, Schema};
use serde_json::{Map, Value};
use ucri2_codegen::internal::Role;

impl<'t> Rewriter<'t> {
    /// What the new file has in the place of `theirs`, where the earlier one has `ours`.
    pub(super) fn schema(&mut self, theirs: &Schema<'t>, ours: Option<&Schema<'t>>) -> Value {
        if let Some(ours) = ours.filter(|ours| are_alike(ours, theirs)) {
            return self.copy(ours);
        }
        if !theirs.json.is_object() {
            return theirs.json.clone();
        }
        let our_essence = ours.map(Schema::essence);
        let mut rules = Map::new();
        if let Some(target) = theirs.referent() {
            let facts = theirs.keywords().filter(|(keyword, _)| FACTS.contains(keyword));
            rules.extend(facts.map(|(keyword, value)| (keyword.to_owned(), value.clone())));
            match ours.filter(|ours| self.stays_inline(ours, &target)) {
                Some(ours) => {
                    rules = self.body(&target, Some(ours)).into_iter().chain(rules).collect()
                }
                None => drop(
                    rules.insert("$ref".to_owned(), self.reference(&target, our_essence).into()),
                ),
            }
        } else if let Some(block) = self.block_for_inline(theirs, ours) {
            rules.insert("$ref".to_owned(), self.reference(theirs, Some(block)).into());
        } else {
            rules = self.body(theirs, our_essence.as_ref());
        }
        dressed(rules, theirs, ours)
    }

    /// Whether the source has only given a name to what we write out. A type keeps its name then.
    fn stays_inline(&self, ours: &Schema<'t>, theirs: &Schema<'t>) -> bool {
        ours.referent().is_none()
            && are_kin(ours, theirs)
            && *theirs != self.source
            && !theirs.has_unchecked_place()
            && self.blocks.namesakes(theirs).is_empty()
            && self.layout == Layout::Ours
    }

    /// Our block for a schema that the source writes out in its place.
    fn block_for_inline(
        &self,
        theirs: &Schema<'t>,
        ours: Option<&Schema<'t>>,
    ) -> Option<Schema<'t>> {
        // A waiver names a place in the source, so what it covers has to stay there.
        if theirs.has_unchecked_place() || !Flat::of(theirs).can_be_one_schema() {
            return None;
        }
        match ours {
            Some(ours) => ours
                .referent()
                .filter(|block| Name::given_to(block).is_some() && are_kin(block, theirs)),
            None => self.blocks.twin(theirs),
        }
    }

    /// The `$ref` for the type of a value, which in the earlier version was `ours`.
    fn reference(&mut self, theirs: &Schema<'t>, ours: Option<Schema<'t>>) -> String {
        if let Some(unchanged) = self.link_if_unchanged(theirs, ours.as_ref()) {
            return unchanged;
        }
        let namesake = self.blocks.namesakes(theirs).into_iter().next();
        let ours = ours
            .filter(|ours| are_kin(ours, theirs))
            .filter(|ours| namesake.is_none() || ours.block() == theirs.block())
            .or(namesake);
        let our_name = ours.as_ref().and_then(Name::given_to);
        let name = our_name.filter(|_| !theirs.has_unchecked_place());
        self.define_changed(name.unwrap_or_else(|| Name::of(theirs)), theirs, ours)
    }

    /// The `$ref` for a base of the source. `heir` is our schema that had its members.
    pub(super) fn base_reference(
        &mut self,
        theirs: &Schema<'t>,
        heir: Option<&Schema<'t>>,
    ) -> String {
        if let Some(unchanged) = self.link_if_unchanged(theirs, None) {
            return unchanged;
        }
        let namesake = self.blocks.namesakes(theirs).into_iter().next();
        let ours = namesake.or(heir.filter(|heir| are_kin(heir, theirs)).cloned());
        self.define_changed(Name::of(theirs), theirs, ours)
    }

    fn link_if_unchanged(
        &mut self,
        theirs: &Schema<'t>,
        ours: Option<&Schema<'t>>,
    ) -> Option<String> {
        if *theirs == self.source {
            return Some("#".to_owned());
        }
        let (file, own) = (theirs.file(), self.file);
        if theirs.is_root() && (&file.app, &file.version) == (&own.app, &own.version) {
            return Some(self.link_to_file(theirs));
        }
        let named = ours.filter(|ours| ours.block().is_some() || Name::given_to(ours).is_some());
        let mut known = named.cloned().into_iter().chain(self.blocks.namesakes(theirs));
        let unchanged = known.find(|ours| are_alike(ours, theirs));
        let unchanged =
            unchanged.or_else(|| ours.is_none().then(|| self.blocks.twin(theirs))?)?;
        Some(self.link(&unchanged))
    }

    fn define_changed(
        &mut self,
        name: Name,
        theirs: &Schema<'t>,
        ours: Option<Schema<'t>>,
    ) -> String {
        self.define(name, theirs, |this| match theirs.json {
            Value::Object(_) => dressed(this.body(theirs, ours.as_ref()), theirs, ours.as_ref()),
            flag => flag.clone(),
        })
    }

    /// A member of `theirs`, for an object that in the earlier version was `owner`.
    pub(super) fn member(
        &mut self,
        name: &str,
        theirs: &Schema<'t>,
        owner: Option<&Schema<'t>>,
    ) -> Value {
        let Some(owner) = owner else { return self.schema(theirs, None) };
        let ours = Flat::of(owner).member(name);
        let is_inherited =
            owner.json["properties"].get(name).is_none() || Flat::of(owner).is_open();
        // When a base is written out, the types of its members can still be shared.
        let shared = ours.as_ref().filter(|ours| {
            is_inherited
                && ours.file().role() == Role::Block
                && ours.referent().is_none()
                && ours.has_own_type()
                && are_alike(ours, theirs)
        });
        let Some(shared) = shared else { return self.schema(theirs, ours.as_ref()) };
        let mut member = wording(shared);
        member.insert("$ref".to_owned(), self.link(shared).into());
        member.into()
    }
}
