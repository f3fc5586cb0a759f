//! What both sides of the comparison can do.

use ucri2_types::AsMessage;
use ucri2_types::transport::v2_0::Oid;

/// One control room, by whichever means.
pub trait Room {
    fn oid(&self) -> &Oid;
    async fn send(&mut self, to: &Oid, message: &impl AsMessage);
    /// Polls once for `count` messages, and commits them.
    async fn receive(&mut self, count: u32);
}
