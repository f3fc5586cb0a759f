//! Implements the methods of the enum over all messages: finding a type by its names, and finding
//! the other versions of a message.

use super::convert::convert;
use super::declared::{App, Declaration};
use super::message_type::{MessageType, version_numbers};
use super::traits::{AsMessage, Written, read_message};
use crate::runtime::{
    self, Definition, Error, ErrorKind, Fault, FaultKind, Level, ReadOptions, Reading, Subject,
};

/// An app, a version and a message.
pub(super) type Names<'a> = [&'a str; 3];

/// A generated enum over all messages. The lists are in the same order.
#[allow(missing_docs)]
pub trait AllMessages: AsMessage + Clone + 'static {
    const MESSAGE_TYPES: &[MessageType];
    const APPS: &[&App];
    const BLANKS: &[fn() -> Self];
    const DEFINITIONS: &[Definition];
}

pub(super) fn declaration<A: AllMessages>(index: usize) -> Declaration {
    Declaration::new(A::MESSAGE_TYPES[index], A::APPS[index])
}

/// The app with this present or former id.
pub(crate) fn find_app<A: AllMessages>(app_id: &str) -> Option<&'static App> {
    A::MESSAGE_TYPES.iter().position(|of| of.app_id == app_id).map(|index| A::APPS[index])
}

/// `AnyMessage::from_json`.
pub fn any_from_json<A: AllMessages>(names: Names<'_>, text: &str) -> Result<A, Error> {
    runtime::from_json(A::BLANKS[find_type(A::MESSAGE_TYPES, names)?], text, Subject::Message)
}

/// `AnyMessage::read`.
pub fn any_read<A: AllMessages>(
    names: Names<'_>,
    text: &str,
    options: ReadOptions,
) -> Result<Reading<A>, Error> {
    let index = find_type(A::MESSAGE_TYPES, names)?;
    read_message(A::BLANKS[index], declaration::<A>(index), text, options)
}

/// `AnyMessage::schema`.
pub fn any_schema<A: AllMessages>(names: Names<'_>) -> Result<String, Error> {
    Ok(A::DEFINITIONS[find_type(A::MESSAGE_TYPES, names)?].bundle())
}

/// `AnyMessage::example`.
pub fn any_example<A: AllMessages>(names: Names<'_>) -> Result<A, Error> {
    any_from_json(names, &A::DEFINITIONS[find_type(A::MESSAGE_TYPES, names)?].example())
}

/// The index of each version of a message, newest first.
fn versions<A: AllMessages>(of: Declaration) -> Vec<usize> {
    let is_version = |&index: &usize| of.is_version_of(&declaration::<A>(index));
    let indices = (0..A::MESSAGE_TYPES.len()).filter(is_version);
    let mut with_numbers: Vec<_> = indices
        .map(|index| (version_numbers(A::MESSAGE_TYPES[index].app_version), index))
        .collect();
    runtime::sort(&mut with_numbers, |a, b| b.cmp(a));
    with_numbers.into_iter().map(|(_, index)| index).collect()
}

fn find_version<A: AllMessages>(of: Declaration, version: &str) -> Option<usize> {
    versions::<A>(of).into_iter().find(|&index| A::MESSAGE_TYPES[index].app_version == version)
}

/// `AnyMessage::versions`.
pub fn any_versions<A: AllMessages>(message: &A) -> Vec<MessageType> {
    versions::<A>(message.declaration()).into_iter().map(|index| A::MESSAGE_TYPES[index]).collect()
}

/// `AnyMessage::convert`.
pub fn any_convert<A: AllMessages>(
    message: &A,
    version: &str,
    level: Level,
) -> Result<Reading<A>, Error> {
    let from = message.declaration();
    if from.of.app_version == version {
        return Ok(Reading::plain(message.clone()));
    }
    let Some(index) = find_version::<A>(from, version) else {
        let known: Vec<_> = any_versions(message).iter().map(|of| of.app_version).collect();
        let sentence = format!("expected a version that {} has: {}", from.of, known.join(", "));
        let fault = Fault::new(FaultKind::AppVersion, sentence).offering(known.into_iter());
        return Err(Error::new(ErrorKind::UnknownVersion, fault));
    };
    convert(message, from, version, A::BLANKS[index], level)
}

/// `Upgrade` for `AnyMessage`.
pub fn any_upgrade<A: AllMessages>(message: &A, level: Level) -> Result<Reading<A>, Error> {
    let from = message.declaration();
    let target = from.app.upgrade_of(from.of.app_version);
    let target = target.filter(|version| find_version::<A>(from, version).is_some());
    any_convert(message, target.unwrap_or(from.of.app_version), level)
}

/// `AsMessage::json_in_version`, for a message that is among `A`.
pub fn json_in_version<A: AllMessages>(
    message: &dyn AsMessage,
    app_id: &str,
    version: &str,
) -> Result<Option<Written>, Error> {
    let from = message.declaration();
    if from.of.app_version == version {
        return Ok(None);
    }
    let is_of_app = |&index: &usize| A::MESSAGE_TYPES[index].app_id == app_id;
    let Some(index) = find_version::<A>(from, version).filter(is_of_app) else { return Ok(None) };
    let converted = convert(message, from, version, A::BLANKS[index], Level::Default)?.message;
    Ok(Some((A::MESSAGE_TYPES[index], runtime::to_json(&converted, Subject::Message)?)))
}

impl<A: AllMessages> Reading<A> {
    /// Converts the message to `version` at `level`, and adds to the warnings and repairs. All
    /// pointers stay those of the message as it was received. This is
    /// [`AnyMessage::convert`](crate::AnyMessage::convert) for what was just read.
    ///
    /// # Errors
    /// As [`AnyMessage::convert`](crate::AnyMessage::convert), or at the lenient level as
    /// [`convert_leniently`](crate::AnyMessage::convert_leniently).
    pub fn convert(self, version: &str, level: Level) -> Result<Self, Error> {
        self.followed_by(|message| any_convert(message, version, level))
    }
}

/// The index of the type with these names, or an error about the first name that fits none.
/// The types are in the order of their names.
pub(crate) fn find_type(
    types: &[MessageType],
    [app, version, id]: Names<'_>,
) -> Result<usize, Error> {
    let order =
        |of: &MessageType| [of.app_id, of.app_version, of.schema_id].cmp(&[app, version, id]);
    types.binary_search_by(order).map_err(|_| unknown(types, [app, version, id]))
}

#[cold]
fn unknown(types: &[MessageType], [app, version, id]: Names<'_>) -> Error {
    let of_app = types.iter().filter(|of| of.app_id == app);
    let ids: Vec<_> =
        of_app.clone().filter(|of| of.app_version == version).map(|of| of.schema_id).collect();
    let versions: Vec<_> = of_app.map(|of| of.app_version).collect();
    let (kind, rule, mut choices) = if !ids.is_empty() {
        (ErrorKind::UnknownMessage, FaultKind::SchemaId, ids)
    } else if !versions.is_empty() {
        (ErrorKind::UnknownVersion, FaultKind::AppVersion, versions)
    } else {
        (ErrorKind::UnknownApp, FaultKind::AppId, types.iter().map(|of| of.app_id).collect())
    };
    choices.dedup();
    let one_of = if choices.len() > 1 { "one of " } else { "" };
    let message =
        format!("expected `{}` to be {one_of}\"{}\"", rule.name(), choices.join("\", \""));
    let fault = Fault::new(rule, message).offering(choices.into_iter());
    Error::new(
        kind,
        match kind {
            ErrorKind::UnknownApp => fault.suggesting(app),
            ErrorKind::UnknownMessage => fault.suggesting(id),
            // A guess among versions would mislead.
            _ => fault,
        },
    )
}
