//! The errors that end a command.

use std::fmt::Display;
use std::io;
use std::path::Path;

#[derive(Debug)]
pub enum Fatal {
    /// The broker, a file or a setting cannot be used, for this reason.
    Unusable(String),
    /// The output cannot be written.
    Output(io::Error),
}

impl Fatal {
    pub fn at(path: &Path, cause: impl Display) -> Self {
        Self::Unusable(format!("{}: {cause}", path.display()))
    }
}

impl From<io::Error> for Fatal {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl From<ucri2_client::Error> for Fatal {
    fn from(error: ucri2_client::Error) -> Self {
        Self::Unusable(describe(&error))
    }
}

/// A client's error with its causes, and the flag that helps if there is one. It is safe for a log.
pub fn describe(error: &ucri2_client::Error) -> String {
    match error {
        ucri2_client::Error::AnswerTooLong { .. } => {
            format!("{error:#}; --max-answer-bytes raises the limit")
        }
        _ => format!("{error:#}"),
    }
}

/// As [`describe`], with the broker's own words. They may quote the message, so this is not for a log.
pub fn describe_with_brokers_words(error: &ucri2_client::Error) -> String {
    match error {
        ucri2_client::Error::Refused { body: Some(body), .. } => {
            format!("{}: {}", describe(error), body.words())
        }
        _ => describe(error),
    }
}

/// Reads a key, a certificate, a password or a setup, without any byte-order mark.
pub fn read_text(path: &Path) -> Result<String, Fatal> {
    let text = std::fs::read_to_string(path).map_err(|error| Fatal::at(path, error))?;
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}
