//! Cases of `one_of!` that have the same JSON type.

use super::outcome::{VALID, faults, mended, read, sentence};
use ucri2_types::{Date, Level, Uuid, wire};

#[derive(Clone, PartialEq, Eq)]
struct Circle {
    radius: u8,
}
wire::object!(Circle { radius: required("radius") });

#[derive(Clone, PartialEq, Eq)]
struct Polygon {
    corners: Vec<u8>,
}
wire::object!(Polygon { corners: required("corners") });

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Special {
    Unknown,
    Nowhere,
}
wire::json_enum!(Special { Unknown: "null", Nowhere: "{}" });

#[derive(Clone, PartialEq, Eq)]
enum Area {
    Circle(Circle),
    Polygon(Polygon),
    Special(Special),
}
wire::one_of!(Area {
    Circle: object().only_if(&has("radius")),
    Polygon: object().only_if(&has("corners")),
    Special: any(),
});

#[derive(Clone, PartialEq, Eq)]
enum Key {
    Day(Date),
    Id(Uuid),
    Flag(bool),
}
wire::one_of!(Key { Day: string(), Id: string(), Flag: boolean() });

#[derive(Clone, PartialEq, Eq)]
enum Tree {
    One(Vec<Tree>),
    Many(Vec<Tree>),
    Leaf(bool),
}
wire::one_of!(Tree { Many: array().min_items(2), One: array().max_items(1), Leaf: boolean() });

#[test]
fn an_object_is_picked_by_its_members() {
    for valid in [r#"{"radius":1}"#, r#"{"corners":[]}"#, "null", "{}"] {
        assert_eq!(faults::<Area>(valid), VALID);
    }
    assert_eq!(faults::<Area>(r#"{"radius":1,"corners":[]}"#), [" oneOf"]);
    assert_eq!(faults::<Area>(r#"{"radius":-1}"#), ["/radius minimum"]);
    assert_eq!(
        sentence::<Area>(r#"{"x":1}"#),
        "expected an object in which `radius` is present, or one in which `corners` is present"
    );
}

#[test]
fn lenient_reading_does_not_guess_between_cases() {
    assert_eq!(mended::<Area>(r#"{"radius":1,"corners":[]}"#), "refused");
    assert_eq!(mended::<Area>(r#"{"radius":1,"corners":null}"#), r#"{"radius":1} /corners"#);
    assert_eq!(mended::<Area>(r#"{"Radius":"1"}"#), r#"{"radius":1} /Radius /Radius"#);
    assert_eq!(mended::<Tree>(r#""True""#), "true ");
}

#[test]
fn a_case_that_was_tried_leaves_no_finding() {
    assert_eq!(faults::<Key>(r#""7c1d5e52-90b3-4f6a-a1c8-2e64d0b9f317""#), VALID);
    assert_eq!(faults::<Key>(r#""SECRET""#), [" oneOf"]);
    assert_eq!(faults::<Key>("1"), [" type"]);
    assert!(
        sentence::<Key>(r#""SECRET""#)
            .contains("(1) expected a date as YYYY-MM-DD, (2) expected a UUID")
    );
    let tolerated = read::<Key>(r#""20260314""#, Level::Default).unwrap();
    assert_eq!((tolerated.warnings.len(), tolerated.repairs.len()), (1, 0));
    assert!(read::<Key>(r#""20260314""#, Level::Strict).is_err());
}

#[test]
fn a_recursive_union_is_not_tried_over_and_over() {
    let nested = |leaf| format!("{}{leaf}{}", "[".repeat(60), "]".repeat(60));
    assert_eq!(faults::<Tree>(&nested("true")), VALID);
    assert_eq!(faults::<Tree>(&nested("1")), [" oneOf"]);
    assert_eq!(mended::<Tree>(&nested("1")), format!("{} {}", nested(""), "/0".repeat(60)));
}
