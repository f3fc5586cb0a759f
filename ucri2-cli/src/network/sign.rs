//! `sign`: adds a signature to each send request.

use super::arguments::Hash;
use super::error::Fatal;
use super::keys;
use super::outgoing::{Outgoing, each_outgoing};
use crate::input_arguments::Input;
use crate::output::{Output, Status};
use std::error::Error;
use std::path::Path;
use ucri2_types::signatures::SigningKey;
use ucri2_types::transport::v2_0::SenderRequest;
use ucri2_types::{Body, ReadOptions};

pub fn run(key: &Path, hash: Hash, input: &Input, output: &mut Output) -> Result<(), Fatal> {
    let key = keys::read(key)?.with_hashing(hash.into());
    each_outgoing(input, output, &mut |output, outgoing| {
        Ok(match signed(&key, &outgoing, input.options()) {
            Ok(json) => output.json(&json),
            Err(error) => output.fail(Status::Refused, &format!("{}: {error}", outgoing.place)),
        }?)
    })
}

fn signed(
    key: &SigningKey,
    outgoing: &Outgoing<'_>,
    options: ReadOptions,
) -> Result<String, Box<dyn Error>> {
    let reading = SenderRequest::read(outgoing.text, options).map_err(
        |_| "expected a send request, since a signature covers its `source` and `destinations`",
    )?;
    let mut request = reading.message;
    request.payload.clone_from(&outgoing.payload);
    key.sign(&mut request)?;
    Ok(request.to_json()?)
}
