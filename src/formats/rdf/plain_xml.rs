//! RDF/XML made safe for its parser, which has no limits of its own and does not count lines.

use std::io::{self, Read};

use crate::formats::source::{Source, Stop};
use crate::formats::xml::cut::{NOT_UTF8, STRAY, too_deep};
use crate::formats::xml::entities::{self, Entities};
use crate::formats::xml::scanner::{Kind, Scanner};
use crate::formats::{Location, limits};

/// How many times its own size a file's entities may add to it. They usually stand for namespaces.
const ENTITY_GROWTH: usize = 10;

/// The document without its declaration and DOCTYPE, its entities expanded, given out one tag at a time.
pub struct PlainXml<'s, 'a> {
    scanner: Scanner<'s, 'a>,
    entities: Entities,
    expanded_bytes: usize,
    depth: usize,
    piece: io::Cursor<Vec<u8>>,
    /// Where the tag in `piece` starts.
    at: usize,
    /// Why reading failed, which an `io::Error` cannot carry through the parser.
    pub stop: Option<Stop>,
}

impl<'s, 'a> PlainXml<'s, 'a> {
    pub fn new(source: &'s mut Source<'a>) -> Self {
        let (entities, piece) = Default::default();
        Self { scanner: Scanner::new(source), entities, expanded_bytes: 0, depth: 0, piece, at: 0, stop: None }
    }

    /// The line of the last tag given out.
    pub fn location(&self) -> Location {
        self.scanner.location(self.at)
    }

    /// The next tag and the text before it; none at the end.
    fn next_piece(&mut self) -> Result<Option<String>, Stop> {
        let start = self.scanner.position;
        self.scanner.release(start);
        let markup = self.scanner.next()?;
        self.at = markup.as_ref().map_or(self.scanner.position, |markup| markup.span.start);
        let piece = match markup {
            Some(markup) => self.plain(start, markup.kind).map(Some),
            None if self.depth > 0 => Err("the file ends inside an element, so it is cut short".to_owned()),
            None => Ok(None),
        };
        piece.map_err(|cause| self.scanner.unreadable(self.at, cause))
    }

    fn plain(&mut self, start: usize, kind: Kind) -> Result<String, String> {
        let text = |span| str::from_utf8(self.scanner.bytes(span)).map_err(|_| NOT_UTF8.to_owned());
        let (before, markup) = (text(start..self.at)?, text(self.at..self.scanner.position)?);
        let mut piece = before.to_owned();
        match kind {
            Kind::Stray => return Err(STRAY.into()),
            Kind::Doctype => self.entities = Entities::from_doctype(markup)?,
            Kind::Start if self.depth == limits::NESTING => return Err(too_deep()),
            Kind::Start | Kind::End | Kind::Empty => {
                self.depth =
                    (self.depth + usize::from(kind == Kind::Start)).saturating_sub(usize::from(kind == Kind::End));
                piece.push_str(markup);
            }
            Kind::Other => {
                let data = markup.strip_prefix("<![CDATA[").and_then(|rest| rest.strip_suffix("]]>"));
                piece.push_str(&quick_xml::escape::escape(data.unwrap_or_default()));
            }
        }
        self.expand(if piece.contains('\r') { piece.replace("\r\n", "\n") } else { piece })
    }

    /// Replaces the declared entities, and leaves character references to the parser.
    fn expand(&mut self, piece: String) -> Result<String, String> {
        if self.entities.declared.is_empty() {
            return Ok(piece);
        }
        let mut parts = piece.split('&');
        let mut expanded = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            match part.split_once(';').and_then(|(name, rest)| Some((name, self.entities.declared.get(name)?, rest))) {
                Some((name, None, _)) => {
                    return Err(format!(
                        "the entity &{name}; is defined outside the file, and nothing outside is read"
                    ));
                }
                Some((_, Some(text), rest)) => {
                    self.expanded_bytes += text.len();
                    if self.expanded_bytes > limits::ENTITY_BYTES + ENTITY_GROWTH * self.scanner.position {
                        return Err(entities::too_much());
                    }
                    expanded.extend([&quick_xml::escape::escape(text), rest]);
                }
                None => expanded.extend(["&", part]),
            }
        }
        Ok(expanded)
    }
}

impl Read for PlainXml<'_, '_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.piece.position() == self.piece.get_ref().len() as u64 {
            match self.next_piece() {
                Ok(Some(piece)) => self.piece = io::Cursor::new(piece.into_bytes()),
                Ok(None) => return Ok(0),
                Err(stop) => {
                    self.stop = Some(stop);
                    return Err(io::ErrorKind::InvalidData.into());
                }
            }
        }
        self.piece.read(out)
    }
}
