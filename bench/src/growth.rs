//! Jobs whose cost must grow in proportion to their size.

use std::hint::black_box;
use ucri2_types::exchange::Tracker;
use ucri2_types::incident_transfer::v1_0::Incident;
use ucri2_types::transport::v2_0::{Payload, ReceiverResponse, ReceiverResponseItem};
use ucri2_types::{Body, Level, Message, Uuid};

/// What is counted, how many of it the large job has, and the job.
pub type Job = (&'static str, usize, fn(usize));

pub const JOBS: [Job; 5] = [
    ("exchanges followed", 100_000, follow),
    ("exchanges followed through their envelopes", 100_000, follow_envelopes),
    ("envelopes read by `read_each`", 30_000, read_envelopes),
    ("empty envelopes refused one by one", 200_000, refuse_envelopes),
    ("unknown members repaired", 300_000, repair),
];

/// Scattered, as real ids are.
fn id(number: usize) -> Uuid {
    Uuid::from_u128((number as u128).wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835))
}

fn follow(count: usize) {
    let (mut tracker, mut incident) = (Tracker::new(), Incident::example());
    for number in 0..count {
        incident.shared_incident_id = id(number);
        tracker.record(&incident).unwrap();
        tracker.record(&incident.accept(incident.sent_by_dispatcher_at)).unwrap();
    }
    black_box(tracker);
}

fn follow_envelopes(count: usize) {
    let (mut tracker, mut incident) = (Tracker::new(), Incident::example());
    let mut received = ReceiverResponseItem::example();
    for number in 0..count {
        incident.shared_incident_id = id(number);
        received.message_id = id(number);
        received.payload = Payload::wrap(&incident).unwrap();
        tracker.record_received(&received).unwrap();
        let mut reply = received.reply(&incident.accept(incident.sent_by_dispatcher_at)).unwrap();
        reply.message_id = Some(id(count + number));
        tracker.record_sent(&reply).unwrap();
    }
    black_box(tracker);
}

/// A receive response with so many of `envelope`.
fn response(envelope: &str, count: usize) -> String {
    format!(r#"{{"maxMessages":{count},"messages":[{}]}}"#, vec![envelope; count].join(","))
}

fn read_envelopes(count: usize) {
    let text = response(&ReceiverResponseItem::example().to_json().unwrap(), count);
    let readings = ReceiverResponse::read_each(&text, Level::Lenient).unwrap();
    assert_eq!(readings.iter().flatten().count(), count);
}

fn refuse_envelopes(count: usize) {
    let text = response("{}", count);
    let envelopes = ReceiverResponse::envelopes(&text, Level::Lenient).unwrap();
    assert_eq!(envelopes.filter(|envelope| envelope.reading().is_err()).count(), count);
}

fn repair(count: usize) {
    let members: String = (0..count).map(|number| format!("\"x{number}\":0,")).collect();
    let text = Incident::example().to_json().unwrap().replacen('{', &format!("{{{members}"), 1);
    assert_eq!(Incident::read(&text, Level::Lenient).unwrap().repairs.len(), count);
}
