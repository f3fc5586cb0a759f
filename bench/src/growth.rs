//! Jobs whose cost must grow in proportion to their size.

use std::hint::black_box;
use ucri2_types::exchange::Tracker;
use ucri2_types::incident_transfer::v1_0::Incident;
use ucri2_types::{Level, Message, Uuid};

/// What is counted, how many of it the large job has, and the job.
pub type Job = (&'static str, usize, fn(usize));

pub const JOBS: [Job; 2] =
    [("exchanges followed", 100_000, follow), ("unknown members repaired", 300_000, repair)];

fn follow(count: usize) {
    let (mut tracker, mut incident) = (Tracker::new(), Incident::example());
    for number in 0..count as u128 {
        // Scattered, as real ids are.
        incident.shared_incident_id =
            Uuid::from_u128(number.wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835));
        tracker.record(&incident).unwrap();
        tracker.record(&incident.accept(incident.sent_by_dispatcher_at)).unwrap();
    }
    black_box(tracker);
}

fn repair(count: usize) {
    let members: String = (0..count).map(|number| format!("\"x{number}\":0,")).collect();
    let text = Incident::example().to_json().unwrap().replacen('{', &format!("{{{members}"), 1);
    assert_eq!(Incident::read(&text, Level::Lenient).unwrap().repairs.len(), count);
}
