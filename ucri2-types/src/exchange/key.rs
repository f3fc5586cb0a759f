//! What identifies an exchange.

use crate::generated::transport::v2_0::Oid;
use crate::runtime::Printable;
use crate::standard::corrected_app_id;
use std::fmt;
use std::sync::Arc;

/// The addresses of the two control rooms in an exchange.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Addresses {
    pub asker: Oid,
    pub answerer: Oid,
}

impl Addresses {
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
    pub(super) addresses: Option<Arc<Addresses>>,
}

impl ExchangeKey {
    /// The key for an app and its `sharedIncidentId`, `resourceRequestId` or `requestId`. Pass a
    /// UUID as a [`Uuid`](crate::Uuid), or in lower case.
    pub fn new(app_id: &str, id: impl ToString) -> Self {
        Self { app_id: corrected_app_id(app_id).into(), id: id.to_string().into(), addresses: None }
    }

    /// The key of the exchange with this app and id in which `asker` sent the request to `answerer`.
    #[must_use]
    pub fn between(self, asker: &Oid, answerer: &Oid) -> Self {
        Self { addresses: Some(Addresses::new(asker, answerer)), ..self }
    }

    /// The app, by its present id.
    pub fn app_id(&self) -> &str {
        &self.app_id
    }

    /// The id that its messages share.
    pub fn id(&self) -> &str {
        &self.id
    }

    pub(super) fn with_addresses(&self, addresses: Option<Arc<Addresses>>) -> Self {
        Self { addresses, ..self.clone() }
    }

    /// The key that sorts before all others, to start a range with.
    pub(super) fn lowest() -> Self {
        Self { app_id: Arc::default(), id: Arc::default(), addresses: None }
    }
}

impl fmt::Display for ExchangeKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.app_id, Printable(&self.id))?;
        let Some(addresses) = &self.addresses else { return Ok(()) };
        write!(
            f,
            " from {} to {}",
            Printable(addresses.asker.as_str()),
            Printable(addresses.answerer.as_str())
        )
    }
}
