//! Reading and writing, side by side.

use crate::{cargo, checkout, print_ratios, run};
use anyhow::Result;
use serde_json::json;
use std::hint::black_box;
use std::time::Instant;
use ucri2_bench::growth::JOBS;
use ucri2_bench::{Peer, READERS, peers};

type Contender<'c> = (&'static str, Box<dyn Fn() + 'c>);

pub fn measure() -> Result<()> {
    let mut peers = peers();
    let bytes: usize = peers.iter().map(|peer| peer.text.len()).sum();
    race(
        &format!("Reading a full message of each of the {} types ({bytes} bytes)", peers.len()),
        readers(&peers),
        60,
        100,
    );
    race("Writing them", writers(&peers), 60, 100);

    peers.retain(|peer| (peer.app, peer.id) == ("classification_catalogue", "response"));
    let entry = |number| json!({"abbreviation": format!("B{number}"), "description": format!("Brand der Stufe {number}"), "classificationGroup": "Brand"});
    let mut catalogue: serde_json::Value = serde_json::from_str(&peers[0].text)?;
    catalogue["catalogue"] = (0..100_000).map(entry).collect();
    peers[0].text = catalogue.to_string();
    race("Reading a catalogue of 100,000 entries", readers(&peers), 10, 1);
    race("Writing it", writers(&peers), 10, 1);
    for (name, size, job) in JOBS {
        let sizes: Vec<Contender<'_>> = vec![
            ("a tenth of them", Box::new(move || job(size / 10))),
            ("all", Box::new(move || job(size))),
        ];
        race(&format!("{size} {name}"), sizes, 3, 1);
    }
    run(&mut cargo(&checkout().join("bench"), "run --release --bin allocations"))
}

fn readers(peers: &[Peer]) -> Vec<Contender<'_>> {
    READERS
        .into_iter()
        .map(|(name, read)| -> Contender<'_> {
            (name, Box::new(move || assert!(black_box(peers).iter().all(read))))
        })
        .collect()
}

fn writers(peers: &[Peer]) -> Vec<Contender<'_>> {
    let plain: Vec<_> = peers.iter().map(|peer| (peer.typify_writer)(&peer.text)).collect();
    let [ours, ours_again]: [Vec<_>; 2] =
        std::array::from_fn(|_| peers.iter().map(Peer::message).collect());
    vec![
        (
            "plain typify, unchecked",
            Box::new(move || plain.iter().for_each(|write| drop(black_box(write())))),
        ),
        (
            "ucri2, to_json",
            Box::new(move || {
                ours.iter().for_each(|message| drop(black_box(message.to_json().unwrap())))
            }),
        ),
        (
            "ucri2, serde_json::to_string",
            Box::new(move || {
                ours_again
                    .iter()
                    .for_each(|message| drop(black_box(serde_json::to_string(message).unwrap())))
            }),
        ),
    ]
}

/// The contenders take turns, and each keeps its best round, so noise hits all alike.
fn race(title: &str, contenders: Vec<Contender<'_>>, rounds: usize, passes: u32) {
    let mut rows: Vec<_> = contenders.iter().map(|(name, _)| (*name, f64::MAX)).collect();
    for _ in 0..rounds {
        for ((_, best), (_, pass)) in rows.iter_mut().zip(&contenders) {
            // Or it would pay for the state in which the one before it left the heap.
            pass();
            let start = Instant::now();
            (0..passes).for_each(|_| pass());
            *best = best.min((start.elapsed() / passes).as_secs_f64());
        }
    }
    print_ratios(title, &rows);
}
