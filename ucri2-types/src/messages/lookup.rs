//! Finds a message type by its three names.

use super::MessageType;
use crate::runtime::{
    self, Definition, Error, ErrorKind, Fault, ReadOptions, Reading, Subject, Wire,
};

/// An app, a version and a message.
type Names<'a> = [&'a str; 3];

/// A generated enum over all messages. The three lists are in the same order.
#[allow(missing_docs)]
pub trait Catalogue: Wire + Sized + 'static {
    const MESSAGE_TYPES: &[MessageType];
    const BLANKS: &[fn() -> Self];
    const DEFINITIONS: &[Definition];
}

/// `AnyMessage::from_json`.
pub fn any_from_json<A: Catalogue>(names: Names<'_>, text: &str) -> Result<A, Error> {
    let index = find_type(A::MESSAGE_TYPES, names)?;
    runtime::from_json(A::BLANKS[index], text, Subject::Message)
}

/// `AnyMessage::read`.
pub fn any_read<A: Catalogue>(
    names: Names<'_>,
    text: &str,
    options: ReadOptions,
) -> Result<Reading<A>, Error> {
    let index = find_type(A::MESSAGE_TYPES, names)?;
    runtime::read(A::BLANKS[index], text, options, Subject::Message)
}

/// `AnyMessage::schema`.
pub fn any_schema<A: Catalogue>(names: Names<'_>) -> Result<String, Error> {
    Ok(A::DEFINITIONS[find_type(A::MESSAGE_TYPES, names)?].bundle())
}

/// `AnyMessage::example`.
pub fn any_example<A: Catalogue>(names: Names<'_>) -> Result<A, Error> {
    any_from_json(names, &A::DEFINITIONS[find_type(A::MESSAGE_TYPES, names)?].example())
}

/// The index of the type with these names, or an error about the first name that fits none.
pub(crate) fn find_type(
    types: &[MessageType],
    [app, version, id]: Names<'_>,
) -> Result<usize, Error> {
    let is_it =
        |of: &MessageType| of.app_id == app && of.schema_id == id && of.app_version == version;
    types.iter().position(is_it).ok_or_else(|| unknown(types, app, version))
}

#[cold]
fn unknown(types: &[MessageType], app: &str, version: &str) -> Error {
    let of_app = types.iter().filter(|of| of.app_id == app);
    let ids: Vec<_> =
        of_app.clone().filter(|of| of.app_version == version).map(|of| of.schema_id).collect();
    let versions: Vec<_> = of_app.map(|of| of.app_version).collect();
    let (kind, rule, mut choices) = if !ids.is_empty() {
        (ErrorKind::UnknownMessage, "schemaId", ids)
    } else if !versions.is_empty() {
        (ErrorKind::UnknownVersion, "appVersion", versions)
    } else {
        (ErrorKind::UnknownApp, "appId", types.iter().map(|of| of.app_id).collect())
    };
    choices.dedup();
    let one_of = if choices.len() > 1 { "one of " } else { "" };
    let message = format!("expected `{rule}` to be {one_of}\"{}\"", choices.join("\", \""));
    Error::new(kind, Fault::new(rule, message).offering(choices.into_iter()))
}
