//! The store is the truth: what happens when the index or the store is missing, damaged or of another version.

use std::path::{Path, PathBuf};

use crate::support::{Catalogue, Server, column, eventually, record};

fn catalogue() -> Catalogue {
    Catalogue::of(&[&record("1", &["100 1_$aḤusayn, Ṭāhā", "245 10$aal-Ayyām"])])
}

fn ids(catalogue: &Catalogue) -> Vec<String> {
    column(&catalogue.run(&["search", "--json", "taha"]).json()["hits"], "id")
}

fn sql(catalogue: &Catalogue, statement: &str) {
    rusqlite::Connection::open(catalogue.folder().join("catalogue.sqlite")).unwrap().execute_batch(statement).unwrap();
}

fn index_file(catalogue: &Catalogue, ending: &str) -> PathBuf {
    let mut files = std::fs::read_dir(catalogue.folder().join("index")).unwrap().map(|entry| entry.unwrap().path());
    files.find(|path| path.to_string_lossy().ends_with(ending)).unwrap()
}

#[test]
fn the_index_rebuilds_itself_with_the_same_ids() {
    let catalogue = catalogue();
    let before = ids(&catalogue);
    assert_eq!(before.len(), 2);
    let mishaps: [&dyn Fn(); 5] = [
        &|| std::fs::remove_dir_all(catalogue.folder().join("index")).unwrap(),
        &|| std::fs::write(index_file(&catalogue, "meta.json"), "{").unwrap(),
        &|| std::fs::remove_file(index_file(&catalogue, ".term")).unwrap(),
        &|| std::fs::write(index_file(&catalogue, ".isnad"), "cut short").unwrap(),
        &|| sql(&catalogue, "UPDATE settings SET value = 'older' WHERE name = 'rules'"),
    ];
    for mishap in mishaps {
        mishap();
        assert_eq!(ids(&catalogue), before);
    }
}

#[test]
fn a_provisional_id_that_older_rules_gave_still_leads_to_its_heading() {
    let catalogue = catalogue();
    let current =
        catalogue.serve().api("find", &[("scope", "authorities")])["hits"][0]["id"].as_str().unwrap().to_owned();
    sql(&catalogue, "UPDATE entities SET id = 1 WHERE source = 'provisional'; UPDATE settings SET value = 'older'");
    let reply = catalogue.serve().get("/api/v1/entities/000000000001");
    assert_eq!((reply.status, reply.header("location")), (308, &*format!("/api/v1/entities/{current}")));
}

#[test]
fn another_catalogues_index_is_not_taken_for_this_ones() {
    let (own, other) = (catalogue(), Catalogue::of(&[&record("1", &["245 10$aSomething else"])]));
    let before = ids(&own);
    std::fs::remove_dir_all(own.folder().join("index")).unwrap();
    std::fs::rename(other.folder().join("index"), own.folder().join("index")).unwrap();
    assert_eq!(ids(&own), before);
}

#[test]
fn a_server_takes_up_an_index_that_another_process_rebuilt() {
    let catalogue = Catalogue::of(&[&record("1", &["245 10$aOne"]), &record("2", &["245 10$aTwo"])]);
    let server = catalogue.serve();
    // A change behind the log's back, which only a rebuilt index can have.
    sql(&catalogue, "UPDATE originals SET packed = (SELECT packed FROM originals WHERE entity = 2)");
    assert_eq!(server.keys("records", "two"), ["2"]);
    assert_eq!(catalogue.run(&["reindex"]).status, 0);
    eventually("the new index is searched", || server.keys("records", "two") == ["1", "2"]);
}

#[test]
fn verify_tells_a_damaged_index_from_a_damaged_store() {
    let catalogue = catalogue();
    let advice = || {
        let outcome = catalogue.run(&["verify"]);
        (outcome.status, outcome.stdout.split('`').nth(1).map(str::to_owned))
    };
    assert_eq!(advice(), (0, None));

    let postings = index_file(&catalogue, ".pos");
    let mut bytes = std::fs::read(&postings).unwrap();
    bytes[1] ^= 1;
    std::fs::write(postings, bytes).unwrap();
    assert_eq!(advice(), (1, Some("isnad reindex".into())));
    catalogue.run(&["reindex"]);
    sql(&catalogue, "UPDATE headings SET target = NULL, outcome = 0");
    assert_eq!(advice(), (1, Some("isnad reindex".into())));
    catalogue.run(&["reindex"]);
    assert_eq!(advice(), (0, None));

    sql(&catalogue, "UPDATE originals SET packed = substr(packed, 1, 20)");
    assert_eq!(advice(), (1, Some("isnad restore".into())));
}

#[test]
fn a_newer_or_damaged_store_is_refused_with_advice() {
    let catalogue = catalogue();
    sql(&catalogue, "PRAGMA user_version = 99");
    let newer = catalogue.run(&["search", "x"]);
    assert!(
        newer.status == 1 && newer.stderr.contains("format 99") && newer.stderr.contains("newer Isnad"),
        "{newer:?}"
    );

    let store = catalogue.folder().join("catalogue.sqlite");
    std::fs::write(&store, "not a database, though long enough to be taken for one").unwrap();
    let damaged = catalogue.try_import(record("2", &["245 10$aTwo"]), &[]);
    assert!(damaged.status == 1 && damaged.stderr.contains("isnad restore"), "{damaged:?}");
    assert!(std::fs::read(store).unwrap().starts_with(b"not a database"));
}

/// Every store in `tests/stores` was written by a release, and is never made again.
#[test]
fn a_store_of_format_1_opens_whole() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stores");
    let catalogue = Catalogue::new();
    std::fs::create_dir(catalogue.folder()).unwrap();
    let packed = std::fs::File::open(fixtures.join("format-1.sqlite.gz")).unwrap();
    let mut store = std::fs::File::create(catalogue.folder().join("catalogue.sqlite")).unwrap();
    std::io::copy(&mut flate2::read::GzDecoder::new(packed), &mut store).unwrap();
    let verified = catalogue.run(&["verify"]);
    assert_eq!(verified.status, 0, "{verified:?}");

    let server = Server::start(&mut catalogue.command(&["serve"]));
    let expected = std::fs::read_to_string(fixtures.join("format-1.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = expected.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    assert!(rows.len() > 15);
    for row in rows {
        let reply = server.get(&format!("/api/v1/{}", row[0]));
        assert!(
            reply.status.to_string() == row[1]
                && format!("{}{}", reply.header("location"), reply.text).contains(row[2]),
            "{row:?}: {reply:?}"
        );
    }
}
