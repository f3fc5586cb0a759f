//! `reply`: the send request that answers each received envelope.

use crate::arguments::Reply;
use crate::check::{Content, Task, Verdict};
use crate::output::{Output, Status, Stream, printable};
use crate::verdicts::each_verdict;
use std::collections::{BTreeSet, HashSet};
use std::error::Error;
use std::io;
use ucri2_types::resource_request::v1_0::RequestedResource;
use ucri2_types::transport::v2_0::{Payload, ReceiverResponseItem};
use ucri2_types::wire::requested_resource_ids;
use ucri2_types::{AnyIncident, AnyMessage, Body, Order, Outcome, Timestamp, Uuid};

const ONLY_REJECTABLE: &str = "cannot answer an invalid message; a request can still be rejected";

pub fn reply(reply: &Reply, output: &mut Output) -> io::Result<()> {
    let input = reply.input();
    let mut replier = Replier { reply, unanswered: reply.resources().iter().cloned().collect() };
    let mut has_answered = false;
    let mut answer = |output: &mut Output, file: &str, line, verdict: Verdict<'_>| {
        let envelope =
            verdict.envelope.map(|text| ReceiverResponseItem::read(text, input.options()));
        let Some(Ok(envelope)) = envelope else {
            let cause = "not a received envelope, so there is no address to reply to";
            return output.fail(Status::Refused, &format!("{file}:{line}: {cause}"));
        };
        let message = match &verdict.content {
            Some(Content::Message(message)) => Some(message),
            _ => None,
        };
        let Answer { requests, notes } = match replier.answer(&envelope.message, message) {
            Ok(answer) => answer,
            Err(error) => return output.fail(Status::Refused, &format!("{file}:{line}: {error}")),
        };
        for note in notes {
            output.note(&format!("{file}:{line}: {note}"))?;
        }
        has_answered |= !requests.is_empty();
        requests.iter().try_for_each(|request| output.json(request))
    };
    // An unreadable incident that gets its rejection is no failure of this command.
    let task = Task { handles_refusals: true, ..Task::default() };
    each_verdict(&input, task, Some(Stream::Err), output, &mut answer)?;
    for id in &replier.unanswered {
        let cause = "no resource with this id could be answered";
        output.fail(Status::Refused, &format!("--resource {}: {cause}", printable(id)))?;
    }
    if !has_answered && output.status == Status::Success {
        output.fail(Status::Refused, "no reply was written; the input holds no request")?;
    }
    Ok(())
}

struct Replier<'a> {
    reply: &'a Reply,
    /// The ids from `--resource` that have not got a reply yet.
    unanswered: BTreeSet<String>,
}

/// What becomes of one envelope.
#[derive(Default)]
struct Answer {
    /// The JSON of each send request.
    requests: Vec<String>,
    notes: Vec<String>,
}

impl Answer {
    fn skipped(payload: &Payload, reason: &str) -> Self {
        let name = format!("{}/{}/{}", payload.app_id, payload.app_version, payload.schema_id);
        Self { notes: vec![format!("skipped {}, {reason}", printable(&name))], ..Self::default() }
    }

    fn add(
        &mut self,
        envelope: &ReceiverResponseItem,
        reply: &AnyMessage,
    ) -> Result<(), ucri2_types::Error> {
        self.requests.push(envelope.reply(reply)?.with_message_id(Uuid::new_v4()).to_json()?);
        Ok(())
    }
}

impl Replier<'_> {
    /// Answers one envelope. `message` is `None` if the message in it is invalid.
    fn answer(
        &mut self,
        envelope: &ReceiverResponseItem,
        message: Option<&AnyMessage>,
    ) -> Result<Answer, Box<dyn Error>> {
        let (payload, now) = (&envelope.payload, Timestamp::now());
        let names = [&payload.app_id, &payload.app_version, &payload.schema_id].map(String::as_str);
        if let Some(ids) = requested_resource_ids::<AnyMessage>(names, &payload.data) {
            return self.answer_resources(envelope, message, ids);
        }
        if !self.reply.resources().is_empty() {
            return Ok(Answer::skipped(payload, "which asks for no resource"));
        }
        let mut answer = Answer::default();
        let reply = match (message, self.reply) {
            (Some(message), _) => match message.as_incident() {
                Some(incident) => {
                    if incident.is_transport() && matches!(self.reply, Reply::Reject { .. }) {
                        let note = "--cause is not sent; the rejection of a transport has no member for it";
                        answer.notes.push(note.to_owned());
                    }
                    incident_reply(self.reply, incident, now)?
                }
                None if is_catalogue_request(message) => {
                    let cause = "a catalogue request is answered with the catalogue, which `reply` cannot write";
                    return Err(cause.into());
                }
                None => return Ok(Answer::skipped(payload, "which takes no reply")),
            },
            (None, Reply::Reject { cause, .. }) => payload
                .rejection(now, cause)
                .ok_or("cannot reject an invalid message that has no incident id")?,
            (None, _) => return Err(ONLY_REJECTABLE.into()),
        };
        answer.add(envelope, &reply)?;
        Ok(answer)
    }

    /// Acknowledges each selected resource. `ids` are all that the request's text names, including
    /// those of invalid items, which can be rejected but not accepted.
    fn answer_resources(
        &mut self,
        envelope: &ReceiverResponseItem,
        request: Option<&AnyMessage>,
        mut ids: Vec<String>,
    ) -> Result<Answer, Box<dyn Error>> {
        let (selected, now) = (self.reply.resources(), Timestamp::now());
        if !selected.is_empty() {
            ids.retain(|id| selected.contains(id));
            if ids.is_empty() {
                return Ok(Answer::skipped(&envelope.payload, "which has none of these resources"));
            }
        }
        if ids.is_empty() {
            return Err("cannot answer a request that names no resource".into());
        }
        let valid = request.map(valid_resource_ids).transpose()?.unwrap_or_default();
        let mut answer = Answer::default();
        for id in ids {
            // The reply is made in 1.0, and converted when it is put into its envelope.
            let resource = RequestedResource::new(&id, "", "");
            let acknowledgement = match self.reply {
                Reply::Accept { .. } if valid.contains(&id) => resource.accept(now),
                Reply::Accept { .. } => {
                    let advice = "is invalid and gets no reply; it can still be rejected";
                    answer.notes.push(format!("the resource `{}` {advice}", printable(&id)));
                    continue;
                }
                Reply::Reject { cause, .. } => resource.reject(now, cause),
                Reply::Complete { .. } => return Err("a resource request has no completion".into()),
            };
            answer.add(envelope, &acknowledgement.into())?;
            self.unanswered.remove(&id);
        }
        if answer.requests.is_empty() {
            return Err(ONLY_REJECTABLE.into());
        }
        Ok(answer)
    }
}

fn is_catalogue_request(message: &AnyMessage) -> bool {
    let of = message.message_type();
    of.order() == Some(Order::Catalogue) && of.schema_id == "request"
}

fn incident_reply(
    reply: &Reply,
    incident: AnyIncident<'_>,
    now: Timestamp,
) -> Result<AnyMessage, ucri2_types::Error> {
    match reply {
        Reply::Accept { .. } => incident.accept(now),
        Reply::Reject { cause, .. } => incident.reject(now, cause),
        Reply::Complete { aborted: false, .. } => incident.complete(now, Outcome::Completed),
        Reply::Complete { aborted: true, .. } => incident.complete(now, Outcome::Aborted),
    }
}

/// The ids of the resources that are left in a request after reading it.
fn valid_resource_ids(request: &AnyMessage) -> Result<HashSet<String>, ucri2_types::Error> {
    let of = request.message_type();
    let names = [of.app_id, of.app_version, of.schema_id];
    let ids = requested_resource_ids::<AnyMessage>(names, &request.to_json()?);
    Ok(ids.into_iter().flatten().collect())
}
