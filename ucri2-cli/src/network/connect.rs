//! From the flags to a client.

use super::arguments::Broker;
use super::stop::{Stop, read_text};
use super::{keys, warnings};
use std::io::{self, IsTerminal};
use tokio::runtime::{Builder, Runtime};
use ucri2_client::{Client, Retry};
use ucri2_types::signatures::Hashing;
use ucri2_types::transport::v2_0::Oid;

pub fn own_oid(broker: &Broker) -> Result<Oid, Stop> {
    let missing = "expected your control room's address, from --oid or UCRI2_OID";
    broker.oid.clone().ok_or_else(|| Stop::Unusable(missing.to_owned()))
}

pub fn connect(broker: &Broker, oid: Oid, hashing: Hashing) -> Result<(Runtime, Client), Stop> {
    let key = broker.key.as_deref().map(keys::read).transpose()?;
    let ca = broker.ca.as_deref().map(read_text).transpose()?;
    let identity = broker.identity.as_deref().map(read_text).transpose()?;

    let mut builder = Client::builder(&broker.url, oid, &broker.user, &password(&broker.user)?)
        .retry(broker.patience.map_or_else(Retry::default, Retry::within));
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
    warnings::show();
    let runtime = Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(|error| Stop::Unusable(format!("cannot start: {error}")))?;
    Ok((runtime, builder.build()?))
}

fn password(user: &str) -> Result<String, Stop> {
    let missing = || Stop::Unusable("expected the password in UCRI2_PASSWORD".to_owned());
    match std::env::var_os("UCRI2_PASSWORD") {
        Some(password) => password.into_string().map_err(|_| missing()),
        // A script must get an error, not a prompt that nobody sees.
        None if io::stdin().is_terminal() || io::stderr().is_terminal() => {
            rpassword::prompt_password(format!("Password of {user}: ")).map_err(|_| missing())
        }
        None => Err(missing()),
    }
}
