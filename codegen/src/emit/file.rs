//! The Rust file for one schema file, and what all kinds of type in it need.

use super::print::{ident, items};
use super::source::Target;
use super::{docs, rules};
use crate::layout::{FileId, Role};
use crate::model::{Kind, NodeId};
use crate::plan::{Form, Module, Plan, Shape};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::collections::BTreeSet;

pub(super) struct File<'p> {
    pub plan: &'p Plan<'p>,
    module: &'p Module,
    id: &'p FileId,
    uses_map: bool,
    from_runtime: BTreeSet<&'static str>,
    from_module: BTreeSet<&'p str>,
}

pub(super) fn runtime_path(target: Target) -> TokenStream {
    match target {
        Target::Library => quote!(crate),
        Target::OtherCrate => quote!(::ucri2_types),
    }
}

pub(super) fn source<'p>(
    plan: &'p Plan<'p>,
    module: &'p Module,
    id: &'p FileId,
    target: Target,
) -> String {
    let mut file = File {
        plan,
        module,
        id,
        uses_map: false,
        from_runtime: BTreeSet::new(),
        from_module: BTreeSet::new(),
    };
    let definitions: Vec<_> =
        module.files[id].1.iter().map(|&node| file.definition(node)).collect();
    let runtime = runtime_path(target);
    let from_runtime = file.from_runtime.iter().chain(&["wire"]).map(|name| ident(name));
    let from_module = file.from_module.iter().map(|name| ident(name));
    let siblings = (!file.from_module.is_empty()).then(|| quote!(use super::{#(#from_module),*};));
    let map = file.uses_map.then(|| {
        quote!(
            use ::std::collections::BTreeMap;
        )
    });
    format!(
        "{}\n{}",
        items(quote!(#siblings use #runtime::{#(#from_runtime),*}; #map)),
        definitions.join("\n")
    )
}

impl<'p> File<'p> {
    fn definition(&mut self, id: NodeId) -> String {
        let (plan, name) = (self.plan, self.name(id));
        let source = match (&plan.model[id].kind, plan.types[&id].form) {
            (Kind::Object(object), Form::Struct) => self.structure(id, object),
            (Kind::Values(values), _) => self.enumeration(id, values),
            (Kind::OpenValues { known, .. }, _) => self.open_enumeration(id, known),
            (Kind::List(list), Form::Positions) => self.positions(id, list),
            (Kind::Union(union), _) => self.union(id, union),
            (_, Form::Checked) => self.checked(id),
            _ => self.wrapper(id),
        };
        let FileId { app, version, name: schema_id } = self.id;
        source
            + &match (plan.examples.contains_key(&id), self.id.role()) {
                (true, Role::Message) => {
                    format!("wire::message!({name}, {app:?}, {version:?}, {schema_id:?});\n")
                }
                (true, _) => format!("wire::body!({name});\n"),
                (false, _) => String::new(),
            }
    }

    pub fn name(&self, id: NodeId) -> Ident {
        ident(&self.module.names[&id])
    }

    pub fn type_doc(&self, id: NodeId, notes: &[String]) -> TokenStream {
        let node = &self.plan.model[id];
        docs::doc(
            &node.about.wording,
            &format!("Defined at {}.", docs::code(&node.place.to_string())),
            notes,
        )
    }

    /// Writes a shape, and notes what it needs imported.
    pub fn shape(&mut self, shape: &Shape) -> TokenStream {
        let (outer, inner) = match shape {
            Shape::Unit => return quote!(()),
            Shape::String => ("String", None),
            Shape::Primitive(name) => (name.as_str(), None),
            Shape::Runtime(name) => (self.import(name), None),
            Shape::Generated(id) => {
                let name = self.module.names[id].as_str();
                self.from_module
                    .extend((self.plan.model[*id].place.file != *self.id).then_some(name));
                (name, None)
            }
            Shape::Vec(inner) => ("Vec", Some(inner)),
            Shape::Box(inner) => ("Box", Some(inner)),
            Shape::Nullable(inner) => (self.import("Nullable"), Some(inner)),
            Shape::Tuple(items) => {
                let items: Vec<_> = items.iter().map(|item| self.shape(item)).collect();
                return quote!((#(#items),*));
            }
            Shape::Map(inner) => {
                self.uses_map = true;
                let inner = self.shape(inner);
                return quote!(BTreeMap<String, #inner>);
            }
        };
        let (outer, inner) = (ident(outer), inner.map(|inner| self.shape(inner)).into_iter());
        quote!(#outer #(<#inner>)*)
    }

    fn import(&mut self, name: &'static str) -> &'static str {
        self.from_runtime.insert(name);
        name
    }

    /// The calls that set the limits of a list or map that has no type of its own.
    pub fn limits(&self, id: NodeId) -> TokenStream {
        if self.plan.types.contains_key(&id) { TokenStream::new() } else { self.own_limits(id) }
    }

    pub fn own_limits(&self, id: NodeId) -> TokenStream {
        let (count, noun, own, entries) = match &self.plan.model[id].kind {
            Kind::List(list) if list.prefix.is_empty() => {
                let unique = list.is_unique.then(|| quote!(.unique_items()));
                (list.count, "items", unique.unwrap_or_default(), Some(list.items))
            }
            Kind::Object(map) => {
                (map.count, "properties", rules::keys(map.names.as_ref()), map.others)
            }
            Kind::Nullable { value, .. } => return self.limits(*value),
            _ => return TokenStream::new(),
        };
        let counts = rules::count_calls(count, noun);
        let each = entries.map(|entries| self.entry_limits(entries));
        quote!(#(.#counts)* #own #each)
    }

    /// The call that sets the limits of each item or value.
    pub fn entry_limits(&self, entries: NodeId) -> TokenStream {
        let limits = self.limits(entries);
        if limits.is_empty() { limits } else { quote!(.each(&limits() #limits)) }
    }
}
