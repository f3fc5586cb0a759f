//! A sandbox's accounts and registry, from code or from a file.

use serde::Deserialize;
use std::collections::HashSet;
use std::{fmt, io};
use ucri2_types::signatures::VerifyingKey;
use ucri2_types::transport::v2_0::{AppRef, CommParticipant, Oid, ParticipantType, TechSupport};
use ucri2_types::{AnyMessage, Body, RawJson};

/// The broker's address, its accounts and its registry.
///
/// The default has three rooms that take every app from version 1.0 on, and send unsigned. The
/// third answers each request by itself, and signs its answers to a signed one.
#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    pub(crate) oid: Oid,
    pub(crate) rooms: Vec<Room>,
    pub(crate) participants: Vec<CommParticipant>,
    pub(crate) answering: Vec<Oid>,
    pub(crate) port: u16,
    pub(crate) max_body_bytes: usize,
    pub(crate) failure_share: f64,
    pub(crate) is_recording: bool,
}

/// An address, with the account that may use it.
#[derive(Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Room {
    /// The control room's address.
    pub oid: Oid,
    /// The name of its account.
    pub user: String,
    /// The password of its account.
    pub password: String,
}

/// Why a sandbox could not start.
#[derive(Debug)]
#[non_exhaustive]
pub enum StartError {
    /// The setup is wrong. The text says where and why, and shows no password.
    Setup(String),
    /// The system refused, as when the port is taken.
    Io(io::Error),
}

/// A registry entry for a control room that takes every app from version 1.0 on, and sends unsigned.
pub fn registry_entry(oid: Oid, name: &str) -> CommParticipant {
    let released = AnyMessage::TYPES.iter().filter(|of| !of.app_version.starts_with("0."));
    let mut apps: Vec<_> = released.map(|of| AppRef::new(of.app_id, of.app_version)).collect();
    apps.dedup();
    let support = TechSupport::new("0", "nobody@sandbox.invalid");
    let mut entry = CommParticipant::new(oid, name, name, name, apps, support);
    entry.type_ = Some(ParticipantType::Client);
    entry.transmits_unsigned_messages = Some(true);
    entry
}

impl Default for Setup {
    fn default() -> Self {
        let oid = |last: usize| Oid::new(format!("1.2.3.{last}")).expect("digits and dots");
        let rooms = [("a", "Room A"), ("b", "Room B"), ("auto", "Answering room")];
        let mut setup = Self::new(oid(0)).with_answering(oid(3));
        for (index, (user, name)) in rooms.into_iter().enumerate() {
            let entry = registry_entry(oid(index + 1), name);
            setup = setup.with_account(user, "sandbox", [entry.id.clone()]).with_participant(entry);
        }
        setup
    }
}

impl Setup {
    /// A broker with this address, and nobody else.
    pub fn new(oid: Oid) -> Self {
        Self {
            oid,
            rooms: Vec::new(),
            participants: Vec::new(),
            answering: Vec::new(),
            port: 0,
            max_body_bytes: 1 << 20,
            failure_share: 0.0,
            is_recording: true,
        }
    }

    /// Reads `{"oid", "accounts": [{"user", "password", "oids"}], "participants": […]}`. It may
    /// also have `answering` (a list of addresses), `maxBodyBytes` and `failureShare`.
    ///
    /// # Errors
    /// If a member is missing, unknown or wrong.
    pub fn from_json(text: &str) -> Result<Self, StartError> {
        let wrong =
            |place: &str, error: &dyn fmt::Display| StartError::Setup(format!("{place}: {error}"));
        let oid = |place: &str, text: &str| Oid::new(text).map_err(|fault| wrong(place, &fault));
        let file: SetupFile = serde_json::from_str(text)
            .map_err(|error| StartError::Setup(describe(&error, text)))?;

        let mut setup = Self::new(oid("/oid", &file.oid)?);
        for (index, account) in file.accounts.iter().enumerate() {
            // serde would quote a password that is a number.
            let password = account.password.as_str().ok_or_else(|| {
                wrong(&format!("/accounts/{index}/password"), &"expected a string")
            })?;
            let place = format!("/accounts/{index}/oids");
            if account.oids.is_empty() {
                return Err(wrong(&place, &"expected at least one address"));
            }
            let oids: Result<Vec<_>, _> =
                account.oids.iter().map(|text| oid(&place, text)).collect();
            setup = setup.with_account(&account.user, password, oids?);
        }
        for (index, entry) in file.participants.iter().enumerate() {
            let place = format!("/participants/{index}");
            let entry = CommParticipant::from_json(entry.as_str());
            let entry = entry.map_err(|error| wrong(&place, &error))?;
            if setup.participants.iter().any(|other| other.id == entry.id) {
                return Err(wrong(&place, &format_args!("{} is listed twice", entry.id)));
            }
            setup.participants.push(entry);
        }
        for text in &file.answering {
            setup.answering.push(oid("/answering", text)?);
        }
        if !(0.0..=1.0).contains(&file.failure_share) {
            return Err(wrong("/failureShare", &"expected a number from 0 to 1"));
        }
        setup.failure_share = file.failure_share;
        setup.max_body_bytes = file.max_body_bytes.unwrap_or(setup.max_body_bytes);
        Ok(setup)
    }

    /// Adds an account that may send, receive and commit for these addresses.
    #[must_use]
    pub fn with_account(
        mut self,
        user: &str,
        password: &str,
        oids: impl IntoIterator<Item = Oid>,
    ) -> Self {
        let room = |oid| Room { oid, user: user.to_owned(), password: password.to_owned() };
        self.rooms.extend(oids.into_iter().map(room));
        self
    }

    /// Adds a registry entry, in place of any with its address. See [`registry_entry`].
    #[must_use]
    pub fn with_participant(mut self, entry: CommParticipant) -> Self {
        upsert(&mut self.participants, entry);
        self
    }

    /// Lets the participant with this address answer each request by itself.
    ///
    /// Unless its entry has a key, it gets one that the sandbox makes. It signs its answers with
    /// that if the request was signed, or if its entry says that it signs.
    #[must_use]
    pub fn with_answering(mut self, oid: Oid) -> Self {
        self.answering.push(oid);
        self
    }

    /// Listens on this port. The default, 0, picks a free one.
    #[must_use]
    pub fn with_port(self, port: u16) -> Self {
        Self { port, ..self }
    }

    /// Refuses a longer request body with 413. The default is 1 MiB.
    #[must_use]
    pub fn with_max_body_bytes(self, max_body_bytes: usize) -> Self {
        Self { max_body_bytes, ..self }
    }

    /// Sets whether sends are kept for `GET /sandbox/messages`. By default the latest 10,000 are.
    #[must_use]
    pub fn with_recording(self, is_recording: bool) -> Self {
        Self { is_recording, ..self }
    }

    pub(crate) fn check(&self) -> Result<(), StartError> {
        let wrong = |message: String| Err(StartError::Setup(message));
        let listed: HashSet<_> = self.participants.iter().map(|entry| &entry.id).collect();
        for Room { oid, user, password } in &self.rooms {
            if !listed.contains(oid) || *oid == self.oid {
                return wrong(format!("the account {user:?} has {oid}, which is no listed room"));
            }
            if user.contains(':') {
                return wrong(format!(
                    "the account {user:?} has a colon, which HTTP forbids there"
                ));
            }
            if self.rooms.iter().any(|other| other.user == *user && other.password != *password) {
                return wrong(format!("the account {user:?} has two passwords"));
            }
        }
        for oid in &self.answering {
            match self.participants.iter().find(|entry| entry.id == *oid) {
                None => return wrong(format!("{oid} is to answer, but is no listed room")),
                Some(entry) if entry.signs() && entry.key.is_some() => {
                    return wrong(format!(
                        "{oid} is to answer and to sign, so leave out its `key`: the sandbox makes one"
                    ));
                }
                Some(_) => {}
            }
        }
        Ok(())
    }
}

/// Describes serde's error. A comment gets its own cause, since setups are often written by hand.
fn describe(error: &serde_json::Error, text: &str) -> String {
    let (line, column) = (error.line(), error.column());
    let found = text.split('\n').nth(line.saturating_sub(1));
    let found = found.and_then(|line| line.get(column.saturating_sub(1)..)).unwrap_or_default();
    if error.is_syntax() && ["//", "/*", "#"].iter().any(|start| found.starts_with(start)) {
        return format!("JSON allows no comment; remove the one at line {line} column {column}");
    }
    error.to_string()
}

/// Puts `entry` in place of the one with its address, or at the end.
pub(crate) fn upsert(entries: &mut Vec<CommParticipant>, entry: CommParticipant) {
    match entries.iter_mut().find(|other| other.id == entry.id) {
        Some(other) => *other = entry,
        None => entries.push(entry),
    }
}

/// Makes `entry` that of a participant who signs with `key`.
pub(crate) fn make_signing(entry: &mut CommParticipant, key: &VerifyingKey) {
    entry.key = Some(key.to_jwk());
    entry.transmits_unsigned_messages = Some(false);
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct SetupFile {
    oid: String,
    accounts: Vec<AccountFile>,
    participants: Vec<RawJson>,
    #[serde(default)]
    answering: Vec<String>,
    max_body_bytes: Option<usize>,
    #[serde(default)]
    failure_share: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct AccountFile {
    user: String,
    password: serde_json::Value,
    oids: Vec<String>,
}

impl fmt::Debug for Room {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut room = f.debug_struct("Room");
        room.field("oid", &self.oid.as_str()).field("user", &self.user).finish_non_exhaustive()
    }
}

impl fmt::Display for StartError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Setup(message) => write!(f, "the setup is wrong: {message}"),
            Self::Io(error) => write!(f, "the sandbox cannot start: {error}"),
        }
    }
}

impl std::error::Error for StartError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Setup(_) => None,
            Self::Io(error) => Some(error),
        }
    }
}

impl From<io::Error> for StartError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}
