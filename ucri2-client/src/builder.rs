//! The builder of a client.

use crate::api::Api;
use crate::client::Client;
use crate::connection::Connection;
use crate::error::Error;
use crate::http::{Endpoint, Http};
use crate::retry::Retry;
use crate::session::Session;
use crate::settings::Settings;
use std::fmt;
use std::time::Duration;
use ucri2_types::Level;
use ucri2_types::signatures::SigningKey;
use ucri2_types::transport::v2_0::{Ack, MaxDelay, MaxMessages, Oid, Timeout};

/// The settings of a [`Client`]. Each has a default that suits a real broker.
#[derive(Clone)]
#[must_use]
pub struct ClientBuilder {
    endpoint: Endpoint,
    user: String,
    password: String,
    settings: Settings,
}

impl Client {
    /// A builder of a client for the control room `oid`, with the account that may use that address.
    ///
    /// `url` is the base of the broker's client API. One without any path, not even `/`, gets the
    /// standard's `/ucrm/client/v0`.
    ///
    /// TLS is always verified, and no redirect is followed. The proxy comes from `HTTPS_PROXY` or
    /// `ALL_PROXY`, with `NO_PROXY`, or else from the settings of Windows or macOS. Loopback and
    /// plain HTTP never go through a proxy.
    ///
    /// ```
    /// use std::time::Duration;
    /// use ucri2_client::{Client, Retry};
    ///
    /// # let sandbox = ucri2_sandbox::Sandbox::start()?;
    /// let client = Client::builder(sandbox.url(), "1.2.3.1".parse()?, "a", "sandbox")
    ///     .retry(Retry::within(Duration::from_secs(60)))
    ///     .build()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn builder(url: &str, oid: Oid, user: &str, password: &str) -> ClientBuilder {
        ClientBuilder {
            endpoint: Endpoint { url: url.to_owned(), ..Endpoint::default() },
            user: user.to_owned(),
            password: password.to_owned(),
            settings: Settings::new(oid),
        }
    }
}

impl ClientBuilder {
    /// Signs every message with this key. Signatures that arrive are checked either way.
    pub fn signing_key(mut self, key: SigningKey) -> Self {
        self.settings.key = Some(key);
        self
    }

    /// Trusts only these certificate authorities, given as PEM, in place of the system's.
    pub fn ca(mut self, pem: impl Into<Vec<u8>>) -> Self {
        self.endpoint.ca = Some(pem.into());
        self
    }

    /// For mutual TLS: the client's certificate chain and its private key, in one PEM text.
    pub fn identity(mut self, pem: impl Into<Vec<u8>>) -> Self {
        self.endpoint.identity = Some(pem.into());
        self
    }

    /// Allows an `http://` URL that is not on loopback. The password and all patient data then cross
    /// the network in the clear, so this is for a protected network only.
    pub fn allow_plain_http(mut self) -> Self {
        self.endpoint.allows_plain_http = true;
        self
    }

    /// Which delivery reports to ask for. The default is [`Ack::Nack`]: those of failures.
    pub fn ack(mut self, ack: Ack) -> Self {
        self.settings.ack = ack;
        self
    }

    /// How long brokers try to deliver a message before they report failure. The default is the
    /// standard's: one hour.
    pub fn message_timeout(mut self, seconds: Timeout) -> Self {
        self.settings.message_timeout = seconds;
        self
    }

    /// The level at which messages are read. The default is [`Level::Lenient`].
    pub fn level(mut self, level: Level) -> Self {
        self.settings.level = level;
        self
    }

    /// How long a failing call is repeated.
    pub fn retry(mut self, retry: Retry) -> Self {
        self.settings.retry = retry;
        self
    }

    /// How long one attempt may take, from connecting to the answer's last byte. The default is
    /// 10 s. A poll gets its delay on top, and a single large message a second for every 8 KiB.
    pub fn call_timeout(mut self, time: Duration) -> Self {
        self.settings.call_timeout = time;
        self
    }

    /// How long an inbox holds back an envelope, and those after it, while its sender's registry
    /// entry cannot be read. The envelope is then handed over as unverified. The default is the
    /// [`Retry`] timeout, but at least 3 s and at most a minute.
    ///
    /// With zero, the inbox looks nobody up. It hands over at once, as `RegistryUnavailable`, each
    /// envelope that its copy of the registry does not verify. That suits a program which stores
    /// them, and checks them beside the traffic with [`Client::look_up`] and [`Client::verify`].
    pub fn lookup_timeout(mut self, time: Duration) -> Self {
        self.settings.lookup_timeout = Some(time);
        self
    }

    /// How long the broker may hold a poll open. The default is 30 s; lower it only if something
    /// on the way closes quiet connections.
    pub fn max_delay(mut self, seconds: MaxDelay) -> Self {
        self.settings.max_delay = seconds;
        self
    }

    /// How many envelopes one poll fetches at most. The default is 100. After a failed poll the
    /// inbox asks for one, and then for more as long as they come quickly.
    pub fn max_messages(mut self, count: MaxMessages) -> Self {
        self.settings.max_messages = count;
        self
    }

    /// The longest answer that is read. The default, 129 MiB, has room for the largest message
    /// that the library reads. An envelope over the limit stays at the head of the queue.
    pub fn max_answer_bytes(mut self, bytes: usize) -> Self {
        self.settings.max_answer_bytes = bytes;
        self
    }

    /// How many of the latest envelopes an inbox remembers, to skip their duplicates. The default
    /// is 10,000.
    pub fn remembered_envelopes(mut self, count: usize) -> Self {
        self.settings.remembered = count;
        self
    }

    /// Checks the settings. Nothing is sent until the client is used.
    ///
    /// # Errors
    /// If the URL, the CA, the identity or the proxy in the environment cannot be used.
    pub fn build(self) -> Result<Client, Error> {
        let Self { endpoint, user, password, settings } = self;
        let http = Http::new(&endpoint, &settings)?;
        let session = Session::new(http, &user, &password)?;
        Ok(Client { connection: Connection::new(Api { settings, session }).into() })
    }
}

impl fmt::Debug for ClientBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ClientBuilder").field(&self.settings).finish()
    }
}
