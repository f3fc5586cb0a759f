//! `send --from`: watches a folder, and sends each request in its files under one id.
//!
//! `state` holds the decisions, and is the place to start. `watch` is the main loop. It asks `files`
//! whose turn it is, and `attempts` sends that request through `broker`.

mod archive;
mod attempts;
mod broker;
mod claim;
mod content;
mod file;
mod files;
mod probe;
mod settings;
#[cfg(test)]
mod simulation;
mod state;
mod watch;

use super::arguments::Sending;
use super::connect::{builder, own_oid};
use super::error::Fatal;
use super::service;
use crate::output::Output;
use settings::Settings;
use std::path::Path;
use ucri2_client::Retry;

pub fn run(folder: &Path, sending: &Sending, output: &mut Output) -> Result<(), Fatal> {
    let builder = builder(&sending.broker, own_oid(&sending.broker)?, sending.hash.into())?;
    // The retries are made here, so that other files go on between them.
    let client = builder.retry(Retry::NEVER).build()?;
    let settings = Settings {
        options: sending.input.options(),
        conversion: sending.conversion(),
        ack: sending.ack,
        timeout: sending.timeout,
        idle: sending.idle,
    };
    let patience = sending.broker.retry().patience;
    let status = service::run(&sending.service, patience, async |service| {
        watch::watch(service, folder, &settings, &client).await
    })?;
    output.raise(status);
    Ok(())
}
