//! A message as a form: each member with its German term, our description and its findings.
//!
//! The form is made from the message's text, not from its type. So it shows a refused message too,
//! with every unknown or repeated member, and with each number as it was written.

use super::language::Language;
use super::message::CheckedMessage;
use super::schema::Schema;
use super::terms::member_term;
use super::widgets::{FindingView, one_line, prose, visible};
use crate::check::Finding;
use askama::Template;
use askama::filters::HtmlSafe;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::fmt;
use ucri2_types::MessageType;
use ucri2_types::wire::json::{child_pointer, segments};

/// The members that a dispatcher needs first. All others follow in the sender's order.
const LEADING: [&str; 15] = [
    "missionLocation",
    "pickupLocation",
    "destinationLocation",
    "address",
    "classifications",
    "issue",
    "requestedResources",
    "acknowledgedResources",
    "resourceName",
    "resourceType",
    "flashingLights",
    "status",
    "acknowledgementStatus",
    "patients",
    "patient",
];
/// A deeper value is shown as JSON.
const MAX_DEPTH: usize = 8;
const MAX_ROWS: usize = 2000;

#[derive(Template)]
#[template(path = "form.html")]
pub struct Form {
    language: Language,
    rows: Vec<Row>,
    is_cut: bool,
}

impl HtmlSafe for Form {}

enum Row {
    Value(Field, String),
    Missing(Field),
    GroupStart(Field),
    GroupEnd,
}

struct Field {
    /// Its German term, or else its name.
    label: String,
    /// Its name on the wire, if that is not the label.
    name: String,
    description: &'static str,
    findings: Vec<FindingView>,
}

impl Form {
    /// `None` unless the message is a JSON object.
    pub fn of(message: &CheckedMessage, language: Language) -> Option<Self> {
        let Members(members) = serde_json::from_str(message.data.as_ref()?).ok()?;
        let mut builder = Builder {
            form: Self { language, rows: Vec::new(), is_cut: false },
            of: message.of,
            findings: message.findings.iter().filter(|finding| finding.is_in_data).collect(),
            names: Vec::new(),
        };
        builder.add_members(members, "", Schema::of(message.of));
        Some(builder.form)
    }
}

struct Builder<'m> {
    form: Form,
    of: Option<MessageType>,
    findings: Vec<&'m Finding>,
    /// The names that lead to the current member.
    names: Vec<String>,
}

impl Builder<'_> {
    fn add_members(
        &mut self,
        mut members: Vec<(String, &RawValue)>,
        pointer: &str,
        schema: Schema,
    ) {
        for name in self.missing_members(&members, pointer) {
            let (pointer, schema) = (child_pointer(pointer, &name), schema.member(&name));
            self.names.push(name);
            self.form.rows.push(Row::Missing(self.field(&pointer, schema, None)));
            self.names.pop();
        }
        members.sort_by_key(|(name, _)| {
            LEADING.iter().position(|leading| leading == name).unwrap_or(usize::MAX)
        });
        for (name, value) in members {
            let (pointer, schema) = (child_pointer(pointer, &name), schema.member(&name));
            self.names.push(name);
            self.add_member(value, &pointer, schema);
            self.names.pop();
        }
    }

    /// The names for which there is a finding in this object, but no member.
    fn missing_members(&self, members: &[(String, &RawValue)], pointer: &str) -> Vec<String> {
        let below =
            self.findings.iter().filter_map(|finding| finding.pointer.strip_prefix(pointer));
        let direct = below.filter(|rest| rest.rfind('/') == Some(0)).flat_map(segments);
        let mut missing: Vec<_> =
            direct.filter(|name| members.iter().all(|(present, _)| present != name)).collect();
        missing.dedup();
        missing
    }

    /// A list gets one row if its items are plain and have no findings, and else one for each item.
    fn add_member(&mut self, value: &RawValue, pointer: &str, schema: Schema) {
        let items: Vec<&RawValue> = serde_json::from_str(value.get()).unwrap_or_default();
        if items.is_empty() {
            return self.add_value(value, pointer, schema, schema, None);
        }
        let inside = format!("{pointer}/");
        let is_plain = !items.iter().any(|item| item.get().starts_with(['{', '[']))
            && !self.findings.iter().any(|finding| finding.pointer.starts_with(&inside));
        let field = self.field(pointer, schema, None);
        if is_plain {
            let texts: Vec<_> = items.iter().map(|item| self.text(item)).collect();
            return self.form.rows.push(Row::Value(field, texts.join(", ")));
        }
        if !field.findings.is_empty() {
            self.form.rows.push(Row::Value(field, "[…]".to_owned()));
        }
        for (index, item) in items.iter().enumerate() {
            let position = (items.len() > 1).then_some(index + 1);
            self.add_value(item, &format!("{inside}{index}"), schema, schema.items(), position);
        }
    }

    /// `described` is the schema of the member, and `schema` that of the value. They differ for an
    /// item of a list, whose `position` counts from 1.
    fn add_value(
        &mut self,
        value: &RawValue,
        pointer: &str,
        described: Schema,
        schema: Schema,
        position: Option<usize>,
    ) {
        if self.form.rows.len() >= MAX_ROWS {
            self.form.is_cut = true;
            return;
        }
        let field = self.field(pointer, described, position);
        match serde_json::from_str(value.get()) {
            Ok(Members(members)) if self.names.len() < MAX_DEPTH => {
                self.form.rows.push(Row::GroupStart(field));
                self.add_members(members, pointer, schema);
                self.form.rows.push(Row::GroupEnd);
            }
            // At a fault, the quotes matter: they tell "7" from 7.
            _ if !field.findings.is_empty() => {
                self.form.rows.push(Row::Value(field, visible(value.get())));
            }
            _ => self.form.rows.push(Row::Value(field, self.text(value))),
        }
    }

    fn field(&self, pointer: &str, schema: Schema, position: Option<usize>) -> Field {
        let name = one_line(self.names.last().map_or("", String::as_str));
        // A member that the schema does not have must not look like one of the standard's.
        let term = match self.of {
            Some(of) if schema.is_known() => member_term(of, &self.names, schema),
            _ => None,
        };
        let (mut label, name) = match term {
            Some(term) => (term.to_owned(), name),
            None => (name, String::new()),
        };
        label.extend(position.map(|position| format!(" ({position})")));
        let findings = self.findings.iter().filter(|finding| finding.pointer == pointer);
        let view = |finding: &&Finding| FindingView::new(finding, self.form.language);
        let findings = findings.map(view).map(FindingView::without_pointer).collect();
        Field { label, name, description: schema.description().unwrap_or_default(), findings }
    }

    fn text(&self, value: &RawValue) -> String {
        match value.get() {
            "true" => self.form.language.pick("yes", "ja").to_owned(),
            "false" => self.form.language.pick("no", "nein").to_owned(),
            json => match serde_json::from_str::<String>(json) {
                Ok(text) if !text.trim().is_empty() => visible(&text),
                _ => visible(json),
            },
        }
    }
}

/// The members of an object in their order, repeated ones too.
struct Members<'j>(Vec<(String, &'j RawValue)>);

impl<'j> Deserialize<'j> for Members<'j> {
    fn deserialize<D: Deserializer<'j>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'j> Visitor<'j> for Members<'j> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'j>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}
