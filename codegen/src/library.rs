//! Generates the files of `ucri2-types` from an analysed tree.

use crate::emit::{self, Target};
use crate::internal::Analysis;
use crate::problem::{Error, Problem};
use std::collections::BTreeMap;

impl Analysis {
    /// The files of `ucri2-types/src/generated/`, by their path within it.
    pub fn library_files(&self) -> Result<BTreeMap<String, String>, Error> {
        self.library().map(|(files, _)| files)
    }

    /// What does not stop the generator but should be known, such as a version without replies.
    pub fn notes(&self) -> Vec<Problem> {
        self.plan().map(|plan| plan.notes).unwrap_or_default()
    }

    /// [`library_files`](Self::library_files) and [`notes`](Self::notes), for the cost of one.
    pub fn library(&self) -> Result<(BTreeMap<String, String>, Vec<Problem>), Error> {
        let plan = self.plan()?;
        Ok((emit::emit(&plan, Target::Library).into_files(), plan.notes))
    }
}
