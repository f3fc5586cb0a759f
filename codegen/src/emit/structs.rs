//! A struct, its constructors and the table of its members.

use super::docs;
use super::file::{File, count_calls};
use super::print::{self, ident, items, table};
use crate::model::{Kind, Member, NodeId, Object, Rule};
use crate::plan::Shape;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

struct Field<'m> {
    member: &'m Member,
    name: Ident,
    /// Its type when present.
    value: TokenStream,
    shape: &'m Shape,
    /// Whether it is optional, and a list that may not be empty. Then empty means absent.
    is_bare_list: bool,
}

impl File<'_> {
    pub(super) fn structure(&mut self, id: NodeId, object: &Object) -> String {
        let (plan, name) = (self.plan, self.name(id));
        let planned = &plan.types[&id];
        let mut fields = Vec::new();
        for ((member, field), shape) in
            object.members.iter().zip(&planned.parts).zip(&planned.shapes)
        {
            let needs_items =
                matches!(&plan.model[member.node].kind, Kind::List(list) if list.count.min > 0);
            let is_bare_list = !member.is_required && needs_items && matches!(shape, Shape::Vec(_));
            fields.push(Field {
                member,
                name: ident(field),
                value: self.shape(shape),
                shape,
                is_bare_list,
            });
        }
        let mut declarations: Vec<_> = fields.iter().map(|field| self.declaration(field)).collect();
        let mut rows: Vec<_> = fields
            .iter()
            .map(|field| self.row(field, planned.safe_members.contains(&field.member.name)))
            .collect();
        if let (Some(values), Some(field), Some(shape)) =
            (object.others, planned.parts.last(), planned.shapes.last())
        {
            let (field, shape, limits) =
                (ident(field), self.shape(shape), self.entry_limits(values));
            let doc = docs::plain("The members that the schema does not list, by name.");
            declarations.push(quote!(#doc pub #field: #shape));
            rows.push(quote!(#field: others() #limits));
        }

        let notes: Vec<_> =
            object.rules.iter().map(|rule| format!("Needs {}.", rule.describe())).collect();
        let doc = self.type_doc(id, &notes);
        let default =
            fields.iter().all(|field| !field.member.is_required).then(|| quote!(Default,));
        let constructors = constructors(&fields, object, rows.len());
        let rules: Vec<_> =
            object.rules.iter().map(rule).chain(count_calls(object.count, "properties")).collect();
        [
            items(quote! {
                #doc
                #[derive(Clone, #default PartialEq, Eq, Hash)]
                #[non_exhaustive]
                pub struct #name { #(#declarations),* }
            }),
            print::constructors(&name, &constructors),
            table("object", quote!(#name { #(#rows),* }), &rules),
        ]
        .join("\n")
    }

    fn declaration(&self, field: &Field<'_>) -> TokenStream {
        let Field { member, name, value, .. } = field;
        let mut notes = Vec::new();
        if let Kind::List(list) = &self.plan.model[member.node].kind {
            notes.extend(match list.count.min {
                0 => None,
                1 if field.is_bare_list => Some("Empty means absent.".to_owned()),
                1 => Some("Never empty.".to_owned()),
                min => Some(format!("At least {min} items.")),
            });
        }
        notes.extend(
            member
                .about
                .default
                .iter()
                .map(|default| format!("Default: {}.", docs::code(&default.to_string()))),
        );
        let doc =
            docs::doc(&member.about, &format!("The member {}.", docs::code(&member.name)), &notes);
        let deprecated =
            member.about.is_deprecated.then(|| quote!(#[deprecated = "the schema says so"]));
        match member.is_required || field.is_bare_list {
            true => quote!(#doc #deprecated pub #name: #value),
            false => quote!(#doc #deprecated pub #name: Option<#value>),
        }
    }

    fn row(&self, Field { member, name, .. }: &Field<'_>, is_safe: bool) -> TokenStream {
        let presence = if member.is_required { quote!(required) } else { quote!(optional) };
        let (wire_name, limits) = (&member.name, self.limits(member.node));
        let safe = is_safe.then(|| quote!(.safe_to_show()));
        quote!(#name: #presence(#wire_name) #limits #safe)
    }

    pub(super) fn wrapper(&mut self, id: NodeId) -> String {
        let (name, doc, limits) = (self.name(id), self.type_doc(id, &[]), self.own_limits(id));
        let inner = self.shape(&self.plan.types[&id].shapes[0]);
        items(quote!(#doc #[derive(Clone, PartialEq, Eq, Hash)] pub struct #name(pub #inner);))
            + &table("wrapper", quote!(#name), &[quote!(limits() #limits)])
    }
}

/// `new`, and where one of several members is needed, a `from_…` for each.
fn constructors(fields: &[Field<'_>], object: &Object, field_count: usize) -> Vec<TokenStream> {
    let required: Vec<_> = fields.iter().filter(|field| field.member.is_required).collect();
    let doc = match (required.len(), object.rules.is_empty() && object.count.min <= required.len())
    {
        (0, true) => "Starts with every member absent.",
        (_, true) => "Takes the required members.",
        (_, false) => "Takes what is always required. More must be set before this can be written.",
    };
    let mut constructors = vec![constructor("new", doc, &required, field_count)];
    if let [Rule::AnyOf(alternatives) | Rule::OneOf(alternatives)] = &object.rules[..] {
        for field in fields
            .iter()
            .filter(|field| alternatives.contains(&Rule::Has(field.member.name.clone())))
        {
            let doc = format!("Starts from {}.", docs::code(&field.name.to_string()));
            let name = format!("from_{}", field.name);
            if !field.member.is_required
                && !matches!(name.as_str(), "from_json" | "from_str" | "from_iter")
            {
                constructors.push(constructor(
                    &name,
                    &doc,
                    &[&required[..], &[field]].concat(),
                    field_count,
                ));
            }
        }
    }
    constructors
}

fn constructor(name: &str, doc: &str, given: &[&Field<'_>], field_count: usize) -> TokenStream {
    let (name, doc) = (ident(name), docs::plain(doc));
    if given.is_empty() {
        return quote!(#doc pub fn #name() -> Self { Self::default() });
    }
    let parameters = given.iter().map(|Field { name, value, shape, .. }| match shape {
        Shape::String => quote!(#name: impl Into<String>),
        _ => quote!(#name: #value),
    });
    let values = given.iter().map(|field @ Field { name, .. }| {
        match (*field.shape == Shape::String, field.member.is_required || field.is_bare_list) {
            (false, true) => quote!(#name),
            (true, true) => quote!(#name: #name.into()),
            (false, false) => quote!(#name: Some(#name)),
            (true, false) => quote!(#name: Some(#name.into())),
        }
    });
    let rest = (given.len() < field_count).then(|| quote!(..wire::blank()));
    quote!(#doc pub fn #name(#(#parameters),*) -> Self { Self { #(#values,)* #rest } })
}

fn rule(of: &Rule) -> TokenStream {
    let list = |word: TokenStream, rules: &[Rule]| {
        let rules = rules.iter().map(rule);
        quote!(#word(&[#(#rules),*]))
    };
    match of {
        Rule::Has(name) => quote!(has(#name)),
        Rule::AllOf(rules) => list(quote!(all_of), rules),
        Rule::AnyOf(rules) => list(quote!(any_of), rules),
        Rule::OneOf(rules) => list(quote!(one_of), rules),
        Rule::Needs(name, needed) => quote!(needs(#name, #needed)),
        Rule::Not(inner) => {
            let inner = rule(inner);
            quote!(not(&#inner))
        }
    }
}
