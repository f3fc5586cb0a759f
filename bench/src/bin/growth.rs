//! Runs one job once, given its index and size, and prints the seconds and the bytes that it took.
//!
//! Each run has a process of its own. In a shared one, the small job would find its memory mapped
//! already, and only the large one would pay for that.

use std::time::Instant;
use ucri2_bench::growth::JOBS;

fn main() {
    let arguments: Vec<usize> =
        std::env::args().skip(1).map(|text| text.parse().unwrap()).collect();
    let ((_, _, job), size) = (JOBS[arguments[0]], arguments[1]);
    // What is set up once, such as an example, is no part of the growth.
    job(1);
    let (before, start) = (peak_bytes(), Instant::now());
    job(size);
    println!("{} {}", start.elapsed().as_secs_f64(), peak_bytes() - before);
}

/// The most memory that this process has had, where Linux tells it.
fn peak_bytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    peak.map_or(f64::NAN, |kilobytes| kilobytes.trim().parse::<f64>().unwrap() * 1024.0)
}
