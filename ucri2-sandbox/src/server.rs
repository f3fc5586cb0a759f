//! The thread that serves HTTP, and its restarts.

use crate::broker::Broker;
use crate::http::router;
use crate::shared::{Shared, Signal};
use axum::serve::ListenerExt;
use std::io;
use std::net::TcpListener;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;
use tokio::runtime::{Builder, Runtime};
use tokio::sync::mpsc::UnboundedReceiver;

/// How often time-outs are looked for while no call comes.
const TICK: Duration = Duration::from_millis(200);

pub(crate) fn spawn(
    listener: TcpListener,
    shared: Arc<Shared>,
    mut signals: UnboundedReceiver<Signal>,
) -> io::Result<JoinHandle<()>> {
    let mut runtime = serve(&listener, &shared)?;
    thread::Builder::new().name("ucri2-sandbox".to_owned()).spawn(move || {
        while let Some(Signal::Restart(_caller)) = runtime.block_on(signals.recv()) {
            // This closes every connection, also those that are not accepted yet.
            drop(runtime);
            while listener.accept().is_ok() {}
            shared.with_broker(Broker::renumber_queues);
            runtime = serve(&listener, &shared).expect("the sandbox cannot restart");
        }
    })
}

/// A runtime that serves the API whenever it runs.
fn serve(listener: &TcpListener, shared: &Arc<Shared>) -> io::Result<Runtime> {
    let runtime = Builder::new_current_thread().enable_all().build()?;
    let listener = {
        let _context = runtime.enter();
        tokio::net::TcpListener::from_std(listener.try_clone()?)?
    };
    // Without this, a small answer can wait for the acknowledgement of the one before.
    let listener = listener.tap_io(|connection| drop(connection.set_nodelay(true)));
    runtime.spawn(axum::serve(listener, router(shared.clone())).into_future());
    let shared = shared.clone();
    runtime.spawn(async move {
        loop {
            tokio::time::sleep(TICK).await;
            shared.with_broker(|_| ());
        }
    });
    Ok(runtime)
}
