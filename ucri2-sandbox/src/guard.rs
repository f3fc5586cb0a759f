//! Keeps other web sites away from the page and the control routes, which have no password.
//!
//! A site can make a browser send a request to a loopback port. Then its `Origin` gives it away. Or
//! it can point its own DNS name at 127.0.0.1, and then the `Host` does.

use crate::refusal::Refusal;
use axum::http::header::{HOST, ORIGIN};
use axum::http::{HeaderMap, HeaderValue};
use std::net::{Ipv4Addr, Ipv6Addr};

pub(crate) fn check(headers: &HeaderMap) -> Result<(), Refusal> {
    let mut hosts = headers.get_all(HOST).iter().map(|host| host.to_str().unwrap_or_default());
    let host = match (hosts.next(), hosts.next()) {
        (Some(host), None) if is_loopback(host) => host,
        _ => {
            let message = "expected a `Host` on loopback, such as 127.0.0.1 or localhost";
            return Err(Refusal::bad_request(403, message));
        }
    };
    let own = format!("http://{host}");
    let is_own = |origin: &HeaderValue| origin.as_bytes().eq_ignore_ascii_case(own.as_bytes());
    if !headers.get_all(ORIGIN).iter().all(is_own) {
        return Err(Refusal::bad_request(403, "expected no `Origin`, or the sandbox's own"));
    }
    Ok(())
}

/// Any port passes, since a tunnel may forward another one to the sandbox's.
fn is_loopback(host: &str) -> bool {
    let name = match host.rsplit_once(':') {
        Some((name, port)) if port.parse::<u16>().is_ok() => name,
        _ => host,
    };
    match name.strip_prefix('[').and_then(|name| name.strip_suffix(']')) {
        Some(address) => address.parse().is_ok_and(|address: Ipv6Addr| address.is_loopback()),
        None => {
            name.eq_ignore_ascii_case("localhost")
                || name.parse().is_ok_and(|address: Ipv4Addr| address.is_loopback())
        }
    }
}

/// Forbids a browser to embed an answer in another site, to guess its type, or to store it.
pub(crate) fn add_headers(headers: &mut HeaderMap) {
    headers.insert("cross-origin-resource-policy", HeaderValue::from_static("same-origin"));
    headers.insert("x-content-type-options", HeaderValue::from_static("nosniff"));
    headers.insert("cache-control", HeaderValue::from_static("no-store"));
}
