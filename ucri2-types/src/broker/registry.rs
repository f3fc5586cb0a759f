//! What the registry says about a partner: what it takes, and whether it signs.

use crate::generated::AnyMessage;
use crate::generated::transport::v2_0::{
    CommParticipant, ErrorBody, ErrorCode, Oid, Payload, Registry,
};
use crate::generated::transport_layer_messages::v1_0::MessageDeliveryStatus;
use crate::messages::{Message, MessageType};
use crate::runtime::{Error, Level, Printable, Reading};
use std::borrow::Cow;
use std::fmt;

impl Registry {
    /// The entry with this address.
    #[inline]
    pub fn participant(&self, oid: &Oid) -> Option<&CommParticipant> {
        self.comm_participants.iter().find(|participant| participant.id == *oid)
    }

    /// Checks whether a broker would let `payload` through to `receiver`. The message itself is not
    /// read.
    ///
    /// # Errors
    /// If the receiver is not listed (470), or as [`CommParticipant::check`].
    #[inline]
    pub fn check(&self, receiver: &Oid, payload: &Payload) -> Result<(), Undeliverable> {
        self.participant(receiver).ok_or_else(|| Undeliverable::unknown(receiver))?.check(payload)
    }

    /// Returns the payload in the version in which it should go from `sender` to `receiver`.
    ///
    /// The receiver answers in the version that it was asked in, so a version that both entries list
    /// comes first. The first of these that has a place for every value is chosen:
    ///
    /// 1. the payload's own version, if both list it;
    /// 2. the newest version that both list;
    /// 3. the payload's own version, if the receiver takes it;
    /// 4. the newest version that the receiver takes.
    ///
    /// If there is none and `level` is [`Level::Lenient`], values are left out to fit 2, or else 4,
    /// and are returned as repairs. A payload that keeps its version is returned byte for byte.
    ///
    /// ```
    /// use ucri2_types::incident_transfer::v1_0::{Address, Incident};
    /// use ucri2_types::transport::v2_0::*;
    /// use ucri2_types::{Level, Timestamp, Uuid};
    ///
    /// # let entry = |oid: &Oid, versions: &[&str]| {
    /// #     let apps = versions.iter().map(|&it| AppRef::new("incident_transfer", it)).collect();
    /// #     CommParticipant::new(oid.clone(), "", "", "", apps, TechSupport::new("", ""))
    /// # };
    /// let (us, them): (Oid, Oid) = ("1.2.1".parse()?, "1.2.2".parse()?);
    /// let registry = Registry::new(vec![entry(&us, &["0.1"]), entry(&them, &["0.1", "1.0"])]);
    /// let incident = Incident::new(Uuid::from_u128(1), Timestamp::now(), Address::new("Deich").into());
    ///
    /// let payload = Payload::wrap(&incident)?;
    /// let fitted = registry.fit(&us, &them, &payload, Level::Default)?.message;
    /// let request = SenderRequest::new(us, fitted.into_owned(), vec![them]);
    /// assert_eq!(request.payload.app_version, "0.1");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`check`](Self::check), if no version fits. The error names what would be lost.
    #[inline]
    pub fn fit<'a>(
        &self,
        sender: &Oid,
        receiver: &Oid,
        payload: &'a Payload,
        level: Level,
    ) -> Result<Reading<Cow<'a, Payload>>, Undeliverable> {
        let entry = self.participant(receiver).ok_or_else(|| Undeliverable::unknown(receiver))?;
        choose_version(self.participant(sender), entry, payload, level)
    }
}

/// Applies the rule that [`Registry::fit`] describes. `sender` is `None` if its entry is unknown.
#[inline]
fn choose_version<'a>(
    sender: Option<&CommParticipant>,
    receiver: &CommParticipant,
    payload: &'a Payload,
    level: Level,
) -> Result<Reading<Cow<'a, Payload>>, Undeliverable> {
    let sender_lists =
        |app_id: &str, version: &str| sender.is_none_or(|sender| sender.lists(app_id, version));
    let mut unconverted = receiver.check(payload).map(|()| Reading::plain(Cow::Borrowed(payload)));
    let both_list_it = unconverted.is_ok() && sender_lists(&payload.app_id, &payload.app_version);
    if both_list_it || payload.is_reserved_for_brokers() {
        return unconverted;
    }
    let Ok(message) = payload.message() else { return unconverted };
    let (mut candidates, receiver_only): (Vec<_>, Vec<_>) = receiver
        .versions_of(&message)
        .into_iter()
        .partition(|of| sender_lists(of.app_id, of.app_version));
    if unconverted.is_err() {
        candidates.extend(receiver_only);
    }
    for of in &candidates {
        match (convert(payload, &message, of.app_version, Level::Default), &mut unconverted) {
            (Ok(converted), _) => return Ok(converted),
            (Err(error), Err(refusal)) => {
                let (version, faults) = (of.app_version, error.details());
                refusal.message += &format!("; the message does not fit {version}: {faults}");
            }
            (Err(_), Ok(_)) => {}
        }
    }
    if unconverted.is_err() && level == Level::Lenient {
        for of in &candidates {
            if let Ok(converted) = convert(payload, &message, of.app_version, level) {
                return Ok(converted);
            }
        }
    }
    unconverted
}

/// Converts `message`, which was read from `payload`, and keeps the payload's unknown members.
#[inline]
fn convert(
    payload: &Payload,
    message: &AnyMessage,
    version: &str,
    level: Level,
) -> Result<Reading<Cow<'static, Payload>>, Error> {
    let reading = Reading::plain(message.clone()).convert(version, level)?;
    let mut converted = Payload::wrap(&reading.message)?;
    converted.other_members.clone_from(&payload.other_members);
    Ok(reading.map(|_| Cow::Owned(converted)))
}

impl CommParticipant {
    /// Whether it must sign each envelope. It must, unless its entry says otherwise.
    #[inline]
    pub fn signs(&self) -> bool {
        self.transmits_unsigned_messages != Some(true)
    }

    /// Whether it takes this message in exactly this version.
    #[inline]
    pub fn takes(&self, of: MessageType) -> bool {
        self.refusal_code(of.app_id, of.app_version, of.schema_id).is_none()
    }

    /// Checks whether a broker would let `payload` through to this participant, unconverted.
    ///
    /// # Errors
    /// If it lacks that version of the app (466) or that message (468), or only brokers may send
    /// the app (467).
    #[inline]
    pub fn check(&self, payload: &Payload) -> Result<(), Undeliverable> {
        let Payload { app_id, app_version, schema_id, .. } = payload;
        if payload.is_reserved_for_brokers() {
            let message = format!("only brokers may send {app_id}");
            return Err(Undeliverable { code: ErrorCode::ForbiddenApp, message });
        }
        let Some(code) = self.refusal_code(app_id, app_version, schema_id) else { return Ok(()) };
        let name = format!("{app_id}/{app_version}/{schema_id}");
        let mut message = format!("{} does not take {}", self.id, Printable(&name));
        let of_app = self.supported_apps.iter().filter(|app| app.app_id == *app_id);
        let versions: Vec<_> = of_app.map(|app| app.app_version.as_str()).collect();
        if code == ErrorCode::UnsupportedApp && !versions.is_empty() {
            message += &format!("; it has that app in {}", Printable(&versions.join(" and ")));
        }
        Err(Undeliverable { code, message })
    }

    /// The versions in which it takes this message, newest first.
    #[inline]
    pub fn versions_of(&self, message: &AnyMessage) -> Vec<MessageType> {
        message.versions().into_iter().filter(|&of| self.takes(of)).collect()
    }

    /// Returns the payload in a version that this participant takes. That is the payload itself,
    /// byte for byte, if its own version is taken. Otherwise it is converted to the newest version
    /// that is taken and has a place for every value.
    ///
    /// Prefer [`Registry::fit`], which also makes sure that the sender can take the answer. A payload
    /// that cannot be read, such as one of a private app, is only [checked](Self::check).
    ///
    /// # Errors
    /// As [`check`](Self::check), if there is no such version. The error names what would be lost.
    #[inline]
    pub fn fit<'a>(&self, payload: &'a Payload) -> Result<Cow<'a, Payload>, Undeliverable> {
        choose_version(None, self, payload, Level::Default).map(|reading| reading.message)
    }

    /// Whether the entry lists this version of an app, whichever messages it leaves out.
    #[inline]
    fn lists(&self, app_id: &str, app_version: &str) -> bool {
        self.supported_apps.iter().any(|app| app.app_id == app_id && app.app_version == app_version)
    }

    #[inline]
    fn refusal_code(&self, app_id: &str, app_version: &str, schema_id: &str) -> Option<ErrorCode> {
        let mut apps = self.supported_apps.iter();
        match apps.find(|app| app.app_id == app_id && app.app_version == app_version) {
            None => Some(ErrorCode::UnsupportedApp),
            Some(app) if app.unsupported_messages.iter().any(|id| id == schema_id) => {
                Some(ErrorCode::UnsupportedMessage)
            }
            Some(_) => None,
        }
    }
}

impl Payload {
    /// Whether it belongs to the app of delivery reports, which no control room may send (467).
    #[inline]
    pub fn is_reserved_for_brokers(&self) -> bool {
        self.app_id == MessageDeliveryStatus::TYPE.app_id
    }
}

/// Why, going by the registry, a message cannot be sent to a partner. It quotes no patient data.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Undeliverable {
    code: ErrorCode,
    message: String,
}

impl Undeliverable {
    /// For a receiver that the registry does not list.
    #[inline]
    pub fn unknown(receiver: &Oid) -> Self {
        let message = format!("the registry does not list {}", Printable(receiver.as_str()));
        Self { code: ErrorCode::UnknownDestination, message }
    }

    /// The code with which a broker would refuse the message: 466, 467, 468 or 470.
    #[inline]
    pub fn code(&self) -> ErrorCode {
        self.code
    }
}

impl fmt::Display for Undeliverable {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.message, self.code)
    }
}

impl std::error::Error for Undeliverable {}

/// The body with which a broker would refuse the message.
impl From<Undeliverable> for ErrorBody {
    #[inline]
    fn from(refusal: Undeliverable) -> Self {
        let mut body = Self::new(refusal.code, refusal.code.meaning());
        body.message = Some(refusal.message);
        body
    }
}
