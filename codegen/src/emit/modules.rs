//! The tree of modules: apps, their versions, and `AnyMessage`.

use super::file::{self, runtime_path};
use super::print::{MAX_WIDTH, items};
use super::source::{Source, Target};
use super::{apps, docs, schemas};
use crate::layout::{FileId, Role};
use crate::plan::{Module, ModuleId, Plan, Reexport};
use quote::quote;
use std::collections::{BTreeMap, BTreeSet};

pub(crate) fn emit(plan: &Plan<'_>, target: Target) -> Source {
    let runtime = runtime_path(target).to_string().replace(' ', "");
    let mut root = Source {
        body: items(quote!(
            pub use self::any_message::AnyMessage;
        )),
        ..Source::default()
    };
    root.children.push(Source {
        name: "any_message".to_owned(),
        body: any_message(plan, target),
        ..Source::default()
    });
    for (id, module) in &plan.modules {
        let app = docs::code(&id.app);
        let subject = match module.files.keys().next().map(FileId::role) {
            Some(Role::Block) => "the parts that several messages share".to_owned(),
            Some(Role::Transport) => {
                "the envelopes and other HTTP bodies of the transport layer".to_owned()
            }
            _ => format!("the messages of the app {app}"),
        };
        if root.children.last().is_none_or(|last| last.name != module.path[0]) {
            let mut app = public(&module.path[0], &format!("T{}.", &subject[1..]), id.app.clone());
            app.body = apps::source(plan, &id.app, &runtime);
            root.children.push(app);
        }
        let mut version = public(
            &module.path[1],
            &format!("Version {} of {subject}.", id.version),
            format!("{}/{}", id.app, id.version),
        );
        fill_version(&mut version, plan, module, target);
        version.body.extend(plan.replies.get(id).map(|replies| apps::replies(replies, &runtime)));
        if let Some(app) = root.children.last_mut() {
            app.children.push(version);
        }
    }
    root
}

fn public(name: &str, doc: &str, origin: String) -> Source {
    let doc = docs::plain(doc);
    let declaration = items(quote!(#doc pub mod m;)).trim_end_matches("mod m;\n").to_owned();
    Source {
        name: name.to_owned(),
        declaration,
        origin: origin.escape_debug().to_string(),
        ..Source::default()
    }
}

fn fill_version(version: &mut Source, plan: &Plan<'_>, module: &Module, target: Target) {
    // What is re-exported, by the path of its module.
    let mut uses: BTreeMap<Option<[String; 2]>, Vec<String>> = BTreeMap::new();
    for (id, (name, _)) in &module.files {
        let (origin, body) =
            (id.to_string().escape_debug().to_string(), file::source(plan, module, id, target));
        version.children.push(Source {
            name: name.clone(),
            declaration: "pub(crate) ".to_owned(),
            origin,
            body,
            ..Source::default()
        });
        uses.entry(None).or_default().push(format!("{name}::*"));
    }
    let mut others = BTreeSet::new();
    for reexport in &module.reexports {
        let (file, what) = match reexport {
            Reexport::File(file) => (file, "*".to_owned()),
            Reexport::Type(id) => {
                let (name, here) = (&plan.types[id].name, &module.names[id]);
                (
                    &plan.model[*id].place.file,
                    if name == here { name.clone() } else { format!("{name} as {here}") },
                )
            }
        };
        let home = &plan.modules[&ModuleId::of(file)];
        let of_home = uses.entry(Some(home.path.clone())).or_default();
        of_home.push(format!("{}::{what}", home.files[file].0));
        others.insert(ModuleId::of(file));
    }

    let is_app = module.files.keys().all(|file| file.role() == Role::Message);
    let json = schemas::json(plan, module);
    let text = match target {
        Target::Library => r#"include_str!("schemas.json")"#.to_owned(),
        Target::OtherCrate => quote!(#json).to_string(),
    };
    let (runtime, key) = (runtime_path(target), module.path.join("."));
    let others = others.iter().map(|other| plan.modules[other].path.join("::"));
    let arguments: Vec<_> = [format!("{key:?}"), text].into_iter().chain(others).collect();
    let runtime = runtime.to_string().replace(' ', "");
    version.body = format!(
        "{}\n{runtime}::wire::schemas!({});\n",
        uses.iter().map(|(home, names)| reexport(home.as_ref(), names, is_app)).collect::<String>(),
        arguments.join(", ")
    );
    version.schemas = Some(json);
}

/// The `pub use` lines for names from this module or from another.
///
/// Each name has its own line, so that a new one changes no other. Only an app's own files share
/// one, since those of a version stay the same.
fn reexport(home: Option<&[String; 2]>, names: &[String], is_app: bool) -> String {
    let from = home.map_or("self".to_owned(), |path| format!("super::super::{}", path.join("::")));
    let in_a_row = format!("pub use {from}::{{{}}};\n", names.join(", "));
    if is_app && home.is_none() && names.len() > 1 && in_a_row.len() <= MAX_WIDTH {
        return in_a_row;
    }
    names.iter().map(|name| format!("pub use {from}::{name};\n")).collect()
}

fn any_message(plan: &Plan<'_>, target: Target) -> String {
    let (mut variants, mut rows) = (String::new(), String::new());
    for (file, variant) in &plan.any_variants {
        let root = plan.model.documents[*file].root;
        // A path has nowhere to break, so each is one line however long.
        let path =
            format!("super::{}::{}", plan.home(root).path.join("::"), plan.types[&root].name);
        let doc = docs::plain(&docs::code(&file.to_string()));
        let doc = items(quote!(#doc mod m;)).replace("mod m;\n", "");
        variants.extend(doc.lines().map(|line| format!("    {line}\n")));
        variants += &format!("    {variant}(Box<{path}>),\n");
        rows += &format!("    {variant}: {path},\n");
    }
    let runtime = runtime_path(target);
    let head = items(quote! {
        /// A message of any known app and version.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum AnyMessage {}
    });
    format!(
        "{}\n{}\n{variants}}}\n\nwire::any_message!(AnyMessage {{\n{rows}}});\n",
        items(quote!(use #runtime::wire;)),
        head.trim_end_matches("}\n"),
    )
}
