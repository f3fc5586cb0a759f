//! `receive`.

use super::arguments::Receiving;
use super::connect::{connect, own_oid};
use super::folder::Folder;
use super::stop::Stop;
use crate::output::{Output, Stream, printable};
use std::time::Duration;
use ucri2_client::{Client, Received};
use ucri2_types::signatures::Hashing;

pub fn run(receiving: &Receiving, output: &mut Output) -> Result<(), Stop> {
    let (runtime, client) =
        connect(&receiving.broker, own_oid(&receiving.broker)?, Hashing::default())?;
    let mut folder = receiving.into.as_deref().map(Folder::open).transpose()?;
    runtime.block_on(receive(&client, receiving.idle, &mut |received| match &mut folder {
        Some(folder) => save(folder, received, output),
        None => print(received, output),
    }))
}

async fn receive(
    client: &Client,
    idle: Option<Duration>,
    keep: &mut dyn FnMut(&Received) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let mut inbox = client.inbox();
    if idle.is_none() {
        // A broker that was never there is an error. One that goes away later is waited for.
        let _comes_again = inbox.next_within(Duration::ZERO).await?;
    }
    loop {
        let delivery = match idle {
            Some(idle) => inbox.next_within(idle).await?,
            None => Some(inbox.next().await?),
        };
        let Some(delivery) = delivery else { return Ok(()) };
        if let Err(stop) = keep(&delivery) {
            // Those before it are kept. Should this fail too, they only come again.
            let _ = inbox.commit().await;
            return Err(stop);
        }
        delivery.done();
    }
}

fn save(folder: &mut Folder, received: &Received, output: &mut Output) -> Result<(), Stop> {
    let Some(path) = folder.save(received)? else { return Ok(()) };
    let printed = output.line(Stream::Out, &printable(&path.to_string_lossy()));
    printed.and_then(|()| output.flush()).map_err(Stop::Output)
}

fn print(received: &Received, output: &mut Output) -> Result<(), Stop> {
    // In JSON these can stand only between tokens.
    let line = received.envelope().text().replace(['\r', '\n', '\t'], "");
    output.json(&line).and_then(|()| output.flush()).map_err(Stop::Output)
}
