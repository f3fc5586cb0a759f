//! An inbox under seeded faults of the registry and the broker, on a paused clock.
//!
//! Each outage is shorter than the patience. So each valid envelope must be handed over once, in
//! order and as valid, and each forged one must be called forged.

use crate::gateway::{Fault, Gateway};
use crate::{KEYS, behind, number, seconds, signed_envelope};
use std::time::Duration;
use tokio::time::sleep;
use ucri2_sandbox::registry_entry;
use ucri2_types::signatures::SignatureError;
use ucri2_types::transport::v2_0::{BrokerStatus, MaxMessages, Oid};

const ROUNDS: u128 = 5;
/// An outage and a slow answer that starts at its very end are together shorter than the patience.
const LONGEST_OUTAGE_MS: u64 = 10_000;
const SLOW: Duration = Duration::from_millis(2500);

async fn simulate(seed: u64) {
    let (gateway, mut random) = (Gateway::start().await, fastrand::Rng::with_seed(seed));
    let size = MaxMessages::new(random.u64(1..6)).unwrap();
    let client = behind(&gateway, 1).max_messages(size).build().unwrap();
    let (sandbox, own, mut inbox) = (gateway.sandbox.clone(), client.oid(), client.inbox());
    client.info().await.unwrap();
    let mut sender: Oid = sandbox.rooms()[0].oid.clone();
    let mut key = 0;

    for round in 0..ROUNDS {
        // A new room, a new key, or neither.
        match random.u8(0..3) {
            0 => {
                sender = format!("7.{round}").parse().unwrap();
                sandbox.register(registry_entry(sender.clone(), "New"));
            }
            1 => key = 1 - key,
            _ => {}
        }
        sandbox.register_key(&sender, KEYS[key].verifying_key());
        let mut expected = Vec::new();
        for number in round * 10..round * 10 + random.u128(1..4) {
            let text = signed_envelope(&sender, own, number, &KEYS[key]);
            let is_forged = random.u8(0..5) == 0;
            let text = if is_forged { text.replace("Deich", "Teich") } else { text };
            (0..random.u8(1..3)).for_each(|_| sandbox.enqueue(own, &text));
            expected.push((number, is_forged.then_some(SignatureError::Changed)));
        }

        let outage = Duration::from_millis(random.u64(0..LONGEST_OUTAGE_MS));
        let path = random.choice(["/", "/registry", "/registry/", "/messaging/commit"]).unwrap();
        let faults =
            [Fault::Away, Fault::Slow(SLOW), Fault::Refusal(500, 491), Fault::Refusal(401, 475)];
        if random.u8(0..4) == 0 {
            sandbox.set_status(BrokerStatus::Starting);
        } else {
            gateway.fail(path, outage, random.choice(faults).unwrap());
        }
        let recover = async {
            sleep(outage).await;
            sandbox.set_status(BrokerStatus::Running);
        };
        let receive = async {
            let mut found = Vec::new();
            while let Some(delivery) = inbox.next_within(seconds(1)).await.unwrap() {
                found.push((number(&delivery), delivery.signature().err()));
                delivery.done();
            }
            found
        };
        assert_eq!(tokio::join!(receive, recover).0, expected, "seed {seed}, round {round}");
        assert_eq!(sandbox.waiting(own), 0, "seed {seed}, round {round}");
        if random.u8(0..4) == 0 {
            tokio::time::advance(seconds(601)).await;
        }
    }
}

fn simulate_all(seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        runtime.enable_all().start_paused(true).build().unwrap().block_on(simulate(seed));
    }
}

#[test]
fn no_verdict_depends_on_a_short_outage() {
    simulate_all(0..10);
}

#[test]
#[ignore = "slow: a hundred seeds"]
fn slow_no_verdict_depends_on_any_of_many_short_outages() {
    simulate_all(10..110);
}
