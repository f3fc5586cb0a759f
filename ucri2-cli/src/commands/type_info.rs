//! `list`, `schema` and `completions`: print the known types and their schemas.

use crate::arguments::Arguments;
use crate::bundle::{bundle, known_versions};
use crate::output::{Output, Status, Stream, printable};
use crate::types::Type;
use clap::CommandFactory;
use clap::builder::PossibleValuesParser;
use std::io;

/// Prints one type on each line, and on a terminal its title too.
pub fn list(only_messages: bool, output: &mut Output) -> io::Result<()> {
    let width = Type::all().map(|of| of.to_string().len()).max().unwrap_or(0);
    for of in Type::all().filter(|of| !only_messages || matches!(of, Type::Message(_))) {
        let line = if output.is_terminal(Stream::Out) {
            format!("{of:width$}  {}", of.schema()?["title"].as_str().unwrap_or_default())
        } else {
            of.to_string()
        };
        output.line(Stream::Out, &printable(&line))?;
    }
    Ok(())
}

pub fn schema(of: Type, output: &mut Output) -> io::Result<()> {
    output.json(&format!("{:#}", of.schema()?))
}

/// Prints one schema with every message of `version`, for the class generators of other languages.
pub fn schema_of_all(version: &str, output: &mut Output) -> io::Result<()> {
    let known = known_versions();
    if !known.contains(&version) {
        let cause = format!("unknown version `{version}`; the known ones are {}", known.join(", "));
        return output.fail(Status::Unusable, &cause);
    }
    output.json(&format!("{:#}", bundle(version)?))
}

pub fn completions(shell: clap_complete::Shell, output: &mut Output) -> io::Result<()> {
    // The types are declared as possible values only for completion. Otherwise `--help` would list
    // all of them.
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
