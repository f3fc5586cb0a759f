//! What the outbox needs of a broker, behind a trait so that a simulation can stand in for it.

use crate::network::error::{describe, describe_with_brokers_words};
use crate::network::service::{BrokerProblem, Tolerance};
use std::time::Duration;
use ucri2_client::{Client, Conversion, Error};
use ucri2_types::Timestamp;
use ucri2_types::transport::v2_0::{BrokerStatus, ErrorCode, SenderRequest};
use ucri2_types::wire::json::text_member;

/// Each method makes one attempt.
pub trait Broker {
    /// Makes a call that concerns no message, to learn whether the broker can be used.
    async fn probe(&self, is_first: bool) -> Result<(), Failure>;

    /// Converts and signs a request. Nothing is sent.
    async fn prepare(
        &self,
        request: SenderRequest,
        conversion: Conversion,
    ) -> Result<Prepared, Failure>;

    async fn post(&self, request: SenderRequest) -> Result<Answer, Failure>;
}

pub struct Prepared {
    pub request: SenderRequest,
    /// What a lenient conversion left out.
    pub losses: Vec<String>,
}

pub struct Answer {
    /// The request as it was posted, with the id and the time that the broker gave it.
    pub request: SenderRequest,
    /// The broker's own text.
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub kind: FailureKind,
    pub problem: BrokerProblem,
    /// The problem with the broker's own words. They may quote the message, so they go to no log.
    pub details: String,
    /// Whether the message left this machine.
    pub was_posted: bool,
    /// Whether the broker may have queued the message all the same.
    pub is_in_doubt: bool,
    pub retry_after: Option<Duration>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FailureKind {
    /// The check, the registry or the broker says that this message cannot be sent.
    Refused,
    /// The broker says that the receiver lacks this version, though our copy of the registry lists it.
    OutdatedRegistry,
    /// Any other 4xx, which a gateway gives for one large body, but also for all during an outage.
    Blocked,
    /// The broker refuses the account, or its use of our address.
    Unauthorized,
    /// The broker is starting, and does not know the receiver yet.
    Starting,
    Transient,
}

impl Failure {
    /// A failure before anything was posted.
    pub fn new(kind: FailureKind, text: &str) -> Self {
        let problem = BrokerProblem { text: text.to_owned(), tolerance: Tolerance::Unlimited };
        let details = text.to_owned();
        Self { kind, problem, details, was_posted: false, is_in_doubt: false, retry_after: None }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let (was_posted, mut problem) = (error.is_send_failure(), BrokerProblem::from(&error));
        let lacks_version = [ErrorCode::UnsupportedApp, ErrorCode::UnsupportedMessage]
            .iter()
            .any(|code| error.code() == Some(code.get()));
        let kind = match error.http_status() {
            _ if was_posted && lacks_version => FailureKind::OutdatedRegistry,
            _ if error.is_refusal() => FailureKind::Refused,
            _ if error == Error::Starting => FailureKind::Starting,
            _ if problem.tolerance == Tolerance::PatienceOnceConnected => FailureKind::Unauthorized,
            Some(401 | 408 | 429) => FailureKind::Transient,
            Some(400..500) if was_posted => FailureKind::Blocked,
            _ => FailureKind::Transient,
        };
        // The client's advice to repeat a send under its id is not for the user here.
        let without_advice = |text: String| match text.split_once("; the message may have been") {
            Some((cause, _)) => cause.to_owned(),
            None => text,
        };
        problem.text = without_advice(describe(&error));
        Self {
            kind,
            problem,
            details: without_advice(describe_with_brokers_words(&error)),
            was_posted,
            is_in_doubt: error.in_doubt().is_some(),
            retry_after: error.retry_after(),
        }
    }
}

/// The client must have been built with `Retry::NEVER`.
impl Broker for Client {
    async fn probe(&self, is_first: bool) -> Result<(), Failure> {
        // Each send needs the registry. Later on the client would answer from its copy.
        if is_first {
            return match self.registry().await {
                Ok(_) | Err(Error::Starting) => Ok(()),
                Err(error) => Err(error.into()),
            };
        }
        // A broker that says it is starting can be used, and some say so for good.
        if self.info().await?.status == BrokerStatus::Faulty {
            return Err(Failure::new(
                FailureKind::Transient,
                "GET /info: it says that it is faulty",
            ));
        }
        Ok(())
    }

    async fn prepare(
        &self,
        request: SenderRequest,
        conversion: Conversion,
    ) -> Result<Prepared, Failure> {
        if request.source != *self.oid() {
            // Either the file is wrong or `--oid` is. A poll tells which, and removes nothing.
            self.inbox().next_within(Duration::ZERO).await.map(drop)?;
            let cause = format!("its `source` is {}, but --oid is {}", request.source, self.oid());
            return Err(Failure::new(FailureKind::Refused, &cause));
        }
        let reading = self.prepare_with(request, conversion).await?;
        let losses = reading.repairs.iter().map(ToString::to_string).collect();
        Ok(Prepared { request: reading.message, losses })
    }

    async fn post(&self, mut request: SenderRequest) -> Result<Answer, Failure> {
        let sent = self.submit(&request).await?;
        let sent_date = text_member(sent.answer(), "sentDate").and_then(|time| time.parse().ok());
        request.sent_date = Some(sent_date.unwrap_or_else(Timestamp::now));
        request.message_id = Some(sent.message_id());
        Ok(Answer { request, text: sent.answer().to_owned() })
    }
}
