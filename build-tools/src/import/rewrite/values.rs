//! Decides for each schema of the source whether it becomes a reference or is written out.

use super::annotations::{Keywords, is_wording, with_annotations};
use super::files::{are_related, reference};
use super::rewriter::Rewriter;
use crate::import::schema::{FACTS, Schema};
use serde_json::{Value, json};
use std::collections::HashMap;
use ucri2_codegen::internal::{Place, child_pointer, is_rule};

impl<'t> Rewriter<'_, 't> {
    /// What to write at `at` for `theirs`, where the earlier version has `ours`.
    pub(super) fn value(
        &mut self,
        at: &Place,
        theirs: &Schema<'t>,
        ours: Option<Schema<'t>>,
    ) -> Value {
        if !theirs.json.is_object() {
            return theirs.json.clone();
        }
        let ours = ours.map(|ours| ours.original());
        if let Some(shared) = ours.as_ref().and_then(|ours| self.shared(at, theirs, ours)) {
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
        let has_type = target.name().is_some() || (!self.is_verbatim() && target.defines_a_type());
        if !has_type || !self.can_share(at, ours, theirs) {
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
        let is_message = target.is_root() && target.name().is_none();
        ours.is_some_and(|ours| {
            our_definition.is_none() && ours.name().is_none() && are_related(ours, &target)
        }) && !(is_message
            || target.has_waiver()
            || self.is_verbatim()
            || self.in_progress.contains(&target))
            && self.blocks.namesakes(&target).is_empty()
    }

    /// The value of any keyword of `part`, with the schemas in it rewritten.
    pub(super) fn rule(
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
                    items
                        .as_object_mut()
                        .into_iter()
                        .for_each(|all| all.retain(|key, it| !is_wording(key, it)));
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
    pub(super) fn condition(&mut self, at: &Place, theirs: &Schema<'t>) -> Value {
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
}

/// The value of a keyword, with each schema in it replaced. `replace` also gets the new place of
/// the schema, and its name or index if it is listed.
pub(super) fn with_schemas<'t>(
    at: &Place,
    schema: &Schema<'t>,
    keyword: &str,
    mut replace: impl FnMut(&Place, Option<&str>, &Schema<'t>) -> Value,
) -> Value {
    let at = at.join(keyword);
    if let Some(inner) = schema.inner(keyword) {
        return replace(&at, None, &inner);
    }
    let mut value = schema.json[keyword].clone();
    for (key, inner) in schema.listed(keyword) {
        if let Some(slot) = value.pointer_mut(&child_pointer("", &key)) {
            *slot = replace(&at.join(&key), Some(&key), &inner);
        }
    }
    value
}

/// For the schemas that a keyword of `theirs` lists, by name or index, those that `ours` lists.
fn counterparts<'t>(
    keyword: &str,
    ours: &Schema<'t>,
    theirs: &Schema<'_>,
) -> HashMap<String, Schema<'t>> {
    let mut unpaired = ours.listed(keyword);
    if !matches!(keyword, "anyOf" | "oneOf") {
        return unpaired.into_iter().collect();
    }
    // Alternatives may come in any order. The surer test is tried first.
    let tests: [fn(&Schema<'_>, &Schema<'_>) -> bool; 2] = [
        |ours, theirs| signature(ours) == signature(theirs),
        |ours, theirs| {
            let has_members = !ours.merged().members().is_empty();
            has_members && signature(ours)[0] == signature(theirs)[0] && are_related(ours, theirs)
        },
    ];
    let mut paired = HashMap::new();
    for are_a_pair in tests {
        for (key, branch) in theirs.listed(keyword) {
            let index = unpaired.iter().position(|(_, ours)| are_a_pair(ours, &branch));
            if let Some(index) = index.filter(|_| !paired.contains_key(&key)) {
                paired.insert(key, unpaired.remove(index).1);
            }
        }
    }
    paired
}

/// What tells an alternative from those beside it. The members with a fixed value come first.
fn signature(branch: &Schema<'_>) -> Value {
    let merged = branch.merged();
    let tag = |(name, member): (String, Schema<'_>)| {
        Some((name, member.merged().value("const")?.clone()))
    };
    let tags: Keywords = merged.members().into_iter().filter_map(tag).collect();
    let mut required = merged.required();
    required.sort_unstable();
    json!([tags, merged.value("type"), merged.value("const"), required])
}
