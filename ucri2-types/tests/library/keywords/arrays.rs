//! Tuples and `array!`.

use super::outcome::{VALID, faults, mended, unwritable};
use ucri2_types::wire;

#[derive(Clone, PartialEq, Eq)]
struct Pair((u8, String));
wire::wrapper!(Pair where limits());

#[derive(Clone, Default, PartialEq, Eq)]
struct Route {
    first: u8,
    second: Option<Vec<u8>>,
    third: Option<u8>,
    further_items: Vec<Vec<u8>>,
}
wire::array!(Route {
    first: item(),
    second: optional_item().max_items(2),
    third: optional_item(),
    further_items: further_items().each(&limits().min_items(1)),
} where limits().max_items(5).unique_items());

#[derive(Clone, PartialEq, Eq)]
struct Short {
    first: Option<bool>,
}
wire::array!(Short { first: optional_item() });

#[test]
fn a_tuple_has_just_its_length() {
    assert_eq!(faults::<Pair>(r#"[1,"a"]"#), VALID);
    assert_eq!(faults::<Pair>("[1]"), [" minItems"]);
    assert_eq!(faults::<Pair>(r#"[1,"a",2]"#), [" maxItems"]);
    assert_eq!(faults::<Pair>(r#"["a",1]"#), ["/0 type", "/1 type"]);
    assert_eq!(faults::<Pair>("{}"), [" type"]);
    assert_eq!(mended::<Pair>(r#"[1,"a",2]"#), r#"[1,"a"] /2"#);
    assert_eq!(mended::<Pair>(r#"[null,1,"a"]"#), "refused");
    assert_eq!(format!("{:?}", Pair((1, "a".into()))), "[<hidden>, <hidden>]");
}

#[test]
fn each_item_has_its_own_limits() {
    for valid in ["[1]", "[1,[]]", "[1,[],2]", "[1,[],2,[3],[4]]"] {
        assert_eq!(faults::<Route>(valid), VALID);
    }
    assert_eq!(faults::<Route>("[]"), [" minItems"]);
    assert_eq!(
        faults::<Route>("[1,[1,2,3],1,[]]"),
        ["/1 maxItems", "/2 uniqueItems", "/3 minItems"]
    );
    assert_eq!(faults::<Route>("[1,[],2,[3],[4],[5]]"), [" maxItems"]);
    assert_eq!(faults::<Short>("[]"), VALID);
    assert_eq!(faults::<Short>("[true,true]"), [" maxItems"]);
}

#[test]
fn lenient_reading_shifts_no_position() {
    assert_eq!(mended::<Route>("[1,{},2,[3]]"), "[1] /1 /2 /3");
    assert_eq!(mended::<Route>("[1,[],2,[],[4],[5],[6]]"), "[1,[],2,[4],[5]] /3 /6");
    assert_eq!(mended::<Route>("[{},[]]"), "refused");
}

#[test]
fn writing_refuses_a_gap_and_a_broken_limit() {
    assert_eq!(unwritable(&Route { third: Some(1), ..Route::default() }), ["/1 prefixItems"]);
    let route = Route {
        first: 1,
        second: Some(vec![1, 2, 3]),
        third: Some(1),
        further_items: vec![vec![], vec![1], vec![2]],
    };
    assert_eq!(unwritable(&route), [" maxItems", "/1 maxItems", "/2 uniqueItems", "/3 minItems"]);
}
