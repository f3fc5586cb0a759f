//! The module of each app version: the types that it defines, and those that it re-exports.

use super::names::{NameRequest, Rank, Spelling, Style, assign, type_part};
use super::types::RustType;
use crate::layout::{COPY_OF, DefinitionSite, FileId, Role, version_numbers};
use crate::load::Tree;
use crate::model::{Model, NodeId};
use heck::ToSnakeCase;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// The folder `APP/VERSION` that a module is generated from.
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
    /// The types that it defines, by the name of each one's source file.
    pub files: BTreeMap<String, NodeId>,
    /// Every type that it exports, by name: its own, and those of other modules.
    pub exports: BTreeMap<String, NodeId>,
    /// The name by which its code refers to each of those types.
    pub names: HashMap<NodeId, String>,
}

/// The types in use, by the schema file that defines them.
type TypesByFile<'m> = BTreeMap<&'m FileId, Vec<NodeId>>;

pub(super) fn plan(
    tree: &Tree,
    model: &Model,
    types: &HashMap<NodeId, RustType>,
) -> BTreeMap<ModuleId, Module> {
    let mut used = model.reachable(model.documents.values().map(|document| document.root));
    used.retain(|id| types.contains_key(id));
    // Outer types first, and then by name: an order that does not depend on who uses them.
    used.sort_by_key(|id| (!model[*id].place.pointer.is_empty(), &types[id].name));
    let (mut by_file, mut by_module) = (TypesByFile::new(), BTreeMap::<_, Vec<NodeId>>::new());
    for id in used {
        by_file.entry(&model[id].place.file).or_default().push(id);
        by_module.entry(ModuleId::of(&model[id].place.file)).or_default().push(id);
    }

    let apps = module_names(by_module.keys().map(|id| &id.app), "");
    let ids: Vec<_> = by_module.keys().collect();
    let mut modules = BTreeMap::new();
    for of_app in ids.chunk_by(|a, b| a.app == b.app) {
        let versions = module_names(of_app.iter().map(|id| &id.version), "v");
        for &id in of_app {
            let path = [apps[&id.app].clone(), versions[&id.version].clone()];
            let mut module = Module::defining(&by_module[id], types, path);
            module.export_used_types(tree, model, types, &by_file);
            modules.insert(id.clone(), module);
        }
    }
    modules
}

fn module_names<'t>(
    texts: impl Iterator<Item = &'t String>,
    prefix: &str,
) -> HashMap<&'t String, String> {
    let texts: BTreeSet<_> = texts.collect();
    let request = |text| NameRequest::spelled(Style::Module, &format!("{prefix}{text}"));
    let names = assign(Style::Module, &texts.iter().map(request).collect::<Vec<_>>());
    texts.into_iter().zip(names).collect()
}

impl Module {
    fn defining(own: &[NodeId], types: &HashMap<NodeId, RustType>, path: [String; 2]) -> Self {
        let name = |id: &NodeId| types[id].name.clone();
        let request = |id: &NodeId| {
            let file = Style::Module.unreserved(name(id).to_snake_case());
            NameRequest::named(file, name(id), Rank::Fixed)
        };
        let files = assign(Style::Module, &own.iter().map(request).collect::<Vec<_>>());
        Self {
            path,
            files: files.into_iter().zip(own.iter().copied()).collect(),
            exports: own.iter().map(|id| (name(id), *id)).collect(),
            names: own.iter().map(|id| (*id, name(id))).collect(),
        }
    }

    /// Re-exports the types of other modules that this module's types contain. The other types of
    /// those schema files are re-exported too, unless this version has replaced the file.
    fn export_used_types(
        &mut self,
        tree: &Tree,
        model: &Model,
        types: &HashMap<NodeId, RustType>,
        by_file: &TypesByFile<'_>,
    ) {
        let declares_apps = tree.declares_apps();
        let own: Vec<_> = self.files.values().copied().collect();
        let reached = model.reachable(own.iter().copied());
        let is_foreign = |id: &NodeId| types.contains_key(id) && !self.names.contains_key(id);
        let used: BTreeSet<_> = reached.iter().copied().filter(is_foreign).collect();
        let (mut copied, newest) = (copied_blocks(model, &own), newest_blocks(model, &reached));
        copied.extend(marked_copies(tree, model, &reached));
        let app = &model[own[0]].place.file.app;

        for file in used.iter().map(|&id| &model[id].place.file).collect::<BTreeSet<_>>() {
            let is_replaced = match model.documents.get(file) {
                Some(document) => {
                    file.app == *app || (declares_apps && !used.contains(&document.root))
                }
                None => {
                    copied.contains(&file.name)
                        || newest[&file.name] > version_numbers(&file.version)
                }
            };
            for &id in by_file[file].iter().filter(|id| !is_replaced || used.contains(id)) {
                let mut name = types[&id].name.clone();
                // An unused type whose name is taken is left out. A tree without `apps.json` keeps
                // it, with a suffix, because such trees were released that way.
                if declares_apps && self.exports.contains_key(&name) && !used.contains(&id) {
                    continue;
                }
                while self.exports.contains_key(&name) {
                    name += "Block";
                }
                self.exports.insert(name.clone(), id);
                self.names.insert(id, name);
            }
        }

        // If a type that fields use and an unused re-export have the same name, the used one gets
        // it.
        for &id in &used {
            let exported = self.exports.get_mut(&types[&id].name);
            if let Some(exported) = exported.filter(|it| !used.contains(it) && !own.contains(it)) {
                self.names.remove(&std::mem::replace(exported, id));
                self.names.insert(id, types[&id].name.clone());
            }
        }
    }
}

/// The names of the building blocks of which a message has its own copy among `types`.
fn copied_blocks(model: &Model, types: &[NodeId]) -> HashSet<String> {
    types.iter().filter_map(|&id| Some(model[id].place.in_block()?.file.name)).collect()
}

/// The names of the building blocks of which a copy with [`COPY_OF`] defines one of `nodes`, or a
/// member of one. Such a copy replaces its block also for the later versions that use it.
fn marked_copies(tree: &Tree, model: &Model, nodes: &[NodeId]) -> HashSet<String> {
    let is_marked = |place: &DefinitionSite| {
        let file = tree.files.iter().find(|file| file.id == place.file);
        let schema = file.and_then(|file| file.json.pointer(&place.pointer));
        schema.is_some_and(|schema| schema.get(COPY_OF).is_some())
    };
    let places = nodes.iter().flat_map(|&id| model[id].defining_places());
    let copies = places.filter_map(|place| Some((place, place.in_block()?)));
    copies.filter(|(place, _)| is_marked(place)).map(|(_, block)| block.file.name).collect()
}

/// The newest version of each building block that defines one of `nodes`, or a member of one.
fn newest_blocks<'m>(model: &'m Model, nodes: &[NodeId]) -> HashMap<&'m String, Vec<u64>> {
    let mut newest = HashMap::<_, Vec<u64>>::new();
    let places = nodes.iter().flat_map(|&id| model[id].defining_places());
    for file in places.map(|place| &place.file).filter(|file| file.role() == Role::Block) {
        let version = newest.entry(&file.name).or_default();
        *version = version_numbers(&file.version).max(std::mem::take(version));
    }
    newest
}

/// Each message's variant in `AnyMessage`.
pub(super) fn any_variants<'m>(
    model: &'m Model,
    modules: &BTreeMap<ModuleId, Module>,
) -> Vec<(&'m FileId, String)> {
    let messages: Vec<_> =
        model.documents.keys().filter(|file| file.role() == Role::Message).collect();
    let mut requests = Vec::new();
    for files in messages.chunk_by(|a, b| ModuleId::of(a) == ModuleId::of(b)) {
        let [app, version] = &modules[&ModuleId::of(files[0])].path;
        let names = module_names(files.iter().map(|file| &file.name), "");
        for file in files {
            let name = [app, version, &names[&file.name]].map(|part| type_part(part)).concat();
            requests.push(NameRequest::named(name, file, Rank::Plain(Spelling::Unusual)));
        }
    }
    messages.into_iter().zip(assign(Style::Variant, &requests)).collect()
}
