//! Finds the member paths that distinguish the two editions of a message, that is, of a schema
//! that was changed without a new version number.

use super::file::{EditionsEntry, Scalar, SignEntry, applies_to_app, fits};
use crate::json::child_pointer;
use crate::model::{Kind, Model, NodeId};
use crate::pattern::Pattern;

/// A message that changed without a new version number.
pub(crate) struct Editions {
    pub version: String,
    pub message: String,
    /// For the earlier and the last edition: each path, and what only that edition allows there.
    pub signs: [Vec<(String, Test)>; 2],
}

pub(crate) enum Test {
    Present,
    Number,
    Text,
    Unlike(Pattern),
}

impl Editions {
    /// `None` unless the message at `root` can show both editions.
    pub(super) fn of<'e>(
        entry: &'e EditionsEntry,
        app: &str,
        model: &Model,
        root: NodeId,
    ) -> Option<Self> {
        let mut paths = Vec::new();
        collect_paths(model, root, "", &mut Vec::new(), &mut paths);
        let signs = [&entry.earlier, &entry.last].map(|signs| {
            let places = |sign: &'e SignEntry| {
                let fitting = paths.iter().filter(move |path| fits(&sign.member, path));
                fitting.map(move |path| (path.clone(), test(sign)))
            };
            signs
                .iter()
                .filter(|sign| applies_to_app(&sign.apps, app))
                .flat_map(places)
                .collect::<Vec<_>>()
        });
        let (version, message) = (entry.version.clone(), entry.message.clone());
        signs.iter().all(|signs| !signs.is_empty()).then_some(Self { version, message, signs })
    }
}

fn test(sign: &SignEntry) -> Test {
    match (sign.unlike.as_deref().map(Pattern::new), sign.is) {
        (Some(Ok(pattern)), _) => Test::Unlike(pattern),
        (_, Some(Scalar::Number)) => Test::Number,
        (_, Some(Scalar::Text)) => Test::Text,
        _ => Test::Present,
    }
}

/// The path of each listed member, short of where a type contains itself.
fn collect_paths(
    model: &Model,
    id: NodeId,
    path: &str,
    outer: &mut Vec<NodeId>,
    paths: &mut Vec<String>,
) {
    if outer.contains(&id) {
        return;
    }
    outer.push(id);
    for case in model.cases(id) {
        match &model[case].kind {
            Kind::List(list) => {
                collect_paths(model, list.items, &format!("{path}/*"), outer, paths)
            }
            Kind::Object(object) => {
                for member in &object.members {
                    let path = child_pointer(path, &member.name);
                    collect_paths(model, member.node, &path, outer, paths);
                    paths.push(path);
                }
            }
            _ => {}
        }
    }
    outer.pop();
}
