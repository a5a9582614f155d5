//! Whatever is done to a file, reading it ends without a panic, and what is read can be written and read again.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

use super::writing::{FULL_AUTHORITY, FULL_BOOK};
use super::*;

const UNIMARC: [&str; 2] = [
    "=LDR  00000nam  2200000   450 \n=100  \\\\$a20200101g19711980u  y0frey0103    ba\n=200  1\\$a{88}Le {89}livre$dX\n\
     =410  \\0$100177$12001 $aS\n=604  \\\\$17001 $aA$bB$1500  $aT\n=700  \\1$aA$bB$f(1889-....)$4070",
    "=LDR  00000nx   2200000   450 \n=001  FRBNF123456789\n=100  \\\\$a20121025afrey50      ba0\n\
     =103  \\\\$a 19160522  19761122\n=241  \\1$aA (1847-1912)$tT$8freeng\n=500  \\1$5xxe$aA$oISNI 1",
];

/// Bytes that mean something to one parser or another.
const TELLING: &[u8] = b"\x1D\x1E\x1F\x1B(3$1)\xE2\xD8\xFF09 \n={}\\\"<>&#;-";

fn sample(format: usize) -> Vec<u8> {
    let originals = [mrk(BOOK, FULL_BOOK), mrk(AUTHORITY, FULL_AUTHORITY), mrk(UNIMARC[0], ""), mrk(UNIMARC[1], "")];
    let written = originals.iter().map(record).flat_map(|record| match format {
        0 => syntax::iso2709::write(&record),
        1 => syntax::marcxml::write(&record).into_bytes(),
        2 => syntax::mrk::write(&record).into_bytes(),
        _ => syntax::json::write(&record).into_bytes(),
    });
    written.collect()
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(2709), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_file_is_read_or_reported(
        format in 0..4_usize,
        edits in prop::collection::vec((any::<Index>(), 0..4_u8, prop_oneof![any::<u8>(), prop::sample::select(TELLING)]), 1..12),
    ) {
        let mut bytes = sample(format);
        for (place, edit, byte) in edits {
            let at = place.index(bytes.len());
            match edit {
                0 => bytes.insert(at, byte),
                1 => drop(bytes.drain(at..bytes.len().min(at + usize::from(byte % 16)))),
                _ => bytes[at] = byte,
            }
        }
        let outcome = Outcome::of(input(&bytes), &ReadOptions { format: Some(FORMATS[format].into()), encoding: None });
        prop_assert!(!outcome.records.is_empty() || !outcome.faults.is_empty());
        for (original, decoded) in &outcome.records {
            let public = formats::redacted(original).map(|public| formats::decode(&public));
            prop_assert!(!public.and_then(Result::ok).is_some_and(|mut public| public.entity.redact()));
            let both = [Some(original), None].map(|original| outgoing(&decoded.entity, original));
            let again = read(&write(FORMATS[format], &WriteOptions::default(), both));
            prop_assert_eq!((again.records.len(), again.faults), (2, vec![]));
        }
    }

    #[test]
    fn any_bytes_are_marc8(bytes in prop::collection::vec(prop_oneof![any::<u8>(), prop::sample::select(TELLING)], 0..40)) {
        use crate::formats::marc::charset::marc8;
        let (text, unmapped) = marc8::decode(&bytes, marc8::EXTENDED_LATIN);
        prop_assert_eq!(unmapped.is_some(), text.contains(char::REPLACEMENT_CHARACTER));
        prop_assert!(marc8::misfits(&bytes, marc8::ISO_5426) <= bytes.len());
    }
}
