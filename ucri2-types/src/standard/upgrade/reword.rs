//! What differs between 0.1 and 1.0.

use crate::runtime::{View, check, close, entries, write_string, write_view};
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
            write(&mut out, message.view(), Some(id));
            Ok(format!(r#"{{"{INCIDENT_ID}":"{id}","notifications":[{out}]}}"#))
        }
        _ => {
            write(&mut out, message.view(), None);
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

fn write<'a>(out: &mut String, value: View<'a>, outer_incident: Option<&'a Uuid>) {
    match value {
        View::List(_) => {
            out.push('[');
            for item in value.items() {
                write(out, item, outer_incident);
                out.push(',');
            }
            close(out, ']');
        }
        View::Object(object) => object.fields(|table, fields| {
            out.push('{');
            for (member, &field) in table.present(fields) {
                let change = change(member.name, field, value, outer_incident);
                write_string(
                    out,
                    match change {
                        Some(Change::Drop) => continue,
                        Some(Change::Rename(name)) => name,
                        _ => member.name,
                    },
                );
                out.push(':');
                match (change, whole_number(field)) {
                    (Some(Change::Digits(width)), Some(code)) => {
                        write_string(out, &format!("{code:0width$}"))
                    }
                    _ => write(out, field, outer_incident.or(incident_id(value))),
                }
                out.push(',');
            }
            // Members that the schema does not list are the sender's own, and stay as they are.
            table.others(fields).into_iter().for_each(|others| entries(out, others));
            close(out, '}');
        }),
        _ => write_view(out, &value),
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
