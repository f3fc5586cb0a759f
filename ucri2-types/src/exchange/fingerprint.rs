//! Hashes by which a repeated message is recognised, without storing it.

use crate::messages::AsMessage;
use crate::runtime::unchecked_json;

/// FNV-1a. Fingerprints are stored, so they may not change as the standard library's hashes can.
pub(super) fn hash(parts: &[&str]) -> u64 {
    parts.iter().flat_map(|part| part.bytes()).fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    })
}

/// The fingerprints of one message.
pub(super) struct Fingerprints {
    /// The hashes of its canonical JSON in its own version, and in each later one.
    forms: Vec<u64>,
    /// The hash of its text as it is written. Trackers that were stored in the first format know
    /// only this one.
    text: u64,
}

impl Fingerprints {
    pub fn of(message: &dyn AsMessage) -> Self {
        let (declaration, view) = (message.declaration(), message.view());
        let forms = declaration.canonical_forms(view);
        Self {
            forms: forms.iter().map(|text| hash(&[declaration.role(), text])).collect(),
            text: hash(&[message.message_type().schema_id, &unchecked_json(view)]),
        }
    }

    /// Returns the fingerprints to store for the message.
    pub fn to_keep(&self) -> impl Iterator<Item = u64> {
        self.forms.iter().copied()
    }

    /// Returns the fingerprints to search for. If any of them is stored, the message is a repeat.
    pub fn to_look_for(&self) -> impl Iterator<Item = u64> {
        self.to_keep().chain([self.text])
    }

    /// Returns the one fingerprint that identifies the message, whichever version it is sent in.
    /// That is the fingerprint in the newest version. But a tracker that was stored before that
    /// version existed uses an older one, so one that `is_in_use` comes first.
    pub fn main(&self, is_in_use: impl Fn(u64) -> bool) -> u64 {
        let in_use = self.to_keep().find(|&form| is_in_use(form));
        in_use.or(self.forms.last().copied()).unwrap_or(self.text)
    }
}
