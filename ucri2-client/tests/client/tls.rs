//! TLS, plain and mutual.

use crate::tls_front::Authority;
use crate::{drain, incident, room, room_at};
use ucri2_client::{ClientBuilder, Error};
use ucri2_sandbox::{Call, Sandbox};

async fn assert_tls_fails(builder: ClientBuilder) {
    let error = builder.build().unwrap().info().await.unwrap_err();
    assert!(matches!(error, Error::Tls { .. }), "{error}");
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
    assert_tls_fails(through("127.0.0.1", false).ca(other.pem())).await;
    assert_tls_fails(through("elsewhere.invalid", false).ca(ours.pem())).await;
    assert_tls_fails(through("127.0.0.1", true).ca(ours.pem())).await;
    assert_tls_fails(through("127.0.0.1", true).ca(ours.pem()).identity(other.identity())).await;
    // A system without any roots of its own fails sooner.
    if let Ok(client) = through("127.0.0.1", false).build() {
        assert!(matches!(client.info().await, Err(Error::Tls { .. })));
    }
    assert_eq!(sandbox.calls(Call::Token), 0);
}

#[test]
fn certificates_that_cannot_serve_are_refused_at_once() {
    let (sandbox, authority) = (Sandbox::start().unwrap(), Authority::new("ours"));
    let secure = || room_at(&sandbox.url().replace("http", "https"), &sandbox, 0);
    for (builder, expected) in [
        (secure().ca("nonsense"), "expected the CA"),
        (secure().ca(authority.pem()).identity(authority.pem()), "expected the identity"),
        (room(&sandbox, 0).ca(authority.pem()), "is not https"),
    ] {
        assert!(builder.build().unwrap_err().to_string().contains(expected), "{expected}");
    }
}
