//! Bytes to model and back.
//!
//! Reading has two halves. [`read`] cuts input into [`Original`]s, each of which can stand alone; [`decode`] maps one
//! to the model. The store keeps only originals, so `decode` also runs whenever an entity is shown or indexed.

mod original;

use std::io::Write;
use std::ops::ControlFlow;
use std::path::PathBuf;

pub use original::{Decoded, Fault, Location, Original, Syntax};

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

/// Streams the records of `inputs` to `sink` until it breaks.
///
/// Fails before any event if an option is not understood or an input does not exist.
pub fn read(
    _inputs: &[Input],
    _options: &ReadOptions,
    _sink: &mut dyn FnMut(Event) -> ControlFlow<()>,
) -> Result<(), Fault> {
    Err(Fault::new("no format is known"))
}

/// Maps one record to the model. The same original always gives the same result.
pub fn decode(original: &Original) -> Result<Decoded, Fault> {
    match original.syntax {
        Syntax::Jsonl => {
            let entity: Entity = serde_json::from_slice(&original.bytes).map_err(|e| Fault::new(e.to_string()))?;
            Ok(Decoded::new(entity))
        }
        _ => Err(Fault::new("no format is known")),
    }
}

/// For formats that may describe one entity in pieces: `stored` with `arriving` added, if that only adds to it.
pub fn supplemented(_stored: &Original, _arriving: &Original) -> Option<Original> {
    None
}

/// An entity on its way out, with its relations linked.
#[derive(Clone, Copy, Debug)]
pub struct Outgoing<'a> {
    pub id: &'a str,
    pub source: &'a str,
    pub entity: &'a Entity,
    /// The record as imported, where there is exactly one and the reader may see all of it.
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

/// Writes a series of entities as one document.
pub trait EntityWriter {
    /// Writes one entity; false if the format has no place for its type.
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
    /// Whether the format has a place for an entity of this type.
    pub accepts: fn(crate::model::EntityType) -> bool,
    pub writer: fn(&WriteOptions) -> Box<dyn EntityWriter + Send>,
}

/// Every format that can be written.
pub const OUTPUT_FORMATS: &[OutputFormat] = &[];
