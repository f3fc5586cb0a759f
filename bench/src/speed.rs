//! Reading and writing, side by side, and how cost grows with size.

use crate::shell::numbers_from;
use crate::table::{self, duration, ratios};
use anyhow::Result;
use std::hint::black_box;
use std::time::Instant;
use ucri2_bench::growth::JOBS;
use ucri2_bench::{Peer, READERS, UNCHECKED_PEERS, catalogue, peers};
use ucri2_types::AnyMessage;

type Contender<'c> = Box<dyn Fn() + 'c>;

const WRITERS: [&str; 3] =
    ["typify with serde_json, unchecked", "**`to_json`**", "`serde_json::to_string` of our types"];

pub fn measure() -> Result<()> {
    let small = peers();
    let bytes: usize = small.iter().map(|peer| peer.text.len()).sum();
    let inputs = [
        (format!("{} messages, {} kB", small.len(), bytes / 1000), small, 200, 20),
        ("10,000 entries".into(), vec![catalogue(10_000)], 60, 1),
        ("100,000 entries".into(), vec![catalogue(100_000)], 8, 1),
    ];
    let (mut reading, mut writing) = (Vec::new(), Vec::new());
    for (name, peers, rounds, passes) in &inputs {
        reading.push((
            name.clone(),
            ratios(&race(&readers(peers), *rounds, *passes), UNCHECKED_PEERS),
        ));
        writing.push((name.clone(), ratios(&race(&writers(peers), *rounds, *passes), 1)));
    }
    let allocations = numbers_from("allocations", &[])?.iter().map(f64::to_string).collect();
    reading.push(("Allocations for the messages".into(), allocations));
    table::print("Reading", &READERS.map(|(name, _)| name), &reading);
    table::print("Writing", &WRITERS, &writing);
    growth()
}

fn growth() -> Result<()> {
    let (mut names, mut times, mut memories) = (Vec::new(), Vec::new(), Vec::new());
    for (index, (name, size, _)) in JOBS.into_iter().enumerate() {
        let [mut small, mut large] = [[f64::INFINITY; 2]; 2];
        for _ in 0..3 {
            for (best, size) in [(&mut small, size / 10), (&mut large, size)] {
                let figures = numbers_from("growth", &[index, size])?;
                *best = [best[0].min(figures[0]), best[1].min(figures[1])];
            }
        }
        names.push(format!("{},000 {name}, against a tenth", size / 1000));
        times.push(format!("{:.1} ({})", large[0] / small[0], duration(large[0])));
        memories.push(format!("{:.1} MB against {:.1} MB", large[1] / 1e6, small[1] / 1e6));
    }
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    table::print(
        "Ten times the input",
        &names,
        &[("Time".into(), times), ("Peak memory".into(), memories)],
    );
    Ok(())
}

fn readers(peers: &[Peer]) -> Vec<Contender<'_>> {
    let contender = |(_, read)| -> Contender<'_> {
        Box::new(move || assert!(black_box(peers).iter().all(read)))
    };
    READERS.into_iter().map(contender).collect()
}

/// In the order of [`WRITERS`].
fn writers(peers: &[Peer]) -> Vec<Contender<'_>> {
    let plain: Vec<_> = peers.iter().map(|peer| (peer.typify_writer)(&peer.text)).collect();
    let ours = |write: fn(&AnyMessage) -> String| -> Contender<'_> {
        let messages: Vec<_> = peers.iter().map(Peer::message).collect();
        Box::new(move || messages.iter().for_each(|message| drop(black_box(write(message)))))
    };
    vec![
        Box::new(move || plain.iter().for_each(|write| drop(black_box(write())))),
        ours(|message| message.to_json().unwrap()),
        ours(|message| serde_json::to_string(message).unwrap()),
    ]
}

/// The contenders take turns, and each keeps its best round, so noise hits all alike.
fn race(contenders: &[Contender<'_>], rounds: usize, passes: u32) -> Vec<f64> {
    let mut seconds = vec![f64::MAX; contenders.len()];
    for _ in 0..rounds {
        for (best, pass) in seconds.iter_mut().zip(contenders) {
            // Or it would pay for the state in which the one before it left the heap.
            pass();
            let start = Instant::now();
            (0..passes).for_each(|_| pass());
            *best = best.min((start.elapsed() / passes).as_secs_f64());
        }
    }
    seconds
}
