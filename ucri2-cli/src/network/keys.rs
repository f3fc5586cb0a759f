//! `keygen` and `pubkey`, and reading a key file.

use super::error::{Fatal, read_text};
use crate::output::Output;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use ucri2_types::signatures::SigningKey;

pub fn generate(path: &Path, output: &mut Output) -> Result<(), Fatal> {
    let made = SigningKey::generate().and_then(|key| Ok((key.to_pem()?, key)));
    let (pem, key) = made.map_err(|error| Fatal::at(path, error))?;
    write_secret(path, &pem).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => Fatal::at(path, "exists already, and is left as it is"),
        _ => Fatal::at(path, error),
    })?;
    print_jwk(&key, output)
}

pub fn print_public(path: &Path, output: &mut Output) -> Result<(), Fatal> {
    print_jwk(&read(path)?, output)
}

fn print_jwk(key: &SigningKey, output: &mut Output) -> Result<(), Fatal> {
    let jwk = serde_json::to_string(&key.verifying_key().to_jwk()).map_err(io::Error::from)?;
    Ok(output.json(&jwk)?)
}

fn write_secret(path: &Path, text: &str) -> io::Result<()> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut file = options.write(true).create_new(true).open(path)?;
    file.write_all(text.as_bytes()).and_then(|()| file.sync_all()).inspect_err(|_| {
        let _ = fs::remove_file(path);
    })
}

pub fn read(path: &Path) -> Result<SigningKey, Fatal> {
    let text = read_text(path)?;
    let key = if text.trim_start().starts_with('{') {
        SigningKey::from_jwk(&text)
    } else {
        SigningKey::from_pem(&text)
    };
    key.map_err(|error| Fatal::at(path, error))
}
