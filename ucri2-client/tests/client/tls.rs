//! TLS, plain and mutual.

use crate::tls_front::{Authority, for_host};
use crate::{drain, incident, room, room_at};
use base64::prelude::{BASE64_STANDARD, Engine};
use rcgen::{BasicConstraints, CertificateParams, DnType, IsCa, date_time_ymd};
use ucri2_client::{ClientBuilder, Error};
use ucri2_sandbox::{Call, Sandbox};

async fn assert_tls_fails(builder: ClientBuilder, words: &str) {
    let error = builder.build().unwrap().info().await.unwrap_err();
    assert!(matches!(error, Error::Tls { .. }) && error.to_string().contains(words), "{error:#}");
}

#[tokio::test]
async fn messages_travel_over_tls_and_mutual_tls() {
    let (sandbox, authority) = (Sandbox::start().unwrap(), Authority::new("ours"));
    for is_mutual in [false, true] {
        let url = authority.front(sandbox.url(), "127.0.0.1", is_mutual);
        let [a, b] = [0, 1].map(|index| {
            let builder = room_at(&url, &sandbox, index).ca(authority.pem());
            if is_mutual { builder.identity(authority.identity()) } else { builder }
                .build()
                .unwrap()
        });
        a.send(b.oid(), &incident(1)).await.unwrap();
        assert_eq!(drain(&mut b.inbox()).await.len(), 1);
    }
}

#[tokio::test]
async fn no_password_goes_out_unless_both_sides_trust_each_other() {
    let sandbox = Sandbox::start().unwrap();
    let [ours, other] = ["ours", "other"].map(Authority::new);
    let through =
        |name, is_mutual| room_at(&ours.front(sandbox.url(), name, is_mutual), &sandbox, 0);
    assert_tls_fails(through("127.0.0.1", false).ca(other.pem()), "not from a trusted authority")
        .await;
    assert_tls_fails(through("elsewhere.invalid", false).ca(ours.pem()), "for another host").await;
    assert_tls_fails(through("127.0.0.1", true).ca(ours.pem()), "asks for a client certificate")
        .await;
    assert_tls_fails(
        through("127.0.0.1", true).ca(ours.pem()).identity(other.identity()),
        "of our client certificate",
    )
    .await;
    // A system without any roots of its own fails sooner.
    if let Ok(client) = through("127.0.0.1", false).build() {
        assert!(matches!(client.info().await, Err(Error::Tls { .. })));
    }
    assert_eq!(sandbox.calls(Call::Token), 0);
}

#[tokio::test]
async fn a_faulty_certificate_of_the_broker_is_refused_in_words_that_say_what_to_change() {
    let (sandbox, ours) = (Sandbox::start().unwrap(), Authority::new("ours"));
    let [mut authority, mut expired, mut early] = [(); 3].map(|()| for_host("127.0.0.1"));
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    expired.not_after = date_time_ymd(2001, 1, 1);
    early.not_before = date_time_ymd(3001, 1, 1);
    let mut only_common_name = CertificateParams::default();
    only_common_name.distinguished_name.push(DnType::CommonName, "127.0.0.1");
    for (params, words) in [
        (authority, "without `CA:TRUE`"),
        (only_common_name, "no subject alternative name"),
        (expired, "has expired"),
        (early, "not valid yet"),
    ] {
        let url = ours.front_with(sandbox.url(), &params, false);
        assert_tls_fails(room_at(&url, &sandbox, 0).ca(ours.pem()), words).await;
    }
}

/// An identity whose certificate says that it is of X.509 version 1.
fn version_1_identity(authority: &Authority) -> String {
    const VERSION_3: [u8; 5] = [0xa0, 3, 2, 1, 2];
    let (certificate, key) = authority.issue(&for_host("room.invalid"));
    let mut der = certificate.der().to_vec();
    let start = der.windows(5).position(|bytes| bytes == VERSION_3).unwrap();
    der[start + 4] = 0;
    let base64 = BASE64_STANDARD.encode(der);
    format!(
        "-----BEGIN CERTIFICATE-----\n{base64}\n-----END CERTIFICATE-----\n{}",
        key.serialize_pem()
    )
}

#[test]
fn certificates_that_cannot_serve_are_refused_at_once() {
    let (sandbox, authority) = (Sandbox::start().unwrap(), Authority::new("ours"));
    let secure = || room_at(&sandbox.url().replace("http", "https"), &sandbox, 0);
    for (builder, expected) in [
        (secure().ca("nonsense"), "expected the CA"),
        (secure().ca(authority.pem()).identity(authority.pem()), "expected the identity"),
        (
            secure().ca(authority.pem()).identity(version_1_identity(&authority)),
            "our client certificate is not X.509 version 3",
        ),
        (
            secure()
                .ca(authority.pem())
                .identity(authority.pem() + &authority.issue(&for_host("a")).1.serialize_pem()),
            "does not belong to",
        ),
        (room(&sandbox, 0).ca(authority.pem()), "is not https"),
    ] {
        assert!(builder.build().unwrap_err().to_string().contains(expected), "{expected}");
    }
}
