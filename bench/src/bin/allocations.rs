//! Counts allocations. It is a program of its own, since counting would distort the timings.

use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};
use std::alloc::System;
use ucri2_bench::growth::JOBS;
use ucri2_bench::{READERS, peers};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn main() {
    let peers = peers();
    let counts = READERS.map(|(_, read)| {
        // The first pass lets a peer set up what it keeps.
        assert!(peers.iter().all(read));
        let region = Region::new(ALLOCATOR);
        assert!(peers.iter().all(read));
        let change = region.change();
        (change.allocations + change.reallocations, change.bytes_allocated)
    });
    println!("\nAllocations while reading the {} messages", peers.len());
    for ((name, _), (count, bytes)) in READERS.iter().zip(counts) {
        println!(
            "  {name:<36}{:>6.2}  {count} allocations, {bytes} bytes",
            count as f64 / counts[0].0 as f64
        );
    }
    println!("\nBytes allocated for ten times as many");
    for (name, size, job) in JOBS {
        let [small, large] = [size / 10, size].map(|size| {
            let region = Region::new(ALLOCATOR);
            job(size);
            region.change().bytes_allocated
        });
        println!("  {name:<36}{:>6.2}", large as f64 / small as f64);
    }
}
