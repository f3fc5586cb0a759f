//! `list`, `schema` and `completions`: print the known types and their schemas.

use crate::arguments::Arguments;
use crate::output::{Output, Stream, printable};
use crate::types::Type;
use clap::CommandFactory;
use clap::builder::PossibleValuesParser;
use serde_json::Value;
use std::io;
use ucri2_types::AnyMessage;

fn schema_of(of: Type) -> io::Result<Value> {
    let text = match of {
        Type::Message(of) => AnyMessage::schema_of(of).map_err(io::Error::other)?,
        Type::Body(body) => body.schema(),
    };
    Ok(serde_json::from_str(&text)?)
}

/// One type on each line, and on a terminal its title too.
pub fn list(only_messages: bool, output: &mut Output) -> io::Result<()> {
    let width = Type::all().map(|of| of.to_string().len()).max().unwrap_or(0);
    for of in Type::all().filter(|of| !only_messages || matches!(of, Type::Message(_))) {
        let line = match output.is_terminal(Stream::Out) {
            true => {
                format!("{of:width$}  {}", schema_of(of)?["title"].as_str().unwrap_or_default())
            }
            false => of.to_string(),
        };
        output.line(Stream::Out, &printable(&line))?;
    }
    Ok(())
}

pub fn schema(of: Type, output: &mut Output) -> io::Result<()> {
    output.json(&format!("{:#}", schema_of(of)?))
}

pub fn completions(shell: clap_complete::Shell, output: &mut Output) -> io::Result<()> {
    // Only here are the types possible values, since `--help` would list all of them.
    let types = || PossibleValuesParser::new(Type::to_suggest().map(|of| of.to_string()));
    let offer_types = |argument: clap::Arg| match argument.get_value_names() {
        Some([name]) if name == "TYPE" => argument.value_parser(types()),
        _ => argument,
    };
    let mut command = Arguments::command().mut_subcommands(|command| command.mut_args(offer_types));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "ucri2", &mut script);
    output.line(Stream::Out, String::from_utf8_lossy(&script).trim_end())
}
