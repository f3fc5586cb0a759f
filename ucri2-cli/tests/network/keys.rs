//! `keygen`, `pubkey` and `sign`.

use crate::{as_room, finish, payload, ucri2};
use serde_json::json;
use std::fs;
use ucri2_sandbox::Sandbox;
use ucri2_types::Body;
use ucri2_types::signatures::{Hashing, VerifyingKey};
use ucri2_types::transport::v2_0::SenderRequest;

#[test]
fn a_new_key_signs_requests_and_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments, input: &str| finish(ucri2(arguments).current_dir(&folder), input);
    let public = VerifyingKey::from_jwk(&run("keygen key.pem", "").lines()[0].to_string()).unwrap();
    let path = folder.path().join("key.pem");
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&path.metadata().unwrap()) & 0o777, 0o600);
    let pem = fs::read(&path).unwrap();
    run("keygen key.pem", "").assert_fails(2, "exists already");
    assert_eq!(fs::read(&path).unwrap(), pem);
    assert_eq!(VerifyingKey::from_jwk(&run("pubkey key.pem", "").out).unwrap(), public);

    let mut request =
        json!({"source": "1.2.3.1", "destinations": ["1.2.3.2"], "payload": payload(1), "x": [1]});
    for (arguments, hashing) in [
        ("sign --key key.pem --hash prose -", Hashing::Prose),
        ("sign --key key.pem -", Hashing::Reference),
    ] {
        let signed = run(arguments, &request.to_string()).lines().remove(0);
        assert_eq!(
            public.verify(&SenderRequest::from_json(&signed.to_string()).unwrap()),
            Ok(hashing)
        );
        request["signature"] = signed["signature"].clone();
        assert_eq!(signed, request);
    }
    run("sign --key key.pem -", &payload(1).to_string()).assert_fails(1, "expected a send request");
    run("sign --key absent.pem -", "").assert_fails(2, "absent.pem");

    // Signed by `send`, signed beforehand, and not signed at all.
    let sandbox = Sandbox::start().unwrap();
    sandbox.register_key(&sandbox.rooms()[0].oid, &public);
    let send = || as_room(&sandbox, 0, "send --to 1.2.3.2 -");
    finish(send().env("UCRI2_KEY", &path), &payload(2).to_string()).lines();
    assert_eq!(finish(&mut send(), &request.to_string()).err, "");
    assert!(finish(&mut send(), &payload(3).to_string()).err.contains("was given no key"));
    let saved = finish(as_room(&sandbox, 1, "receive --idle 0 --into in").current_dir(&folder), "");
    let refused: Vec<_> = saved.out.lines().map(|path| path.contains("refused")).collect();
    assert_eq!(refused, [false, false, true]);
}
