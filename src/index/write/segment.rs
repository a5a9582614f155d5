//! Makes the files of one segment.

use std::path::Path;

use tantivy::Segment;
use tantivy::directory::TerminatingWrite;
use tantivy::fastfield::FastFieldsWriter;
use tantivy::fieldnorm::FieldNormsSerializer;
use tantivy::index::SegmentComponent;
use tantivy::postings::InvertedIndexSerializer;
use tantivy::store::{Compressor, StoreWriter};
use tantivy::tokenizer::TokenizerManager;

use super::analyser::Analyser;
use super::inverter::{Inverter, Step};
use crate::index::Document;
use crate::index::schema::SCHEMA;
use crate::index::supplement::SupplementWriter;

pub struct SegmentBuilder {
    segment: Segment,
    analyser: Analyser,
    inverter: Inverter,
    fast: FastFieldsWriter,
    supplement: SupplementWriter,
}

impl SegmentBuilder {
    /// What does not fit in memory goes to a file without a name in `folder`.
    pub fn new(segment: Segment, folder: &Path) -> tantivy::Result<Self> {
        Ok(Self {
            analyser: Analyser::default(),
            inverter: Inverter::new(folder),
            fast: FastFieldsWriter::from_schema_and_tokenizer_manager(&SCHEMA.schema, TokenizerManager::new())?,
            supplement: SupplementWriter::new(&segment)?,
            segment,
        })
    }

    pub fn has_room(&self, memory: usize) -> bool {
        let used = self.analyser.memory() + self.inverter.memory() + self.fast.mem_usage() + self.supplement.memory();
        used < memory && !self.inverter.is_full()
    }

    pub fn add(&mut self, document: &Document) -> tantivy::Result<()> {
        self.analyser.add(document, &mut self.inverter);
        for tag in document.tags() {
            let term = self.inverter.lexicon.number(tag.as_bytes());
            self.inverter.add(SCHEMA.tags, term, Step::Same);
        }
        self.inverter.end_document()?;
        self.fast.add_document(&document.sort_keys)?;
        self.supplement.add(&document.row, document.card.as_deref())
    }

    pub fn finish(self) -> tantivy::Result<Segment> {
        let Self { segment, analyser, inverter, fast, supplement } = self;
        drop(analyser);
        write_sort_keys(&segment, fast)?;
        let mut postings = InvertedIndexSerializer::open(&segment)?;
        inverter.write(&mut postings)?;
        postings.close()?;
        write_unused(&segment, supplement.documents())?;
        supplement.finish(segment)
    }
}

fn write_sort_keys(segment: &Segment, mut keys: FastFieldsWriter) -> tantivy::Result<()> {
    let mut file = segment.open_write(SegmentComponent::FastFields)?;
    keys.serialize(&mut file, None)?;
    Ok(file.terminate()?)
}

/// No field has norms or is stored, but Tantivy opens and merges their files all the same.
fn write_unused(segment: &Segment, documents: u32) -> tantivy::Result<()> {
    const BLOCK: usize = 1 << 16;
    FieldNormsSerializer::from_write(segment.open_write(SegmentComponent::FieldNorms)?)?.close()?;
    let mut store = StoreWriter::new(segment.open_write(SegmentComponent::Store)?, Compressor::None, BLOCK, false)?;
    let empty = tantivy::TantivyDocument::new();
    (0..documents).try_for_each(|_| store.store(&empty, &SCHEMA.schema))?;
    Ok(store.close()?)
}
