//! Real processes move files from an outbox to an inbox, under seeded faults and kills.

use crate::{Background, as_room, data, finish, incident, names, read_json, request};
use serde_json::json;
use std::fs;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};
use ucri2_sandbox::Call::{Commit, Receive, Registry, Send, Token};
use ucri2_sandbox::{Failure, Sandbox};
use ucri2_types::Uuid;

const MESSAGES: u128 = 6;
const COMMANDS: [&str; 2] = ["send --from out", "receive --into in"];
const FAILURES: [Failure; 9] = [
    Failure::LostRequest,
    Failure::LostAnswer,
    Failure::Duplicate,
    Failure::ExpiredToken,
    Failure::Restart,
    Failure::Proxy(302),
    Failure::Proxy(403),
    Failure::Proxy(404),
    Failure::Proxy(502),
];

fn simulate(seed: u64) {
    let (sandbox, folder) = (Sandbox::start().unwrap(), tempfile::tempdir().unwrap());
    let (top, mut random) = (folder.path(), fastrand::Rng::with_seed(seed));
    let command = |index: usize, flags: &str| {
        let mut command = as_room(&sandbox, index, &format!("{} {flags}", COMMANDS[index]));
        command.current_dir(top);
        command
    };
    let calls = || [Token, Registry, Send, Receive, Commit].map(|call| sandbox.calls(call));
    fs::create_dir(top.join("out")).unwrap();
    let mut running = [0, 1].map(|index| Some(Background::start(&mut command(index, ""))));
    let given_id = |number: u128| number.is_multiple_of(2).then(|| Uuid::from_u128(number + 1));

    for number in 0..MESSAGES {
        let mut request = request(number);
        given_id(number).inspect(|id| request["messageId"] = json!(id.to_string()));
        let call = random.choice([Send, Receive, Commit]).unwrap();
        sandbox.fail_next(call, random.choice(FAILURES).unwrap());
        fs::write(top.join(format!("out/{number}.json")), request.to_string()).unwrap();

        // Strike shortly after some call has arrived, so that it hits work in progress.
        let (target, started) = (calls().iter().sum::<u64>() + random.u64(1..5), Instant::now());
        while calls().iter().sum::<u64>() < target && started.elapsed().as_millis() < 300 {
            sleep(Duration::from_micros(500));
        }
        sleep(Duration::from_micros(random.u64(0..3000)));
        match random.usize(0..4) {
            index @ 0..2 => {
                running[index] = None;
                running[index] = Some(Background::start(&mut command(index, "")));
            }
            _ => sandbox.restart(),
        }
    }
    drop(running);
    for index in 0..2 {
        let run = finish(&mut command(index, "--idle 0"), "");
        assert_eq!(run.status, 0, "seed {seed}: {run:?}");
    }

    // A second id would show as a second file, and a commit of an unseen envelope as a missing one.
    let saved = names(&top.join("in"));
    assert_eq!(saved.len() as u128, MESSAGES, "seed {seed}: {saved:?}");
    for (number, name) in (0..).zip(saved) {
        let envelope = read_json(&top.join("in").join(name));
        let id = read_json(&top.join(format!("out/sent/{number}.json")))["messageId"].take();
        assert_eq!((data(&envelope), &envelope["messageId"]), (incident(number), &id), "{seed}");
        assert!(given_id(number).is_none_or(|given| id == given.to_string()), "seed {seed}");
    }
    assert_eq!(names(&top.join("out")), ["sent"], "seed {seed}");
    assert_eq!(sandbox.waiting(&sandbox.rooms()[1].oid), 0, "seed {seed}");
}

fn simulate_all(seeds: Range<u64>) {
    let next_seed = AtomicU64::new(seeds.start);
    // A run mostly waits, so there are more threads than cores.
    scope(|scope| {
        for _ in 0..16 {
            scope.spawn(|| {
                while let seed = next_seed.fetch_add(1, Ordering::SeqCst)
                    && seed < seeds.end
                {
                    simulate(seed);
                }
            });
        }
    });
}

#[test]
fn each_message_arrives_once_in_order_and_under_one_id() {
    simulate_all(0..4);
}

#[test]
#[ignore = "slow: starts about a thousand processes"]
fn slow_each_message_arrives_once_for_many_seeds() {
    simulate_all(4..100);
}
