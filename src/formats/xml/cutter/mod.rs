//! Cuts the records out of an XML file, wherever they stand: alone, in a collection, in an OAI-PMH or SRU reply.

mod replies;

use std::collections::BTreeSet;

use super::cut::{Cut, Opened, STRAY, cut_short, ill_formed, mismatch, too_deep};
use super::entities::{self, Entities};
use super::scanner::{Kind, Markup, Scanner};
use super::tree::{self, ENTITY};
use crate::formats::registry::{XML_RECORDS, XmlRecord};
use crate::formats::source::{Sink, Source, Stop};
use crate::formats::{Event, Fault, Location, Original, Syntax, context, limits};

/// The context's note of the identifier in an OAI-PMH header.
pub const HARVESTED_AS: &str = "oai";

const KNOWN: &str = "MARCXML, MODS, MADS, Dublin Core, EAC-CPF or EAD";

/// The notes of what stands before and after the only record of a collection, so that the file can be given back.
pub const AROUND: [&str; 2] = ["before", "after"];
/// How many bytes of each are worth keeping.
const SURROUNDINGS: usize = 2000;

/// Roots that may rightly hold no record.
const CONTAINERS: [&str; 6] =
    ["OAI-PMH", "searchRetrieveResponse", "collection", "modsCollection", "madsCollection", "records"];

/// An element that may be a record.
#[derive(Clone, Copy, Debug)]
pub struct Candidate<'a> {
    pub namespace: &'a str,
    pub name: &'a str,
    /// The namespace and name of its first child, once that has been seen.
    pub first_child: Option<(&'a str, &'a str)>,
}

/// Reads an XML file.
pub fn read(source: &mut Source<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
    Cutter::new(source, false).run(sink)
}

/// An open element outside any record.
struct Frame {
    written: String,
    name: String,
    namespace: String,
    /// The attributes that declare namespaces.
    declarations: Vec<(String, String)>,
    start: usize,
    has_child: bool,
    records_before: u64,
}

impl Frame {
    fn opened(&self, tag: Kind) -> Opened<'_> {
        Opened { start: self.start, name: (tag == Kind::Start).then_some(&self.written), nests: false }
    }
}

struct Cutter<'s, 'a> {
    scanner: Scanner<'s, 'a>,
    frames: Vec<Frame>,
    entities: Entities,
    /// Where the present document starts: files are sometimes joined end to end.
    document_start: usize,
    root: Option<String>,
    harvested_as: Option<String>,
    records: u64,
    /// Bytes of namespaces and entities that the records have been given.
    inherited: u64,
    /// The stream is itself a record that SRU sent as a string.
    unpacked: bool,
}

impl<'s, 'a> Cutter<'s, 'a> {
    fn new(source: &'s mut Source<'a>, unpacked: bool) -> Self {
        Self {
            scanner: Scanner::new(source),
            frames: Vec::new(),
            entities: Entities::default(),
            document_start: 0,
            root: None,
            harvested_as: None,
            records: 0,
            inherited: 0,
            unpacked,
        }
    }

    fn run(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        while let Some(markup) = self.scanner.next()? {
            let at = markup.span.start;
            match markup.kind {
                Kind::Start | Kind::Empty => self.start(&markup, sink)?,
                Kind::End => self.end(&markup, sink)?,
                Kind::Doctype => {
                    let entities = Entities::from_doctype(&String::from_utf8_lossy(self.scanner.bytes(markup.span)));
                    self.entities = entities.map_err(|cause| self.scanner.unreadable(at, cause))?;
                }
                Kind::Stray => return Err(self.scanner.unreadable(at, ill_formed(STRAY))),
                Kind::Other => {}
            }
            self.scanner.limit = limits::RECORD_BYTES;
            self.scanner.release(match self.frames.as_slice() {
                _ if self.records == 0 && self.scanner.position < SURROUNDINGS => 0,
                [] | [Frame { has_child: false, .. }] => self.document_start,
                [.., last] if !last.has_child => last.start,
                _ => self.scanner.position,
            });
        }
        let end = self.scanner.position;
        let whole_file = |message: String| Err(Stop::Unreadable(self.scanner.source.location(), Fault::new(message)));
        match (self.frames.last(), self.root.as_deref()) {
            (Some(frame), _) => Err(self.scanner.unreadable(end, cut_short(&frame.written))),
            (None, None) => whole_file("there is no XML element in the file; check what it holds".into()),
            (None, Some(root)) if self.records == 0 && !CONTAINERS.contains(&root) => whole_file(no_records(root)),
            (None, Some(root)) if self.records == 0 && root != "OAI-PMH" => {
                sink.emit(Event::Warning(self.scanner.source.location(), no_records(root)))
            }
            _ => Ok(()),
        }
    }

    fn start(&mut self, tag: &Markup, sink: &mut Sink<'_>) -> Result<(), Stop> {
        if self.frames.is_empty() && self.scanner.name(tag).eq_ignore_ascii_case(b"html") {
            let message = "this looks like a web page, not records; download the file itself";
            return Err(Stop::Unreadable(self.scanner.source.location(), Fault::new(message)));
        }
        let frame = self.frame(tag).map_err(|cause| self.scanner.unreadable(tag.span.start, cause))?;
        self.root.get_or_insert_with(|| frame.name.clone());
        let opened = frame.opened(tag.kind);
        if let Some(kind) = kind_of(&frame, None) {
            self.frames.iter_mut().for_each(|ancestor| ancestor.has_child = true);
            return self.record(kind, opened, sink);
        }
        if let Some(parent) = self.frames.last_mut()
            && !std::mem::replace(&mut parent.has_child, true)
            && let Some(kind) = kind_of(parent, Some(&frame))
            && let Some(parent) = self.frames.pop()
        {
            // The child is read again as part of the record.
            self.scanner.position = tag.span.start;
            return self.record(kind, parent.opened(Kind::Start), sink);
        }
        let parent = self.frames.last().map_or("", |parent| parent.name.as_str());
        match (parent, frame.name.as_str()) {
            ("record" | "ListIdentifiers", "header")
            | ("OAI-PMH", "error")
            | ("diagnostics" | "recordData", "diagnostic") => self.notice(opened, sink),
            ("record", "about" | "extraRecordData") => self.cut(Opened { nests: true, ..opened }).map(drop),
            _ if tag.kind == Kind::Empty => Ok(()),
            _ => {
                self.frames.push(frame);
                Ok(())
            }
        }
        .and_then(|()| self.unpack_string(sink))
    }

    fn end(&mut self, tag: &Markup, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let name = String::from_utf8_lossy(self.scanner.name(tag));
        match self.frames.pop() {
            Some(frame) if frame.written == name => {
                if self.frames.is_empty() {
                    self.document_start = tag.span.end;
                }
                self.check_delivered(&frame, tag.span.start, sink)
            }
            Some(frame) => Err(self.scanner.unreadable(tag.span.start, ill_formed(&mismatch(&frame.written, &name)))),
            None => Err(self.scanner.unreadable(tag.span.start, ill_formed(&format!("</{name}> closes nothing")))),
        }
    }

    fn frame(&self, tag: &Markup) -> Result<Frame, String> {
        let inside = tag.span.start + 1..tag.span.end - if tag.kind == Kind::Empty { 2 } else { 1 };
        let inside = String::from_utf8_lossy(self.scanner.bytes(inside));
        let (written, rest) = inside.split_once(|c: char| c.is_ascii_whitespace()).unwrap_or((&inside, ""));
        let mut declarations = Vec::new();
        for (name, value) in tree::attributes(rest).flatten().filter(|(name, _)| tree::declared_prefix(name).is_some())
        {
            let short =
                |name: &str| Ok(self.entities.declared.get(name).cloned().flatten().filter(|text| text.len() < 500));
            declarations
                .push((name.to_owned(), entities::expand(value.get(..2000).unwrap_or(value), short)?.into_owned()));
        }
        let in_force = || self.frames.iter().flat_map(|frame| &frame.declarations).chain(&declarations);
        if self.frames.len() == limits::NESTING {
            return Err(too_deep());
        } else if !declarations.is_empty() && in_force().count() > limits::ATTRIBUTES {
            return Err(format!("more than {} namespaces are declared, which is the limit", limits::ATTRIBUTES));
        }
        let (prefix, name) = written.split_once(':').unwrap_or(("", written));
        let declaration = in_force().rfind(|(attribute, _)| tree::declared_prefix(attribute) == Some(prefix));
        let namespace = declaration.map(|(_, namespace)| namespace.clone()).unwrap_or_default();
        let (written, name) = (written.to_owned(), name.to_owned());
        Ok(Frame {
            written,
            name,
            namespace,
            declarations,
            start: tag.span.start,
            has_child: false,
            records_before: self.records,
        })
    }

    fn cut(&mut self, opened: Opened<'_>) -> Result<Cut, Stop> {
        Cut::read(&mut self.scanner, &self.entities, opened, self.frames.last().map(|parent| &*parent.written))
    }

    /// The element with the namespaces and entities that it takes from around it.
    fn original(&self, syntax: Syntax, cut: &Cut) -> Original {
        let mut original =
            Original { syntax, bytes: self.scanner.bytes(cut.span.clone()).to_vec(), context: String::new() };
        for (attribute, namespace) in self.frames.iter().flat_map(|frame| &frame.declarations) {
            context::add(&mut original.context, attribute, namespace);
        }
        for name in cut.references.iter().map(|(_, name)| name).collect::<BTreeSet<_>>() {
            if let Some(text) = self.entities.declared.get(name) {
                context::add(&mut original.context, &format!("{ENTITY}{name}"), text.as_deref().unwrap_or_default());
            }
        }
        original
    }

    /// Notes the rest of the file if the record is the only one in a collection, and says whether it is.
    fn note_surroundings(&mut self, cut: &Cut, original: &mut Original) -> Result<bool, Stop> {
        if self.records > 1 || self.frames.len() != 1 || cut.span.start >= SURROUNDINGS || self.unpacked {
            return Ok(false);
        }
        let ends = self.scanner.next()?.is_some_and(|tag| tag.kind == Kind::End) && self.scanner.next()?.is_none();
        let after = cut.span.end..std::mem::replace(&mut self.scanner.position, cut.span.end);
        let is_short = after.len() < SURROUNDINGS;
        let [Ok(before), Ok(after)] = [0..cut.span.start, after].map(|span| str::from_utf8(self.scanner.bytes(span)))
        else {
            return Ok(false);
        };
        if ends && is_short {
            AROUND
                .into_iter()
                .zip([before, after])
                .for_each(|(name, text)| context::add(&mut original.context, name, text));
        }
        Ok(ends && is_short)
    }

    fn location(&self, offset: usize) -> Location {
        Location { record: Some(self.records), ..self.scanner.location(offset) }
    }

    fn record(&mut self, kind: &XmlRecord, opened: Opened<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let start = opened.start;
        self.records += 1;
        self.scanner.limit = if kind.split.is_some() { limits::DOCUMENT_BYTES } else { limits::RECORD_BYTES };
        let mut cut = self.cut(opened)?;
        // A record that is a whole document is kept whole, with its declaration and DOCTYPE.
        if self.frames.is_empty() {
            self.scanner.skip_space()?;
            cut.span = self.document_start..self.scanner.position;
            self.document_start = self.scanner.position;
            if str::from_utf8(self.scanner.bytes(cut.span.start..start)).is_err() {
                cut.span.start = start;
            }
        }
        if let Some((at, cause)) = cut.flaw {
            return sink.emit(Event::Rejected(self.location(at), Fault::new(cause)));
        }
        let is_external = |name: &String| !matches!(self.entities.declared.get(name), Some(Some(_)));
        if let Some((at, name)) = cut.references.iter().find(|(_, name)| is_external(name)) {
            let warning = format!("the entity &{name}; is defined outside the file, and nothing outside is read");
            sink.emit(Event::Warning(self.location(*at), warning))?;
        }
        let mut original = self.original(kind.syntax, &cut);
        self.inherited += original.context.len() as u64;
        if self.inherited > limits::FREE_EXPANSION + limits::EXPANSION * cut.span.end as u64 {
            let message =
                format!("entities make the file more than {} times its size, which is the limit", limits::EXPANSION);
            return Err(self.scanner.unreadable(start, message));
        }
        let is_alone = self.note_surroundings(&cut, &mut original)?;
        self.scanner.source.note_encoding(&mut original, is_alone || cut.span.start == 0);
        if let Some(identifier) = self.harvested_as.take() {
            context::add(&mut original.context, HARVESTED_AS, &identifier);
        }
        match kind.split {
            Some(split) => split(original, self.location(cut.span.start), sink),
            None => sink.emit(Event::Record(original, self.location(cut.span.start))),
        }
    }
}

fn kind_of(element: &Frame, first_child: Option<&Frame>) -> Option<&'static XmlRecord> {
    let first_child = first_child.map(|child| (child.namespace.as_str(), child.name.as_str()));
    let candidate = Candidate { namespace: &element.namespace, name: &element.name, first_child };
    XML_RECORDS.iter().find(|kind| (kind.is)(&candidate))
}

fn no_records(root: &str) -> String {
    format!("<{root}> holds no {KNOWN} record")
}
