//! Erlenbrück hands Hainbach an incident, and then asks it for an ambulance.
//!
//! Everything between the two travels as JSON, in envelopes. `Broker` stands in for the HTTP calls.

use std::error::Error;
use ucri2_types::exchange::{Effect, Tracker};
use ucri2_types::incident_transfer::v1_0::{Address, CompletionStatus, Incident, Location};
use ucri2_types::resource_request::v1_0::{
    AcknowledgedResource, Patient, RequestedResource, ResourceRequest,
};
use ucri2_types::transport::v2_0::{
    MaxMessages, Oid, ReceiverResponse, ReceiverResponseItem, SenderRequest, Timeout,
};
use ucri2_types::{AnyMessage, Body, Level, Timestamp, Uuid};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Default)]
struct Broker {
    queue: Vec<ReceiverResponseItem>,
    count: i64,
}

impl Broker {
    /// `POST /messaging/send`
    fn send(&mut self, body: &str) -> Result<()> {
        let SenderRequest { source, payload, mut destinations, .. } =
            SenderRequest::from_json(body)?;
        self.count += 1;
        let id = Uuid::from_u128(self.count.try_into()?);
        self.queue.push(ReceiverResponseItem::new(
            id,
            Timestamp::now(),
            Timeout::new(60)?,
            source,
            payload,
            destinations.remove(0),
            self.count,
        ));
        Ok(())
    }

    /// `POST /messaging/receive`, and the commit.
    fn receive(&mut self, destination: &Oid) -> Result<String> {
        let waiting = self.queue.extract_if(.., |item| item.destination == *destination).collect();
        Ok(ReceiverResponse::new(waiting, MaxMessages::new(100)?).to_json()?)
    }
}

struct ControlRoom {
    name: &'static str,
    address: Oid,
    tracker: Tracker,
}

impl ControlRoom {
    fn new(name: &'static str, address: &str) -> Result<Self> {
        Ok(Self { name, address: address.parse()?, tracker: Tracker::new() })
    }

    fn send(&mut self, broker: &mut Broker, to: &Oid, message: &AnyMessage) -> Result<()> {
        self.tracker.record(message)?;
        broker.send(&SenderRequest::wrap(message, self.address.clone(), to.clone())?.to_json()?)
    }

    fn receive(&mut self, broker: &mut Broker) -> Result<()> {
        for envelope in
            ReceiverResponse::read_each(&broker.receive(&self.address)?, Level::Lenient)?
        {
            // One bad message must not stop those after it.
            if let Err(error) = envelope
                .map_err(Into::into)
                .and_then(|envelope| self.handle(broker, &envelope.message))
            {
                eprintln!("{}: {error}", self.name);
            }
        }
        Ok(())
    }

    fn handle(&mut self, broker: &mut Broker, envelope: &ReceiverResponseItem) -> Result<()> {
        // From here on there is only 1.0.
        let reading = envelope.payload.read_message(Level::Lenient)?.upgrade(Level::Lenient)?;
        for repair in &reading.repairs {
            println!(
                "{}: show the dispatcher {} = {}",
                self.name,
                repair.pointer(),
                repair.value()
            );
        }
        let steps = self.tracker.record(&reading.message)?;
        for step in &steps {
            println!(
                "{} gets {}: {} is {}",
                self.name,
                reading.message.message_type().schema_id,
                step.key,
                step.stage
            );
        }
        if steps.iter().any(|step| step.effect == Effect::Opened) {
            replies(&reading.message)
                .iter()
                .try_for_each(|reply| self.send(broker, &envelope.source, reply))?;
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
fn run() -> Result<Tracker> {
    let broker = &mut Broker::default();
    let mut erlenbrueck = ControlRoom::new("Erlenbrück", "1.2.3.1.276.5.1.14.1")?;
    let mut hainbach = ControlRoom::new("Hainbach", "1.2.3.1.276.5.1.27.1")?;

    let mut fire = Incident::new(
        Uuid::from_u128(0xf1),
        Timestamp::now(),
        Location::from_address(Address::new("Deichstraße")),
    );
    fire.issue = Some("Rauch aus einer Lagerhalle".into());
    let place = Location::from_address(Address::new("Grenzweg"));
    let mut fall = ResourceRequest::new(
        Uuid::from_u128(0xf2),
        Timestamp::now(),
        place,
        vec![Patient::new("Marinescu")],
    );
    fall.requested_resources.push(RequestedResource::new("R26-011533-1", "Rettungswagen", "RTW"));

    for request in [fire.into(), fall.into()] {
        erlenbrueck.send(broker, &hainbach.address, &request)?;
        hainbach.receive(broker)?;
        erlenbrueck.receive(broker)?;
    }
    Ok(erlenbrueck.tracker)
}

fn main() -> Result<()> {
    println!("{} exchanges are finished", run()?.forget_finished());
    Ok(())
}

#[test]
fn both_exchanges_finish() {
    assert_eq!(run().unwrap().forget_finished(), 2);
}
