//! Erlenbrück hands Hainbach an incident, and then asks it for an ambulance.
//!
//! Everything between the two travels over HTTP through a sandbox broker, and is signed.

use std::error::Error;
use std::time::Duration;
use ucri2_client::{Client, Delivery, Inbox};
use ucri2_sandbox::{Room, Sandbox};
use ucri2_types::exchange::{Effect, Tracker};
use ucri2_types::incident_transfer::v1_0::{Address, CompletionStatus, Incident, Location};
use ucri2_types::resource_request::v1_0::{
    AcknowledgedResource, Patient, RequestedResource, ResourceRequest,
};
use ucri2_types::signatures::SigningKey;
use ucri2_types::transport::v2_0::Oid;
use ucri2_types::{AnyMessage, Timestamp, Uuid};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

struct ControlRoom {
    name: &'static str,
    client: Client,
    tracker: Tracker,
}

impl ControlRoom {
    fn new(name: &'static str, sandbox: &Sandbox, room: &Room) -> Result<Self> {
        // A real control room reads its key from a file, and its broker's operator registers it.
        let key = SigningKey::generate_with_bits(2048)?;
        sandbox.register_key(&room.oid, key.verifying_key());
        let client = Client::builder(sandbox.url(), room.oid.clone(), &room.user, &room.password)
            .signing_key(key)
            .build()?;
        Ok(Self { name, client, tracker: Tracker::new() })
    }

    async fn send(&mut self, to: &Oid, message: &AnyMessage) -> Result<()> {
        let sent = self.client.send(to, message).await?;
        self.tracker.record_sent(sent.request())?;
        Ok(())
    }

    /// Deals with all that waits. A real control room loops on `inbox.next()` instead.
    async fn receive(&mut self, inbox: &mut Inbox) -> Result<()> {
        while let Some(delivery) = inbox.next_within(Duration::ZERO).await? {
            // One bad message must not stop those after it.
            if let Err(error) = self.handle(&delivery).await {
                eprintln!("{}: {error}", self.name);
            }
            delivery.done();
        }
        Ok(())
    }

    async fn handle(&mut self, delivery: &Delivery<'_>) -> Result<()> {
        if let Err(why) = delivery.message() {
            delivery.reject(&why.to_string()).await?;
            return Err(why.into());
        }
        // From here on there is only 1.0, whichever version the partner sent.
        let reading = delivery.reading().map_err(Clone::clone)?;
        let converted = reading.message.convert_leniently("1.0")?;
        for repair in reading.repairs.iter().chain(&converted.repairs) {
            let (name, pointer) = (self.name, repair.pointer());
            println!("{name}: show the dispatcher {pointer} = {}", repair.value());
        }
        let route = delivery.route().ok_or("the envelope cannot be read")?;
        let steps = self.tracker.record_routed(&reading.message, route)?;
        for step in &steps {
            let (name, message) = (self.name, reading.message.message_type().schema_id);
            println!("{name} gets a signed {message}: {} is {}", step.key, step.stage);
        }
        if steps.iter().any(|step| step.effect == Effect::Opened) {
            for reply in replies(&converted.message) {
                let sent = delivery.reply(&reply).await?;
                self.tracker.record_sent(sent.request())?;
            }
        }
        Ok(())
    }
}

/// What a very obliging dispatcher would answer.
fn replies(request: &AnyMessage) -> Vec<AnyMessage> {
    let now = Timestamp::now();
    let mut replies = Vec::new();
    match request {
        AnyMessage::IncidentTransferV1_0Incident(incident) => {
            replies.extend([
                incident.accept(now).into(),
                incident.complete(now, CompletionStatus::CompletedSuccessfully).into(),
            ]);
        }
        AnyMessage::ResourceRequestV1_0ResourceRequest(request) => {
            for wanted in &request.requested_resources {
                let vehicle = AcknowledgedResource::new(
                    "HB-2-83-1",
                    "Rettung Hainbach 2/83-1",
                    &wanted.resource_type,
                );
                let provided = wanted.provide(now, vec![vehicle]);
                replies.extend([wanted.accept(now).into(), provided.clone().into()]);
                replies.extend(provided.deploy(now, "HB-2-83-1").map(AnyMessage::from));
            }
        }
        _ => {}
    }
    replies
}

/// Returns what Erlenbrück knows in the end.
async fn run() -> Result<Tracker> {
    let sandbox = Sandbox::start()?;
    let mut erlenbrueck = ControlRoom::new("Erlenbrück", &sandbox, &sandbox.rooms()[0])?;
    let mut hainbach = ControlRoom::new("Hainbach", &sandbox, &sandbox.rooms()[1])?;
    let mut inboxes = [erlenbrueck.client.inbox(), hainbach.client.inbox()];

    let street = |name| Location::from(Address::new(name));
    let fire = Incident::new(Uuid::new_v4(), Timestamp::now(), street("Deichstraße"))
        .with_issue("Rauch aus einer Lagerhalle");
    let patients = vec![Patient::new("Marinescu")];
    let fall = ResourceRequest::new(Uuid::new_v4(), Timestamp::now(), street("Grenzweg"), patients)
        .with_requested_resources([RequestedResource::new("R26-011533-1", "Rettungswagen", "RTW")]);

    for request in [fire.into(), fall.into()] {
        erlenbrueck.send(hainbach.client.oid(), &request).await?;
        hainbach.receive(&mut inboxes[1]).await?;
        erlenbrueck.receive(&mut inboxes[0]).await?;
    }
    Ok(erlenbrueck.tracker)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    println!("{} exchanges are finished", run().await?.forget_finished());
    Ok(())
}

#[tokio::test]
async fn both_exchanges_finish() {
    assert_eq!(run().await.unwrap().forget_finished(), 2);
}
