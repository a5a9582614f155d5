//! Telling the syntaxes of RDF apart, and reading a file's triples into the collector.

use std::io::Read;

use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfParseError, RdfParser};
use serde_json::Value;

use super::collector::Collector;
use super::plain_xml::PlainXml;
use super::terms::NO_BASE;
use crate::formats::source::{Sink, Source, Stop};
use crate::formats::{Event, Fault, Location, limits, xml};

const JSON_LD: RdfFormat = RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() };
/// Terms of a JSON-LD context that are defined through one another. The parser follows such a chain by recursion.
const CHAINED_TERMS: usize = 50;

/// Whether a file starts as some syntax of RDF does.
pub fn looks_like(head: &[u8]) -> bool {
    syntax(head).is_some()
}

fn syntax(head: &[u8]) -> Option<RdfFormat> {
    let text = String::from_utf8_lossy(head);
    let line = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'))?;
    let first_word = line.split(|c: char| c.is_whitespace() || c == '<').next()?.to_ascii_lowercase();
    let is_directive = first_word.starts_with("@prefix")
        || first_word == "@base"
        || (["prefix", "base"].contains(&first_word.as_str()) && line.contains('<'));
    if is_directive || line.starts_with("_:") || starts_with_two_iris(&text[text.find(line)?..]) {
        // TriG takes in Turtle and N-Triples.
        Some(RdfFormat::TriG)
    } else if xml::looks_like(head) {
        root_tag(&text).is_some_and(is_rdf_root).then_some(RdfFormat::RdfXml)
    } else {
        let has_keyword = ["\"@context\"", "\"@graph\"", "\"@id\""].iter().any(|keyword| text.contains(keyword));
        (line.starts_with(['{', '[']) && has_keyword).then_some(JSON_LD)
    }
}

/// `<subject> <http://…>` or `<subject> a`, which no XML starts with.
fn starts_with_two_iris(text: &str) -> bool {
    let Some((subject, rest)) = text.strip_prefix('<').and_then(|rest| rest.split_once('>')) else { return false };
    let predicate = rest.trim_start();
    !subject.contains(['"', '\'', '='])
        && !subject.starts_with(['?', '!'])
        && subject.contains([':', '/', '#'])
        && ["<http:", "<https:", "<urn:", "a <"].iter().any(|start| predicate.starts_with(start))
}

/// What is between the angle brackets of the first start tag.
fn root_tag(mut text: &str) -> Option<&str> {
    loop {
        text = text.split_once('<')?.1;
        if text.starts_with("!--") {
            text = text.split_once("-->")?.1;
        } else if !text.starts_with(['?', '!']) {
            return text.split('>').next();
        }
    }
}

fn is_rdf_root(tag: &str) -> bool {
    let name = tag.split(|c: char| c.is_whitespace() || c == '/').next().unwrap_or_default();
    name.rsplit(':').next() == Some("RDF") || tag.contains("rdf:about")
}

/// Reads one file of RDF. Its entities are emitted when the import ends.
pub fn read(source: &mut Source<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let format = match source.format {
        Some("rdfxml") => RdfFormat::RdfXml,
        Some("jsonld") => JSON_LD,
        Some("turtle" | "ntriples") => RdfFormat::TriG,
        _ => syntax(source.head()).unwrap_or(RdfFormat::TriG),
    };
    let file = source.location();
    let count = match format {
        RdfFormat::RdfXml => {
            let mut xml = PlainXml::new(source);
            collect(&mut sink.rdf, format, &mut xml, &file).map_err(|stop| match (xml.stop.take(), stop) {
                (None, Stop::Unreadable(_, fault)) => Stop::Unreadable(xml.location(), fault),
                (cause, stop) => cause.unwrap_or(stop),
            })
        }
        RdfFormat::JsonLd { .. } => collect(&mut sink.rdf, format, checked_json(source)?.as_slice(), &file),
        _ => collect(&mut sink.rdf, format, source, &file),
    }?;
    if count == 0 {
        let advice = if format == JSON_LD { "; check that its @context defines its terms" } else { "" };
        sink.emit(Event::Warning(file, format!("the file holds no triples{advice}")))?;
    }
    Ok(())
}

fn collect(collector: &mut Collector, format: RdfFormat, input: impl Read, file: &Location) -> Result<usize, Stop> {
    let parser = RdfParser::from_format(format).lenient();
    let parser = parser.clone().with_base_iri(NO_BASE).unwrap_or(parser);
    let name = if format == RdfFormat::TriG { "Turtle or N-Triples" } else { format.name() };
    let stop = |error| match error {
        RdfParseError::Io(error) => Stop::Io(error),
        RdfParseError::Syntax(error) => {
            let line = error.location().map(|span| span.start.line + 1);
            let message = format!("this is not valid {name}, so nothing in the file was loaded: {error}");
            Stop::Unreadable(Location { line, ..file.clone() }, Fault::new(message))
        }
    };
    collector.add_file(file, parser.for_reader(input).map(|quad| quad.map_err(stop)))
}

/// The whole of a JSON-LD file, once it is known to be within the limits and to need nothing from outside.
fn checked_json(source: &mut Source<'_>) -> Result<Vec<u8>, Stop> {
    let mut json = Vec::new();
    source.take(limits::DOCUMENT_BYTES as u64 + 1).read_to_end(&mut json)?;
    let refusal = |line, message: String| Stop::Unreadable(Location { line, ..source.location() }, Fault::new(message));
    if json.len() > limits::DOCUMENT_BYTES {
        let limit = limits::in_words(limits::DOCUMENT_BYTES);
        return Err(refusal(None, format!("JSON-LD larger than {limit} is not read; convert it to N-Triples")));
    }
    // This parser refuses deep nesting.
    let document: Value = serde_json::from_slice(&json)
        .map_err(|error| refusal(Some(error.line() as u64), format!("this is not valid JSON: {error}")))?;
    check_contexts(&document, false).map_err(|message| refusal(None, message))?;
    Ok(json)
}

fn check_contexts(value: &Value, is_context: bool) -> Result<(), String> {
    match value {
        Value::String(address) if is_context => Err(format!(
            "the @context {address} is outside the file, and nothing outside is read; copy it into the file"
        )),
        Value::Array(items) => items.iter().try_for_each(|item| check_contexts(item, is_context)),
        Value::Object(members) => {
            // A term that leans on another, which leans on a third, is a link of a chain.
            let leans = |term: &str| {
                let definition = members.get(term).into_iter();
                let iris = definition.flat_map(|value| [value, &value["@id"], &value["@type"], &value["@reverse"]]);
                let prefixes =
                    iris.filter_map(Value::as_str).chain([term]).flat_map(|iri| [iri.split(':').next(), Some(iri)]);
                prefixes
                    .flatten()
                    .filter(|other| *other != term && members.contains_key(*other))
                    .map(str::to_owned)
                    .collect::<Vec<_>>()
            };
            if is_context {
                let leant_on: foldhash::HashSet<String> = members.keys().flat_map(|term| leans(term)).collect();
                if leant_on.iter().filter(|term| !leans(term).is_empty()).count() > CHAINED_TERMS {
                    return Err(format!(
                        "more than {CHAINED_TERMS} terms of a @context are defined through one another"
                    ));
                }
            }
            members
                .iter()
                .try_for_each(|(name, member)| check_contexts(member, name == "@context" || name == "@import"))
        }
        _ => Ok(()),
    }
}
