//! An outbox with its broker, and the messages that tests put in it.

use super::fake_broker::FakeBroker;
use crate::network::error::Fatal;
use crate::network::outbox::settings::Settings;
use crate::network::outbox::watch::watch;
use crate::network::service::Service;
use crate::network::service::memory::MemoryFileSystem;
use crate::output::Status;
use serde_json::{Value, json};
use std::path::Path;
use std::time::Duration;
use tokio::time::Instant;
use ucri2_types::Uuid;
use ucri2_types::transport::v2_0::SenderRequest;

pub const OUTBOX: &str = "/share/out";
pub const PATIENCE: Duration = Duration::from_secs(8);
/// Stands for patient data, which no log may hold.
pub const STREET: &str = "Deichstraße";

pub struct World {
    pub files: MemoryFileSystem,
    pub broker: FakeBroker,
    pub started: Instant,
}

impl World {
    pub fn new() -> Self {
        let files = MemoryFileSystem::new();
        files.put_folder(OUTBOX);
        Self { broker: FakeBroker::new(&files), files, started: Instant::now() }
    }

    pub fn service(&self) -> Service {
        Service::simulated(&self.files, PATIENCE)
    }

    /// One run of `send --from`. Returns its exit status, and the error that it ended with.
    pub async fn run(&self, service: &Service, settings: &Settings) -> (u8, String) {
        self.broker.run.update(|run| run + 1);
        let work = async |service: &Service| {
            watch(service, Path::new(OUTBOX), settings, &self.broker).await
        };
        match service.supervise(work).await {
            Ok(status) => (status as u8, String::new()),
            Err(Fatal::Unusable(cause)) => (Status::Unusable as u8, cause),
            Err(Fatal::Output(error)) => panic!("{error}"),
        }
    }

    /// A run with `--idle 0`.
    pub async fn drain(&self) -> (u8, String) {
        self.run(&self.service(), &Settings { idle: Some(Duration::ZERO), ..Settings::default() })
            .await
    }

    pub fn write(&self, name: &str, content: impl ToString) {
        self.files.put(Path::new(OUTBOX).join(name), content.to_string());
    }

    pub fn text(&self, name: &str) -> String {
        let bytes = self.files.get(Path::new(OUTBOX).join(name));
        String::from_utf8(bytes.unwrap_or_else(|| panic!("no {name} in {:?}", self.names())))
            .unwrap()
    }

    /// All files in the outbox and below it, such as `sent/a.json`.
    pub fn names(&self) -> Vec<String> {
        let paths = self.files.files_below(OUTBOX).into_iter();
        paths
            .map(|path| path.strip_prefix(OUTBOX).unwrap().to_string_lossy().replace('\\', "/"))
            .collect()
    }

    /// The numbers of the messages that the broker has queued, in order and with any repeats.
    pub fn queued(&self) -> Vec<usize> {
        let posts = self.broker.posts.borrow();
        posts.iter().filter(|post| post.is_queued).map(|post| number_of(&post.request)).collect()
    }
}

pub fn seconds(count: f64) -> Duration {
    Duration::from_secs_f64(count)
}

/// The request for the incident with this number, to the receiver `1.2.3.RECEIVER`.
pub fn request(number: usize, receiver: u8) -> Value {
    let incident = json!({
        "sharedIncidentId": Uuid::from_u128(number as u128).to_string(),
        "sentByDispatcherAt": "2026-03-14T12:00:00Z",
        "missionLocation": {"address": {"street": STREET}},
    });
    json!({
        "source": "1.2.3.1", "destinations": [format!("1.2.3.{receiver}")],
        "description": number.to_string(),
        "payload": {
            "appId": "incident_transfer", "appVersion": "1.0", "schemaId": "incident",
            "contentType": "application/json", "data": incident.to_string(),
        },
    })
}

pub fn with(mut request: Value, member: &str, value: impl Into<Value>) -> Value {
    request[member] = value.into();
    request
}

pub fn number_of(request: &SenderRequest) -> usize {
    request.description.as_ref().unwrap().parse().unwrap()
}

pub fn receiver_of(request: &SenderRequest) -> u8 {
    request.destinations[0].as_str().rsplit('.').next().unwrap().parse().unwrap()
}
