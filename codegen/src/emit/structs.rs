//! A struct, its constructors and the table of its members.

use super::file::File;
use super::print::{self, ident, items, table};
use super::{docs, notes, patterns, rules};
use crate::model::{Kind, Member, Names, NodeId, Object, Rule};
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
        let maps = planned.parts.iter().zip(&planned.shapes).skip(fields.len());
        for ((field, shape), (doc, row)) in maps.zip(self.maps(object)) {
            let (field, shape) = (ident(field), self.shape(shape));
            declarations.push(quote!(#doc pub #field: #shape));
            rows.push(quote!(#field: #row));
        }

        let notes: Vec<_> = object.rules.iter().map(Rule::sentence).collect();
        let doc = self.type_doc(id, &notes);
        let default =
            fields.iter().all(|field| !field.member.is_required).then(|| quote!(Default,));
        let constructors = constructors(&fields, object, rows.len());
        let rules: Vec<_> = object
            .rules
            .iter()
            .map(rules::object)
            .chain(rules::count_calls(object.count, "properties"))
            .collect();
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

    /// The docs and the row of each map of members that are not listed.
    fn maps(&self, object: &Object) -> Vec<(TokenStream, TokenStream)> {
        let map = |values: NodeId, what: &str, word: TokenStream| {
            // A pattern whose schema is `false` allows no name at all.
            let no_names = Some(Names::Listed(Vec::new()))
                .filter(|_| self.plan.model[values].kind == Kind::Never);
            let keys = rules::keys(no_names.as_ref().or(object.names.as_ref()));
            let mut notes: Vec<_> = notes::of_names(object.names.as_ref()).into_iter().collect();
            notes.extend(no_names.map(|_| "There may be none.".to_owned()));
            notes.extend(notes::of_waiver(self.plan, values));
            let limits = self.entry_limits(values);
            (docs::doc(&Default::default(), what, &notes), quote!(#word #keys #limits))
        };
        let matching = object.matching.as_ref().map(|matching| {
            let what = format!(
                "The further members whose names match {}.",
                docs::code(matching.pattern.source())
            );
            let pattern = patterns::rule(&matching.pattern);
            map(matching.node, &what, quote!(matching(&[#pattern])))
        });
        let others = object.others.map(|values| {
            map(values, "The members that the schema does not list, by name.", quote!(others()))
        });
        matching.into_iter().chain(others).collect()
    }

    fn declaration(&self, field: &Field<'_>) -> TokenStream {
        let Field { member, name, value, .. } = field;
        let mut notes = Vec::new();
        if let Kind::List(list) = &self.plan.model[member.node].kind
            && list.prefix.is_empty()
        {
            notes.extend(match list.count.min {
                0 => None,
                1 if field.is_bare_list => Some("Empty means absent.".to_owned()),
                1 => Some("Never empty.".to_owned()),
                min => Some(format!("At least {min} items.")),
            });
        }
        notes.extend(notes::of_value(self.plan, member.node, &member.about));
        let doc = docs::doc(
            &member.about.wording,
            &format!("The member {}.", docs::code(&member.name)),
            &notes,
        );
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
        let mut inside = notes::within_field(self.plan, member.node).into_iter();
        let is_secret =
            member.about.is_write_only || inside.any(|id| self.plan.model[id].about.is_write_only);
        let shown = if is_secret { Some(quote!(.never_shown())) } else { safe };
        quote!(#name: #presence(#wire_name) #limits #shown)
    }

    pub(super) fn wrapper(&mut self, id: NodeId) -> String {
        let waiver = notes::of_waiver(self.plan, id);
        let (name, doc, limits) =
            (self.name(id), self.type_doc(id, waiver.as_slice()), self.own_limits(id));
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
    let texts = required.iter().filter(|field| *field.shape == Shape::String);
    let texts: Vec<_> = texts.map(|field| docs::code(&field.name.to_string())).collect();
    let doc = match &texts[..] {
        [first @ .., last] if !first.is_empty() => format!(
            "{doc} Swapped texts would compile: to be safe, pass `\"\"` for each, and then set {} and {last} by name.",
            first.join(", ")
        ),
        _ => doc.to_owned(),
    };
    let mut constructors = vec![constructor("new", &doc, &required, field_count)];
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
