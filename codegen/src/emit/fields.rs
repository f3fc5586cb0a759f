//! The fields of a struct, and the constructors and setters that fill them.

use super::docs;
use super::print::{self, ident};
use crate::plan::Shape;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub(super) struct Field {
    pub name: Ident,
    /// Its type, without the `Option` around it.
    pub value: TokenStream,
    pub is_text: bool,
    pub is_required: bool,
    pub is_option: bool,
    pub is_deprecated: bool,
    pub doc: TokenStream,
    /// Its rules in the table, such as `required("street")`.
    pub rules: TokenStream,
}

impl Field {
    /// An optional field that needs no `Option`, because it can be empty.
    pub fn new(name: &str, shape: &Shape, value: TokenStream) -> Self {
        Self {
            name: ident(name),
            value,
            is_text: *shape == Shape::String,
            is_required: false,
            is_option: false,
            is_deprecated: false,
            doc: TokenStream::new(),
            rules: TokenStream::new(),
        }
    }

    fn declaration(&self) -> TokenStream {
        let Self { doc, name, value, .. } = self;
        let deprecated = self.is_deprecated.then(|| quote!(#[deprecated = "the schema says so"]));
        if self.is_option {
            quote!(#doc #deprecated pub #name: Option<#value>)
        } else {
            quote!(#doc #deprecated pub #name: #value)
        }
    }

    /// The name of the field's setter. `type_` gets `with_type`, unless another field would too.
    fn setter(&self, all: &[Field]) -> String {
        let name = self.name.to_string();
        let short = name.trim_matches('_');
        let collides = |other: &Field| {
            other.name != self.name && other.name.to_string().trim_matches('_') == short
        };
        format!("with_{}", if name != short && all.iter().any(collides) { &name } else { short })
    }
}

/// The definition of the struct.
pub(super) fn definition(name: &Ident, doc: TokenStream, fields: &[Field]) -> String {
    let default = fields.iter().all(|field| !field.is_required).then(|| quote!(Default,));
    let declarations = fields.iter().map(Field::declaration);
    print::items(quote! {
        #doc
        #[derive(Clone, #default PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub struct #name { #(#declarations),* }
    })
}

/// The rows of its table. `macro_rules!` cannot join names, so each row names its setter.
pub(super) fn rows(fields: &[Field]) -> Vec<String> {
    let row = |field: &Field| {
        format!(
            "{}: {} => {}{}({})",
            field.name,
            print::one_line_expression(field.rules.clone()),
            if field.is_deprecated { "#[deprecated] " } else { "" },
            field.setter(fields),
            print::type_name(&field.value),
        )
    };
    fields.iter().map(row).collect()
}

/// Writes a constructor that takes the fields in `given`, and leaves the rest of `all` empty.
pub(super) fn constructor(name: &str, doc: &str, given: &[&Field], all: &[Field]) -> TokenStream {
    let (name, doc) = (ident(name), docs::plain(doc));
    if given.is_empty() {
        return quote!(#doc #[inline] pub fn #name() -> Self { Self::default() });
    }
    let parameters = given.iter().map(|Field { name, value, is_text, .. }| {
        if *is_text { quote!(#name: impl Into<String>) } else { quote!(#name: #value) }
    });
    let values =
        given.iter().map(|Field { name, is_text, is_option, .. }| match (is_text, is_option) {
            (false, false) => quote!(#name),
            (true, false) => quote!(#name: #name.into()),
            (false, true) => quote!(#name: Some(#name)),
            (true, true) => quote!(#name: Some(#name.into())),
        });
    let rest = (given.len() < all.len()).then(|| quote!(..wire::blank()));
    quote!(#doc #[inline] pub fn #name(#(#parameters),*) -> Self { Self { #(#values,)* #rest } })
}
