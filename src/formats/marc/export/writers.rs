//! The four output formats.

use std::io::{self, Write};

use super::{conform, record_of};
use crate::formats::marc::syntax::{iso2709, json, marcxml, mrk};
use crate::formats::{EntityWriter, Outgoing, OutputFormat, OutputKind, Syntax, WriteOptions, xml};

pub const ISO_2709: OutputFormat = OutputFormat {
    name: "marc",
    media_type: "application/marc",
    extension: "mrc",
    kind: OutputKind::Faithful,
    accepts: |_| true,
    writer: |options| Series::boxed(Syntax::Iso2709, options),
    fragment: None,
};

pub const XML: OutputFormat = OutputFormat {
    name: "marcxml",
    media_type: "application/marcxml+xml",
    extension: "xml",
    kind: OutputKind::Faithful,
    accepts: |_| true,
    writer: |options| xml::Collection::boxed("collection", marcxml::NAMESPACE, fragment, options),
    fragment: Some(fragment),
};

pub const MRK: OutputFormat = OutputFormat {
    name: "mrk",
    media_type: "text/plain; charset=utf-8",
    extension: "mrk",
    kind: OutputKind::Faithful,
    accepts: |_| true,
    writer: |options| Series::boxed(Syntax::Mrk, options),
    fragment: None,
};

pub const JSON: OutputFormat = OutputFormat {
    name: "marc-json",
    media_type: "application/json",
    extension: "json",
    kind: OutputKind::Faithful,
    accepts: |_| true,
    writer: |options| Series::boxed(Syntax::MarcJson, options),
    fragment: None,
};

fn fragment(outgoing: Outgoing<'_>, options: &WriteOptions) -> Option<String> {
    let mut record = record_of(outgoing, options);
    conform::to_schema(&mut record);
    Some(marcxml::write(&record))
}

/// Records one after another; in JSON, as an array.
struct Series {
    syntax: Syntax,
    options: WriteOptions,
    started: bool,
}

impl Series {
    fn boxed(syntax: Syntax, options: &WriteOptions) -> Box<dyn EntityWriter + Send> {
        Box::new(Self { syntax, options: options.clone(), started: false })
    }
}

impl EntityWriter for Series {
    fn write(&mut self, outgoing: Outgoing<'_>, out: &mut dyn Write) -> io::Result<bool> {
        let mut record = record_of(outgoing, &self.options);
        match self.syntax {
            Syntax::Mrk => writeln!(out, "{}", mrk::write(&record))?,
            Syntax::MarcJson => write!(out, "{}\n{}", if self.started { "," } else { "[" }, json::write(&record))?,
            _ => {
                conform::split_long_notes(&mut record);
                // A false length would stop other programs at this record, and lose all that follow it.
                if !iso2709::fits(&record) {
                    tracing::warn!("{} is too long for ISO 2709 and was left out; export it as marcxml", outgoing.id);
                    return Ok(false);
                }
                out.write_all(&iso2709::write(&record))?;
            }
        }
        self.started = true;
        Ok(true)
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        match self.syntax {
            Syntax::MarcJson => out.write_all(if self.started { b"\n]\n" } else { b"[]\n" }),
            _ => Ok(()),
        }
    }
}
