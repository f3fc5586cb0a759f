//! Finds the target of each `$ref`, within the tree and never beyond it.

use super::tree::{Refusal, Tree};
use crate::json::pointer_below;
use crate::layout::SchemaLocation;
use percent_encoding::percent_decode_str;
use std::collections::{HashMap, HashSet};

/// How many `$ref`, `allOf` and the like may follow one another without entering a value.
const MAX_CHAIN: usize = 100;

/// Fills in the tree's targets, and refuses the references that have none. `broken` are the paths
/// of files that could not be parsed.
pub(super) fn resolve(tree: &mut Tree, broken: &[String]) {
    let index = Index::new(tree);
    let (mut targets, mut refusals, mut respelled) = (HashMap::new(), Vec::new(), Vec::new());
    for location in tree.locations() {
        let Some(reference) = tree.json(&location)["$ref"].as_str() else { continue };
        let (address, fragment) = reference.split_once('#').unwrap_or((reference, ""));
        let fragment = percent_decode_str(fragment).decode_utf8_lossy();
        let file_name = address.rsplit('/').next();
        match index.target(&location, address, &fragment) {
            Ok(Some((root, target))) => {
                let pointer = &target.pointer[root.pointer.len()..];
                if pointer != fragment {
                    respelled.push((
                        location.join("$ref"),
                        format!("{address}#{}", pointer.replace('%', "%25")),
                    ));
                }
                targets.insert(location, target);
            }
            // The cause was reported with the broken file.
            _ if broken.iter().any(|path| path.rsplit('/').next() == file_name) => {}
            failure => {
                let dangling =
                    format!("dangling `$ref`: there is no schema at `{reference}` in this tree");
                refusals.push(Refusal::of_keyword(
                    location.join("$ref"),
                    failure.err().unwrap_or(dangling),
                ));
            }
        }
    }
    let mut finder =
        CycleFinder { tree, targets, path: Vec::new(), done: HashSet::new(), refusals };
    tree.locations().for_each(|location| finder.visit(location));
    let CycleFinder { targets, refusals, .. } = finder;
    tree.targets = targets;
    tree.refusals.extend(refusals);
    // A reference to an anchor, or to a schema that the rewriting as 2020-12 has moved, is replaced
    // by a plain pointer to its target.
    for (location, reference) in respelled {
        if let Some(json) = tree.files[location.file].json.pointer_mut(&location.pointer) {
            *json = reference.into();
        }
        tree.once_refused.push(location);
    }
}

/// The tables by which a `$ref` is resolved. A *resource* is a file, or a schema with an `$id`.
struct Index<'t> {
    tree: &'t Tree,
    /// For each schema, the root and the URI of the innermost resource that contains it.
    resources: HashMap<SchemaLocation, (SchemaLocation, String)>,
    /// The schemas that have each `$id`. Several files may claim the same one.
    claims: HashMap<String, Vec<SchemaLocation>>,
    /// The root of each file, by its [`Index::file_uri`].
    by_file_uri: HashMap<String, SchemaLocation>,
    /// The schemas that have an anchor, by the root of their resource and the anchor's name.
    anchors: HashMap<(SchemaLocation, String), SchemaLocation>,
}

impl<'t> Index<'t> {
    fn new(tree: &'t Tree) -> Self {
        let mut index = Self {
            tree,
            resources: HashMap::new(),
            claims: HashMap::new(),
            by_file_uri: HashMap::new(),
            anchors: HashMap::new(),
        };
        let mut around: Vec<(SchemaLocation, String)> = Vec::new();
        for location in tree.locations() {
            if location.pointer.is_empty() {
                around = vec![(location.clone(), index.file_uri(&location))];
                index.by_file_uri.insert(index.file_uri(&location), location.clone());
            }
            while around.pop_if(|(outer, _)| !location.is_within(outer)).is_some() {}
            if let (Some(id), Some((_, base))) =
                (tree.json(&location)["$id"].as_str(), around.last())
            {
                let uri = join(base, id.trim_end_matches('#'));
                index.claims.entry(uri.clone()).or_default().push(location.clone());
                around.push((location.clone(), uri));
            }
            index.resources.extend(around.last().map(|resource| (location, resource.clone())));
        }
        let declared = tree.locations().flat_map(|location| {
            let json = tree.json(&location);
            let names =
                ["$anchor", "$dynamicAnchor"].into_iter().filter_map(|key| json[key].as_str());
            names.map(move |name| (location.clone(), name))
        });
        let from_ids = tree.files.iter().enumerate().flat_map(|(file, content)| {
            let anchors = content.rewriting.anchors.iter();
            anchors.map(move |(pointer, name)| {
                (SchemaLocation { file, pointer: pointer.clone() }, &name[..])
            })
        });
        for (location, name) in declared.chain(from_ids) {
            if let Some((root, _)) = index.resources.get(&location) {
                index.anchors.entry((root.clone(), name.to_owned())).or_insert(location);
            }
        }
        index
    }

    /// The URI against which a relative path in the file of `location` is resolved.
    fn file_uri(&self, location: &SchemaLocation) -> String {
        format!("tree:///{}", self.tree.files[location.file].id.path())
    }

    /// Resolves the reference `address#fragment` that stands at `from`. Returns the root of the
    /// resource that it leads into, and the schema there.
    fn target(
        &self,
        from: &SchemaLocation,
        address: &str,
        fragment: &str,
    ) -> Result<Option<(&SchemaLocation, SchemaLocation)>, String> {
        let root = match address {
            "" => Some(&self.resources[from].0),
            _ => self.resource(from, address)?,
        };
        Ok(root.and_then(|root| {
            let rewriting = &self.tree.files[root.file].rewriting;
            let pointer =
                rewriting.new_pointer(&(rewriting.published_pointer(&root.pointer) + fragment));
            let is_pointer = pointer_below(fragment, "").is_some();
            let target = Some(SchemaLocation { file: root.file, pointer }).filter(|target| {
                is_pointer && target.is_within(root) && self.resources.contains_key(target)
            });
            let named = || self.anchors.get(&(root.clone(), fragment.to_owned())).cloned();
            Some((root, target.or_else(named)?))
        }))
    }

    /// Finds the resource that `address` names: by its `$id`, or else as a path relative to the
    /// file.
    fn resource(
        &self,
        from: &SchemaLocation,
        address: &str,
    ) -> Result<Option<&SchemaLocation>, String> {
        let uri = join(&self.resources[from].1, address);
        let neighbour = self.by_file_uri.get(&join(&self.file_uri(from), address));
        let Some(claims) = self.claims.get(&uri) else { return Ok(neighbour) };
        if let Some(embedded) =
            claims.iter().find(|claim| claim.file == from.file && !claim.pointer.is_empty())
        {
            return Ok(Some(embedded));
        }
        if claims.iter().all(|claim| self.tree.json(claim) == self.tree.json(&claims[0])) {
            return Ok(neighbour.filter(|neighbour| claims.contains(neighbour)).or(claims.first()));
        }
        let paths: Vec<_> =
            claims.iter().map(|claim| self.tree.files[claim.file].id.path()).collect();
        Err(format!(
            "ambiguous `$ref`: different schemas claim the `$id` `{uri}`: {}",
            paths.join(", ")
        ))
    }
}

/// Resolves a URI reference. Unlike a URI library, it takes spaces and umlauts as people type them.
fn join(base: &str, reference: &str) -> String {
    let reference = percent_decode_str(reference).decode_utf8_lossy();
    if reference.split('/').next().is_some_and(|first| first.contains(':')) {
        return reference.into_owned();
    }
    // Split at `/`, the first three parts are `scheme://host`, which `..` never removes.
    let mut parts: Vec<_> = base.split('/').collect();
    let kept = if reference.starts_with('/') { 3 } else { (parts.len() - 1).max(3) };
    parts.truncate(kept);
    for part in reference.split('/') {
        match part {
            "" | "." => {}
            ".." => parts.truncate((parts.len() - 1).max(3)),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

/// Finds references that lead back to themselves without ever entering a member or item. Checking
/// a value against one would never end.
struct CycleFinder<'l> {
    tree: &'l Tree,
    targets: HashMap<SchemaLocation, SchemaLocation>,
    path: Vec<SchemaLocation>,
    done: HashSet<SchemaLocation>,
    refusals: Vec<Refusal>,
}

impl CycleFinder<'_> {
    fn visit(&mut self, location: SchemaLocation) {
        if self.done.contains(&location) {
            return;
        }
        let seen_at = self.path.iter().position(|outer| *outer == location);
        if seen_at.is_some() || self.path.len() > MAX_CHAIN {
            let chain = &self.path[seen_at.unwrap_or(0)..];
            if let Some(cause) = chain.iter().rfind(|link| self.targets.contains_key(link)) {
                let message = match seen_at {
                    Some(_) => {
                        "endless `$ref`: it leads back to itself without entering a member or item"
                            .to_owned()
                    }
                    None => format!("this `$ref` is part of a chain of more than {MAX_CHAIN}"),
                };
                self.refusals.push(Refusal::of_keyword(cause.join("$ref"), message));
                self.targets.remove(cause);
            }
            return;
        }
        let json = self.tree.json(&location);
        let mut next: Vec<_> = self.targets.get(&location).cloned().into_iter().collect();
        let conditions = ["not", "if", "then", "else"].into_iter();
        next.extend(
            conditions
                .filter(|&keyword| json.get(keyword).is_some())
                .map(|keyword| location.join(keyword)),
        );
        for keyword in ["allOf", "anyOf", "oneOf"] {
            let count = json[keyword].as_array().map_or(0, Vec::len);
            next.extend((0..count).map(|index| location.join(keyword).join(index)));
        }
        let dependents =
            json["dependentSchemas"].as_object().into_iter().flat_map(|all| all.keys());
        next.extend(dependents.map(|name| location.join("dependentSchemas").join(name)));
        self.path.push(location);
        next.into_iter().for_each(|inner| self.visit(inner));
        self.done.extend(self.path.pop());
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn references_resolve_against_their_base() {
        for (base, reference, expected) in [
            ("https://h/a/1/x.json", "../../b/1/y.json", "https://h/b/1/y.json"),
            ("https://h/a/x.json", "/gr%C3%BCn.json", "https://h/grün.json"),
            ("https://h", "./y.json", "https://h/y.json"),
            ("https://h/x.json", "../../../y.json", "https://h/y.json"),
            ("https://h/x.json", "urn:example:y", "urn:example:y"),
        ] {
            assert_eq!(super::join(base, reference), expected);
        }
    }
}
