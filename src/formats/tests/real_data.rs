//! Public records, as their publishers left them.

use super::*;

fn load_data(path: &str) -> Outcome {
    let folder = std::path::PathBuf::from(std::env::var_os("ISNAD_TEST_DATA").expect("ISNAD_TEST_DATA is not set"));
    Outcome::of(&[Input::Path(folder.join(path))], &ReadOptions::default())
}

#[test]
#[ignore = "needs ISNAD_TEST_DATA"]
fn every_mods_and_dublin_core_record_loads() {
    for (path, count) in [
        ("mods/perseus-arabic.tar.gz", 1069),
        ("mods/perseus-arabic-one.xml", 1),
        ("mods/perseus-latin.tar.gz", 3645),
        ("mods/qdl-oai-listrecords.xml", 20),
        ("mads/perseus-arabic-one.xml", 1),
        ("dc", 225),
    ] {
        let outcome = load_data(path);
        assert_eq!(outcome.warnings, [""; 0], "{path}");
        assert_eq!(outcome.entities().len(), count, "{path}");
    }
}

#[test]
#[ignore = "needs ISNAD_TEST_DATA"]
fn the_one_malformed_mads_file_is_reported_with_its_line() {
    let outcome = load_data("mads/perseus-authors.tar.gz");
    outcome.assert_one_error(&["author.1427.1.mads.xml", "line 57", "</mads:variant>"]);
    assert_eq!(outcome.decoded.len(), 2482);
}

#[test]
#[ignore = "needs ISNAD_TEST_DATA"]
fn sru_replies_without_known_records_say_so() {
    load_data("sru/searchretrieve-1.2.xml").assert_one_error(&["record 1", "is not MARCXML"]);
    load_data("sru/explain.xml").assert_one_error(&["<explainResponse> holds no"]);
}
