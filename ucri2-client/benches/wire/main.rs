//! The client beside bare reqwest making the same calls, both through the sandbox.

mod rooms;

use rooms::{Bare, Ours, Room};
use std::time::{Duration, Instant};
use ucri2_sandbox::{Sandbox, Setup};
use ucri2_types::incident_transfer::v1_0::Incident;
use ucri2_types::signatures::SigningKey;
use ucri2_types::{Message, Timestamp};

/// The messages of one poll.
const BATCH: u32 = 100;

/// The time for one message, when a batch is sent one by one and then fetched at once.
async fn stream<R: Room>([a, b]: &mut [R; 2], incident: &Incident) -> Duration {
    let started = Instant::now();
    for _ in 0..BATCH {
        a.send(b.oid(), incident).await;
    }
    b.receive(BATCH).await;
    started.elapsed() / BATCH
}

/// The time from sending an incident to having committed its acceptance: six calls.
async fn round_trip<R: Room>([a, b]: &mut [R; 2], incident: &Incident) -> Duration {
    let (acceptance, started) = (incident.accept(Timestamp::now()), Instant::now());
    a.send(b.oid(), incident).await;
    b.receive(1).await;
    b.send(a.oid(), &acceptance).await;
    a.receive(1).await;
    started.elapsed()
}

/// Returns the median time of each of the two. They take turns, so that both meet the same load.
async fn compare(
    mut ours: impl AsyncFnMut() -> Duration,
    mut bare: impl AsyncFnMut() -> Duration,
) -> [f64; 2] {
    let (mut samples, started) = ([Vec::new(), Vec::new()], Instant::now());
    while started.elapsed() < Duration::from_secs(8) {
        samples[0].push(ours().await);
        samples[1].push(bare().await);
    }
    samples.map(|mut times| {
        times.sort();
        times[times.len() / 2].as_secs_f64()
    })
}

async fn print_times(name: &str, key: Option<&SigningKey>) {
    let (sandbox, incident) = (Sandbox::start().unwrap(), Incident::example());
    let ours = &mut [0, 1].map(|index| Ours::new(&sandbox, index, key));
    let bare = &mut [Bare::new(&sandbox, 0, key).await, Bare::new(&sandbox, 1, key).await];

    let [a, b] =
        compare(async || stream(ours, &incident).await, async || stream(bare, &incident).await)
            .await;
    println!("| Messages a second, {name} | {:.0} | {:.0} | {:.2} |", 1.0 / a, 1.0 / b, a / b);
    let [a, b] = compare(
        async || round_trip(ours, &incident).await,
        async || round_trip(bare, &incident).await,
    )
    .await;
    println!("| Round trip, {name} | {:.0} µs | {:.0} µs | {:.2} |", a * 1e6, b * 1e6, a / b);
}

fn sandbox_without_recording() -> Sandbox {
    Sandbox::start_with(Setup::default().with_recording(false)).unwrap()
}

/// Compares a sandbox that records each send, for its page, with one that does not.
async fn print_cost_of_recording() {
    let (sandboxes, incident) =
        ([Sandbox::start().unwrap(), sandbox_without_recording()], Incident::example());
    let [on, off] =
        &mut sandboxes.each_ref().map(|it| [0, 1].map(|index| Ours::new(it, index, None)));
    println!(
        "\n| The sandbox | Recording | Not recording | Ratio of times |\n|---|---:|---:|---:|"
    );
    let [a, b] =
        compare(async || stream(on, &incident).await, async || stream(off, &incident).await).await;
    println!("| Messages a second | {:.0} | {:.0} | {:.2} |", 1.0 / a, 1.0 / b, a / b);
    let [a, b] = compare(
        async || round_trip(on, &incident).await,
        async || round_trip(off, &incident).await,
    )
    .await;
    println!("| Round trip | {:.0} µs | {:.0} µs | {:.2} |", a * 1e6, b * 1e6, a / b);
}

fn resident_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
    match line.and_then(|line| line.trim().strip_suffix(" kB")?.parse::<f64>().ok()) {
        Some(kibibytes) => format!("{:.1} MiB", kibibytes / 1024.0),
        None => "measured on Linux only".to_owned(),
    }
}

async fn print_memory() {
    let (sandbox, incident) = (sandbox_without_recording(), Incident::example());
    let rooms = &mut [0, 1].map(|index| Ours::new(&sandbox, index, None));
    println!("| Messages | Resident memory of both clients and the sandbox |\n|---:|---:|");
    for batch in 1..=100_000 / BATCH {
        stream(rooms, &incident).await;
        if (batch * BATCH).is_multiple_of(20_000) {
            println!("| {} | {} |", batch * BATCH, resident_memory());
        }
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    // `cargo test --all-targets` runs this too, without that flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    print_memory().await;
    println!(
        "\n| Through the sandbox | ucri2-client | Bare reqwest | Ratio of times |\n|---|---:|---:|---:|"
    );
    print_times("unsigned", None).await;
    print_times("signed (RSA 3072)", Some(&SigningKey::generate().unwrap())).await;
    print_cost_of_recording().await;
}
