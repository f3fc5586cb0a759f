//! Makes one type of the branches of a `oneOf` or `anyOf`: an enum of values, a `Nullable`, or a
//! union whose cases are disjoint.

use super::normaliser::{Key, Normaliser, Pending};
use super::parts::{self, Part};
use crate::json::{JsonType, same_value};
use crate::layout::SchemaLocation;
use crate::load::Refusal;
use crate::model::{About, Kind, Model, NodeId, Numbers, Text, Union, Wording};
use serde_json::Value;

/// One alternative of a union after nested unions are flattened, and the index of the branch that
/// it came from.
#[derive(Clone, Copy)]
struct Leaf {
    node: NodeId,
    branch: usize,
}

fn leaves(model: &Model, cases: &[NodeId]) -> Vec<Leaf> {
    let of_branch =
        |(branch, &case)| model.cases(case).into_iter().map(move |node| Leaf { node, branch });
    let all = cases.iter().enumerate().flat_map(of_branch);
    all.filter(|leaf| model[leaf.node].kind != Kind::Never).collect()
}

/// The title and description of each value of an enum. If it has just one value, the wording of the
/// enum itself is about that value.
fn value_wordings(values: &[Value], about: About) -> Vec<(Value, Wording)> {
    let mut wordings = about.values;
    if let [only] = values {
        wordings.push((only.clone(), about.wording));
    }
    wordings
}

impl<'t> Normaliser<'t> {
    /// Builds a union with one case for each branch of the `oneOf` or `anyOf` at `list`.
    pub fn alternatives(
        &mut self,
        id: NodeId,
        key: &Key,
        parts: &[Part<'t>],
        list: &SchemaLocation,
    ) -> Kind {
        let count = self.tree.json(list).as_array().map_or(0, Vec::len);
        let cases: Vec<_> = (0..count).map(|index| self.case(key, parts, list, index)).collect();
        // An `unevaluatedProperties` around the branches closes each case, but has no part in
        // whether a value meets a branch. So the test for overlap needs the cases without it.
        let evaluated = parts::locations_of(parts, "unevaluatedProperties");
        let open = Key { left_open: [evaluated, key.left_open.clone()].concat(), ..key.clone() };
        let open_cases = if parts.iter().any(|part| part.has("unevaluatedProperties")) {
            (0..count).map(|index| self.case(&open, parts, list, index)).collect()
        } else {
            cases.clone()
        };
        self.pending.push((id, Pending::Alternatives(list.clone(), open_cases)));
        Kind::Union(Union { allows_several: list.pointer.ends_with("anyOf"), ..Union::of(cases) })
    }

    fn case(
        &mut self,
        key: &Key,
        parts: &[Part<'t>],
        list: &SchemaLocation,
        index: usize,
    ) -> NodeId {
        let adds_rules = |part: &Part<'_>| {
            part.rule_keywords()
                .any(|keyword| keyword != "type" && part.location.join(keyword) != *list)
        };
        let (branch, outer) = (list.join(index), parts::types(parts));
        let branch_parts = parts::of(self.tree, &branch);
        let fits = parts::types(&branch_parts)
            .into_iter()
            .all(|of| outer.iter().any(|outer| outer.includes(of)));
        if fits && !parts.iter().any(adds_rules) {
            return self.node_at(&branch);
        }
        let mut key = key.clone();
        key.chosen.insert(list.clone(), index);
        let keyword = list.pointer.rsplit('/').next().unwrap_or_default();
        let at = if list.file == key.owner {
            branch
        } else {
            key.locations[0].join(keyword).join(index)
        };
        let id = self.keyed(key, &at);
        // A case with a description of its own does not inherit that of the whole.
        let wording = parts::about(&branch_parts).wording;
        if wording != Default::default()
            || matches!(parts::fixed_values(&branch_parts).as_deref(), Some([_]))
        {
            self.model.nodes[id.0].about.wording = wording;
        }
        id
    }

    /// Gives a union its final kind, or refuses it if a value could meet two of its cases.
    /// `open_cases` are its cases without the `unevaluatedProperties` around them.
    pub fn settle_union(&mut self, id: NodeId, keyword: &SchemaLocation, open_cases: &[NodeId]) {
        let Kind::Union(Union { cases, .. }) = self.model[id].kind.clone() else { return };
        let found = leaves(&self.model, &cases);
        if found.iter().any(|leaf| self.model.unchecked(leaf.node).is_some()) {
            return self.leave_source_unchecked(id);
        }
        // Where a waived rule decides which branch a value meets, the branches cannot be merged.
        let has_waiver = |leaf: &Leaf| {
            [leaf.node, cases[leaf.branch]].iter().any(|&node| !self.model.waived(node).is_empty())
        };
        let (waived, plain): (Vec<_>, Vec<_>) = found.iter().copied().partition(has_waiver);
        if let Some(branches) = self.overlap(&waived, &[waived.clone(), plain].concat()) {
            return self.refuse_overlap(id, keyword, branches);
        }
        self.merge_cases(id, keyword, open_cases, found);
        // A branch that was merged away hands its waived rules to the union, so that they are not
        // lost.
        let kept = self.model.cases(id);
        let branches = waived.iter().map(|leaf| leaf.node).chain(cases);
        for branch in branches.filter(|branch| !kept.contains(branch)) {
            let mut rules = self.model.waived(branch).to_vec();
            rules.retain(|rule| !self.model.waived(id).contains(rule));
            if self.model.unchecked(id).is_none() {
                self.model.nodes[id.0].about.waived.extend(rules);
            }
        }
    }

    fn merge_cases(
        &mut self,
        id: NodeId,
        keyword: &SchemaLocation,
        open_cases: &[NodeId],
        mut found: Vec<Leaf>,
    ) {
        let Kind::Union(Union { cases, allows_several, .. }) = self.model[id].kind.clone() else {
            return;
        };
        if allows_several && found.iter().any(|leaf| self.model[leaf.node].kind == Kind::Any) {
            self.model.nodes[id.0].kind = Kind::Any;
            return;
        }
        let twice = self.remove_duplicates(&mut found, allows_several);
        self.merge_values(id, &mut found, allows_several);
        self.open_values(id, &mut found, allows_several);
        let open = if open_cases == cases { Vec::new() } else { leaves(&self.model, open_cases) };
        let closed = leaves(&self.model, &cases);
        let overlap = self.overlap(&found, &[found.clone(), twice].concat()).or_else(|| {
            self.overlap_of_objects(if allows_several { &open } else { &closed }, &open)
        });
        if let Some(branches) = overlap {
            return self.refuse_overlap(id, keyword, branches);
        }
        let nodes = found.iter().map(|leaf| leaf.node);
        let (nulls, cases): (Vec<_>, Vec<_>) =
            nodes.partition(|&case| self.model[case].kind == Kind::Null);
        let union =
            Kind::Union(Union { tag: find_tag(&self.model, &cases), ..Union::of(cases.clone()) });
        self.model.nodes[id.0].kind = match (nulls.first(), &cases[..]) {
            (None, []) => {
                let name = keyword.pointer.rsplit('/').next().unwrap_or_default();
                let detail = format!("no value meets `{name}`");
                return self.contradict_node(id, keyword, vec![keyword.clone()], &detail);
            }
            (Some(_), []) => Kind::Null,
            (None, &[only]) => {
                self.model.nodes[id.0].about.values = self.model[only].about.values.clone();
                self.model[only].kind.clone()
            }
            (None, _) => union,
            (Some(&null), &[value]) => Kind::Nullable { null, value },
            (Some(&null), _) => Kind::Nullable { null, value: self.add_at_same_place(id, union) },
        };
    }

    /// Removes redundant leaves. In an `anyOf`, that is a leaf whose values another one accepts
    /// too. In a `oneOf` a value that meets two branches is invalid, so both of two equal leaves
    /// are removed, and returned.
    fn remove_duplicates(&self, found: &mut Vec<Leaf>, allows_several: bool) -> Vec<Leaf> {
        let (model, all) = (&self.model, found.clone());
        let covers = |wide: NodeId, narrow: NodeId| {
            let (wide, narrow) = (&model[wide].kind, &model[narrow].kind);
            (*wide == Kind::Number(Numbers::default())
                && matches!(narrow, Kind::Integer(_) | Kind::Number(_)))
                || (*wide == Kind::Text(Text::default()) && matches!(narrow, Kind::Text(_)))
        };
        let is_repeat = |leaf: &mut Leaf| {
            let is_listed = matches!(model[leaf.node].kind, Kind::Values(_));
            all.iter().filter(|other| other.branch != leaf.branch && !is_listed).any(|other| {
                match model.pair_up(leaf.node, other.node) {
                    Some(_) => !allows_several || other.branch < leaf.branch,
                    None => allows_several && covers(other.node, leaf.node),
                }
            })
        };
        let repeats = found.extract_if(.., is_repeat).collect();
        if allows_several { Vec::new() } else { repeats }
    }

    /// Merges the leaves that list values of the same JSON type into one enum. Each value keeps its
    /// description.
    fn merge_values(&mut self, id: NodeId, found: &mut Vec<Leaf>, allows_several: bool) {
        let listed = |leaf: &Leaf| match &self.model[leaf.node].kind {
            Kind::Values(values) => Some((*leaf, values.clone())),
            _ => None,
        };
        let enums: Vec<_> = found.iter().filter_map(listed).collect();
        let family = |leaf: &Leaf| {
            let of = self.model[leaf.node].kind.json_type();
            of.map(|of| if of == JsonType::Integer { JsonType::Number } else { of })
        };
        let families: Vec<_> = enums.iter().map(|(leaf, _)| family(leaf)).collect();
        let is_mixed = families.contains(&None);
        for (first, family) in families.iter().enumerate() {
            let is_same_type = |index: &usize| is_mixed || families[*index] == *family;
            let group: Vec<_> =
                (0..enums.len()).filter(is_same_type).map(|index| &enums[index]).collect();
            if group.len() > 1 && (0..first).all(|earlier| !is_same_type(&earlier)) {
                let node = self.merged_enum(id, &group, allows_several);
                let (head, rest) = (group[0].0, &group[1..]);
                found.retain(|leaf| {
                    rest.iter()
                        .all(|(merged, _)| merged.branch != leaf.branch || merged.node != leaf.node)
                });
                found
                    .iter_mut()
                    .filter(|leaf| leaf.node == head.node)
                    .for_each(|leaf| leaf.node = node);
            }
        }
        found.retain(|leaf| self.model[leaf.node].kind != Kind::Values(Vec::new()));
    }

    fn merged_enum(
        &mut self,
        id: NodeId,
        group: &[&(Leaf, Vec<Value>)],
        allows_several: bool,
    ) -> NodeId {
        let all: Vec<_> = group.iter().flat_map(|(_, values)| values).collect();
        let is_kept = |&(index, value): &(usize, &&Value)| {
            let others = if allows_several { &all[..=index] } else { &all[..] };
            others.iter().filter(|other| same_value(other, value)).count() == 1
        };
        let values =
            all.iter().enumerate().filter(is_kept).map(|(_, &value)| value.clone()).collect();
        let node = self.add_at_same_place(id, Kind::Values(values));
        for (leaf, values) in group {
            let about = self.model[leaf.node].about.clone();
            self.model.nodes[node.0].about.values.extend(value_wordings(values, about));
        }
        node
    }

    /// Merges a list of known strings and a leaf for any other string into one open enum. In an
    /// `anyOf`, this also drops a list of values that other leaves accept anyway.
    fn open_values(&mut self, id: NodeId, found: &mut Vec<Leaf>, allows_several: bool) {
        let is_text =
            |leaf: &Leaf| self.model[leaf.node].kind.json_type() == Some(JsonType::String);
        let texts: Vec<_> = (0..found.len()).filter(|&index| is_text(&found[index])).collect();
        if let [a, b] = texts[..] {
            let is_listed =
                |index: usize| matches!(self.model[found[index].node].kind, Kind::Values(_));
            let (known, rest) = if is_listed(a) {
                (found[a].node, found[b].node)
            } else {
                (found[b].node, found[a].node)
            };
            if let (Kind::Values(values), Kind::Text(Text { format: None, .. })) =
                (&self.model[known].kind, &self.model[rest].kind)
                && (allows_several || self.model.are_disjoint(known, rest))
            {
                let (values, about) = (values.clone(), self.model[known].about.clone());
                let wordings = value_wordings(&values, about);
                found[a].node =
                    self.add_at_same_place(id, Kind::OpenValues { known: values, rest });
                self.model.nodes[found[a].node.0].about.values = wordings;
                found.remove(b);
            }
        }
        let all = found.clone();
        found.retain(|leaf| match &self.model[leaf.node].kind {
            Kind::Values(values) if allows_several => !values.iter().all(|value| {
                all.iter()
                    .any(|other| other.node != leaf.node && self.model.accepts(other.node, value))
            }),
            _ => true,
        });
    }

    /// Finds two leaves that one value could both meet, and returns their branches. `those` must
    /// start with `these`.
    fn overlap(&self, these: &[Leaf], those: &[Leaf]) -> Option<[usize; 2]> {
        let pairs = these
            .iter()
            .enumerate()
            .flat_map(|(index, a)| those[index + 1..].iter().map(move |b| (a, b)));
        let mut overlapping = pairs.filter(|(a, b)| !self.model.are_disjoint(a.node, b.node));
        overlapping.next().map(|(a, b)| [a.branch, b.branch])
    }

    /// Finds an object in `these` that overlaps a leaf of another branch in `those`, and returns
    /// the two branches.
    fn overlap_of_objects(&self, these: &[Leaf], those: &[Leaf]) -> Option<[usize; 2]> {
        let is_object = |leaf: &&Leaf| matches!(self.model[leaf.node].kind, Kind::Object(_));
        let pairs = these.iter().filter(is_object).flat_map(|a| those.iter().map(move |b| (a, b)));
        let mut overlapping =
            pairs.filter(|(a, b)| a.branch != b.branch && !self.model.are_disjoint(a.node, b.node));
        overlapping.next().map(|(a, b)| [a.branch, b.branch])
    }

    fn refuse_overlap(&mut self, id: NodeId, keyword: &SchemaLocation, [a, b]: [usize; 2]) {
        let is_refused = |&inner: &NodeId| {
            self.model.unchecked(inner).is_some()
                && !self.tree.is_in_waived_value(&self.model[inner].source)
        };
        // A refused schema accepts anything, which may be the only reason for the overlap. Its own
        // error is enough then.
        if self.model.reachable([id]).iter().any(is_refused) {
            return self.leave_source_unchecked(id);
        }
        let name = keyword.pointer.rsplit('/').next().unwrap_or_default();
        let cases = self.model[id].kind.children();
        let kinds = [a, b].map(|branch| &self.model[cases[branch]].kind);
        let advice = match kinds {
            [Kind::Values(_), Kind::Text(_)] | [Kind::Text(_), Kind::Values(_)]
                if name == "oneOf" =>
            {
                "for known values or any text use `anyOf`"
            }
            [Kind::Object(_), Kind::Object(_)] => {
                "give each object a required `const`, or close it and require a member of its own"
            }
            _ => "give each a `type` or limits that exclude the other",
        };
        let (a, b) = (a.min(b), a.max(b));
        let why = format!(
            "this `{name}` cannot be enforced: a value may meet both its branches {a} and {b}, so \
             it would have no one variant; {advice}"
        );
        self.refuse_node(id, Refusal::of_keyword(keyword.clone(), why));
    }
}

/// Finds the tag of a union with several objects: a required member that has a different fixed
/// value in each of them.
fn find_tag(model: &Model, cases: &[NodeId]) -> Option<String> {
    let is_object = |&case: &NodeId| model[case].kind.json_type() == Some(JsonType::Object);
    let objects: Vec<_> = cases.iter().copied().filter(is_object).collect();
    let [first, _, ..] = objects[..] else { return None };
    let Kind::Object(first) = &model[first].kind else { return None };
    let tells_apart = |name: &&String| {
        let tags: Option<Vec<_>> = objects.iter().map(|&object| model.tag(object, name)).collect();
        tags.is_some_and(|tags| {
            (0..tags.len())
                .all(|index| !tags[..index].iter().any(|earlier| same_value(earlier, tags[index])))
        })
    };
    first.members.iter().map(|member| &member.name).find(tells_apart).cloned()
}
