//! `is`, `when` and `unless`.

use super::outcome::{VALID, faults, mended, read, sentence, unwritable};
use std::collections::BTreeMap;
use ucri2_types::{Level, RawJson, wire};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Status {
    Accepted,
    Rejected,
}
wire::text_enum!(Status { Accepted: "accepted", Rejected: "rejected" });

#[derive(Clone, Default, PartialEq, Eq)]
struct Reply {
    status: Option<Status>,
    cause: Option<String>,
    eta: Option<u8>,
    note: Option<String>,
}
wire::object!(Reply {
    status: optional("status"),
    cause: optional("cause"),
    eta: optional("eta"),
    note: optional("note"),
} where
    when(&is("status", &[Text("rejected")]), &all_of(&[has("cause"), not(&has("eta"))])),
    unless(&has("status"), &has("note")),
);

#[derive(Clone, PartialEq, Eq)]
struct Open {
    other_members: BTreeMap<String, RawJson>,
}
wire::object!(Open { other_members: others() } where when(
    &is("x", &[Text("a"), Integer(3), Json("true"), Json(r#"{"p":1,"q":[]}"#)]),
    &any_of(&[not(&has("y")), is("y", &[Integer(1)])]),
));

#[test]
fn a_condition_gives_a_fault_for_each_demand_that_is_not_met() {
    assert_eq!(faults::<Reply>(r#"{"status":"accepted","eta":4}"#), VALID);
    assert_eq!(faults::<Reply>(r#"{"status":"rejected","cause":"x"}"#), VALID);
    assert_eq!(faults::<Reply>(r#"{"status":"rejected","eta":4}"#), ["/cause then", "/eta then"]);
    assert_eq!(faults::<Reply>("{}"), ["/note else"]);
    assert_eq!(
        sentence::<Reply>(r#"{"status":"rejected"}"#),
        r#"/cause: expected `cause` when `status` is "rejected""#
    );
    assert_eq!(sentence::<Reply>("{}"), "/note: expected `note` unless `status` is present");
    let rejection = Reply { status: Some(Status::Rejected), ..Reply::default() };
    assert_eq!(unwritable(&rejection), ["/cause then"]);
}

#[test]
fn values_are_compared_by_their_meaning() {
    for x in [r#""a""#, "3", "30e-1", "true", r#"{"q":[],"p":1.0}"#] {
        assert_eq!(faults::<Open>(&format!(r#"{{"x":{x},"y":2}}"#)), ["/y then"], "{x}");
        assert!(read::<Open>(&format!(r#"{{"x":{x},"y":1.0}}"#), Level::Strict).is_ok(), "{x}");
    }
    for x in [r#""3""#, r#""true""#, "1", "null"] {
        assert_eq!(faults::<Open>(&format!(r#"{{"x":{x},"y":2}}"#)), VALID, "{x}");
    }
}

#[test]
fn a_faulty_member_is_blamed_once() {
    assert_eq!(faults::<Reply>(r#"{"status":"no","eta":4}"#), ["/status enum"]);
    assert_eq!(faults::<Reply>(r#"{"status":"rejected","cause":[]}"#), ["/cause type"]);
    assert_eq!(faults::<Open>(r#"{"x":3,"y":"\ud800"}"#), ["/y unicode"]);
}

#[test]
fn lenient_reading_never_escapes_a_condition_by_dropping_what_it_asks_about() {
    assert_eq!(mended::<Reply>(r#"{"status":"rejected","note":"n"}"#), "refused");
    assert_eq!(mended::<Reply>(r#"{"status":"Rejected","note":"n"}"#), "refused");
    assert_eq!(
        mended::<Reply>(r#"{"eta":4,"cause":"x","note":"n","status":"rejected"}"#),
        r#"{"status":"rejected","cause":"x","note":"n"} /eta"#
    );
    assert_eq!(mended::<Open>(r#"{"y":2,"x":3,"z":0}"#), r#"{"x":3,"z":0} /y"#);
}
