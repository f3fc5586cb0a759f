//! After any messages between any rooms: a refusal changes nothing, a second delivery is a repeat,
//! the stored form opens equal, and forgetting all leaves nothing.
#![no_main]

use std::sync::LazyLock;
use ucri2_types::exchange::{Effect, Route, Tracker};
use ucri2_types::incident_transfer::v1_0::{CompletionStatus, Incident};
use ucri2_types::notification_text::v1_0::Notification;
use ucri2_types::resource_request::v1_0::{
    AcknowledgedResource, RequestedResource, ResourceRequest,
};
use ucri2_types::transport::v2_0::Oid;
use ucri2_types::transport_layer_messages::v1_0::{DeliveryOutcome, MessageDeliveryStatus};
use ucri2_types::{AnyMessage, Message, Timestamp, Uuid};

static ROOMS: LazyLock<[Oid; 3]> =
    LazyLock::new(|| ["1.1", "1.2", "1.3"].map(|oid| oid.parse().unwrap()));
static MESSAGES: LazyLock<Vec<AnyMessage>> = LazyLock::new(|| {
    let times = ["2026-03-14T12:00:00Z", "2026-03-14T12:01:00Z"].map(|time| time.parse().unwrap());
    let about = times.into_iter().flat_map(|at| [1, 2].map(|id| about(Uuid::from_u128(id), at)));
    about.flatten().chain(reports()).collect()
});

/// There are only a few ids, so that messages often refer to one another.
fn about(id: Uuid, at: Timestamp) -> Vec<AnyMessage> {
    let (mut incident, mut text, mut request) =
        (Incident::example(), Notification::example(), ResourceRequest::example());
    (incident.shared_incident_id, incident.sent_by_dispatcher_at) = (id, at);
    (request.shared_incident_id, request.sent_by_dispatcher_at) = (id, at);
    text.shared_incident_id = id;
    let resource = RequestedResource::new("a", "Wagen", "RTW");
    let provided = resource.provide(at, vec![AcknowledgedResource::new("7", "Wagen", "RTW")]);
    request.requested_resources.clear();
    let mut full_request = request.clone();
    full_request.requested_resources =
        vec![resource.clone(), RequestedResource::new(id.to_string(), "Wagen", "RTW")];
    vec![
        incident.accept(at).into(),
        incident.reject(at, "nein").into(),
        incident.complete(at, CompletionStatus::Aborted).into(),
        incident.into(),
        text.into(),
        request.into(),
        full_request.into(),
        resource.accept(at).into(),
        resource.reject(at, "nein").into(),
        provided.deploy(at, "7").unwrap().into(),
        provided.into(),
    ]
}

fn reports() -> Vec<AnyMessage> {
    let mut reports = Vec::new();
    for (id, room) in
        (1..4).flat_map(|id| ROOMS.iter().map(move |room| (Uuid::from_u128(id), room)))
    {
        let report = |&outcome| MessageDeliveryStatus::new(id, room.clone(), outcome).into();
        reports.extend(DeliveryOutcome::ALL.iter().map::<AnyMessage, _>(report));
    }
    reports
}

// Each group of three bytes chooses a message, its rooms, and what else the envelope says.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut tracker = Tracker::new();
    for choices in bytes.as_chunks::<3>().0.iter().take(40) {
        let [message, rooms, more] = choices.map(usize::from);
        let message = &MESSAGES[message % MESSAGES.len()];
        let id = Some(more as u128 % 4).filter(|&id| id > 0).map(Uuid::from_u128);
        let route = Route::new(&ROOMS[rooms % 3], &ROOMS[rooms / 3 % 3]).with_message_id(id);
        let record = |tracker: &mut Tracker| match more / 4 % 4 {
            0 => tracker.record(message),
            1 => tracker.record_routed(message, route.arrived()),
            _ => tracker.record_routed(message, route),
        };
        let before = tracker.clone();
        match record(&mut tracker) {
            Ok(steps) => {
                assert!(
                    steps.iter().all(|step| tracker.get(&step.key).unwrap().stage() == step.stage)
                );
                let is_news = |effect| {
                    matches!(
                        effect,
                        Effect::Opened | Effect::Advanced | Effect::Restated | Effect::Noted
                    )
                };
                assert!(!record(&mut tracker).unwrap().iter().any(|step| is_news(step.effect)));
            }
            Err(_) => assert_eq!(tracker, before),
        }
        if more >= 240 {
            tracker.forget_finished();
        }
    }
    let stored = serde_json::to_string(&tracker).unwrap();
    assert_eq!(serde_json::from_str::<Tracker>(&stored).unwrap(), tracker);
    tracker.retain(|_| false);
    assert_eq!(tracker, Tracker::new());
});
