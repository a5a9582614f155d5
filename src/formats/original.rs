//! A source record as it was imported, and what can go wrong in reading one.

use std::fmt;
use std::sync::Arc;

use crate::model::Entity;

/// How an original is written. The numbers are stored, so they never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Syntax {
    Iso2709 = 1,
    MarcXml = 2,
    Mrk = 3,
    MarcJson = 4,
    /// A row of CSV, TSV or a workbook.
    Row = 5,
    Jsonl = 6,
    Mods = 7,
    Mads = 8,
    DublinCore = 9,
    EacCpf = 10,
    Ead = 11,
    /// The triples about one entity, as N-Triples.
    Rdf = 12,
    /// A notice that a record is gone, such as an OAI-PMH header with no metadata.
    Deletion = 13,
}

impl Syntax {
    const NAMED: [(Self, &str, &str); 13] = [
        (Self::Iso2709, "marc", "application/marc"),
        (Self::MarcXml, "marcxml", "application/marcxml+xml"),
        (Self::Mrk, "mrk", "text/plain"),
        (Self::MarcJson, "marc-json", "application/json"),
        (Self::Row, "csv", "text/csv"),
        (Self::Jsonl, "jsonl", "application/jsonl"),
        (Self::Mods, "mods", "application/mods+xml"),
        (Self::Mads, "mads", "application/mads+xml"),
        (Self::DublinCore, "dc", "application/xml"),
        (Self::EacCpf, "eac-cpf", "application/xml"),
        (Self::Ead, "ead", "application/xml"),
        (Self::Rdf, "rdf", "application/n-triples"),
        (Self::Deletion, "deletion", "text/plain"),
    ];

    pub fn from_number(number: u8) -> Option<Self> {
        Self::NAMED.get(usize::from(number).checked_sub(1)?).map(|named| named.0)
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::NAMED.iter().find(|named| named.1 == name).map(|named| named.0)
    }

    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize - 1].1
    }

    pub fn media_type(self) -> &'static str {
        Self::NAMED[self as usize - 1].2
    }

    pub fn is_xml(self) -> bool {
        matches!(self, Self::MarcXml | Self::Mods | Self::Mads | Self::DublinCore | Self::EacCpf | Self::Ead)
    }

    pub fn is_marc(self) -> bool {
        matches!(self, Self::Iso2709 | Self::MarcXml | Self::Mrk | Self::MarcJson)
    }
}

/// One source record, byte for byte, with what it takes to read it without the file around it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Original {
    pub syntax: Syntax,
    pub bytes: Vec<u8>,
    /// The format's own notes: an encoding, namespaces, a header row, a parent's key. Stored, so every later version
    /// must understand it; and it takes part in "has this record changed?", so it never names a file or an offset.
    pub context: String,
}

/// What an original says.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Decoded {
    pub entity: Entity,
    /// The record asks for the one with its scope, agency and key to be deleted.
    pub deleted: bool,
    /// The identifier that an OAI-PMH repository gave it, which a later deletion will name.
    pub harvested_as: Option<String>,
    /// The source that an export says it came from.
    pub source: Option<String>,
    /// What was odd but could be read, each saying where in the record.
    pub warnings: Vec<String>,
}

impl Decoded {
    pub fn new(entity: Entity) -> Self {
        Self { entity, ..Self::default() }
    }
}

/// Why input could not be read, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Fault(String);

impl Fault {
    pub fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

/// Where in the input something is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Location {
    /// The file, followed by the member for one inside an archive.
    pub file: Arc<str>,
    /// The record's number in the file, from 1.
    pub record: Option<u64>,
    pub line: Option<u64>,
    /// Bytes from the start of the file, after decompression.
    pub offset: Option<u64>,
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.file)?;
        [("record", self.record), ("line", self.line), ("offset", self.offset)]
            .into_iter()
            .try_for_each(|(unit, number)| number.map_or(Ok(()), |number| write!(out, ", {unit} {number}")))
    }
}
