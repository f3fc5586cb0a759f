//! The stages of the pipeline, for the tools that stop halfway or write many files.

pub use crate::api::{API_FILE, Api, Item};
pub use crate::apps::{AppsFile, ChangeEntry, Gap, History, MemberPair, Succession, ValuePair};
pub use crate::json::{JsonType, child_pointer, integer, pointer_below, same_value, unescape_step};
pub use crate::layout::{
    APPS_FILE, COPY_OF, DefinitionSite, FileId, OVERRIDES_FILE, Role, SUFFIX, SUPERSEDES,
    SchemaLocation, UPSTREAM_FILE, version_numbers,
};
pub use crate::load::{File, Sources, Tree, is_rule};
pub use crate::matcher::*;
pub use crate::model::*;
pub use crate::normalise::merged_schemas;
pub use crate::pattern::Pattern;
pub use crate::plan::has_own_type;
pub use crate::spelling::are_similar;

use crate::load::{Waivers, load};
use crate::normalise::{CopyMerging, normalise};
use crate::plan::{Overrides, Plan, long_names};
use crate::problem::{Error, Problem};
use std::collections::{BTreeSet, HashMap};
use std::sync::OnceLock;

/// A loaded tree, and what it means.
pub struct Analysis {
    /// The files.
    pub tree: Tree,
    /// Their meaning.
    pub model: Model,
    /// Each schema that has `examples`, with its node. Filled only by
    /// [`Analysis::despite_problems`].
    pub schemas_with_examples: Vec<(SchemaLocation, NodeId)>,
    overrides: Overrides,
    declared: AppsFile,
    waivers: Waivers,
    /// What merging the schemas has to say, although it went on.
    merge_notes: Vec<Problem>,
    /// All notes, once a plan has been made. `lint` would otherwise make a second one for them.
    pub(crate) notes: OnceLock<Vec<Problem>>,
}

impl Analysis {
    /// Analyses a tree, and fails if it has any problem.
    pub fn of(sources: Sources) -> Result<Self, Error> {
        Self::without_problems(sources, CopyMerging::IfRulesMatch)
    }

    /// As [`of`](Self::of), but a bundled copy that differs from its block only in an unchecked
    /// format or an annotation stays apart from it. Do not generate code from the result.
    pub fn for_comparison(sources: Sources) -> Result<Self, Error> {
        Self::without_problems(sources, CopyMerging::IfAllMatches)
    }

    fn without_problems(sources: Sources, merging: CopyMerging) -> Result<Self, Error> {
        let mut problems = Vec::new();
        let analysis = Self::new(sources, false, merging, &mut problems);
        Error::unless_empty(problems).map(|()| analysis)
    }

    /// Analyses as much of a tree as can be, and returns all that would stop the generator.
    pub fn despite_problems(sources: Sources) -> (Self, Vec<Problem>) {
        let mut problems = Vec::new();
        let analysis = Self::new(sources, true, CopyMerging::IfRulesMatch, &mut problems);
        let refusal = Error::unless_empty(problems).and_then(|()| analysis.plan().map(drop));
        (analysis, refusal.err().map(|error| error.problems().to_vec()).unwrap_or_default())
    }

    fn new(
        sources: Sources,
        with_examples: bool,
        merging: CopyMerging,
        problems: &mut Vec<Problem>,
    ) -> Self {
        let mut tree = load(sources, problems);
        let overrides = Overrides::parse(&tree, problems);
        let declared = AppsFile::parse(&tree, problems);
        let locations: Vec<_> = tree
            .locations()
            .filter(|location| with_examples && tree.json(location)["examples"].is_array())
            .collect();
        let mut waivers = Waivers::parse(&tree, problems);
        let ((model, nodes), findings) =
            waivers.apply(&mut tree, |tree| normalise(tree, &locations, merging));
        problems.extend(waivers.refusals(&tree));
        let ending = "; no value is allowed here, so an optional member must be absent";
        let merge_notes =
            findings.unsatisfiable.iter().map(|why| tree.problem_for(why, ending)).collect();
        if problems.is_empty() && model.documents.is_empty() {
            problems.push(no_message(&tree));
        }
        Self {
            tree,
            model,
            schemas_with_examples: locations.into_iter().zip(nodes).collect(),
            overrides,
            declared,
            waivers,
            merge_notes,
            notes: OnceLock::new(),
        }
    }

    /// Each value and keyword that a waiver leaves unchecked, with the reason.
    pub fn waivers(&self) -> Vec<Problem> {
        self.waivers.in_effect(&self.tree)
    }

    /// The schemas that are waived as a whole, or have a waived keyword.
    pub fn waived_locations(&self) -> BTreeSet<SchemaLocation> {
        self.tree.waived_locations().cloned().collect()
    }

    /// A model in which every schema of the tree has a node, also one that is only part of another.
    /// No bundled copy is merged with its block, since the two may differ in an annotation.
    pub fn model_of_every_schema(&self) -> (Model, HashMap<SchemaLocation, NodeId>) {
        let locations: Vec<_> = self.tree.locations().collect();
        let ((model, nodes), _) = normalise(&self.tree, &locations, CopyMerging::Never);
        (model, locations.into_iter().zip(nodes).collect())
    }

    /// How each version of a message follows the one before, and what `apps.json` leaves out.
    pub fn history(&self) -> History<'_> {
        History::new(&self.tree, &self.model, &self.declared)
    }

    /// The schema of each type with a long Rust name, and advice that gives a short one.
    pub fn long_names(&self) -> Vec<(SchemaLocation, String)> {
        long_names(&self.tree, &self.model, &self.overrides, &self.history().apps)
    }

    pub(crate) fn plan(&self) -> Result<Plan<'_>, Error> {
        let mut problems = self.waivers.unused(&self.tree);
        if self.model.documents.keys().all(|file| file.role() != Role::Message) {
            problems.push(no_message(&self.tree));
        }
        let mut plan =
            Plan::new(&self.tree, &self.model, &self.overrides, &self.declared, problems)?;
        plan.notes.extend(self.merge_notes.iter().cloned());
        plan.notes.extend(self.tree.file_notes());
        plan.notes.extend(crate::normalise::nesting_notes(&self.tree, &self.model));
        self.notes.get_or_init(|| plan.notes.clone());
        Ok(plan)
    }
}

fn no_message(tree: &Tree) -> Problem {
    tree.problem_in("", "", "there is no message here; expected APP/VERSION/MESSAGE.schema.json")
}
