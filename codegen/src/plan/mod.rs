//! Decides which nodes become Rust types, what they are called, and where they live.

mod examples;
mod fields;
mod identifiers;
mod long_names;
mod modules;
mod names;
mod naming;
mod overrides;
mod replies;
mod shape;
mod types;
mod typify;

pub(crate) use fields::{alternatives, is_option};
pub(crate) use modules::{Module, ModuleId};
pub(crate) use overrides::Overrides;
pub(crate) use replies::Replies;
pub(crate) use shape::Shape;
pub use types::has_own_type;
pub(crate) use types::{Form, RustType};

use crate::apps::{App, AppsFile, History};
use crate::layout::{FileId, SchemaLocation};
use crate::load::Tree;
use crate::model::{Model, NodeId};
use crate::problem::{Error, Problem};
use serde_json::Value;
use std::collections::{BTreeMap, HashMap};

/// All that `emit` needs.
pub(crate) struct Plan<'m> {
    pub model: &'m Model,
    pub types: HashMap<NodeId, RustType>,
    /// One for each version of each app.
    pub modules: BTreeMap<ModuleId, Module>,
    /// Each message's variant in `AnyMessage`.
    pub any_variants: Vec<(&'m FileId, String)>,
    pub apps: Vec<App<'m>>,
    pub replies: HashMap<ModuleId, Replies>,
    /// Warnings that do not stop the generator.
    pub notes: Vec<Problem>,
    /// For each document, a valid value if one is known.
    pub examples: HashMap<NodeId, Option<Value>>,
    /// For each node, how deeply its smallest valid value is nested. `None` if it has no finite
    /// value.
    pub least_depths: HashMap<NodeId, Option<usize>>,
}

/// The schema of each type with a long name, and advice that gives a short one.
pub(crate) fn long_names(
    tree: &Tree,
    model: &Model,
    overrides: &Overrides,
    apps: &[App<'_>],
) -> Vec<(SchemaLocation, String)> {
    long_names::find(model, &naming::types(tree, model, overrides, apps))
}

impl<'m> Plan<'m> {
    pub fn new(
        tree: &Tree,
        model: &'m Model,
        overrides: &Overrides,
        declared: &AppsFile,
        mut problems: Vec<Problem>,
    ) -> Result<Self, Error> {
        let History { apps, mut notes, problems: history_problems, .. } =
            History::new(tree, model, declared);
        problems.extend(history_problems);
        let mut types = naming::types(tree, model, overrides, &apps);
        problems.extend(overrides.unused(tree));
        if let Err(error) = typify::fill(model, &mut types) {
            problems.push(tree.problem_in(
                "",
                "",
                format!("typify found no Rust shapes for this tree: {error}"),
            ));
        }
        let examples = examples::examples(tree, model, &mut notes);
        Error::unless_empty(problems)?;
        let modules = modules::plan(tree, model, &types);
        let any_variants = modules::any_variants(model, &modules);
        let mut replies = HashMap::new();
        for (app, order) in apps.iter().filter_map(|app| Some((app, app.order?))) {
            for files in &app.versions {
                let id = ModuleId::of(files[0]);
                let module = &modules[&id];
                let version = replies::AppVersion { model, types: &types, module, app, files };
                let (found, note) = version.replies(order);
                notes.extend(note.map(|note| tree.problem_in(&files[0].folder(), "", note)));
                replies.extend(found.map(|found| (id, found)));
            }
        }
        Ok(Self {
            apps,
            replies,
            notes,
            model,
            types,
            modules,
            any_variants,
            examples,
            least_depths: model.ids().zip(model.least_depths()).collect(),
        })
    }

    /// The path of a node's type, from the root of the generated code.
    pub fn path(&self, id: NodeId) -> String {
        format!("{}::{}", self.home(id).path.join("::"), self.types[&id].name)
    }

    /// The module that defines the type of a node.
    pub fn home(&self, id: NodeId) -> &Module {
        &self.modules[&ModuleId::of(&self.model[id].place.file)]
    }
}
