//! Signing and verifying, against the standard's numbers and against forgeries.

use crate::{oid, participant, shared};
use aws_lc_rs::digest::{SHA3_256, digest};
use aws_lc_rs::{hmac, rand, rsa, signature};
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD as BASE64, Engine};
use serde_json::{Value, json};
use std::sync::LazyLock;
use ucri2_types::signatures::*;
use ucri2_types::transport::v2_0::*;
use ucri2_types::{Body, Level};

static KEYS: LazyLock<[SigningKey; 2]> =
    LazyLock::new(|| [(); 2].map(|()| SigningKey::generate_with_bits(2048).unwrap()));
const HEADER: &str = r#"{"typ":"UCRI_PLAIN","alg":"RS256"}"#;

fn request() -> SenderRequest {
    let payload = Payload::new("x", "1.0", "y", ContentType::Json, r#"{"a":"ß"}"#);
    SenderRequest::new(oid("1.2.3"), payload, vec![oid("1.2.4")])
}

fn signed() -> SenderRequest {
    let mut request = request();
    KEYS[0].sign(&mut request).unwrap();
    request
}

fn verify(request: &SenderRequest) -> Result<Hashing, SignatureError> {
    KEYS[0].verifying_key().verify(request)
}

fn with_signature(signature: String) -> SenderRequest {
    let mut request = request();
    request.signature = Some(signature);
    request
}

fn pkcs8() -> Vec<u8> {
    pem::parse(KEYS[0].to_pem().unwrap()).unwrap().into_contents()
}

/// A true RS256 signature by the first key, over whatever it is told.
fn jws(header: &str, payload: &[u8]) -> String {
    let signed = format!("{}.{}", BASE64.encode(header), BASE64.encode(payload));
    let (pair, mut bytes) = (rsa::KeyPair::from_pkcs8(&pkcs8()).unwrap(), [0; 256]);
    let random = rand::SystemRandom::new();
    pair.sign(&signature::RSA_PKCS1_SHA256, &random, signed.as_bytes(), &mut bytes).unwrap();
    format!("{signed}.{}", BASE64.encode(bytes))
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn both_hashes_are_the_known_ones() {
    let reference = "91db8bcf1ab228545a681815ce01ddc9998d699d66c357180ad3493f22de87be";
    let prose = "934f18efec7d5ce8e1015b550a45cac99b761df5462bc689310735f1bd4ab12a";
    assert_eq!(Hashing::Reference.hash(&request()).unwrap(), reference);
    assert_eq!(Hashing::Prose.hash(&request()).unwrap(), prose);
    assert_eq!(signed().signature.unwrap(), jws(HEADER, reference.as_bytes()));

    let mut by_prose = request();
    KEYS[0].clone().with_hashing(Hashing::Prose).sign(&mut by_prose).unwrap();
    assert_eq!(
        [verify(&signed()), verify(&by_prose)],
        [Hashing::Reference, Hashing::Prose].map(Ok)
    );
}

#[test]
fn unknown_payload_members_are_hashed_in_canonical_form() {
    let mut request = request();
    request.payload.data = "\u{8}\u{c}\u{1f}\u{7f}/".to_owned();
    let unknown =
        r#"{"\ufb33": [1.0, 1E30, 2e-7, -0, 9007199254740993], "😀": null, "b": "\u0041"}"#;
    request.payload.other_members.insert("Z".to_owned(), unknown.parse().unwrap());
    // Names sort by UTF-16 code units, and numbers are spelt as JavaScript does.
    let canonical = concat!(
        r#"{"destinations":["1.2.4"],"payload":{"Z":{"b":"A","😀":null,"#,
        "\"\u{fb33}\":[1,1e+30,2e-7,0,9007199254740992]},",
        r#""appId":"x","appVersion":"1.0","contentType":"application/json","data":"\b\f\u001f"#,
        "\u{7f}/\",",
        r#""schemaId":"y"},"source":"1.2.3"}"#
    );
    let expected = hex(digest(&SHA3_256, canonical.as_bytes()).as_ref());
    assert_eq!(Hashing::Prose.hash(&request).unwrap(), expected);

    request.payload.other_members.insert("Z".to_owned(), "1e999".parse().unwrap());
    assert_eq!(KEYS[0].sign(&mut request), Err(SignatureError::NotCanonical));
}

#[test]
fn a_change_to_anything_that_is_signed_fails() {
    let changes: [fn(&mut SenderRequest); 8] = [
        |request| request.source = oid("1.2.5"),
        |request| request.destinations[0] = oid("1.2.5"),
        |request| request.payload.app_id.push('x'),
        |request| request.payload.app_version.push('1'),
        |request| request.payload.schema_id.clear(),
        |request| request.payload.content_type = ContentType::Jose,
        |request| request.payload.data.push(' '),
        |request| drop(request.payload.other_members.insert("a".into(), "1".parse().unwrap())),
    ];
    for change in changes {
        let mut request = signed();
        change(&mut request);
        assert_eq!(verify(&request), Err(SignatureError::Changed));
    }
    let tracked = signed().tracked(Default::default(), Ack::All, Timeout::new(10).unwrap());
    assert!(verify(&tracked).is_ok());
    assert_eq!(KEYS[1].verifying_key().verify(&signed()), Err(SignatureError::WrongKey));
}

#[test]
fn only_rs256_is_accepted_whatever_the_header_says() {
    let hash = Hashing::Reference.hash(&request()).unwrap();
    let start = |algorithm: &str| {
        format!("{}.{}", BASE64.encode(HEADER.replace("RS256", algorithm)), BASE64.encode(&hash))
    };
    let public = hmac::Key::new(hmac::HMAC_SHA256, KEYS[0].verifying_key().to_jwk().n.as_bytes());
    let tag = BASE64.encode(hmac::sign(&public, start("HS256").as_bytes()));
    let by_our_key = |header: &str| jws(header, hash.as_bytes());
    for (signature, expected) in [
        (format!("{}.", start("none")), SignatureError::Algorithm),
        (format!("{}.{tag}", start("HS256")), SignatureError::Algorithm),
        (by_our_key(&HEADER.replace("RS256", "PS256")), SignatureError::Algorithm),
        (format!("{}.", start("RS256")), SignatureError::WrongKey),
        (by_our_key(&HEADER.replace("UCRI_PLAIN", "JWT")), SignatureError::Malformed),
        (by_our_key(&HEADER.replace("UCRI", "text/UCRI")), SignatureError::Malformed),
        (by_our_key(&HEADER.replace('}', r#","crit":["x"]}"#)), SignatureError::Malformed),
        (by_our_key(HEADER) + ".x", SignatureError::Malformed),
        (String::new(), SignatureError::Malformed),
        (jws(HEADER, b""), SignatureError::Changed),
    ] {
        assert_eq!(verify(&with_signature(signature)), Err(expected));
    }
}

#[test]
fn the_type_is_compared_as_a_media_type() {
    let hash = Hashing::Reference.hash(&request()).unwrap();
    for typ in ["ucri_plain", "application/UCRI_PLAIN", "Application/ucri_plain"] {
        let signature = jws(&HEADER.replace("UCRI_PLAIN", typ), hash.as_bytes());
        assert_eq!(verify(&with_signature(signature)), Ok(Hashing::Reference), "{typ}");
    }
}

#[test]
fn the_hash_may_be_spelt_in_any_way_that_the_prose_allows() {
    let hash = Hashing::Prose.hash(&request()).unwrap();
    let byte = |index: usize| u8::from_str_radix(&hash[index * 2..][..2], 16).unwrap();
    let raw: Vec<_> = (0..32).map(byte).collect();
    for spelt in [hash.to_uppercase().into_bytes(), BASE64_STANDARD.encode(&raw).into_bytes(), raw]
    {
        assert_eq!(verify(&with_signature(jws(HEADER, &spelt))), Ok(Hashing::Prose));
    }
}

/// The contents of each DER value in `bytes`.
fn der_values(mut bytes: &[u8]) -> Vec<&[u8]> {
    let mut values = Vec::new();
    while let [_, first, rest @ ..] = bytes {
        let (digits, rest) = rest.split_at(usize::from(first.saturating_sub(0x80)));
        let long = digits.iter().fold(0, |sum, &digit| sum * 256 + usize::from(digit));
        let value;
        (value, bytes) = rest.split_at(if digits.is_empty() { usize::from(*first) } else { long });
        values.push(value);
    }
    values
}

#[test]
fn keys_are_read_from_pem_and_jwk() {
    let (pkcs8, public) = (pkcs8(), KEYS[0].verifying_key());
    let pkcs1 = der_values(der_values(&pkcs8)[0])[2];
    let mut jwk = json!({"kty": "RSA"});
    let numbers = der_values(der_values(pkcs1)[0]);
    for (name, number) in ["n", "e", "d", "p", "q", "dp", "dq", "qi"].iter().zip(&numbers[1..]) {
        jwk[name] = json!(BASE64.encode(number));
    }
    let block = |label: &str, der: &[u8]| pem::encode(&pem::Pem::new(label, der));
    for key in [
        SigningKey::from_pem(&(block("CERTIFICATE", b"x") + &KEYS[0].to_pem().unwrap())),
        SigningKey::from_pem(&block("RSA PRIVATE KEY", pkcs1)),
        SigningKey::from_jwk(&jwk.to_string()),
    ] {
        assert_eq!(key.unwrap().signature(&request()).ok(), signed().signature);
    }
    let pair = rsa::KeyPair::from_pkcs8(&pkcs8).unwrap();
    let public_pem = block("RSA PUBLIC KEY", signature::KeyPair::public_key(&pair).as_ref());
    assert_eq!(VerifyingKey::from_pem(&public_pem).as_ref(), Ok(public));
    assert_eq!(VerifyingKey::from_jwk(&jwk.to_string()).as_ref(), Ok(public));
    assert_eq!(VerifyingKey::try_from(&public.to_jwk()).as_ref(), Ok(public));

    let refused = |text: &str| SigningKey::from_pem(text).unwrap_err();
    assert_eq!(refused(&public_pem), KeyError::NoPrivateKey);
    assert_eq!(refused(&block("ENCRYPTED PRIVATE KEY", b"x")), KeyError::Encrypted);
    assert_eq!(refused(&block("PRIVATE KEY", b"x")), KeyError::NotRsa);
    jwk["d"].take();
    assert_eq!(SigningKey::from_jwk(&jwk.to_string()).unwrap_err(), KeyError::Jwk("d"));
}

#[test]
fn a_short_key_is_refused_however_it_is_padded() {
    for modulus in [vec![0xff; 128], [vec![0; 128], vec![0xff; 128]].concat(), vec![0x7f; 256]] {
        let key = PublicKey::new(KeyType::Rsa, BASE64.encode(modulus), "AQAB");
        assert_eq!(VerifyingKey::try_from(&key), Err(KeyError::Size));
    }
    assert_eq!(SigningKey::generate_with_bits(1024).unwrap_err(), KeyError::Size);
}

#[test]
fn the_registry_says_whether_a_signature_is_owed() {
    let verdict = |unsigned, key: Option<usize>, request: &SenderRequest| {
        let mut sender = participant("1.2.3", &[]);
        sender.transmits_unsigned_messages = unsigned;
        sender.key = key.map(|index| KEYS[index].verifying_key().to_jwk());
        Registry::new(vec![sender]).verify(request)
    };
    assert_eq!(verdict(None, Some(0), &signed()), Ok(Verified::Signed(Hashing::Reference)));
    assert_eq!(verdict(None, Some(0), &request()), Err(SignatureError::Missing));
    assert_eq!(verdict(None, None, &signed()), Err(SignatureError::NoKey));
    assert_eq!(verdict(Some(true), Some(0), &request()), Ok(Verified::Unsigned));
    assert_eq!(verdict(Some(true), None, &signed()), Ok(Verified::Unsigned));
    assert_eq!(verdict(Some(true), Some(1), &signed()), Err(SignatureError::WrongKey));
    assert_eq!(Registry::new(Vec::new()).verify(&signed()), Err(SignatureError::UnknownSender));
}

#[test]
#[ignore = "needs a recorded run of the reference broker in ../shared"]
fn every_signature_of_the_recorded_run_verifies() {
    let run = shared("ucri2/runs/signed.jsonl");
    let calls: Vec<Value> = run.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let answers = |path: &'static str| {
        let is_it = move |call: &&Value| {
            call["status"] == 200 && call["request"].as_str().unwrap().contains(path)
        };
        calls.iter().filter(is_it).map(|call| call["responseBody"].as_str().unwrap())
    };
    let registry = Registry::from_json(answers("/registry ").next().unwrap()).unwrap();
    let sent =
        answers("/send ").map(|text| registry.verify(&SenderResponse::from_json(text).unwrap()));
    let received = answers("/receive ")
        .flat_map(|text| ReceiverResponse::read_each(text, Level::Strict).unwrap())
        .map(|reading| registry.verify(&reading.unwrap().message));
    let verdicts: Vec<_> = sent.chain(received).collect();
    assert!(verdicts.len() > 10);
    assert_eq!(verdicts, vec![Ok(Verified::Signed(Hashing::Reference)); verdicts.len()]);
}
