//! The names of a kind of message.

use std::fmt;

/// The three names that identify a kind of message. As text it is `APP/VERSION/MESSAGE`.
///
/// ```
/// use ucri2_types::incident_transfer::v1_0::Incident;
/// use ucri2_types::{AnyMessage, Message, MessageType};
///
/// let of: MessageType = "incident_transfer/1.0/incident".parse()?;
/// assert_eq!(of, Incident::TYPE);
/// let json = AnyMessage::example_of(of)?.to_json()?;
/// assert_eq!(AnyMessage::from_json_as(of, &json)?.message_type(), of);
/// # Ok::<(), ucri2_types::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MessageType {
    /// The app, such as `incident_transfer`.
    pub app_id: &'static str,
    /// The version of the app, such as `1.0`.
    pub app_version: &'static str,
    /// The message within the app, such as `incident`.
    pub schema_id: &'static str,
}

impl fmt::Display for MessageType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}/{}/{}", self.app_id, self.app_version, self.schema_id))
    }
}

/// A key that orders versions by their numbers, so that 1.10 follows 1.9.
///
/// The generator has the same function, since neither crate may depend on the other.
pub fn version_numbers(version: &str) -> Vec<u64> {
    version.split(|c: char| !c.is_ascii_digit()).filter_map(|number| number.parse().ok()).collect()
}
