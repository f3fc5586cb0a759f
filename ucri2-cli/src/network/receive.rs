//! `receive`: prints or saves each envelope, and only then commits it.

use super::arguments::Receiving;
use super::connect::{connect, own_oid};
use super::error::Fatal;
use super::inbox::Inbox;
use super::print::{print_json_line, warn};
use crate::output::{Output, Stream, printable};
use std::time::Duration;
use ucri2_client::{Client, Received};
use ucri2_types::signatures::Hashing;

pub fn run(receiving: &Receiving, output: &mut Output) -> Result<(), Fatal> {
    let client = connect(&receiving.broker, own_oid(&receiving.broker)?, Hashing::default())?;
    let mut folder = receiving.into.as_deref().map(Inbox::open).transpose()?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(|error| Fatal::Unusable(format!("cannot start: {error}")))?;
    runtime.block_on(receive(&client, receiving.idle, &mut |received| match &mut folder {
        Some(folder) => save(folder, received, output),
        None => Ok(print_json_line(received.envelope().text(), output)?),
    }))
}

async fn receive(
    client: &Client,
    idle: Option<Duration>,
    keep: &mut dyn FnMut(&Received) -> Result<(), Fatal>,
) -> Result<(), Fatal> {
    let mut inbox = client.inbox();
    // A broker that was never there is an error. One that goes away later is waited for.
    if idle.is_none()
        && let Err(error) = inbox.next_within(Duration::ZERO).await
    {
        if !error.is_outage() {
            return Err(error.into());
        }
        warn(&format!("{error}; waiting for that to pass"));
    }
    loop {
        let delivery = match idle {
            Some(idle) => inbox.next_within(idle).await?,
            None => Some(inbox.next().await?),
        };
        let Some(delivery) = delivery else { return Ok(()) };
        if let Err(error) = keep(&delivery) {
            // Those before it are kept. Should this fail too, they only come again.
            let _ = inbox.commit().await;
            return Err(error);
        }
        delivery.done();
    }
}

fn save(folder: &mut Inbox, received: &Received, output: &mut Output) -> Result<(), Fatal> {
    let Some(path) = folder.save(received)? else { return Ok(()) };
    let printed = output.line(Stream::Out, &printable(&path.to_string_lossy()));
    printed.and_then(|()| output.flush()).map_err(Fatal::Output)
}
