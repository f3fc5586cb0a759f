//! The thread that serves HTTP, and its restarts.

use crate::broker::Broker;
use crate::http::{self, Connection};
use crate::page::Page;
use crate::shared::{Shared, Signal};
use axum::body::Body;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;
use std::{io, net, thread};
use tokio::net::{TcpListener, TcpStream};
use tokio::runtime::Builder;
use tokio::sync::mpsc::UnboundedReceiver;
use tokio::task::JoinHandle;

/// How often time-outs are looked for while no call comes.
const TICK: Duration = Duration::from_millis(200);

pub(crate) fn spawn(
    listener: net::TcpListener,
    shared: Arc<Shared>,
    page: Option<Arc<dyn Page>>,
    signals: UnboundedReceiver<Signal>,
) -> io::Result<thread::JoinHandle<()>> {
    let runtime = Builder::new_current_thread().enable_all().build()?;
    let backlog = listener.try_clone()?;
    let listener = {
        let _context = runtime.enter();
        TcpListener::from_std(listener)?
    };
    let server = Server { listener, backlog, shared, page, connections: HashMap::new() };
    let thread = thread::Builder::new().name("ucri2-sandbox".to_owned());
    thread.spawn(move || runtime.block_on(server.run(signals)))
}

struct Server {
    listener: TcpListener,
    /// The same socket, which tells at once whether a connection is waiting to be accepted.
    backlog: net::TcpListener,
    shared: Arc<Shared>,
    page: Option<Arc<dyn Page>>,
    /// The task that serves each connection, by the connection's id.
    connections: HashMap<u64, JoinHandle<()>>,
}

impl Server {
    async fn run(mut self, mut signals: UnboundedReceiver<Signal>) {
        let (mut ticks, mut last_id) = (tokio::time::interval(TICK), 0);
        loop {
            tokio::select! {
                signal = signals.recv() => {
                    let Some(Signal::Restart { kept, then }) = signal else { return };
                    self.restart(kept).await;
                    then();
                }
                accepted = self.listener.accept() => match accepted {
                    Ok((stream, _)) => {
                        last_id += 1;
                        self.serve(last_id, stream);
                    }
                    // The process may be out of file handles, and trying again at once would spin.
                    Err(_) => tokio::time::sleep(TICK).await,
                },
                _ = ticks.tick() => {
                    self.connections.retain(|_, task| !task.is_finished());
                    self.shared.with_broker(|_| ());
                }
            }
        }
    }

    fn serve(&mut self, id: u64, stream: TcpStream) {
        // Without this, a small answer can wait for the acknowledgement of the one before.
        let _ = stream.set_nodelay(true);
        let connection = Connection { id, shared: self.shared.clone(), page: self.page.clone() };
        let service = service_fn(move |request: hyper::Request<_>| {
            let response = http::serve(connection.clone(), request.map(Body::new));
            async { Ok::<_, Infallible>(response.await) }
        });
        let task = tokio::spawn(async {
            // An error here means that the client has gone, or that a failure was scripted.
            let _ = http1::Builder::new().serve_connection(TokioIo::new(stream), service).await;
        });
        self.connections.insert(id, task);
    }

    /// Closes every connection except `kept`, also those that are not accepted yet.
    async fn restart(&mut self, kept: Option<u64>) {
        let closed: Vec<_> = self.connections.extract_if(|&id, _| Some(id) != kept).collect();
        closed.iter().for_each(|(_, task)| task.abort());
        for (_, task) in closed {
            let _ = task.await;
        }
        while self.backlog.accept().is_ok() {}
        self.shared.with_broker(Broker::renumber_queues);
    }
}
