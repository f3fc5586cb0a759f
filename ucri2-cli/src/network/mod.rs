//! The commands that talk to a broker, or make what it needs.

use crate::output::Output;
use clap::Subcommand;
use std::io;

#[derive(Subcommand)]
pub enum Command {}

pub fn run(command: Command, _: &mut Output) -> io::Result<()> {
    match command {}
}
