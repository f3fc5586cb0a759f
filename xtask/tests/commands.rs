//! The exit statuses that scripts rely on.

use std::fs;
use std::process::Command;

#[test]
fn a_spec_bump_from_start_to_end() {
    let root = tempfile::tempdir().unwrap();
    let [schema, generated] =
        ["schemas/app/1.0/m.schema.json", "ucri2-types/src/generated/app/v1_0/m.rs"]
            .map(|path| root.path().join(path));
    fs::create_dir_all(schema.parent().unwrap()).unwrap();
    fs::create_dir(root.path().join("xtask")).unwrap();
    fs::write(root.path().join("xtask/Cargo.toml"), "").unwrap();
    let xtask = |arguments: &str| {
        let output = Command::new(env!("CARGO_BIN_EXE_xtask"))
            .current_dir(root.path())
            .args(arguments.split(' '))
            .output()
            .unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        )
    };

    fs::write(
        &schema,
        r#"{"type": "object", "properties": {"mail": {"type": "string", "format": "email"}}}"#,
    )
    .unwrap();
    let (status, said) = xtask("regen --check");
    assert!(
        status == 1
            && said.contains("+    pub mail: Option<String>,")
            && said.contains("run `cargo xtask regen`")
            && !generated.exists()
    );
    assert_eq!(["regen", "regen --check", "lint"].map(|arguments| xtask(arguments).0), [0, 0, 0]);
    assert_eq!(
        xtask("diff schemas schemas --format json"),
        (
            0,
            "{\"verdict\":\"same\",\"changes\":[],\"annotations\":[],\"warnings\":[]}\n".to_owned()
        )
    );

    let next = root.path().join("release/app/1.1/m.schema.json");
    fs::create_dir_all(next.parent().unwrap()).unwrap();
    fs::write(&next, "{").unwrap();
    let (status, said) = xtask("import release");
    assert!(status == 1 && said.ends_with("error: nothing was imported\n"), "{said}");
    fs::write(&next, r#"{"type": "object", "properties": {"size": {"type": "integer"}}}"#).unwrap();
    let statuses =
        ["import release", "regen", "lint --reviewed"].map(|arguments| xtask(arguments).0);
    assert_eq!(statuses, [0, 0, 0]);

    fs::write(&next, r#"{"type": "object", "properties": {"size": {"type": "boolean"}}}"#).unwrap();
    assert_eq!(["import release", "regen --check"].map(|arguments| xtask(arguments).0), [0, 0]);
    assert_eq!(xtask("import release --overwrite").0, 0);
    for (arguments, expected) in [("regen --check", 1), ("regen", 0)] {
        let (status, said) = xtask(arguments);
        assert!(status == expected && said.contains("retyped: `M::size`"), "{said}");
    }

    let before = fs::read(&generated).unwrap();
    fs::write(&schema, r#"{"type": "object", "contains": {}}"#).unwrap();
    let (status, said) = xtask("regen");
    assert!(
        status == 1 && said.starts_with("error: schemas/app/1.0/m.schema.json#/contains: "),
        "{said}"
    );
    assert_eq!((fs::read(&generated).unwrap(), xtask("lint").0), (before, 1));
}
