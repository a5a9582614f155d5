//! Finds where tags start and end in a stream, and nothing more.
//!
//! A full parser would stop at the first fault. This goes on, so that one bad record does not cost the rest.

use std::io::BufRead;
use std::ops::Range;

use memchr::{memchr, memchr_iter, memchr3, memmem};

use crate::formats::limits;
use crate::formats::source::{Source, Stop};
use crate::formats::{Fault, Location};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Start,
    Empty,
    End,
    Doctype,
    /// A comment, an instruction or CDATA.
    Other,
    /// A `<` that starts nothing.
    Stray,
}

/// A piece of markup, by its offsets in the stream.
#[derive(Clone, Debug)]
pub struct Markup {
    pub kind: Kind,
    pub span: Range<usize>,
}

pub struct Scanner<'s, 'a> {
    pub source: &'s mut Source<'a>,
    buffer: Vec<u8>,
    /// The offset of the buffer's first byte.
    base: usize,
    /// The offset of the first byte not yet scanned.
    pub position: usize,
    /// An offset and its line, from which later lines are counted.
    counted: (usize, u64),
    /// The first offset that is still wanted.
    kept: usize,
    /// How many bytes may be held from there on.
    pub limit: usize,
}

impl<'s, 'a> Scanner<'s, 'a> {
    pub fn new(source: &'s mut Source<'a>) -> Self {
        Self { source, buffer: Vec::new(), base: 0, position: 0, counted: (0, 1), kept: 0, limit: limits::RECORD_BYTES }
    }

    pub fn bytes(&self, span: Range<usize>) -> &[u8] {
        let within = |offset: usize| offset.saturating_sub(self.base);
        self.buffer.get(within(span.start)..within(span.end)).unwrap_or_default()
    }

    /// The name in a tag, as written.
    pub fn name(&self, tag: &Markup) -> &[u8] {
        let inside = self.bytes(tag.span.start + if tag.kind == Kind::End { 2 } else { 1 }..tag.span.end);
        inside.split(|byte| byte.is_ascii_whitespace() || matches!(byte, b'>' | b'/')).next().unwrap_or_default()
    }

    /// Lets go of what is before `offset`.
    pub fn release(&mut self, offset: usize) {
        if offset > self.kept {
            self.counted = (offset, self.line(offset));
            self.kept = offset;
        }
    }

    fn line(&self, offset: usize) -> u64 {
        self.counted.1 + memchr_iter(b'\n', self.bytes(self.counted.0..offset)).count() as u64
    }

    pub fn location(&self, offset: usize) -> Location {
        Location { line: Some(self.line(offset)), ..self.source.location() }
    }

    pub fn unreadable(&self, offset: usize, message: impl Into<String>) -> Stop {
        Stop::Unreadable(self.location(offset), Fault::new(message))
    }

    /// The next piece of markup; none at the end of the file, even in the middle of one.
    pub fn next(&mut self) -> Result<Option<Markup>, Stop> {
        let Some(start) = self.find(self.position, 0, |bytes| memchr(b'<', bytes))? else {
            self.position = self.base + self.buffer.len();
            return Ok(None);
        };
        while self.base + self.buffer.len() < start + b"<![CDATA[".len() && self.read_more()? {}
        let (kind, end) = match self.bytes(start + 1..self.base + self.buffer.len()) {
            [b'!', b'-', b'-', ..] => (Kind::Other, self.after(start + 4, b"-->")?),
            [b'!', b'[', ..] => (Kind::Other, self.after(start, b"]]>")?),
            [b'!', ..] => (Kind::Doctype, self.doctype_end(start + 2)?),
            [b'?', ..] => (Kind::Other, self.after(start, b"?>")?),
            [b'/', ..] => (Kind::End, self.tag_end(start + 1)?),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_' | 0x80.., ..] => (Kind::Start, self.tag_end(start + 1)?),
            _ => (Kind::Stray, Some(start + 1)),
        };
        self.position = end.unwrap_or(self.base + self.buffer.len());
        Ok(end.map(|end| {
            let kind = match self.bytes(start..end) {
                [.., b'/', b'>'] if kind == Kind::Start => Kind::Empty,
                [.., b'>'] => kind,
                _ => Kind::Stray,
            };
            Markup { kind, span: start..end }
        }))
    }

    /// Takes in the white space that follows.
    pub fn skip_space(&mut self) -> Result<(), Stop> {
        let next = self.find(self.position, 0, |bytes| bytes.iter().position(|byte| !byte.is_ascii_whitespace()))?;
        self.position = next.unwrap_or(self.base + self.buffer.len());
        Ok(())
    }

    /// The end of a tag, or the next `<` if that comes first.
    fn tag_end(&mut self, mut from: usize) -> Result<Option<usize>, Stop> {
        let mut quote = None;
        let telling = |bytes: &[u8]| bytes.iter().position(|byte| matches!(byte, b'<' | b'>' | b'"' | b'\''));
        while let Some(at) = self.find(from, 0, telling)? {
            match (self.bytes(at..at + 1).first().copied(), quote) {
                (Some(b'<'), _) => return Ok(Some(at)),
                (Some(b'>'), None) => return Ok(Some(at + 1)),
                (opening, None) => quote = opening,
                (closing, _) if closing == quote => quote = None,
                _ => {}
            }
            from = at + 1;
        }
        Ok(None)
    }

    fn doctype_end(&mut self, mut from: usize) -> Result<Option<usize>, Stop> {
        let mut depth = 1_usize;
        let telling = |bytes: &[u8]| {
            let quote = memchr3(b'>', b'"', b'\'', bytes);
            memchr(b'<', &bytes[..quote.unwrap_or(bytes.len())]).or(quote)
        };
        while let Some(at) = self.find(from, 0, telling)? {
            while self.base + self.buffer.len() < at + 4 && self.read_more()? {}
            let next = match self.bytes(at..(at + 4).min(self.base + self.buffer.len())) {
                b"<!--" => self.after(at + 4, b"-->")?,
                [b'"', ..] => self.after(at + 1, b"\"")?,
                [b'\'', ..] => self.after(at + 1, b"'")?,
                [b'>', ..] if depth == 1 => return Ok(Some(at + 1)),
                other => {
                    depth = if other.starts_with(b"<") { depth + 1 } else { depth - 1 };
                    Some(at + 1)
                }
            };
            let Some(next) = next else { break };
            from = next;
        }
        Ok(None)
    }

    fn after(&mut self, from: usize, end: &[u8]) -> Result<Option<usize>, Stop> {
        Ok(self.find(from, end.len() - 1, |bytes| memmem::find(bytes, end))?.map(|at| at + end.len()))
    }

    /// Reads on until `search` finds something; the last `overlap` bytes are searched again with what follows.
    fn find(
        &mut self,
        mut from: usize,
        overlap: usize,
        search: impl Fn(&[u8]) -> Option<usize>,
    ) -> Result<Option<usize>, Stop> {
        loop {
            let end = self.base + self.buffer.len();
            if let Some(at) = search(self.bytes(from..end)) {
                return Ok(Some(from + at));
            }
            from = from.max(end.saturating_sub(overlap));
            if !self.read_more()? {
                return Ok(None);
            }
        }
    }

    fn read_more(&mut self) -> Result<bool, Stop> {
        self.buffer.drain(..self.kept - self.base);
        self.base = self.kept;
        if self.buffer.len() > self.limit {
            let limit = limits::in_words(self.limit);
            return Err(self.unreadable(self.kept, format!("a record is larger than {limit}, which is the limit")));
        }
        let more = self.source.fill_buf()?;
        let length = more.len();
        self.buffer.extend_from_slice(more);
        self.source.consume(length);
        Ok(length > 0)
    }
}
