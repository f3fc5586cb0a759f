//! `send`, for the messages of files or of standard input.

use super::arguments::Sending;
use super::connect::{connect, own_oid};
use super::error::{Fatal, describe, describe_with_brokers_words};
use super::log::warn;
use super::outgoing::{Outgoing, each_outgoing};
use super::print::print_json_line;
use crate::output::{Output, Status, Stream};
use ucri2_client::blocking::Client;
use ucri2_types::transport::v2_0::{Ack, Envelope, Oid, SenderRequest};
use ucri2_types::{Body, Uuid};

pub fn run(sending: &Sending, output: &mut Output) -> Result<(), Fatal> {
    let client = connect(&sending.broker, own_oid(&sending.broker)?, sending.hash.into())?;
    let client = Client::new(client)?;
    let mut with_given_id = Vec::new();
    each_outgoing(&sending.input, output, &mut |output, outgoing| {
        let (request, place) = (request(&outgoing, client.oid(), sending), outgoing.place);
        match request {
            Ok(request) if sending.message_id.is_some() => with_given_id.push((place, request)),
            Ok(request) => send(&client, &place, request, sending, output)?,
            Err(cause) => output.fail(Status::Unusable, &format!("{place}: {cause}"))?,
        }
        Ok(())
    })?;
    if with_given_id.len() > 1 {
        let cause = "--message-id is for one message, but several were given; none was sent";
        return Err(Fatal::Unusable(cause.to_owned()));
    }
    let Some((place, request)) = with_given_id.pop() else { return Ok(()) };
    send(&client, &place, request, sending, output)
}

fn send(
    client: &Client,
    place: &str,
    request: SenderRequest,
    sending: &Sending,
    output: &mut Output,
) -> Result<(), Fatal> {
    let stop =
        |cause| Fatal::Unusable(format!("{place}: {cause}; the remaining messages were not sent"));
    let error = match client.send_with(request, sending.conversion()) {
        Ok(sent) => {
            for loss in sent.repairs() {
                warn(&format!("{place}: {loss}"));
            }
            if sending.service.quiet {
                return Ok(());
            }
            // Elsewhere a closed pipe means that enough was seen. Here it leaves messages unsent.
            return print_json_line(sent.answer(), output).map_err(|error| {
                stop(format!("sent, but cannot write to standard output: {error}"))
            });
        }
        Err(error) => error,
    };
    if let Some(id) = error.in_doubt().and_then(|request| request.message_id) {
        return Err(stop(format!("{}, with `--message-id {id}`", describe(&error))));
    }
    if !error.is_refusal() {
        return Err(stop(format!("not sent: {}", describe(&error))));
    }
    // The broker's words may quote the message, so they go to no log.
    let cause = if output.is_terminal(Stream::Err) && !sending.service.quiet {
        describe_with_brokers_words(&error)
    } else {
        describe(&error)
    };
    Ok(output.fail(Status::Refused, &format!("{place}: {cause}"))?)
}

/// Builds the request for one message. A send request from us to this receiver is kept whole. Any
/// other envelope is forwarded: its content goes in a new request.
fn request(
    outgoing: &Outgoing<'_>,
    from: &Oid,
    sending: &Sending,
) -> Result<SenderRequest, String> {
    let Outgoing { place, text, payload } = outgoing;
    let options = sending.input.options();
    let given = SenderRequest::read(text, options).ok().map(|reading| reading.message);
    let to = match (&sending.to, &given) {
        (Some(to), _) => vec![to.clone()],
        (None, Some(given)) if given.source == *from => given.destinations.clone(),
        (None, Some(given)) => {
            return Err(format!("its `source` is {}, but --oid is {from}", given.source));
        }
        (None, None) => return Err("no receiver: give --to, or a send request".to_owned()),
    };
    let (mut request, given_id) = match given {
        // This may be a second attempt, which must keep its id and can keep its signature.
        Some(mut given) if given.source == *from && given.destinations == to => {
            if given.payload != *payload {
                (given.payload, given.signature) = (payload.clone(), None);
            }
            let id = given.message_id;
            (given, id)
        }
        _ => {
            let mut request = SenderRequest::new(from.clone(), payload.clone(), to);
            let given = Envelope::read(text, options).ok().map(|reading| reading.message);
            let id = given.and_then(|given| forward(given, &mut request));
            if request.ack == Some(Ack::None) && sending.ack.is_none() {
                let advice = "so no failed delivery will be reported; --ack nack changes that";
                warn(&format!("{place}: the forwarded envelope has `ack` NONE, {advice}"));
            }
            (request, id)
        }
    };
    request.message_id = sending.message_id.or(request.message_id);
    if let Some(old) = given_id.filter(|old| request.message_id != Some(*old)) {
        let new = request.message_id.get_or_insert_with(Uuid::new_v4);
        warn(&format!("{place}: its messageId {old} is replaced: it goes as a new message, {new}"));
    }
    sending.apply_to(&mut request);
    Ok(request)
}

/// Copies the members that do not depend on the addresses. Returns the envelope's id, which is kept
/// only if the envelope is ours and names no receiver yet.
fn forward(given: Envelope, request: &mut SenderRequest) -> Option<Uuid> {
    let names_receiver = given.other_members.keys().any(|name| name.starts_with("destination"));
    if given.source == request.source && !names_receiver {
        request.message_id = given.message_id;
    }
    (request.description, request.tags) = (given.description, given.tags);
    (request.ack, request.timeout) = (given.ack, given.timeout);
    given.message_id
}
