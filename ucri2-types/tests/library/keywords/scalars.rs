//! `decimal_step`, `open_enum!` and `never_shown`.

use super::outcome::{VALID, faults, mended, read};
use ucri2_types::{Level, Timestamp, reveal, wire};

#[derive(Clone, Copy, PartialEq)]
pub struct Price(f64);
wire::number!(Price where decimal_step("0.07"), minimum(-7.0));

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Code(String);
wire::text!(Code where min_length(4));

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Kind {
    Rtw,
    Seven,
    Unlisted(Code),
}
wire::open_enum!(Kind { Rtw: "RTW", Seven: "7" } else Unlisted(Code));

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Free {
    Nef,
    Other(String),
}
wire::open_enum!(Free { Nef: "NEF" } else Other(String));

#[derive(Clone, PartialEq, Eq)]
struct Login {
    since: Timestamp,
    kind: Free,
}
wire::object!(Login {
    since: required("since").never_shown(),
    kind: required("kind").safe_to_show()
});

#[derive(Clone, PartialEq, Eq)]
struct Account {
    login: Login,
}
wire::object!(Account { login: required("login").never_shown() });

#[test]
fn a_decimal_step_is_judged_on_the_digits() {
    for multiple in ["0", "0.07", "0.21", "-0.35", "7", "1234567.04", "7e+300"] {
        assert_eq!(faults::<Price>(multiple), VALID);
    }
    for other in
        ["0.1", "0.070000000000000000001", "1e999999", "7e-999999", "1e99999999999999999999"]
    {
        assert_eq!(faults::<Price>(other), [" multipleOf"], "{other}");
    }
    // These are multiples, but what would be written is none.
    for too_exact in ["7e999999", "86419752308641975237"] {
        assert_eq!(faults::<Price>(too_exact), [" limit"]);
    }
    assert!(
        Price::new(0.21).is_ok()
            && Price::new(0.07 * 3.0).is_err()
            && Price::new(f64::NAN).is_err()
    );
}

#[test]
fn a_known_text_is_always_its_variant() {
    let kind = |text| read::<Kind>(text, Level::Lenient).unwrap().message;
    assert_eq!([kind(r#""R\u0054W""#), kind("7")], Kind::KNOWN);
    assert_eq!(kind(r#""GRTW""#), Kind::Unlisted("GRTW".parse().unwrap()));
    assert_eq!(faults::<Kind>(r#""RTW""#), VALID);
    assert_eq!(faults::<Kind>(r#""KTW""#), [" minLength"]);
    assert_eq!(faults::<Kind>("7"), [" type"]);
    assert_eq!(mended::<Free>(r#""nef""#), r#""nef""#);
    assert_eq!(("NEF".parse(), "RTW".parse()), (Ok(Free::Nef), Ok(Kind::Rtw)));
    let other: Free = "Boot".parse().unwrap();
    assert_eq!(format!("{other} {other:?} {:?}", Free::KNOWN), "Boot <hidden> [Nef]");
}

#[test]
fn a_secret_is_hidden_whatever_it_is() {
    let login = Login { since: "2026-03-14T12:00:00Z".parse().unwrap(), kind: Free::Nef };
    assert_eq!(format!("{login:?}"), "Login { since: <hidden>, kind: Nef }");
    let account = Account { login };
    assert_eq!(format!("{account:?}"), "Account { login: <hidden> }");
    assert!(format!("{:?}", reveal(&account)).contains("2026"));
    let error = read::<Account>(r#"{"login":{"kind":true}}"#, Level::Strict).unwrap_err();
    assert!(!error.faults()[0].value_is_safe_to_show());
}
