//! Whose turn it is: a line of requests for each receiver, and a timer for each file.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ffi::OsStr;
use std::rc::Rc;
use tokio::time::Instant;
use ucri2_types::transport::v2_0::Oid;

/// Identifies a file. Files go in the order of their names, and those of one name as they came.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileKey {
    pub name: Rc<OsStr>,
    pub serial: u64,
}

/// Identifies a request by its file and its position in that.
pub type RequestKey = (FileKey, usize);

#[derive(Default)]
pub struct Schedule {
    lines: BTreeMap<Oid, Line>,
    /// The receivers in whose lines each file has requests.
    receivers: HashMap<FileKey, Vec<Oid>>,
    timers: BTreeSet<(Instant, FileKey)>,
    timer_of: HashMap<FileKey, Instant>,
    /// Files that are in no line for the moment, and that no later file may overtake.
    barriers: BTreeSet<FileKey>,
}

#[derive(Default)]
struct Line {
    requests: BTreeSet<RequestKey>,
    /// Whether an attempt is under way. A line has only one at a time, which keeps its order.
    is_busy: bool,
    /// The end of a `Retry-After`.
    paused_until: Option<Instant>,
}

impl Schedule {
    pub fn enqueue(&mut self, receiver: &Oid, request: RequestKey) {
        let receivers =
            self.receivers.entry(request.0.clone()).or_insert_with(|| Vec::with_capacity(1));
        if !receivers.contains(receiver) {
            receivers.push(receiver.clone());
        }
        self.lines.entry(receiver.clone()).or_default().requests.insert(request);
    }

    pub fn dequeue(&mut self, receiver: &Oid, request: &RequestKey) {
        if let Some(line) = self.lines.get_mut(receiver) {
            line.requests.remove(request);
        }
    }

    /// Takes a file out of all lines, and ends its timer and its barrier.
    pub fn withdraw(&mut self, file: &FileKey) {
        for receiver in self.receivers.remove(file).unwrap_or_default() {
            if let Some(line) = self.lines.get_mut(&receiver) {
                let of_file = (file.clone(), 0)..=(file.clone(), usize::MAX);
                line.requests.extract_if(of_file, |_| true).for_each(drop);
            }
        }
        if let Some(time) = self.timer_of.remove(file) {
            self.timers.remove(&(time, file.clone()));
        }
        self.barriers.remove(file);
    }

    /// Whether the file has a request at the front of some line.
    pub fn is_at_front(&self, file: &FileKey) -> bool {
        let lines =
            self.receivers.get(file).into_iter().flatten().filter_map(|it| self.lines.get(it));
        lines.filter_map(|line| line.requests.first()).any(|(first, _)| first == file)
    }

    pub fn hold_up_later_files(&mut self, file: &FileKey) {
        self.barriers.insert(file.clone());
    }

    pub fn set_timer(&mut self, file: &FileKey, time: Instant) {
        if let Some(earlier) = self.timer_of.insert(file.clone(), time) {
            self.timers.remove(&(earlier, file.clone()));
        }
        self.timers.insert((time, file.clone()));
    }

    fn has_due_timer(&self, now: Instant) -> bool {
        self.timers.first().is_some_and(|(time, _)| *time <= now)
    }

    /// Ends the timers that are due, and returns their files in order.
    pub fn take_due(&mut self, now: Instant) -> BTreeSet<FileKey> {
        let mut due = BTreeSet::new();
        while self.has_due_timer(now)
            && let Some((_, file)) = self.timers.pop_first()
        {
            self.timer_of.remove(&file);
            due.insert(file);
        }
        due
    }

    pub fn set_busy(&mut self, receiver: &Oid, is_busy: bool) {
        self.lines.entry(receiver.clone()).or_default().is_busy = is_busy;
    }

    pub fn pause(&mut self, receiver: &Oid, until: Instant) {
        self.lines.entry(receiver.clone()).or_default().paused_until = Some(until);
    }

    /// The first request of each line.
    pub fn fronts(&self) -> impl Iterator<Item = &RequestKey> {
        self.lines.values().filter_map(|line| line.requests.first())
    }

    /// The earliest request that is first in a free line, is not held up, and `is_ready`.
    pub fn next(
        &mut self,
        now: Instant,
        is_ready: impl Fn(&RequestKey) -> bool,
    ) -> Option<(Oid, RequestKey)> {
        let is_blocked = |line: &Line| line.is_busy || line.paused_until > Some(now);
        self.lines.retain(|_, line| !line.requests.is_empty() || is_blocked(line));
        let barrier = self.barriers.first();
        self.lines
            .iter()
            .filter(|(_, line)| !is_blocked(line))
            .filter_map(|(receiver, line)| Some((receiver, line.requests.first()?)))
            .filter(|(_, request)| barrier.is_none_or(|it| request.0 < *it) && is_ready(request))
            .min_by_key(|(_, request)| *request)
            .map(|(receiver, request)| (receiver.clone(), request.clone()))
    }
}
