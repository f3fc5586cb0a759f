//! Proves that one node accepts every value that another accepts. `diff` says "same" or "minor"
//! only with such a proof.
//!
//! A proof may fail although the claim is true, but it never succeeds for a false one. To keep it
//! so, this file takes every struct of rules apart without `..`, and has no wildcard arm for the
//! kind of the narrow node. A new rule in the model does not compile until it is handled here.

use super::about::About;
use super::combination::Combination;
use super::count::Count;
use super::graph::Model;
use super::kind::{Kind, List, Matching, Member, NodeId, Object, Union};
use super::number::Numbers;
use super::rule::{Rule, State};
use super::text::{Names, Text};
use super::waived::WaivedRule;
use crate::json::{JsonType, child_pointer, same_value};
use crate::pattern::Pattern;
use serde_json::Value;
use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

/// A range with more integers than this is not checked one by one.
const MAX_ENUMERATED: usize = 1024;

/// Where a proof has failed.
#[derive(Clone, Debug)]
pub struct Unproved {
    /// A JSON pointer into the value, in which `*` stands for any unlisted member.
    pub pointer: String,
    /// The keyword that may refuse a value, or [`Unproved::UNCHECKED`].
    pub keyword: &'static str,
    /// The narrow and the wide node at that place.
    pub nodes: [NodeId; 2],
}

impl Unproved {
    /// Stands for a waived rule or an unchecked format, where all other rules are proved.
    pub const UNCHECKED: &'static str = "waiver";

    fn within(mut self, name: &str) -> Self {
        self.pointer.insert_str(0, &child_pointer("", name));
        self
    }
}

type Proof = Result<(), Unproved>;

/// Succeeds if `holds`, and otherwise blames `keyword`.
fn require(holds: bool, keyword: &'static str, nodes: [NodeId; 2]) -> Proof {
    if holds { Ok(()) } else { Err(Unproved { pointer: String::new(), keyword, nodes }) }
}

/// One alternative of a node, with the rules that hold for it and that the model does not check.
#[derive(Clone)]
struct Case<'m> {
    id: NodeId,
    kind: Cow<'m, Kind>,
    waived: Vec<&'m WaivedRule>,
    unchecked_formats: Vec<&'m String>,
}

/// Takes a node apart into alternatives that have none of their own.
fn cases(model: &Model, id: NodeId) -> Vec<Case<'_>> {
    let About {
        waived,
        unchecked_formats,
        // These are annotations, which no validator checks.
        wording: _,
        default: _,
        is_deprecated: _,
        is_read_only: _,
        is_write_only: _,
        content_encoding: _,
        content_media_type: _,
        values: _,
    } = &model[id].about;
    let case = |kind| Case { id, kind, waived: Vec::new(), unchecked_formats: Vec::new() };
    let mut found = match &model[id].kind {
        // No value meets two alternatives in a finished model, so `oneOf` is the same as `anyOf`.
        Kind::Union(Union { cases: inner, tag: _, allows_several: _ }) => {
            inner.iter().flat_map(|&inner| cases(model, inner)).collect()
        }
        Kind::Nullable { null, value } => [cases(model, *null), cases(model, *value)].concat(),
        Kind::OpenValues { known, rest } => {
            [vec![case(Cow::Owned(Kind::Values(known.clone())))], cases(model, *rest)].concat()
        }
        kind => vec![case(Cow::Borrowed(kind))],
    };
    for case in &mut found {
        case.waived.extend(waived);
        case.unchecked_formats.extend(unchecked_formats);
    }
    found
}

impl Case<'_> {
    /// Whether the rules that nobody checks let through all that those of `narrow` do.
    fn has_no_further_unchecked_rule(&self, narrow: &Self) -> bool {
        let has = |case: &Self, rule: &WaivedRule| case.waived.iter().any(|it| it.means(rule));
        let ignores_formats = matches!(*narrow.kind, Kind::Null | Kind::Boolean);
        let has_format = |name| ignores_formats || narrow.unchecked_formats.contains(name);
        self.waived.iter().all(|rule| has(narrow, rule))
            && narrow.waived.iter().all(|rule| rule.only_restricts() || has(self, rule))
            && self.unchecked_formats.iter().all(has_format)
    }
}

/// Proves that nodes of the wide model accept all that nodes of the narrow model accept.
pub struct Inclusion<'m> {
    narrow: &'m Model,
    wide: &'m Model,
    allows_new_members: bool,
    /// The pairs that are proved or being proved. A recursive type may rely on itself.
    assumed: HashSet<[NodeId; 2]>,
    /// The same pairs in order, so that a failed proof can withdraw all that relied on it.
    assumed_in_order: Vec<[NodeId; 2]>,
    failed: HashMap<[NodeId; 2], Unproved>,
}

impl<'m> Inclusion<'m> {
    /// A prover for nodes of these two models.
    pub fn new(narrow: &'m Model, wide: &'m Model) -> Self {
        let (assumed, assumed_in_order, failed) = Default::default();
        Self { narrow, wide, allows_new_members: false, assumed, assumed_in_order, failed }
    }

    /// Leaves out the members that only the wide node lists, where the narrow one is an open object
    /// that takes any value under their names. The standard counts such an addition as minor.
    #[must_use]
    pub fn allowing_new_members(self) -> Self {
        Self { allows_new_members: true, ..Self::new(self.narrow, self.wide) }
    }

    /// Proves that the node `wide` accepts every value that the node `narrow` accepts.
    pub fn prove(&mut self, narrow: NodeId, wide: NodeId) -> Result<(), Unproved> {
        let nodes = [narrow, wide];
        if let Some(unproved) = self.failed.get(&nodes) {
            return Err(unproved.clone());
        }
        let is_same_node = std::ptr::eq(self.narrow, self.wide) && narrow == wide;
        if is_same_node || !self.assumed.insert(nodes) {
            return Ok(());
        }
        let start = self.assumed_in_order.len();
        self.assumed_in_order.push(nodes);
        let wide_cases = cases(self.wide, wide);
        let proofs = cases(self.narrow, narrow).into_iter();
        let failures = proofs.filter_map(|case| self.case(&case, &wide_cases, nodes).err());
        let Some(unproved) = failures.min_by_key(|it| it.keyword == Unproved::UNCHECKED) else {
            return Ok(());
        };
        for withdrawn in self.assumed_in_order.drain(start..) {
            self.assumed.remove(&withdrawn);
        }
        self.failed.insert(nodes, unproved.clone());
        Err(unproved)
    }

    fn case(&mut self, narrow: &Case<'m>, wide: &[Case<'m>], nodes: [NodeId; 2]) -> Proof {
        let mut proof = require(false, "type", nodes);
        for wide in wide {
            let Some(checked_rules) = self.kind(&narrow.kind, &wide.kind, nodes) else { continue };
            let unchecked_rules = wide.has_no_further_unchecked_rule(narrow);
            proof = checked_rules.and(require(unchecked_rules, Unproved::UNCHECKED, nodes));
            if proof.is_ok() {
                return proof;
            }
        }
        // No single alternative takes it all, but several together may.
        if *narrow.kind == Kind::Any && narrow.waived.is_empty() {
            return every_type(narrow.id).into_iter().try_for_each(|kind| {
                self.case(&Case { kind: Cow::Owned(kind), ..narrow.clone() }, wide, nodes)
            });
        }
        let Some(values) = finite_values(&narrow.kind, wide) else { return proof };
        for value in &values {
            let mut accepting = wide.iter().filter(|wide| self.accepts(wide, value)).peekable();
            require(accepting.peek().is_some(), "enum", nodes)?;
            let is_certain = accepting.any(|wide| {
                wide.has_no_further_unchecked_rule(narrow) && !self.has_unchecked_parts(wide)
            });
            require(is_certain, Unproved::UNCHECKED, nodes)?;
        }
        Ok(())
    }

    fn accepts(&self, wide: &Case<'m>, value: &Value) -> bool {
        match &*wide.kind {
            Kind::Values(values) => values.iter().any(|listed| same_value(listed, value)),
            _ => self.wide.accepts(wide.id, value),
        }
    }

    fn has_unchecked_parts(&self, wide: &Case<'m>) -> bool {
        let parts = self.wide.reachable(wide.kind.children());
        parts.into_iter().any(|part| {
            !self.wide.waived(part).is_empty() || !self.wide.unchecked_formats(part).is_empty()
        })
    }

    /// Compares two alternatives rule by rule. `None` if their kinds do not allow that.
    fn kind(&mut self, narrow: &Kind, wide: &Kind, nodes: [NodeId; 2]) -> Option<Proof> {
        let scalar = |unproved: Option<&'static str>| {
            Some(unproved.map_or(Ok(()), |keyword| require(false, keyword, nodes)))
        };
        match (narrow, wide) {
            (Kind::Never, _) | (_, Kind::Any) => Some(Ok(())),
            // Code lists have thousands of values, which would be slow to look up one by one.
            (Kind::Values(narrow), Kind::Values(wide)) if narrow == wide => Some(Ok(())),
            (Kind::Integer(narrow), Kind::Integer(wide)) => scalar(narrow.unproved_in(wide)),
            (Kind::Integer(narrow), Kind::Number(wide)) => {
                scalar(narrow.unproved_in(&wide.integers()))
            }
            (Kind::Number(narrow), Kind::Number(wide)) => scalar(narrow.unproved_in(wide)),
            (Kind::Number(narrow), Kind::Integer(wide)) if narrow.has_only_integers() => {
                scalar(narrow.integers().unproved_in(wide))
            }
            (Kind::Text(narrow), Kind::Text(wide)) => scalar(narrow.unproved_in(wide)),
            (Kind::List(narrow), Kind::List(wide)) => Some(self.lists(narrow, wide, nodes)),
            (Kind::Object(narrow), Kind::Object(wide)) => Some(self.objects(narrow, wide, nodes)),
            (
                Kind::Any
                | Kind::Null
                | Kind::Boolean
                | Kind::Integer(_)
                | Kind::Number(_)
                | Kind::Text(_)
                | Kind::Values(_)
                | Kind::OpenValues { .. }
                | Kind::List(_)
                | Kind::Object(_)
                | Kind::Union(_)
                | Kind::Nullable { .. },
                _,
            ) => None,
        }
    }

    fn lists(&mut self, narrow: &List, wide: &List, nodes: [NodeId; 2]) -> Proof {
        let List { prefix, items: _, count: Count { min, max }, is_unique } = wide;
        require(narrow.count.min >= *min, "minItems", nodes)?;
        require(narrow.count.stays_within(*max), "maxItems", nodes)?;
        let has_no_repeats = narrow.is_unique || narrow.count.stays_within(Some(1));
        require(!is_unique || has_no_repeats, "uniqueItems", nodes)?;
        // The last of these indices stands for all further items.
        let indices = 0..=prefix.len().max(narrow.prefix.len());
        indices.filter(|&index| !narrow.count.stays_within(Some(index))).try_for_each(|index| {
            let proof = self.prove(narrow.item(index), wide.item(index));
            proof.map_err(|unproved| unproved.within(&index.to_string()))
        })
    }

    fn objects(&mut self, narrow: &Object, wide: &Object, nodes: [NodeId; 2]) -> Proof {
        // `unlisted_members` covers the three fields that are left out here.
        let Object { members, matching: _, others: _, names: _, count, rules } = wide;
        for Member { name, is_required, node: _, declared_in: _, about: _ } in members {
            let proof = require(!is_required || narrow.requires(name), "required", nodes);
            proof.map_err(|unproved| unproved.within(name))?;
        }
        for member in narrow.members.iter().chain(members) {
            self.member(&member.name, narrow, wide, nodes)?;
        }
        self.unlisted_members(narrow, wide, nodes)?;

        let Count { min, max } = *count;
        let required = narrow.members.iter().filter(|member| member.is_required).count();
        let listed = narrow.others.is_none().then_some(narrow.members.len());
        let possible = narrow.count.and(Count { min: required, max: listed });
        require(possible.min >= min, "minProperties", nodes)?;
        require(possible.stays_within(max), "maxProperties", nodes)?;
        let mut further = rules.iter().filter(|rule| !narrow.rules.contains(rule));
        further.try_for_each(|rule| require(self.follows(rule, narrow), rule.keyword(), nodes))
    }

    fn member(&mut self, name: &str, narrow: &Object, wide: &Object, nodes: [NodeId; 2]) -> Proof {
        let Some(own) = narrow.node_for(name) else { return Ok(()) };
        let is_forbidden = narrow.rules.contains(&Rule::Has(name.to_owned()).negated());
        let is_addition = narrow.member(name).is_none()
            && wide.member(name).is_some()
            && self.narrow[own].kind == Kind::Any;
        if is_forbidden || (is_addition && self.allows_new_members) {
            return Ok(());
        }
        let proof = match wide.node_for(name) {
            Some(other) => self.prove(own, other),
            None => require(self.narrow[own].kind == Kind::Never, "properties", nodes),
        };
        proof.map_err(|unproved| unproved.within(name))
    }

    /// Covers the names that neither object lists. Each object's pattern divides them in two, which
    /// gives up to four classes of names, and all names of a class have the same rules.
    fn unlisted_members(&mut self, narrow: &Object, wide: &Object, nodes: [NodeId; 2]) -> Proof {
        if narrow.others.is_none() {
            return Ok(());
        }
        let allowed = match &narrow.names {
            Some(Names::Listed(names)) => {
                return names.iter().try_for_each(|name| self.member(name, narrow, wide, nodes));
            }
            Some(Names::Text(rules)) => rules.clone(),
            None => Text::default(),
        };
        for own in name_classes(narrow) {
            for other in name_classes(wide) {
                let mut class = allowed.clone();
                class.patterns.extend(own.matches.into_iter().chain(other.matches).cloned());
                let avoided: Vec<_> = own.avoids.into_iter().chain(other.avoids).collect();
                if avoided.iter().any(|pattern| class.patterns.contains(pattern)) {
                    continue;
                }
                let classes = [own.node, other.node];
                let Err(unproved) = self.name_class(&class, classes, wide, nodes) else { continue };
                // The class may still be empty, or have so few names that each can be checked.
                let limit = narrow.members.len() + wide.members.len() + listed_names(wide);
                let names = class.all_texts(Pattern::any_of(avoided).as_ref(), limit);
                for name in names.ok_or(unproved)? {
                    self.member(&name, narrow, wide, nodes)?;
                }
            }
        }
        Ok(())
    }

    /// `values` are the rules for the value of such a member in the narrow and the wide object.
    fn name_class(
        &mut self,
        class: &Text,
        values: [Option<NodeId>; 2],
        wide: &Object,
        nodes: [NodeId; 2],
    ) -> Proof {
        match values {
            [None, _] => Ok(()),
            [Some(own), _] if self.narrow[own].kind == Kind::Never => Ok(()),
            [Some(_), None] => require(false, "unevaluatedProperties", nodes),
            [Some(own), Some(other)] => {
                let are_allowed = match &wide.names {
                    None => true,
                    Some(Names::Text(rules)) => class.unproved_in(rules).is_none(),
                    Some(Names::Listed(_)) => false,
                };
                require(are_allowed, "propertyNames", nodes)?;
                self.prove(own, other).map_err(|unproved| unproved.within("*"))
            }
        }
    }

    /// Whether `rule` holds for every object that `narrow` accepts.
    fn follows(&self, rule: &Rule, narrow: &Object) -> bool {
        let rules: Vec<_> = narrow.rules.iter().chain([rule]).collect();
        let is_possible = |name: &str, state: State<'_>| match (state, narrow.node_for(name)) {
            (State::Absent, _) => !narrow.requires(name),
            (_, None) => false,
            (State::Is(value), Some(node)) => self.narrow.accepts(node, value),
            (State::Other, Some(node)) => {
                let named: Vec<_> = rules.iter().flat_map(|rule| rule.values_of(name)).collect();
                let is_named = |value: &Value| named.iter().any(|it| same_value(it, value));
                !cases(self.narrow, node).iter().all(|case| {
                    finite_values(&case.kind, &[]).is_some_and(|all| all.iter().all(is_named))
                })
            }
        };
        let (combinations, is_complete) = Combination::all(&rules, &is_possible);
        let mut valid = combinations.iter().filter(|it| it.meets(&narrow.rules));
        is_complete && valid.all(|it| it.meets(std::slice::from_ref(rule)))
    }
}

/// The unlisted members of an object that have the same rules.
#[derive(Clone, Copy)]
struct NameClass<'o> {
    matches: Option<&'o Pattern>,
    avoids: Option<&'o Pattern>,
    /// The rules for their values. `None` if the object has no such members.
    node: Option<NodeId>,
}

fn name_classes(object: &Object) -> Vec<NameClass<'_>> {
    let rest = NameClass { matches: None, avoids: None, node: object.others };
    match &object.matching {
        Some(Matching { pattern, node }) => vec![
            NameClass { matches: Some(pattern), avoids: None, node: Some(*node) },
            NameClass { avoids: Some(pattern), ..rest },
        ],
        None => vec![rest],
    }
}

fn listed_names(object: &Object) -> usize {
    if let Some(Names::Listed(names)) = &object.names { names.len() } else { 0 }
}

/// The kinds that together take any value. `any` is a node that takes any value.
fn every_type(any: NodeId) -> [Kind; 6] {
    let count = Count::default();
    let (members, rules) = Default::default();
    let object = Object { members, matching: None, others: Some(any), names: None, count, rules };
    [
        Kind::Null,
        Kind::Boolean,
        Kind::Number(Numbers::default()),
        Kind::Text(Text::default()),
        Kind::List(List { prefix: Vec::new(), items: any, count, is_unique: false }),
        Kind::Object(object),
    ]
}

/// All values of a kind, if they are few. For texts, that means no more than `wide` lists.
fn finite_values(kind: &Kind, wide: &[Case<'_>]) -> Option<Vec<Value>> {
    match kind {
        Kind::Never => Some(Vec::new()),
        Kind::Null => Some(vec![Value::Null]),
        Kind::Boolean => Some(vec![false.into(), true.into()]),
        Kind::Values(values) => Some(values.clone()),
        Kind::Integer(rules) => rules.all_values(MAX_ENUMERATED),
        Kind::Number(rules) if rules.has_only_integers() => {
            rules.integers().all_values(MAX_ENUMERATED)
        }
        Kind::Text(rules) => {
            let listed = wide.iter().flat_map(|case| match &*case.kind {
                Kind::Values(values) => &values[..],
                _ => &[],
            });
            let limit = listed.filter(|value| JsonType::of(value) == JsonType::String).count();
            Some(rules.all_texts(None, limit)?.into_iter().map(Value::from).collect())
        }
        _ => None,
    }
}
