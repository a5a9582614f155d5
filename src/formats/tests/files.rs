//! Containers, encodings and detection.

use std::io::{Cursor, Write};

use encoding_rs::{ISO_8859_6, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1256};
use flate2::{Compression, write::GzEncoder};
use zip::{ZipWriter, write::SimpleFileOptions};

use super::*;
use crate::formats::encoding::encode;
use crate::formats::total_bytes;

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn tar(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        builder.append_data(&mut header, name, *bytes).unwrap();
    }
    builder.into_inner().unwrap()
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn archives_within_archives_are_read_and_other_files_are_named() {
    let inner = gzip(tar(&[("a.xml", DC.as_bytes()), ("._a.xml", b"\0\x05"), ("README", b"Some records.\n")]));
    let outcome =
        load(zip(&[("b.csv.gz", &gzip(CSV)), ("a.tgz", &inner), ("__MACOSX/b", b"\0"), ("c.mrc", b"%PDF-1")]));
    assert_eq!(outcome.labels(), ["الأيام", "محفوظ، نجيب", "القاهرة"]);
    assert!(
        matches!(&*outcome.warnings, [only] if only.starts_with("file/a.tgz/README: skipped")),
        "{:?}",
        outcome.warnings
    );
    outcome.assert_one_error(&["file/c.mrc", "PDF"]);
}

#[test]
fn a_folder_is_read_in_order_and_progress_reaches_its_size() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("b.csv", "name\nB\n"), ("a.csv", "name\nA\n"), (".c.csv", "name\nC\n")] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let inputs = [Input::Path(folder.path().into())];
    let outcome = Outcome::of(&inputs, &ReadOptions::default());
    assert_eq!(outcome.labels(), ["A", "B"]);
    assert_eq!(Some(outcome.progress), total_bytes(&inputs));
}

#[test]
fn a_bad_option_or_a_missing_file_fails_before_any_event() {
    let fails =
        |input, options| read(&[file(CSV), input], &options, &mut |event| panic!("{event:?}")).unwrap_err().to_string();
    assert!(fails(Input::Path("no-such-file".into()), ReadOptions::default()).contains("no-such-file"));
    assert!(fails(file(CSV), ReadOptions { format: Some("doc".into()), encoding: None }).contains("csv"));
    assert!(fails(file(CSV), ReadOptions { format: None, encoding: Some("x".into()) }).contains("windows-1256"));
}

#[test]
fn damaged_and_oversized_archives_are_refused() {
    let whole = gzip(CSV);
    load(&whole[..whole.len() - 12]).assert_one_error(&["cut short"]);
    load((0..5).fold(whole, |bytes, _| gzip(bytes))).assert_one_error(&["nested more than 5"]);
    let padding = gzip(vec![0; 1 << 20]).repeat(100);
    load([gzip(tar(&[("a.csv", CSV.as_bytes())])), padding].concat()).assert_one_error(&["200 times"]);
}

#[test]
fn every_encoding_gives_the_same_entities_and_its_own_bytes_back() {
    let json = "{\"key\":\"1\",\"names\":[{\"text\":\"نجيب محفوظ\"}]}\n";
    for text in [CSV, MODS, MADS, DC, json, "الاسم;النوع\r\nطه حسين;شخص\r\n"] {
        let expected = load(text).entities();
        let marked = format!("\u{FEFF}{text}");
        let unicode = [UTF_8, UTF_16LE, UTF_16BE]
            .into_iter()
            .flat_map(|encoding| [encode(text, encoding), encode(&marked, encoding)]);
        for (number, bytes) in
            unicode.chain([WINDOWS_1256, ISO_8859_6].map(|encoding| encode(text, encoding))).enumerate()
        {
            let outcome = load(&bytes);
            assert_eq!(outcome.written("original").0, bytes, "{number}: {text}");
            assert_eq!(outcome.warnings.len(), usize::from(number >= 6), "{number}: {:?}", outcome.warnings);
            assert_eq!(outcome.entities(), expected, "{number}");
        }
    }
}

#[test]
fn an_encoding_shows_however_late_and_the_user_has_the_last_word() {
    let late = format!("name\n{}نجيب محفوظ\n", format!("{}\n", "x".repeat(999)).repeat(200));
    assert_eq!(load(encode(&late, WINDOWS_1256)).labels().last(), Some(&"نجيب محفوظ"));
    let options = ReadOptions { format: None, encoding: Some("koi8-r".into()) };
    let outcome = Outcome::of(&[file(encode("name\nТолстой\n", encoding_rs::KOI8_R))], &options);
    assert_eq!((outcome.labels(), outcome.warnings.len()), (vec!["Толстой"], 0));
    let misdeclared = load(DC.replace("UTF-8", "windows-1256"));
    assert_eq!(misdeclared.labels(), ["الأيام"]);
    assert!(misdeclared.warnings[0].contains("declares windows-1256 but was read as UTF-8"));
}

#[test]
fn marc_text_copied_from_a_web_page_reads_the_same() {
    let mrk = "=LDR  00000nam a2200000 a 4500\n=001  1\n=245  10$aTitle\n";
    assert_eq!(entity(mrk.replace("  ", "\u{A0}\u{A0}")), entity(mrk));
}

#[test]
fn a_damaged_byte_costs_its_own_record() {
    let outcome = load([CSV.as_bytes(), b"3,person,A\xFFB,,\n4,person,C,,\n"].concat());
    outcome.assert_one_error(&["line 4", "not UTF-8"]);
    assert_eq!(outcome.decoded.len(), 3);
}

#[test]
fn an_unknown_file_is_told_for_what_it_looks_like() {
    for (bytes, what) in [
        ("00100nam a2200049 a 4500\n001 1\n245 10 $a Title\n650  0 $a Subject\n", "listing"),
        ("<!DOCTYPE html><html><br></html>", "web page"),
        ("<rss><channel/></rss>", "<rss> holds no"),
        ("{\"books\": []}", "JSON"),
        ("a,b\n1,2\n", "header row"),
        ("Dear colleague\n", "Dear colleague"),
    ] {
        load(bytes).assert_one_error(&[what]);
    }
    load(zip(&[("[Content_Types].xml", b"<Types/>")])).assert_one_error(&["office document"]);
    assert!(load("").warnings[0].contains("empty"));
}

#[test]
fn originals_of_another_syntax_or_header_are_left_out() {
    let outcome =
        Outcome::of(&[file(CSV.trim_end()), file(DC), file("title\nA\n"), file(CSV)], &ReadOptions::default());
    let (bytes, count) = outcome.written("original");
    assert_eq!((count, load(bytes).entities().len()), (4, 4));
}
