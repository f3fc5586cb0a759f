//! Reads the proxy from the environment.
//!
//! The HTTP library does that too, but connects directly if it cannot parse the variable, as with
//! `DOMAIN\user` in it. A proxy that was asked for must be used, or else be an error.

use crate::error::Error;
use hyper_util::client::proxy::matcher::Matcher;
use reqwest::{ClientBuilder, Proxy, Url};

/// The variables that can name the proxy for HTTPS. The first that is not empty counts.
const PROXY_VARIABLES: [&str; 4] = ["HTTPS_PROXY", "https_proxy", "ALL_PROXY", "all_proxy"];
const EXCEPTION_VARIABLES: [&str; 2] = ["NO_PROXY", "no_proxy"];

/// Sets the proxy for `broker`. If no variable names one, the library uses the system's settings.
pub(crate) fn apply_environment(
    builder: ClientBuilder,
    broker: &Url,
) -> Result<ClientBuilder, Error> {
    let Some((name, value)) = first_set(&PROXY_VARIABLES) else { return Ok(builder) };
    let exceptions = first_set(&EXCEPTION_VARIABLES).map(|(_, list)| list).unwrap_or_default();
    // No error quotes the value, since it may hold a password.
    apply(builder, broker, &value, &exceptions).ok_or_else(|| {
        Error::Settings(format!(
            "expected {name} as http://HOST:PORT or http://USER:PASSWORD@HOST:PORT, or with https"
        ))
    })
}

fn first_set(names: &[&'static str]) -> Option<(&'static str, String)> {
    names.iter().find_map(|&name| {
        let value = std::env::var_os(name)?.to_string_lossy().trim().to_owned();
        if value.is_empty() { None } else { Some((name, value)) }
    })
}

/// Returns `None` if the proxy is needed for `broker`, and cannot be used.
fn apply(
    builder: ClientBuilder,
    broker: &Url,
    proxy: &str,
    exceptions: &str,
) -> Option<ClientBuilder> {
    let broker = broker.as_str().parse().ok()?;
    let would_use = |proxy: &str| {
        Matcher::builder().https(proxy).no(exceptions).build().intercept(&broker).is_some()
    };
    let is_excepted = !would_use("http://proxy.invalid");
    if is_excepted {
        return Some(builder.no_proxy());
    }
    let url = parse(proxy).filter(|url| would_use(url.as_str()))?;
    Some(builder.proxy(Proxy::https(url).ok()?))
}

/// Parses a proxy's URL, whose user and password need not be percent-encoded.
fn parse(text: &str) -> Option<Url> {
    let (scheme, rest) = text.split_once("://").unwrap_or(("http", text));
    let (account, address) = rest.rsplit_once('@').unwrap_or(("", rest));
    let mut url = Url::parse(&format!("{scheme}://{address}")).ok()?;
    if !matches!(url.scheme(), "http" | "https") || url.path() != "/" {
        return None;
    }
    let (user, password) = account.split_once(':').unwrap_or((account, ""));
    url.set_username(user).ok()?;
    url.set_password(Some(password)).ok()?;
    Some(url)
}

#[cfg(test)]
mod tests {
    use super::*;
    use base64::prelude::{BASE64_STANDARD, Engine};
    use tokio::io::{AsyncBufReadExt, BufReader};
    use tokio::net::TcpListener;

    fn builder() -> ClientBuilder {
        reqwest::Client::builder().tls_certs_only([])
    }

    #[tokio::test]
    async fn a_user_and_password_reach_the_proxy_however_they_are_spelled() {
        let proxy = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let broker = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url: Url = format!("https://{}", broker.local_addr().unwrap()).parse().unwrap();
        for (given, meant) in [
            (r"http://DOMAIN\user:secret", r"DOMAIN\user:secret"),
            ("http://DOMAIN%5Cuser:a%40b", r"DOMAIN\user:a@b"),
            ("user:a@b/c#d?e f:ß|100%", "user:a@b/c#d?e f:ß|100%"),
        ] {
            let value = format!("{given}@{}", proxy.local_addr().unwrap());
            let client = apply(builder(), &url, &value, "").unwrap().build().unwrap();
            let read_request = async {
                let mut lines = BufReader::new(proxy.accept().await.unwrap().0).lines();
                let mut head = String::new();
                while let Some(line) = lines.next_line().await.unwrap().filter(|it| !it.is_empty())
                {
                    head += &line;
                }
                head
            };
            tokio::select! {
                biased;
                head = read_request => assert!(head.contains(&BASE64_STANDARD.encode(meant)), "{given}"),
                _ = broker.accept() => panic!("{given}: the proxy was bypassed"),
                result = client.get(url.clone()).send() => panic!("{given}: {result:?}"),
            }
        }
    }

    #[test]
    fn an_unusable_proxy_is_an_error_unless_the_broker_is_excepted() {
        let broker = "https://broker.invalid/".parse().unwrap();
        for proxy in ["socks5://p.invalid", "http://", "p.invalid:99999", "http://p.invalid/a.pac"]
        {
            assert!(apply(builder(), &broker, proxy, "other.invalid").is_none(), "{proxy}");
            assert!(apply(builder(), &broker, proxy, "x.invalid, broker.invalid").is_some());
        }
    }
}
