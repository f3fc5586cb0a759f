//! What differs between 0.1 and 1.0.

use crate::runtime::json::write_string;
use crate::runtime::table::Role;
use crate::runtime::view::{View, Wire};
use crate::runtime::write::{check, write_unchecked};
use crate::{AsMessage, Error, ErrorKind, Uuid};

const INCIDENT_ID: &str = "sharedIncidentId";

enum Change {
    Rename(&'static str),
    /// An integer becomes text, with leading zeros up to this width.
    Digits(usize),
    /// The value stands elsewhere in the message already.
    Drop,
}

/// How the member `name` of `object` changes. One that is left as it is, but has no place in 1.0,
/// is refused when the result is read.
fn change(
    name: &str,
    value: View<'_>,
    object: View<'_>,
    outer_incident: Option<&Uuid>,
) -> Option<Change> {
    Some(match (name, value) {
        ("additionalInfo", _) => Change::Rename("additionalInformation"),
        (INCIDENT_ID, View::Uuid(id)) if Some(id) == outer_incident => Change::Drop,
        ("type", View::Text(subject)) => match object.get("category") {
            None => Change::Rename("category"),
            Some(View::Text(category)) if category == subject => Change::Drop,
            Some(_) => return None,
        },
        ("healthInsuranceCompanyNumber", _) => Change::Digits(9),
        ("pzc", _) => Change::Digits(6),
        ("rmi", _) => Change::Digits(3),
        ("rmc", _) => Change::Digits(1),
        _ => return None,
    })
}

/// The JSON of a 0.1 message in the words of 1.0.
pub(super) fn as_1_0(message: &dyn AsMessage) -> Result<String, Error> {
    check(message, ErrorKind::InvalidMessage)?;
    let mut out = String::new();
    match incident_id(message.view()) {
        // One text becomes a list of them under the incident's id.
        Some(id) if message.message_type().app_id == "notification_text" => {
            write(&mut out, message, Some(id));
            Ok(format!(r#"{{"{INCIDENT_ID}":"{id}","notifications":[{out}]}}"#))
        }
        _ => {
            write(&mut out, message, None);
            Ok(out)
        }
    }
}

fn incident_id(object: View<'_>) -> Option<&Uuid> {
    match object.get(INCIDENT_ID)? {
        View::Uuid(id) => Some(id),
        _ => None,
    }
}

fn write<'a>(out: &mut String, value: &'a dyn Wire, outer_incident: Option<&'a Uuid>) {
    let view = value.view();
    let mut entries = Vec::new();
    let entry = |name: Option<&str>, value: &dyn Fn(&mut String)| {
        let mut entry = String::new();
        if let Some(name) = name {
            write_string(&mut entry, name);
            entry.push(':');
        }
        value(&mut entry);
        entry
    };
    match view {
        View::List(list) => {
            entries.extend(
                (0..list.count())
                    .map(|index| entry(None, &|out| write(out, list.item(index), outer_incident))),
            );
            out.extend(["[", &entries.join(","), "]"]);
        }
        View::Object(object) => object.fields(|table, fields| {
            let incident = outer_incident.or(incident_id(view));
            for (member, &field) in table
                .members
                .iter()
                .zip(fields)
                .filter(|(member, field)| member.is_present(**field))
            {
                // Members that the schema does not list are the sender's own, and stay as they are.
                if let (Role::Others, View::Map(others)) = (member.role, field.view()) {
                    entries.extend(others.entries().map(|(name, value)| {
                        entry(Some(name), &|out| write_unchecked(out, value))
                    }));
                    continue;
                }
                entries.push(
                    match (
                        change(member.name, field.view(), view, outer_incident),
                        whole_number(field.view()),
                    ) {
                        (Some(Change::Drop), _) => continue,
                        (Some(Change::Rename(name)), _) => {
                            entry(Some(name), &|out| write_unchecked(out, field))
                        }
                        (Some(Change::Digits(width)), Some(code)) => {
                            entry(Some(member.name), &|out| {
                                write_string(out, &format!("{code:0width$}"))
                            })
                        }
                        _ => entry(Some(member.name), &|out| write(out, field, incident)),
                    },
                );
            }
            out.extend(["{", &entries.join(","), "}"]);
        }),
        _ => write_unchecked(out, value),
    }
}

fn whole_number(value: View<'_>) -> Option<u64> {
    match value {
        View::Inner(inner, _) => whole_number(inner.view()),
        View::Unsigned(code) => Some(code),
        View::Signed(code) => code.try_into().ok(),
        _ => None,
    }
}
