//! The tree of modules: apps, their versions, and `AnyMessage`.

use super::app_docs::doc_comment;
use super::file::{self, runtime_path};
use super::source::{Source, Target};
use super::{app_docs, apps, docs, schemas};
use crate::layout::{FileId, Role, version_numbers};
use crate::plan::{Module, ModuleId, Plan};
use quote::quote;
use std::collections::{BTreeMap, BTreeSet};

pub(crate) fn emit(plan: &Plan<'_>, target: Target) -> Source {
    let any_message = Source {
        name: "any_message".to_owned(),
        body: any_message(plan, target),
        ..Source::default()
    };
    let mut children = vec![any_message];
    let modules: Vec<_> = plan.modules.iter().collect();
    let apps = modules.chunk_by(|(a, _), (b, _)| a.app == b.app);
    children.extend(apps.map(|versions| app(plan, versions.to_vec(), target)));
    let mut body = "pub use self::any_message::AnyMessage;\n".to_owned();
    if target == Target::Library {
        // `regen` writes this page beside the code. It quotes schemas, which need not be Markdown.
        body += "\n#[doc = include_str!(\"differences.md\")]\n#[allow(rustdoc::all)]\npub mod differences {}\n";
    }
    Source { children, body, ..Source::default() }
}

/// The source of each type without its imports, by the type's path.
pub(crate) fn type_definitions(plan: &Plan<'_>) -> BTreeMap<String, String> {
    let mut definitions = BTreeMap::new();
    for module in plan.modules.values() {
        for &node in module.files.values() {
            let source = file::source(plan, module, node, Target::Library);
            let (_imports, definition) = source.split_once("\n\n").unwrap_or(("", &source));
            definitions.insert(plan.path(node), definition.to_owned());
        }
    }
    definitions
}

fn app(plan: &Plan<'_>, mut versions: Vec<(&ModuleId, &Module)>, target: Target) -> Source {
    versions.sort_by_cached_key(|(id, _)| version_numbers(&id.version));
    let (ModuleId { app: folder, .. }, first) = versions[0];
    let subject = match Role::of_folder(folder) {
        Role::Block => "parts that several messages share".to_owned(),
        Role::Transport => "envelopes and other HTTP bodies of the transport layer".to_owned(),
        Role::Message => format!("messages of the app {}", docs::code(folder)),
    };
    let mut app = public(&first.path[0], &format!("The {subject}."), folder);
    app.declaration = app_docs::doc(plan, folder).map_or(app.declaration, |doc| doc + "pub ");
    app.body = apps::source(plan, folder, runtime_path(target));
    for (id, module) in versions {
        let doc = format!("Version {} of the {subject}.", id.version);
        let mut version = public(&module.path[1], &doc, &format!("{folder}/{}", id.version));
        fill_version(&mut version, plan, id, target);
        app.children.push(version);
    }
    app
}

fn public(name: &str, doc: &str, origin: &str) -> Source {
    let declaration = doc_comment(doc) + "pub ";
    Source { name: name.to_owned(), declaration, origin: origin.to_owned(), ..Source::default() }
}

fn fill_version(version: &mut Source, plan: &Plan<'_>, id: &ModuleId, target: Target) {
    let (module, runtime) = (&plan.modules[id], runtime_path(target));
    for (name, &node) in &module.files {
        version.children.push(Source {
            name: name.clone(),
            origin: plan.model[node].place.file.to_string(),
            body: file::source(plan, module, node, target),
            ..Source::default()
        });
    }

    let json = schemas::json(plan, module);
    let text = match target {
        Target::Library => r#"include_str!("schemas.json")"#.to_owned(),
        Target::OtherCrate => quote!(#json).to_string(),
    };
    let homes = module.exports.values().map(|&node| &plan.home(node).path);
    let others: BTreeSet<_> = homes.filter(|path| **path != module.path).collect();
    let others: String = others.iter().map(|path| format!(", {}", path.join("::"))).collect();
    let key = module.path.join(".");

    version.body = format!(
        "{}\n{runtime}::wire::schemas!({key:?}, {text}{others});\n{}",
        exports(plan, module),
        documents(plan, id, runtime)
    );
    version.body.extend(plan.replies.get(id).map(|replies| apps::replies(replies, runtime)));
    version.schemas = Some(json);
}

/// Writes the module's re-exports. Each has its own `pub use`, so that a new one changes no other
/// line.
fn exports(plan: &Plan<'_>, module: &Module) -> String {
    let mut lines = BTreeSet::new();
    for (file, node) in &module.files {
        lines.insert(format!("pub use self::{file}::{};\n", plan.types[node].name));
    }
    for (name, node) in &module.exports {
        let (home, original) = (&plan.home(*node).path, &plan.types[node].name);
        if *home != module.path {
            let alias = if name == original { String::new() } else { format!(" as {name}") };
            let path = home.join("::");
            lines.insert(format!("pub use super::super::{path}::{original}{alias};\n"));
        }
    }
    lines.into_iter().collect()
}

/// Writes the macro call that implements `Message` or `Body` for the root types of this version.
fn documents(plan: &Plan<'_>, id: &ModuleId, runtime: &str) -> String {
    let ModuleId { app, version } = id;
    let first = FileId { app: app.clone(), version: version.clone(), name: String::new() };
    let documents = plan.model.documents.range(first..);
    let documents = documents.take_while(|(file, _)| ModuleId::of(file) == *id);
    let types = documents.map(|(file, document)| (&plan.types[&document.root].name, &file.name));
    let (name, arguments): (_, Vec<_>) = match Role::of_folder(app) {
        Role::Block => return String::new(),
        Role::Transport => ("body", types.map(|(name, _)| name.clone()).collect()),
        Role::Message => {
            let rows = types.map(|(name, message)| format!("{name}: {message:?}"));
            ("messages", [format!("{app:?}, {version:?}")].into_iter().chain(rows).collect())
        }
    };
    apps::call(&format!("{runtime}::wire::{name}!"), &arguments)
}

fn any_message(plan: &Plan<'_>, target: Target) -> String {
    let (mut variants, mut rows) = (String::new(), String::new());
    for (file, variant) in &plan.any_variants {
        // A path has nowhere to break, so each is one line however long.
        let path = format!("super::{}", plan.path(plan.model.documents[*file].root));
        let doc = doc_comment(&docs::code(&file.to_string()));
        variants.extend(doc.lines().map(|line| format!("    {line}\n")));
        variants += &format!("    {variant}(Box<{path}>),\n");
        rows += &format!("    {variant}: {path},\n");
    }
    format!(
        "use {}::wire;\n\n\
         /// A message of any known app and version.\n\
         #[derive(Clone, Debug, PartialEq, Eq, Hash)]\n\
         #[non_exhaustive]\n\
         pub enum AnyMessage {{\n{variants}}}\n\n\
         wire::any_message!(AnyMessage {{\n{rows}}});\n",
        runtime_path(target),
    )
}
