//! Runs the check on two versions of a small crate.

use crate::broken_lines;
use crate::items::describe;
use std::collections::BTreeSet;
use std::process::{self, Command};
use std::{env, fs, thread};

fn lines_of(source: &str, released: &str) -> BTreeSet<String> {
    let name = format!("check-api-{}-{:?}", process::id(), thread::current().id());
    let folder = env::temp_dir().join(name);
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("demo.rs"), source).unwrap();
    let status = Command::new("rustdoc")
        .args(["-Zunstable-options", "--output-format=json", "--edition=2024", "demo.rs"])
        .env("RUSTC_BOOTSTRAP", "1")
        .current_dir(&folder)
        .status();
    assert!(status.unwrap().success(), "{source}");
    let lines = describe(&folder.join("doc/demo.json"), released).unwrap();
    fs::remove_dir_all(folder).unwrap();
    lines
}

/// Asserts for each pair of sources whether the change from the first to the second is reported.
/// Each pair is a module of one crate, since a run of rustdoc takes a second.
fn assert_reported(expected: bool, changes: &[(&str, &str)]) {
    let (mut before, mut after) = (String::new(), String::new());
    for (index, (old, new)) in changes.iter().enumerate() {
        before += &format!("pub mod case{index} {{ {old} }}\n");
        after += &format!("pub mod case{index} {{ {new} }}\n");
    }
    let released = Vec::from_iter(lines_of(&before, "")).join("\n");
    let broken = broken_lines(&released, &lines_of(&after, &released));
    for (index, change) in changes.iter().enumerate() {
        let is_reported = broken.iter().any(|line| line.contains(&format!("::case{index}::")));
        assert_eq!(is_reported, expected, "{change:?}: {broken:#?}");
    }
}

#[test]
fn a_change_that_can_break_a_program_is_found() {
    let changes = [
        ("pub trait T {}", "pub trait T { fn f(); }"),
        ("pub trait T { fn f() {} }", "pub trait T { fn f(); }"),
        ("pub trait T { fn f(); }", "pub trait T { fn f(); type A; }"),
        ("pub trait T { fn f(); }", "pub trait T { fn f() {} const C: u8; }"),
        ("pub struct S { pub a: u8 }", "pub struct S { pub a: u8, b: u8 }"),
        ("pub struct S { pub a: u8 }", "pub struct S { pub a: u8, #[doc(hidden)] pub b: u8 }"),
        ("pub struct S { pub a: u8 }", "pub struct S { pub a: u8, pub b: u8 }"),
        ("pub struct S(pub u8);", "pub struct S(pub u8, u8);"),
        ("pub struct S;", "pub struct S { a: u8 }"),
        ("pub enum E { V { a: u8 } }", "pub enum E { V { a: u8, b: u8 } }"),
        ("pub enum E { V }", "pub enum E { V, W }"),
        ("pub fn f(a: u8, b: u8) {}", "pub fn f(b: u8, a: u8) {}"),
        ("pub fn f() {}", ""),
    ];
    assert_reported(true, &changes);
}

#[test]
fn a_compatible_change_passes() {
    let changes = [
        ("pub trait T { fn f(); }", "pub trait T { fn f(); fn g() {} }"),
        ("pub trait T { fn f(); fn g(); }", "pub trait T { fn f(); fn g() {} }"),
        ("pub struct S { pub a: u8, b: u8 }", "pub struct S { pub a: u8, b: u8, c: u8 }"),
        ("#[non_exhaustive] pub struct S {}", "#[non_exhaustive] pub struct S { a: u8 }"),
        (
            "pub enum E { #[non_exhaustive] V { a: u8 } }",
            "pub enum E { #[non_exhaustive] V { a: u8, b: u8 } }",
        ),
        ("pub struct S;", "mod inner { pub struct S; } pub use inner::S;"),
        ("pub fn f(a: u8) {}", "pub const fn f(renamed: u8) {}"),
    ];
    assert_reported(false, &changes);
}
