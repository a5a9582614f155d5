//! RDF: RiC-O, SKOS and MADS/RDF in, and linked data out.
//!
//! An entity's statements may be anywhere in an import, so [`read`] only gathers them in a [`Collector`], which cuts
//! them into one original for each entity at the end.

mod collector;
mod dates;
mod decode;
mod describe;
mod excerpt;
mod graph;
mod names;
mod parse;
mod plain_xml;
mod relations;
mod standing;
mod terms;
mod vocabulary;
mod write;

#[cfg(test)]
mod tests;

pub use collector::Collector;
pub use decode::decode;
pub use describe::{entity_uri, target_iri, triples};
pub use excerpt::supplemented;
pub use parse::{looks_like, read};
pub use terms::{escaped, identifier, iri, language_tag};
pub use vocabulary::{PREFIXES, SCHEMES, relation_named, rico_property};
pub use write::{JSON_LD, N_TRIPLES, RDF_JSON, RDF_XML, RICO, SKOS, TURTLE};
