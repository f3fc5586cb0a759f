//! Prints for each reader how often it allocates. It is a program of its own, since counting would
//! distort the timings.

use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};
use std::alloc::System;
use ucri2_bench::{READERS, peers};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn main() {
    let peers = peers();
    for (_, read) in READERS {
        // The first pass lets a peer set up what it keeps.
        assert!(peers.iter().all(read));
        let region = Region::new(ALLOCATOR);
        assert!(peers.iter().all(read));
        let change = region.change();
        println!("{}", change.allocations + change.reallocations);
    }
}
