//! `reply`: the send request that answers each received envelope.

use crate::arguments::Reply;
use crate::check::{Content, Task, Verdict};
use crate::output::{Output, Status, Stream};
use crate::verdicts::each_verdict;
use std::error::Error;
use std::io;
use ucri2_types::resource_request::v1_0::RequestedResource;
use ucri2_types::transport::v2_0::ReceiverResponseItem;
use ucri2_types::{AnyIncident, AnyMessage, Body, Order, Outcome, Timestamp, Uuid};

type Replies = Result<Vec<AnyMessage>, Box<dyn Error>>;

pub fn reply(reply: &Reply, output: &mut Output) -> io::Result<()> {
    let input = reply.input();
    let mut has_answered = false;
    let mut answer = |output: &mut Output, file: &str, line, verdict: Verdict<'_>| {
        let envelope =
            verdict.envelope.map(|text| ReceiverResponseItem::read(text, input.options()));
        let Some(Ok(envelope)) = envelope else {
            let cause = "not a received envelope, so there is no address to reply to";
            return output.fail(Status::Refused, &format!("{file}:{line}: {cause}"));
        };
        let requests = match send_requests(reply, &envelope.message, &verdict) {
            Ok(requests) => requests,
            Err(error) => return output.fail(Status::Refused, &format!("{file}:{line}: {error}")),
        };
        if requests.is_empty() {
            let name = verdict.message_type.unwrap_or_default();
            return output.note(&format!("{file}:{line}: skipped {name}, which takes no reply"));
        }
        if let (Reply::Reject { .. }, Some(Content::Message(message))) = (reply, &verdict.content)
            && message.as_incident().is_some_and(|incident| incident.is_transport())
        {
            let cause = "--cause is not sent; the rejection of a transport has no member for it";
            output.note(&format!("{file}:{line}: {cause}"))?;
        }
        has_answered = true;
        requests.iter().try_for_each(|request| output.json(request))
    };
    // An unreadable incident that gets its rejection is no failure of this command.
    let task = Task { handles_refusals: true, ..Task::default() };
    each_verdict(&input, task, Some(Stream::Err), output, &mut answer)?;
    if !has_answered && output.status == Status::Success {
        output.fail(Status::Refused, "no reply was written; the input holds no request")?;
    }
    Ok(())
}

/// The JSON of each send request that answers the envelope. Empty if its message takes no reply.
fn send_requests(
    reply: &Reply,
    envelope: &ReceiverResponseItem,
    verdict: &Verdict<'_>,
) -> Result<Vec<String>, Box<dyn Error>> {
    let now = Timestamp::now();
    let messages = match (&verdict.content, reply) {
        (Some(Content::Message(message)), _) => replies(reply, message, now)?,
        (_, Reply::Reject { cause, .. }) => {
            let rejection = envelope.payload.rejection(now, cause);
            vec![rejection.ok_or("cannot reject an invalid message that has no incident id")?]
        }
        _ => return Err("cannot answer an invalid message; an incident can still be rejected")?,
    };
    let to_json = |message| {
        let mut request = envelope.reply(message)?;
        request.message_id = Some(Uuid::new_v4());
        Ok(request.to_json()?)
    };
    messages.iter().map(to_json).collect()
}

fn replies(reply: &Reply, message: &AnyMessage, now: Timestamp) -> Replies {
    if let Some(incident) = message.as_incident() {
        return Ok(vec![incident_reply(reply, incident, now)?]);
    }
    let of = message.message_type();
    match (of.order(), of.schema_id) {
        (Some(Order::Resources), "resource_request") => resource_replies(reply, message, now),
        (Some(Order::Catalogue), "request") => {
            Err("a catalogue request is answered with the catalogue, which `reply` cannot write")?
        }
        _ => Ok(Vec::new()),
    }
}

fn incident_reply(
    reply: &Reply,
    incident: AnyIncident<'_>,
    now: Timestamp,
) -> Result<AnyMessage, ucri2_types::Error> {
    match reply {
        Reply::Accept(_) => incident.accept(now),
        Reply::Reject { cause, .. } => incident.reject(now, cause),
        Reply::Complete { aborted: false, .. } => incident.complete(now, Outcome::Completed),
        Reply::Complete { aborted: true, .. } => incident.complete(now, Outcome::Aborted),
    }
}

/// One acknowledgement for each requested resource. They are made in 1.0, whatever the request's
/// version, and converted when they are put into their envelope.
fn resource_replies(reply: &Reply, request: &AnyMessage, now: Timestamp) -> Replies {
    let resources = match request.convert_leniently("1.0")?.message {
        AnyMessage::ResourceRequestV1_0ResourceRequest(request) => request.requested_resources,
        _ => Vec::new(),
    };
    if resources.is_empty() {
        return Err("cannot answer a request that names no resource".into());
    }
    let acknowledge = |resource: &RequestedResource| match reply {
        Reply::Accept(_) => Ok(resource.accept(now).into()),
        Reply::Reject { cause, .. } => Ok(resource.reject(now, cause).into()),
        Reply::Complete { .. } => Err("a resource request has no completion".into()),
    };
    resources.iter().map(acknowledge).collect()
}
