//! The interface between the sandbox and its page. The page lives in the `ucri2` command, so that
//! a test which embeds the sandbox does not build it.

use crate::broker::Broker;
use crate::refusal::Refusal;
use crate::request::read;
use crate::script::{Call, Failure};
use crate::setup::Room;
use crate::shared::Shared;
use crate::traffic::Record;
use axum::http::{Request, Response};
use std::time::Duration;
use ucri2_types::transport::v2_0::{Oid, Registry, SenderRequest};

/// Answers the requests for `/` and for all under `/page/`, once their `Host` and `Origin` are checked.
pub trait Page: Send + Sync {
    /// Answers one request. It runs on a thread of its own, so it may block.
    fn respond(&self, request: &Request<Vec<u8>>, controls: &Controls<'_>) -> Response<Vec<u8>>;
}

/// What a page may see and do, besides the control routes.
pub struct Controls<'s> {
    shared: &'s Shared,
}

/// The state of the sandbox, apart from its traffic.
pub struct Overview {
    /// Each address that an account may use.
    pub rooms: Vec<Room>,
    /// The rooms that answer by themselves.
    pub answering: Vec<Oid>,
    /// What `GET /registry` gives now.
    pub registry: Registry,
    /// How far the clock has been moved.
    pub skipped: Duration,
    /// The failures that are scripted and have not happened yet.
    pub planned: Vec<(Call, Failure)>,
}

impl<'s> Controls<'s> {
    pub(crate) fn new(shared: &'s Shared) -> Self {
        Self { shared }
    }

    /// A number that rises whenever the records change.
    pub fn revision(&self) -> u64 {
        self.shared.with_broker(|broker| broker.traffic.revision())
    }

    /// The latest sends, oldest first. Their numbers have no gaps.
    pub fn records(&self) -> Vec<Record> {
        self.shared.with_broker(|broker| broker.traffic.records())
    }

    /// Whether older records have had to give way to those.
    pub fn has_dropped_records(&self) -> bool {
        self.shared.with_broker(|broker| broker.traffic.has_dropped)
    }

    /// The rooms, the registry, the clock and the scripted failures.
    pub fn overview(&self) -> Overview {
        let planned = self.shared.script().planned();
        self.shared.with_broker(|broker| Overview {
            rooms: broker.setup.rooms.clone(),
            answering: broker.setup.answering.clone(),
            registry: broker.registry(),
            skipped: broker.skipped,
            planned,
        })
    }

    /// Sends a request on behalf of its source, without an account or a scripted failure. It is
    /// signed if the sandbox has that room's key. Returns the number of its record.
    ///
    /// # Errors
    /// If it is refused. The refusal is recorded too, and the error is that record's number.
    pub fn send(&self, request: &str) -> Result<u64, u64> {
        self.shared.with_broker(|broker| {
            let number = broker.traffic.last_number() + 1;
            sign_and_send(broker, request).map(|()| number).map_err(|refusal| {
                broker.record_refusal(request.as_bytes(), &refusal);
                number
            })
        })
    }

    /// Commits the envelope of a record on its receiver's behalf, if it still waits.
    pub fn commit(&self, record: u64) {
        // Only a report that cannot be signed fails here, and the commit stands even then.
        let _ = self.shared.with_broker(|broker| broker.commit_record(record));
    }
}

fn sign_and_send(broker: &mut Broker, request: &str) -> Result<(), Refusal> {
    let mut request: SenderRequest = read(request.as_bytes())?;
    if let Some(key) = broker.key_of(&request.source) {
        key.sign(&mut request)?;
    }
    broker.send(request, None).map(drop)
}
