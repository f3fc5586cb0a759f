//! Reads the public items out of the generated files.

use super::items::{Api, Member, Token, TypeId};
use super::macros;
use super::scopes::{ModulePath, Scopes};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::collections::BTreeMap;
use syn::{Fields, ImplItem, Item, Visibility};

impl Api {
    /// `files` are by their path within the generated folder. One that is not Rust counts as empty.
    pub fn of(files: &BTreeMap<String, impl AsRef<[u8]>>) -> Self {
        let scopes = Scopes::of(files);
        let mut reader = Reader { scopes: &scopes, module: &Vec::new(), api: Self::default() };
        for (module, items) in scopes.modules() {
            if scopes.home(module) == *module {
                reader.api.modules.insert(module.join("::"), scopes.public_names(module));
            }
            reader.module = module;
            items.iter().for_each(|item| reader.item(item));
        }
        reader.api
    }
}

struct Reader<'r> {
    scopes: &'r Scopes,
    module: &'r ModulePath,
    api: Api,
}

fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

impl Reader<'_> {
    fn item(&mut self, item: &Item) {
        match item {
            Item::Struct(item) => {
                for field in &item.fields {
                    let ty = &field.ty;
                    let (name, signature) = match (&field.ident, is_public(&field.vis)) {
                        (Some(name), true) => (name.to_string(), quote!(#ty)),
                        (None, true) => ("0".to_owned(), quote!(#ty)),
                        // The methods of a checked value come from a macro, and have this type.
                        (None, false) => ("new".to_owned(), quote!(fn(#ty))),
                        (Some(_), false) => continue,
                    };
                    self.add(item.ident.to_token_stream(), name, signature);
                }
            }
            Item::Enum(item) => {
                for variant in &item.variants {
                    let types = variant.fields.iter().map(|field| &field.ty);
                    let signature = match variant.fields {
                        Fields::Unit => quote!(()),
                        _ => quote!(#(#types),*),
                    };
                    self.add(item.ident.to_token_stream(), variant.ident.to_string(), signature);
                }
            }
            Item::Impl(block) if block.trait_.is_none() => {
                for item in &block.items {
                    let ImplItem::Fn(method) = item else { continue };
                    let (inputs, output) = (method.sig.inputs.iter(), &method.sig.output);
                    if is_public(&method.vis) {
                        let (owner, name) = (block.self_ty.to_token_stream(), &method.sig.ident);
                        self.add(owner, name.to_string(), quote!(fn(#(#inputs),*) #output));
                    }
                }
            }
            Item::Macro(call) => {
                for (owner, name, signature) in macros::methods(&call.mac) {
                    self.add(owner, name.to_owned(), signature);
                }
                for (owner, name, on_the_wire) in macros::wire_names(&call.mac) {
                    let members = self.owner(owner).and_then(|id| self.api.types.get_mut(&id));
                    if let Some(member) = members.and_then(|members| members.get_mut(&name)) {
                        member.on_the_wire = Some(on_the_wire);
                    }
                }
            }
            _ => {}
        }
    }

    fn owner(&self, path: TokenStream) -> Option<TypeId> {
        match self.signature(path).pop()? {
            Token::Type(id) => Some(id),
            Token::Text(_) => None,
        }
    }

    fn add(&mut self, owner: TokenStream, name: String, signature: TokenStream) {
        let member = Member { signature: self.signature(signature), on_the_wire: None };
        if let Some(owner) = self.owner(owner) {
            self.api.types.entry(owner).or_default().insert(name, member);
        }
    }

    /// Each path becomes the generated type that it names, or else its last word.
    fn signature(&self, code: TokenStream) -> Vec<Token> {
        let mut words = Vec::new();
        flatten(code, &mut words);
        let (mut tokens, mut path) = (Vec::new(), Vec::new());
        let mut words = words.into_iter().peekable();
        while let Some(word) = words.next() {
            path.push(word);
            if words.next_if_eq("::").is_none() {
                let resolved = self.scopes.resolve(self.module, &path).map(Token::Type);
                tokens.extend(resolved.or(path.pop().map(Token::Text)));
                path.clear();
            }
        }
        tokens
    }
}

fn flatten(code: TokenStream, words: &mut Vec<String>) {
    for tree in code {
        match tree {
            TokenTree::Group(group) => {
                let is_square = group.delimiter() == Delimiter::Bracket;
                words.push(if is_square { "[" } else { "(" }.to_owned());
                flatten(group.stream(), words);
                words.push(if is_square { "]" } else { ")" }.to_owned());
            }
            _ => match (words.last_mut(), tree.to_string()) {
                (Some(last), word) if matches!((&**last, &*word), (":", ":") | ("-", ">")) => {
                    *last += &word;
                }
                (_, word) => words.push(word),
            },
        }
    }
}
