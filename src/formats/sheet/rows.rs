//! Delimited text as people save it, cut into rows that keep their bytes.
//!
//! A CSV library would let one stray quotation mark swallow the rows after it. Here it costs its own row.

use std::io::BufRead;

use super::cells;
use crate::formats::source::{Source, Stop};
use crate::formats::{Fault, Location, limits};

const DELIMITERS: [&str; 6] = [",", ";", "\t", "|", "؛", "،"];
/// The delimiter of a table with one column, whose commas are text.
pub const NO_DELIMITER: &str = "";
/// How many rows of titles and remarks may stand above the header.
const ROWS_ABOVE: usize = 20;
/// More than any spreadsheet program has.
const COLUMNS: usize = 20_000;

pub struct Row {
    /// With its line ending.
    pub bytes: Vec<u8>,
    pub cells: Vec<String>,
    pub start: usize,
    pub line: u64,
    unclosed: bool,
}

impl Row {
    /// Why the row cannot be read under a header of `columns` cells.
    pub fn fault(&self, columns: usize) -> Option<Fault> {
        let cells = self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        Some(Fault::new(if self.unclosed {
            "a quotation mark opens a cell and nothing closes it; close it, and double any inside the cell".into()
        } else if cells > columns {
            format!(
                "the row has {cells} cells and the header {columns}; put quotation marks around a cell that holds the delimiter"
            )
        } else if str::from_utf8(&self.bytes).is_err() {
            "the row is not UTF-8, as the rest of the file is; mend it, or give --encoding".into()
        } else {
            return None;
        }))
    }
}

/// How a file's table is laid out.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub delimiter: &'static str,
    pub header_start: usize,
}

impl Layout {
    /// Takes as the header the row, under any delimiter, that scores highest; none if no row scores.
    pub fn find(head: &[u8], score: &dyn Fn(&[String]) -> usize) -> Option<Self> {
        let mut best = (0, None);
        for delimiter in DELIMITERS {
            let (mut start, mut above, mut widest) = (0, 0, 0);
            while let Some(cut) =
                head.get(start..).and_then(|rest| cut(rest, delimiter, true)).filter(|_| above <= ROWS_ABOVE)
            {
                let filled = cut.cells.iter().filter(|cell| !cell.is_empty()).count();
                // A lone word far down, or one among rows as wide, is more likely prose or data than a header.
                let stands_out = if filled == 1 { above <= 3 && widest <= 1 } else { filled > widest || widest <= 2 };
                let is_markdown = delimiter == "|" && head.get(start) == Some(&b'|');
                let points = if stands_out && !is_markdown { score(&cut.cells) } else { 0 };
                if points > best.0 {
                    let delimiter = if cut.cells.len() == 1 { NO_DELIMITER } else { delimiter };
                    best = (points, Some(Self { delimiter, header_start: start }));
                }
                start += cut.length;
                above += usize::from(filled > 0);
                widest = widest.max(filled);
            }
        }
        best.1
    }
}

/// A row at the start of some bytes.
pub struct Cut {
    pub length: usize,
    pub cells: Vec<String>,
    unclosed: bool,
}

/// The first row of `bytes`; none if they are empty, or may stop short of its end and are not `all` there is.
pub fn cut(bytes: &[u8], delimiter: &str, all: bool) -> Option<Cut> {
    let delimiter = delimiter.as_bytes();
    let is_end = |rest: &[u8]| {
        matches!(rest, [] | [b'\n' | b'\r', ..]) || (!delimiter.is_empty() && rest.starts_with(delimiter))
    };
    let (mut cells, mut unclosed) = (Vec::new(), false);
    let mut rest = Some(bytes).filter(|bytes| !bytes.is_empty())?;
    loop {
        let mut quoted_cell = None;
        if let [b'"', inside @ ..] = skip_spaces(rest).filter(|_| !unclosed).unwrap_or_default() {
            match closing_quote(inside).map(|at| (&inside[..at], skip_spaces(&inside[at + 1..]).unwrap_or_default())) {
                Some((text, after)) if is_end(after) => {
                    quoted_cell = Some(String::from_utf8_lossy(text).replace("\"\"", "\""));
                    rest = after;
                }
                // Quotation marks in the text of a cell that is not quoted.
                Some((text, _)) if !text.contains(&b'\n') && !text.contains(&b'\r') => {}
                None if !all => return None,
                _ => unclosed = true,
            }
        }
        let cell = quoted_cell.map(Into::into).unwrap_or_else(|| {
            let (text, after) = rest.split_at((0..rest.len()).find(|at| is_end(&rest[*at..])).unwrap_or(rest.len()));
            rest = after;
            String::from_utf8_lossy(text)
        });
        if cells.len() < COLUMNS {
            cells.push(cells::value(&cell));
        }
        rest = match rest {
            [] | [b'\r'] if !all => return None,
            [b'\r', b'\n', after @ ..] | [b'\n' | b'\r', after @ ..] | after @ [] => {
                return Some(Cut { length: bytes.len() - after.len(), cells, unclosed });
            }
            _ => &rest[delimiter.len()..],
        };
    }
}

fn skip_spaces(bytes: &[u8]) -> Option<&[u8]> {
    bytes.get(bytes.iter().position(|byte| *byte != b' ')?..)
}

/// The first quotation mark that is not doubled.
fn closing_quote(bytes: &[u8]) -> Option<usize> {
    let mut quotes = memchr::memchr_iter(b'"', bytes);
    loop {
        let at = quotes.next()?;
        if bytes.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        quotes.next();
    }
}

/// The rows of a stream that have anything in them.
pub struct Rows<'s, 'a> {
    pub source: &'s mut Source<'a>,
    delimiter: &'static str,
    buffer: Vec<u8>,
    taken: usize,
    ended: bool,
    offset: usize,
    line: u64,
}

impl<'s, 'a> Rows<'s, 'a> {
    pub fn new(source: &'s mut Source<'a>, delimiter: &'static str) -> Self {
        Self { source, delimiter, buffer: Vec::new(), taken: 0, ended: false, offset: 0, line: 1 }
    }

    pub fn next(&mut self) -> Result<Option<Row>, Stop> {
        loop {
            let rest = &self.buffer[self.taken..];
            let too_long = rest.len() > limits::RECORD_BYTES;
            match cut(rest, self.delimiter, self.ended || too_long) {
                Some(cut) if cut.length > limits::RECORD_BYTES => {
                    let fault = format!(
                        "the row is longer than {}, which is the limit",
                        limits::in_words(limits::RECORD_BYTES)
                    );
                    return Err(Stop::Unreadable(
                        Location { line: Some(self.line), ..self.source.location() },
                        Fault::new(fault),
                    ));
                }
                Some(Cut { length, cells, unclosed }) => {
                    let (bytes, start, line) = (&rest[..length], self.offset, self.line);
                    self.taken += length;
                    self.offset += length;
                    self.line += 1 + memchr::memchr_iter(b'\n', &bytes[..length - 1]).count() as u64;
                    if cells.iter().any(|cell| !cell.is_empty()) || str::from_utf8(bytes).is_err() {
                        return Ok(Some(Row { bytes: bytes.to_vec(), cells, start, line, unclosed }));
                    }
                }
                None if self.ended => return Ok(None),
                None => self.read_more()?,
            }
        }
    }

    /// At least doubles what is held, so that a long row is not cut over and over.
    fn read_more(&mut self) -> Result<(), Stop> {
        self.buffer.drain(..std::mem::take(&mut self.taken));
        let wanted = self.buffer.len() * 2;
        while !self.ended && self.buffer.len() <= wanted {
            let more = self.source.fill_buf()?;
            let length = more.len();
            self.buffer.extend_from_slice(more);
            self.source.consume(length);
            self.ended = length == 0;
        }
        Ok(())
    }
}
