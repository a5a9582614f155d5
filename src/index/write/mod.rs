//! Changes the index. One process at a time may.

mod analyser;
mod inverter;
mod lexicon;
mod segment;
mod spool;

use std::fs::File;
use std::hash::BuildHasher;
use std::path::{Path, PathBuf};

use tantivy::indexer::{IndexWriterOptions, LogMergePolicy};
use tantivy::query::{BooleanQuery, Occur, TermSetQuery};

use self::segment::SegmentBuilder;
use super::{Checkpoint, Document, Tag, Term};
use crate::error::Result;

/// For all threads together. Larger segments mean fewer to look each word up in.
const MEMORY: usize = 860 << 20;
/// Larger segments are left as they are: merging them would cost an import more than it saves searches.
const LARGEST_MERGED: usize = 120_000;
const REMOVED_AT_ONCE: usize = 50_000;

/// The right to change the index, which ends when it is dropped or the process dies.
pub struct IndexLock(#[expect(dead_code, reason = "held for its lock")] pub(super) File);

/// Changes that searches will see all at once, or never.
pub struct Writer {
    inner: tantivy::IndexWriter,
    folder: PathBuf,
    /// Marks the documents that it adds, which Tantivy would otherwise remove with those that they replace.
    mark: u64,
}

impl Writer {
    pub(super) fn new(index: &tantivy::Index, folder: &Path) -> Result<Self> {
        let options = IndexWriterOptions::builder().num_worker_threads(1).num_merge_threads(1);
        let inner = index.writer_with_options(options.build())?;
        // A commit that was cut short leaves files under the very names that its replay will want.
        inner.garbage_collect_files().wait()?;
        let mut policy = LogMergePolicy::default();
        policy.set_del_docs_ratio_before_merge(0.3);
        // Small segments merge among themselves, so that a small change never waits for a large merge.
        policy.set_min_layer_size(500);
        policy.set_max_docs_before_merge(LARGEST_MERGED);
        inner.set_merge_policy(Box::new(policy));
        Ok(Self { inner, folder: folder.to_owned(), mark: std::hash::RandomState::new().hash_one(folder) })
    }

    /// Removes the documents that these entities had before.
    pub fn remove(&self, mut entities: impl Iterator<Item = u32>) -> Result<()> {
        let any = |tags: Vec<Tag<'_>>| -> Box<dyn tantivy::query::Query> {
            let term = |Term { field, bytes }| tantivy::Term::from_field_text(field, &String::from_utf8_lossy(&bytes));
            Box::new(TermSetQuery::new(tags.into_iter().map(Term::tag).map(term)))
        };
        while let some = Vec::from_iter(entities.by_ref().take(REMOVED_AT_ONCE).map(Tag::Entity))
            && !some.is_empty()
        {
            let earlier = vec![(Occur::Must, any(some)), (Occur::MustNot, any(vec![Tag::AddedBy(self.mark)]))];
            self.inner.delete_query(Box::new(BooleanQuery::new(earlier)))?;
        }
        Ok(())
    }

    pub fn remove_all(&self) -> Result<()> {
        self.inner.delete_all_documents()?;
        Ok(())
    }

    /// Makes a segment of as many of the documents as fit, and says how many that was. So many `threads` do this at
    /// once, and share the memory for it.
    pub fn add_segment(&self, mut documents: impl Iterator<Item = Result<Document>>, threads: usize) -> Result<usize> {
        let Some(first) = documents.next() else { return Ok(0) };
        let mut segment = SegmentBuilder::new(self.inner.new_segment(), &self.folder)?;
        // The loop drops `documents`, so other threads can have what is left of them while the files are written.
        for document in [first].into_iter().chain(documents) {
            let mut document = document?;
            document.add_tag(Tag::AddedBy(self.mark));
            segment.add(&document)?;
            if !segment.has_room(MEMORY / threads.max(1)) {
                break;
            }
        }
        let written = segment.finish()?;
        self.inner.add_segment(written.meta().clone())?;
        Ok(written.meta().max_doc() as usize)
    }

    /// Makes the changes searchable, and finishes the merges that they set off.
    pub fn commit(mut self, checkpoint: &Checkpoint) -> Result<()> {
        let mut commit = self.inner.prepare_commit()?;
        commit.set_payload(&serde_json::to_string(checkpoint).map_err(std::io::Error::from)?);
        commit.commit()?;
        Ok(self.inner.wait_merging_threads()?)
    }
}
