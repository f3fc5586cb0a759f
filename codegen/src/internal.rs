//! The stages of the pipeline, for the tools that stop halfway or write many files.

pub use crate::load::{File, FileId, Role, Sources, Spot, Tree, UPSTREAM_FILE, child_pointer};
pub use crate::model::*;
pub use crate::pattern::Pattern;

use crate::emit::{self, Target};
use crate::normalise::normalise;
use crate::plan::{Overrides, Plan};
use crate::problem::{Error, Problem};
use std::collections::BTreeMap;

/// A loaded tree, and what it means.
pub struct Analysis {
    /// The files.
    pub tree: Tree,
    /// Their meaning.
    pub model: Model,
    /// Each schema that has `examples`, with its node. Filled only by [`Analysis::despite_problems`].
    pub exemplified: Vec<(Spot, NodeId)>,
    overrides: Overrides,
}

impl Analysis {
    /// Analyses a tree, and fails if it has any problem.
    pub fn of(sources: Sources) -> Result<Self, Error> {
        let mut problems = Vec::new();
        let analysis = Self::new(sources, false, &mut problems);
        Error::unless_empty(problems).map(|()| analysis)
    }

    /// Analyses as much of a tree as can be, and returns all that would stop the generator.
    pub fn despite_problems(sources: Sources) -> (Self, Vec<Problem>) {
        let mut problems = Vec::new();
        let analysis = Self::new(sources, true, &mut problems);
        let refusal = Error::unless_empty(problems).and_then(|()| analysis.plan().map(drop));
        (analysis, refusal.err().map(|error| error.problems().to_vec()).unwrap_or_default())
    }

    fn new(sources: Sources, with_examples: bool, problems: &mut Vec<Problem>) -> Self {
        let tree = Tree::load(sources, problems);
        let overrides = Overrides::parse(&tree, problems);
        let spots: Vec<_> = tree
            .spots()
            .filter(|spot| with_examples && tree.json(spot)["examples"].is_array())
            .collect();
        let (model, nodes) = normalise(&tree, &spots, problems);
        if problems.is_empty() && model.documents.keys().all(|file| file.role() != Role::Message) {
            problems.push(tree.problem_in(
                "",
                "",
                "there is no message here; expected APP/VERSION/MESSAGE.schema.json",
            ));
        }
        Self { tree, model, exemplified: spots.into_iter().zip(nodes).collect(), overrides }
    }

    pub(crate) fn plan(&self) -> Result<Plan<'_>, Error> {
        Plan::new(&self.tree, &self.model, &self.overrides)
    }

    /// The files of `ucri2-types/src/generated/`, by their path within it.
    pub fn library_files(&self) -> Result<BTreeMap<String, String>, Error> {
        Ok(emit::emit(&self.plan()?, Target::Library).into_files())
    }
}
