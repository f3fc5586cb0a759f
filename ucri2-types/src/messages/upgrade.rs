//! The one conversion that has types on both sides.

use super::traits::AsMessage;
use crate::runtime::{Error, Level, Reading};

/// A message of version 0.1, of either edition, that converts to 1.0.
///
/// ```
/// use ucri2_types::incident_transfer::{v0_1, v1_0};
/// use ucri2_types::{Message, Upgrade};
///
/// let old = v0_1::Incident::example();
/// let new: v1_0::Incident = old.upgrade()?;
/// assert_eq!(new.additional_information, old.additional_info);
/// # Ok::<(), ucri2_types::Error>(())
/// ```
///
/// An [`AnyMessage`](crate::AnyMessage) of any other version, or of an app that has no 1.0, comes
/// back as it is. For other versions see [`AnyMessage::convert`](crate::AnyMessage::convert). Only
/// generated code implements this.
pub trait Upgrade: AsMessage {
    /// The same message in 1.0.
    type Upgraded;

    #[doc(hidden)]
    fn upgrade_at(&self, level: Level) -> Result<Reading<Self::Upgraded>, Error>;

    /// Converts the message, with every value kept.
    ///
    /// # Errors
    /// If 1.0 has no place for a value. The pointers are those of the 0.1 message.
    fn upgrade(&self) -> Result<Self::Upgraded, Error> {
        self.upgrade_at(Level::Default).map(|reading| reading.message)
    }

    /// Converts the message, and returns as repairs whatever 1.0 has no place for.
    ///
    /// # Errors
    /// If the 0.1 message itself is invalid, which one that was just read never is.
    fn upgrade_leniently(&self) -> Result<Reading<Self::Upgraded>, Error> {
        self.upgrade_at(Level::Lenient)
    }
}

impl<T: Upgrade> Reading<T> {
    /// Upgrades the message at `level`, and adds to the warnings and repairs. All pointers stay
    /// those of the message as it was received, even where list items were left out of it.
    ///
    /// # Errors
    /// If 1.0 has no place for a value, unless the level is lenient.
    pub fn upgrade(self, level: Level) -> Result<Reading<T::Upgraded>, Error> {
        self.followed_by(|message| message.upgrade_at(level))
    }
}
