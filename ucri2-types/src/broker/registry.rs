//! What the registry says about a partner: what it takes, and whether it signs.

use crate::generated::AnyMessage;
use crate::generated::transport::v2_0::{
    CommParticipant, ErrorBody, ErrorCode, Oid, Payload, Registry,
};
use crate::generated::transport_layer_messages::v1_0::MessageDeliveryStatus;
use crate::messages::{Message, MessageType};
use crate::runtime::Printable;
use std::borrow::Cow;
use std::fmt;

impl Registry {
    /// The entry with this address.
    #[inline]
    pub fn participant(&self, oid: &Oid) -> Option<&CommParticipant> {
        self.comm_participants.iter().find(|participant| participant.id == *oid)
    }

    /// Says beforehand whether a broker would let `payload` through to `receiver`. The message
    /// itself is not read.
    ///
    /// # Errors
    /// If the receiver is not listed (470), or as [`CommParticipant::check`].
    #[inline]
    pub fn check(&self, receiver: &Oid, payload: &Payload) -> Result<(), Undeliverable> {
        self.participant(receiver).ok_or_else(|| Undeliverable::unknown(receiver))?.check(payload)
    }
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

    /// Says beforehand whether a broker would let `payload` through to it, as it is.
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

    /// The payload in the newest version that it takes and that has a place for every value. That
    /// is the payload itself, byte for byte, unless it has to be converted.
    ///
    /// A payload that cannot be read, such as one of a private app, is only [checked](Self::check).
    ///
    /// # Errors
    /// As [`check`](Self::check), if there is no such version. The error names what would be lost.
    #[inline]
    pub fn fit<'a>(&self, payload: &'a Payload) -> Result<Cow<'a, Payload>, Undeliverable> {
        let mut unconverted = self.check(payload).map(|()| Cow::Borrowed(payload));
        let has_choice =
            self.supported_apps.iter().any(|app| app.app_version != payload.app_version);
        if !has_choice || payload.is_reserved_for_brokers() {
            return unconverted;
        }
        let Ok(message) = payload.message() else { return unconverted };
        for of in self.versions_of(&message) {
            if of == message.message_type() {
                break;
            }
            match message.convert(of.app_version).and_then(|other| Payload::wrap(&other)) {
                Ok(mut converted) => {
                    converted.other_members.clone_from(&payload.other_members);
                    return Ok(Cow::Owned(converted));
                }
                Err(error) => {
                    if let Err(refusal) = &mut unconverted {
                        let (version, faults) = (of.app_version, error.details());
                        refusal.message +=
                            &format!("; the message does not fit {version}: {faults}");
                    }
                }
            }
        }
        unconverted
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
