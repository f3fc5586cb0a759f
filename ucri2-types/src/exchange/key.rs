//! What identifies an exchange.

use crate::generated::transport::v2_0::Oid;
use crate::runtime::Printable;
use crate::standard::corrected_app_id;
use std::fmt;
use std::sync::Arc;

/// The addresses of the two control rooms in an exchange.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Rooms {
    pub asker: Oid,
    pub answerer: Oid,
}

impl Rooms {
    pub fn new(asker: &Oid, answerer: &Oid) -> Arc<Self> {
        Arc::new(Self { asker: asker.clone(), answerer: answerer.clone() })
    }

    pub fn reversed(&self) -> Arc<Self> {
        Self::new(&self.answerer, &self.asker)
    }
}

/// Identifies an exchange, whatever the version of its messages.
///
/// It has the addresses of both control rooms if the request was recorded with them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExchangeKey {
    // Shared, since each of the tracker's indexes holds a copy.
    app_id: Arc<str>,
    id: Arc<str>,
    pub(super) rooms: Option<Arc<Rooms>>,
}

impl ExchangeKey {
    /// The key for an app and its `sharedIncidentId`, `resourceRequestId` or `requestId`. Pass a
    /// UUID as a [`Uuid`](crate::Uuid), or in lower case.
    pub fn new(app_id: &str, id: impl ToString) -> Self {
        Self { app_id: corrected_app_id(app_id).into(), id: id.to_string().into(), rooms: None }
    }

    /// The key of the exchange with this app and id in which `asker` sent the request to `answerer`.
    #[must_use]
    pub fn between(self, asker: &Oid, answerer: &Oid) -> Self {
        Self { rooms: Some(Rooms::new(asker, answerer)), ..self }
    }

    /// The app, by its present id.
    pub fn app_id(&self) -> &str {
        &self.app_id
    }

    /// The id that its messages share.
    pub fn id(&self) -> &str {
        &self.id
    }

    pub(super) fn with_rooms(&self, rooms: Option<Arc<Rooms>>) -> Self {
        Self { rooms, ..self.clone() }
    }

    /// The key that sorts before all others, to start a range with.
    pub(super) fn lowest() -> Self {
        Self { app_id: Arc::default(), id: Arc::default(), rooms: None }
    }
}

impl fmt::Display for ExchangeKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.app_id, Printable(&self.id))?;
        let Some(rooms) = &self.rooms else { return Ok(()) };
        write!(
            f,
            " from {} to {}",
            Printable(rooms.asker.as_str()),
            Printable(rooms.answerer.as_str())
        )
    }
}
