//! Names each type, field and variant: from `overrides.json`, from the previous version, or from
//! its location in the schema.

use super::identifiers::{self, Keyed};
use super::modules::ModuleId;
use super::names::{NameRequest, Rank, Spelling, Style, assign, type_part};
use super::overrides::{OverrideTarget, Overrides};
use super::types::{Form, RustType, form};
use crate::apps::{App, MemberPair};
use crate::layout::{DefinitionSite, Role, SUPERSEDES, version_numbers};
use crate::load::Tree;
use crate::model::{Kind, List, Model, NodeId, Object, Union};
use std::collections::{BTreeMap, HashMap, HashSet};

/// Plans the Rust type of each node that needs one. The types of its fields are filled in later.
pub(super) fn types(
    tree: &Tree,
    model: &Model,
    overrides: &Overrides,
    apps: &[App<'_>],
) -> HashMap<NodeId, RustType> {
    let roots: Vec<_> = model.documents.values().map(|document| document.root).collect();
    // Unused blocks are named too, so that their first use renames nothing.
    let nodes = model.reachable(model.blocks.values().chain(&roots).copied());
    let roots: HashSet<_> = roots.into_iter().collect();
    let mut namer = Namer {
        model,
        overrides,
        predecessors: HashMap::new(),
        origins: HashMap::new(),
        branch_names: HashMap::new(),
        position_names: HashMap::new(),
        suffixes: HashMap::new(),
    };
    let superseding = tree.files.iter().filter(|file| file.json.get(SUPERSEDES).is_some());
    let superseding: HashSet<_> = superseding.map(|file| &file.id).collect();
    let supersedes = |id: NodeId| superseding.contains(&model[id].place.file);
    for app in apps {
        if app.counterparts.is_empty() {
            continue;
        }
        for step in &app.successions {
            // Several apps share a block, so it takes no names from one app's history, unless its
            // file names its predecessor.
            let follows =
                |id: NodeId| model[id].place.file.role() == Role::Message || supersedes(id);
            for &[old, new] in step.counterparts.iter().filter(|[_, new]| follows(*new)) {
                namer.predecessors.entry(new).or_insert(old);
            }
            let members =
                step.members.iter().filter(|pair| pair.old != pair.new && follows(pair.new.0));
            for MemberPair { old, new, .. } in members {
                let is_renamed = old.1 != new.1 || namer.predecessors.get(&new.0) != Some(&old.0);
                if !is_renamed || supersedes(new.0) {
                    namer.origins.entry((new.0, &new.1)).or_insert((old.0, &old.1));
                }
            }
        }
    }
    let mut types = HashMap::new();
    for &id in &nodes {
        if let Kind::List(list) = &model[id].kind {
            for (index, item) in list.prefix.iter().map(|&item| &model[item]).enumerate() {
                let word = identifiers::position(item.about.wording.title.as_ref(), index);
                namer.position_names.insert(&item.place, type_part(&word));
            }
        }
        let form = form(model, id, roots.contains(&id));
        types.extend(form.map(|form| (id, namer.with_parts(id, form))));
    }
    // Blocks and older versions first, since later ones take names from them.
    let mut scopes: BTreeMap<_, Vec<NodeId>> = BTreeMap::new();
    for &id in nodes.iter().filter(|id| types.contains_key(id)) {
        let file = &model[id].place.file;
        let scope =
            (file.role() != Role::Block, version_numbers(&file.version), ModuleId::of(file));
        scopes.entry(scope).or_default().push(id);
    }
    for ids in scopes.into_values() {
        let in_use: HashSet<_> = model.reachable(ids.iter().copied()).into_iter().collect();
        let inherited = |id: NodeId| {
            let old = namer.predecessors.get(&id).filter(|old| !in_use.contains(old))?;
            let old_type = types.get(old).filter(|old| !old.name.is_empty())?;
            let is_alike =
                old_type.form == types[&id].form && roots.contains(old) == roots.contains(&id);
            let is_renamed =
                roots.contains(&id) && model[id].place.file.name != model[*old].place.file.name;
            (is_alike && !is_renamed && namer.may_inherit(id, *old)).then(|| old_type.name.clone())
        };
        let requests: Vec<_> =
            ids.iter().map(|&id| namer.type_request(id, inherited(id))).collect();
        for (id, name) in ids.iter().zip(assign(Style::Type, &requests)) {
            types.entry(*id).and_modify(|planned| planned.name = name);
        }
    }
    types
}

/// Requests the name of a field that the generator adds, such as `other_members`.
fn own_field(name: &str) -> NameRequest {
    NameRequest::named(name.to_owned(), "", Rank::Fixed)
}

struct Namer<'n> {
    model: &'n Model,
    overrides: &'n Overrides,
    /// For a node of an app, the corresponding node in the previous version.
    predecessors: HashMap<NodeId, NodeId>,
    /// For an object and the name of one of its members, the object and name in the previous
    /// version.
    origins: HashMap<(NodeId, &'n str), (NodeId, &'n str)>,
    /// The variant that each branch of a `oneOf` became.
    branch_names: HashMap<&'n DefinitionSite, String>,
    /// The word for each entry of a `prefixItems`.
    position_names: HashMap<&'n DefinitionSite, String>,
    /// A word to add to the name of a node that is defined at the same place as the type around it.
    suffixes: HashMap<NodeId, String>,
}

impl<'n> Namer<'n> {
    fn with_parts(&mut self, id: NodeId, form: Form) -> RustType {
        let (model, (name, parts, shapes, safe_members, comma_separated)) =
            (self.model, Default::default());
        let mut planned = RustType { name, form, parts, shapes, safe_members, comma_separated };
        match &model[id].kind {
            Kind::Object(object) if form == Form::Struct => {
                self.name_fields(id, object, &mut planned);
            }
            Kind::Values(values) => {
                planned.parts = self
                    .variants(id, values.iter().map(|value| identifiers::value(model, id, value)))
            }
            Kind::OpenValues { known, rest } => {
                let known = known.iter().map(|value| identifiers::value(model, id, value));
                let other = (String::from("*"), identifiers::other_text());
                planned.parts = self.variants(id, known.chain([other]));
                self.name_branch(id, *rest, "Other", false);
            }
            Kind::List(list) if form == Form::Positions => planned.parts = self.positions(id, list),
            Kind::Union(union) => planned.parts = self.cases(id, union),
            &Kind::Nullable { value, .. }
                if ["/oneOf", "/anyOf"]
                    .iter()
                    .any(|list| model[value].place.pointer.starts_with(list))
                    || model[value].place == model[id].place =>
            {
                self.suffixes.insert(value, "Value".to_owned());
            }
            _ => {}
        }
        planned
    }

    /// The node and its predecessors in earlier versions, the newest first.
    fn lineage(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        let earlier = |id: &NodeId| self.predecessors.get(id).copied();
        std::iter::successors(Some(id), earlier).take(self.predecessors.len() + 1)
    }

    /// Whether `new` may keep the name of `old`. A block, or a copy of one, may do so only if `old`
    /// is in a block of the same name.
    fn may_inherit(&self, new: NodeId, old: NodeId) -> bool {
        let block = |id: NodeId| {
            let place = &self.model[id].place;
            place.in_block().unwrap_or_else(|| place.clone()).file.name
        };
        let place = &self.model[new].place;
        (place.in_block().is_none() && place.file.role() != Role::Block) || block(new) == block(old)
    }

    /// Looks up the entry in `overrides.json` for a member, or else for its predecessors in earlier
    /// versions.
    fn member_entry(
        &self,
        id: NodeId,
        name: &str,
        subject: fn(String) -> OverrideTarget,
    ) -> Option<&'n str> {
        let member = |id: NodeId, name: &str| match &self.model[id].kind {
            Kind::Object(object) => object.member(name),
            _ => None,
        };
        let origin = |key: &(NodeId, &str)| self.origins.get(key).copied();
        let lineage: Vec<_> =
            std::iter::successors(Some((id, name)), origin).take(self.origins.len() + 1).collect();
        // A renaming can hand a member's name to another member. An entry whose version is `*` then
        // still means the original member, so from there on only exact versions count.
        let has_taken_name = |key @ &(id, name): &(NodeId, &str)| {
            let old = self.predecessors.get(&id).filter(|&&old| member(old, name).is_some());
            old.is_some_and(|&old| origin(key) != Some((old, name)))
        };
        let exact_until = lineage.iter().rposition(has_taken_name);
        lineage.iter().enumerate().find_map(|(index, &(id, name))| {
            let is_exact = exact_until.is_some_and(|last| index <= last && name == lineage[last].1);
            let mut places = member(id, name)?.declared_in.iter();
            places.find_map(|place| self.overrides.find(place, subject(name.to_owned()), is_exact))
        })
    }

    fn name_fields(&self, id: NodeId, object: &Object, planned: &mut RustType) {
        let mut requests = Vec::new();
        for member in &object.members {
            let entry = |subject| self.member_entry(id, &member.name, subject);
            planned
                .safe_members
                .extend(entry(OverrideTarget::SafeMember).map(|_| member.name.clone()));
            if entry(OverrideTarget::CommaSeparated).is_some() {
                planned.comma_separated.insert(member.name.clone());
            }
            requests.push(match entry(OverrideTarget::Field) {
                Some(name) => NameRequest::named(name.to_owned(), &member.name, Rank::Fixed),
                None => NameRequest::spelled(Style::Field, &member.name),
            });
        }
        requests.extend(object.matching.as_ref().map(|_| own_field("matching_members")));
        requests.extend(object.others.map(|_| own_field("other_members")));
        planned.parts = assign(Style::Field, &requests);
    }

    fn variants(&self, id: NodeId, requests: impl IntoIterator<Item = Keyed>) -> Vec<String> {
        let overridden = |(key, request): Keyed| {
            let given = self.lineage(id).find_map(|id| {
                self.overrides.get(&self.model[id].place, OverrideTarget::Variant(key.clone()))
            });
            given.map_or(request, |name| NameRequest::named(name.to_owned(), key, Rank::Fixed))
        };
        assign(Style::Variant, &requests.into_iter().map(overridden).collect::<Vec<_>>())
    }

    fn positions(&self, id: NodeId, list: &List) -> Vec<String> {
        let request = |(index, &item): (usize, &NodeId)| {
            let given = self.lineage(id).find_map(|id| {
                self.overrides.get(&self.model[id].place, OverrideTarget::Field(index.to_string()))
            });
            let [titled, ranked] = [self.model[item].about.wording.title.as_ref(), None]
                .map(|title| Style::Field.plain(&identifiers::position(title, index)));
            match given {
                Some(name) => NameRequest::named(name.to_owned(), index, Rank::Fixed),
                None => NameRequest::named(titled, index, Rank::Plain(Spelling::Usual)).or(ranked),
            }
        };
        let further = list.has_further_items().then(|| own_field("further_items"));
        assign(
            Style::Field,
            &list.prefix.iter().enumerate().map(request).chain(further).collect::<Vec<_>>(),
        )
    }

    fn cases(&mut self, id: NodeId, union: &Union) -> Vec<String> {
        let model = self.model;
        let names = self.variants(id, identifiers::cases(model, id, union));
        for (&case, name) in union.cases.iter().zip(&names) {
            let sharing =
                union.cases.iter().filter(|&&other| model[other].place == model[case].place);
            self.name_branch(id, case, name, sharing.count() > 1);
        }
        names
    }

    /// Lets the type of `case`, if it is defined within `id`, be named after its variant.
    fn name_branch(&mut self, id: NodeId, case: NodeId, variant: &str, shares_place: bool) {
        let place = &self.model[case].place;
        if shares_place || *place == self.model[id].place {
            self.suffixes.insert(case, variant.to_owned());
        } else {
            self.branch_names.entry(place).or_insert_with(|| variant.to_owned());
        }
    }

    fn type_request(&self, id: NodeId, inherited: Option<String>) -> NameRequest {
        let place @ DefinitionSite { file, pointer } = &self.model[id].place;
        let suffix = self.suffixes.get(&id).map_or("", String::as_str);
        let identity = format!("{}#{pointer}{suffix}", file.name);
        let (name, rank) = self.name_by_place(place, suffix, true);
        match inherited {
            Some(inherited) if rank != Rank::Fixed && inherited != name => {
                NameRequest::named(inherited, identity, rank).or(name)
            }
            _ if place.in_block().is_some() => {
                // Another copy of the block, or a message, may have the same name. Fall back on the
                // long form then.
                NameRequest::named(name, identity, rank)
                    .or(self.name_by_place(place, suffix, false).0)
            }
            _ => NameRequest::named(name, identity, rank),
        }
    }

    /// Builds a type's name from the name of its file and a word for each step to its schema. With
    /// `is_short`, the name starts anew at a step that `overrides.json` names, and at the copy of a
    /// block.
    fn name_by_place(
        &self,
        place: &DefinitionSite,
        suffix: &str,
        is_short: bool,
    ) -> (String, Rank) {
        let mut reached = DefinitionSite { file: place.file.clone(), pointer: String::new() };
        let mut given = self.overrides.get(&reached, OverrideTarget::Type);
        let mut name = given.map_or_else(|| Style::Variant.plain(&place.file.name), str::to_owned);
        let mut spelling = Spelling::of(Style::Module, &place.file.name);
        for (pointer, keyword, key) in place.steps() {
            reached.pointer = pointer.to_owned();
            given =
                if is_short { self.overrides.get(&reached, OverrideTarget::Type) } else { None };
            let block = reached.in_block().filter(|block| is_short && block.pointer.is_empty());
            match (given, block, keyword) {
                (Some(given), ..) => given.clone_into(&mut name),
                (_, Some(block), _) => name = Style::Variant.plain(&block.file.name),
                (.., "items") => name += "Item",
                (.., "prefixItems") => {
                    name.extend(self.position_names.get(&reached).map(String::as_str))
                }
                (.., "patternProperties") => name += "Entry",
                (.., "additionalProperties") => name += "Value",
                (.., "properties" | "$defs" | "definitions") => {
                    let key = key.trim_end_matches(".schema.json");
                    name += &type_part(key);
                    spelling = spelling.min(Spelling::of(Style::Field, key));
                }
                _ => name.extend(self.branch_names.get(&reached).map(String::as_str)),
            }
        }
        let rank = match (suffix, given, place.pointer.as_str()) {
            ("", Some(_), _) => Rank::Fixed,
            ("", _, "") => Rank::Root(spelling),
            _ => Rank::Plain(spelling),
        };
        (Style::Type.unreserved(name + suffix), rank)
    }
}
