//! `send`.

use super::arguments::Sending;
use super::connect::{connect, own_oid};
use super::outgoing::{Outgoing, each_outgoing};
use super::stop::Stop;
use crate::output::{Output, Status, Stream};
use std::io;
use ucri2_client::Error;
use ucri2_types::Body;
use ucri2_types::transport::v2_0::{Envelope, Oid, SenderRequest};

pub fn run(sending: &Sending, output: &mut Output) -> Result<(), Stop> {
    let (runtime, client) =
        connect(&sending.broker, own_oid(&sending.broker)?, sending.hash.into())?;
    let mut stop = None;
    let result = each_outgoing(&sending.input, output, &mut |output, outgoing| {
        let (place, request) = (&outgoing.place, request(&outgoing, client.oid(), sending));
        let is_printed = match runtime.block_on(client.send_request(request)) {
            Ok(sent) => output.json(&sent.answer().replace(['\r', '\n', '\t'], "")),
            Err(error) if is_about_the_message(&error) => return refuse(place, &error, output),
            Err(error) => {
                stop = Some(format!("{place}: {error}; nothing after this message was sent"));
                return Err(io::ErrorKind::Interrupted.into());
            }
        };
        // Elsewhere a closed pipe means that enough was seen. Here it would leave messages unsent.
        is_printed.and_then(|()| output.flush()).inspect_err(|error| {
            stop =
                Some(format!("{place}: sent, but nothing after it, for want of output: {error}"));
        })
    });
    stop.map_or_else(|| Ok(result?), |message| Err(Stop::Unusable(message)))
}

fn request(outgoing: &Outgoing<'_>, from: &Oid, sending: &Sending) -> SenderRequest {
    let (options, to) = (sending.input.options(), vec![sending.to.clone()]);
    let given = SenderRequest::read(outgoing.text, options).map(|reading| reading.message);
    let mut request = match given {
        // This may be a second attempt, which must keep its id and can keep its signature.
        Ok(mut given) if given.source == *from && given.destinations == to => {
            given.signature.take_if(|_| given.payload != outgoing.payload);
            given.payload.clone_from(&outgoing.payload);
            given
        }
        _ => {
            let mut request = SenderRequest::new(from.clone(), outgoing.payload.clone(), to);
            if let Ok(reading) = Envelope::read(outgoing.text, options) {
                let given = reading.message;
                (request.description, request.tags) = (given.description, given.tags);
                (request.ack, request.timeout) = (given.ack, given.timeout);
            }
            request
        }
    };
    request.ack = sending.ack.or(request.ack);
    request.timeout = sending.timeout.or(request.timeout);
    request
}

fn is_about_the_message(error: &Error) -> bool {
    match error {
        Error::Invalid(_) | Error::Undeliverable(_) | Error::Signing(_) => true,
        Error::Refused { status: 413, .. } => true,
        Error::Refused { call, status: 400, .. } => call.ends_with("/send"),
        _ => false,
    }
}

fn refuse(place: &str, error: &Error, output: &mut Output) -> io::Result<()> {
    match error {
        // The broker's words may quote the message, so they go to no log.
        Error::Refused { body: Some(body), .. } if output.is_terminal(Stream::Err) => {
            output.fail(Status::Refused, &format!("{place}: {error}: {}", body.words()))
        }
        _ => output.fail(Status::Refused, &format!("{place}: {error}")),
    }
}
