//! Finds the ids in a request that cannot be read, so that it can still be rejected.

use super::declared::{Declaration, Order};
use super::lookup::{AllMessages, Names, declaration, find_type};
use crate::runtime::json::segments;
use crate::runtime::{self, Cursor, Level, Subject, Wire};

/// The id of each resource that the text of a request asks for, once each, even if the request or
/// the item is invalid. `None` unless the three names are those of a request for resources.
pub fn requested_resource_ids<A: AllMessages>(names: Names<'_>, text: &str) -> Option<Vec<String>> {
    let request = declaration::<A>(find_type(A::MESSAGE_TYPES, names).ok()?);
    if request.order() != Some(Order::Resources) || request.role() != "resource_request" {
        return None;
    }
    let mut ids: Vec<String> =
        find_values(request, text, "/requestedResources/*/resourceRequestId");
    let mut seen = std::collections::HashSet::new();
    ids.retain(|id| seen.insert(id.clone()));
    Some(ids)
}

/// The values in `text` at the place that the app's first version calls `path`. The sender may have
/// used the name of any version up to the message's own, and the newest name that is found counts.
pub(super) fn find_values<T: Wire>(message: Declaration, text: &str, path: &str) -> Vec<T> {
    let mut values = Vec::new();
    for path in message.paths(path).unwrap_or_default().iter().rev() {
        collect(&mut Cursor::new(text), &segments(path).collect::<Vec<_>>(), &mut values);
        if !values.is_empty() {
            break;
        }
    }
    values
}

/// Adds each value at `path` that lenient reading takes as a `T`. Syntax errors are ignored, since
/// what was found before one still counts.
fn collect<T: Wire>(cursor: &mut Cursor<'_>, path: &[String], values: &mut Vec<T>) {
    match path.split_first() {
        Some((step, rest)) if step == "*" && cursor.peek() == b'[' => {
            let _ = cursor.each_item(&mut |item| {
                collect(&mut item.clone(), rest, values);
                item.skip().map(drop)
            });
        }
        // The sender has written one item in place of a list.
        Some((step, rest)) if step == "*" => collect(cursor, rest, values),
        Some((name, rest)) if cursor.peek() == b'{' => {
            let _ = cursor.each_member(&mut |value, key, _| {
                if key.decode_or_raw().eq_ignore_ascii_case(name) {
                    collect(&mut value.clone(), rest, values);
                }
                value.skip().map(drop)
            });
        }
        Some(_) => {}
        None => {
            if let Ok(json) = cursor.skip()
                && let Ok(reading) =
                    runtime::read(T::blank, json, Level::Lenient.into(), Subject::Message)
            {
                values.push(reading.message);
            }
        }
    }
}
