//! Finds the files that are new in the outbox.

use crate::network::service::{Folder, FolderError, is_message_name};
use std::collections::BinaryHeap;
use std::ffi::{OsStr, OsString};

/// One listing keeps this many names at most, so that memory does not grow with a backlog.
const MAX_NAMES: usize = 10_000;

#[derive(Default)]
pub struct NewFiles {
    /// The first names, in reverse order, so that `pop` gives the next.
    pub names: Vec<OsString>,
    /// How many more there are. A later listing finds them.
    pub omitted: usize,
}

pub fn new_files(
    folder: &Folder,
    is_known: impl Fn(&OsStr) -> bool,
) -> Result<NewFiles, FolderError> {
    let is_new = |name: &OsStr| is_message_name(name) && !is_known(name);
    // A listing can miss a file that is added meanwhile, yet show one that is added after it. So the
    // first listing only finds the last name, and the second takes the names up to that.
    let mut last = None;
    folder.list("", |name| {
        if is_new(&name) && last.as_ref().is_none_or(|last| name > *last) {
            last = Some(name);
        }
    })?;
    let Some(last) = last else { return Ok(NewFiles::default()) };
    let (mut first_names, mut count) = (BinaryHeap::new(), 0);
    folder.list("", |name| {
        if is_new(&name) {
            count += 1;
            let has_room = first_names.len() < MAX_NAMES;
            if name <= last && (has_room || first_names.peek() > Some(&name)) {
                if !has_room {
                    first_names.pop();
                }
                first_names.push(name);
            }
        }
    })?;
    let mut names = first_names.into_sorted_vec();
    names.reverse();
    Ok(NewFiles { omitted: count - names.len(), names })
}
