//! Folders, gzip, tar and zip, opened down to the files inside them.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::ops::ControlFlow;
use std::path::Path;

use flate2::read::MultiGzDecoder;
use walkdir::WalkDir;
use zip::ZipArchive;

use super::detect::{self, GZIP, ZIP};
use super::encoding::Charset;
use super::meter::{Meter, OnDisk, Unpacked, unpack_all};
use super::registry::InputFormat;
use super::sheet::workbook;
use super::source::{Sink, Source, Stop};
use super::{Event, Fault, Input, Location, ReadOptions, limits};

const TAR_HEADER: u64 = 512;
const PROGRESS_STEP: u64 = 256 * 1024;

/// Streams the records of `inputs` to `sink` until it breaks.
///
/// Fails before any event if an option is not understood or an input does not exist.
pub fn read(
    inputs: &[Input],
    options: &ReadOptions,
    sink: &mut dyn FnMut(Event) -> ControlFlow<()>,
) -> Result<(), Fault> {
    let format = options.format.as_deref().map(detect::named).transpose()?;
    let charset = options.encoding.as_deref().map(Charset::named).transpose()?;
    for input in inputs {
        if let Input::Path(path) = input {
            path.metadata().map_err(|error| Fault::new(format!("cannot read {}: {error}", path.display())))?;
        }
    }
    let meter = Meter::default();
    let mut reported = 0;
    let mut with_progress = |event| {
        sink(event)?;
        if meter.bytes_read() - reported >= PROGRESS_STEP {
            reported = meter.bytes_read();
            sink(Event::Progress(reported))?;
        }
        ControlFlow::Continue(())
    };
    let mut opener = Opener { format, charset, meter: &meter, sink: Sink::new(&mut with_progress) };
    // Every other stop has become an event by now.
    let finished = inputs.iter().try_for_each(|input| opener.input(input)).and_then(|()| opener.sink.finish()).is_ok();
    if finished {
        let _ = sink(Event::Progress(meter.bytes_read()));
    }
    Ok(())
}

/// The bytes that [`Event::Progress`] counts up to; none when standard input is among the inputs.
pub fn total_bytes(inputs: &[Input]) -> Option<u64> {
    let size = |input: &Input| match input {
        Input::Path(path) => Some(
            walk(path).filter_map(|entry| entry.ok()?.metadata().ok()).filter(|m| m.is_file()).map(|m| m.len()).sum(),
        ),
        Input::Stdin => None,
        Input::Bytes(_, bytes) => Some(bytes.len() as u64),
    };
    inputs.iter().map(size).sum()
}

fn walk(path: &Path) -> impl Iterator<Item = Result<walkdir::DirEntry, walkdir::Error>> {
    let entries = WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter();
    entries.filter_entry(|entry| entry.depth() == 0 || !is_hidden(&entry.file_name().to_string_lossy()))
}

/// What systems and editors leave beside people's files.
fn is_hidden(path: &str) -> bool {
    path.split(['/', '\\']).filter(|part| !matches!(*part, "." | "..")).any(|part| {
        part.starts_with('.') || part.starts_with("~$") || ["__MACOSX", "Thumbs.db", "desktop.ini"].contains(&part)
    })
}

/// Whether a name promises records, so that finding none is a fault even among other files.
fn promises_records(name: &str) -> bool {
    const EXTENSIONS: &str = "mrc marc iso mrk xml csv tsv xls xlsx jsonl jsonld rdf ttl nt bz2 xz zst 7z rar";
    let name = name.to_ascii_lowercase();
    name.trim_end_matches(".gz")
        .rsplit_once('.')
        .is_some_and(|(_, end)| EXTENSIONS.split(' ').any(|known| known == end))
}

/// Where a stream stands among folders and archives.
#[derive(Clone, Copy)]
struct Place<'a> {
    name: &'a str,
    /// The compressed files and archives around it.
    depth: usize,
    /// It was found in a folder or an archive, not named by the user.
    found: bool,
}

impl Place<'_> {
    fn location(self) -> Location {
        Location { file: self.name.into(), ..Location::default() }
    }

    fn unreadable(self, message: impl Into<String>) -> Stop {
        Stop::Unreadable(self.location(), Fault::new(message))
    }
}

struct Opener<'a> {
    format: Option<(&'static InputFormat, &'static str)>,
    charset: Option<Charset>,
    meter: &'a Meter,
    sink: Sink<'a>,
}

impl Opener<'_> {
    fn input(&mut self, input: &Input) -> Result<(), Stop> {
        let named = |name| Place { name, depth: 0, found: false };
        match input {
            Input::Path(path) => self.path(path),
            Input::Stdin => self.outermost(named("standard input"), Ok(io::stdin().lock())),
            Input::Bytes(name, bytes) => self.outermost(named(name), Ok(&bytes[..])),
        }
    }

    fn path(&mut self, path: &Path) -> Result<(), Stop> {
        let name = path.to_string_lossy();
        let top = Place { name: &name, depth: 0, found: false };
        if !path.is_dir() {
            return self.outermost(top, File::open(path));
        }
        let mut empty = true;
        for entry in walk(path) {
            match entry {
                Ok(entry) if entry.file_type().is_file() => {
                    empty = false;
                    let place = Place { name: &entry.path().to_string_lossy(), depth: 0, found: true };
                    self.outermost(place, File::open(entry.path()))?;
                }
                Ok(_) => {}
                Err(error) => self.report(top, Err(top.unreadable(error.to_string())))?,
            }
        }
        if empty { self.sink.emit(Event::Warning(top.location(), "the folder holds no files".into())) } else { Ok(()) }
    }

    fn outermost(&mut self, place: Place<'_>, stream: io::Result<impl Read>) -> Result<(), Stop> {
        self.meter.start_file();
        let outcome = stream.map_err(Stop::Io).and_then(|stream| self.open(place, &mut OnDisk(stream, self.meter)));
        self.report(place, outcome)
    }

    /// Turns a file's failure into an event, so that the next file is read.
    fn report(&mut self, place: Place<'_>, outcome: Result<(), Stop>) -> Result<(), Stop> {
        let (location, fault) = match outcome {
            Err(Stop::Unreadable(location, fault)) => (location, fault),
            Err(Stop::Io(error)) if error.kind() == io::ErrorKind::UnexpectedEof => {
                (place.location(), Fault::new("the file is cut short; copy or download it again"))
            }
            Err(Stop::Io(error)) => (place.location(), Fault::new(format!("cannot be read: {error}"))),
            other => return other,
        };
        self.sink.emit(Event::Unreadable(location, fault))
    }

    fn open(&mut self, place: Place<'_>, stream: &mut dyn Read) -> Result<(), Stop> {
        let mut head = Vec::new();
        stream.take(TAR_HEADER).read_to_end(&mut head)?;
        let is_tar = matches!(head.get(257..263), Some(b"ustar\0" | b"ustar "));
        let (is_gzip, is_zip) = (head.starts_with(GZIP), head.starts_with(ZIP));
        let mut stream = Cursor::new(head).chain(stream);
        if !(is_tar || is_gzip || is_zip) {
            return self.file(place, &mut stream);
        }
        if place.depth == limits::CONTAINERS {
            let limit = limits::CONTAINERS;
            return Err(place.unreadable(format!("archives are nested more than {limit} deep; unpack the outer ones")));
        }
        let inner = Place { depth: place.depth + 1, ..place };
        if is_gzip {
            self.open(inner, &mut Unpacked(MultiGzDecoder::new(stream), self.meter))
        } else if is_zip {
            self.zip(inner, &mut stream)
        } else {
            self.tar(inner, &mut stream)
        }
    }

    fn tar(&mut self, place: Place<'_>, stream: &mut dyn Read) -> Result<(), Stop> {
        let mut archive = tar::Archive::new(BufReader::new(stream));
        for entry in archive.entries()? {
            let mut entry = entry?;
            let member = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            if entry.header().entry_type().is_file() && !is_hidden(&member) {
                let name = format!("{}/{}", place.name, member.trim_start_matches("./"));
                let place = Place { name: &name, found: true, ..place };
                match self.open(place, &mut entry) {
                    // The stream is broken for the members that follow too.
                    Err(Stop::Io(_)) if self.meter.is_over() => return Err(self.too_large(place)),
                    outcome => self.report(place, outcome)?,
                }
            }
        }
        // A checksum follows the last member.
        io::copy(&mut archive.into_inner(), &mut io::sink())?;
        Ok(())
    }

    fn too_large(&self, place: Place<'_>) -> Stop {
        let limit = limits::EXPANSION;
        place.unreadable(format!(
            "the archive unpacks to more than {limit} times its size; if it is genuine, unpack it first"
        ))
    }

    /// A zip file's directory is at its end, so the file is first copied to where it can be read in any order.
    fn zip(&mut self, place: Place<'_>, stream: &mut dyn Read) -> Result<(), Stop> {
        let mut copy = tempfile::spooled_tempfile(limits::RECORD_BYTES);
        io::copy(stream, &mut copy)?;
        copy.rewind()?;
        let damaged =
            |error| place.unreadable(format!("the zip file is damaged or cut short ({error}); copy it again"));
        let mut archive = ZipArchive::new(BufReader::new(copy)).map_err(damaged)?;
        let mut members: Vec<(String, usize)> =
            archive.file_names_raw().map(|name| String::from_utf8_lossy(name).into_owned()).zip(0..).collect();
        let has = |name| members.iter().any(|(member, _)| member == name);
        if has(workbook::MEMBER) {
            unpack_all(&mut archive, self.meter)?;
            let mut file = archive.into_inner();
            file.rewind()?;
            return workbook::read(place.name, file, &mut self.sink);
        } else if has("[Content_Types].xml") || (has("mimetype") && has("content.xml")) {
            return self.unknown(
                place,
                Fault::new("this looks like an office document other than .xlsx; save its table as .xlsx or CSV"),
            );
        }
        members.sort();
        for (member, index) in members.iter().filter(|(member, _)| !member.ends_with('/') && !is_hidden(member)) {
            let place = Place { name: &format!("{}/{member}", place.name), found: true, ..place };
            let outcome = match archive.by_index(*index) {
                Ok(entry) => self.open(place, &mut Unpacked(entry, self.meter)),
                Err(error) => {
                    Err(place.unreadable(format!("cannot be unpacked ({error}); unpack it with another program")))
                }
            };
            if self.meter.is_over() {
                return Err(self.too_large(place));
            }
            self.report(place, outcome)?;
        }
        Ok(())
    }

    /// A file of no known format is a fault, unless it merely lies among the records.
    fn unknown(&mut self, place: Place<'_>, fault: Fault) -> Result<(), Stop> {
        if place.found && !promises_records(place.name) {
            return self.sink.emit(Event::Warning(place.location(), format!("skipped: {fault}")));
        }
        Err(Stop::Unreadable(place.location(), fault))
    }

    fn file(&mut self, place: Place<'_>, stream: &mut dyn Read) -> Result<(), Stop> {
        let mut source = Source::open(place.name.into(), stream, self.charset)?;
        source.format = self.format.map(|(_, name)| name);
        if source.head().trim_ascii().is_empty() && source.head().len() < TAR_HEADER as usize {
            return self.sink.emit(Event::Warning(place.location(), "the file is empty".into()));
        }
        let format = match self.format.map(|(format, _)| format).or_else(|| detect::by_content(source.head())) {
            Some(format) => format,
            None => {
                let fault = detect::describe(source.head());
                // An Arabic header shows only once its encoding is known.
                source.read_as_text()?;
                match detect::by_content(source.head()).filter(|format| format.text) {
                    Some(format) => format,
                    None => return self.unknown(place, fault),
                }
            }
        };
        if format.text {
            source.read_as_text()?;
        }
        let outcome = (format.read)(&mut source, &mut self.sink);
        if let Some(warning) = source.encoding_warning().filter(|_| !matches!(outcome, Err(Stop::Asked))) {
            self.sink.emit(Event::Warning(place.location(), warning))?;
        }
        outcome
    }
}
