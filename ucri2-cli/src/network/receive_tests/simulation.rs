//! `receive --into` under seeded faults of the registry, the broker and the disk, and under kills.
//!
//! Each outage of the broker is shorter than the patience. The laws are:
//!
//! - At any moment, each envelope that is committed is on disk.
//! - A valid envelope is never refused, and a forged one never reaches the inbox.
//! - No envelope gets two files.
//! - Unless the disk has failed, the files of one sender are in the order of its envelopes.
//! - An end with the status 0 under `--idle` leaves no work, on disk or at the broker.

use super::gateway::Fault::{Away, Refusal, Slow};
use super::world::{INBOX, KEYS, KNOWN, REFUSED, World, seconds};
use crate::network::log::take_lines;
use crate::network::service::Service;
use crate::network::service::memory::{Call, Fault};
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};
use std::io::ErrorKind;
use std::time::Duration;
use tokio::time::{Instant, sleep};
use ucri2_types::transport::v2_0::BrokerStatus;

const RUNS: usize = 3;
const ROUNDS_PER_RUN: usize = 2;
const LONGEST_OUTAGE_MS: u64 = 10_000;

struct Simulation<'a> {
    world: &'a World,
    seed: u64,
    random: Rng,
    sender: String,
    key: usize,
    /// The number of each envelope that was queued, duplicates included.
    queued: Vec<u128>,
    /// The sender of each envelope that must reach the inbox.
    valid: BTreeMap<u128, String>,
    has_disk_failed: bool,
}

impl Simulation<'_> {
    /// Queues a few envelopes, and lets one thing fail for a while.
    async fn round(&mut self) {
        let world = self.world;
        // A key is not replaced while envelopes that were signed with it may be on their way.
        let is_quiet = world.uncommitted() == 0 && world.paths(INBOX, "waiting").is_empty();
        let is_new_room = self.random.bool();
        if is_new_room {
            self.sender = format!("7.{}", self.queued.len());
        } else if is_quiet {
            self.key = 1 - self.key;
        }
        let is_listed_late = is_new_room && self.random.bool();
        if !is_listed_late {
            world.register(&self.sender, &KEYS[self.key]);
        }
        (0..self.random.u8(1..5)).for_each(|_| self.send());

        let outage = Duration::from_millis(self.random.u64(0..LONGEST_OUTAGE_MS));
        let is_share_away = self.start_fault(outage);
        let end = Instant::now() + outage;
        while Instant::now() < end {
            sleep(seconds(1).min(end - Instant::now())).await;
            self.check_committed();
        }
        world.register(&self.sender, &KEYS[self.key]);
        world.gateway.sandbox.set_status(BrokerStatus::Running);
        world.files.set_faults(|_, _| None);
        if is_share_away {
            assert!(world.files.files_below("/share").is_empty(), "seed {}", self.seed);
            world.files.remove_tree("/share");
            world.files.move_tree("/away", "/share");
        }
        // Two outages in a row would be one that is longer than the patience.
        sleep(seconds(7)).await;
    }

    fn send(&mut self) {
        let (world, number) = (self.world, self.queued.len() as u128);
        let (sender, key) = if self.random.u8(0..3) == 0 {
            (KNOWN, None)
        } else {
            (&*self.sender, Some(&KEYS[self.key]))
        };
        let mut text = world.envelope(sender, number, key);
        if key.is_some() && self.random.u8(0..5) == 0 {
            text = text.replace("Deich", "Teich");
        } else {
            self.valid.insert(number, sender.to_owned());
        }
        for _ in 0..self.random.u8(1..3) {
            world.enqueue(&text);
            self.queued.push(number);
        }
    }

    /// Returns whether the share was taken away.
    fn start_fault(&mut self, time: Duration) -> bool {
        let (world, random) = (self.world, &mut self.random);
        let choice = random.u8(0..9);
        self.has_disk_failed |= choice >= 5;
        match choice {
            0..3 => {
                let path =
                    random.choice(["/", "/registry", "/registry/", "/messaging/commit"]).unwrap();
                let faults = [Away, Slow(seconds(2)), Refusal(500, 491), Refusal(401, 475)];
                world.gateway.fail(path, time, random.choice(faults).unwrap());
            }
            3 => world.gateway.sandbox.set_status(BrokerStatus::Starting),
            4 => world.gateway.sandbox.restart(),
            5 => {
                world.files.move_tree("/share", "/away");
                world.files.put_folder(random.choice(["/share", INBOX]).unwrap());
                return true;
            }
            6 => world.files.set_faults(|call, _| {
                (call == Call::CreateFile).then_some(Fault::Before(ErrorKind::StorageFull))
            }),
            _ => {
                let mut random = random.fork();
                world.files.set_faults(move |_, _| match random.u8(0..20) {
                    0 => Some(Fault::Before(ErrorKind::PermissionDenied)),
                    1 => Some(Fault::After(ErrorKind::TimedOut)),
                    _ => None,
                });
            }
        }
        false
    }

    fn check_committed(&self) {
        let world = self.world;
        let mut paths = world.files.files_below("/");
        paths.retain(|path| path.extension().is_some_and(|it| it == "json" || it == "waiting"));
        let on_disk: BTreeSet<_> = paths.iter().map(|path| world.number(path)).collect();
        let committed = &self.queued[..self.queued.len() - world.uncommitted()];
        assert!(committed.iter().all(|it| on_disk.contains(it)), "seed {}: lost", self.seed);
    }

    /// Plays the rounds of one run of the command. Returns early if the run is to be killed.
    async fn play(&mut self, service: &Service) {
        sleep(seconds(1)).await;
        for _ in 0..ROUNDS_PER_RUN {
            self.round().await;
        }
        (0..3).for_each(|_| self.send());
        let delay = Duration::from_millis(self.random.u64(0..300));
        if self.random.bool() {
            self.world.files.crash_after(self.random.u64(0..60));
            sleep(delay).await;
        } else {
            sleep(delay).await;
            service.stop();
            std::future::pending().await
        }
    }

    fn check_end(&self) {
        let (world, seed) = (self.world, self.seed);
        assert_eq!(
            (world.uncommitted(), world.paths(INBOX, "waiting")),
            (0, vec![]),
            "seed {seed}"
        );
        let (mut saved, mut refused) = (world.numbers(INBOX), world.numbers(REFUSED));
        let mut last_of_sender = BTreeMap::new();
        for number in &saved {
            let last = last_of_sender.insert(self.valid.get(number), number);
            assert!(self.has_disk_failed || last < Some(number), "seed {seed}: {saved:?}");
        }
        saved.sort();
        refused.sort();
        let all = BTreeSet::from_iter(self.queued.iter().copied());
        let expected = all.into_iter().partition(|number| self.valid.contains_key(number));
        assert_eq!((saved, refused), expected, "seed {seed}: {:#?}", take_lines());
        for path in world.paths(REFUSED, "json") {
            assert!(world.files.get(path.with_extension("txt")).is_some(), "seed {seed}");
        }
    }
}

async fn simulate(seed: u64) {
    let world = &World::new().await;
    let (random, sender) = (Rng::with_seed(seed), "7.7.7".to_owned());
    let (queued, valid) = Default::default();
    let mut simulation =
        Simulation { world, seed, random, sender, key: 0, queued, valid, has_disk_failed: false };
    take_lines();
    for _ in 0..RUNS {
        let service = world.service();
        tokio::select! {
            result = world.receive(&service, None) => {
                assert!(result.is_ok() && service.is_stopping(), "seed {seed}: {result:?}");
            }
            () = simulation.play(&service) => world.files.cut_power(),
        }
        world.files.restart();
        simulation.check_committed();
    }
    world.receive_all().await.unwrap();
    simulation.check_end();
}

fn simulate_all(seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        runtime.enable_all().start_paused(true).build().unwrap().block_on(simulate(seed));
    }
}

#[test]
fn the_laws_hold_under_random_faults() {
    simulate_all(0..8);
}

#[test]
#[ignore = "slow: a hundred seeds"]
fn slow_the_laws_hold_under_many_random_faults() {
    simulate_all(8..108);
}
