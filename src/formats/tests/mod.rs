//! Whole files through [`read`] and [`decode`], and entities through the writers.

mod descriptions;
mod files;
mod json_lines;
mod mutation;
mod real_data;
mod sheets;
mod xml_files;

use std::ops::ControlFlow;

use super::{Decoded, Event, Input, Original, Outgoing, OutputFormat, ReadOptions, WriteOptions, decode, read};
use crate::model::Entity;

/// What came of reading, with each message after its location.
#[derive(Debug, Default)]
pub(super) struct Outcome {
    pub originals: Vec<Original>,
    pub decoded: Vec<Decoded>,
    pub errors: Vec<String>,
    pub warnings: Vec<String>,
    progress: u64,
}

impl Outcome {
    pub fn of(inputs: &[Input], options: &ReadOptions) -> Self {
        let mut outcome = Self::default();
        let mut take = |event| {
            match event {
                Event::Record(original, location) => match decode(&original) {
                    Ok(decoded) => {
                        outcome
                            .warnings
                            .extend(decoded.warnings.iter().map(|warning| format!("{location}: {warning}")));
                        outcome.originals.push(original);
                        outcome.decoded.push(decoded);
                    }
                    Err(fault) => outcome.errors.push(format!("{location}: {fault}")),
                },
                Event::Rejected(location, fault) | Event::Unreadable(location, fault) => {
                    outcome.errors.push(format!("{location}: {fault}"))
                }
                Event::Warning(location, warning) => outcome.warnings.push(format!("{location}: {warning}")),
                Event::Progress(bytes) => outcome.progress = bytes,
            }
            ControlFlow::Continue(())
        };
        read(inputs, options, &mut take).unwrap();
        outcome
    }

    fn labels(&self) -> Vec<&str> {
        self.decoded.iter().map(|decoded| decoded.entity.label(None)).collect()
    }

    #[track_caller]
    fn assert_one_error(&self, parts: &[&str]) {
        assert!(self.errors.len() == 1 && parts.iter().all(|part| self.errors[0].contains(part)), "{:?}", self.errors);
    }

    /// Everything read, written in a format, and how many entities it took.
    fn written(&self, format: &str) -> (Vec<u8>, usize) {
        let options = WriteOptions { base_url: "https://example.org".into(), link_uris: false };
        let mut writer = (OutputFormat::named(format).unwrap().writer)(&options);
        let (mut out, mut count) = (Vec::new(), 0);
        for (decoded, original) in self.decoded.iter().zip(&self.originals) {
            let outgoing = Outgoing { id: "e1", source: "local", entity: &decoded.entity, original: Some(original) };
            count += usize::from(writer.write(outgoing, &mut out).unwrap());
        }
        writer.finish(&mut out).unwrap();
        (out, count)
    }

    #[track_caller]
    fn entities(self) -> Vec<Entity> {
        assert_eq!(self.errors, [""; 0]);
        self.decoded.into_iter().map(|decoded| decoded.entity).collect()
    }
}

fn file(bytes: impl AsRef<[u8]>) -> Input {
    Input::Bytes("file".into(), bytes.as_ref().to_vec().into())
}

fn load(bytes: impl AsRef<[u8]>) -> Outcome {
    Outcome::of(&[file(bytes)], &ReadOptions::default())
}

#[track_caller]
fn entity(bytes: impl AsRef<[u8]>) -> Entity {
    let [entity] = load(bytes).entities().try_into().unwrap();
    entity
}

/// Each relation as `kind type heading`, with headings in other scripts after `=`.
fn relations(entity: &Entity) -> Vec<String> {
    let line = |relation: &crate::model::Relation| {
        let others: String = relation.target.names.iter().skip(1).map(|name| format!(" = {}", name.text)).collect();
        format!("{} {} {}{others}", relation.kind, relation.target.entity_type.code(), relation.target.label())
    };
    entity.relations.iter().map(line).collect()
}

fn attributes(entity: &Entity) -> Vec<String> {
    let mut lines: Vec<String> =
        entity.attributes.iter().map(|attribute| format!("{}: {}", attribute.kind, attribute.value)).collect();
    lines.sort();
    lines
}

const MODS: &str = include_str!("muqaddima.mods.xml");
const MADS: &str = include_str!("ibn-khaldun.mads.xml");
const DC: &str = include_str!("ayyam.dc.xml");
const CSV: &str = "id,type,name,variants,dates\n1,person,\"محفوظ، نجيب\",\"Mahfouz, Naguib|نجيب محفوظ\",1911-2006\n2,place,القاهرة,Cairo,\n";
