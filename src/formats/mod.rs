//! Bytes to model and back.
//!
//! Reading has two halves. [`read`] cuts input into [`Original`]s, each of which can stand alone; [`decode`] maps one
//! to the model. The store keeps only originals, so `decode` also runs whenever an entity is shown or indexed.
//!
//! # Adding a format
//!
//! Readers, mappings and writers are registered in `registry.rs`.
//!
//! - A kind of file is a row of `INPUT_FORMATS`. Its reader is given a [`source::Source`] (a `BufRead` over one unpacked
//!   file) and a [`source::Sink`]. It emits an [`Event`] for each record, and returns `Stop::Unreadable` to give up on
//!   the file. What gathers records over many files lives in the `Sink`, and is emitted by `Sink::finish`.
//! - A kind of XML record is a row of `XML_RECORDS`. It is found at any depth, also inside OAI-PMH and SRU replies, and
//!   [`xml::parse`] gives its tree.
//! - Its originals have a [`Syntax`], with a new number and a row of `Syntax::NAMED`. Its mapping is an arm of
//!   `registry::decode`, and notes for that go in the original's [`context`].
//! - A writer is a row of `OUTPUT_FORMATS`. An XML format writes one entity as a [`Fragment`], which the protocols embed
//!   and [`xml::Collection`] makes a document of.
//!
//! Text is converted to UTF-8 as it is read, with the encoding noted so that the very bytes can be given back.

mod archival;
mod as_imported;
mod cleaning;
mod container;
mod context;
mod dc;
mod detect;
mod eac;
mod ead;
mod encoding;
pub mod heading;
mod jsonl;
pub mod limits;
pub mod marc;
mod meter;
pub mod mirror;
mod mods;
mod original;
mod period;
pub mod rdf;
mod registry;
mod sheet;
mod source;
#[cfg(test)]
mod tests;
mod values;
pub mod xml;

use std::io::Write;
use std::path::PathBuf;

pub use container::{read, total_bytes};
pub use original::{Decoded, Fault, Location, Original, Syntax};
pub use registry::{OUTPUT_FORMATS, redacted, supplemented};
pub use sheet::{Column, Holds, Table, entity_type_named, guard as guard_cell, read_table};

use crate::model::Entity;

/// Something to read: a file, a folder, or standard input.
#[derive(Clone, Debug)]
pub enum Input {
    Path(PathBuf),
    Stdin,
    /// Bytes in memory, and the name that messages give them.
    Bytes(String, bytes::Bytes),
}

/// What the user said about the input, where detection is not enough.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub format: Option<String>,
    pub encoding: Option<String>,
}

/// What reading comes across, in order.
#[derive(Debug)]
pub enum Event {
    Record(Original, Location),
    /// One record that could not be cut out; reading goes on.
    Rejected(Location, Fault),
    /// A file, or the rest of one, that could not be read: unknown, truncated or not well formed.
    Unreadable(Location, Fault),
    Warning(Location, String),
    /// How many bytes of all the input, as it is on disk, have been read so far.
    Progress(u64),
}

/// Maps one record to the model. The same original always gives the same result.
pub fn decode(original: &Original) -> Result<Decoded, Fault> {
    let mut decoded = registry::decode(original)?;
    if let Some(identifier) = context::get(&original.context, xml::HARVESTED_AS) {
        if decoded.entity.key.is_empty() {
            decoded.entity.key = identifier.to_string();
        }
        decoded.harvested_as = Some(identifier.into_owned());
    }
    Ok(decoded)
}

/// An entity on its way out, with its relations linked.
#[derive(Clone, Copy, Debug)]
pub struct Outgoing<'a> {
    pub id: &'a str,
    pub source: &'a str,
    pub entity: &'a Entity,
    /// The record as imported, where there is exactly one, without what the reader may not see.
    pub original: Option<&'a Original>,
}

/// How entities are written.
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    /// The catalogue's address without a closing slash; an entity's URI is `{base_url}/id/{id}`.
    pub base_url: String,
    /// In MARC, add the URI of each linked authority in `$0`.
    pub link_uris: bool,
}

impl WriteOptions {
    /// An entity's URI, if the catalogue has an address.
    pub fn uri(&self, id: &str) -> Option<String> {
        (!self.base_url.is_empty()).then(|| format!("{}/id/{id}", self.base_url))
    }
}

/// Writes a series of entities as one document.
pub trait EntityWriter {
    /// Writes one entity; false if the format has no place for it.
    fn write(&mut self, outgoing: Outgoing<'_>, out: &mut dyn Write) -> std::io::Result<bool>;

    /// Closes the document, which is well formed even if nothing was written.
    fn finish(&mut self, out: &mut dyn Write) -> std::io::Result<()>;
}

/// A format that entities can be written in.
#[derive(Clone, Copy, Debug)]
pub struct OutputFormat {
    /// What `--format` and `format=` call it.
    pub name: &'static str,
    pub media_type: &'static str,
    pub extension: &'static str,
    pub kind: OutputKind,
    /// Whether the format has a place for an entity of this type.
    pub accepts: fn(crate::model::EntityType) -> bool,
    pub writer: fn(&WriteOptions) -> Box<dyn EntityWriter + Send>,
    /// For a format in XML.
    pub fragment: Option<Fragment>,
}

/// What a format is for, which decides what an export gives its writer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputKind {
    /// Gives records back as their sources have them: apart, and with private data still marked so.
    Faithful,
    /// Describes entities as they are shown: joined, and without private data.
    Descriptive,
    /// Descriptive, and always with the provisional authorities, since its links lead to them.
    LinkedData,
}

impl OutputFormat {
    pub fn named(name: &str) -> Option<&'static Self> {
        OUTPUT_FORMATS.iter().find(|format| format.name.eq_ignore_ascii_case(name))
    }
}

/// Writes one entity as one element that declares its own namespaces, with no XML declaration; none if the format has
/// no place for it.
pub type Fragment = fn(Outgoing<'_>, &WriteOptions) -> Option<String>;
