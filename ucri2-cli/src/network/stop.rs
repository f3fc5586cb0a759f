//! Why a command ends early.

use std::fmt::Display;
use std::io;
use std::path::Path;

pub enum Stop {
    /// The broker, a file or a setting cannot be used, for this reason.
    Unusable(String),
    /// The output cannot be written.
    Output(io::Error),
}

impl Stop {
    pub fn about(path: &Path, cause: impl Display) -> Self {
        Self::Unusable(format!("{}: {cause}", path.display()))
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl From<ucri2_client::Error> for Stop {
    fn from(error: ucri2_client::Error) -> Self {
        Self::Unusable(error.to_string())
    }
}

/// The text of a key, a certificate or a setup.
pub fn read_text(path: &Path) -> Result<String, Stop> {
    let text = std::fs::read_to_string(path).map_err(|error| Stop::about(path, error))?;
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}
