//! The RDF output formats. Each writes an entity's triples as it is given them.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};

use oxrdf::vocab::xsd;
use oxrdf::{Term, Triple};
use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfSerializer, WriterQuadSerializer};
use serde_json::{Map, Value, json};

use super::describe::{Profile, describe, triples};
use super::vocabulary::PREFIXES;
use crate::formats::{EntityWriter, Outgoing, OutputFormat, OutputKind, WriteOptions};

pub const TURTLE: OutputFormat = OutputFormat {
    name: "turtle",
    media_type: "text/turtle",
    extension: "ttl",
    kind: OutputKind::LinkedData,
    accepts: |_| true,
    writer: |options| Serializing::boxed(RdfFormat::Turtle, Profile::Full, options),
    fragment: None,
};

pub const SKOS: OutputFormat = OutputFormat {
    name: "skos",
    accepts: |entity_type| Profile::Skos.accepts(entity_type),
    writer: |options| Serializing::boxed(RdfFormat::Turtle, Profile::Skos, options),
    ..TURTLE
};

pub const RICO: OutputFormat = OutputFormat {
    name: "rico",
    accepts: |entity_type| Profile::Rico.accepts(entity_type),
    writer: |options| Serializing::boxed(RdfFormat::Turtle, Profile::Rico, options),
    ..TURTLE
};

pub const N_TRIPLES: OutputFormat = OutputFormat {
    name: "ntriples",
    media_type: "application/n-triples",
    extension: "nt",
    writer: |options| Serializing::boxed(RdfFormat::NTriples, Profile::Full, options),
    ..TURTLE
};

pub const RDF_XML: OutputFormat = OutputFormat {
    name: "rdfxml",
    media_type: "application/rdf+xml",
    extension: "rdf",
    writer: |options| Serializing::boxed(RdfFormat::RdfXml, Profile::Full, options),
    ..TURTLE
};

pub const JSON_LD: OutputFormat = OutputFormat {
    name: "jsonld",
    media_type: "application/ld+json",
    extension: "jsonld",
    writer: |options| {
        Serializing::boxed(RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() }, Profile::Full, options)
    },
    ..TURTLE
};

pub const RDF_JSON: OutputFormat = OutputFormat {
    name: "rdfjson",
    media_type: "application/rdf+json",
    extension: "rj",
    writer: |options| Box::new(RdfJson { base_url: options.base_url.clone(), started: false }),
    ..TURTLE
};

/// A serializer wants to own its output, and ours is lent one call at a time; this stands between.
#[derive(Clone, Default)]
struct Relay(Arc<Mutex<Vec<u8>>>);

impl Relay {
    fn pass_on(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

impl Write for Relay {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Serializing {
    /// None once the document is closed.
    serializer: Option<WriterQuadSerializer<Relay>>,
    relay: Relay,
    profile: Profile,
    base_url: String,
}

impl Serializing {
    fn boxed(format: RdfFormat, profile: Profile, options: &WriteOptions) -> Box<dyn EntityWriter + Send> {
        let serializer = PREFIXES.iter().fold(RdfSerializer::from_format(format), |serializer, (prefix, namespace)| {
            serializer.clone().with_prefix(*prefix, *namespace).unwrap_or(serializer)
        });
        let relay = Relay::default();
        let serializer = Some(serializer.for_writer(relay.clone()));
        Box::new(Self { serializer, relay, profile, base_url: options.base_url.clone() })
    }
}

impl EntityWriter for Serializing {
    fn write(&mut self, outgoing: Outgoing<'_>, out: &mut dyn Write) -> io::Result<bool> {
        let accepted = self.profile.accepts(outgoing.entity.entity_type);
        let Some(serializer) = self.serializer.as_mut().filter(|_| accepted) else { return Ok(false) };
        describe(outgoing, &self.base_url, self.profile)
            .iter()
            .try_for_each(|triple| serializer.serialize_triple(triple))?;
        self.relay.pass_on(out).map(|()| true)
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.serializer.take().map(WriterQuadSerializer::finish).transpose()?;
        self.relay.pass_on(out)
    }
}

/// RDF/JSON: one object of subjects, each an object of properties, each a list of values.
struct RdfJson {
    base_url: String,
    started: bool,
}

impl EntityWriter for RdfJson {
    fn write(&mut self, outgoing: Outgoing<'_>, out: &mut dyn Write) -> io::Result<bool> {
        for about in triples(outgoing, &self.base_url).chunk_by(|one, other| one.subject == other.subject) {
            let Some(subject) = about.first().map(|triple| Term::from(triple.subject.clone())) else { continue };
            let property = |same: &[Triple]| {
                Some((
                    same.first()?.predicate.as_str().to_owned(),
                    same.iter().map(|triple| value(&triple.object)).collect(),
                ))
            };
            let properties: Map<String, Value> =
                about.chunk_by(|one, other| one.predicate == other.predicate).filter_map(property).collect();
            let before = if std::mem::replace(&mut self.started, true) { ',' } else { '{' };
            writeln!(out, "{before}{}:{}", value(&subject)["value"], Value::Object(properties))?;
        }
        Ok(true)
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", if self.started { "}" } else { "{}" })
    }
}

fn value(term: &Term) -> Value {
    match term {
        Term::NamedNode(iri) => json!({"type": "uri", "value": iri.as_str()}),
        Term::BlankNode(node) => json!({"type": "bnode", "value": node.to_string()}),
        Term::Literal(literal) => match literal.language() {
            Some(language) => json!({"type": "literal", "value": literal.value(), "lang": language}),
            None if literal.datatype() == xsd::STRING => json!({"type": "literal", "value": literal.value()}),
            None => json!({"type": "literal", "value": literal.value(), "datatype": literal.datatype().as_str()}),
        },
    }
}
