//! Merges each schema with all that it refers to into one node of the model.

mod bundles;
mod objects;
mod parts;
mod scalars;
mod settle;

use crate::json::{JsonType, same_value};
use crate::layout::{Place, Role, Spot};
use crate::load::Tree;
use crate::model::{Document, Kind, List, Model, Node, NodeId, Union};
use crate::problem::Problem;
use parts::{Chosen, Part};
use serde_json::Value;
use std::collections::HashMap;

/// How many definitions may be entered through one another, so that the stack is safe.
const MAX_DEPTH: usize = 100;

/// The model of `tree`, and the node of each of `extra`.
pub(crate) fn normalise(
    tree: &Tree,
    extra: &[Spot],
    problems: &mut Vec<Problem>,
) -> (Model, Vec<NodeId>) {
    let mut normaliser = Normaliser {
        tree,
        problems,
        model: Model::default(),
        known: HashMap::new(),
        fixed_values: Vec::new(),
        depth: 0,
    };
    for (file, content) in tree.files.iter().enumerate() {
        let root = Spot { file, pointer: String::new() };
        if content.id.role() == Role::Block {
            let id = normaliser.node(std::slice::from_ref(&root), &root);
            normaliser.model.blocks.insert(content.id.clone(), id);
            continue;
        }
        // A document is a type of its own even if it only refers to a block.
        let key = Key { spots: vec![root.clone()], owner: file, chosen: Chosen::new(), only: None };
        let id = normaliser.keyed(key, &root);
        if normaliser.model[id].kind == Kind::Never {
            normaliser.refuse(&root, "no message can meet this schema");
        }
        let examples = content.json["examples"].as_array().cloned().unwrap_or_default();
        normaliser.model.documents.insert(content.id.clone(), Document { root: id, examples });
    }
    let copies = normaliser.bundled_copies();
    let extra =
        extra.iter().map(|spot| normaliser.node(std::slice::from_ref(spot), spot)).collect();
    normaliser.settle();
    bundles::share(&mut normaliser.model, copies);
    (normaliser.model, extra)
}

struct Normaliser<'t> {
    tree: &'t Tree,
    problems: &'t mut Vec<Problem>,
    model: Model,
    known: HashMap<Key, NodeId>,
    /// The nodes that have `enum` or `const`. Their other rules sift these values once all nodes exist.
    fixed_values: Vec<(NodeId, Vec<Value>)>,
    depth: usize,
}

/// All that decides a node. Equal keys share one node, which is also what ends recursion.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    /// The schemas that all hold.
    spots: Vec<Spot>,
    /// The file that the node belongs to.
    owner: usize,
    chosen: Chosen,
    /// One of the several types that the schemas allow.
    only: Option<JsonType>,
}

impl<'t> Normaliser<'t> {
    fn refuse(&mut self, spot: &Spot, message: impl Into<String>) {
        self.problems.push(self.tree.problem(spot, message));
    }

    fn place(&self, spot: &Spot) -> Place {
        Place { file: self.tree.files[spot.file].id.clone(), pointer: spot.pointer.clone() }
    }

    /// The node for a value that must meet all of `spots`. If they are several, it is placed `at`.
    fn node(&mut self, spots: &[Spot], at: &Spot) -> NodeId {
        let mut essential = Vec::new();
        for spot in spots.iter().filter_map(|spot| self.essence(spot)) {
            if !essential.contains(&spot) {
                essential.push(spot);
            }
        }
        let at = match &essential[..] {
            [only] => only.clone(),
            _ => at.clone(),
        };
        self.keyed(Key { spots: essential, owner: at.file, chosen: Chosen::new(), only: None }, &at)
    }

    fn keyed(&mut self, key: Key, at: &Spot) -> NodeId {
        if let Some(&id) = self.known.get(&key) {
            return id;
        }
        let parts = self.parts(&key.spots, &key.chosen);
        let id = self.add(Node {
            source: at.clone(),
            place: self.place(at),
            about: parts::about(&parts),
            kind: Kind::Any,
        });
        self.known.insert(key.clone(), id);
        if self.depth == MAX_DEPTH {
            self.refuse(at, format!("this schema lies more than {MAX_DEPTH} levels deep"));
            return id;
        }
        self.depth += 1;
        self.model.nodes[id.0].kind = self.kind(&key, &parts, at);
        self.depth -= 1;
        if key.only.is_none() {
            self.fixed_values.extend(fixed_values(&parts).map(|values| (id, values)));
        }
        id
    }

    fn add(&mut self, node: Node) -> NodeId {
        self.model.nodes.push(node);
        NodeId(self.model.nodes.len() - 1)
    }

    fn kind(&mut self, key: &Key, parts: &[Part<'t>], at: &Spot) -> Kind {
        if parts.iter().any(|part| part.json == false) {
            return Kind::Never;
        }
        if !parts.iter().any(Part::constrains) {
            return Kind::Any;
        }
        let presence = self.presence(parts, &key.chosen);
        if let Some(alternatives) = presence.alternatives.first() {
            return self.alternatives(key, parts, alternatives);
        }
        let mut types = parts::types(parts);
        types.retain(|&of| key.only.is_none_or(|only| of == only));
        types.retain(|&of| of == JsonType::Object || presence.allows_other_types);
        match types[..] {
            // An alternative that its surroundings rule out is no mistake.
            [] if !key.chosen.is_empty() => Kind::Never,
            [] => self.contradiction(at, "no value has all the types that are asked for"),
            [JsonType::Null] => Kind::Null,
            [JsonType::Boolean] => Kind::Boolean,
            [JsonType::Integer] => self.integers(parts, at),
            [JsonType::Number] => self.numbers(parts, at),
            [JsonType::String] => self.text(parts, at),
            [JsonType::Array] => self.list(parts, at),
            [JsonType::Object] => self.object(parts, presence.rules, &key.chosen, at),
            _ => {
                let case = |only| self.keyed(Key { only: Some(only), ..key.clone() }, at);
                Kind::Union(Union { cases: types.into_iter().map(case).collect(), tag: None })
            }
        }
    }

    /// Reports limits that nothing can meet. The node then takes anything, so as not to be blamed twice.
    fn contradiction(&mut self, at: &Spot, detail: impl std::fmt::Display) -> Kind {
        self.refuse(at, format!("contradictory limits: {detail}"));
        Kind::Any
    }

    /// One case for each branch of the `oneOf` at `list`, each with all the rules around it.
    fn alternatives(&mut self, key: &Key, parts: &[Part<'t>], list: &Spot) -> Kind {
        let count = self.tree.json(list).as_array().map_or(0, Vec::len);
        let adds_rules = |part: &Part<'_>| {
            part.rule_keywords()
                .any(|keyword| keyword != "type" && part.spot.join(keyword) != *list)
        };
        let (is_bare, types) = (!parts.iter().any(adds_rules), parts::types(parts));
        let case = |index| {
            let branch = [list.join(index)];
            let branch_types = parts::types(&self.parts(&branch, &Chosen::new()));
            if is_bare
                && branch_types.iter().all(|&of| types.iter().any(|outer| outer.includes(of)))
            {
                return self.node(&branch, &branch[0]);
            }
            let mut key = key.clone();
            key.chosen.insert(list.clone(), index);
            let at = if list.file == key.owner {
                list.join(index)
            } else {
                key.spots[0].join("oneOf").join(index)
            };
            self.keyed(key, &at)
        };
        Kind::Union(Union { cases: (0..count).map(case).collect(), tag: None })
    }

    fn list(&mut self, parts: &[Part<'t>], at: &Spot) -> Kind {
        let items = self.node(&parts::spots_of(parts, "items"), &at.join("items"));
        let mut count = parts::count(parts, "minItems", "maxItems");
        if self.model[items].kind == Kind::Never {
            count.max = Some(0);
        }
        if !count.allows(count.min) {
            return self.contradiction(at, "`minItems` is more than `maxItems`");
        }
        Kind::List(List {
            items,
            count,
            is_unique: parts.iter().any(|part| part.json["uniqueItems"] == true),
        })
    }
}

/// The values that every `enum` and `const` allows, if there is such a keyword.
fn fixed_values(parts: &[Part<'_>]) -> Option<Vec<Value>> {
    let enums = parts.iter().filter_map(|part| part.json["enum"].as_array().map(Vec::as_slice));
    let lists: Vec<_> = enums
        .chain(parts.iter().filter_map(|part| part.json.get("const").map(std::slice::from_ref)))
        .collect();
    let (first, rest) = lists.split_first()?;
    let mut values: Vec<Value> = Vec::new();
    for value in *first {
        let is_in = |list: &[Value]| list.iter().any(|other| same_value(other, value));
        if !is_in(&values) && rest.iter().all(|list| is_in(list)) {
            values.push(value.clone());
        }
    }
    Some(values)
}
