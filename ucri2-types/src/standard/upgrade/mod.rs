//! From 0.1 to 1.0.
//!
//! A message is written out in the words of 1.0, and read again as 1.0. So whatever 1.0 has no
//! place for is found, and if need be left out, by the same reader as any other fault.

mod reword;

use super::corrected_app_id;
use crate::runtime::PlaceMut;
use crate::{AnyMessage, AsMessage, Error, Fault, Level, Message, ReadOptions, Reading};
use std::collections::HashMap;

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
/// An [`AnyMessage`] of any other version comes back as it is. Only this crate implements this.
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

fn convert<T>(
    old: &impl AsMessage,
    level: Level,
    read: impl Fn(&str, ReadOptions) -> Result<Reading<T>, Error>,
) -> Result<Reading<T>, Error> {
    match read(&reword::as_1_0(old)?, ReadOptions::from(level).with_max_bytes(usize::MAX)) {
        Ok(mut reading) => {
            // The others were given when the message was first read.
            reading.warnings.retain(|warning| warning.rule() == "format");
            reading.repairs.iter_mut().for_each(|repair| repair.cause = no_place(&repair.cause));
            reading.places_mut().for_each(|(_, span)| *span = None);
            Ok(reading)
        }
        Err(mut error) => {
            error.0.faults = error.faults().iter().map(no_place).collect();
            Err(error)
        }
    }
}

/// A fault of the reworded text, as it concerns the 0.1 message.
fn no_place(fault: &Fault) -> Fault {
    let (rule, reason) = match fault.rule {
        // Every other integer became text.
        "type" => ("minimum", "expected a code that is not negative"),
        rule => (rule, fault.message()),
    };
    Fault::new(rule, format!("1.0 has no place for this: {reason}")).at(fault.pointer.clone())
}

macro_rules! upgrades {
    ($($old:ident $(as $new:ident)?: $($message:ident),+;)*) => {$(
        upgrades!(@app $old, ($($new,)? $old), $($message),+);
    )*};
    (@app $old:ident, ($new:ident $(, $_unused:ident)?), $($message:ident),+) => {$(
        impl Upgrade for crate::$old::v0_1::$message {
            type Upgraded = crate::$new::v1_0::$message;

            #[inline]
            fn upgrade_at(&self, level: Level) -> Result<Reading<Self::Upgraded>, Error> {
                convert(self, level, |json, options| Message::read(json, options))
            }
        }
    )+};
}

upgrades! {
    classification_catalogue: Request, Response;
    incident_transfer: Incident, Acknowledgement, Completion;
    incident_transfer_police: Incident, Acknowledgement, Completion;
    incident_transfer_with_patient: Incident, Acknowledgement, Completion;
    notification_text: Notification;
    patient_transfer: Incident, Acknowledgement, Completion;
    patient_transport: Incident, Acknowledgement;
    resouce_type_catalogue as resource_type_catalogue: Request, Response;
    resource_request: ResourceRequest, Acknowledgement, ResourceAcknowledgement, ResourceDeployed;
}

impl Upgrade for AnyMessage {
    type Upgraded = Self;

    #[inline]
    fn upgrade_at(&self, level: Level) -> Result<Reading<Self>, Error> {
        let old = self.message_type();
        if old.app_version != "0.1" {
            return Ok(Reading::plain(self.clone()));
        }
        convert(self, level, |json, options| {
            Self::read(corrected_app_id(old.app_id), "1.0", old.schema_id, json, options)
        })
    }
}

impl<T: Upgrade> Reading<T> {
    /// Upgrades the message at `level`, and adds to the warnings and repairs. All pointers stay
    /// those of the message as it was received, even where list items were left out of it.
    ///
    /// # Errors
    /// If 1.0 has no place for a value, unless the level is lenient.
    pub fn upgrade(mut self, level: Level) -> Result<Reading<T::Upgraded>, Error> {
        let mut gaps = Gaps::new();
        for (list, index) in
            self.repairs.iter().filter_map(|repair| repair.pointer.rsplit_once('/'))
        {
            gaps.entry(list).or_default().extend(index.parse::<usize>());
        }
        let restore = |(pointer, _): PlaceMut<'_>| *pointer = as_received(pointer, &gaps);
        let mut upgraded = self.message.upgrade_at(level).map_err(|mut error| {
            error.0.faults.iter_mut().map(Fault::place_mut).for_each(restore);
            error
        })?;
        upgraded.places_mut().for_each(restore);
        self.warnings.append(&mut upgraded.warnings);
        self.repairs.append(&mut upgraded.repairs);
        Ok(self.map(|_| upgraded.message))
    }
}

/// For each list, the indices of the items that were left out, ascending.
type Gaps<'a> = HashMap<&'a str, Vec<usize>>;

fn as_received(pointer: &str, gaps: &Gaps<'_>) -> String {
    pointer.split('/').skip(1).fold(String::new(), |outer, step| {
        match (step.parse::<usize>(), gaps.get(outer.as_str())) {
            (Ok(index), Some(gaps)) => {
                // The gap at `rank` lies before the item if at most `index` kept items precede it.
                let (mut low, mut high) = (0, gaps.len());
                while low < high {
                    let rank = low.midpoint(high);
                    (low, high) = if gaps[rank].saturating_sub(rank) <= index {
                        (rank + 1, high)
                    } else {
                        (low, rank)
                    };
                }
                format!("{outer}/{}", index + low)
            }
            _ => format!("{outer}/{step}"),
        }
    })
}
