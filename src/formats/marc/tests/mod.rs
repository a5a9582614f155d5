//! The formats as their callers see them. Records are written here as MarcEdit text.

mod damaged;
mod mapping;
mod mutation;
mod real_data;
mod unimarc;
mod writing;

use std::ops::ControlFlow;

use super::record::Record;
use super::syntax;
use crate::formats::{
    self, Decoded, Event, Input, Original, Outgoing, OutputFormat, ReadOptions, Syntax, WriteOptions,
};
use crate::model::Entity;

const BOOK: &str = "=LDR  00000nam a2200000 i 4500\n=001  1\n";
const AUTHORITY: &str = "=LDR  00000nz  a2200000n  4500\n=001  1\n";

/// An original in MarcEdit text, from a start such as [`BOOK`] and indented lines.
fn mrk(start: &str, fields: &str) -> Original {
    Original { syntax: Syntax::Mrk, bytes: format!("{start}{fields}").into_bytes(), context: String::new() }
}

fn entity(start: &str, fields: &str) -> Entity {
    formats::decode(&mrk(start, fields)).unwrap().entity
}

fn record(original: &Original) -> Record<'_> {
    syntax::parse(original, &mut Vec::new()).unwrap()
}

fn iso2709(start: &str, fields: &str) -> Vec<u8> {
    syntax::iso2709::write(&record(&mrk(start, fields)))
}

/// What an import would make of some input.
#[derive(Debug, Default)]
struct Outcome {
    records: Vec<(Original, Decoded)>,
    /// Each with its location.
    faults: Vec<String>,
    warnings: Vec<String>,
}

impl Outcome {
    fn of(input: Input, options: &ReadOptions) -> Self {
        let mut outcome = Self::default();
        let mut take = |event| {
            match event {
                Event::Record(original, at) => match formats::decode(&original) {
                    Ok(decoded) => {
                        outcome.warnings.extend(decoded.warnings.iter().map(|warning| format!("{at}: {warning}")));
                        outcome.records.push((original, decoded));
                    }
                    Err(fault) => outcome.faults.push(format!("{at}: {fault}")),
                },
                Event::Rejected(at, fault) | Event::Unreadable(at, fault) => {
                    outcome.faults.push(format!("{at}: {fault}"))
                }
                Event::Warning(at, warning) => outcome.warnings.push(format!("{at}: {warning}")),
                Event::Progress(_) => {}
            }
            ControlFlow::Continue(())
        };
        formats::read(&[input], options, &mut take).unwrap();
        outcome
    }

    fn entities(&self) -> impl Iterator<Item = &Entity> {
        self.records.iter().map(|(_, decoded)| &decoded.entity)
    }

    fn labels(&self) -> Vec<&str> {
        self.entities().map(|entity| entity.label(None)).collect()
    }
}

fn input(bytes: &[u8]) -> Input {
    Input::Bytes("file.mrc".into(), bytes.to_vec().into())
}

fn read(bytes: &[u8]) -> Outcome {
    Outcome::of(input(bytes), &ReadOptions::default())
}

const FORMATS: [&str; 4] = ["marc", "marcxml", "mrk", "marc-json"];

fn outgoing<'a>(entity: &'a Entity, original: Option<&'a Original>) -> Outgoing<'a> {
    Outgoing { id: "own", source: "local", entity, original }
}

fn write<'a>(format: &str, options: &WriteOptions, records: impl IntoIterator<Item = Outgoing<'a>>) -> Vec<u8> {
    let mut writer = (OutputFormat::named(format).unwrap().writer)(options);
    let mut out = Vec::new();
    for record in records {
        assert!(writer.write(record, &mut out).unwrap());
    }
    writer.finish(&mut out).unwrap();
    out
}

/// Each relation as `kind type name = name`.
fn relations(entity: &Entity) -> Vec<String> {
    let line = |relation: &crate::model::Relation| {
        let names: Vec<&str> = relation.target.names.iter().map(|name| name.text.as_str()).collect();
        format!("{} {} {}", relation.kind, relation.target.entity_type.code(), names.join(" = "))
    };
    entity.relations.iter().map(line).collect()
}

fn names(entity: &Entity) -> Vec<&str> {
    entity.names.iter().map(|name| name.text.as_str()).collect()
}

fn values<'a>(entity: &'a Entity, kind: &'a str) -> Vec<&'a str> {
    entity.values(kind).collect()
}

fn identifiers(identifiers: &[crate::model::Identifier]) -> Vec<String> {
    identifiers
        .iter()
        .map(|found| format!("{}{}", if found.cancelled { "-" } else { "" }, found.comparable()))
        .collect()
}

fn years(entity: &Entity) -> Option<(i32, i32)> {
    entity.years().map(|years| (years.from, years.to))
}
