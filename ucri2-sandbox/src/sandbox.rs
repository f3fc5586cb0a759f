//! The handle through which a test controls a running sandbox.

use crate::broker::Broker;
use crate::http::BASE;
use crate::keys::Keys;
use crate::page::Page;
use crate::script::{Call, Failure};
use crate::server;
use crate::setup::{Room, Setup, StartError, make_signing};
use crate::shared::{Shared, Signal};
use std::net::{Ipv4Addr, TcpListener};
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;
use std::time::Duration;
use std::{fmt, io};
use tokio::sync::mpsc::unbounded_channel;
use ucri2_types::signatures::VerifyingKey;
use ucri2_types::transport::v2_0::{BrokerStatus, CommParticipant, Oid, Registry};

/// A broker on a loopback port. It runs on a thread of its own, so it serves blocking and async
/// tests alike, and it stops when it is dropped.
pub struct Sandbox {
    url: String,
    rooms: Vec<Room>,
    shared: Arc<Shared>,
    server: Option<JoinHandle<()>>,
}

impl Sandbox {
    /// Starts the default [`Setup`] on a free port.
    ///
    /// ```
    /// let sandbox = ucri2_sandbox::Sandbox::start()?;
    /// assert!(sandbox.url().starts_with("http://127.0.0.1:"));
    /// assert_eq!(sandbox.rooms()[0].user, "a");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the system gives no port or no thread.
    pub fn start() -> Result<Self, StartError> {
        Self::start_with(Setup::default())
    }

    /// Starts a setup of your own.
    ///
    /// ```
    /// use ucri2_sandbox::{Sandbox, Setup, registry_entry};
    ///
    /// let north = registry_entry("1.2.1".parse()?, "North");
    /// let setup = Setup::new("1.2.0".parse()?)
    ///     .with_account("north", "secret", [north.id.clone()])
    ///     .with_participant(north);
    /// assert_eq!(Sandbox::start_with(setup)?.rooms().len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the setup contradicts itself, or the port is taken.
    pub fn start_with(setup: Setup) -> Result<Self, StartError> {
        Self::start_with_page(setup, None)
    }

    /// Also serves a page at `/`. For the `ucri2` command.
    #[doc(hidden)]
    pub fn start_with_page(setup: Setup, page: Option<Arc<dyn Page>>) -> Result<Self, StartError> {
        setup.check()?;
        let keys = Keys::new(!setup.answering.is_empty()).map_err(io::Error::other)?;
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, setup.port))?;
        listener.set_nonblocking(true)?;
        let url = format!("http://{}{BASE}", listener.local_addr()?);

        let rooms = setup.rooms.clone();
        let (sender, signals) = unbounded_channel();
        let shared = Arc::new(Shared::new(Broker::new(setup, keys), sender));
        let server = Some(server::spawn(listener, shared.clone(), page, signals)?);
        Ok(Self { url, rooms, shared, server })
    }

    /// The server's own URL, such as `http://127.0.0.1:40123/`. The control routes, with which tests
    /// in other languages do what these methods do, are under `sandbox/` there.
    pub fn root_url(&self) -> &str {
        &self.url[..=self.url.len() - BASE.len()]
    }

    /// The base of the client API, such as `http://127.0.0.1:40123/ucrm/client/v0`.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// The rooms that a client can log in as, in the order of the setup.
    pub fn rooms(&self) -> &[Room] {
        &self.rooms
    }

    /// What `GET /registry` gives now.
    pub fn registry(&self) -> Registry {
        self.shared.with_broker(|broker| broker.registry())
    }

    /// Adds a registry entry, in place of any with its address.
    ///
    /// ```
    /// # let sandbox = ucri2_sandbox::Sandbox::start()?;
    /// use ucri2_types::transport::v2_0::AppRef;
    ///
    /// // Room B now takes incidents in the old version, and nothing else.
    /// let entry = ucri2_sandbox::registry_entry(sandbox.rooms()[1].oid.clone(), "Room B");
    /// sandbox.register(entry.with_supported_apps([AppRef::new("incident_transfer", "0.1")]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn register(&self, entry: CommParticipant) {
        self.shared.with_broker(|broker| broker.register(entry));
    }

    /// Lists `key` in the registry entry of `oid`, and marks that room as one that signs.
    ///
    /// # Panics
    /// If the registry does not list `oid`.
    pub fn register_key(&self, oid: &Oid, key: &VerifyingKey) {
        let is_listed = self.shared.with_broker(|broker| {
            let Some(mut entry) = broker.listed(oid).cloned() else { return false };
            make_signing(&mut entry, key);
            broker.register(entry);
            true
        });
        assert!(is_listed, "the sandbox's registry does not list {oid}");
    }

    /// Makes the next `call` fail. Several failures for one call come in the order given.
    ///
    /// ```
    /// # let sandbox = ucri2_sandbox::Sandbox::start()?;
    /// use ucri2_sandbox::{Call, Failure};
    ///
    /// // The next two polls fail, and the third is answered.
    /// sandbox.fail_next(Call::Receive, Failure::Proxy(502));
    /// sandbox.fail_next(Call::Receive, Failure::LostAnswer);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn fail_next(&self, call: Call, failure: Failure) {
        self.shared.script().plan(call, failure);
    }

    /// Makes a share of all calls, from 0 to 1, fail in ways that a client must survive: a lost
    /// request or answer, a 500 in JSON or HTML, an expired token, or a duplicate.
    pub fn fail_at_random(&self, share: f64, seed: u64) {
        self.shared.script().fail_at_random(share, seed);
    }

    /// Sets what `/info` says. A broker that is starting knows no participant but itself, and a
    /// faulty one answers all but `/token` and `/info` with 500.
    pub fn set_status(&self, status: BrokerStatus) {
        self.shared.with_broker(|broker| broker.status = status);
    }

    /// Restarts the broker: every connection closes, and each queue is numbered from 1 again. A
    /// client that then commits an old number removes envelopes that it has not seen.
    ///
    /// Envelopes and tokens outlast it. To lose them too, add [`clear_queues`](Self::clear_queues)
    /// or [`Failure::ExpiredToken`].
    ///
    /// ```
    /// # let sandbox = ucri2_sandbox::Sandbox::start()?;
    /// let oid = &sandbox.rooms()[0].oid;
    /// sandbox.enqueue(oid, "{}");
    /// sandbox.restart();
    /// assert_eq!(sandbox.waiting(oid), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn restart(&self) {
        let (sender, is_over) = mpsc::channel::<()>();
        self.shared.signal(Signal::Restart { kept: None, then: Box::new(move || drop(sender)) });
        let _ = is_over.recv();
    }

    /// Returns to the setup: its registry, empty queues, no traffic, no scripted failure, and the
    /// clock as it was. Connections stay open and tokens stay valid.
    pub fn reset(&self) {
        self.shared.reset();
    }

    /// Drops every waiting envelope without a delivery report, as the reference broker does when it
    /// restarts.
    pub fn clear_queues(&self) {
        self.shared.with_broker(Broker::clear_queues);
    }

    /// Advances the clock by which messages time out, tokens expire and rooms go offline.
    ///
    /// ```
    /// # let sandbox = ucri2_sandbox::Sandbox::start()?;
    /// // Every token has expired now, and so has each message with the default timeout.
    /// sandbox.advance(std::time::Duration::from_secs(3600));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn advance(&self, time: Duration) {
        self.shared.with_broker(|broker| broker.advance(time));
    }

    /// Queues an envelope unchecked, as a careless broker might. `text` is a JSON object without
    /// `destination` and `sequenceId`, which are put in. It never times out.
    ///
    /// ```
    /// # let sandbox = ucri2_sandbox::Sandbox::start()?;
    /// let oid = &sandbox.rooms()[0].oid;
    /// sandbox.enqueue(oid, r#"{"source": "1.2.3.2", "payload": "unreadable"}"#);
    /// assert_eq!(sandbox.waiting(oid), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn enqueue(&self, destination: &Oid, text: &str) {
        self.shared.with_broker(|broker| broker.enqueue_unchecked(destination, text));
    }

    /// How many envelopes for `oid` are not committed yet.
    pub fn waiting(&self, oid: &Oid) -> usize {
        self.shared.with_broker(|broker| broker.waiting(oid))
    }

    /// How often `call` was made, whether or not it failed.
    pub fn calls(&self, call: Call) -> u64 {
        self.shared.script().count(call)
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        self.shared.signal(Signal::Stop);
        if let Some(thread) = self.server.take() {
            let _ = thread.join();
        }
    }
}

impl fmt::Debug for Sandbox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut sandbox = f.debug_struct("Sandbox");
        sandbox.field("url", &self.url).field("rooms", &self.rooms).finish_non_exhaustive()
    }
}
