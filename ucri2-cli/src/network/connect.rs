//! Builds a client from the flags.

use super::arguments::Broker;
use super::error::{Fatal, read_text};
use super::{keys, log};
use std::io::{self, IsTerminal};
use std::path::Path;
use ucri2_client::{Client, ClientBuilder};
use ucri2_types::signatures::Hashing;
use ucri2_types::transport::v2_0::Oid;

pub fn own_oid(broker: &Broker) -> Result<Oid, Fatal> {
    let missing = "expected your control room's address, from --oid or UCRI2_OID";
    broker.oid.clone().ok_or_else(|| Fatal::Unusable(missing.to_owned()))
}

pub fn connect(broker: &Broker, oid: Oid, hashing: Hashing) -> Result<Client, Fatal> {
    Ok(builder(broker, oid, hashing)?.build()?)
}

pub fn builder(broker: &Broker, oid: Oid, hashing: Hashing) -> Result<ClientBuilder, Fatal> {
    let key = broker.key.as_deref().map(keys::read).transpose()?;
    let ca = broker.ca.as_deref().map(read_text).transpose()?;
    let identity = broker.identity.as_deref().map(read_text).transpose()?;

    let mut builder = Client::builder(&broker.url, oid, &broker.user, &password(&broker.user)?)
        .retry(broker.retry());
    if let Some(bytes) = broker.max_answer_bytes {
        builder = builder.max_answer_bytes(bytes);
    }
    if let Some(key) = key {
        builder = builder.signing_key(key.with_hashing(hashing));
    }
    if let Some(pem) = ca {
        builder = builder.ca(pem);
    }
    if let Some(pem) = identity {
        builder = builder.identity(pem);
    }
    if broker.allow_plain_http {
        builder = builder.allow_plain_http();
    }
    log::show_client_warnings();
    Ok(builder)
}

fn password(user: &str) -> Result<String, Fatal> {
    let missing = || {
        let cause = "expected the password in UCRI2_PASSWORD, or in the file that UCRI2_PASSWORD_FILE names";
        Fatal::Unusable(cause.to_owned())
    };
    let file = std::env::var_os("UCRI2_PASSWORD_FILE").filter(|path| !path.is_empty());
    match (file, std::env::var_os("UCRI2_PASSWORD")) {
        (Some(path), given) => {
            if given.is_some_and(|password| !password.is_empty()) {
                log::warn("UCRI2_PASSWORD is ignored, since UCRI2_PASSWORD_FILE is set too");
            }
            read_password(Path::new(&path))
        }
        (None, Some(password)) => password.into_string().map_err(|_| missing()),
        // A script must get an error, not a prompt that nobody sees.
        (None, None) if io::stdin().is_terminal() || io::stderr().is_terminal() => {
            rpassword::prompt_password(format!("Password of {user}: ")).map_err(|_| missing())
        }
        (None, None) => Err(missing()),
    }
}

/// Takes the file as an editor or PowerShell saves it: in UTF-8 or UTF-16, and with a line break at
/// its end. Spaces are part of the password.
fn read_password(path: &Path) -> Result<String, Fatal> {
    let failed = |cause: &dyn std::fmt::Display| {
        Fatal::Unusable(format!("UCRI2_PASSWORD_FILE: {}: {cause}", path.display()))
    };
    let text =
        crate::input::open(path).and_then(io::read_to_string).map_err(|error| failed(&error))?;
    let password = text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']);
    if password.is_empty() || password.contains(['\r', '\n']) {
        return Err(failed(&"expected one line, with the password"));
    }
    Ok(password.to_owned())
}
