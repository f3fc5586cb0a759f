//! The public `Tracker`.

use super::key::ExchangeKey;
use super::recording::record;
use super::result::{OutOfOrder, RecordError, Step};
use super::route::Route;
use super::state::Exchange;
use super::store::Store;
use super::unsupported::Unsupported;
use crate::generated::transport::v2_0::{ReceiverResponseItem, Registry, SenderRequest};
use crate::messages::{AsMessage, Body};
use crate::runtime::{Level, Uuid};

/// Follows any number of exchanges, of any version, with any number of partners.
///
/// You own it: it does no I/O and has no clock. To keep it across a restart, serialise it with serde,
/// in a format that describes itself. The stored form is an object with a `version`, now 2. The first
/// form, a bare list of exchanges, still opens. A later version is refused with an error that names it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tracker {
    pub(super) store: Store,
}

impl Tracker {
    /// A tracker that knows no exchange.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// Tells it which replies each control room lists as unsupported, in place of what it was told
    /// before.
    ///
    /// A broker does not deliver such a reply, so the next one is in order without it. A room that
    /// lists `acknowledgement`, for example, stays responsible for its incident until the completion
    /// comes. The registry is not serialised with the tracker, so set it again after opening one.
    #[inline]
    pub fn set_registry(&mut self, registry: &Registry) {
        self.store.unsupported = Unsupported::of(registry);
    }

    /// Takes an envelope that you send, and says what its message did to which exchange.
    ///
    /// Give it a `messageId` first, or no delivery report can find it. The message is read at the
    /// lenient level.
    ///
    /// ```
    /// # use ucri2_types::exchange::*;
    /// # use ucri2_types::incident_transfer::v1_0::Incident;
    /// # use ucri2_types::transport::v2_0::*;
    /// # use ucri2_types::*;
    /// let (mut tracker, incident) = (Tracker::new(), Incident::example());
    /// let request = SenderRequest::wrap(&incident, "1.2.1".parse()?, "1.2.2".parse()?)?
    ///     .tracked(Uuid::from_u128(1), Ack::Nack, Timeout::new(60)?);
    /// let step = tracker.record_sent(&request)?.remove(0);
    /// assert_eq!((step.effect, step.stage), (Effect::Opened, Stage::Requested));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If it has not exactly one destination, or its message is unreadable or out of order.
    #[inline]
    pub fn record_sent(&mut self, request: &SenderRequest) -> Result<Vec<Step>, RecordError> {
        let [destination] = &request.destinations[..] else {
            // Writing it gives the right error.
            return request.to_json().map(|_| Vec::new()).map_err(RecordError::from);
        };
        let message = request.payload.read_message(Level::Lenient)?.message;
        let route = Route::new(&request.source, destination).with_message_id(request.message_id);
        Ok(self.record_routed(&message, route)?)
    }

    /// Takes an envelope that you have received, and says what its message did to which exchange.
    ///
    /// ```
    /// # use ucri2_types::exchange::*;
    /// # use ucri2_types::incident_transfer::v1_0::Incident;
    /// # use ucri2_types::transport::v2_0::*;
    /// # use ucri2_types::*;
    /// let (mut tracker, incident) = (Tracker::new(), Incident::example());
    /// let envelope = ReceiverResponseItem::example().with_payload(Payload::wrap(&incident)?);
    /// assert_eq!(tracker.record_received(&envelope)?[0].effect, Effect::Opened);
    /// // A broker hands an envelope out again until it is committed.
    /// assert_eq!(tracker.record_received(&envelope)?[0].effect, Effect::Repeated);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If its message is unreadable, even at the lenient level, or out of order.
    #[inline]
    pub fn record_received(
        &mut self,
        item: &ReceiverResponseItem,
    ) -> Result<Vec<Step>, RecordError> {
        let message = item.payload.read_message(Level::Lenient)?.message;
        Ok(self.record_routed(&message, item.into())?)
    }

    /// Takes a message with what its envelope says: one that you have read already, or one of a
    /// private app.
    ///
    /// ```
    /// # use ucri2_types::exchange::*;
    /// # use ucri2_types::incident_transfer::v1_0::Incident;
    /// # use ucri2_types::transport::v2_0::*;
    /// # use ucri2_types::*;
    /// let (mut tracker, incident) = (Tracker::new(), Incident::example());
    /// let (us, them): (Oid, Oid) = ("1.2.1".parse()?, "1.2.2".parse()?);
    /// tracker.record_routed(&incident, Route::new(&us, &them))?;
    /// let acceptance = incident.accept(Timestamp::now());
    /// let error = tracker.record_routed(&acceptance, Route::new(&us, &them)).unwrap_err();
    /// assert_eq!(error.reason, Reason::WrongSender);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the message is out of order, as for [`record`](Self::record).
    pub fn record_routed(
        &mut self,
        message: &impl AsMessage,
        route: Route<'_>,
    ) -> Result<Vec<Step>, OutOfOrder> {
        record(&mut self.store, message, Some(route))
    }

    /// Takes the next message, sent or received, and says what it did to which exchange.
    ///
    /// A resource request has a step for each requested resource. A message that is part of no
    /// exchange, such as a broker's report on an unknown envelope, has none.
    ///
    /// Without addresses the tracker cannot tell partners apart, so this serves only where each id is
    /// used with one partner. It can be mixed with the other calls: an exchange that began without
    /// addresses takes those of the next message that continues it, and keeps its key.
    ///
    /// ```
    /// # use ucri2_types::exchange::*;
    /// # use ucri2_types::incident_transfer::v1_0::Incident;
    /// # use ucri2_types::transport::v2_0::*;
    /// # use ucri2_types::*;
    /// let (mut tracker, incident) = (Tracker::new(), Incident::example());
    /// let acceptance = incident.accept(Timestamp::now());
    /// assert_eq!(tracker.record(&acceptance).unwrap_err().reason, Reason::AnswersNothing);
    /// tracker.record(&incident)?;
    /// assert_eq!(tracker.record(&acceptance)?[0].stage, Stage::Accepted);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the message is out of order. Nothing is recorded then, so you may hold it back and give it
    /// again once the missing message has come.
    pub fn record(&mut self, message: &impl AsMessage) -> Result<Vec<Step>, OutOfOrder> {
        record(&mut self.store, message, None)
    }

    /// The exchange with this key. A key without addresses also finds an exchange that has them, if
    /// no other has the same app and id.
    ///
    /// ```
    /// # use ucri2_types::exchange::*;
    /// # use ucri2_types::incident_transfer::v1_0::Incident;
    /// # use ucri2_types::transport::v2_0::*;
    /// # use ucri2_types::*;
    /// let (mut tracker, incident) = (Tracker::new(), Incident::example());
    /// tracker.record(&incident)?;
    /// let key = ExchangeKey::new("incident_transfer", incident.shared_incident_id);
    /// assert!(tracker.get(&key).is_some_and(Exchange::awaits_reply));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn get(&self, key: &ExchangeKey) -> Option<&Exchange> {
        self.store.find(key)
    }

    /// All exchanges, ordered by key.
    ///
    /// ```
    /// # use ucri2_types::exchange::*;
    /// # use ucri2_types::incident_transfer::v1_0::Incident;
    /// # use ucri2_types::transport::v2_0::*;
    /// # use ucri2_types::*;
    /// let (mut tracker, incident) = (Tracker::new(), Incident::example());
    /// tracker.record(&incident)?;
    /// for exchange in tracker.exchanges().filter(|exchange| exchange.awaits_reply()) {
    ///     println!("no reply yet: {}", exchange.key());
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn exchanges(&self) -> impl ExactSizeIterator<Item = &Exchange> {
        self.store.all()
    }

    /// The exchanges about one incident, of any app and with any partner.
    #[inline]
    pub fn exchanges_about(&self, incident_id: Uuid) -> impl Iterator<Item = &Exchange> {
        self.store.about(incident_id, None)
    }

    /// Forgets the exchange that [`get`](Self::get) finds. A later reply to it answers nothing.
    ///
    /// Texts about an incident are recognised as repeats until its last exchange is forgotten.
    #[inline]
    pub fn forget(&mut self, key: &ExchangeKey) -> Option<Exchange> {
        let key = self.get(key)?.key().clone();
        self.store.remove(&key)
    }

    /// Forgets every exchange that [is finished](Exchange::is_finished), unless one of its messages
    /// is [undelivered](Exchange::undelivered). Says how many.
    ///
    /// An accepted incident may never get its completion, so also [`retain`](Self::retain) by a rule
    /// of your own.
    ///
    /// ```
    /// # use ucri2_types::exchange::*;
    /// # use ucri2_types::incident_transfer::v1_0::Incident;
    /// # use ucri2_types::transport::v2_0::*;
    /// # use ucri2_types::*;
    /// let (mut tracker, incident) = (Tracker::new(), Incident::example());
    /// tracker.record(&incident)?;
    /// assert_eq!(tracker.forget_finished(), 0);
    /// tracker.record(&incident.reject(Timestamp::now(), "Nicht zuständig"))?;
    /// assert_eq!(tracker.forget_finished(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn forget_finished(&mut self) -> usize {
        let before = self.exchanges().len();
        self.retain(|exchange| !exchange.is_finished() || exchange.undelivered().len() > 0);
        before - self.exchanges().len()
    }

    /// Forgets every exchange for which `keep` is false.
    pub fn retain(&mut self, mut keep: impl FnMut(&Exchange) -> bool) {
        let unwanted = self.exchanges().filter(|exchange| !keep(exchange));
        let keys: Vec<_> = unwanted.map(|exchange| exchange.key().clone()).collect();
        for key in &keys {
            self.store.remove(key);
        }
    }
}
