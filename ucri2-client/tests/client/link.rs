//! A TCP relay in front of a broker, which can be slow or answer with a TLS alert.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

/// A fatal `internal_error`.
const TLS_ALERT: [u8; 7] = [21, 3, 3, 0, 2, 2, 80];

pub struct Link {
    pub url: String,
    /// Set it, and the next connection gets the alert.
    pub alerts: Arc<AtomicBool>,
}

impl Link {
    pub fn start(url: &str, bytes_per_second: u32) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let behind = url.split('/').nth(2).unwrap().to_owned();
        let url = url.replace(&behind, &listener.local_addr().unwrap().to_string());
        let link = Self { url, alerts: Arc::default() };
        let alerts = link.alerts.clone();
        thread::spawn(move || -> io::Result<()> {
            loop {
                let (mut outer, _) = listener.accept()?;
                if alerts.swap(false, Ordering::SeqCst) {
                    outer.write_all(&TLS_ALERT)?;
                    thread::spawn(move || io::copy(&mut outer, &mut io::sink()));
                    continue;
                }
                let inner = TcpStream::connect(&behind)?;
                for (from, to) in [(outer.try_clone()?, inner.try_clone()?), (inner, outer)] {
                    thread::spawn(move || relay(from, to, bytes_per_second));
                }
            }
        });
        link
    }
}

fn relay(mut from: TcpStream, mut to: TcpStream, bytes_per_second: u32) -> io::Result<()> {
    let mut buffer = [0; 1 << 15];
    to.set_nodelay(true)?;
    while let Ok(length @ 1..) = from.read(&mut buffer) {
        thread::sleep(Duration::from_secs(length as u64) / bytes_per_second);
        to.write_all(&buffer[..length])?;
    }
    to.shutdown(Shutdown::Both)
}
