//! The `ucri2` command.

mod arguments;
mod check;
mod commands;
mod input;
mod network;
mod output;
mod report;

use arguments::{Arguments, Command};
use clap::Parser;
use output::{Output, Status};
use std::io::ErrorKind;
use std::process::ExitCode;

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let output = &mut Output::new();
    let result = match command {
        Command::Validate { input, format } => commands::validate(&input, format, output),
        Command::Normalize(input) => commands::rewrite(&input, false, output),
        Command::Upgrade(input) => commands::rewrite(&input, true, output),
        Command::Flow(input) => commands::flow(&input, output),
        Command::Network(command) => network::run(command, output),
        Command::List => commands::list(output),
        Command::Schema { of } => commands::schema(of, output),
        Command::Example { of, minimal, envelope } => {
            commands::example(of, minimal, envelope, output)
        }
        Command::Completions { shell } => commands::completions(shell, output),
    };
    // A reader that has seen enough is no error.
    if let Err(error) = result.and_then(|()| output.flush())
        && error.kind() != ErrorKind::BrokenPipe
    {
        let _ = output.fail(Status::Unusable, &format!("cannot write the output: {error}"));
    }
    ExitCode::from(output.status as u8)
}
