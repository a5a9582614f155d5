//! Files as library systems really export them.

use encoding_rs::{ISO_8859_6, WINDOWS_1252, WINDOWS_1256};

use super::*;

fn book(title: &str) -> Vec<u8> {
    iso2709(BOOK, &format!("=245  00$a{title}\n=500  \\\\$aNote"))
}

/// A record whose title is these very bytes, and whose leader/09 is `coding`.
fn raw_book(coding: u8, title: &[u8]) -> Vec<u8> {
    let mut bytes = book(&"~".repeat(title.len()));
    let start = bytes.iter().position(|byte| *byte == b'~').unwrap();
    bytes[start..start + title.len()].copy_from_slice(title);
    bytes[9] = coding;
    bytes
}

fn between_two(middle: &[u8]) -> Outcome {
    read(&[&book("First"), middle, &book("Third")].concat())
}

#[test]
fn the_bytes_overrule_the_leader() {
    let (windows, iso) = (WINDOWS_1256.encode("كتاب الأغاني").0, ISO_8859_6.encode("كتاب الأغاني").0);
    let latin = WINDOWS_1252.encode("Société générale à Genève").0;
    for (coding, bytes, expected, read_as) in [
        (b' ', "كتاب".as_bytes(), "كتاب", Some("UTF-8")),
        (b'a', b"\x1B(3cJGH\x1B(B", "كتاب", Some("MARC-8")),
        (b'a', b"Kit\xE5ab \xF2Hayaw\xE5an", "Kitāb Ḥayawān", Some("MARC-8")),
        (b' ', &windows, "كتاب الأغاني", Some("windows-1256")),
        (b'a', &iso, "كتاب الأغاني", Some("ISO-8859-6")),
        (b' ', &latin, "Société générale à Genève", Some("windows-1252")),
        (b' ', b"Kit\xE5ab \x1B(3cJGH\x1B(B &#x1E96;", "Kitāb كتاب ẖ", None),
        (b' ', b"Plain", "Plain", None),
    ] {
        let outcome = read(&raw_book(coding, bytes));
        assert_eq!(outcome.labels(), [expected]);
        let said: Vec<_> = outcome.warnings.iter().map(|w| w.split("read as ").nth(1)?.split(';').next()).collect();
        assert_eq!(said, Vec::from_iter(read_as.map(Some)), "{expected}");
    }
}

#[test]
fn the_encoding_option_overrules_both() {
    let options = ReadOptions { encoding: Some("windows-1251".into()), format: None };
    let outcome = Outcome::of(input(&raw_book(b' ', b"\xCC\xE8\xF0")), &options);
    assert_eq!((outcome.labels(), outcome.warnings.len()), (vec!["Мир"], 0));
}

#[test]
fn a_wrong_length_is_mended_by_the_terminators() {
    // The last digit of the record's length, the base address, a field's length and a field's offset.
    for at in [4, 16, 24 + 12 + 6, 24 + 12 + 11] {
        for change in [1, -1] {
            let mut second = book("Second");
            second[at] = b'0' + (second[at] - b'0' + 10).wrapping_add_signed(change) % 10;
            let outcome = between_two(&second);
            assert_eq!(outcome.labels(), ["First", "Second", "Third"], "{at}");
            assert_eq!(values(&outcome.records[1].1.entity, "note"), ["Note"]);
            assert_eq!(outcome.warnings.len(), usize::from(at != 16), "{at}");
        }
    }
}

#[test]
fn lengths_counted_in_characters_are_mended() {
    let text = String::from_utf8(book("1234")).unwrap().replace("1234", "كتاب");
    assert_eq!(between_two(text.as_bytes()).labels(), ["First", "كتاب", "Third"]);
}

#[test]
fn a_record_past_the_limit_is_read_whole() {
    let notes: String = (0..30).map(|number| format!("=500  \\\\$a{number} {}\n", "x".repeat(5000))).collect();
    let original = mrk(BOOK, &format!("{notes}=245  00$aSecond"));
    let capped = syntax::iso2709::write(&record(&original));
    // As programs write it that let a number take more digits.
    let (mut directory, mut data) = (String::new(), String::new());
    for field in record(&original).fields {
        let content = format!("{}{}\u{1E}", if field.is_control() { "" } else { "  " }, field.data);
        directory += &format!("{}{:04}{:05}", field.tag, content.len(), data.len());
        data += &content;
    }
    let base = directory.len() + 25;
    let widened = format!("{}nam a22{base:05} i 4500{directory}\u{1E}{data}\u{1D}", base + data.len() + 1);
    for long in [capped, widened.into_bytes()] {
        let outcome = between_two(&long);
        assert_eq!(outcome.labels(), ["First", "Second", "Third"]);
        assert_eq!(values(&outcome.records[1].1.entity, "note").len(), 30);
        assert!(outcome.warnings[0].contains("more than ISO 2709 allows"));
    }
}

#[test]
fn a_short_leader_costs_only_its_own_record() {
    for missing in [1, 3, 11, 12] {
        let mut second = book("Second");
        second.drain(6..6 + missing);
        let outcome = between_two(&second);
        assert_eq!(outcome.labels(), ["First", "Third"]);
        let place = format!("file.mrc, record 2, offset {}: ", book("First").len());
        assert!(matches!(&outcome.faults[..], [fault] if fault.starts_with(&place)), "{:?}", outcome.faults);
    }
}

#[test]
fn what_stands_between_records_is_skipped() {
    for filler in ["\n", "\r\n", "\0\0", "  ", "\u{FEFF}", "\u{1A}"] {
        let outcome = read(&[&book("First"), filler.as_bytes(), &book("Second"), filler.as_bytes()].concat());
        assert_eq!((outcome.labels(), &outcome.faults, &outcome.warnings), (vec!["First", "Second"], &vec![], &vec![]));
        assert_eq!(outcome.records[1].0.bytes, book("Second"));
    }
}

#[test]
fn a_lost_terminator_does_not_join_two_records() {
    assert_eq!(between_two(book("Second").split_last().unwrap().1).labels(), ["First", "Second", "Third"]);
}

#[test]
fn a_record_that_breaks_off_is_reported() {
    let second = book("Second");
    let broken = &second[..second.len() - 4];
    let at_the_end = read(&[&book("First"), broken].concat());
    assert_eq!(at_the_end.labels(), ["First"]);
    assert!(at_the_end.faults[0].contains("record 2") && at_the_end.faults[0].contains("breaks off"));
    let in_the_middle = between_two(broken);
    assert_eq!((in_the_middle.labels(), in_the_middle.faults.len()), (vec!["First", "Third"], 1));
}

#[test]
fn odd_bytes_are_located() {
    let unmapped = raw_book(b' ', b"Ti\xFFtle");
    let offset = unmapped.iter().position(|byte| *byte == 0xFF).unwrap();
    let outcome = read(&unmapped);
    assert_eq!(outcome.labels(), ["Ti\u{FFFD}tle"]);
    assert!(outcome.warnings[0].starts_with(&format!("file.mrc, record 1, offset 0: field 245, offset {offset} ")));

    let multibyte = String::from_utf8(book("Title")).unwrap().replace("00\u{1F}a", "١\u{1F}a");
    let outcome = read(multibyte.as_bytes());
    assert_eq!(outcome.labels(), ["Title"]);
    assert!(outcome.warnings[0].contains("field 245, offset 63 in the record: the indicators"));
}

#[test]
fn a_text_dump_is_named_for_what_it_is() {
    let dump = b"00714cam a2200205 a 4500\n001 12\n100 1  $a Husayn, Taha\n245 10 $a al-Ayyam\n";
    for format in [None, Some("marc".to_owned())] {
        let outcome = Outcome::of(input(dump), &ReadOptions { format, encoding: None });
        assert!(outcome.faults[0].contains("text listing of MARC records; export them as"), "{:?}", outcome.faults);
    }
}

#[test]
fn marcedit_text_is_read_however_it_was_saved() {
    let text = format!(
        "{BOOK}=245  00$aKit{{macr}}ab {{dollar}}5 caf{{eacute}}\nwrapped {{U+0627}} {{x}}\n\n{BOOK}=245  00$aب\n"
    );
    for saved in [
        text.clone(),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace("\n\n", "\n"),
        text.replace("  ", "\u{A0}\u{A0}"),
    ] {
        assert_eq!(read(saved.as_bytes()).labels(), ["Kitāb $5 café wrapped ا {x}", "ب"]);
    }
    assert!(read(format!("{BOOK}=245  00$aT\n> =500  00$aNote").as_bytes()).warnings[0].contains("more of field 245"));
    assert_eq!(read(b"=001  1\n=245  00$aFirst\n\n=001  2\n=245  00$aSecond").labels(), ["First", "Second"]);
}

#[test]
fn a_bad_json_record_costs_only_itself() {
    let good = syntax::json::write(&record(&mrk(BOOK, "=245  00$aA \"{rcub}\" b")));
    let outcome = read(format!("[{good},\n{{\"fields\": [1,]}},\n{good}]").as_bytes());
    assert_eq!(outcome.labels(), ["A \"}\" b"; 2]);
    assert!(outcome.faults[0].starts_with("file.mrc, record 2, line 2"));
}

#[test]
fn a_reformatted_leader_keeps_its_meaning() {
    for leader in ["\n  00000dz  a2200000n  4500\n", "dz  a22     n  4500", "     dz  a22     n  4500", "00000dz"] {
        let xml = format!("<record><leader>{leader}</leader><controlfield tag='1'>7</controlfield></record>");
        let Decoded { entity, deleted, .. } = &read(xml.as_bytes()).records[0].1;
        assert_eq!((*deleted, entity.scope(), &*entity.key), (true, crate::model::Scope::Authorities, "7"), "{leader}");
    }
}

#[test]
fn an_absurd_heading_keeps_its_words() {
    let book = entity(BOOK, &format!("=650  \\0$aa{}", "$xword".repeat(20_000)));
    assert_eq!(book.relations[0].target.label().matches("word").count(), 20_000);
}
