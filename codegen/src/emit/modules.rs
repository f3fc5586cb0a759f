//! The tree of modules: apps, their versions, and `AnyMessage`.

use super::file::{self, runtime_path};
use super::print::{ident, items};
use super::source::{Source, Target};
use super::{apps, docs, schemas};
use crate::layout::{FileId, Role};
use crate::plan::{Module, ModuleId, Plan, Reexport};
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::BTreeSet;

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

fn path(module: &Module) -> TokenStream {
    let [app, version] = module.path.each_ref().map(|name| ident(name));
    quote!(#app::#version)
}

fn fill_version(version: &mut Source, plan: &Plan<'_>, module: &Module, target: Target) {
    let mut uses = Vec::new();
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
        let name = ident(name);
        uses.push(quote!(pub use self::#name::*;));
    }
    let mut others = BTreeSet::new();
    for reexport in &module.reexports {
        let (file, what) = match reexport {
            Reexport::File(file) => (file, quote!(*)),
            Reexport::Type(id) => {
                let (name, here) = (ident(&plan.types[id].name), ident(&module.names[id]));
                (
                    &plan.model[*id].place.file,
                    if name == here { quote!(#name) } else { quote!(#name as #here) },
                )
            }
        };
        let home = &plan.modules[&ModuleId::of(file)];
        let (path, name) = (path(home), ident(&home.files[file].0));
        uses.push(quote!(pub use super::super::#path::#name::#what;));
        others.insert(ModuleId::of(file));
    }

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
        items(quote!(#(#uses)*)),
        arguments.join(", ")
    );
    version.schemas = Some(json);
}

fn any_message(plan: &Plan<'_>, target: Target) -> String {
    let (mut variants, mut rows) = (Vec::new(), String::new());
    for (file, variant) in &plan.any_variants {
        let root = plan.model.documents[*file].root;
        let (home, name) = (plan.home(root), &plan.types[&root].name);
        // A path has nowhere to break, so a row is one line however long.
        rows += &format!("    {variant}: super::{}::{name},\n", home.path.join("::"));
        let (doc, variant, path, name) =
            (docs::plain(&docs::code(&file.to_string())), ident(variant), path(home), ident(name));
        variants.push(quote!(#doc #variant(Box<super::#path::#name>)));
    }
    let runtime = runtime_path(target);
    let definition = items(quote! {
        /// A message of any known app and version.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum AnyMessage { #(#variants),* }
    });
    format!(
        "{}\n{definition}\nwire::any_message!(AnyMessage {{\n{rows}}});\n",
        items(quote!(use #runtime::wire;))
    )
}
