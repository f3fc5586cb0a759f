//! Merges what a control room has sent with what it has received, into the order of events.

use super::recorder::{LoggedMessage, Recorder};
use crate::check::EnvelopeState;
use std::collections::{BTreeMap, VecDeque};

/// One side of one control room's traffic.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    SentBy(String),
    ReceivedBy(String),
    /// A file with more than one side, or with messages that have no envelope.
    Mixed,
}

/// Files of the same side are one log, whose order is kept. Logs are interleaved.
pub fn record_merged(messages: Vec<LoggedMessage>, recorder: &mut Recorder) {
    let mut logs = into_logs(messages);
    loop {
        let heads = logs.iter().enumerate().filter_map(|(index, log)| Some((index, log.front()?)));
        let earlier = |a, b| std::cmp::min_by(a, b, |&(_, a), &(_, b)| compare(a, b, recorder));
        let Some((index, _)) = heads.reduce(earlier) else { return };
        if let Some(message) = logs[index].pop_front() {
            recorder.add(message, index);
        }
    }
}

fn into_logs(messages: Vec<LoggedMessage>) -> Vec<VecDeque<LoggedMessage>> {
    let files: Vec<_> = messages
        .chunk_by(|a, b| a.source.file == b.source.file)
        .map(|file| {
            let is_one_sided = file.iter().all(|message| side(message) == side(&file[0]));
            (if is_one_sided { side(&file[0]) } else { Side::Mixed }, file.len())
        })
        .collect();
    let (mut messages, mut logs) = (messages.into_iter(), BTreeMap::<_, VecDeque<_>>::new());
    for (side, count) in files {
        logs.entry(side).or_default().extend(messages.by_ref().take(count));
    }
    logs.into_values().collect()
}

fn side(message: &LoggedMessage) -> Side {
    let Some(header) = &message.header else { return Side::Mixed };
    match (header.state, &header.destination) {
        (EnvelopeState::Received, Some(receiver)) => Side::ReceivedBy(receiver.as_str().to_owned()),
        _ => Side::SentBy(header.source.as_str().to_owned()),
    }
}

/// Orders two messages by `sentDate`. If that does not decide, a reply goes first, which is safe
/// because the recorder holds it back until its request has come. A request for a known exchange
/// goes last, since it may be a new attempt after a rejection that is still to be recorded.
fn compare(a: &LoggedMessage, b: &LoggedMessage, recorder: &Recorder) -> std::cmp::Ordering {
    let rank = |message: &LoggedMessage| {
        message.requested_exchange().map(|key| recorder.tracker().get(&key).is_some())
    };
    match a.sent().zip(b.sent()) {
        Some((a, b)) if a != b => a.cmp(&b),
        _ => rank(a).cmp(&rank(b)),
    }
}
