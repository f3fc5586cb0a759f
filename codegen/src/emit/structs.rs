//! A struct, its constructors and the table of its members.

use super::fields::{self, Field, constructor};
use super::file::File;
use super::print::{self, items, table};
use super::{docs, notes, rules};
use crate::model::{Kind, Member, Names, NodeId, Object, Rule};
use crate::plan::{Shape, alternatives, is_option};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

impl File<'_> {
    pub(super) fn structure(&mut self, id: NodeId, object: &Object) -> String {
        let (name, planned) = (self.name(id), &self.plan.types[&id]);
        let mut planned_fields = planned.parts.iter().zip(&planned.shapes);
        let mut fields = Vec::new();
        for (member, (field, shape)) in object.members.iter().zip(&mut planned_fields) {
            let is_safe = planned.safe_members.contains(&member.name);
            let mut field = self.member_field(member, field, shape, is_safe);
            if planned.comma_separated.contains(&member.name) {
                field.rules.extend(quote!(.comma_separated()));
            }
            fields.push(field);
        }
        for ((doc, rules), (field, shape)) in self.maps(object).into_iter().zip(planned_fields) {
            fields.push(Field { doc, rules, ..Field::new(field, shape, self.shape(shape)) });
        }

        let notes: Vec<_> = object.rules.iter().map(Rule::sentence).collect();
        let rules: Vec<_> = object
            .rules
            .iter()
            .map(rules::object)
            .chain(rules::count_calls(object.count, "properties"))
            .collect();
        let alternatives = alternatives(object, planned);
        [
            fields::definition(&name, self.type_doc(id, &notes), &fields),
            print::constructors(&name, &constructors(&fields, object, &alternatives)),
            print::table_of_rows("object", &name, &fields::rows(&fields), &rules)
                + &conversions(&name, &fields, &alternatives),
        ]
        .join("\n")
    }

    /// Returns the docs and the table row of each field that collects unlisted members in a map.
    fn maps(&self, object: &Object) -> Vec<(TokenStream, TokenStream)> {
        let map = |values: NodeId, what: &str, word: TokenStream| {
            // A pattern whose schema is `false` allows no name at all.
            let is_forbidden = self.plan.model[values].kind == Kind::Never;
            let no_names = is_forbidden.then(|| Names::Listed(Vec::new()));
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
            let pattern = rules::pattern(&matching.pattern);
            map(matching.node, &what, quote!(matching(&[#pattern])))
        });
        let others = object.others.map(|values| {
            map(values, "The members that the schema does not list, by name.", quote!(others()))
        });
        matching.into_iter().chain(others).collect()
    }

    fn member_field(&mut self, member: &Member, name: &str, shape: &Shape, is_safe: bool) -> Field {
        let min_items = match &self.plan.model[member.node].kind {
            Kind::List(list) if list.prefix.is_empty() => list.count.min,
            _ => 0,
        };
        let is_option = is_option(self.plan.model, member, shape);
        let mut notes = Vec::from_iter(match min_items {
            0 => None,
            1 if !member.is_required && !is_option => Some("Empty means absent.".to_owned()),
            1 => Some("Never empty.".to_owned()),
            min => Some(format!("At least {min} items.")),
        });
        notes.extend(notes::of_value(self.plan, member.node, &member.about));
        let fallback = format!("The member {}.", docs::code(&member.name));
        Field {
            is_required: member.is_required,
            is_option,
            is_deprecated: member.about.is_deprecated,
            doc: docs::doc(&member.about.wording, &fallback, &notes),
            rules: self.member_rules(member, is_safe),
            ..Field::new(name, shape, self.shape(shape))
        }
    }

    fn member_rules(&self, member: &Member, is_safe: bool) -> TokenStream {
        let presence = if member.is_required { quote!(required) } else { quote!(optional) };
        let (wire_name, limits) = (&member.name, self.limits(member.node));
        let safe = is_safe.then(|| quote!(.safe_to_show()));
        let mut inside = notes::within_field(self.plan, member.node).into_iter();
        let is_secret =
            member.about.is_write_only || inside.any(|id| self.plan.model[id].about.is_write_only);
        let shown = if is_secret { Some(quote!(.never_shown())) } else { safe };
        quote!(#presence(#wire_name) #limits #shown)
    }

    pub(super) fn wrapper(&mut self, id: NodeId) -> String {
        let (name, doc, limits) = (self.name(id), self.type_doc(id, &[]), self.own_limits(id));
        let inner = self.shape(&self.plan.types[&id].shapes[0]);
        items(quote!(#doc #[derive(Clone, PartialEq, Eq, Hash)] pub struct #name(pub #inner);))
            + &table("wrapper", quote!(#name), &[quote!(limits() #limits)])
    }
}

/// `new`, and a `from_MEMBER` for each of the [`alternatives`].
fn constructors(
    fields: &[Field],
    object: &Object,
    alternatives: &[(String, usize)],
) -> Vec<TokenStream> {
    let required: Vec<_> = fields.iter().filter(|field| field.is_required).collect();
    let is_complete = object.rules.is_empty() && object.count.min <= required.len();
    let doc = match (required.len(), is_complete) {
        (0, true) => "Starts with every member absent.",
        (_, true) => "Takes the required members.",
        (_, false) => "Takes what is always required. More must be set before this can be written.",
    };
    let mut constructors = vec![constructor("new", doc, &required, fields)];
    for (name, index) in alternatives {
        let field = &fields[*index];
        let doc = format!("Starts from {}.", docs::code(&field.name.to_string()));
        constructors.push(constructor(name, &doc, &[&required[..], &[field]].concat(), fields));
    }
    constructors
}

/// A `From` for each `from_MEMBER` that takes one value, of a type that no other field has.
fn conversions(name: &Ident, fields: &[Field], alternatives: &[(String, usize)]) -> String {
    let type_of = |field: &Field| print::type_name(&field.value);
    let is_unambiguous =
        |field: &Field| fields.iter().filter(|other| type_of(other) == type_of(field)).count() == 1;
    let calls: Vec<_> = alternatives
        .iter()
        .map(|(constructor, index)| (constructor, &fields[*index]))
        .filter(|(_, field)| is_unambiguous(field))
        .map(|(constructor, field)| format!("{constructor}({})", type_of(field)))
        .collect();
    if calls.is_empty() || fields.iter().any(|field| field.is_required) {
        return String::new();
    }
    format!("wire::from!({name}: {});\n", calls.join(", "))
}
