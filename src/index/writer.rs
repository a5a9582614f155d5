//! Changes the index. One process at a time may.

use std::fs::File;

use tantivy::indexer::{IndexWriterOptions, LogMergePolicy};

use super::schema::SCHEMA;
use super::{Checkpoint, Document};
use crate::error::{Error, Result};

/// For all threads together. Larger segments mean fewer to look each term up in, and to merge.
const MEMORY: usize = 640 << 20;

/// The right to change the index, which ends when it is dropped or the process dies.
pub struct IndexLock(#[expect(dead_code, reason = "held for its lock")] pub(super) File);

/// Changes that searches will see all at once, or never.
pub struct Writer(tantivy::IndexWriter);

impl Writer {
    pub(super) fn new(index: &tantivy::Index, is_bulk: bool) -> Result<Self> {
        let threads = if is_bulk { (rayon::current_num_threads() / 2).clamp(1, 4) } else { 1 };
        let options = IndexWriterOptions::builder().memory_budget_per_thread(if is_bulk {
            MEMORY / threads
        } else {
            MEMORY / 16
        });
        let writer = index.writer_with_options(options.num_worker_threads(threads).num_merge_threads(1).build())?;
        // A commit that was cut short leaves files under the very names that its replay will want.
        writer.garbage_collect_files().wait()?;
        let mut policy = LogMergePolicy::default();
        policy.set_del_docs_ratio_before_merge(0.3);
        // Small segments merge among themselves, so that a small change never waits for a large merge.
        policy.set_min_layer_size(500);
        policy.set_max_docs_before_merge(2_000_000);
        writer.set_merge_policy(Box::new(policy));
        Ok(Self(writer))
    }

    pub fn remove(&self, entity: u32) {
        self.0.delete_term(tantivy::Term::from_field_u64(SCHEMA.entity, entity.into()));
    }

    pub fn remove_all(&self) -> Result<()> {
        self.0.delete_all_documents()?;
        Ok(())
    }

    pub fn add(&self, document: Document) -> Result<()> {
        self.0.add_document(document.finish())?;
        Ok(())
    }

    /// Gives up after `error`. When a worker has stopped, `add` can only say so; this finds out why.
    pub fn abandon(mut self, error: Error) -> Error {
        match error {
            Error::Index(_) => self.0.prepare_commit().err().map_or(error, Error::from),
            _ => error,
        }
    }

    /// Makes the changes searchable, and finishes the merges that they set off.
    pub fn commit(mut self, checkpoint: &Checkpoint) -> Result<()> {
        let mut commit = self.0.prepare_commit()?;
        commit.set_payload(&serde_json::to_string(checkpoint).map_err(std::io::Error::from)?);
        commit.commit()?;
        Ok(self.0.wait_merging_threads()?)
    }
}
