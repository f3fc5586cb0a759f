//! Merges what several apps have each brought for themselves.
//!
//! An app that comes in alone cannot know what the others will bring. So it keeps a changed block
//! or a new member to itself, and this moves it to `building_blocks` once it turns out to be
//! shared. Apps that come in together take the same way, and so the order makes no difference. A
//! type that moves keeps its name, and its app's module still exports it.

use super::blocks;
use super::keywords::{heading, reference};
use super::schema::{Schema, Schemas};
use serde_json::Value;
use std::collections::BTreeMap;
use ucri2_codegen::internal::{DefinitionSite, FileId, Role, pointer_below, unescape_step};

/// The new content of some schemas. `None` removes one.
pub(super) type Replacements = BTreeMap<DefinitionSite, Option<Value>>;

/// Removes each copy of a block that has come to have the rules of a block file, between the trees
/// `before` and `now`.
pub(super) fn merge_copies(before: &Schemas, now: &Schemas) -> Replacements {
    let is_fresh = |block: &Schema<'_>| {
        before.root(block.file()).is_none_or(|earlier| !earlier.is_equivalent(block))
    };
    let mut replacements = Replacements::new();
    let mut merged = Vec::new();
    for copy in now.copies() {
        let name = copy.block().map_or("", |(name, _)| name);
        let has_name = |it: &Schema<'_>| it.block().is_some_and(|it| blocks::is_same(it.0, name));
        // A copy from an erratum returns to its block, or to a new one of its own version.
        let original = copy.copied_from();
        let is_in_reach =
            |it: &Schema<'_>| original.is_none() || it.file().version == copy.file().version;
        let fresh = now.roots().filter(|it| has_name(it) && is_in_reach(it) && is_fresh(it));
        let block = original.clone().into_iter().chain(fresh).find(|it| it.is_equivalent(&copy));
        let references = block.and_then(|block| redirected_references(now, &copy, &block));
        if let Some(references) = references {
            replacements.extend(references);
            merged.push(copy.place());
        }
    }
    replacements.retain(|place, _| !merged.iter().any(|copy| is_within(place, copy)));
    replacements.extend(merged.into_iter().map(|copy| (copy, None)));
    replacements
}

fn is_within(place: &DefinitionSite, outer: &DefinitionSite) -> bool {
    place.file == outer.file && pointer_below(&place.pointer, &outer.pointer).is_some()
}

/// Each `$ref` to or into `copy`, pointed at `block`. `None` if the block lacks one of the places.
fn redirected_references(
    tree: &Schemas,
    copy: &Schema<'_>,
    block: &Schema<'_>,
) -> Option<Replacements> {
    let mut references = Replacements::new();
    for schema in tree.all().filter(|schema| !schema.location.is_within(&copy.location)) {
        let Some(target) = schema.target().filter(|it| it.location.is_within(&copy.location))
        else {
            continue;
        };
        let in_block =
            block.below(&target.location.pointer[copy.location.pointer.len()..])?.original();
        let address = reference(&schema.place(), &in_block.place()).remove("$ref");
        references.insert(schema.place().join("$ref"), address);
    }
    Some(references)
}

/// Gives a block file to each new member that several objects have with the same name, official
/// description and rules. A bundled file does not say that such a member comes from a base.
///
/// `members` are those of one version, each with a key for its name and official description.
pub(super) fn share_members(
    before: &Schemas,
    now: &Schemas,
    members: &[(String, Schema<'_>)],
) -> Replacements {
    let members: Vec<_> = members.iter().filter(|(_, member)| is_new_member(now, member)).collect();
    let mut replacements = Replacements::new();
    for (key, member) in members.iter().filter(|(_, it)| before.at_place(&it.place()).is_none()) {
        let Some(file) = file_for(member) else { continue };
        if replacements.contains_key(&member.place()) {
            continue;
        }
        let refers_to_file = |it: &Schema<'_>| it.target().is_some_and(|it| *it.file() == file);
        let mut equals: Vec<_> = (members.iter())
            .filter(|(other_key, other)| other_key == key && other.is_equivalent(member))
            .map(|(_, other)| other)
            .filter(|other| refers_to_file(other) || file_for(other).as_ref() == Some(&file))
            .collect();
        // One that was there before may have been translated since.
        equals.sort_by_key(|it| before.at_place(&it.place()).is_none());
        let block = DefinitionSite { file: file.clone(), pointer: String::new() };
        if !equals.iter().any(|it| refers_to_file(it)) {
            let is_taken =
                |it: &FileId| it.app == file.app && it.name.eq_ignore_ascii_case(&file.name);
            let mut files =
                now.roots().map(|it| it.file()).chain(replacements.keys().map(|it| &it.file));
            if equals.len() < 2 || files.any(is_taken) {
                continue;
            }
            let Some(json) = as_block(now, equals[0], &block) else { continue };
            replacements.insert(block.clone(), Some(json));
        }
        for place in equals.iter().filter(|it| !refers_to_file(it)).map(|it| it.place()) {
            replacements.insert(place.clone(), Some(reference(&place, &block).into()));
        }
    }
    replacements
}

/// The name of a member of a file's outermost object.
fn member_name(member: &Schema<'_>) -> Option<String> {
    let name = member.location.pointer.strip_prefix("/properties/")?;
    (!name.contains('/')).then(|| unescape_step(name))
}

/// Whether the member's file has earlier versions, and none of them has the member.
fn is_new_member(tree: &Schemas, member: &Schema<'_>) -> bool {
    let (file, Some(name)) = (member.file(), member_name(member)) else { return false };
    let is_earlier =
        |it: &FileId| it.app == file.app && it.name == file.name && it.is_older_than(file);
    let earlier: Vec<_> = tree.roots().filter(|root| is_earlier(root.file())).collect();
    !earlier.is_empty()
        && earlier.iter().all(|root| root.merged().member(&name).is_none())
        && !member.reaches_waiver()
}

/// The block file for a member. One that defines types is named so that they keep their names.
fn file_for(member: &Schema<'_>) -> Option<FileId> {
    let mut name = member_name(member)?;
    if member.defines_a_type() {
        let mut letters = name.chars();
        let first = letters.next()?.to_uppercase();
        name = format!("{}{first}{}", member.file().name, letters.as_str());
    }
    blocks::file_for(&name, &member.file().version)
}

/// The content of the file at `block` for `member`, unless it refers to something of its app.
fn as_block(tree: &Schemas, member: &Schema<'_>, block: &DefinitionSite) -> Option<Value> {
    let mut json = member.json.clone();
    for inner in tree.all().filter(|inner| inner.location.is_within(&member.location)) {
        let Some(target) = inner.target() else { continue };
        if target.file().role() != Role::Block {
            return None;
        }
        let schema = json.pointer_mut(&inner.location.pointer[member.location.pointer.len()..])?;
        schema.as_object_mut()?.extend(reference(block, &target.place()));
    }
    let first = heading(&block.file, &[&member.definition()], None);
    Some(first.into_iter().chain(json.as_object()?.clone()).collect())
}
