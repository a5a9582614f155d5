//! The one place where a format is registered.

use super::marc::{self, syntax as marc_syntax};
use super::source::{Sink, Source, Stop};
use super::xml::{self, Candidate};
use super::{
    Decoded, Fault, Location, Original, OutputFormat, Syntax, as_imported, dc, eac, ead, jsonl, mods, rdf, sheet,
};

/// A kind of file that can be read.
pub struct InputFormat {
    /// What `--format` calls it.
    pub names: &'static [&'static str],
    /// Whether a file that starts with these bytes is one. The first format to say so reads it.
    pub looks_like: fn(&[u8]) -> bool,
    /// The reader wants UTF-8, whatever the file is in. If not, it gets the bytes and tells their encoding itself.
    pub text: bool,
    pub read: fn(&mut Source<'_>, &mut Sink<'_>) -> Result<(), Stop>,
}

/// Every kind of file, the most distinctive first. RDF/XML goes before other XML.
pub const INPUT_FORMATS: &[InputFormat] = &[
    marc_syntax::iso2709::INPUT,
    marc_syntax::mrk::INPUT,
    marc_syntax::json::INPUT,
    InputFormat {
        names: &["rdf", "rdfxml", "turtle", "ntriples", "jsonld", "skos", "rico"],
        looks_like: rdf::looks_like,
        text: true,
        read: rdf::read,
    },
    InputFormat {
        names: &["xml", "marcxml", "mods", "mads", "dc", "eac-cpf", "ead"],
        looks_like: xml::looks_like,
        text: true,
        read: xml::read,
    },
    InputFormat { names: &["jsonl"], looks_like: jsonl::looks_like, text: true, read: jsonl::read },
    InputFormat { names: &["csv", "tsv", "xlsx"], looks_like: sheet::looks_like, text: true, read: sheet::read },
];

/// Cuts a whole document into its records.
pub type Split = fn(Original, Location, &mut Sink<'_>) -> Result<(), Stop>;

/// An element that is a record, wherever in an XML file it stands.
pub struct XmlRecord {
    pub syntax: Syntax,
    /// Asked at the element's start tag, and again with its first child.
    pub is: fn(&Candidate<'_>) -> bool,
    /// For an element that holds many records, and so may be as large as a document.
    pub split: Option<Split>,
}

pub const XML_RECORDS: &[XmlRecord] = &[
    XmlRecord {
        syntax: Syntax::MarcXml,
        is: |element| match element.first_child {
            Some((_, child)) => element.name == "record" && ["leader", "controlfield", "datafield"].contains(&child),
            None => element.name == "record" && element.namespace.ends_with("/MARC21/slim"),
        },
        split: None,
    },
    XmlRecord { syntax: Syntax::DublinCore, is: dc::is_record, split: None },
    XmlRecord { syntax: Syntax::Mods, is: |element| element.name == "mods", split: None },
    XmlRecord { syntax: Syntax::Mads, is: |element| element.name == "mads", split: None },
    XmlRecord { syntax: Syntax::EacCpf, is: |element| matches!(element.name, "eac-cpf" | "eac"), split: None },
    XmlRecord { syntax: Syntax::Ead, is: |element| element.name == "ead", split: Some(ead::split) },
];

/// Maps an original by its syntax.
pub fn decode(original: &Original) -> Result<Decoded, Fault> {
    match original.syntax {
        Syntax::Deletion => Ok(Decoded { deleted: true, ..Decoded::default() }),
        Syntax::Iso2709 | Syntax::MarcXml | Syntax::Mrk | Syntax::MarcJson => marc::decode(original),
        Syntax::Jsonl => jsonl::decode(original),
        Syntax::Mods => mods::decode(original),
        Syntax::Mads => mods::mads::decode(original),
        Syntax::DublinCore => dc::decode(original),
        Syntax::Row => sheet::decode(original),
        Syntax::EacCpf => eac::decode(original),
        Syntax::Ead => ead::decode(original),
        Syntax::Rdf => rdf::decode(original),
    }
}

/// For formats that may describe one entity in pieces: `stored` with `arriving` added, if that only adds to it.
pub fn supplemented(stored: &Original, arriving: &Original) -> Option<Original> {
    rdf::supplemented(stored, arriving)
}

/// What the public may see of an original that has private parts; none if its format cannot leave them out.
pub fn redacted(original: &Original) -> Option<Original> {
    original.syntax.is_marc().then(|| marc::redacted(original)).flatten()
}

/// Every format that can be written.
pub const OUTPUT_FORMATS: &[OutputFormat] = &[
    marc::ISO_2709,
    marc::XML,
    marc::MRK,
    marc::JSON,
    mods::OUTPUT,
    mods::MADS_OUTPUT,
    dc::OUTPUT,
    jsonl::OUTPUT,
    sheet::OUTPUT,
    as_imported::OUTPUT,
    eac::OUTPUT,
    rdf::TURTLE,
    rdf::SKOS,
    rdf::RICO,
    rdf::N_TRIPLES,
    rdf::RDF_XML,
    rdf::JSON_LD,
    rdf::RDF_JSON,
];
