//! What the tests of EAC-CPF, EAD and RDF share.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::formats::tests::Outcome;
use crate::formats::{Input, Original, Outgoing, OutputFormat, ReadOptions, WriteOptions};
use crate::model::{Entity, Relation};

pub const BASE_URL: &str = "https://catalogue.example";

/// All that reading gave.
#[derive(Debug, Default)]
pub struct Loaded {
    pub originals: Vec<Original>,
    pub entities: Vec<Entity>,
    /// Each with its location.
    pub errors: Vec<String>,
    pub warnings: Vec<String>,
}

impl Loaded {
    pub fn from_inputs(inputs: &[Input]) -> Self {
        let Outcome { originals, decoded, errors, warnings, .. } = Outcome::of(inputs, &ReadOptions::default());
        Self { originals, entities: decoded.into_iter().map(|decoded| decoded.entity).collect(), errors, warnings }
    }

    /// Reads files in one import.
    pub fn from_files<T: AsRef<[u8]>>(files: &[T]) -> Self {
        let input =
            |(number, bytes): (usize, &T)| Input::Bytes(format!("file{number}"), bytes.as_ref().to_vec().into());
        Self::from_inputs(&files.iter().enumerate().map(input).collect::<Vec<_>>())
    }

    /// Reads one file that must have no error.
    pub fn from_text(text: &str) -> Self {
        let loaded = Self::from_files(&[text]);
        assert_eq!(loaded.errors, [""; 0]);
        loaded
    }

    /// The entity whose key ends so.
    pub fn get(&self, key: &str) -> &Entity {
        let found = self.entities.iter().find(|entity| entity.key.ends_with(key));
        found.unwrap_or_else(|| panic!("no {key} among {:?}", self.keys()))
    }

    pub fn keys(&self) -> Vec<&str> {
        self.entities.iter().map(|entity| entity.key.as_str()).collect()
    }
}

/// Each relation as `kind: label (date)`, sorted.
pub fn relations(entity: &Entity) -> Vec<String> {
    let line = |relation: &Relation| {
        let date = relation.date.as_ref().map(|date| format!(" ({})", date.text)).unwrap_or_default();
        format!("{}: {}{date}", relation.kind, relation.target.label())
    };
    let mut lines: Vec<String> = entity.relations.iter().map(line).collect();
    lines.sort();
    lines
}

pub fn names(entity: &Entity) -> Vec<(&str, bool)> {
    entity.names.iter().map(|name| (name.text.as_str(), name.preferred)).collect()
}

pub fn years(entity: &Entity) -> Option<(i32, i32)> {
    entity.years().map(|years| (years.from, years.to))
}

/// The entities in a format, with the ids `e0`, `e1` and so on.
pub fn written(format: &str, entities: &[Entity]) -> String {
    let format = OutputFormat::named(format).unwrap();
    let mut writer = (format.writer)(&WriteOptions { base_url: BASE_URL.into(), ..WriteOptions::default() });
    let mut out = Vec::new();
    for (number, entity) in entities.iter().enumerate() {
        let outgoing = Outgoing { id: &format!("e{number}"), source: "local", entity, original: None };
        assert_eq!(writer.write(outgoing, &mut out).unwrap(), (format.accepts)(entity.entity_type));
    }
    writer.finish(&mut out).unwrap();
    String::from_utf8(out).unwrap()
}

/// Reads many damaged copies of `sample`, and checks that what could be read is written as files that read again.
pub fn survives_mutation(sample: &str, formats: &[&str]) {
    const PIECES: &[&str] =
        &["", "<", ">", "\"", "&", "/", "#", "%", "\\", " ", "\n", "\u{1}", "é", "ع", "-", "9999", "_:", "[", "{", "@"];
    let at = any::<prop::sample::Index>;
    let edits = prop::collection::vec(
        (at(), 0_usize..12, prop::sample::select(PIECES), prop::option::weighted(0.3, at())),
        1..4,
    );
    let config = Config { cases: 120, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&edits, |edits| {
        let mut bytes = sample.as_bytes().to_vec();
        for (start, length, piece, copied) in edits {
            let start = start.index(bytes.len());
            let copy = copied.map(|from| bytes.iter().skip(from.index(bytes.len())).take(40).copied().collect());
            bytes.splice(start..bytes.len().min(start + length), copy.unwrap_or_else(|| piece.as_bytes().to_vec()));
        }
        let loaded = Loaded::from_files(&[bytes]);
        prop_assert!(!(loaded.entities.is_empty() && loaded.errors.is_empty() && loaded.warnings.is_empty()));
        prop_assert!(!loaded.errors.iter().any(|error| error.contains("the triples cannot")), "{:?}", loaded.errors);
        for format in formats.iter().filter(|_| !loaded.entities.is_empty()) {
            prop_assert_eq!(Loaded::from_files(&[written(format, &loaded.entities)]).errors, [""; 0]);
        }
        Ok(())
    });
    outcome.unwrap();
}
