//! Damaged input never panics or hangs, and whatever is read from it can be written.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::*;
use crate::formats::encoding::encode;
use crate::formats::{read_table, xml};

const TOKENS: &[&str] = &[
    "<",
    ">",
    "</",
    "/>",
    "&",
    "&e;",
    "&#0;",
    "&#x1b;",
    "\"",
    "'",
    "<!--",
    "<![CDATA[",
    "<!DOCTYPE a [",
    "<?",
    ",",
    "\n",
    "\r",
    "|",
    "--",
    "(",
    ")",
    "ع",
    "\u{FEFF}",
    "\0",
    "9999999999",
    "<name/>",
    "<subject/>",
    "<namePart>(</namePart>",
    " xmlns=''",
];

#[derive(Clone, Debug)]
enum Change {
    Insert(&'static str),
    Overwrite(u8),
    Remove(usize),
    Repeat(usize),
    Truncate,
}

fn changes() -> impl Strategy<Value = Vec<(Index, Change)>> {
    let change = prop_oneof![
        8 => select(TOKENS).prop_map(Change::Insert),
        4 => any::<u8>().prop_map(Change::Overwrite),
        4 => (1..60_usize).prop_map(Change::Remove),
        2 => (1..200_usize).prop_map(Change::Repeat),
        1 => Just(Change::Truncate),
    ];
    prop::collection::vec((any::<Index>(), change), 1..4)
}

fn changed(mut bytes: Vec<u8>, changes: &[(Index, Change)]) -> Vec<u8> {
    for (index, change) in changes {
        let at = index.index(bytes.len() + 1);
        let (length, new) = match change {
            Change::Insert(token) => (0, token.as_bytes().to_vec()),
            Change::Overwrite(byte) => (1, vec![*byte]),
            Change::Remove(length) => (*length, Vec::new()),
            Change::Repeat(length) => (0, bytes.iter().skip(at).take(*length).copied().collect()),
            Change::Truncate => (bytes.len(), Vec::new()),
        };
        bytes.splice(at..bytes.len().min(at + length), new);
    }
    bytes
}

fn samples() -> Vec<Vec<u8>> {
    let oai = "<!DOCTYPE a [<!ENTITY e 'x'>]><OAI-PMH><record><header status='deleted'><identifier>1&e;</identifier></header></record>\
               <record><recordData>&lt;dc>&lt;title>A&lt;/title>&lt;/dc></recordData></record></OAI-PMH>";
    let mut samples = [MODS, MADS, DC, CSV, oai].map(|text| text.as_bytes().to_vec()).to_vec();
    samples.extend([load(MODS).written("jsonl").0, load(MODS).written("csv").0]);
    samples.extend([encode(CSV, encoding_rs::UTF_16LE), encode(DC, encoding_rs::WINDOWS_1256)]);
    samples.extend([files::gzip(CSV), files::tar(&[("a", CSV.as_bytes())]), sheets::workbook(sheets::ROWS)]);
    samples
}

fn survives(bytes: &[u8]) {
    let _ = read_table(bytes, None, &|cell| cell == "name");
    let outcome = load(bytes);
    for format in ["mods", "mads", "dc"] {
        let text = String::from_utf8(outcome.written(format).0).unwrap();
        assert!(xml::parse_text(&text, "").is_ok() && !text.contains(|c: char| c < ' ' && c != '\n'), "{text}");
    }
    for format in ["csv", "jsonl", "original"] {
        outcome.written(format);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_damaged_file_is_survived(changes in changes()) {
        static SAMPLES: std::sync::LazyLock<Vec<Vec<u8>>> = std::sync::LazyLock::new(samples);
        SAMPLES.iter().for_each(|sample| survives(&changed(sample.clone(), &changes)));
    }

    #[test]
    fn any_damaged_worksheet_is_survived(changes in changes()) {
        survives(&sheets::workbook(&String::from_utf8_lossy(&changed(sheets::ROWS.into(), &changes))));
    }
}
