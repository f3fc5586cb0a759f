//! The rules of a schema that is new or has changed.

use super::counterparts::counterparts;
use super::links::with_schemas;
use super::rewriter::{Layout, Rewriter};
use super::wording::reword_members;
use crate::import::flat::{Flat, bases};
use crate::import::outline::are_alike;
use crate::import::schema::{FACTS, Schema, is_rule};
use serde_json::{Map, Value, json};

type Keywords = Map<String, Value>;

impl<'t> Rewriter<'t> {
    /// The rules and facts of `theirs`, without its wording.
    pub(super) fn body(&mut self, theirs: &Schema<'t>, ours: Option<&Schema<'t>>) -> Keywords {
        if theirs.is_unchecked() {
            return self.waived(theirs, ours);
        }
        let flat = Flat::of(theirs);
        let (model, our_bases) = match ours {
            Some(ours) => (Some(ours.clone()), bases(ours)),
            None => {
                let base = self.blocks.base_of(&flat);
                (base.clone(), Vec::from_iter(base))
            }
        };
        // A waiver names a place in the source, so what it covers has to stay there.
        let is_pinned = flat.parts.iter().any(|part| part != theirs && part.has_unchecked_place());
        let is_free = self.layout == Layout::Ours
            && !is_pinned
            && !self.under_way.contains(theirs)
            && flat.can_be_one_schema();
        let Some(model) = model.as_ref().filter(|_| is_free) else {
            return self.in_their_layout(theirs, &flat, model.as_ref());
        };
        self.under_way.push(theirs.clone());
        let body = self.in_our_layout(&flat, model, &fitting_bases(our_bases, &flat));
        self.under_way.pop();
        body
    }

    /// Nothing is known of what a waived schema means, so only its words and references may change.
    fn waived(&mut self, theirs: &Schema<'t>, ours: Option<&Schema<'t>>) -> Keywords {
        let mut copy = self.transcribe(theirs, |this, target| this.base_reference(target, None));
        ours.inspect(|ours| reword_members(&mut copy, ours));
        let mut body = copy.as_object().cloned().unwrap_or_default();
        body.retain(|keyword, _| is_rule(keyword) || FACTS.contains(&keyword.as_str()));
        body
    }

    /// `part` keyword by keyword. It is the whole of `theirs`, or an entry of its `allOf`.
    fn in_their_layout(
        &mut self,
        part: &Schema<'t>,
        theirs: &Flat<'t>,
        ours: Option<&Schema<'t>>,
    ) -> Keywords {
        let mut body = Keywords::new();
        for (keyword, value) in part.keywords() {
            let value = match keyword {
                "$ref" => part
                    .target()
                    .map_or_else(|| value.clone(), |base| self.base_reference(&base, ours).into()),
                "allOf" => with_schemas(part, keyword, |_, entry| match entry.json {
                    Value::Object(_) => self.in_their_layout(entry, theirs, ours).into(),
                    flag => flag.clone(),
                }),
                "properties" => with_schemas(part, keyword, |name, member| {
                    let name = name.unwrap_or_default();
                    let only_narrows = theirs.member(name).as_ref() != Some(member);
                    self.member(name, member, ours.filter(|_| !only_narrows))
                }),
                _ if is_rule(keyword) || FACTS.contains(&keyword) => self.rule(keyword, part, ours),
                _ => continue,
            };
            body.insert(keyword.to_owned(), value);
        }
        body
    }

    /// Inherits from `kept`, and writes out what else `theirs` says, in the order of `ours`.
    fn in_our_layout(
        &mut self,
        theirs: &Flat<'t>,
        ours: &Schema<'t>,
        kept: &[Schema<'t>],
    ) -> Keywords {
        let earlier = Flat::of(ours);
        let inherited = Flat { parts: kept.iter().flat_map(|base| Flat::of(base).parts).collect() };
        let mut body = Keywords::new();

        let mut links = kept.iter().map(|base| self.link(base)).collect::<Vec<_>>().into_iter();
        body.extend(links.next().map(|link| ("$ref".to_owned(), link.into())));
        let mut all_of: Vec<_> = links.map(|link| json!({"$ref": link})).collect();
        let our_conditions = earlier.conditions();
        for condition in theirs.conditions() {
            let same = our_conditions.iter().find(|ours| ours.json == condition.json);
            all_of.push(self.schema(&condition, same));
        }
        body.extend((!all_of.is_empty()).then(|| ("allOf".to_owned(), all_of.into())));

        let mut members = Keywords::new();
        for (name, member) in in_our_order(theirs, &earlier) {
            if inherited.member(&name).is_none() {
                let member = self.member(&name, &member, Some(ours));
                members.insert(name, member);
            }
        }
        for (keyword, part) in theirs.rules() {
            let is_said_again =
                keyword == "type" && (!members.is_empty() || ours.json.get(keyword).is_some());
            if !body.contains_key(keyword) && (inherited.value(keyword).is_none() || is_said_again)
            {
                body.insert(keyword.to_owned(), self.rule(keyword, &part, Some(ours)));
            }
        }
        body.extend(theirs.facts().map(|(keyword, value)| (keyword.to_owned(), value.clone())));
        body.extend((!members.is_empty()).then(|| ("properties".to_owned(), members.into())));

        let (was_required, is_inherited) = (earlier.required(), inherited.required());
        let mut required = theirs.required();
        required.retain(|name| !is_inherited.contains(name));
        required.sort_by_key(|name| {
            was_required.iter().position(|was| was == name).unwrap_or(usize::MAX)
        });
        body.extend((!required.is_empty()).then(|| ("required".to_owned(), required.into())));
        body
    }

    /// The value of any keyword of `part`. Only the schemas in it are looked into.
    fn rule(&mut self, keyword: &str, part: &Schema<'t>, ours: Option<&Schema<'t>>) -> Value {
        let ours = ours.and_then(|ours| Flat::of(ours).part_with(keyword).cloned());
        let branches =
            ours.as_ref().map(|ours| counterparts(keyword, ours, part)).unwrap_or_default();
        with_schemas(part, keyword, |key, inner| {
            let counterpart = match key {
                None => ours.as_ref().and_then(|ours| ours.inner(keyword)),
                Some(key) => branches.get(key).cloned(),
            };
            self.schema(inner, counterpart.as_ref())
        })
    }
}

/// Those of `candidates` that `theirs` can still inherit from, and for the others those of their
/// bases.
fn fitting_bases<'t>(candidates: Vec<Schema<'t>>, theirs: &Flat<'t>) -> Vec<Schema<'t>> {
    let fitting = |base: Schema<'t>| match base.block().is_some() && fits(&Flat::of(&base), theirs)
    {
        true => vec![base],
        false => fitting_bases(bases(&base), theirs),
    };
    candidates.into_iter().flat_map(fitting).collect()
}

fn fits(base: &Flat<'_>, theirs: &Flat<'_>) -> bool {
    let (members, required) = (base.members(), theirs.required());
    let is_unchanged = |(name, member): &(String, Schema<'_>)| {
        theirs.member(name).is_some_and(|theirs| are_alike(member, &theirs))
    };
    // These two keywords cannot see into a base.
    ["additionalProperties", "patternProperties"]
        .iter()
        .all(|keyword| theirs.value(keyword).is_none())
        && !members.is_empty()
        && base.is_open()
        && base.can_be_one_schema()
        && base.conditions().is_empty()
        && base.required().iter().all(|name| required.contains(name))
        && base
            .rules()
            .iter()
            .all(|(keyword, part)| theirs.value(keyword) == part.json.get(keyword))
        && members.iter().all(is_unchanged)
}

/// The members of `theirs`. Those that remain are in our order, which is also that of a
/// constructor's arguments. A new one follows the one that it follows in the source.
fn in_our_order<'t>(theirs: &Flat<'t>, ours: &Flat<'t>) -> Vec<(String, Schema<'t>)> {
    let remaining = |(name, _): (String, _)| theirs.member(&name).map(|member| (name, member));
    let mut ordered: Vec<_> = ours.members().into_iter().filter_map(remaining).collect();
    let mut next = 0;
    for (name, member) in theirs.members() {
        match ordered.iter().position(|(known, _)| *known == name) {
            Some(index) => next = index,
            None => ordered.insert(next, (name, member)),
        }
        next += 1;
    }
    ordered
}
