//! `keys` and `matching`.

use super::outcome::{VALID, faults, mended, sentence, unwritable};
use std::collections::BTreeMap;
use ucri2_types::wire;

#[derive(Clone, Default, PartialEq, Eq)]
struct Texts {
    id: Option<u8>,
    beds: Option<BTreeMap<String, u8>>,
    languages: BTreeMap<String, String>,
    counts: BTreeMap<String, Vec<u8>>,
}
wire::object!(Texts {
    id: optional("id"),
    beds: optional("beds").keys(&[listed(&["icu", "ward"])]).max_properties(2),
    languages: matching(&[pattern("^[a-z]{2}$", &[run(&['a'..='z'], 2, Some(2))])]),
    counts: others().keys(&[max_length(3)]).each(&limits().min_items(1)),
});

#[derive(Clone, Default, PartialEq, Eq)]
struct Closed {
    long: BTreeMap<String, bool>,
}
wire::object!(Closed { long: matching(&[min_length(2)]).keys(&[max_length(3)]) } where min_properties(1));

#[derive(Clone, PartialEq, Eq)]
struct ByDay(BTreeMap<String, u8>);
wire::wrapper!(ByDay where limits().keys(&[format("date")]));

#[test]
fn names_are_checked_and_sorted_into_their_maps() {
    assert_eq!(faults::<Texts>(r#"{"id":1,"beds":{"icu":1},"de":"a","abc":[1]}"#), VALID);
    assert_eq!(
        faults::<Texts>(r#"{"beds":{"hall":1},"de":[],"abcd":[1],"x":[]}"#),
        ["/abcd propertyNames", "/beds/hall propertyNames", "/de type", "/x minItems"]
    );
    assert_eq!(
        faults::<Closed>(r#"{"a":true,"abcd":true}"#),
        ["/a unevaluatedProperties", "/abcd propertyNames"]
    );
    assert_eq!(
        faults::<ByDay>(r#"{"2026-02-28":1,"2026-02-29":1}"#),
        ["/2026-02-29 propertyNames"]
    );
    assert_eq!(
        sentence::<Closed>(r#"{"abcd":true}"#),
        "/abcd: expected at most 3 characters for the member's name"
    );
}

#[test]
fn lenient_reading_leaves_out_the_entry() {
    assert_eq!(
        mended::<Texts>(r#"{"beds":{"hall":1,"icu":2}}"#),
        r#"{"beds":{"icu":2}} /beds/hall"#
    );
    assert_eq!(mended::<Closed>(r#"{"a":true,"ab":true}"#), r#"{"ab":true} /a"#);
    assert_eq!(mended::<Closed>(r#"{"abcd":true}"#), "refused");
}

#[test]
fn writing_refuses_a_name_in_the_wrong_map() {
    let texts = Texts {
        id: None,
        beds: Some([("hall".into(), 1)].into()),
        languages: [("deu".into(), String::new()), ("id".into(), String::new())].into(),
        counts: [("de".into(), vec![1]), ("abcd".into(), vec![1])].into(),
    };
    assert_eq!(
        unwritable(&texts),
        [
            "/abcd propertyNames",
            "/beds/hall propertyNames",
            "/de patternProperties",
            "/deu patternProperties",
            "/id repeatedKey"
        ]
    );
}

#[test]
fn debug_hides_the_names() {
    let closed = Closed { long: [("abc".into(), true)].into() };
    assert_eq!(format!("{closed:?}"), "Closed { ..: {<1 hidden>} }");
}
