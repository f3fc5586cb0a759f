//! The commands for a broker: sending, receiving, the registry, keys and the sandbox.

mod arguments;
mod connect;
mod decode;
mod error;
mod inbox;
mod keys;
mod log;
mod outbox;
mod outgoing;
mod print;
mod receive;
#[cfg(test)]
mod receive_tests;
mod registry;
mod sandbox;
mod send;
mod service;
mod sign;

pub use arguments::Command;

use crate::output::{Output, Status};
use error::Fatal;
use std::io;

pub fn run(command: Command, output: &mut Output) -> io::Result<()> {
    let result = match command {
        Command::Keygen { file } => keys::generate(&file, output),
        Command::Pubkey { file } => keys::print_public(&file, output),
        Command::Sign { key, hash, input } => sign::run(&key, hash, &input, output),
        Command::Registry(broker) => registry::run(&broker, output),
        Command::Send(sending) => match &sending.from {
            Some(folder) => outbox::run(folder, &sending, output),
            None => send::run(&sending, output),
        },
        Command::Receive(receiving) => receive::run(&receiving, output),
        Command::Sandbox { port, setup } => sandbox::run(port, setup.as_deref(), output),
    };
    match result {
        Ok(()) => Ok(()),
        Err(Fatal::Unusable(message)) => {
            output.raise(Status::Unusable);
            // What was printed before the error must show before it.
            let flushed = output.flush();
            log::error(&message);
            flushed
        }
        Err(Fatal::Output(error)) => Err(error),
    }
}
