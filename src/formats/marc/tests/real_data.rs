//! Public records from many libraries, in the folder that `ISNAD_TEST_DATA` names.

use std::path::PathBuf;

use unicode_normalization::UnicodeNormalization;

use super::*;
use crate::formats::marc::charset::marc8;
use crate::model::Scope;

fn path(file: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("ISNAD_TEST_DATA").expect("ISNAD_TEST_DATA is not set")).join(file)
}

/// The MARC records of a file; an archive may hold other things too.
fn load(file: &str) -> Outcome {
    let mut outcome = Outcome::of(Input::Path(path(file)), &ReadOptions::default());
    outcome.records.retain(|(original, _)| original.syntax.is_marc());
    outcome.faults.retain(|fault| !fault.contains(".ttl"));
    outcome
}

/// Each file's name, and how many of its records load, are rejected, and give a warning.
fn assert_counts(folder: &str, scope: Scope, files: &[(&str, [usize; 3])]) {
    for (file, expected) in files {
        let outcome = load(&format!("{folder}/{file}"));
        let counts = [outcome.records.len(), outcome.faults.len(), outcome.warnings.len()];
        assert_eq!(counts, *expected, "{file}: {:?} {:?}", outcome.faults, outcome.warnings);
        assert!(outcome.entities().all(|entity| entity.scope() == scope), "{file}");
    }
}

#[test]
#[ignore = "needs ISNAD_TEST_DATA"]
fn bibliographic_records_load() {
    assert_counts(
        "marc21-bib",
        Scope::Records,
        &[
            ("aco-aub.mrc.gz", [3938, 0, 0]),
            ("aco-princeton.mrc.gz", [3451, 0, 0]),
            ("aco-columbia.mrc.gz", [3057, 0, 0]),
            ("aco-nyu.mrc.gz", [1370, 0, 0]),
            ("aco-uae-archives.mrc.gz", [45, 0, 0]),
            ("aco-nyu-sample.mrc", [104, 0, 0]),
            ("aco-aub-one-record.xml", [1, 0, 0]),
            ("aco-princeton-sample.mrk", [299, 0, 0]),
            ("derived-aco-nyu-sample.marc8.mrc", [104, 0, 0]),
            ("derived-aco-nyu-sample.json.gz", [104, 0, 0]),
            ("csic-manuscripts-oai.xml.gz", [182, 0, 0]),
            ("princeton-99.xml", [99, 0, 0]),
            ("marcmaker-lc-test.mrk", [8, 0, 0]),
            ("marcmaker-lc-test.mrc", [8, 0, 0]),
            ("marc-in-json-batch.json", [2, 0, 0]),
        ],
    );
}

#[test]
#[ignore = "needs ISNAD_TEST_DATA"]
fn partners_marcxml_loads() {
    assert_counts(
        "marc21-bib",
        Scope::Records,
        &[
            ("aco-aub-partner-marcxml.tar.gz", [3940, 0, 0]),
            ("aco-princeton-partner-marcxml.tar.gz", [3454, 0, 0]),
            ("aco-columbia-partner-marcxml.tar.gz", [3058, 0, 0]),
            ("aco-nyu-partner-marcxml.tar.gz", [1369, 0, 0]),
            ("aco-uae-archives-partner-marcxml.tar.gz", [45, 0, 0]),
        ],
    );
}

#[test]
#[ignore = "needs ISNAD_TEST_DATA"]
fn authorities_load() {
    assert_counts(
        "marc21-authority",
        Scope::Authorities,
        &[
            ("lc-100.mrc", [100, 0, 0]),
            ("folio-mixed.mrc", [465, 0, 0]),
            ("lc-name-title-arabic.mrc", [3, 0, 0]),
            ("derived-lc-100.marc8.mrc", [100, 0, 0]),
            ("lc-arabic-n2015013824.xml", [1, 0, 0]),
            ("lc-twain.xml", [1, 0, 0]),
            ("evergreen-lc.xml", [14, 0, 0]),
            ("evergreen-mesh.xml", [12, 0, 0]),
            ("evergreen-concerto.xml", [72, 0, 0]),
            ("iisg-1066.mrc", [1066, 0, 0]),
            // One record is empty, and another has no heading.
            ("koha-sample.xml.gz", [1705, 1, 1]),
            ("gnd-oai-listrecords.xml", [1, 0, 0]),
            ("subjects-with-skos.tar.gz", [7, 0, 0]),
            // Only one of the files shows the heading fields.
            ("field-examples.tar.gz", [10, 0, 9]),
            ("marc-in-json-one.json", [1, 0, 0]),
        ],
    );
    // The eighth is a bibliographic record with a wrong length.
    let gnd = load("marc21-authority/gnd-persons.mrc");
    let authorities = gnd.entities().filter(|entity| entity.scope() == Scope::Authorities);
    assert_eq!((authorities.count(), gnd.records.len(), gnd.warnings.len()), (7, 8, 1));
}

#[test]
#[ignore = "needs ISNAD_TEST_DATA"]
fn unimarc_loads() {
    let records = [
        ("bib-serials.mrc.gz", [3064, 0, 0]),
        ("koha-bib.mrc", [8, 0, 0]),
        ("bnf-bib-manifestations.xml.gz", [60, 0, 0]),
    ];
    let authorities = [
        ("koha-authority.mrc", [1000, 0, 0]),
        ("bnf-authority-agents-subjects.xml.gz", [191, 0, 0]),
        ("bnf-authority-works-expressions.xml.gz", [103, 0, 0]),
    ];
    assert_counts("unimarc", Scope::Records, &records);
    assert_counts("unimarc", Scope::Authorities, &authorities);
}

/// Unicode has two ways to write a mark that spans two letters.
fn comparable(text: &str) -> String {
    let one_way =
        text.replace('\u{FE20}', "\u{361}").replace('\u{FE22}', "\u{360}").replace(['\u{FE21}', '\u{FE23}'], "");
    one_way.nfc().collect()
}

/// The fields of one file that differ from those of another, record by record.
fn differences(file: &str, expected: &str) -> Vec<(String, String)> {
    let fields = |file: &str| -> Vec<String> {
        let records = load(&format!("marc21-bib/{file}")).records;
        let lines = |original| {
            record(original).fields.iter().map(|field| comparable(&syntax::mrk::line(field))).collect::<Vec<_>>()
        };
        records.iter().flat_map(|(original, _)| lines(original)).collect()
    };
    let (found, expected) = (fields(file), fields(expected));
    assert!(!found.is_empty() && found.len() == expected.len(), "{file}");
    found.into_iter().zip(expected).filter(|(found, expected)| found != expected).collect()
}

#[test]
#[ignore = "needs ISNAD_TEST_DATA"]
fn marc8_records_decode_to_their_expected_text() {
    assert_eq!(differences("marc8-arabic-one.mrc", "marc8-arabic-one.expected.xml"), []);
    // The expected file leaves character references unresolved, and lacks four subfields that the records have.
    let mut fuller = differences("marc8-oclc-multiscript.mrc", "marc8-oclc-multiscript.expected.xml");
    fuller.retain(|(found, expected)| *found != expected.replace("&#x200F;", "\u{200F}"));
    let subfields = |(found, expected): &(String, String)| -> Vec<String> {
        let expected = expected.replace("&#x200F;", "\u{200F}");
        found
            .split('$')
            .filter(|subfield| !expected.contains(subfield))
            .map(|subfield| subfield.replace('\u{200F}', ""))
            .collect()
    };
    assert_eq!(
        fuller.iter().flat_map(subfields).collect::<Vec<_>>(),
        ["a백제금동대향로", "a金铢", "bمركز العبادي للدراسات والنشر،", "aمكتبة الدراسات الفكرية والنقدية"]
    );
    assert_eq!(differences("marcmaker-lc-test.mrk", "marcmaker-lc-test.mrc"), []);
    assert_eq!(differences("derived-aco-nyu-sample.json.gz", "aco-nyu-sample.mrc"), []);
    // The conversion that made this file dropped line breaks, and the mark of one letter.
    let mut lost = differences("derived-aco-nyu-sample.marc8.mrc", "aco-nyu-sample.mrc");
    lost.retain(|(found, expected)| *found != expected.replace("{0A}", ""));
    assert!(matches!(&lost[..], [(_, expected)] if expected.contains('ẖ')), "{lost:?}");
}

#[test]
#[ignore = "needs ISNAD_TEST_DATA"]
fn marc8_lines_decode_to_their_expected_text() {
    let marc8 = std::fs::read(path("marc21-bib/marc8-lines.marc8.txt")).unwrap();
    let expected = std::fs::read_to_string(path("marc21-bib/marc8-lines.utf8.txt")).unwrap();
    let decoded = marc8.split(|byte| *byte == b'\n').map(|line| marc8::decode(line, marc8::EXTENDED_LATIN).0);
    let pairs: Vec<_> = decoded.zip(expected.lines()).collect();
    assert_eq!(pairs.len(), 1515);
    let wrong: Vec<_> = pairs.iter().filter(|(found, expected)| comparable(found) != comparable(expected)).collect();
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[test]
#[ignore = "needs ISNAD_TEST_DATA"]
fn real_records_survive_being_written() {
    for file in ["marc21-bib/aco-nyu-sample.mrc", "marc21-authority/folio-mixed.mrc", "unimarc/koha-authority.mrc"] {
        let before = load(file);
        let options = WriteOptions::default();
        let mapped = read(&write("marc", &options, before.entities().map(|entity| outgoing(entity, None))));
        assert_eq!(mapped.labels(), before.labels(), "{file}");
        for format in FORMATS.into_iter().filter(|_| file.starts_with("marc21")) {
            let records = before.records.iter().map(|(original, decoded)| outgoing(&decoded.entity, Some(original)));
            let after = read(&write(format, &options, records));
            assert_eq!(after.records.len(), before.records.len());
            after.entities().zip(before.entities()).for_each(|(after, before)| assert_eq!(after, before, "{format}"));
        }
    }
}
