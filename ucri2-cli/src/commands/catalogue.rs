//! The commands that read no input: `list`, `schema`, `example` and `completions`.

use crate::arguments::Arguments;
use crate::output::{Output, Stream, printable};
use clap::CommandFactory;
use clap::builder::PossibleValuesParser;
use serde_json::Value;
use std::io::{self, Error};
use ucri2_types::transport::v2_0::SenderRequest;
use ucri2_types::{AnyMessage, Body, Level, MessageType};

fn schema_of(of: MessageType) -> io::Result<Value> {
    Ok(serde_json::from_str(
        &AnyMessage::schema(of.app_id, of.app_version, of.schema_id).map_err(Error::other)?,
    )?)
}

/// One type on each line, and on a terminal its title too.
pub fn list(output: &mut Output) -> io::Result<()> {
    let width = AnyMessage::TYPES.iter().map(|of| of.to_string().len()).max().unwrap_or(0);
    for &of in AnyMessage::TYPES {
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

pub fn schema(of: MessageType, output: &mut Output) -> io::Result<()> {
    output.json(&format!("{:#}", schema_of(of)?))
}

pub fn example(
    of: MessageType,
    is_minimal: bool,
    is_wrapped: bool,
    output: &mut Output,
) -> io::Result<()> {
    let read = |json: &Value| {
        AnyMessage::read(of.app_id, of.app_version, of.schema_id, &json.to_string(), Level::Strict)
    };
    let mut json = serde_json::to_value(
        AnyMessage::example(of.app_id, of.app_version, of.schema_id).map_err(Error::other)?,
    )?;
    while is_minimal
        && let Some(smaller) =
            without_one_piece(&json).into_iter().find(|smaller| read(smaller).is_ok())
    {
        json = smaller;
    }
    if is_wrapped {
        let SenderRequest { source, mut destinations, .. } = SenderRequest::example();
        let request = read(&json).and_then(|reading| {
            SenderRequest::wrap(&reading.message, source, destinations.remove(0))
        });
        json = serde_json::to_value(request.map_err(Error::other)?)?;
    }
    output.json(&format!("{json:#}"))
}

/// Each way to leave one member or item out of `json`: outer before inner, and last before first.
fn without_one_piece(json: &Value) -> Vec<Value> {
    let children: Vec<_> = json
        .as_object()
        .into_iter()
        .flat_map(|members| members.values())
        .chain(json.as_array().into_iter().flatten())
        .collect();
    let count = children.len();
    let replaced = |position: usize, new: Option<Value>| {
        let pick =
            |index, old: &Value| if index == position { new.clone() } else { Some(old.clone()) };
        match json {
            Value::Object(members) => members
                .iter()
                .enumerate()
                .filter_map(|(index, (name, old))| Some((name, pick(index, old)?)))
                .collect(),
            _ => Value::Array(
                children.iter().enumerate().filter_map(|(index, old)| pick(index, old)).collect(),
            ),
        }
    };
    let inner = (0..count).flat_map(|position| {
        without_one_piece(children[position]).into_iter().map(move |new| (position, Some(new)))
    });
    (0..count)
        .rev()
        .map(|position| (position, None))
        .chain(inner)
        .map(|(position, new)| replaced(position, new))
        .collect()
}

pub fn completions(shell: clap_complete::Shell, output: &mut Output) -> io::Result<()> {
    // Only here are the types possible values, since `--help` would list all of them.
    let types = || PossibleValuesParser::new(AnyMessage::TYPES.iter().map(ToString::to_string));
    let offer_types = |argument: clap::Arg| match argument.get_value_names() {
        Some([name]) if name == "TYPE" => argument.value_parser(types()),
        _ => argument,
    };
    let mut command = Arguments::command().mut_subcommands(|command| command.mut_args(offer_types));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "ucri2", &mut script);
    output.line(Stream::Out, String::from_utf8_lossy(&script).trim_end())
}
