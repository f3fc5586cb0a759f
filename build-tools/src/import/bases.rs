//! Spreads the members of an imported object over the bases that our earlier version inherits from.
//!
//! A bundled file lists inherited members with the others. Putting them back keeps one type, and
//! one description, for a member that many messages have.

use super::definition::{Definition, Members, Rules};
use super::keywords::{Keywords, facts, with_annotations};
use super::schema::{FACTS, Merged, Schema};
use super::translate::{Position, Translator};
use serde_json::{Value, json};

/// An object of the source, and ours that it follows.
struct Pair<'t> {
    theirs: Merged<'t>,
    ours: Merged<'t>,
    /// Whether `ours` is only a base that a new object seems to have.
    is_guess: bool,
}

impl<'t> Translator<'_, 't> {
    /// The keywords of `theirs`, spread over the bases that `template` has. With `is_guess`, the
    /// template is itself the base.
    pub fn in_our_layout(
        &mut self,
        at: &Position,
        theirs: Merged<'t>,
        template: &Schema<'t>,
        is_guess: bool,
    ) -> Keywords {
        let pair = &Pair { theirs, ours: template.merged(), is_guess };
        let our_bases = if pair.is_guess { vec![template.clone()] } else { template.bases() };
        let wanted = Members::of(&pair.theirs);
        let bases = self.bases(&our_bases, &wanted, pair);
        let mut body = self.members(at, &wanted, &bases, pair);
        for condition in &pair.theirs.conditions {
            let all_of = body.entry("allOf").or_insert(json!([]));
            if let Value::Array(entries) = all_of {
                let at = at.below("allOf", Some(&entries.len().to_string()));
                entries.push(self.condition(&at, condition));
            }
        }
        // What a base says is repeated only if we have repeated it so far.
        let inherited = bases.iter().map(|&base| self.definitions[base].rules.schema.merged());
        let inherited: Vec<_> = inherited.collect();
        let is_needed = |keyword: &str| {
            template.json.get(keyword).is_some()
                || inherited.iter().all(|base| base.value(keyword).is_none())
        };
        for (keyword, part) in pair.theirs.other_rules() {
            if !body.contains_key(keyword) && is_needed(keyword) {
                body.insert(keyword.to_owned(), self.rule(at, keyword, &part, Some(template)));
            }
        }
        body.extend(facts(&pair.theirs).filter(|(keyword, _)| is_needed(keyword)));
        body
    }

    /// The keywords that give an object the members `wanted`. It lists those that the definitions
    /// at `bases` lack.
    fn members(
        &mut self,
        at: &Position,
        wanted: &Members<'t>,
        bases: &[usize],
        pair: &Pair<'t>,
    ) -> Keywords {
        let mut body = bases.first().map(|&base| self.link(at, base)).unwrap_or_default();
        let link = |(index, &base): (usize, &usize)| {
            Value::from(self.link(&at.below("allOf", Some(&index.to_string())), base))
        };
        let further: Vec<_> = bases.iter().skip(1).enumerate().map(link).collect();
        let inherited = bases.iter().map(|&base| self.definitions[base].rules.members());
        let inherited: Vec<_> = inherited.collect();

        let mut members = Keywords::new();
        for (name, member) in self.in_our_order(wanted, pair) {
            if inherited.iter().all(|base| base.get(&name).is_none()) {
                let ours = self.origin(&name, &member, Some(&pair.ours));
                let value = self.value(&at.below("properties", Some(&name)), &member, ours);
                members.insert(name, value);
            }
        }
        let (mut required, earlier) = (wanted.required.clone(), pair.ours.required());
        required.retain(|name| inherited.iter().all(|base| !base.required.contains(name)));
        required
            .sort_by_key(|name| earlier.iter().position(|was| was == name).unwrap_or(usize::MAX));

        body.extend((!further.is_empty()).then(|| ("allOf".to_owned(), further.into())));
        body.extend((!members.is_empty()).then(|| ("properties".to_owned(), members.into())));
        body.extend((!required.is_empty()).then(|| ("required".to_owned(), required.into())));
        body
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

    /// Returns the definitions that an object inherits in place of our bases `ours`. For a base
    /// that no longer fits, its own bases are tried.
    fn bases(&mut self, ours: &[Schema<'t>], wanted: &Members<'t>, pair: &Pair<'t>) -> Vec<usize> {
        let mut found = Vec::new();
        for base in ours {
            match self.base(base, wanted, pair) {
                Some(index) => found.push(index),
                None => found.extend(self.bases(&base.bases(), wanted, pair)),
            }
        }
        found
    }

    fn base(&mut self, ours: &Schema<'t>, wanted: &Members<'t>, pair: &Pair<'t>) -> Option<usize> {
        let name = ours.name()?;
        let mut their_bases = pair.theirs.parts.iter().rev().skip(1);
        let their_base = their_bases.find(|base| base.name().as_ref() == Some(&name));
        let is_erratum = self.message.is_erratum();
        // An erratum moves no member into or out of a base, since that would rename its type.
        let moves_a_member = |theirs: &Schema<'t>| {
            let (old, new) = (ours.merged(), theirs.merged());
            let mut kept =
                wanted.listed.iter().filter(|(name, _)| pair.ours.member(name).is_some());
            kept.any(|(name, _)| old.member(name).is_some() != new.member(name).is_some())
        };
        if let Some(theirs) = their_base.filter(|it| !(is_erratum && moves_a_member(it))) {
            let origin = (!pair.is_guess).then(|| ours.clone());
            let can_inherit = pair.theirs.can_inherit(&theirs.merged());
            return can_inherit.then(|| self.definition(theirs, origin));
        }

        let members = self.members_of_base(ours, wanted, pair);
        let has_waiver = members.listed.iter().any(|(_, member)| member.has_waiver());
        if members.listed.is_empty() || has_waiver || !pair.theirs.can_inherit(&ours.merged()) {
            return None;
        }
        let is_reworded = |(_, member): &(String, Schema<'t>)| {
            self.has_new_meaning(member) || self.has_reworded_parts(member)
        };
        let index = self.definitions.len();
        self.definitions.push(Definition {
            origin: Some(ours.clone()),
            template: Some(ours.clone()),
            candidates: self.blocks.of_same_name(ours),
            is_reworded: members.listed.iter().any(is_reworded),
            is_guess: pair.is_guess,
            ..Definition::new(name, Rules { schema: ours.clone(), members: Some(members.clone()) })
        });
        let bases = self.bases(&ours.bases(), &members, pair);
        let mut body = self.members(&Position::root(index), &members, &bases, pair);
        let others = ours.merged().other_rules().into_iter().filter(|(_, part)| part == ours);
        let own = others.map(|(keyword, _)| keyword).chain(FACTS);
        body.extend(own.filter_map(|key| Some((key.to_owned(), ours.json.get(key)?.clone()))));
        let mut keywords = with_annotations(body, ours, Some(ours));
        keywords.shift_remove("examples");
        self.definitions[index].json = keywords.into();
        Some(index)
    }

    /// Those of `wanted` that belong in our base, for a source that does not say: the members that
    /// were in it, and those that another app has brought to a later version of it.
    fn members_of_base(
        &self,
        ours: &Schema<'t>,
        wanted: &Members<'t>,
        pair: &Pair<'t>,
    ) -> Members<'t> {
        let earlier = Members::of(&ours.merged());
        let later = self.blocks.of_same_name(ours).into_iter();
        let later = later.filter(|it| it.is_root() && ours.file().is_older_than(it.file()));
        let later = (later.map(|base| Members::of(&base.merged())))
            .find(|base| base.listed.iter().all(|(name, _)| wanted.get(name).is_some()));
        let former_name = |name: &str| {
            let origin = self.origin(name, wanted.get(name)?, Some(&pair.ours))?;
            let mut listed = earlier.listed.iter();
            listed.find(|(_, member)| *member == origin).map(|(name, _)| name.as_str())
        };
        let mut members = wanted.clone();
        members.listed.retain(|(name, _)| {
            former_name(name).is_some() || later.as_ref().is_some_and(|it| it.get(name).is_some())
        });
        members.required.retain(|name| {
            former_name(name).is_some_and(|former| earlier.required.contains(&former))
                || later.as_ref().is_some_and(|base| base.required.contains(name))
        });
        members
    }
}
