//! A broker, a file system and a clock for one test, and the envelopes to put through them.

use super::gateway::Gateway;
use crate::network::error::Fatal;
use crate::network::receive::{Options, WORK_IS_LEFT, receive_into};
use crate::network::service::Service;
use crate::network::service::memory::MemoryFileSystem;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;
use ucri2_client::Client;
use ucri2_sandbox::registry_entry;
use ucri2_types::Uuid;
use ucri2_types::incident_transfer::v1_0::{Address, Incident};
use ucri2_types::signatures::SigningKey;
use ucri2_types::transport::v2_0::{Oid, SenderRequest};

pub const INBOX: &str = "/share/in";
pub const REFUSED: &str = "/share/in/refused";
pub const PATIENCE: Duration = seconds(15);
/// A room that the sandbox knows from the start, and that does not sign.
pub const KNOWN: &str = "1.2.3.1";

pub static KEYS: LazyLock<[SigningKey; 2]> =
    LazyLock::new(|| [(); 2].map(|()| SigningKey::generate_with_bits(2048).unwrap()));

pub const fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

pub struct World {
    pub gateway: Gateway,
    pub files: MemoryFileSystem,
    own: Oid,
}

impl World {
    pub async fn new() -> Self {
        let gateway = Gateway::start().await;
        Self {
            own: gateway.sandbox.rooms()[1].oid.clone(),
            gateway,
            files: MemoryFileSystem::new(),
        }
    }

    pub fn service(&self) -> Service {
        Service::simulated(&self.files, PATIENCE)
    }

    /// Runs `receive --into`, with `--idle` if that is given.
    pub async fn receive(&self, service: &Service, idle: Option<Duration>) -> Result<(), Fatal> {
        let builder = Client::builder(&self.gateway.url, self.own.clone(), "b", "sandbox");
        let options = Options { idle, decode: Some("1.0"), poll_time: seconds(30) };
        let work = async |service: &Service| {
            receive_into(service, builder, Path::new(INBOX), options).await
        };
        service.supervise(work).await
    }

    pub async fn receive_all(&self) -> Result<(), Fatal> {
        self.receive(&self.service(), Some(Duration::ZERO)).await
    }

    /// Runs `receive --into` for as long as `script` takes, and then stops it as a signal does.
    /// It must end with a failure just if envelopes are still waiting.
    pub async fn receive_during(&self, script: impl AsyncFnOnce(&Service)) {
        let service = self.service();
        let script = async {
            script(&service).await;
            service.stop();
        };
        let result = tokio::join!(self.receive(&service, None), script).0;
        if self.paths(INBOX, "waiting").is_empty() {
            result.unwrap();
        } else {
            assert!(matches!(result, Err(Fatal::Unusable(cause)) if cause == WORK_IS_LEFT));
        }
    }

    /// Lists a room in the registry as signing with `key`.
    pub fn register(&self, source: &str, key: &SigningKey) {
        let oid: Oid = source.parse().unwrap();
        self.gateway.sandbox.register(registry_entry(oid.clone(), "Partner"));
        self.gateway.sandbox.register_key(&oid, key.verifying_key());
    }

    /// An envelope with the incident of this `number`, which is also its `messageId`.
    pub fn envelope(&self, source: &str, number: u128, key: Option<&SigningKey>) -> String {
        let (id, sent) = (Uuid::from_u128(number), "2026-03-14T12:00:00Z");
        let incident = Incident::new(id, sent.parse().unwrap(), Address::new("Deichstraße").into());
        let mut request =
            SenderRequest::wrap(&incident, source.parse().unwrap(), self.own.clone()).unwrap();
        let mut envelope = json!({
            "messageId": id.to_string(), "sentDate": sent, "timeout": 60, "source": source,
            "payload": request.payload,
        });
        if let Some(key) = key {
            key.sign(&mut request).unwrap();
            envelope["signature"] = json!(request.signature);
        }
        envelope.to_string()
    }

    pub fn enqueue(&self, text: &str) {
        self.gateway.sandbox.enqueue(&self.own, text);
    }

    pub fn send(&self, source: &str, number: u128, key: Option<&SigningKey>) {
        self.enqueue(&self.envelope(source, number, key));
    }

    pub fn uncommitted(&self) -> usize {
        self.gateway.sandbox.waiting(&self.own)
    }

    /// The files with this extension that are directly in `folder`, in the order of their names.
    pub fn paths(&self, folder: &str, extension: &str) -> Vec<PathBuf> {
        let mut paths = self.files.files_below(folder);
        paths.retain(|path| {
            path.parent() == Some(Path::new(folder))
                && path.extension().is_some_and(|it| it == extension)
        });
        paths
    }

    pub fn read(&self, path: &Path) -> Value {
        serde_json::from_slice(&self.files.get(path).unwrap()).unwrap()
    }

    pub fn number(&self, path: &Path) -> u128 {
        self.read(path)["messageId"].as_str().unwrap().parse::<Uuid>().unwrap().as_u128()
    }

    /// The numbers of the envelopes in `folder`, in the order of their names.
    pub fn numbers(&self, folder: &str) -> Vec<u128> {
        self.paths(folder, "json").iter().map(|path| self.number(path)).collect()
    }
}
