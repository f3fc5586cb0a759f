//! The changes to public items, each told once with all modules that it is in.

use super::changes::{Change, Changes};
use std::collections::BTreeMap;

fn quoted<'n>(names: impl IntoIterator<Item = &'n str>) -> String {
    names.into_iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

/// Changes of one kind share a line, where that stays readable.
fn lines(changes: &[&Change]) -> Vec<String> {
    let mut lines: Vec<(String, Vec<String>)> = Vec::new();
    for change in changes {
        let (heading, item) = match change {
            Change::Removed(name) => ("removed".to_owned(), format!("`{name}`")),
            Change::Renamed { old, new } => ("renamed".to_owned(), format!("`{old}` to `{new}`")),
            Change::Replaced { was_in, is_in, name } => {
                let heading = match (was_in, is_in) {
                    (Some(old), Some(new)) => format!("now the type in `{new}`, not in `{old}`"),
                    (None, Some(new)) => format!("now the type in `{new}`"),
                    (Some(old), None) => format!("no longer the type in `{old}`"),
                    (None, None) => "another type".to_owned(),
                };
                (heading, format!("`{name}`"))
            }
            Change::Follows { member, .. } => ("retyped by that".to_owned(), format!("`{member}`")),
            Change::Retyped { member, old, new } => {
                (format!("retyped: `{member}`"), format!("was `{old}`, now `{new}`"))
            }
        };
        match lines.last_mut() {
            Some((last, items)) if *last == heading && items.contains(&item) => {}
            Some((last, items)) if *last == heading => items.push(item),
            _ => lines.push((heading, vec![item])),
        }
    }
    lines.into_iter().map(|(heading, items)| format!("{heading}: {}", items.join(", "))).collect()
}

fn causes(change: &Change, consequence: &Change) -> bool {
    match (change, consequence) {
        (
            Change::Replaced { name, .. } | Change::Renamed { old: name, .. },
            Change::Follows { cause, .. },
        ) => name == cause,
        _ => false,
    }
}

impl Changes {
    pub fn is_empty(&self) -> bool {
        self.removed_modules.is_empty() && self.by_module.is_empty()
    }

    /// A Markdown list, which also reads well in a terminal.
    pub fn to_list(&self) -> String {
        let mut modules_of: BTreeMap<&Change, Vec<&str>> = BTreeMap::new();
        for (module, changes) in &self.by_module {
            changes.iter().for_each(|change| modules_of.entry(change).or_default().push(module));
        }
        let mut groups: BTreeMap<Vec<&str>, Vec<&Change>> = BTreeMap::new();
        for (change, modules) in &modules_of {
            // A consequence is told with its cause.
            let is_cause = |(other, its_modules): &(&&Change, &Vec<&str>)| {
                causes(other, change) && modules.iter().all(|module| its_modules.contains(module))
            };
            let modules = modules_of.iter().find(is_cause).map_or(modules, |(_, modules)| modules);
            groups.entry(modules.clone()).or_default().push(change);
        }
        let mut list = String::new();
        if !self.removed_modules.is_empty() {
            let modules = quoted(self.removed_modules.iter().map(String::as_str));
            list += &format!("- removed with all that is in it: {modules}\n");
        }
        for (modules, changes) in groups {
            let place =
                if modules == [""] { "the crate's root".to_owned() } else { quoted(modules) };
            list += &format!("- in {place}:\n");
            list.extend(lines(&changes).iter().map(|line| format!("  - {line}\n")));
        }
        list
    }

    /// For changes that are all in one module, which is not named.
    pub fn to_flat_list(&self) -> String {
        let changes: Vec<_> = self.by_module.values().flatten().collect();
        lines(&changes).iter().map(|line| format!("- {line}\n")).collect()
    }

    /// Empty if there are no changes.
    pub fn to_text(&self) -> String {
        match self.is_empty() {
            true => String::new(),
            false => format!(
                "warning: these public items change, which can break programs:\n{}",
                self.to_list()
            ),
        }
    }
}
