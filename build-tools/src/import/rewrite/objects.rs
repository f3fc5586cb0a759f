//! Writes out the rules of a new or changed schema, with its members and the bases that hold them.

use super::annotations::{Keywords, with_annotations};
use super::files::{are_related, reference};
use super::rewriter::{Base, Known, Members, Rewriter};
use super::values::with_schemas;
use crate::import::descriptions::member_key;
use crate::import::schema::{FACTS, Merged, Schema};
use crate::upstream::fingerprint;
use serde_json::Value;
use std::cmp::Reverse;
use ucri2_codegen::internal::{Place, is_rule};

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

impl<'t> Rewriter<'_, 't> {
    /// The rules and facts of `theirs`, without its wording.
    pub(super) fn body(
        &mut self,
        at: &Place,
        theirs: &Schema<'t>,
        ours: Option<&Schema<'t>>,
    ) -> Keywords {
        let merged = theirs.merged();
        let model = ours.cloned().or_else(|| self.blocks.base_of(&merged));
        // A waiver names a place in the source, so what it covers has to stay there.
        let has_waived_base = merged.parts.iter().any(|part| part != theirs && part.has_waiver());
        let can_rearrange =
            !(self.is_verbatim() || has_waived_base || self.in_progress.contains(theirs))
                && merged.can_be_one_schema();
        let Some(model) = model.as_ref().filter(|_| can_rearrange) else {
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
    pub(super) fn verbatim(
        &mut self,
        at: &Place,
        part: &Schema<'t>,
        theirs: &Merged<'t>,
        ours: Option<&Schema<'t>>,
    ) -> Keywords {
        let mut body = Keywords::new();
        if let Some(base) = part.target() {
            let heir =
                ours.filter(|it| self.blocks.namesakes(&base).is_empty() && it.name().is_none());
            let heir = heir.filter(|heir| are_related(heir, &base)).cloned();
            body = reference(at, &self.definition(at, &base, heir));
        }
        let earlier = ours.map(Schema::merged);
        for (keyword, value) in
            part.keywords().filter(|(keyword, _)| !body.contains_key(*keyword)).collect::<Vec<_>>()
        {
            let value = match keyword {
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
        moved.unwrap_or_else(|| ours?.member(name))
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

    /// A bundled file does not say that a new member comes from a base. So one that several objects
    /// gain with the same description is written once, and the others refer to that.
    fn member(&mut self, at: &Place, name: &str, theirs: &Schema<'t>, pair: &Pair<'t>) -> Value {
        let ours = self.origin(name, theirs, Some(&pair.ours));
        let is_shareable = ours.is_none() && !pair.is_new && !self.must_stay(theirs);
        if let Some(description) = fingerprint(theirs.json).filter(|_| is_shareable) {
            let key = member_key(name, &description);
            if let Some(place) = self.find_known(&key, theirs) {
                return reference(at, &place).into();
            }
            self.known.push(Known { key, schema: theirs.clone(), place: at.clone() });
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
