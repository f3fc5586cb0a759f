//! The commands that talk to a broker, or make what it needs.

mod arguments;
mod connect;
mod folder;
mod keys;
mod outgoing;
mod receive;
mod registry;
mod sandbox;
mod send;
mod sign;
mod stop;
mod warnings;

pub use arguments::Command;

use crate::output::{Output, Status};
use std::io;
use stop::Stop;

pub fn run(command: Command, output: &mut Output) -> io::Result<()> {
    let result = match command {
        Command::Keygen { file } => keys::generate(&file, output),
        Command::Sign { key, hash, input } => sign::run(&key, hash, &input, output),
        Command::Registry(broker) => registry::run(&broker, output),
        Command::Send(sending) => send::run(&sending, output),
        Command::Receive(receiving) => receive::run(&receiving, output),
        Command::Sandbox { port, setup } => sandbox::run(port, setup.as_deref(), output),
    };
    match result {
        Ok(()) => Ok(()),
        Err(Stop::Unusable(message)) => output.fail(Status::Unusable, &message),
        Err(Stop::Output(error)) => Err(error),
    }
}
