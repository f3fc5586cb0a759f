//! `sandbox`: runs a broker for tests, with its page.

use super::error::{Fatal, read_text};
use crate::output::Output;
use crate::page::SandboxPage;
use serde_json::json;
use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;
use ucri2_sandbox::{Room, Sandbox, Setup, StartError};

pub fn run(port: u16, setup_file: Option<&Path>, output: &mut Output) -> Result<(), Fatal> {
    let setup = match setup_file {
        Some(path) => Setup::from_json(&read_text(path)?),
        None => Ok(Setup::default()),
    };
    let page = Arc::new(SandboxPage::new());
    let started =
        setup.and_then(|setup| Sandbox::start_with_page(setup.with_port(port), Some(page)));
    let sandbox = started.map_err(|error| match (&error, setup_file) {
        (StartError::Setup(_), Some(path)) => Fatal::at(path, error),
        (StartError::Io(cause), _) if cause.kind() == ErrorKind::AddrInUse => {
            Fatal::Unusable(format!("port {port} is taken; --port 0 picks a free one"))
        }
        _ => Fatal::Unusable(error.to_string()),
    })?;
    let room = |room: &Room| json!({"oid": room.oid, "user": room.user, "password": room.password});
    let rooms: Vec<_> = sandbox.rooms().iter().map(room).collect();
    output.json(
        &json!({"url": sandbox.url(), "page": sandbox.root_url(), "rooms": rooms}).to_string(),
    )?;
    output.flush()?;
    loop {
        std::thread::park();
    }
}
