//! The `ucri2` command.

mod arguments;
mod bundle;
mod check;
mod commands;
mod history;
mod html;
mod input;
mod input_arguments;
mod network;
mod output;
mod page;
mod report;
mod types;
mod verdicts;

use arguments::{Arguments, Command};
use check::Conversion;
use clap::Parser;
use commands::Wrapping;
use output::{Output, Status};
use std::io::ErrorKind;
use std::process::ExitCode;

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let output = &mut Output::new();
    let result = match command {
        Command::Validate { input, format, registry } => {
            commands::validate(&input, format, registry.as_deref(), output)
        }
        Command::Normalize(input) => commands::rewrite(&input, Conversion::None, output),
        Command::Upgrade(input) => commands::rewrite(&input, Conversion::Upgrade, output),
        Command::Convert { to, input } => commands::rewrite(&input, Conversion::To(to), output),
        Command::Flow { input, format, lang, registry } => {
            commands::flow(&input, format, lang, registry.as_deref(), output)
        }
        Command::Reply(reply) => commands::reply(&reply, output),
        Command::Network(command) => network::run(command, output),
        Command::List { messages } => commands::list(messages, output),
        Command::Schema { of: Some(of), .. } => commands::schema(of, output),
        Command::Schema { all, .. } => commands::schema_of_all(&all.unwrap_or_default(), output),
        Command::Example { of, minimal, envelope, received } => {
            let wrapping = match (received, envelope) {
                (true, _) => Wrapping::Received,
                (false, true) => Wrapping::Sent,
                (false, false) => Wrapping::Bare,
            };
            commands::example(of, minimal, wrapping, output)
        }
        Command::Completions { shell } => commands::completions(shell, output),
    };
    // A reader that has seen enough is no error.
    if let Err(error) = result.and_then(|()| output.flush())
        && error.kind() != ErrorKind::BrokenPipe
    {
        let _ = output.fail(Status::Unusable, &format!("cannot write to standard output: {error}"));
    }
    ExitCode::from(output.status as u8)
}
