//! What OAI-PMH and SRU put around their records.

use super::{Cutter, Frame, HARVESTED_AS};
use crate::formats::source::{Sink, Source, Stop};
use crate::formats::xml::cut::Opened;
use crate::formats::xml::scanner::Kind;
use crate::formats::xml::tree::{self, Element};
use crate::formats::{Event, Fault, Syntax, context};

impl Cutter<'_, '_> {
    /// An OAI-PMH header or error, or an SRU diagnostic.
    pub(super) fn notice(&mut self, opened: Opened<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let start = opened.start;
        let cut = self.cut(opened)?;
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
            self.cut(Opened { start: self.scanner.position, name: Some(&record.written), nests: true })?;
        }
        Ok(())
    }

    /// Reads the record in a `recordData` just opened, if SRU packed it as a string.
    pub(super) fn unpack_string(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        if self.unpacked || !self.frames.last().is_some_and(|frame| frame.name == "recordData" && !frame.has_child) {
            return Ok(());
        }
        let content = self.scanner.position;
        let next = self.scanner.next()?;
        let packed =
            next.is_some_and(|next| next.kind == Kind::End || self.scanner.bytes(next.span).starts_with(b"<!["));
        self.scanner.position = content;
        let Some(frame) = self.frames.pop_if(|_| packed) else { return Ok(()) };
        let cut = self.cut(frame.opened(Kind::Start))?;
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

    /// Rejects the record of a reply that has just ended, if it was in a format that is not read.
    pub(super) fn check_delivered(&mut self, frame: &Frame, at: usize, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let identifier = self.harvested_as.take_if(|_| frame.name == "record");
        let is_found = frame.name == "recordData" && self.frames.iter().any(|outer| outer.name == "records");
        if self.records > frame.records_before || !(identifier.is_some() || is_found) {
            return Ok(());
        }
        self.records += 1;
        let fault = Fault::new(format!("the record is not {}; ask the server for one of those", super::KNOWN));
        sink.emit(Event::Rejected(self.location(at), fault))
    }
}

fn complaint(error: &Element<'_>) -> String {
    let details: Vec<String> = error.elements().map(Element::text).collect();
    if details.is_empty() {
        format!("{} {}", error.value("code").unwrap_or_default(), error.text())
    } else {
        details.join(" ")
    }
}
