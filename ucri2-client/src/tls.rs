//! Turns the TLS library's errors into words that say what to change.
//!
//! The HTTP library hands these errors over only as text, so they are recognised by it. The tests
//! provoke the usual ones with real certificates.

/// A part of the library's message, and what it means for a connection. The first match counts.
const FAILURES: [(&str, &str); 13] = [
    (
        "CaUsedAsEndEntity",
        "the broker's certificate is marked as a certificate authority; it needs one without \
         `CA:TRUE` in its basic constraints",
    ),
    (
        "is not valid for any names",
        "the broker's certificate has no subject alternative name; it needs one with the host of the \
         broker's URL, since the common name (CN) is not looked at",
    ),
    (
        "not valid for name",
        "the broker's certificate is for another host; use a name from its subject alternative names \
         in the broker's URL",
    ),
    (
        "UnsupportedCertVersion",
        "the broker's certificate is not X.509 version 3; it needs one with a subject alternative name",
    ),
    (
        "UnknownIssuer",
        "the broker's certificate is not from a trusted authority; give that authority's certificate \
         as the CA, and have the broker send any intermediate ones",
    ),
    (
        "certificate expired",
        "the broker's certificate has expired, or this machine's clock is wrong",
    ),
    (
        "certificate not valid yet",
        "the broker's certificate is not valid yet, or this machine's clock is wrong",
    ),
    (
        "alert: CertificateRequired",
        "the broker asks for a client certificate; give one from an authority that it trusts, with \
         its key, as the identity",
    ),
    ("alert: CertificateExpired", "the broker says that our client certificate has expired"),
    ("alert: UnknownCA", "the broker does not trust the authority of our client certificate"),
    ("alert: BadCertificate", REFUSED_CLIENT),
    ("alert: CertificateUnknown", REFUSED_CLIENT),
    ("InvalidContentType", "the broker does not speak TLS on this port; check its URL"),
];

const REFUSED_CLIENT: &str = "the broker refuses our client certificate";

/// Explains why a connection failed. `cause` is the library's message.
pub(crate) fn explain_failure(cause: &str) -> &'static str {
    match FAILURES.iter().find(|(part, _)| cause.contains(part)) {
        Some((_, explanation)) => explanation,
        None if cause.contains("peer certificate") => "the broker's certificate is not accepted",
        None if cause.contains("alert") => "the broker broke off the connection",
        None => "the connection could not be secured",
    }
}

/// Explains why the client cannot be built. No connection exists yet, so a fault that the library
/// blames on the "peer certificate" is one of our own certificates.
pub(crate) fn explain_setup_failure(cause: &str) -> String {
    if cause.contains("UnsupportedCertVersion") {
        "our client certificate is not X.509 version 3; have it issued again with an extension, such \
         as `extendedKeyUsage = clientAuth`"
            .to_owned()
    } else if cause.contains("KeyMismatch") {
        "the private key in the identity does not belong to its first certificate".to_owned()
    } else if let Some(fault) = cause.strip_prefix("invalid peer certificate: ") {
        format!("a certificate in the CA or the identity cannot be used: {fault}")
    } else {
        format!("cannot set up TLS: {cause}")
    }
}
