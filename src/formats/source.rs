//! What a format's reader is given: one file as a stream, and somewhere to put what it finds.

use std::io::{self, BufRead, Read};
use std::ops::ControlFlow;
use std::sync::Arc;

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::encoding::{self, Charset};
use super::{Event, Fault, Location, Original, context};

/// How many bytes are read at a time, and looked at to tell a format or an encoding.
pub const WINDOW: usize = 64 * 1024;

/// One file, unpacked and without its byte-order mark. UTF-16 always arrives as UTF-8.
pub struct Source<'a> {
    pub file: Arc<str>,
    /// What `--encoding` said.
    pub charset: Option<Charset>,
    /// The name of the format that `--format` asked for.
    pub format: Option<&'static str>,
    raw: &'a mut dyn Read,
    buffer: Vec<u8>,
    start: usize,
    mode: Mode,
    marked: bool,
    /// Some bytes meant nothing in the encoding.
    damaged: bool,
    declared: Option<&'static Encoding>,
    /// What the file turned out to be in; none while it is plain ASCII or left to the format.
    encoding: Option<&'static Encoding>,
}

enum Mode {
    AsItIs,
    /// ASCII so far.
    Undecided,
    Converting(Decoder),
    Finished,
}

impl<'a> Source<'a> {
    pub fn open(file: Arc<str>, raw: &'a mut dyn Read, charset: Option<Charset>) -> io::Result<Self> {
        let (buffer, mode) = (Vec::new(), Mode::AsItIs);
        let mut source = Self {
            file,
            charset,
            format: None,
            raw,
            buffer,
            start: 0,
            mode,
            marked: false,
            damaged: false,
            declared: None,
            encoding: None,
        };
        source.read_window()?;
        if let Some((encoding, length)) = Encoding::for_bom(&source.buffer) {
            source.buffer.drain(..length);
            source.marked = true;
            // An editor adds the mark of UTF-8 to whatever it is given, so the bytes still decide.
            if encoding != UTF_8 {
                source.settle(encoding);
            }
        } else if let Some(encoding) = encoding::unmarked_utf16(&source.buffer) {
            source.settle(encoding);
        } else if let Some(Charset::Standard(encoding)) = charset.filter(|_| source.buffer.contains(&0))
            && [UTF_16LE, UTF_16BE].contains(&encoding)
        {
            source.settle(encoding);
        }
        Ok(source)
    }

    /// From here on, gives UTF-8 whatever the file is in. A damaged byte in UTF-8 is passed on as it is.
    pub fn read_as_text(&mut self) -> io::Result<()> {
        if self.encoding.is_some() || !matches!(self.mode, Mode::AsItIs) {
            return Ok(());
        }
        self.declared = encoding::declared(&self.buffer);
        match self.charset {
            Some(Charset::Standard(encoding)) if !self.marked => self.settle(encoding),
            _ => {
                self.mode = Mode::Undecided;
                self.decide()?;
            }
        }
        Ok(())
    }

    /// The first bytes, before any have been read.
    pub fn head(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    pub fn location(&self) -> Location {
        Location { file: self.file.clone(), ..Location::default() }
    }

    /// The encoding that the stream is being converted from, if it is.
    pub fn converted_from(&self) -> Option<&'static Encoding> {
        self.encoding.filter(|encoding| *encoding != UTF_8)
    }

    /// Notes what gives back the very bytes of the file: the encoding, and its mark if the record is `at_start`.
    pub fn note_encoding(&self, original: &mut Original, at_start: bool) {
        if let Some(encoding) = self.converted_from() {
            context::add(&mut original.context, context::ENCODING, encoding.name());
        }
        if self.marked && at_start {
            context::add(&mut original.context, context::BOM, "yes");
        }
    }

    /// What the user should know about an encoding that had to be guessed.
    pub fn encoding_warning(&self) -> Option<String> {
        if let Some(name) = self.encoding.filter(|_| self.damaged).map(Encoding::name) {
            return Some(format!(
                "was read as {name}, and bytes that are not {name} became U+FFFD; check it, or give --encoding"
            ));
        }
        let found = self.encoding.filter(|found| self.charset.is_none() && found.is_ascii_compatible())?;
        let name = found.name();
        match self.declared {
            Some(declared) if declared != found => {
                Some(format!("declares {} but was read as {name}; if that is wrong, give --encoding", declared.name()))
            }
            None if found != UTF_8 => {
                Some(format!("is not UTF-8 and was read as {name}; if that is wrong, give --encoding"))
            }
            _ => None,
        }
    }

    fn read_window(&mut self) -> io::Result<usize> {
        (&mut self.raw).take(WINDOW as u64).read_to_end(&mut self.buffer)
    }

    /// Settles the encoding at the first bytes outside ASCII, looking a window further.
    fn decide(&mut self) -> io::Result<()> {
        if !self.buffer.is_ascii() {
            let more = self.read_window()? == WINDOW;
            let cut_short =
                if more { self.buffer.iter().rev().take(4).take_while(|b| !b.is_ascii()).count() } else { 0 };
            self.settle(encoding::guess(&self.buffer[..self.buffer.len() - cut_short], self.declared));
        }
        Ok(())
    }

    fn settle(&mut self, encoding: &'static Encoding) {
        self.encoding = Some(encoding);
        self.mode = if encoding == UTF_8 {
            Mode::AsItIs
        } else {
            Mode::Converting(encoding.new_decoder_without_bom_handling())
        };
        self.convert();
    }

    fn convert(&mut self) {
        let Mode::Converting(decoder) = &mut self.mode else { return };
        let last = self.buffer.is_empty();
        let mut text = String::with_capacity(decoder.max_utf8_buffer_length(self.buffer.len()).unwrap_or_default());
        // The capacity is the worst case, so all of the input is taken.
        let (_, _, replaced) = decoder.decode_to_string(&self.buffer, &mut text, last);
        self.damaged |= replaced;
        self.buffer = text.into_bytes();
        if last {
            self.mode = Mode::Finished;
        }
    }
}

impl BufRead for Source<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.start == self.buffer.len() && !matches!(self.mode, Mode::Finished) {
            self.buffer.clear();
            self.start = 0;
            let ended = self.read_window()? == 0;
            match self.mode {
                Mode::Converting(_) => self.convert(),
                _ if ended => self.mode = Mode::Finished,
                Mode::Undecided => self.decide()?,
                _ => {}
            }
        }
        Ok(self.head())
    }

    fn consume(&mut self, amount: usize) {
        self.start = self.buffer.len().min(self.start + amount);
    }
}

impl Read for Source<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(out)?;
        self.consume(length);
        Ok(length)
    }
}

/// Why a reader left a file before its end.
#[derive(Debug)]
pub enum Stop {
    /// Whoever takes the events wants no more.
    Asked,
    Io(io::Error),
    /// The rest of the file cannot be read.
    Unreadable(Location, Fault),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

/// Takes a reader's events. There is one for the whole of a [`read`](super::read).
pub struct Sink<'a> {
    take: &'a mut dyn FnMut(Event) -> ControlFlow<()>,
    /// The triples of every RDF file so far.
    pub rdf: super::rdf::Collector,
}

impl<'a> Sink<'a> {
    pub fn new(take: &'a mut dyn FnMut(Event) -> ControlFlow<()>) -> Self {
        Self { take, rdf: Default::default() }
    }

    pub fn emit(&mut self, event: Event) -> Result<(), Stop> {
        if (self.take)(event).is_break() { Err(Stop::Asked) } else { Ok(()) }
    }

    /// Emits what was held back until every file had been read.
    pub fn finish(&mut self) -> Result<(), Stop> {
        std::mem::take(&mut self.rdf).finish(|event| self.emit(event))
    }
}
