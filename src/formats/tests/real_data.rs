//! Public records, as their publishers left them.

use super::*;

fn data(path: &str) -> std::path::PathBuf {
    std::path::Path::new(&std::env::var_os("ISNAD_TEST_DATA").expect("ISNAD_TEST_DATA is not set")).join(path)
}

fn load_data(path: &str) -> Outcome {
    Outcome::of(&[Input::Path(data(path))], &ReadOptions::default())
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

#[test]
#[ignore = "needs ISNAD_TEST_DATA"]
fn entities_of_every_format_come_back_from_json_lines() {
    for path in [
        "marc21-authority/folio-mixed.mrc",
        "marc21-bib/aco-nyu-sample.mrc",
        "unimarc/bnf-authority-works-expressions.xml.gz",
        "mods/qdl-oai-listrecords.xml",
        "dc",
        "eac-cpf/anf-2010.tar.gz",
        "ead/ead3-one.xml",
        "skos/un-sdg.ttl",
        "rico/anf-1.1-one-agent.rdf",
    ] {
        let outcome = load_data(path);
        assert!(
            !outcome.decoded.is_empty() && load(outcome.written("jsonl").0).entities() == outcome.entities(),
            "{path}"
        );
    }
}

#[test]
#[ignore = "needs ISNAD_TEST_DATA"]
fn originals_of_every_syntax_read_the_same_when_written_back() {
    for path in [
        "marc21-bib/derived-aco-nyu-sample.marc8.mrc",
        "marc21-bib/derived-aco-nyu-sample.json.gz",
        "marc21-bib/aco-princeton-sample.mrk",
        "marc21-bib/marcmaker-lc-test.mrk",
        "marc21-bib/princeton-99.xml",
        "marc21-bib/aco-uae-archives-partner-marcxml.tar.gz",
        "marc21-bib/csic-manuscripts-oai.xml.gz",
        "eac-cpf/anf-2010.tar.gz",
        "ead/ead3-one.xml",
        "skos/un-sdg.ttl",
    ] {
        let outcome = load_data(path);
        let again = load(outcome.written("original").0);
        let [mut before, mut after] = [outcome.labels(), again.labels()];
        before.sort_unstable();
        after.sort_unstable();
        assert!(!before.is_empty() && before == after, "{path}: {:?}", again.errors);
    }
    let finding_aid = std::fs::read(data("ead/ead3-one.xml")).unwrap();
    assert!(load(&finding_aid).written("original").0 == finding_aid);
}
