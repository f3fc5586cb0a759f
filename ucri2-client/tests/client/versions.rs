//! The version on the wire, for each pair of registry entries, up to the acceptance.

use crate::{drain, incident, room, two_rooms};
use ucri2_client::Conversion;
use ucri2_sandbox::{Call, Sandbox, registry_entry};
use ucri2_types::transport::v2_0::{AppRef, Oid, SenderRequest};
use ucri2_types::{AnyMessage, Timestamp};

pub fn takes(sandbox: &Sandbox, oid: &Oid, versions: &[&str]) {
    let apps = versions.iter().map(|&version| AppRef::new("incident_transfer", version));
    sandbox.register(registry_entry(oid.clone(), "Partner").with_supported_apps(apps));
}

/// Each list of one or more of `versions`, in their order.
fn subsets<'a>(versions: &[&'a str]) -> Vec<Vec<&'a str>> {
    let subset = |bits: u32| {
        let chosen = versions.iter().enumerate().filter(|(index, _)| bits >> index & 1 == 1);
        chosen.map(|(_, version)| *version).collect()
    };
    (1..1 << versions.len()).map(subset).collect()
}

#[tokio::test]
async fn each_pair_of_entries_that_share_a_version_completes_a_handover() {
    let sandbox = Sandbox::start().unwrap();
    let incident = AnyMessage::from(incident(1));
    // The newest comes first. The three oldest versions that can hold it give enough pairs.
    let mut versions: Vec<_> = incident.versions().iter().map(|of| of.app_version).collect();
    versions.retain(|version| incident.convert(version).is_ok());
    let versions = &versions[versions.len().saturating_sub(3)..];
    for ours in subsets(versions) {
        for theirs in subsets(versions) {
            let [a, b] = [0, 1].map(|index| room(&sandbox, index).build().unwrap());
            takes(&sandbox, a.oid(), &ours);
            takes(&sandbox, b.oid(), &theirs);
            let common: Vec<_> = ours.iter().copied().filter(|it| theirs.contains(it)).collect();
            for own in versions {
                let choices = if common.is_empty() { &theirs } else { &common };
                let expected = if choices.contains(own) { own } else { choices[0] };
                let case = format!("{own} from {ours:?} to {theirs:?}");

                a.send(b.oid(), &incident.convert(own).unwrap()).await.unwrap();
                let received = drain(&mut b.inbox()).await.remove(0);
                let message = received.message().unwrap();
                assert_eq!(message.message_type().app_version, expected, "{case}");
                let acceptance = message.as_incident().unwrap().accept(Timestamp::now()).unwrap();
                let reply = b.reply(&received, &acceptance).await;
                if common.is_empty() {
                    assert_eq!(reply.unwrap_err().code(), Some(466), "{case}");
                } else {
                    let answer = drain(&mut a.inbox()).await.remove(0);
                    assert_eq!(answer.message().unwrap(), &acceptance, "{case}");
                }
            }
        }
    }
}

#[tokio::test]
async fn a_message_of_1_0_is_answered_in_1_0_by_the_default_sandbox() {
    let (sandbox, a, _) = two_rooms();
    a.send(&sandbox.rooms()[2].oid, &incident(1)).await.unwrap();
    let answer = drain(&mut a.inbox()).await.remove(0);
    assert!(matches!(answer.message(), Ok(AnyMessage::IncidentTransferV1_0Acknowledgement(_))));
}

#[tokio::test]
async fn a_value_is_left_out_only_if_that_is_asked_for_and_still_needed() {
    let (sandbox, a, b) = two_rooms();
    takes(&sandbox, b.oid(), &["0.1"]);
    let mut detailed = incident(1);
    let address = detailed.mission_location.address.take().unwrap();
    detailed.mission_location.address = Some(address.with_additional_information("Hinterhof"));
    let request = SenderRequest::wrap(&detailed, a.oid().clone(), b.oid().clone()).unwrap();
    assert_eq!(a.send_request(request.clone()).await.unwrap_err().code(), Some(466));

    let sent = a.send_with(request.clone(), Conversion::Lenient).await.unwrap();
    let [repair] = sent.repairs() else { panic!("expected one loss") };
    assert_eq!((repair.value(), &*sent.request().payload.app_version), (r#""Hinterhof""#, "0.1"));

    takes(&sandbox, b.oid(), &["0.1", "1.0"]);
    assert!(a.send_with(request, Conversion::Lenient).await.unwrap().repairs().is_empty());
}

#[tokio::test]
async fn after_the_broker_refuses_a_version_the_next_envelope_is_prepared_for_the_new_entry() {
    let (sandbox, a, b) = two_rooms();
    let request = a.prepare(b.oid(), &incident(1)).await.unwrap();
    takes(&sandbox, b.oid(), &["0.1"]);
    assert_eq!(a.submit(&request).await.unwrap_err().code(), Some(466));
    for _ in 0..2 {
        a.submit(&a.prepare(b.oid(), &incident(1)).await.unwrap()).await.unwrap();
    }
    assert_eq!(sandbox.calls(Call::Participant), 1);
}
