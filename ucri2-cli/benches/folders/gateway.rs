//! A gateway in front of the sandbox, at which each send to one receiver fails.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::thread::spawn;
use ucri2_types::transport::v2_0::Oid;

/// Returns the URL to use in place of `url`. The gateway runs until the process ends.
pub fn start(url: &str, failing: &Oid) -> String {
    let address = url.split('/').nth(2).unwrap().to_owned();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let own_url = url.replace(&address, &listener.local_addr().unwrap().to_string());
    let marker = format!(r#""destinations":["{failing}"]"#);
    spawn(move || {
        for client in listener.incoming().flatten() {
            let (address, marker) = (address.clone(), marker.clone());
            spawn(move || relay(&client, &TcpStream::connect(address)?, &marker));
        }
    });
    own_url
}

fn relay(mut client: &TcpStream, mut broker: &TcpStream, marker: &str) -> io::Result<()> {
    client.set_nodelay(true)?;
    broker.set_nodelay(true)?;
    let (mut from_broker, mut to_client) = (broker.try_clone()?, client.try_clone()?);
    spawn(move || io::copy(&mut from_broker, &mut to_client));
    let mut reader = BufReader::new(client);
    while let Some(request) = read_request(&mut reader)? {
        if request.contains(marker) {
            client.write_all(b"HTTP/1.1 502 Bad Gateway\r\ncontent-length: 0\r\n\r\n")?;
        } else {
            broker.write_all(request.as_bytes())?;
        }
    }
    broker.shutdown(Shutdown::Both)
}

/// Returns `None` once the connection is closed.
fn read_request(reader: &mut impl BufRead) -> io::Result<Option<String>> {
    let mut request = String::new();
    while !request.ends_with("\r\n\r\n") {
        if reader.read_line(&mut request)? == 0 {
            return Ok(None);
        }
    }
    let length =
        request.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    reader.take(length.unwrap_or(0)).read_to_string(&mut request)?;
    Ok(Some(request))
}
