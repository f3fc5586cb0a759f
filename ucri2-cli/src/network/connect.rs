//! Builds a client from the flags.

use super::arguments::Broker;
use super::error::{Fatal, read_text};
use super::{keys, print};
use std::io::{self, IsTerminal};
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
    print::show_client_warnings();
    Ok(builder)
}

fn password(user: &str) -> Result<String, Fatal> {
    let missing = || Fatal::Unusable("expected the password in UCRI2_PASSWORD".to_owned());
    match std::env::var_os("UCRI2_PASSWORD") {
        Some(password) => password.into_string().map_err(|_| missing()),
        // A script must get an error, not a prompt that nobody sees.
        None if io::stdin().is_terminal() || io::stderr().is_terminal() => {
            rpassword::prompt_password(format!("Password of {user}: ")).map_err(|_| missing())
        }
        None => Err(missing()),
    }
}
