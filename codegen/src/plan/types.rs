//! Which nodes get a type of their own, and the names of those types and of their parts.

use super::modules::ModuleId;
use super::names::{Claim, Rank, Spelling, Style, assign, type_part};
use super::overrides::{Overrides, Subject};
use super::shapes::{Shape, is_plain_integer};
use crate::model::{JsonType, Kind, Model, NodeId, Object, Place, Union};
use serde_json::Value;
use std::collections::{BTreeMap, HashMap, HashSet};

/// The field that keeps the members which an open object does not list.
const OTHERS: &str = "other_members";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Struct,
    Enum,
    Union,
    /// Text or a number with limits.
    Checked,
    /// Around a value that needs a name only to be a message, or to contain itself.
    Wrapper,
}

pub(crate) struct RustType {
    pub name: String,
    pub form: Form,
    /// Its fields or variants, in the order of the model. An open struct has one field more.
    pub parts: Vec<String>,
    /// What each field or variant holds, or the one value inside a checked type or wrapper.
    pub shapes: Vec<Shape>,
    /// The members whose values `Debug` may show.
    pub safe_members: HashSet<String>,
}

pub(super) fn plan(model: &Model, overrides: &Overrides) -> HashMap<NodeId, RustType> {
    let roots: Vec<_> = model.documents.values().map(|document| document.root).collect();
    // Unused blocks are named too, so that their first use renames nothing.
    let nodes = model.reachable(model.blocks.values().chain(&roots).copied());
    let roots: HashSet<_> = roots.into_iter().collect();
    let mut namer =
        Namer { model, overrides, branch_names: HashMap::new(), suffixes: HashMap::new() };
    let mut types = HashMap::new();
    for &id in &nodes {
        let Some(form) = form(model, id, roots.contains(&id)) else { continue };
        let mut planned = RustType {
            name: String::new(),
            form,
            parts: Vec::new(),
            shapes: Vec::new(),
            safe_members: HashSet::new(),
        };
        match &model[id].kind {
            Kind::Object(object) if form == Form::Struct => namer.name_fields(object, &mut planned),
            Kind::Values(values) => {
                planned.parts = namer.variants(id, values.iter().map(value_claim))
            }
            Kind::Union(union) => planned.parts = namer.cases(id, union),
            &Kind::Nullable { value, .. }
                if model[value].place.pointer.starts_with("/oneOf")
                    || model[value].place == model[id].place =>
            {
                namer.suffixes.insert(value, "Value".to_owned());
            }
            _ => {}
        }
        types.insert(id, planned);
    }
    let mut scopes: BTreeMap<ModuleId, Vec<NodeId>> = BTreeMap::new();
    for &id in nodes.iter().filter(|id| types.contains_key(id)) {
        scopes.entry(ModuleId::of(&model[id].place.file)).or_default().push(id);
    }
    for ids in scopes.into_values() {
        let claims: Vec<_> = ids.iter().map(|&id| namer.type_claim(id)).collect();
        for (id, name) in ids.iter().zip(assign(Style::Type, &claims)) {
            types.entry(*id).and_modify(|planned| planned.name = name);
        }
    }
    types
}

fn form(model: &Model, id: NodeId, is_document: bool) -> Option<Form> {
    own_form(&model[id].kind).or(match model[id].kind {
        Kind::Object(_) if is_document => Some(Form::Struct),
        Kind::List(_) | Kind::Object(_) if contains_itself(model, id) => Some(Form::Wrapper),
        _ => is_document.then_some(Form::Wrapper),
    })
}

/// The form of a node that no standard type can stand for.
fn own_form(kind: &Kind) -> Option<Form> {
    match kind {
        Kind::Object(object)
            if object.others.is_none()
                || !object.members.is_empty()
                || !object.rules.is_empty() =>
        {
            Some(Form::Struct)
        }
        Kind::Values(_) => Some(Form::Enum),
        Kind::Union(_) => Some(Form::Union),
        Kind::Number(_) => Some(Form::Checked),
        Kind::Integer(rules) if !is_plain_integer(rules) => Some(Form::Checked),
        Kind::Text(rules) if rules.length != Default::default() || !rules.patterns.is_empty() => {
            Some(Form::Checked)
        }
        _ => None,
    }
}

/// Whether a list or map holds itself with no named type in between.
fn contains_itself(model: &Model, id: NodeId) -> bool {
    let inner = |outer: &NodeId| {
        model[*outer].kind.children().pop().filter(|inner| own_form(&model[*inner].kind).is_none())
    };
    let mut seen = HashSet::new();
    std::iter::successors(inner(&id), inner)
        .take_while(|&next| seen.insert(next))
        .any(|next| next == id)
}

/// How the side file spells a value, and the claim for its variant.
fn value_claim(value: &Value) -> (String, Claim) {
    match value {
        Value::String(text) => (text.clone(), Claim::spelled(Style::Variant, text)),
        _ => {
            let name = Style::Variant.plain(&value.to_string().replace('-', " minus "));
            (
                value.to_string(),
                Claim::named(name, format!("json {value}"), Rank::Plain(Spelling::Unusual)),
            )
        }
    }
}

struct Namer<'n> {
    model: &'n Model,
    overrides: &'n Overrides,
    /// The variant that each branch of a `oneOf` became.
    branch_names: HashMap<&'n Place, String>,
    /// For a node that shares its place with the type around it.
    suffixes: HashMap<NodeId, String>,
}

impl Namer<'_> {
    fn name_fields(&self, object: &Object, planned: &mut RustType) {
        let mut claims = Vec::new();
        for member in &object.members {
            let entry = |subject: fn(String) -> Subject| {
                member
                    .declared_in
                    .iter()
                    .find_map(|place| self.overrides.get(place, subject(member.name.clone())))
            };
            planned.safe_members.extend(entry(Subject::SafeMember).map(|_| member.name.clone()));
            claims.push(match entry(Subject::Field) {
                Some(name) => Claim::named(name.to_owned(), &member.name, Rank::Fixed),
                None => Claim::spelled(Style::Field, &member.name),
            });
        }
        claims.extend(object.others.map(|_| Claim::named(OTHERS.to_owned(), "", Rank::Fixed)));
        planned.parts = assign(Style::Field, &claims);
    }

    fn variants(&self, id: NodeId, claims: impl Iterator<Item = (String, Claim)>) -> Vec<String> {
        let overridden = |(key, claim): (String, Claim)| match self
            .overrides
            .get(&self.model[id].place, Subject::Variant(key.clone()))
        {
            Some(name) => Claim::named(name.to_owned(), key, Rank::Fixed),
            None => claim,
        };
        assign(Style::Variant, &claims.map(overridden).collect::<Vec<_>>())
    }

    fn cases(&mut self, id: NodeId, union: &Union) -> Vec<String> {
        let model = self.model;
        let claim = |&case: &NodeId| {
            let of = model[case].kind.json_type().unwrap_or(JsonType::Object);
            let word = match of {
                JsonType::String => "text",
                JsonType::Array => "list",
                _ => of.name(),
            };
            let by_type = (
                of.name().to_owned(),
                Claim::named(
                    type_part(word),
                    format!("type {word}"),
                    Rank::Plain(Spelling::Unusual),
                ),
            );
            union.tag.as_ref().and_then(|tag| model.tag(case, tag)).map_or(by_type, value_claim)
        };
        let names = self.variants(id, union.cases.iter().map(claim));
        for (&case, name) in union.cases.iter().zip(&names) {
            if model[case].place == model[id].place {
                self.suffixes.insert(case, name.clone());
            } else {
                self.branch_names.entry(&model[case].place).or_insert_with(|| name.clone());
            }
        }
        names
    }

    /// The name of the file, and a word for each step into it. The side file may rename any step.
    fn type_claim(&self, id: NodeId) -> Claim {
        let place = &self.model[id].place;
        let mut reached = Place { file: place.file.clone(), pointer: String::new() };
        let mut given = self.overrides.get(&reached, Subject::Type);
        let mut name = given.map_or_else(|| Style::Variant.plain(&place.file.name), str::to_owned);
        let mut spelling = Spelling::of(Style::Module, &place.file.name);
        for (pointer, keyword, key) in place.steps() {
            reached.pointer = pointer.to_owned();
            given = self.overrides.get(&reached, Subject::Type);
            match (given, keyword) {
                (Some(given), _) => given.clone_into(&mut name),
                (_, "items") => name += "Item",
                (_, "additionalProperties") => name += "Value",
                (_, "properties" | "$defs") => {
                    let key = key.trim_end_matches(".schema.json");
                    name += &type_part(key);
                    spelling = spelling.min(Spelling::of(Style::Field, key));
                }
                _ => name.extend(self.branch_names.get(&reached).map(String::as_str)),
            }
        }
        let suffix = self.suffixes.get(&id).map_or("", String::as_str);
        let rank = match (suffix, given, place.pointer.as_str()) {
            ("", Some(_), _) => Rank::Fixed,
            ("", _, "") => Rank::Root(spelling),
            _ => Rank::Plain(spelling),
        };
        let Place { file, pointer } = place;
        Claim::named(
            Style::Type.unreserved(name + suffix),
            format!("{}#{pointer}{suffix}", file.name),
            rank,
        )
    }
}
