//! The failures that a test asks for.

use std::collections::{HashMap, VecDeque};
use ucri2_types::transport::v2_0::ErrorCode;

/// A call of the client API.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Call {
    /// `GET /token`
    Token,
    /// `GET /info`
    Info,
    /// `GET /registry`
    Registry,
    /// `GET /registry/OID`
    Participant,
    /// `POST /messaging/send`
    Send,
    /// `POST /messaging/receive`
    Receive,
    /// `POST /messaging/commit`
    Commit,
}

/// A way for one call to go wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Failure {
    /// The connection closes before anything is done.
    LostRequest,
    /// The call takes effect, and then the connection closes without an answer.
    LostAnswer,
    /// Nothing is done, and no answer ever comes.
    Hang,
    /// Nothing is done, and the answer is 500 with the code 491.
    ServerError,
    /// Nothing is done, and the answer is 500 with a page of HTML.
    HtmlError,
    /// Nothing is done, and the answer is this code with its HTTP status.
    Refusal(ErrorCode),
    /// Every token given out so far expires, just before the call is handled.
    ExpiredToken,
    /// A message that is sent is queued twice. Other calls go as usual.
    Duplicate,
    /// A message that is sent is taken, but the receiver's broker refuses it, so that its sender
    /// gets the delivery report 502. Other calls go as usual.
    RemoteRefusal,
    /// Nothing is done, and the answer is this HTTP status with a page of HTML, as from a proxy. A
    /// redirect points to a path of the sandbox that does not exist.
    Proxy(u16),
    /// Nothing is done, because the broker [restarts](crate::Sandbox::restart) as the call arrives.
    Restart,
}

/// Each call with its name in the control routes.
pub const CALLS: [(&str, Call); 7] = [
    ("send", Call::Send),
    ("receive", Call::Receive),
    ("commit", Call::Commit),
    ("token", Call::Token),
    ("info", Call::Info),
    ("registry", Call::Registry),
    ("participant", Call::Participant),
];

/// Each failure that takes no number, with its name in the control routes.
pub const PLAIN_FAILURES: [(&str, Failure); 9] = [
    ("lostAnswer", Failure::LostAnswer),
    ("lostRequest", Failure::LostRequest),
    ("hang", Failure::Hang),
    ("serverError", Failure::ServerError),
    ("htmlError", Failure::HtmlError),
    ("expiredToken", Failure::ExpiredToken),
    ("duplicate", Failure::Duplicate),
    ("remoteRefusal", Failure::RemoteRefusal),
    ("restart", Failure::Restart),
];

/// The failures that cost a correct client neither a message nor much time.
const TRANSIENT: [Failure; 6] = [
    Failure::LostRequest,
    Failure::LostAnswer,
    Failure::ServerError,
    Failure::HtmlError,
    Failure::ExpiredToken,
    Failure::Duplicate,
];

#[derive(Default)]
pub(crate) struct Script {
    planned: HashMap<Call, VecDeque<Failure>>,
    random: Option<(f64, fastrand::Rng)>,
    counts: HashMap<Call, u64>,
}

impl Script {
    pub fn plan(&mut self, call: Call, failure: Failure) {
        self.planned.entry(call).or_default().push_back(failure);
    }

    pub fn fail_at_random(&mut self, share: f64, seed: u64) {
        self.random = Some((share, fastrand::Rng::with_seed(seed)));
    }

    /// The failures that are scripted and have not happened yet.
    pub fn planned(&self) -> Vec<(Call, Failure)> {
        let of_call = |&(_, call): &(&str, Call)| {
            self.planned.get(&call).into_iter().flatten().map(move |&failure| (call, failure))
        };
        CALLS.iter().flat_map(of_call).collect()
    }

    pub fn count(&self, call: Call) -> u64 {
        self.counts.get(&call).copied().unwrap_or(0)
    }

    /// Counts a call that has just arrived, and says how it is to fail.
    pub fn arrive(&mut self, call: Call) -> Option<Failure> {
        *self.counts.entry(call).or_default() += 1;
        self.planned.get_mut(&call).and_then(VecDeque::pop_front).or_else(|| self.draw(call))
    }

    fn draw(&mut self, call: Call) -> Option<Failure> {
        let (share, random) = self.random.as_mut()?;
        let has_effect = |failure: &Failure| match failure {
            Failure::Duplicate => call == Call::Send,
            Failure::ExpiredToken => call != Call::Token,
            _ => true,
        };
        if random.f64() >= *share {
            return None;
        }
        random.choice(TRANSIENT.into_iter().filter(has_effect).collect::<Vec<_>>())
    }
}
