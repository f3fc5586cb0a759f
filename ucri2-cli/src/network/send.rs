//! `send`, for the messages of files or of standard input.

use super::arguments::Sending;
use super::connect::{connect, own_oid};
use super::error::Fatal;
use super::outgoing::{Outgoing, each_outgoing};
use super::print::{print_json_line, warn};
use crate::output::{Output, Status, Stream};
use ucri2_client::blocking::Client;
use ucri2_client::{Error, Sent};
use ucri2_types::transport::v2_0::{Ack, Envelope, Oid, SenderRequest};
use ucri2_types::{Body, Uuid};

pub fn run(sending: &Sending, output: &mut Output) -> Result<(), Fatal> {
    let client = connect(&sending.broker, own_oid(&sending.broker)?, sending.hash.into())?;
    let client = Client::new(client)?;
    let mut with_given_id = Vec::new();
    each_outgoing(&sending.input, output, &mut |output, outgoing| match request(
        &outgoing,
        client.oid(),
        sending,
    ) {
        Ok(request) if sending.message_id.is_some() => {
            with_given_id.push((outgoing.place, request));
            Ok(())
        }
        Ok(request) => send(&client, &outgoing.place, request, sending, output),
        Err(cause) => Ok(output.fail(Status::Unusable, &format!("{}: {cause}", outgoing.place))?),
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
    let result = match sending.keep_version {
        true => client.send_unconverted(request),
        false => client.send_request(request),
    };
    let stop =
        |cause| Fatal::Unusable(format!("{place}: {cause}; the remaining messages were not sent"));
    match result {
        // Elsewhere a closed pipe means that enough was seen. Here it would leave messages unsent.
        Ok(sent) => print_answer(&sent, output).map_err(stop),
        Err(error) => match error.in_doubt().and_then(|request| request.message_id) {
            Some(id) => Err(stop(format!("{error}, with `--message-id {id}`"))),
            None if !error.is_refusal() => Err(stop(format!("not sent: {error}"))),
            None => {
                // The broker's words may quote the message, so they go to no log.
                let is_terminal = output.is_terminal(Stream::Err);
                let cause =
                    if is_terminal { with_brokers_words(&error) } else { error.to_string() };
                Ok(output.fail(Status::Refused, &format!("{place}: {cause}"))?)
            }
        },
    }
}

/// A send request for this route is kept whole. Of any other envelope, the content is forwarded.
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
            given.signature.take_if(|_| given.payload != *payload);
            given.payload.clone_from(payload);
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

/// Copies what holds on any route, and gives the envelope's id.
fn forward(given: Envelope, request: &mut SenderRequest) -> Option<Uuid> {
    let names_receiver = given.other_members.keys().any(|name| name.starts_with("destination"));
    request.message_id =
        given.message_id.filter(|_| given.source == request.source && !names_receiver);
    (request.description, request.tags) = (given.description, given.tags);
    (request.ack, request.timeout) = (given.ack, given.timeout);
    given.message_id
}

pub fn print_answer(sent: &Sent, output: &mut Output) -> Result<(), String> {
    print_json_line(sent.answer(), output)
        .map_err(|error| format!("sent, but cannot write to standard output: {error}"))
}

pub fn with_brokers_words(error: &Error) -> String {
    match error {
        Error::Refused { body: Some(body), .. } => format!("{error}: {}", body.words()),
        _ => error.to_string(),
    }
}
