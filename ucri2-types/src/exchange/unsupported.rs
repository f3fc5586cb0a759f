//! The replies that control rooms do not take, according to the registry.

use crate::generated::transport::v2_0::{Oid, Registry};
use crate::messages::MessageType;
use crate::standard::role_of;
use std::collections::BTreeMap;

/// The replies that the answerer has to skip, because a broker would not deliver them to the asker.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct SkippedReplies {
    pub acknowledgement: bool,
    pub resource_acknowledgement: bool,
}

/// The skipped replies for each control room, app and version that has any.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Unsupported(BTreeMap<(Oid, String, String), SkippedReplies>);

impl Unsupported {
    #[inline]
    pub fn of(registry: &Registry) -> Self {
        let mut all = BTreeMap::new();
        for room in &registry.comm_participants {
            for app in &room.supported_apps {
                let lists = |role: &str| {
                    let mut names = app.unsupported_messages.iter();
                    names.any(|name| role_of([&app.app_id, &app.app_version, name]) == role)
                };
                let skipped = SkippedReplies {
                    acknowledgement: lists("acknowledgement"),
                    resource_acknowledgement: lists("resource_acknowledgement"),
                };
                if skipped != SkippedReplies::default() {
                    let key = (room.id.clone(), app.app_id.clone(), app.app_version.clone());
                    all.insert(key, skipped);
                }
            }
        }
        Self(all)
    }

    /// The replies that `asker` does not take in the app and version of `reply`.
    #[inline]
    pub fn skipped(&self, asker: Option<&Oid>, reply: MessageType) -> SkippedReplies {
        match asker {
            Some(asker) if !self.0.is_empty() => {
                let key = (asker.clone(), reply.app_id.to_owned(), reply.app_version.to_owned());
                self.0.get(&key).copied().unwrap_or_default()
            }
            _ => SkippedReplies::default(),
        }
    }
}
