//! Writes records as they were imported, byte for byte and in their own encoding.

use std::io::{self, Write};

use encoding_rs::{Encoding, UTF_8};
use foldhash::HashSet;

use super::{EntityWriter, Original, Outgoing, OutputFormat, OutputKind, Syntax, context, ead, encoding, xml};

pub const OUTPUT: OutputFormat = OutputFormat {
    name: "original",
    media_type: "application/octet-stream",
    extension: "dat",
    kind: OutputKind::Faithful,
    accepts: |_| true,
    writer: |_| Box::new(Originals { file: AsImported::Empty, units: HashSet::default() }),
    fragment: None,
};

struct Originals {
    file: AsImported,
    /// The keys of the units of the finding aids written so far, each of which was written whole.
    units: HashSet<String>,
}

impl EntityWriter for Originals {
    fn write(&mut self, outgoing: Outgoing<'_>, out: &mut dyn Write) -> io::Result<bool> {
        let Some(original) = outgoing.original else { return Ok(false) };
        let in_source = |key: &str| format!("{}\n{key}", outgoing.source);
        let is_unit = original.syntax == Syntax::Ead;
        let parent = context::get(&original.context, ead::note::PARENT).filter(|_| is_unit);
        let is_written = parent.as_ref().is_some_and(|parent| self.units.contains(&in_source(parent)));
        let taken = is_written || self.file.write(original, out)?;
        if taken && is_unit && (is_written || parent.is_none()) {
            self.units.insert(in_source(&outgoing.entity.key));
        }
        Ok(taken)
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.file.finish(out)
    }
}

/// One file has room for one syntax, so the first record decides and those of another are left out.
enum AsImported {
    Empty,
    /// An XML record, which needs a wrapper only if another follows.
    Held(Original),
    Wrapped(xml::Wrapper, &'static Encoding),
    /// The first record, and what must come before the next.
    Series(Original, &'static str),
}

fn encoding_of(original: &Original) -> &'static Encoding {
    context::get(&original.context, context::ENCODING)
        .and_then(|name| Encoding::for_label(name.as_bytes()))
        .unwrap_or(UTF_8)
}

fn put(bytes: &[u8], encoding: &'static Encoding, out: &mut dyn Write) -> io::Result<()> {
    if encoding == UTF_8 {
        out.write_all(bytes)
    } else {
        out.write_all(&encoding::encode(&String::from_utf8_lossy(bytes), encoding))
    }
}

/// Writes a record as the start of a file.
fn put_first(original: &Original, out: &mut dyn Write) -> io::Result<()> {
    let mark = if context::get(&original.context, context::BOM).is_some() { "\u{FEFF}" } else { "" };
    let header =
        context::get(&original.context, context::HEADER).filter(|_| original.syntax == Syntax::Row).unwrap_or_default();
    let encoding = encoding_of(original);
    // Before text in a single-byte encoding, the mark was that of UTF-8.
    put(mark.as_bytes(), if encoding.is_ascii_compatible() { UTF_8 } else { encoding }, out)?;
    let [before, after] = xml::AROUND.map(|name| context::get(&original.context, name).unwrap_or_default());
    put(&[header.as_bytes(), before.as_bytes(), &original.bytes, after.as_bytes()].concat(), encoding, out)
}

/// What parts a record from the next.
fn separator(original: &Original) -> &'static str {
    let bytes = &original.bytes;
    match original.syntax {
        Syntax::Iso2709 => "",
        Syntax::Mrk if bytes.ends_with(b"\n\n") || bytes.ends_with(b"\n\r\n") => "",
        Syntax::Mrk if bytes.ends_with(b"\r\n") => "\r\n",
        Syntax::Mrk if bytes.ends_with(b"\n") => "\n",
        Syntax::Mrk => "\n\n",
        _ if bytes.ends_with(b"\n") || bytes.ends_with(b"\r") => "",
        _ => "\n",
    }
}

/// Whether `next` can be read back from a file that starts with `first`.
fn can_follow(first: &Original, next: &Original) -> bool {
    let header = |row| context::get(row, context::HEADER).map(|line| line.trim_end().to_owned());
    let encoding = encoding_of(first);
    first.syntax == next.syntax
        && header(&first.context) == header(&next.context)
        && (!encoding.is_single_byte() || !encoding.encode(&String::from_utf8_lossy(&next.bytes)).2)
}

impl AsImported {
    fn wrap(first: &Original, out: &mut dyn Write) -> io::Result<Self> {
        let (wrapper, encoding) = (xml::Wrapper::around(first), encoding_of(first));
        let (mark, name) = if encoding.is_ascii_compatible() { ("", encoding.name()) } else { ("\u{FEFF}", "UTF-16") };
        let start = format!(
            "{mark}<?xml version=\"1.0\" encoding=\"{name}\"?>\n{}\n{}\n",
            wrapper.start_tag(),
            wrapper.fit(first)
        );
        put(start.as_bytes(), encoding, out)?;
        Ok(Self::Wrapped(wrapper, encoding))
    }

    fn write(&mut self, original: &Original, out: &mut dyn Write) -> io::Result<bool> {
        match self {
            Self::Empty if original.syntax.is_xml() => *self = Self::Held(original.clone()),
            Self::Empty => {
                put_first(original, out)?;
                *self = Self::Series(original.clone(), separator(original));
            }
            Self::Held(first) if original.syntax.is_xml() => {
                *self = Self::wrap(first, out)?;
                return self.write(original, out);
            }
            Self::Wrapped(wrapper, encoding) if original.syntax.is_xml() => {
                put((wrapper.fit(original) + "\n").as_bytes(), encoding, out)?;
            }
            Self::Series(first, before) if can_follow(first, original) => {
                put(&[before.as_bytes(), &original.bytes].concat(), encoding_of(first), out)?;
                *before = separator(original);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if let Self::Held(only) = self {
            if xml::stands_alone(only) {
                return put_first(only, out);
            }
            *self = Self::wrap(only, out)?;
        }
        match self {
            Self::Wrapped(wrapper, encoding) => put(wrapper.end_tag().as_bytes(), encoding, out),
            _ => Ok(()),
        }
    }
}
