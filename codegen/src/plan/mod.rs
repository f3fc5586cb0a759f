//! Decides which nodes become Rust types, what they are called, and where they live.

mod modules;
mod names;
mod overrides;
mod shapes;
mod types;

pub(crate) use modules::{Module, ModuleId, Reexport};
pub(crate) use overrides::Overrides;
pub(crate) use shapes::Shape;
pub(crate) use types::{Form, RustType};

use crate::load::{FileId, Tree};
use crate::model::{Model, NodeId, Sampler};
use crate::problem::Error;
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
    /// A valid value of each document.
    pub examples: HashMap<NodeId, Value>,
    pub least_depths: HashMap<NodeId, Option<usize>>,
}

impl<'m> Plan<'m> {
    pub fn new(tree: &Tree, model: &'m Model, overrides: &Overrides) -> Result<Self, Error> {
        let mut types = types::plan(model, overrides);
        let mut problems: Vec<_> = overrides.unused(tree).collect();
        if let Err(error) = shapes::fill(model, &mut types) {
            problems.push(tree.problem_in(
                "",
                "",
                format!("typify found no Rust shapes for this tree: {error}"),
            ));
        }
        let (mut sampler, mut examples) = (Sampler::new(model), HashMap::new());
        for (file, document) in &model.documents {
            let given = document
                .examples
                .iter()
                .find(|example| model.accepts(document.root, example))
                .cloned();
            match given.or_else(|| sampler.one(document.root)) {
                Some(example) => drop(examples.insert(document.root, example)),
                None => problems.push(tree.problem_in(&file.path(), "", "found no message that meets this schema; if there is one, add it to `examples`")),
            }
        }
        Error::unless_empty(problems)?;
        let modules = modules::plan(model, &types);
        let any_variants = modules::any_variants(model, &modules);
        Ok(Self {
            model,
            types,
            modules,
            any_variants,
            examples,
            least_depths: model.ids().zip(model.least_depths()).collect(),
        })
    }

    /// The module that defines the type of a node.
    pub fn home(&self, id: NodeId) -> &Module {
        &self.modules[&ModuleId::of(&self.model[id].place.file)]
    }
}
