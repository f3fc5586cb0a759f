//! The module of each app version: its files, and the building blocks that it re-exports.

use super::names::{Claim, Rank, Spelling, Style, assign, type_part};
use super::types::RustType;
use crate::layout::{FileId, Role};
use crate::model::{Model, NodeId};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ModuleId {
    pub app: String,
    pub version: String,
}

impl ModuleId {
    pub fn of(file: &FileId) -> Self {
        Self { app: file.app.clone(), version: file.version.clone() }
    }
}

#[derive(Default)]
pub(crate) struct Module {
    /// The Rust names of the app and the version.
    pub path: [String; 2],
    /// For each schema file, its Rust name and its types.
    pub files: BTreeMap<FileId, (String, Vec<NodeId>)>,
    pub reexports: Vec<Reexport>,
    /// What the types that are in scope are called here.
    pub names: HashMap<NodeId, String>,
}

pub(crate) enum Reexport {
    /// All types of a file, so that a new one among them changes no line here.
    File(FileId),
    /// One type, from a file that has a name which is taken here.
    Type(NodeId),
}

pub(super) fn plan(
    model: &Model,
    types: &HashMap<NodeId, RustType>,
    declares_apps: bool,
) -> BTreeMap<ModuleId, Module> {
    let mut used = model.reachable(model.documents.values().map(|document| document.root));
    used.retain(|id| types.contains_key(id));
    let mut by_file: BTreeMap<&FileId, Vec<NodeId>> = BTreeMap::new();
    used.into_iter().for_each(|id| by_file.entry(&model[id].place.file).or_default().push(id));
    // Outer types first, and then by name: an order that does not depend on who uses them.
    by_file.values_mut().for_each(|ids| {
        ids.sort_by_key(|id| (!model[*id].place.pointer.is_empty(), &types[id].name))
    });

    let mut modules: BTreeMap<ModuleId, Module> = BTreeMap::new();
    for (&file, ids) in &by_file {
        modules
            .entry(ModuleId::of(file))
            .or_default()
            .files
            .insert(file.clone(), (String::new(), ids.clone()));
    }
    let apps = named(modules.keys().map(|id| id.app.clone()), "");
    let mut versions: HashMap<String, Vec<String>> = HashMap::new();
    modules
        .keys()
        .for_each(|id| versions.entry(id.app.clone()).or_default().push(id.version.clone()));
    for (id, module) in &mut modules {
        module.path = [
            apps[&id.app].clone(),
            named(versions[&id.app].iter().cloned(), "v")[&id.version].clone(),
        ];
        let files = named(module.files.keys().map(|file| file.name.clone()), "");
        module.files.iter_mut().for_each(|(file, (name, _))| *name = files[&file.name].clone());
        bring_into_scope(module, model, types, &by_file, declares_apps);
    }
    modules
}

fn named(texts: impl Iterator<Item = String>, prefix: &str) -> HashMap<String, String> {
    let texts: BTreeSet<_> = texts.collect();
    let claims: Vec<_> = texts
        .iter()
        .map(|text| Claim::spelled(Style::Module, &format!("{prefix}{text}")))
        .collect();
    texts.into_iter().zip(assign(Style::Module, &claims)).collect()
}

fn bring_into_scope(
    module: &mut Module,
    model: &Model,
    types: &HashMap<NodeId, RustType>,
    by_file: &BTreeMap<&FileId, Vec<NodeId>>,
    declares_apps: bool,
) {
    let own: Vec<_> = module.files.values().flat_map(|(_, ids)| ids).copied().collect();
    module.names.extend(own.iter().map(|id| (*id, types[id].name.clone())));
    let mut taken: HashSet<_> = module.names.values().cloned().collect();
    let reached = model
        .reachable(own)
        .into_iter()
        .filter(|id| types.contains_key(id) && !module.names.contains_key(id));
    let reached: HashSet<_> = reached.collect();
    let files: BTreeSet<_> = reached.iter().map(|&id| &model[id].place.file).collect();
    let own_blocks: HashSet<_> =
        module.names.keys().filter_map(|&id| Some(model[id].place.in_block()?.file.name)).collect();
    let app = module.files.keys().next().map(|file| file.app.clone());
    for file in files {
        let ids = &by_file[file];
        // Of a file that this version replaces, only the parts that it still uses.
        let is_replaced = match file.role() {
            Role::Block => own_blocks.contains(&file.name),
            _ => Some(&file.app) == app.as_ref(),
        };
        let has_clash = is_replaced || ids.iter().any(|id| taken.contains(&types[id].name));
        module.reexports.extend((!has_clash).then(|| Reexport::File(file.clone())));
        for &id in ids.iter().filter(|id| !is_replaced || reached.contains(id)) {
            let mut name = types[&id].name.clone();
            // A tree that does not declare its apps keeps its names of old, needed or not.
            if declares_apps && taken.contains(&name) && !reached.contains(&id) {
                continue;
            }
            while !taken.insert(name.clone()) {
                name += "Block";
            }
            module.names.insert(id, name);
            module.reexports.extend(has_clash.then_some(Reexport::Type(id)));
        }
    }
}

pub(super) fn any_variants<'m>(
    model: &'m Model,
    modules: &BTreeMap<ModuleId, Module>,
) -> Vec<(&'m FileId, String)> {
    let messages: Vec<_> =
        model.documents.keys().filter(|file| file.role() == Role::Message).collect();
    let claim = |file: &&FileId| {
        let module = &modules[&ModuleId::of(file)];
        let name = [&module.path[0], &module.path[1], &module.files[*file].0]
            .map(|part| type_part(part))
            .concat();
        Claim::named(name, file, Rank::Plain(Spelling::Unusual))
    };
    let names = assign(Style::Variant, &messages.iter().map(claim).collect::<Vec<_>>());
    messages.into_iter().zip(names).collect()
}
