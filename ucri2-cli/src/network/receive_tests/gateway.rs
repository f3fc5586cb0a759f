//! A gateway in front of a sandbox, for tests that run on Tokio's paused clock.
//!
//! A paused clock jumps to the next timer whenever the runtime is idle, also while it waits for a
//! server on another thread. So the gateway runs on the test's own runtime, and blocks that while the
//! sandbox answers. No time passes during a call then, however busy the machine is.

use serde_json::{Value, json};
use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{Instant, sleep};
use ucri2_sandbox::Sandbox;

/// The clock jumps by at most this much while a request or an answer is on its way.
const TICK: Duration = Duration::from_millis(10);

#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// The call reaches the sandbox only after this time.
    Slow(Duration),
    /// The connection closes without an answer.
    Away,
    /// The answer has this HTTP status and this UCRI code.
    Refusal(u16, u16),
    /// The answer is 429, with this many seconds in `Retry-After`.
    Busy(u32),
}

pub struct Gateway {
    pub url: String,
    pub sandbox: Arc<Sandbox>,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    /// Each fault with the start of the paths that it applies to, and the time when it ends.
    faults: Vec<(&'static str, Instant, Fault)>,
    paths: Vec<String>,
}

impl Gateway {
    pub async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let gateway =
            Self { url, sandbox: Sandbox::start().unwrap().into(), state: Arc::default() };
        let (sandbox, state) = (gateway.sandbox.clone(), gateway.state.clone());
        tokio::spawn(async move {
            loop {
                tokio::select! {
                    Ok((socket, _)) = listener.accept() => {
                        tokio::spawn(serve(socket, sandbox.clone(), state.clone()));
                    }
                    () = sleep(TICK) => {}
                }
            }
        });
        gateway
    }

    /// From now on and for `time`, fails each call whose path below the base starts with `path`.
    pub fn fail(&self, path: &'static str, time: Duration, fault: Fault) {
        self.state.lock().unwrap().faults.push((path, Instant::now() + time, fault));
    }

    /// The paths of all calls so far that start with `path`.
    pub fn calls(&self, path: &str) -> Vec<String> {
        let state = self.state.lock().unwrap();
        state.paths.iter().filter(|each| each.starts_with(path)).cloned().collect()
    }
}

async fn serve(
    socket: TcpStream,
    sandbox: Arc<Sandbox>,
    state: Arc<Mutex<State>>,
) -> io::Result<()> {
    socket.set_nodelay(true)?;
    let mut socket = BufReader::new(socket);
    loop {
        let mut head = String::new();
        while socket.read_line(&mut head).await? > 2 {}
        let Some(path) = head.split(' ').nth(1) else { return Ok(()) };
        let path = path.replace("/ucrm/client/v0", "");
        let length =
            head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
        let mut body = vec![0; length.unwrap_or(0)];
        socket.read_exact(&mut body).await?;

        state.lock().unwrap().paths.push(path.clone());
        if let Some(Fault::Slow(time)) = current_fault(&state, &path) {
            sleep(time).await;
        }
        if path == "/messaging/receive" {
            let is_failing = || current_fault(&state, &path).is_some();
            body = hold_poll(&sandbox, &body, is_failing).await;
        }
        let (status, header, body) = match current_fault(&state, &path) {
            None | Some(Fault::Slow(_)) => forward(&sandbox, &head, &body)?,
            Some(Fault::Away) => return Ok(()),
            Some(Fault::Refusal(status, code)) => {
                (status, String::new(), json!({"code": code, "reason": "scripted"}).to_string())
            }
            Some(Fault::Busy(seconds)) => {
                (429, format!("Retry-After: {seconds}\r\n"), String::new())
            }
        };
        let answer =
            format!("HTTP/1.1 {status} X\r\n{header}Content-Length: {}\r\n\r\n{body}", body.len());
        socket.write_all(answer.as_bytes()).await?;
    }
}

fn current_fault(state: &Mutex<State>, path: &str) -> Option<Fault> {
    let faults = &state.lock().unwrap().faults;
    let current =
        faults.iter().rfind(|(start, end, _)| path.starts_with(start) && Instant::now() < *end);
    current.map(|(_, _, fault)| *fault)
}

/// Waits as a broker would, but on the test's clock. Returns the poll with its delay set to zero.
async fn hold_poll(sandbox: &Sandbox, body: &[u8], is_failing: impl Fn() -> bool) -> Vec<u8> {
    let mut poll: Value = serde_json::from_slice(body).unwrap();
    let oid = poll["destinations"][0].as_str().unwrap().parse().unwrap();
    let end = Instant::now() + Duration::from_secs(poll["maxDelay"].as_u64().unwrap());
    while Instant::now() < end && sandbox.waiting(&oid) == 0 && !is_failing() {
        sleep(TICK * 10).await;
    }
    poll["maxDelay"] = json!(0);
    poll.to_string().into_bytes()
}

/// Makes the call with blocking I/O. Returns the status, no extra header, and the body.
fn forward(sandbox: &Sandbox, head: &str, body: &[u8]) -> io::Result<(u16, String, String)> {
    let mut socket = std::net::TcpStream::connect(sandbox.url().split('/').nth(2).unwrap())?;
    let lines = head.lines().filter(|line| !line.is_empty() && !line.starts_with("content-length"));
    let mut request: String = lines.flat_map(|line| [line, "\r\n"]).collect();
    request += &format!("connection: close\r\ncontent-length: {}\r\n\r\n", body.len());
    socket.write_all(&[request.as_bytes(), body].concat())?;
    let mut answer = String::new();
    socket.read_to_string(&mut answer)?;
    let (head, body) = answer.split_once("\r\n\r\n").ok_or(io::ErrorKind::UnexpectedEof)?;
    Ok((head.split(' ').nth(1).unwrap().parse().unwrap(), String::new(), body.to_owned()))
}
