//! A broker that takes every message, unless a test says otherwise.

use crate::network::outbox::broker::{Answer, Broker, Failure, FailureKind, Prepared};
use crate::network::service::Tolerance;
use crate::network::service::memory::MemoryFileSystem;
use std::cell::{Cell, RefCell};
use std::time::Duration;
use tokio::time::{Instant, sleep};
use ucri2_client::Conversion;
use ucri2_types::Timestamp;
use ucri2_types::transport::v2_0::SenderRequest;

const LATENCY: Duration = Duration::from_millis(3);
/// The client's time limit for one call.
const CALL_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
pub enum Call<'a> {
    Probe,
    /// Stands for reading the registry.
    Prepare,
    Post(&'a SenderRequest),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    Unreachable,
    /// The call works, but takes this long.
    Slow(Duration),
    Hang,
    /// A message is queued, and the answer is lost.
    LostAnswer,
    /// A gateway answers with this status.
    Gateway(u16),
    /// 429, with `Retry-After`.
    Busy(Duration),
    Unauthorized,
    Starting,
    /// The broker refuses the message.
    Refusal,
    /// The receiver has changed its versions or we our key, so a message is prepared differently.
    Converted,
}

pub struct Post {
    pub request: SenderRequest,
    pub at: Instant,
    pub is_queued: bool,
    /// Whether the sender was told that it is queued.
    pub is_answered: bool,
    pub run: u32,
}

type Faults = Box<dyn FnMut(Call<'_>) -> Option<Fault>>;

pub struct FakeBroker {
    files: MemoryFileSystem,
    faults: RefCell<Faults>,
    pub posts: RefCell<Vec<Post>>,
    /// Counts the starts of the sender.
    pub run: Cell<u32>,
}

impl FakeBroker {
    pub fn new(files: &MemoryFileSystem) -> Self {
        let faults: RefCell<Faults> = RefCell::new(Box::new(|_| None));
        Self { files: files.clone(), faults, posts: RefCell::default(), run: Cell::default() }
    }

    pub fn set_faults(&self, faults: impl FnMut(Call<'_>) -> Option<Fault> + 'static) {
        *self.faults.borrow_mut() = Box::new(faults);
    }

    async fn fault(&self, call: Call<'_>) -> Option<Fault> {
        // A process that was killed between two calls to the disk makes no more calls here.
        if self.files.has_crashed() {
            std::future::pending::<()>().await;
        }
        self.faults.borrow_mut()(call)
    }
}

/// Takes the time of a call, and gives what the real client would.
async fn outcome(fault: Option<Fault>, is_post: bool) -> Result<(), Failure> {
    sleep(match fault {
        Some(Fault::Slow(time)) => time,
        Some(Fault::Hang) => CALL_TIMEOUT,
        _ => LATENCY,
    })
    .await;
    let Some(fault) = fault else { return Ok(()) };
    let kind = match fault {
        Fault::Slow(_) | Fault::Converted => return Ok(()),
        Fault::Gateway(400..500) if is_post => FailureKind::Blocked,
        Fault::Unauthorized => FailureKind::Unauthorized,
        Fault::Starting => FailureKind::Starting,
        Fault::Refusal => FailureKind::Refused,
        _ => FailureKind::Transient,
    };
    let mut failure = Failure::new(kind, &format!("{fault:?}"));
    failure.was_posted = is_post && fault != Fault::Unreachable;
    failure.is_in_doubt =
        is_post && matches!(fault, Fault::Hang | Fault::LostAnswer | Fault::Gateway(_));
    match fault {
        Fault::Busy(time) => failure.retry_after = Some(time),
        Fault::Unauthorized => failure.problem.tolerance = Tolerance::PatienceOnceConnected,
        _ => {}
    }
    Err(failure)
}

impl Broker for FakeBroker {
    async fn probe(&self, _: bool) -> Result<(), Failure> {
        outcome(self.fault(Call::Probe).await, false).await
    }

    async fn prepare(
        &self,
        mut request: SenderRequest,
        conversion: Conversion,
    ) -> Result<Prepared, Failure> {
        let fault = self.fault(Call::Prepare).await;
        outcome(fault, false).await?;
        let mut losses = Vec::new();
        if fault == Some(Fault::Converted) && conversion != Conversion::Never {
            request.payload.data.push(' ');
            if conversion == Conversion::Lenient {
                losses.push("/x: left out".to_owned());
            }
        }
        Ok(Prepared { request, losses })
    }

    async fn post(&self, mut request: SenderRequest) -> Result<Answer, Failure> {
        let fault = self.fault(Call::Post(&request)).await;
        let is_queued = matches!(fault, None | Some(Fault::Slow(_) | Fault::LostAnswer));
        let (at, run, index) = (Instant::now(), self.run.get(), self.posts.borrow().len());
        let post = Post { request: request.clone(), at, is_queued, is_answered: false, run };
        self.posts.borrow_mut().push(post);
        outcome(fault, true).await?;
        self.posts.borrow_mut()[index].is_answered = true;
        request.sent_date = Timestamp::try_from(self.files.clock().now()).ok();
        Ok(Answer { request, text: String::new() })
    }
}
