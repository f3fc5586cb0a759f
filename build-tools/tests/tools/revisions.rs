//! `diff` against a git revision.

use crate::*;
use serde_json::json;
use std::process::Command;
use ucri2_build_tools::{Grade, compare};

const MESSAGE: &str = r#"{"type": "object"}"#;

fn git(folder: &Path, arguments: &str) {
    let settings = "-c user.name=t -c user.email=t@example.org -c commit.gpgsign=false";
    let mut command = Command::new("git");
    command.current_dir(folder).args(settings.split(' ')).args(arguments.split(' '));
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

/// Commits all that is in `folder`. A repository inside it becomes a submodule.
fn commit(folder: &Path) {
    ["init -q", "add .", "commit -qm t"].into_iter().for_each(|arguments| git(folder, arguments));
}

fn verdict(revision: &str, schemas: &Path) -> Result<Grade, String> {
    let comparison = compare(revision, schemas.to_str().unwrap(), schemas, None);
    comparison.map(|comparison| comparison.verdict()).map_err(|error| error.to_string())
}

/// Checks that the message `name` is read from `HEAD`, so that a change to it is graded.
#[track_caller]
fn assert_is_compared(schemas: &Path, name: &str) {
    assert_eq!(verdict("HEAD", schemas), Ok(Grade::Same));
    edit(schemas, name, |schema| schema["required"] = json!(["id"]));
    assert_eq!(verdict("HEAD", schemas), Ok(Grade::Major));
}

#[test]
fn a_side_may_be_a_git_revision() {
    let root = tempfile::tempdir().unwrap();
    let schemas = root.path().join("schemas");
    write(&schemas.join("ä b/1.0/m.schema.json"), MESSAGE);
    commit(root.path());
    assert_is_compared(&schemas, "ä b/1.0/m");
    let error = verdict("no-such-tag", &schemas).unwrap_err();
    assert!(error.starts_with("no-such-tag: neither a folder nor a git revision"), "{error}");
}

#[test]
fn a_submodule_is_read_at_the_commit_that_the_revision_records() {
    let root = tempfile::tempdir().unwrap();
    let (schemas, app) = (root.path().join("schemas"), root.path().join("schemas/a"));
    write(&app.join("1.0/m.schema.json"), MESSAGE);
    commit(&app);
    commit(root.path());
    assert_is_compared(&schemas, "a/1.0/m");
    commit(&app);
    assert_eq!(verdict("HEAD", &schemas), Ok(Grade::Major));
    fs::remove_dir_all(app.join(".git")).unwrap();
    assert!(verdict("HEAD", &schemas).unwrap_err().contains("git submodule update"));
}

#[cfg(unix)]
mod links {
    use super::*;
    use std::os::unix::fs::symlink;

    #[test]
    fn a_link_is_followed_as_it_was_at_the_revision() {
        for (link, target) in [
            ("a", "../vendor/a"),
            ("a", "../alias/a"),
            ("a/1.0", "../../vendor/a/1.0"),
            ("a/1.0/m.schema.json", "../../../vendor/a/1.0/m.schema.json"),
        ] {
            for is_submodule in [false, true] {
                let root = tempfile::tempdir().unwrap();
                let schemas = root.path().join("schemas");
                write(&root.path().join("vendor/a/1.0/m.schema.json"), MESSAGE);
                fs::create_dir_all(schemas.join(link).parent().unwrap()).unwrap();
                symlink("vendor", root.path().join("alias")).unwrap();
                symlink(target, schemas.join(link)).unwrap();
                if is_submodule {
                    commit(&root.path().join("vendor"));
                }
                commit(root.path());
                assert_is_compared(&schemas, "a/1.0/m");
            }
        }
    }

    #[test]
    fn a_link_out_of_the_repository_needs_another_repository() {
        let [root, other] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        write(&other.path().join("a/1.0/m.schema.json"), MESSAGE);
        symlink(other.path().join("a"), root.path().join("a")).unwrap();
        commit(root.path());
        let error = verdict("HEAD", root.path()).unwrap_err();
        assert!(error.starts_with("HEAD: a is a link to "), "{error}");
        commit(other.path());
        assert_is_compared(root.path(), "a/1.0/m");
    }

    #[test]
    fn a_loop_of_links_is_an_error() {
        for target in ["a", "."] {
            let root = tempfile::tempdir().unwrap();
            symlink(target, root.path().join("a")).unwrap();
            commit(root.path());
            assert!(verdict("HEAD", root.path()).unwrap_err().contains("form a loop"));
        }
    }
}
