//! The messages that `send` and `sign` are given, once they have passed their check.

use super::error::Fatal;
use crate::check::{Content, Task, Verdict};
use crate::input_arguments::Input;
use crate::output::{Output, Status, Stream};
use crate::verdicts::each_verdict;
use std::io;
use ucri2_types::transport::v2_0::Payload;
use ucri2_types::{AnyMessage, Error, Level};

pub struct Outgoing<'t> {
    /// Its file and line.
    pub place: String,
    /// The JSON of its envelope. Empty if it came without one.
    pub text: &'t str,
    pub payload: Payload,
}

type Visitor<'v> = dyn FnMut(&mut Output, Outgoing<'_>) -> Result<(), Fatal> + 'v;

/// Reports each message that is refused, and gives the others to `visit`.
pub fn each_outgoing(
    input: &Input,
    output: &mut Output,
    visit: &mut Visitor<'_>,
) -> Result<(), Fatal> {
    let mut fatal = None;
    let mut pass_on = |output: &mut Output, file: &str, line, verdict: Verdict<'_>| {
        let (place, text) = (format!("{file}:{line}"), verdict.envelope.unwrap_or_default());
        let payload = match verdict.content {
            Some(Content::Message(message)) => strictly_valid(&message, verdict.payload),
            Some(_) => return output.fail(Status::Refused, &format!("{place}: holds no message")),
            None => return Ok(()),
        };
        match payload {
            Ok(payload) => visit(output, Outgoing { place, text, payload }).map_err(|error| {
                fatal = Some(error);
                io::ErrorKind::Interrupted.into()
            }),
            Err(error) => output.fail(Status::Refused, &format!("{place}: {error}")),
        }
    };
    let result = each_verdict(input, Task::default(), Some(Stream::Err), output, &mut pass_on);
    fatal.map_or_else(|| Ok(result.map(drop)?), Err)
}

/// Returns the payload as it was given if that is strictly valid, and else the message written anew.
/// A broker may refuse what our default level tolerates.
pub fn strictly_valid(message: &AnyMessage, given: Option<Payload>) -> Result<Payload, Error> {
    let Some(mut given) = given else { return Payload::wrap(message) };
    if given.read_message(Level::Strict).is_err() {
        given.data = message.to_json()?;
    }
    Ok(given)
}
