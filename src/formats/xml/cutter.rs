//! Cuts the records out of an XML file, wherever they stand: alone, in a collection, in an OAI-PMH or SRU reply.

use std::collections::BTreeSet;
use std::ops::Range;

use super::entities::{self, Entities};
use super::scanner::{Kind, Markup, Scanner};
use super::tree::{self, ENTITY, Element};
use crate::formats::registry::{XML_RECORDS, XmlRecord};
use crate::formats::source::{Sink, Source, Stop};
use crate::formats::{Event, Fault, Location, Original, Syntax, context, limits};

/// The context's note of the identifier in an OAI-PMH header.
pub const HARVESTED_AS: &str = "oai";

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
}

/// Something wrong, and its offset.
type Flaw = (usize, String);

/// An element read to its end.
struct Cut {
    span: Range<usize>,
    flaw: Option<Flaw>,
    /// The entities that it refers to, and where each is first used.
    references: Vec<(usize, String)>,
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
            unpacked,
        }
    }

    fn run(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        while let Some(markup) = self.scanner.next()? {
            let at = markup.span.start;
            match markup.kind {
                Kind::Start | Kind::Empty => self.start(&markup, sink)?,
                Kind::End => self.end(&markup)?,
                Kind::Doctype => {
                    let entities = Entities::from_doctype(&String::from_utf8_lossy(self.scanner.bytes(markup.span)));
                    self.entities = entities.map_err(|cause| self.scanner.unreadable(at, cause))?;
                }
                Kind::Stray => return Err(self.scanner.unreadable(at, ill_formed(STRAY))),
                Kind::Other => {}
            }
            self.scanner.release(match self.frames.as_slice() {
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
        let own = (tag.kind == Kind::Start).then_some(frame.written.as_str());
        if let Some(kind) = kind_of(&frame, None) {
            self.frames.iter_mut().for_each(|ancestor| ancestor.has_child = true);
            return self.record(kind, frame.start, own.as_slice(), sink);
        }
        if let Some(parent) = self.frames.last_mut()
            && !std::mem::replace(&mut parent.has_child, true)
            && let Some(kind) = kind_of(parent, Some(&frame))
            && let Some(parent) = self.frames.pop()
        {
            // The child is read again as part of the record.
            self.scanner.position = tag.span.start;
            return self.record(kind, parent.start, &[&parent.written], sink);
        }
        let parent = self.frames.last().map_or("", |parent| parent.name.as_str());
        match (parent, frame.name.as_str()) {
            ("record" | "ListIdentifiers", "header")
            | ("OAI-PMH", "error")
            | ("diagnostics" | "recordData", "diagnostic") => self.envelope(frame.start, own.as_slice(), sink),
            ("record", "about" | "extraRecordData") => self.cut(frame.start, own.as_slice()).map(drop),
            _ if tag.kind == Kind::Empty => Ok(()),
            _ => {
                self.frames.push(frame);
                Ok(())
            }
        }
        .and_then(|()| self.unpack_string(sink))
    }

    fn end(&mut self, tag: &Markup) -> Result<(), Stop> {
        let name = String::from_utf8_lossy(self.scanner.name(tag));
        match self.frames.pop() {
            Some(frame) if frame.written == name => {
                if frame.name == "record" {
                    self.harvested_as = None;
                }
                if self.frames.is_empty() {
                    self.document_start = tag.span.end;
                }
                Ok(())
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
            return Err(format!("elements are nested more than {} deep, which is the limit", limits::NESTING));
        } else if !declarations.is_empty() && in_force().count() > limits::ATTRIBUTES {
            return Err(format!("more than {} namespaces are declared, which is the limit", limits::ATTRIBUTES));
        }
        let (prefix, name) = written.split_once(':').unwrap_or(("", written));
        let declaration = in_force().rfind(|(attribute, _)| tree::declared_prefix(attribute) == Some(prefix));
        let namespace = declaration.map(|(_, namespace)| namespace.clone()).unwrap_or_default();
        let (written, name) = (written.to_owned(), name.to_owned());
        Ok(Frame { written, name, namespace, declarations, start: tag.span.start, has_child: false })
    }

    /// Reads to the end of the element that starts at `start`; `open` names it, unless its tag was an empty one.
    ///
    /// After a flaw only tags of the element's own name count, so that the next record is found.
    fn cut(&mut self, start: usize, open: &[&str]) -> Result<Cut, Stop> {
        let mut cut = Cut { span: start..self.scanner.position, flaw: None, references: Vec::new() };
        let Some(own) = open.first() else { return Ok(cut) };
        let mut inner: Vec<Markup> = Vec::new();
        let mut depth = 1_usize;
        let mut checked = start;
        while depth > 0 {
            let Some(markup) = self.scanner.next()? else {
                let (at, cause) = cut.flaw.unwrap_or_else(|| (self.scanner.position, cut_short(own)));
                return Err(self.scanner.unreadable(at, cause));
            };
            let name = self.scanner.name(&markup);
            let mut cause = None;
            match markup.kind {
                Kind::Start => {
                    depth += usize::from(name == own.as_bytes());
                    if inner.len() == limits::NESTING {
                        cause =
                            Some(format!("elements are nested more than {} deep, which is the limit", limits::NESTING));
                    } else {
                        inner.push(markup.clone());
                    }
                }
                Kind::End => {
                    depth -= usize::from(name == own.as_bytes());
                    let expected = inner.pop().map_or(own.as_bytes(), |tag| self.scanner.name(&tag));
                    if name != expected && cut.flaw.is_none() {
                        let [expected, name] = [expected, name].map(String::from_utf8_lossy);
                        cause = Some(ill_formed(&mismatch(&expected, &name)));
                    }
                }
                Kind::Stray | Kind::Doctype => cause = Some(ill_formed(STRAY)),
                Kind::Other => {
                    self.check_references(checked..markup.span.start, &mut cut);
                    checked = markup.span.end;
                }
                Kind::Empty => {}
            }
            if cut.flaw.is_none() {
                cut.flaw = cause.map(|cause| (markup.span.start, cause));
            }
        }
        cut.span.end = self.scanner.position;
        self.check_references(checked..cut.span.end, &mut cut);
        if let Err(error) = str::from_utf8(self.scanner.bytes(cut.span.clone())) {
            let cause = "a byte here is not UTF-8, as the rest of the file is; mend it, or give --encoding";
            cut.flaw.get_or_insert((start + error.valid_up_to(), cause.into()));
        }
        Ok(cut)
    }

    fn check_references(&self, span: Range<usize>, cut: &mut Cut) {
        let bytes = self.scanner.bytes(span.clone());
        for at in memchr::memchr_iter(b'&', bytes) {
            let after = &bytes[at + 1..];
            let name = after
                .iter()
                .take(100)
                .position(|byte| *byte == b';')
                .and_then(|end| str::from_utf8(&after[..end]).ok());
            let cause = match name {
                Some(name) if entities::character(name).is_some() => continue,
                Some(name) if entities::is_name(name) => {
                    if self.entities.incomplete || self.entities.declared.contains_key(name) {
                        cut.references.push((span.start + at, name.to_owned()));
                        continue;
                    }
                    format!("the entity &{name}; is not declared; write the character itself")
                }
                _ => "an & starts no reference; write it as &amp;".to_owned(),
            };
            cut.flaw.get_or_insert((span.start + at, ill_formed(&cause)));
            return;
        }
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

    fn location(&self, offset: usize) -> Location {
        Location { record: Some(self.records), ..self.scanner.location(offset) }
    }

    fn record(&mut self, kind: &XmlRecord, start: usize, open: &[&str], sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.records += 1;
        self.scanner.limit = if kind.split.is_some() { limits::DOCUMENT_BYTES } else { limits::RECORD_BYTES };
        let mut cut = self.cut(start, open)?;
        // A record that is a whole document is kept whole, with its declaration and DOCTYPE.
        if self.frames.is_empty() {
            self.scanner.skip_space()?;
            cut.span = self.document_start..self.scanner.position;
            self.document_start = self.scanner.position;
            if str::from_utf8(self.scanner.bytes(cut.span.start..start)).is_err() {
                cut.span.start = start;
            }
        }
        self.scanner.limit = limits::RECORD_BYTES;
        if let Some((at, cause)) = cut.flaw {
            return sink.emit(Event::Rejected(self.location(at), Fault::new(cause)));
        }
        let is_external = |name: &String| !matches!(self.entities.declared.get(name), Some(Some(_)));
        if let Some((at, name)) = cut.references.iter().find(|(_, name)| is_external(name)) {
            let warning = format!("the entity &{name}; is defined outside the file, and nothing outside is read");
            sink.emit(Event::Warning(self.location(*at), warning))?;
        }
        let mut original = self.original(kind.syntax, &cut);
        self.scanner.source.note_encoding(&mut original, cut.span.start == 0);
        if let Some(identifier) = self.harvested_as.take() {
            context::add(&mut original.context, HARVESTED_AS, &identifier);
        }
        match kind.split {
            Some(split) => split(original, self.location(cut.span.start), sink),
            None => sink.emit(Event::Record(original, self.location(cut.span.start))),
        }
    }

    /// An OAI-PMH header or error, or an SRU diagnostic.
    fn envelope(&mut self, start: usize, open: &[&str], sink: &mut Sink<'_>) -> Result<(), Stop> {
        let cut = self.cut(start, open)?;
        let mut original = self.original(Syntax::Deletion, &cut);
        let element = tree::parse(&original).map_err(|fault| Stop::Unreadable(self.scanner.location(start), fault))?;
        if element.name != "header" {
            if element.value("code") == Some("noRecordsMatch") {
                return Ok(());
            }
            let fault = Fault::new(format!("the server sent an error in place of records: {}", complaint(&element)));
            return sink.emit(Event::Unreadable(self.scanner.location(start), fault));
        }
        let deleted = element.value("status") == Some("deleted");
        self.harvested_as = element.child_text("identifier");
        let Some(identifier) = self.harvested_as.take_if(|_| deleted) else { return Ok(()) };
        self.records += 1;
        context::add(&mut original.context, HARVESTED_AS, &identifier);
        sink.emit(Event::Record(original, self.location(start)))?;
        // Some repositories still send the metadata, which must not bring the record back.
        if let Some(record) = self.frames.pop_if(|frame| frame.name == "record") {
            self.cut(self.scanner.position, &[&record.written])?;
        }
        Ok(())
    }

    /// Reads the record in a `recordData` just opened, if SRU packed it as a string.
    fn unpack_string(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        if self.unpacked || !self.frames.last().is_some_and(|frame| frame.name == "recordData" && !frame.has_child) {
            return Ok(());
        }
        let content = self.scanner.position;
        let next = self.scanner.next()?;
        let packed =
            next.is_some_and(|next| next.kind == Kind::End || self.scanner.bytes(next.span).starts_with(b"<!["));
        self.scanner.position = content;
        let Some(frame) = self.frames.pop_if(|_| packed) else { return Ok(()) };
        let cut = self.cut(frame.start, &[&frame.written])?;
        self.records += 1;
        let location = self.location(frame.start);
        let text = match tree::parse(&self.original(Syntax::Deletion, &cut)) {
            Ok(element) => element.raw_text().trim().to_owned(),
            Err(fault) => return sink.emit(Event::Rejected(location, fault)),
        };
        let mut bytes = text.as_bytes();
        let mut source = Source::open(format!("{location}, unpacked").into(), &mut bytes, None)?;
        match Cutter::new(&mut source, true).run(sink) {
            Err(Stop::Unreadable(_, fault)) => sink.emit(Event::Rejected(location, fault)),
            outcome => outcome,
        }
    }
}

fn kind_of(element: &Frame, first_child: Option<&Frame>) -> Option<&'static XmlRecord> {
    let first_child = first_child.map(|child| (child.namespace.as_str(), child.name.as_str()));
    let candidate = Candidate { namespace: &element.namespace, name: &element.name, first_child };
    XML_RECORDS.iter().find(|kind| (kind.is)(&candidate))
}

fn complaint(error: &Element<'_>) -> String {
    let details: Vec<String> = error.elements().map(Element::text).collect();
    if details.is_empty() {
        format!("{} {}", error.value("code").unwrap_or_default(), error.text())
    } else {
        details.join(" ")
    }
}

const STRAY: &str = "a < starts no tag, or a tag is not closed; write < in text as &lt;";

fn ill_formed(cause: &str) -> String {
    format!("the XML is not well formed: {cause}")
}

fn mismatch(open: &str, closing: &str) -> String {
    format!("</{closing}> comes where </{open}> should")
}

fn cut_short(open: &str) -> String {
    format!("the file ends inside <{open}>, so it is cut short or an end tag is missing")
}

fn no_records(root: &str) -> String {
    format!("<{root}> holds no MARCXML, MODS, MADS, Dublin Core, EAC-CPF or EAD record")
}
