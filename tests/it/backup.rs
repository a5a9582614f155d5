//! `backup`, `restore`, replicas of a folder, and stores that cannot be opened.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::support::{Catalogue, Outcome, Server, column, eventually, path_text, record};

fn book(key: &str) -> String {
    record(key, &["100 1_$aالجاحظ", &format!("245 10$aكتاب الحيوان {key}")])
}

fn succeed(catalogue: &Catalogue, arguments: &[&str]) -> Value {
    let outcome = catalogue.run(&[arguments, &["--json"]].concat());
    assert_eq!((outcome.status, outcome.stderr.as_str()), (0, ""));
    outcome.json()
}

fn assert_refused(outcome: &Outcome, advice: &str) {
    assert!(outcome.status == 1 && outcome.stderr.contains(advice), "{outcome:?}");
}

fn keys(catalogue: &Catalogue) -> Vec<String> {
    let mut keys = column(&succeed(catalogue, &["search", "--scope", "records", "الحيوان"])["hits"], "key");
    keys.sort();
    keys
}

/// A catalogue of one book, and the folder of its one backup.
fn backed_up() -> (Catalogue, String) {
    let catalogue = Catalogue::of(&[&book("a")]);
    let backups = path_text(&catalogue.path("نسخ 100%")).to_owned();
    succeed(&catalogue, &["backup", &backups]);
    (catalogue, backups)
}

fn files(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().flatten();
    entries.filter(|entry| entry.path().is_file()).map(|entry| entry.path().to_owned()).collect()
}

#[test]
fn a_restored_catalogue_is_the_same_and_any_backup_can_be_chosen() {
    let (catalogue, backups) = backed_up();
    let _server = catalogue.serve();
    catalogue.import(book("b"));
    succeed(&catalogue, &["backup", &backups]);

    let (newest, oldest) = (Catalogue::new(), Catalogue::new());
    succeed(&newest, &["restore", &backups]);
    assert_eq!(newest.run(&["export"]).stdout, catalogue.run(&["export"]).stdout);
    assert_eq!(keys(&newest), ["a", "b"]);
    let names = succeed(&oldest, &["restore", "--list", &backups]);
    succeed(&oldest, &["restore", "--backup", names[0].as_str().unwrap(), &backups]);
    oldest.import(book("c"));
    assert_eq!(keys(&oldest), ["a", "c"]);
}

#[test]
fn a_backup_made_during_imports_holds_whole_commits() {
    let (catalogue, backups) = backed_up();
    std::thread::scope(|scope| {
        let imports = scope
            .spawn(|| (0..4).for_each(|n| drop(catalogue.import(book(&format!("x{n}")) + &book(&format!("y{n}"))))));
        while !imports.is_finished() {
            succeed(&catalogue, &["backup", &backups]);
            let copy = Catalogue::new();
            succeed(&copy, &["restore", &backups]);
            assert_eq!(keys(&copy).len() % 2, 1);
        }
    });
}

#[test]
fn later_backups_send_only_changes_and_pruning_keeps_what_is_needed() {
    let (catalogue, backups) = backed_up();
    assert_eq!(succeed(&catalogue, &["backup", &backups])["sent_bytes"], 0);
    catalogue.import(book("b"));
    succeed(&catalogue, &["backup", &backups]);
    let (before, stranger) = (files(&backups).len(), Path::new(&backups).join("chunks/notes.txt"));
    fs::write(&stranger, "not ours").unwrap();
    assert_eq!(succeed(&catalogue, &["backup", "--keep", "2", &backups])["pruned"], 2);
    assert!(files(&backups).len() < before && stranger.exists());
    for name in succeed(&catalogue, &["restore", "--list", &backups]).as_array().unwrap() {
        let copy = Catalogue::new();
        succeed(&copy, &["restore", "--backup", name.as_str().unwrap(), &backups]);
        assert_eq!(keys(&copy), ["a", "b"]);
    }
}

#[test]
fn restore_destroys_nothing() {
    let (catalogue, backups) = backed_up();
    catalogue.import(book("b"));
    assert_refused(&catalogue.run(&["restore", &backups]), "--replace");
    let server = catalogue.serve();
    assert_refused(&catalogue.run(&["restore", "--replace", &backups]), "in use");
    drop(server);
    assert_refused(&catalogue.run(&["restore", "--replace", path_text(&catalogue.path("none"))]), "no backup");
    assert_eq!(keys(&catalogue), ["a", "b"]);

    let report = succeed(&catalogue, &["restore", "--replace", &backups]);
    assert_eq!(keys(&catalogue), ["a"]);
    let aside = report["replaced"].as_str().unwrap();
    assert_eq!(succeed(&catalogue, &["search", "--data", aside, "--scope", "records", "الحيوان"])["total"], 2);
}

#[test]
fn a_damaged_backup_is_refused_and_can_be_mended() {
    let (catalogue, backups) = backed_up();
    let chunks = files(Path::new(&backups).join("chunks"));
    fs::copy(&chunks[0], &chunks[1]).unwrap();
    assert_refused(&catalogue.run(&["restore", "--replace", &backups]), "checksum");
    assert_eq!(keys(&catalogue), ["a"]);
    assert_ne!(succeed(&catalogue, &["backup", "--verify", &backups])["sent_bytes"], 0);
    succeed(&Catalogue::new(), &["restore", &backups]);

    let manifest = files(Path::new(&backups).join("backups")).pop().unwrap();
    for (content, advice) in [(json!({"format": 999}), "newer Isnad"), (json!([]), "--list")] {
        fs::write(&manifest, content.to_string()).unwrap();
        assert_refused(&Catalogue::new().run(&["restore", &backups]), advice);
    }
}

#[test]
fn a_damaged_or_newer_store_is_refused_with_advice_and_never_backed_up() {
    let (catalogue, backups) = backed_up();
    let store = catalogue.folder().join("catalogue.sqlite");
    let sound = fs::read(&store).unwrap();
    let with = |at: usize, bytes: &[u8]| [&sound[..at], bytes, &sound[at + bytes.len()..]].concat();
    for (content, advice) in [
        (Vec::new(), "isnad restore"),
        (sound[..sound.len() / 2].to_vec(), "isnad restore"),
        (with(0, b"something else"), "isnad restore"),
        (with(sound.len() - 4096, &[0xFF; 4096]), "isnad restore"),
        (with(60, &999_u32.to_be_bytes()), "newer Isnad"),
    ] {
        fs::write(&store, &content).unwrap();
        assert_refused(&catalogue.run(&["backup", "--keep", "1", &backups]), advice);
        assert!(fs::read(&store).unwrap() == content, "the store was changed");
        succeed(&catalogue, &["restore", "--replace", &backups]);
        assert_eq!(keys(&catalogue), ["a"]);
    }
}

#[test]
fn a_bucket_needs_its_endpoint_and_keys() {
    let outcome = Catalogue::new().run(&["backup", "s3://library/isnad"]);
    assert!(outcome.status == 2 && outcome.stderr.contains("ISNAD_S3_ENDPOINT"), "{outcome:?}");
}

#[test]
fn a_replica_follows_without_dropping_a_request_and_outlasts_its_storage() {
    let (primary, backups) = backed_up();
    let copy = Catalogue::new();
    let start = || Server::start(&mut copy.command(&["serve", "--replica-of", &backups, "--replica-poll", "1"]));
    let replica = start();
    std::thread::scope(|scope| {
        let changes = scope.spawn(|| {
            for (count, key) in [(2, "b"), (3, "c")] {
                primary.import(book(key));
                succeed(&primary, &["backup", "--keep", "1", &backups]);
                eventually("the replica has the change", || replica.keys("records", "الحيوان").len() == count);
            }
        });
        let mut seen = 1;
        while !changes.is_finished() {
            let now = replica.keys("records", "الحيوان").len();
            assert!(now >= std::mem::replace(&mut seen, now));
        }
    });
    let stores = || files(copy.folder()).iter().filter(|file| file.ends_with("catalogue.sqlite")).count();
    eventually("the old generations are gone", || stores() == 1);

    drop(replica);
    fs::remove_dir_all(&backups).unwrap();
    let replica = start();
    eventually("the failure is counted", || !replica.get("/metrics").text.contains("isnad_update_failures_total 0"));
    assert_eq!(replica.keys("records", "الحيوان").len(), 3);
}
