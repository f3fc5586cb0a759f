//! Generates the files of `ucri2-types` from an analysed tree.

use crate::api::{API_FILE, Api};
use crate::emit::{self, Target};
use crate::internal::Analysis;
use crate::plan::Plan;
use crate::problem::{Error, Problem};
use std::collections::BTreeMap;

/// The modules of `ucri2-types` whose names an app's module cannot have. They are reserved only
/// there. `plan::names` has the names that are reserved in a private app's crate too.
const HAND_WRITTEN_MODULES: [&str; 4] = ["broker", "differences", "messages", "signatures"];

impl Analysis {
    /// The files of `ucri2-types/src/generated/`, by their path within it.
    pub fn library_files(&self) -> Result<BTreeMap<String, String>, Error> {
        self.library().map(|(files, _)| files)
    }

    /// Warnings that do not stop the generator, such as that a version gets no reply methods.
    pub fn notes(&self) -> Vec<Problem> {
        self.notes.get().cloned().or_else(|| Some(self.plan().ok()?.notes)).unwrap_or_default()
    }

    /// Returns both [`library_files`](Self::library_files) and [`notes`](Self::notes), and plans
    /// the code only once for them.
    pub fn library(&self) -> Result<(BTreeMap<String, String>, Vec<Problem>), Error> {
        let plan = self.library_plan()?;
        let mut files = emit::emit(&plan, Target::Library).into_files();
        files.insert(API_FILE.to_owned(), Api::of(&plan).to_json());
        Ok((files, plan.notes))
    }

    /// The public items of the generated files.
    pub fn api(&self) -> Result<Api, Error> {
        Ok(Api::of(&self.library_plan()?))
    }

    /// [`api`](Self::api), and the source of each type by its path.
    pub fn api_with_definitions(&self) -> Result<(Api, BTreeMap<String, String>), Error> {
        let plan = self.library_plan()?;
        Ok((Api::of(&plan), emit::type_definitions(&plan)))
    }

    fn library_plan(&self) -> Result<Plan<'_>, Error> {
        let mut plan = self.plan()?;
        for [app, _] in plan.modules.values_mut().map(|module| &mut module.path) {
            if HAND_WRITTEN_MODULES.contains(&app.as_str()) {
                app.push('_');
            }
        }
        Ok(plan)
    }
}
