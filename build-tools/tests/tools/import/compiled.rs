//! A bump of the real library from start to end: import, regenerate, compile and use.

use crate::{SCHEMAS, copy, edit, files, write};
use serde_json::json;
use std::fs;
use std::path::Path;
use std::process::Command;
use ucri2_build_tools::{Import, OnConflict, Regeneration};

const MANIFEST: &str = r#"
[package]
name = "program"
edition = "2024"

[dependencies]
ucri2-types = { path = "../library/ucri2-types" }

[profile.dev]
debug = false
incremental = false

[workspace]
"#;

const PROGRAM: &str = r#"
use ucri2_types::exchange::{Stage, Tracker};
use ucri2_types::incident_transfer::{v1_0, v1_0_900 as next};
use ucri2_types::{patient_transport, resource_request};
use ucri2_types::{AnyMessage, Message, Timestamp};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let old = v1_0::Incident::example();
    let mut incident = next::Incident::converted_from(&old)?;
    assert_eq!(v1_0::Incident::converted_from(&incident)?, old);
    incident.mission_location = v1_0::Location::from_address(v1_0::Address::new("Deichstraße"));
    incident.added_in_this_test = Some("yes".to_owned());

    let mut tracker = Tracker::new();
    let key = tracker.record(&incident)?.remove(0).key;
    let acceptance: next::Acknowledgement = incident.accept(Timestamp::now());
    tracker.record(&acceptance)?;
    assert_eq!(tracker.get(&key).map(|exchange| exchange.stage()), Some(Stage::Accepted));

    // After the random releases, types still pass between apps and versions.
    let mut transport = patient_transport::v1_0_904::Incident::example();
    let request = resource_request::v1_0_904::ResourceRequest::example();
    transport.pickup_location = request.mission_location;
    transport.patient = request.patients[0].clone();
    let gender: Option<patient_transport::v1_0_904::Gender> = transport.patient.gender;
    assert!(gender.is_some() && AnyMessage::from(transport).convert("1.0").is_ok());
    let _: resource_request::v1_0_904::Acknowledgement =
        request.requested_resources[0].accept(Timestamp::now());

    let message = AnyMessage::from(incident);
    assert!(message.as_incident().is_some());
    let refusal = message.convert("1.0").expect_err("1.0 has no place for the member");
    let repairs = message.convert_leniently("1.0")?.repairs;
    println!("{} {}", refusal.faults()[0].pointer(), repairs[0].pointer());
    Ok(())
}
"#;

/// Leaves a file alone that is right already, so that cargo does not build again.
fn update(path: &Path, content: &str) {
    if fs::read_to_string(path).ok().as_deref() != Some(content) {
        write(path, content);
    }
}

/// Imports four releases of two apps, each with a new member in a building block chosen at random.
fn import_random_releases(schemas: &Path) {
    let (mut random, mut added) = (fastrand::Rng::with_seed(1), Vec::new());
    for step in 901..=904 {
        let source = tempfile::tempdir().unwrap();
        let version = format!("1.0.{step}");
        for folder in ["building_blocks", "patient_transport", "resource_request"] {
            let refiled = |text: &str| text.replace("/1.0/", &format!("/{version}/"));
            copy(
                &schemas.join(folder).join("1.0"),
                &source.path().join(folder).join(&version),
                &refiled,
            );
        }
        let blocks = ["address", "coordinate", "personBase", "patientBase", "incidentBase"];
        let members = [
            json!({"type": "boolean"}),
            json!({"enum": ["a", "b"]}),
            json!({"type": "string", "maxLength": 9}),
        ];
        added.push((
            random.choice(blocks).unwrap(),
            format!("added{step}"),
            random.choice(members).unwrap(),
        ));
        for (block, name, member) in &added {
            let file = format!("building_blocks/{version}/{block}");
            edit(source.path(), &file, |block| block["properties"][name] = member.clone());
        }
        Import::new(source.path(), schemas, OnConflict::Report).unwrap().write().unwrap();
    }
}

#[test]
#[ignore = "slow: builds a copy of the library"]
fn slow_a_next_version_has_replies_tracking_conversion_and_shared_types() {
    let [schemas, source] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    copy(Path::new(SCHEMAS), schemas.path(), &str::to_owned);
    // No real version can come between 1.0 and this one.
    let next = source.path().join("incident_transfer/1.0.900");
    let refiled = |text: &str| text.replace("incident_transfer/1.0/", "incident_transfer/1.0.900/");
    copy(&schemas.path().join("incident_transfer/1.0"), &next, &refiled);
    edit(&next, "incident", |incident| {
        incident["properties"]["addedInThisTest"] = json!({"type": "string"})
    });
    Import::new(source.path(), schemas.path(), OnConflict::Report).unwrap().write().unwrap();
    import_random_releases(schemas.path());

    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("bump");
    let (library, program) = (root.join("library"), root.join("program"));
    let mut hand_written = files(Path::new("../ucri2-types/src"));
    hand_written.retain(|path, _| !path.starts_with("generated/"));
    let code = library.join("ucri2-types/src");
    for (path, content) in &hand_written {
        update(&code.join(path), content);
    }
    for path in files(&code).into_keys() {
        if !path.starts_with("generated/") && !hand_written.contains_key(&path) {
            fs::remove_file(code.join(path)).unwrap();
        }
    }
    let original = |path: &str| fs::read_to_string(Path::new("..").join(path)).unwrap();
    update(&library.join("Cargo.toml"), &original("Cargo.toml"));
    // The examples are not copied, and so must not be declared.
    let manifest = original("ucri2-types/Cargo.toml").replace("\n[", "\n\0[");
    let sections = manifest.split('\0').filter(|section| !section.starts_with("[["));
    update(&library.join("ucri2-types/Cargo.toml"), &sections.collect::<String>());
    Regeneration::new(schemas.path(), &code.join("generated")).unwrap().write().unwrap();
    update(&program.join("Cargo.toml"), MANIFEST);
    update(&program.join("Cargo.lock"), &original("Cargo.lock"));
    update(&program.join("src/main.rs"), PROGRAM);

    let output = Command::new(env!("CARGO"))
        .current_dir(&program)
        .args(["run", "--quiet", "--offline", "--target-dir"])
        .arg(root.join("target"))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(String::from_utf8_lossy(&output.stdout), "/addedInThisTest /addedInThisTest\n");
}
