//! A control room on the client.

use crate::room::Room;
use ucri2_client::{Client, Inbox};
use ucri2_sandbox::Sandbox;
use ucri2_types::AsMessage;
use ucri2_types::signatures::SigningKey;
use ucri2_types::transport::v2_0::Oid;

pub struct Ours {
    client: Client,
    inbox: Inbox,
}

impl Ours {
    pub fn new(sandbox: &Sandbox, index: usize, key: Option<&SigningKey>) -> Self {
        let room = &sandbox.rooms()[index];
        let mut builder =
            Client::builder(sandbox.url(), room.oid.clone(), &room.user, &room.password);
        if let Some(key) = key {
            sandbox.register_key(&room.oid, key.verifying_key());
            builder = builder.signing_key(key.clone());
        }
        let client = builder.build().unwrap();
        Self { inbox: client.inbox(), client }
    }
}

impl Room for Ours {
    fn oid(&self) -> &Oid {
        self.client.oid()
    }

    async fn send(&mut self, to: &Oid, message: &impl AsMessage) {
        self.client.send(to, message).await.unwrap();
    }

    async fn receive(&mut self, count: u32) {
        for _ in 0..count {
            let delivery = self.inbox.next().await.unwrap();
            delivery.message().unwrap();
            delivery.done();
        }
        self.inbox.commit().await.unwrap();
    }
}
