//! Writes entities out: one, the results of a search, or all.

use std::borrow::Cow;
use std::io::Write;

use super::find::Selection;
use super::{Description, Reader};
use crate::error::{Error, Result};
use crate::formats::{self, OUTPUT_FORMATS, Original, Outgoing, OutputFormat, OutputKind, WriteOptions};
use crate::store::State;

/// How many entities an export wrote, and how many its format has no place for.
#[derive(Clone, Copy, Debug, Default)]
pub struct ExportReport {
    pub written: u64,
    pub skipped: u64,
}

/// What to export.
#[derive(Clone, Debug, Default)]
pub struct ExportRequest {
    pub selection: Selection,
    /// Provisional authorities too. Linked data always has them, since its links lead to them.
    pub provisional: bool,
}

/// An export whose request has been checked and whose entities are chosen.
pub struct Export {
    entities: roaring::RoaringBitmap,
    format: &'static OutputFormat,
    provisional: bool,
}

/// Finds an output format, or says which there are.
pub fn output_format(name: &str) -> Result<&'static OutputFormat> {
    OutputFormat::named(name).ok_or_else(|| {
        let known: Vec<&str> = OUTPUT_FORMATS.iter().map(|format| format.name).collect();
        Error::invalid("format", format!("there is no format \"{name}\"; the formats are {}", known.join(", ")))
    })
}

impl Description {
    /// The original as far as the reader may see it.
    pub fn visible_original(&self) -> Option<Cow<'_, Original>> {
        let original = self.original.as_ref()?;
        if self.is_redacted { formats::redacted(original).map(Cow::Owned) } else { Some(Cow::Borrowed(original)) }
    }

    /// Lends the entity in the form that writers take.
    pub fn with_outgoing<T>(&self, write: impl FnOnce(Outgoing<'_>) -> T) -> T {
        let (id, original) = (self.row.id.to_string(), self.visible_original());
        write(Outgoing { id: &id, source: &self.row.source, entity: &self.entity, original: original.as_deref() })
    }

    /// The entity as a document of its own.
    pub fn to_format(&self, format: &OutputFormat, options: &WriteOptions) -> Result<Vec<u8>> {
        let (mut writer, mut bytes) = ((format.writer)(options), Vec::new());
        if !self.with_outgoing(|outgoing| writer.write(outgoing, &mut bytes))? {
            let why = match format.name {
                "original" => "it has no single original that can be shown".to_owned(),
                name => format!("{name} has no place for an entity of the type {}", self.entity.entity_type.code()),
            };
            return Err(Error::invalid("format", format!("{why}; try jsonl")));
        }
        writer.finish(&mut bytes)?;
        Ok(bytes)
    }
}

impl Reader {
    pub fn plan_export(&self, request: &ExportRequest, format: &'static OutputFormat) -> Result<Export> {
        let entities = self.select(&request.selection)?.entities().collect();
        let asks_by_status = request.selection.filters.iter().any(|(facet, _)| facet == "status");
        let provisional = request.provisional || asks_by_status || format.kind == OutputKind::LinkedData;
        Ok(Export { entities, format, provisional })
    }

    /// Writes the entities in the order in which they were first imported.
    pub fn export(&self, export: Export, options: &WriteOptions, out: &mut dyn Write) -> Result<ExportReport> {
        let (mut writer, mut report) = ((export.format.writer)(options), ExportReport::default());
        let apart = export.format.kind == OutputKind::Faithful;
        for no in export.entities {
            let members = if apart { self.session.entities_under(no)? } else { Vec::new() };
            let rows = self.session.entity(no)?.into_iter().chain(members);
            for row in rows.filter(|row| export.provisional || row.state != State::Provisional) {
                let load = if apart { Description::load_alone } else { Description::load };
                let Some(mut description) = load(&self.session, row, self.is_staff() && apart)? else { continue };
                description.link(&self.session)?;
                match description.with_outgoing(|outgoing| writer.write(outgoing, out))? {
                    true => report.written += 1,
                    false => report.skipped += 1,
                }
            }
        }
        writer.finish(out)?;
        Ok(report)
    }
}
