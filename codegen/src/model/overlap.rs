//! Whether two nodes have the same rules, and whether a value can meet both.

use super::graph::Model;
use super::kind::{Kind, List, NodeId, Object};
use super::number::{Bound, Numbers, Range};
use super::rule::Rule;
use super::text::Text;
use crate::json::JsonType;
use std::collections::HashSet;

/// How far into two values a difference is looked for.
const MAX_DEPTH: usize = 4;

impl Model {
    /// The nodes that correspond to each other, if the two have the same rules throughout.
    pub(crate) fn pair_up(&self, left: NodeId, right: NodeId) -> Option<Vec<(NodeId, NodeId)>> {
        let (mut pairs, mut next) = (vec![(left, right)], 0);
        let mut seen = HashSet::from([(left, right)]);
        while let Some(&(left, right)) = pairs.get(next) {
            let ((left_rules, left_children), (right_rules, right_children)) =
                (self.own_rules(left), self.own_rules(right));
            if left_rules != right_rules || !self.have_same_waived_rules(left, right) {
                return None;
            }
            let children = left_children.into_iter().zip(right_children);
            pairs.extend(children.filter(|&pair| seen.insert(pair)));
            next += 1;
        }
        Some(pairs)
    }

    /// Whether the two have the same waived rules, not counting those of the nodes in them.
    pub(crate) fn have_same_waived_rules(&self, left: NodeId, right: NodeId) -> bool {
        let covers = |a, b| self.waived(b).iter().all(|rule| self.waived(a).contains(rule));
        covers(left, right) && covers(right, left)
    }

    /// A node's own rules without wording or order, and its children.
    fn own_rules(&self, id: NodeId) -> (Kind, Vec<NodeId>) {
        let mut kind = self[id].kind.clone();
        if let Kind::Object(object) = &mut kind {
            object.members.sort_by(|a, b| a.name.cmp(&b.name));
            for member in &mut object.members {
                // What `Debug` may show is more than wording.
                let is_write_only = member.about.is_write_only;
                (member.about, member.declared_in) = Default::default();
                member.about.is_write_only = is_write_only;
            }
        }
        let children =
            kind.children_mut().into_iter().map(|child| std::mem::replace(child, NodeId(0)));
        let children = children.collect();
        (kind, children)
    }

    /// Whether it can be shown that no value meets both.
    pub(crate) fn are_disjoint(&self, a: NodeId, b: NodeId) -> bool {
        self.are_disjoint_at(a, b, 0)
    }

    fn are_disjoint_at(&self, a: NodeId, b: NodeId, depth: usize) -> bool {
        let refuses_all =
            |other, values: &[_]| values.iter().all(|value| !self.accepts(other, value));
        match (&self[a].kind, &self[b].kind) {
            (Kind::Never, _) | (_, Kind::Never) => true,
            (Kind::Values(values), _) => refuses_all(b, values),
            (Kind::OpenValues { known, rest }, _) => {
                refuses_all(b, known) && self.are_disjoint_at(*rest, b, depth)
            }
            (kind @ (Kind::Union(_) | Kind::Nullable { .. }), _) => {
                kind.children().into_iter().all(|case| self.are_disjoint_at(case, b, depth))
            }
            (
                _,
                Kind::Values(_) | Kind::OpenValues { .. } | Kind::Union(_) | Kind::Nullable { .. },
            ) => self.are_disjoint_at(b, a, depth),
            (Kind::Text(a), Kind::Text(b)) => texts_are_disjoint(a, b),
            (Kind::List(a), Kind::List(b)) => self.lists_are_disjoint(a, b, depth),
            (Kind::Object(a), Kind::Object(b)) => self.objects_are_disjoint(a, b, depth),
            (a, b) => match (range(a), range(b)) {
                (Some(mut both), Some(other)) => {
                    other.min.into_iter().for_each(|min| both.tighten(min, true));
                    other.max.into_iter().for_each(|max| both.tighten(max, false));
                    Numbers { range: both, step: None }.boundary_values().is_empty()
                }
                _ => matches!((a.json_type(), b.json_type()), (Some(a), Some(b)) if a != b),
            },
        }
    }

    fn lists_are_disjoint(&self, a: &List, b: &List, depth: usize) -> bool {
        let count = a.count.and(b.count);
        let mut distinguishing = 0..count.min.min(a.prefix.len().max(b.prefix.len()) + 1);
        count.is_impossible()
            || (depth < MAX_DEPTH
                && distinguishing
                    .any(|index| self.are_disjoint_at(a.item(index), b.item(index), depth + 1)))
    }

    fn objects_are_disjoint(&self, a: &Object, b: &Object, depth: usize) -> bool {
        let mut required = a.members.iter().chain(&b.members).filter(|member| member.is_required);
        let tells_apart = |name: &str| match (a.node_for(name), b.node_for(name)) {
            (Some(a), Some(b)) => depth < MAX_DEPTH && self.are_disjoint_at(a, b, depth + 1),
            _ => true,
        };
        a.count.and(b.count).is_impossible()
            || required.any(|member| tells_apart(&member.name))
            || self.discriminator(a, b).is_some()
    }

    /// A rule that holds for every object of `own` and for none of `other`, if there is a plain
    /// one.
    fn discriminator(&self, own: &Object, other: &Object) -> Option<Rule> {
        let shown_by = |a: &Object, b: &Object| {
            a.members.iter().filter(|member| member.is_required).find_map(|member| {
                let has = Rule::Has(member.name.clone());
                let is_forbidden = b.rules.contains(&has.clone().negated());
                let other = if is_forbidden { None } else { b.node_for(&member.name) };
                match (&self[member.node].kind, other) {
                    (_, None) => Some(has),
                    (Kind::Values(values), Some(other))
                        if self.are_disjoint(member.node, other) =>
                    {
                        Some(Rule::Is(member.name.clone(), values.clone()))
                    }
                    _ => None,
                }
            })
        };
        shown_by(own, other).or_else(|| shown_by(other, own).map(Rule::negated))
    }

    /// For each of `cases` that is an object, a rule that picks it from the other objects. `None`
    /// unless each has one.
    pub(crate) fn discriminators(&self, cases: &[NodeId]) -> Option<Vec<(NodeId, Rule)>> {
        let is_object = |&&case: &&NodeId| self[case].kind.json_type() == Some(JsonType::Object);
        let objects = cases.iter().filter(is_object).map(|&case| match &self[case].kind {
            Kind::Object(object) => Some((case, object)),
            _ => None,
        });
        let objects: Vec<_> = objects.collect::<Option<_>>()?;
        let discriminator = |&(case, own): &(NodeId, &Object)| {
            let mut rules = Vec::new();
            for (_, other) in objects.iter().filter(|(other, _)| *other != case) {
                let rule = self.discriminator(own, other)?;
                if !rules.contains(&rule) {
                    rules.push(rule);
                }
            }
            Some((case, Rule::all(rules)))
        };
        objects.iter().map(discriminator).collect()
    }
}

fn texts_are_disjoint(a: &Text, b: &Text) -> bool {
    let both = Text {
        length: a.length.and(b.length),
        patterns: [&a.patterns[..], &b.patterns].concat(),
        format: a.format.or(b.format),
    };
    let search = both.search(None, 1);
    a.format.zip(b.format).is_some_and(|(a, b)| a != b)
        || (search.found.is_empty() && search.is_complete)
}

/// A range that holds every number of the kind.
fn range(kind: &Kind) -> Option<Range<f64>> {
    let end = |value: i128| Some(Bound { value: value as f64, is_exclusive: false });
    match kind {
        Kind::Number(rules) => Some(rules.range),
        Kind::Integer(rules) => {
            let (min, max) = rules.ends();
            Some(Range { min: rules.range.min.and(end(min)), max: rules.range.max.and(end(max)) })
        }
        _ => None,
    }
}
