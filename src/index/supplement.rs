//! The file that each segment has besides Tantivy's: columns, cards, and quicker ways to its words and postings.

use tantivy::directory::{TerminatingWrite, WritePtr};
use tantivy::index::SegmentComponent;
use tantivy::{PluginMergeContext, PluginWriter, PluginWriterContext, SegmentPlugin, SegmentReader, TantivyError};

use super::columns::{Columns, ColumnsWriter, Row};
use super::table::{Section, Table, TableWriter};
use super::{bitmap, dictionary, vocabulary};

const EXTENSION: &str = "isnad";

fn component() -> SegmentComponent {
    SegmentComponent::Custom(EXTENSION.to_owned())
}

pub struct Supplement {
    pub table: Table,
    pub columns: Columns,
}

impl Supplement {
    pub fn open(reader: &SegmentReader) -> tantivy::Result<Self> {
        let table = Table::open(reader.open_read(component())?.read_bytes()?);
        let whole = table.and_then(|table| Some(Self { columns: Columns::open(&table, reader.max_doc())?, table }));
        whole.ok_or_else(|| TantivyError::InternalError("a segment's columns are damaged".into()))
    }

    /// How many rows have an entity among those that they cite.
    pub fn times_cited(&self, entity: u32) -> u32 {
        let total = self.table.get(Section::Cited, &entity.to_le_bytes()).and_then(<[u8]>::first_chunk);
        total.copied().map_or(0, u32::from_le_bytes)
    }

    /// The document of an entity that has a card, and the card.
    pub fn card(&self, entity: u32) -> Option<(u32, &[u8])> {
        let (doc, card) = self.table.get(Section::Card, &entity.to_le_bytes())?.split_first_chunk()?;
        Some((u32::from_le_bytes(*doc), card))
    }
}

/// Has Tantivy merge, check and remove the file with the rest of its segment.
pub struct Plugin;

impl SegmentPlugin for Plugin {
    fn extensions(&self) -> &[&str] {
        &[EXTENSION]
    }

    fn create_writer(&self, _context: &PluginWriterContext) -> tantivy::Result<Box<dyn PluginWriter>> {
        Err(TantivyError::InternalError("documents go through a SegmentBuilder, not through Tantivy's writer".into()))
    }

    fn merge(&self, context: PluginMergeContext) -> tantivy::Result<()> {
        let mut writer = SupplementWriter::new(context.target_segment)?;
        // The index is not sorted, so a merged segment has the living documents of each source in turn.
        for reader in context.readers {
            let source = Supplement::open(reader)?;
            for row in reader.doc_ids_alive().map(|doc| source.columns.row(doc)) {
                writer.add(&row, source.card(row.entity).map(|(_, card)| card))?;
            }
        }
        writer.finish(context.target_segment.clone()).map(drop)
    }
}

pub struct SupplementWriter {
    table: TableWriter<WritePtr>,
    columns: ColumnsWriter,
}

impl SupplementWriter {
    pub fn new(segment: &tantivy::Segment) -> tantivy::Result<Self> {
        Ok(Self { table: TableWriter::new(segment.open_write(component())?), columns: ColumnsWriter::new() })
    }

    pub fn documents(&self) -> u32 {
        self.columns.documents()
    }

    pub fn memory(&self) -> usize {
        self.columns.memory()
    }

    pub fn add(&mut self, row: &Row, card: Option<&[u8]>) -> tantivy::Result<()> {
        if let Some(card) = card {
            let doc = self.columns.documents().to_le_bytes();
            self.table.add(Section::Card, &row.entity.to_le_bytes(), &[&doc, card])?;
        }
        self.columns.add(row);
        Ok(())
    }

    /// The segment must have its other files by now. It is given back with its number of documents.
    pub fn finish(mut self, segment: tantivy::Segment) -> tantivy::Result<tantivy::Segment> {
        let segment = segment.with_max_doc(self.columns.documents());
        let written = SegmentReader::open(&segment)?;
        self.columns.write(&mut self.table)?;
        dictionary::write(&written, &mut self.table)?;
        bitmap::write_postings(&written, &mut self.table)?;
        vocabulary::write(&written, &mut self.table)?;
        self.table.finish()?.terminate()?;
        Ok(segment)
    }
}
