//! A broker on loopback that says whatever a test likes.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

#[derive(Clone)]
pub struct Request {
    /// The path below the base.
    pub path: String,
    pub body: String,
}

pub struct Mock {
    pub url: String,
    requests: Arc<Mutex<Vec<Request>>>,
}

impl Mock {
    pub fn start(
        answer: impl Fn(&Request, &mut TcpStream) -> io::Result<()> + Send + Sync + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let (requests, answer) = (Arc::new(Mutex::new(Vec::new())), Arc::new(answer));
        let log = requests.clone();
        thread::spawn(move || {
            for mut socket in listener.incoming().flatten() {
                let (log, answer) = (log.clone(), answer.clone());
                thread::spawn(move || {
                    let request = read_request(&socket)?;
                    log.lock().unwrap().push(request.clone());
                    answer(&request, &mut socket)
                });
            }
        });
        Self { url, requests }
    }

    /// The body of each request for `path` so far.
    pub fn bodies(&self, path: &str) -> Vec<String> {
        let requests = self.requests.lock().unwrap();
        requests.iter().filter(|each| each.path == path).map(|each| each.body.clone()).collect()
    }
}

fn read_request(socket: &TcpStream) -> io::Result<Request> {
    let (mut reader, mut head) = (BufReader::new(socket), String::new());
    while reader.read_line(&mut head)? > 2 {}
    let path = head.split(' ').nth(1).unwrap_or_default().replace("/ucrm/client/v0", "");
    let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    let mut body = String::new();
    reader.take(length.unwrap_or(0)).read_to_string(&mut body)?;
    Ok(Request { path, body })
}

pub fn respond(socket: &mut TcpStream, status: u16, body: impl AsRef<[u8]>) -> io::Result<()> {
    let length = body.as_ref().len();
    let head =
        format!("HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n");
    socket.write_all(&[head.as_bytes(), body.as_ref()].concat())
}
