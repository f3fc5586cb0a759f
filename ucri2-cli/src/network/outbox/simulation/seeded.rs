//! Random messages under random faults of the broker, the registry, the disk and the process. Each
//! seed turns on some kinds of faults, and the laws must hold for all.

use super::fake_broker::{Call, Fault};
use super::world::{
    OUTBOX, PATIENCE, STREET, World, number_of, receiver_of, request, seconds, with,
};
use crate::network::log::take_lines;
use crate::network::outbox::settings::Settings;
use crate::network::service::memory::{Call as Disk, Fault as DiskFault};
use fastrand::Rng;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::Duration;
use tokio::runtime::Builder;
use tokio::time::{Instant, sleep, sleep_until};
use ucri2_types::transport::v2_0::SenderRequest;
use ucri2_types::{Body, Uuid};

const FILES: usize = 10;
/// The files are written within this many seconds, and the faults end after twice as many.
const WRITING_TIME: f64 = 12.0;
const TIMEOUT: Duration = Duration::from_secs(10);
const FAILING_RECEIVER: u8 = 2;
/// The message that a gateway does not let through.
const LARGE_BODY: usize = 3;
/// Where the share's files are while it has dropped.
const AWAY: &str = "/away/out";

/// The kinds of faults that one seed has.
#[derive(Clone, Copy, Debug)]
struct Kinds {
    receiver: Option<Fault>,
    large_body: bool,
    outages: bool,
    registry: bool,
    single_disk_calls: bool,
    disk_for_a_while: bool,
    full_disk: bool,
    dropped_share: bool,
    reused_names: bool,
    slow_writer: bool,
    kills: bool,
}

impl Kinds {
    fn new(random: &mut Rng) -> Self {
        let faults = [
            Fault::Gateway(502),
            Fault::Hang,
            Fault::Busy(seconds(5.0)),
            Fault::Starting,
            Fault::LostAnswer,
        ];
        let (receiver, large_body) =
            (random.choice(faults).filter(|_| random.bool()), random.bool());
        let share = random.choice([0.0, 0.2, 0.4, 0.7]).unwrap();
        let mut has = || random.f64() < share;
        Self {
            receiver,
            large_body,
            outages: has(),
            registry: has(),
            single_disk_calls: has(),
            disk_for_a_while: has(),
            full_disk: has(),
            dropped_share: has(),
            reused_names: has(),
            slow_writer: has(),
            kills: has(),
        }
    }

    /// Whether some fault delays the files of all receivers.
    fn delays_all(self) -> bool {
        let disk = self.single_disk_calls || self.disk_for_a_while || self.full_disk;
        disk || self.outages
            || self.registry
            || self.dropped_share
            || self.slow_writer
            || self.kills
    }
}

struct Message {
    receiver: u8,
    /// The whole file that it was in.
    file: String,
    written: Instant,
    has_timeout: bool,
    is_valid: bool,
    given_id: Option<Uuid>,
    /// Its writer replaced the file before it was claimed.
    is_overwritten: bool,
}

struct Simulation {
    world: World,
    kinds: Kinds,
    messages: RefCell<Vec<Message>>,
    root: Cell<&'static str>,
    end: Instant,
}

fn window(random: &mut Rng, longest: Duration) -> Range<Instant> {
    let start = Instant::now() + seconds(random.f64() * WRITING_TIME);
    start..start + longest.mul_f64(random.f64())
}

impl Simulation {
    fn break_broker(&self, mut random: Rng) {
        let (kinds, end) = (self.kinds, self.end);
        let of_all = [
            Fault::Unreachable,
            Fault::Gateway(403),
            Fault::Gateway(503),
            Fault::Unauthorized,
            Fault::Hang,
        ];
        let outage = (window(&mut random, PATIENCE), random.choice(of_all).unwrap());
        // Slow, failing, not knowing a new room yet, and with new entries.
        let of_registry =
            [Fault::Slow(seconds(2.5)), Fault::Gateway(500), Fault::Starting, Fault::Converted];
        let registry = of_registry.map(|fault| (window(&mut random, PATIENCE), fault));
        self.world.broker.set_faults(move |call| {
            let now = Instant::now();
            match call {
                Call::Post(it) if kinds.large_body && number_of(it) == LARGE_BODY => {
                    Some(Fault::Gateway(403))
                }
                _ if now >= end => None,
                Call::Prepare if kinds.registry => registry
                    .iter()
                    .find(|(window, _)| window.contains(&now))
                    .map(|(_, fault)| *fault),
                Call::Prepare => None,
                _ if kinds.outages && outage.0.contains(&now) => Some(outage.1),
                Call::Post(it)
                    if receiver_of(it) == FAILING_RECEIVER && kinds.receiver.is_some() =>
                {
                    kinds.receiver
                }
                _ if kinds.outages && random.f64() < 0.15 => random.choice([
                    Fault::LostAnswer,
                    Fault::Unreachable,
                    Fault::Gateway(404),
                    Fault::Unauthorized,
                ]),
                _ => None,
            }
        });
    }

    fn break_disk(&self, mut random: Rng) {
        use Disk::*;
        let (kinds, end) = (self.kinds, self.end);
        let calls = [
            List,
            Metadata,
            Read,
            CreateFile,
            Rename,
            RemoveFile,
            CreateFolder,
            RemoveFolder,
            SyncFolder,
        ];
        let mut draw_failing = || {
            let place = random.choice(["out", "sending", "sent", "refused", "3.json"]).unwrap();
            (window(&mut random, PATIENCE), random.choice(calls).unwrap(), place)
        };
        let failing = [draw_failing(), draw_failing(), draw_failing()];
        let full = window(&mut random, PATIENCE);
        self.world.files.set_faults(move |call, path| {
            let now = Instant::now();
            let fails_for_a_while = |(window, failing, place): &(Range<Instant>, Disk, &str)| {
                window.contains(&now) && call == *failing && path.to_string_lossy().contains(place)
            };
            if now >= end {
                None
            } else if kinds.full_disk
                && full.contains(&now)
                && [CreateFile, CreateFolder].contains(&call)
            {
                Some(DiskFault::Before(ErrorKind::StorageFull))
            } else if kinds.disk_for_a_while && failing.iter().any(fails_for_a_while) {
                Some(DiskFault::Before(ErrorKind::PermissionDenied))
            } else if kinds.single_disk_calls
                && random.f64() < if call == OpenFolder { 0.005 } else { 0.05 }
            {
                random.choice([
                    DiskFault::Before(ErrorKind::Other),
                    DiskFault::After(ErrorKind::TimedOut),
                ])
            } else {
                None
            }
        });
    }

    async fn drop_share(&self, mut random: Rng) {
        if !self.kinds.dropped_share {
            return;
        }
        let (files, away) = (&self.world.files, window(&mut random, PATIENCE));
        sleep_until(away.start).await;
        files.move_tree("/share", "/away");
        files.put_folder(if random.bool() { "/share" } else { OUTBOX });
        self.root.set(AWAY);
        sleep_until(away.end).await;
        assert!(
            files.files_below("/share").is_empty(),
            "something was written to the wrong folder"
        );
        files.remove_tree("/share");
        files.move_tree("/away", "/share");
        self.root.set(OUTBOX);
    }

    async fn write_files(&self, mut random: Rng) {
        let files = &self.world.files;
        let mut last_in_name = BTreeMap::<String, Range<usize>>::new();
        for index in 0..FILES {
            // Half of the files come within milliseconds, while the one before is being sent.
            let longest_pause =
                if random.bool() { 0.07 } else { 3.0 * WRITING_TIME / FILES as f64 };
            sleep(seconds(longest_pause * random.f64())).await;
            let name = if self.kinds.reused_names { random.usize(0..2) } else { index };
            let path = || Path::new(self.root.get()).join(format!("{name}.json"));
            let numbers = self.messages.borrow().len()
                ..self.messages.borrow().len() + random.choice([1, 1, 3]).unwrap();
            let replaced = last_in_name.insert(name.to_string(), numbers.clone());
            if files.get(path()).is_some() {
                for message in &mut self.messages.borrow_mut()[replaced.unwrap()] {
                    message.is_overwritten = true;
                }
            }
            let (lines, mut messages): (Vec<_>, Vec<_>) =
                numbers.map(|it| new_message(it, &mut random)).unzip();
            let file = lines.join("\n") + if random.bool() { "\n" } else { "" };
            let mut moved_to = None;
            if self.kinds.slow_writer && random.bool() {
                let start = &file.as_bytes()[..random.usize(0..lines[0].len())];
                files.put(path(), start);
                sleep(seconds(random.f64() * 1.5)).await;
                // The writer has the file open, so the rest goes to wherever that is now.
                let mut claimed = files.files_below(Path::new(self.root.get()).join("sending"));
                claimed.retain(|it| it.ends_with(format!("{name}.json")));
                moved_to = claimed.into_iter().find(|it| files.get(it).unwrap() == start);
            }
            files.put(moved_to.unwrap_or_else(path), file.clone());
            for message in &mut messages {
                (message.file, message.written) = (file.clone(), Instant::now());
            }
            self.messages.borrow_mut().append(&mut messages);
        }
    }

    /// Starts the sender again whenever it ends, as a service manager does, and sometimes kills it.
    async fn keep_running(&self, mut random: Rng) {
        let (World { files, .. }, kills) = (&self.world, self.kinds.kills);
        while Instant::now() < self.end {
            // A service manager waits for the share, as the manual says.
            while self.root.get() != OUTBOX {
                sleep(seconds(0.1)).await;
            }
            let idle = (kills && random.bool()).then(|| seconds(random.f64()));
            let (service, settings) =
                (self.world.service(), Settings { idle, ..Settings::default() });
            let interrupt = async {
                if !kills {
                    return sleep_until(self.end).await;
                }
                sleep(seconds(random.f64() * 3.0)).await;
                if random.bool() {
                    service.stop();
                    return std::future::pending().await;
                }
                files.crash_after(random.u64(0..200));
                while !files.has_crashed() {
                    sleep(seconds(0.02)).await;
                }
            };
            tokio::select! {
                biased;
                (status, cause) = self.world.run(&service, &settings) => {
                    let just_now = Instant::now() - seconds(0.1);
                    let is_new = self.messages.borrow().last().is_some_and(|it| it.written >= just_now);
                    if status != 2 && !is_new && !self.kinds.slow_writer && self.root.get() == OUTBOX {
                        assert_eq!(self.work_left(), [""; 0], "it ended with {status} and left work");
                    }
                    // Only its start may fail, where a fault cannot be told from a wrong setting.
                    let may_end = kills || self.world.broker.posts.borrow().is_empty();
                    assert!(may_end, "it ended: {cause}");
                }
                () = interrupt => {}
            }
            if files.has_crashed() && random.bool() {
                files.cut_power();
            }
            files.restart();
            sleep(seconds(0.05)).await;
        }
    }

    fn work_left(&self) -> Vec<String> {
        let is_done = |name: &str| name.starts_with("sent/") || name.starts_with("refused/");
        self.world
            .names()
            .into_iter()
            .filter(|name| name.ends_with(".json") && !is_done(name))
            .collect()
    }

    fn texts_in(&self, folder: &str) -> Vec<(String, String)> {
        let names = self.world.names().into_iter();
        let names = names.filter(|name| name.starts_with(folder) && name.ends_with(".json"));
        names.map(|name| (self.world.text(&name), name)).collect()
    }

    fn check_laws(&self) {
        assert_eq!(self.work_left(), [""; 0], "an exit with 0 leaves no work");
        let names = self.world.names();
        assert!(!names.iter().any(|name| name.starts_with("sending")), "{names:?}");
        let (sent, refused) = (self.texts_in("sent/"), self.texts_in("refused/"));
        let lines = sent.iter().flat_map(|(text, _)| text.lines());
        let sent: Vec<_> = lines.map(|line| SenderRequest::from_json(line).unwrap()).collect();
        let (all_posts, kinds) = (self.world.broker.posts.borrow(), self.kinds);
        let mut last_queued = BTreeMap::new();
        for (number, message) in self.messages.borrow().iter().enumerate() {
            let posts: Vec<_> =
                all_posts.iter().filter(|it| number_of(&it.request) == number).collect();
            let queued: Vec<_> = posts.iter().filter(|post| post.is_queued).collect();
            let in_sent: Vec<_> = sent.iter().filter(|it| number_of(it) == number).collect();
            let identity = |request: &SenderRequest| (request.message_id, request.payload.clone());
            let copies = queued.iter().map(|post| &post.request).chain(in_sent.iter().copied());
            for copy in copies {
                let first = queued.first().unwrap_or_else(|| panic!("{number} is in sent/ unsent"));
                assert!(
                    identity(copy) == identity(&first.request),
                    "{number} went as two messages"
                );
                assert!(message.given_id.is_none_or(|id| copy.message_id == Some(id)));
            }
            let is_repeated =
                posts.windows(2).any(|it| it[0].is_answered && it[0].run == it[1].run);
            assert!(!is_repeated && (in_sent.len() < 2 || kinds.kills), "{number} was sent twice");
            let deadline = message.has_timeout.then(|| message.written + TIMEOUT);
            let is_late = |at: Instant| deadline.is_some_and(|deadline| at > deadline);
            assert!(!posts.iter().any(|post| is_late(post.at)), "{number} went after its timeout");

            let is_blocked = kinds.large_body && number == LARGE_BODY;
            if message.is_overwritten {
                assert!(posts.is_empty(), "{number} was posted before it was claimed");
            } else if in_sent.is_empty() {
                let found = refused.iter().find(|(text, _)| *text == message.file);
                let (_, name) = found.unwrap_or_else(|| panic!("{number} is lost"));
                let reason = self.world.text(&name.replace(".json", ".txt"));
                let has_cause = !message.is_valid
                    || is_blocked
                    || message.has_timeout && reason.contains("timeout");
                assert!(has_cause, "{number} was refused because of an outage: {reason}");
                if let Some(post) = queued.first() {
                    let id = post.request.message_id.unwrap();
                    assert!(
                        reason.contains(&format!("may have queued it as {id}")),
                        "{number}: {reason}"
                    );
                }
            }

            let shares_line =
                kinds.large_body && message.receiver == self.messages.borrow()[LARGE_BODY].receiver;
            let works =
                !shares_line && (message.receiver != FAILING_RECEIVER || kinds.receiver.is_none());
            if works && message.is_valid && !message.is_overwritten && !kinds.delays_all() {
                let waited = queued.first().map(|post| post.at - message.written);
                assert!(
                    waited.is_some_and(|it| it < seconds(0.5)),
                    "{number} was held up: {waited:?}"
                );
            }
            if let Some(post) = queued.first()
                && !kinds.reused_names
                && !kinds.disk_for_a_while
            {
                let earlier = last_queued.insert(message.receiver, post.at);
                assert!(
                    earlier <= Some(post.at),
                    "{number} overtook a message to the same receiver"
                );
            }
        }
    }
}

fn new_message(number: usize, random: &mut Rng) -> (String, Message) {
    let message = Message {
        receiver: random.u8(2..5),
        file: String::new(),
        written: Instant::now(),
        has_timeout: random.f64() < 0.3,
        is_valid: random.f64() < 0.9,
        given_id: random.bool().then(|| Uuid::from_u128(number as u128 + 1)),
        is_overwritten: false,
    };
    let mut json = request(number, message.receiver);
    if message.has_timeout {
        json = with(json, "timeout", TIMEOUT.as_secs());
    }
    if let Some(id) = message.given_id {
        json = with(json, "messageId", id.to_string());
    }
    let text = json.to_string();
    (if message.is_valid { text } else { text.replace("missionLocation", "place") }, message)
}

/// Prints what is needed to understand a failure.
struct Report<'a>(u64, &'a Simulation);

impl Drop for Report<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let Self(seed, Simulation { kinds, world, .. }) = self;
            eprintln!("seed {seed}: {kinds:?}\n{:?}\n{}", world.names(), take_lines().join("\n"));
        }
    }
}

async fn simulate(seed: u64) {
    let mut random = Rng::with_seed(seed);
    let simulation = Simulation {
        world: World::new(),
        kinds: Kinds::new(&mut random),
        messages: RefCell::default(),
        root: Cell::new(OUTBOX),
        end: Instant::now() + seconds(WRITING_TIME * 2.0),
    };
    let _report = Report(seed, &simulation);
    simulation.break_broker(random.fork());
    simulation.break_disk(random.fork());
    let (writer, share, manager) = (random.fork(), random.fork(), random.fork());
    tokio::join!(
        simulation.write_files(writer),
        simulation.drop_share(share),
        simulation.keep_running(manager)
    );
    let (status, cause) = simulation.world.drain().await;
    assert_ne!(status, 2, "{cause}");
    simulation.check_laws();
    assert!(!take_lines().iter().any(|line| line.contains(STREET)), "patient data in the log");
}

/// Goes on after a failure, so that one run shows all that fail.
fn simulate_all(seeds: Range<u64>) {
    let fails = |seed: &u64| {
        let runtime = Builder::new_current_thread().enable_time().start_paused(true).build();
        catch_unwind(AssertUnwindSafe(|| runtime.unwrap().block_on(simulate(*seed)))).is_err()
    };
    assert_eq!(seeds.filter(fails).collect::<Vec<_>>(), [0; 0], "these seeds fail");
}

#[test]
fn the_laws_hold() {
    simulate_all(0..20);
}

#[test]
#[ignore = "slow: hundreds of seeds"]
fn slow_the_laws_hold_for_many_seeds() {
    simulate_all(20..400);
}
