//! Writes the source file of one type. The methods for each kind of type are in the sibling
//! modules.

use super::print::{ident, items};
use super::source::Target;
use super::{docs, example, notes, rules};
use crate::model::{Kind, Node, NodeId};
use crate::plan::{Form, Module, Plan, Shape};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::collections::BTreeSet;

/// The source file of one type. Its text names no version, so that a later one can share it.
pub(super) struct File<'p> {
    pub plan: &'p Plan<'p>,
    module: &'p Module,
    /// The type that it defines.
    id: NodeId,
    uses_map: bool,
    from_runtime: BTreeSet<&'static str>,
    from_module: BTreeSet<&'p str>,
}

pub(super) fn runtime_path(target: Target) -> &'static str {
    match target {
        Target::Library => "crate",
        Target::OtherCrate => "::ucri2_types",
    }
}

pub(super) fn source<'p>(
    plan: &'p Plan<'p>,
    module: &'p Module,
    id: NodeId,
    target: Target,
) -> String {
    let (from_runtime, from_module) = Default::default();
    let mut file = File { plan, module, id, uses_map: false, from_runtime, from_module };
    let definition = file.definition(id);
    let runtime: TokenStream = runtime_path(target).parse().unwrap_or_default();
    let from_runtime = file.from_runtime.iter().chain(&["wire"]).map(|name| ident(name));
    let from_module = file.from_module.iter().map(|name| ident(name));
    let siblings = (!file.from_module.is_empty()).then(|| quote!(use super::{#(#from_module),*};));
    let map = if file.uses_map { "use ::std::collections::BTreeMap;\n" } else { "" };
    let imports = items(quote!(#siblings use #runtime::{#(#from_runtime),*};));
    format!("{imports}{map}\n{definition}")
}

impl<'p> File<'p> {
    fn definition(&mut self, id: NodeId) -> String {
        match (&self.plan.model[id].kind, self.plan.types[&id].form) {
            (Kind::Object(object), Form::Struct) => self.structure(id, object),
            (Kind::Values(values), _) => self.enumeration(id, values),
            (Kind::OpenValues { known, .. }, _) => self.open_enumeration(id, known),
            (Kind::List(list), Form::Positions) => self.positions(id, list),
            (Kind::Union(union), _) => self.union(id, union),
            (_, Form::Checked) => self.checked(id),
            _ => self.wrapper(id),
        }
    }

    pub fn name(&self, id: NodeId) -> Ident {
        ident(&self.module.names[&id])
    }

    pub fn type_doc(&self, id: NodeId, notes: &[String]) -> TokenStream {
        let Node { place, about, .. } = &self.plan.model[id];
        let hash = if place.pointer.is_empty() { "" } else { "#" };
        let place = docs::code(&format!("{}{hash}{}", place.file.name, place.pointer));
        let notes = [notes, notes::of_type(self.plan, id).as_slice()].concat();
        let doc = docs::doc(&about.wording, &format!("Defined at {place}."), &notes);
        let example = self.plan.examples.get(&id).and_then(Option::as_ref).map(example::doc);
        quote!(#doc #example)
    }

    /// Writes a field's type, and records the imports that it needs.
    pub fn shape(&mut self, shape: &Shape) -> TokenStream {
        let (outer, inner) = match shape {
            Shape::Unit => return quote!(()),
            Shape::String => ("String", None),
            Shape::Primitive(name) => (name.as_str(), None),
            Shape::Runtime(name) => (self.import(name), None),
            Shape::Generated(id) => {
                let name = self.module.names[id].as_str();
                self.from_module.extend((*id != self.id).then_some(name));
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
