//! The releases that `../shared/releases.py` makes from the official files, on our own schemas.

use crate::api::assert_exports_are_field_types;
use crate::regen::changed_lines;
use crate::{files, our_schemas, shared};
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;
use ucri2_build_tools::{Import, OnConflict, Regeneration, lint};

/// A copy of our schemas, with a folder for their generated code and for releases.
struct Checkout {
    schemas: TempDir,
    scratch: TempDir,
}

impl Checkout {
    fn new() -> Self {
        let checkout = Self { schemas: our_schemas(), scratch: tempfile::tempdir().unwrap() };
        checkout.regen();
        checkout
    }

    fn generated(&self) -> PathBuf {
        self.scratch.path().join("generated")
    }

    fn release(&self, name: &str) -> PathBuf {
        let folder = self.scratch.path().join(name);
        let made =
            Command::new("python3").arg(shared("releases.py")).arg(name).arg(&folder).status();
        assert!(made.unwrap().success());
        folder
    }

    fn import(&self, source: &Path) -> Import {
        let import = Import::new(source, self.schemas.path(), OnConflict::Overwrite).unwrap();
        import.write().unwrap();
        import
    }

    /// Returns how many lines of Rust are added and removed. No public item may change.
    fn regen(&self) -> usize {
        let regeneration = Regeneration::new(self.schemas.path(), &self.generated()).unwrap();
        assert_eq!(regeneration.broken_items(), "");
        regeneration.write().unwrap();
        assert_exports_are_field_types(&self.api());
        changed_lines(&regeneration).iter().sum()
    }

    fn api(&self) -> Value {
        serde_json::from_slice(&std::fs::read(self.generated().join("api.json")).unwrap()).unwrap()
    }
}

#[test]
#[ignore = "needs ../shared, for releases made from the official files"]
fn each_release_and_an_erratum_between_them_is_a_small_diff() {
    let checkout = Checkout::new();
    for (name, most_lines) in [("1.1", 600), ("erratum", 20), ("1.2", 1500), ("2.0", 700)] {
        let before = files(checkout.schemas.path());
        let import = checkout.import(&checkout.release(name));
        let lines = checkout.regen();
        println!("{name}: {lines} lines of Rust");
        assert!(lines < most_lines, "{name}: {lines}");
        if name == "erratum" {
            let address = "building_blocks/1.0/address.schema.json";
            assert_eq!(Vec::from_iter(import.paths()), [address, "upstream.json"]);
            let expected = before[address].replace("^[0-9]+$", "^[0-9A-Z ]+$");
            assert_eq!(files(checkout.schemas.path())[address], expected);
        }
    }
}

#[test]
#[ignore = "needs ../shared, for releases made from the official files"]
fn a_new_app_uses_the_changed_block_of_the_others_in_either_order() {
    let (together, new_app_first) = (Checkout::new(), Checkout::new());
    let release = together.release("new-app");
    together.import(&release);
    for source in [release.join("apps/hospital_capacity"), release] {
        new_app_first.import(&source);
        new_app_first.regen();
    }
    assert!(files(together.schemas.path()) == files(new_app_first.schemas.path()));
    for module in ["hospital_capacity::v1_0", "incident_transfer::v1_1"] {
        let location = &new_app_first.api()["modules"][module]["Location"];
        assert_eq!(location, "building_blocks::v1_1::Location");
    }
}

#[test]
#[ignore = "needs ../shared, for releases made from the official files"]
fn new_wording_is_told_and_can_be_reworded_in_its_own_version() {
    let checkout = Checkout::new();
    let summary = checkout.import(&checkout.release("wording")).summary();
    for told in ["notification.silent", "nicht gezeigt", "location.room: is now deprecated"] {
        assert_eq!(summary.matches(told).count(), 1, "{told} in {summary}");
    }
    checkout.regen();
    let findings = lint(checkout.schemas.path()).unwrap();
    let place = "1.1/notification.schema.json#/properties/silent";
    assert!(matches!(&findings[..], [only] if only.to_string().contains(place)), "{findings:?}");
}
