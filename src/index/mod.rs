//! The search index: documents, queries, ranking and facets. No Tantivy type leaves this folder.

mod bitmap;
mod broad;
mod columns;
mod contenders;
mod dictionary;
mod directory;
mod document;
mod evaluate;
mod facets;
mod found;
mod hits;
mod masking;
mod matches;
mod meta_file;
mod plan;
mod pool;
mod postings;
mod prefetch;
mod query;
mod ranking;
mod schema;
mod segment;
mod snapshot;
mod supplement;
mod table;
mod term;
#[cfg(test)]
mod tests;
mod vocabulary;
mod write;

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};
use tantivy::directory::{Directory, META_LOCK};
use tantivy::{IndexSettings, SegmentReader, TantivyError};

pub use document::{Analysis, Document};
pub use matches::Matches;
pub use query::{Query, Score, WordQuery};
pub use ranking::{Order, Ranked};
pub use schema::{Facet, FacetValues, TextField};
pub use snapshot::{Audience, Snapshot};
pub use term::{BrowseList, LONGEST_INITIALS, Tag, Term, Whole};
pub use write::{IndexLock, Writer};

use self::directory::IndexDirectory;
use self::meta_file::MetaFile;
use self::segment::Segment;
use crate::error::{Error, Result};

/// The index's folder within a data folder.
pub const INDEX_FOLDER: &str = "index";

/// How far the index has followed the store.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Checkpoint {
    /// The rules that its documents were made by.
    pub rules: String,
    pub seq: i64,
    pub token: i64,
    /// No entity above this number was ever indexed.
    pub highest_entity: u32,
}

/// The index of one data folder.
pub struct Index {
    folder: PathBuf,
    rules: String,
    current: Mutex<(MetaFile, Arc<Snapshot>)>,
}

impl From<TantivyError> for Error {
    fn from(error: TantivyError) -> Self {
        // Tantivy's threads pass errors on as text.
        let no_room = ["No space left", "StorageFull", "quota exceeded", "QuotaExceeded", "File too large"];
        match error.to_string() {
            message if no_room.iter().any(|sign| message.contains(sign)) => Self::DiskFull,
            message => Self::Index(message),
        }
    }
}

impl Index {
    /// An index made by other `rules` counts as missing.
    pub fn new(data_folder: &Path, rules: String) -> Self {
        let current = Mutex::new((MetaFile::default(), Arc::new(Snapshot::new(Vec::new(), None))));
        Self { folder: data_folder.join(INDEX_FOLDER), rules, current }
    }

    /// The index as the last commit of any process left it.
    pub fn snapshot(&self) -> Arc<Snapshot> {
        let mut current = self.current.lock().unwrap_or_else(PoisonError::into_inner);
        if current.0.has_changed(&self.folder.join("meta.json")) {
            let snapshot = self.load(&current.1).unwrap_or_else(|error| {
                tracing::debug!("the index cannot be opened and will be rebuilt: {error}");
                Snapshot::new(Vec::new(), None)
            });
            current.1 = Arc::new(snapshot);
        }
        Arc::clone(&current.1)
    }

    /// What [`Self::snapshot`] gave last, without a look at the folder.
    pub fn last_snapshot(&self) -> Arc<Snapshot> {
        Arc::clone(&self.current.lock().unwrap_or_else(PoisonError::into_inner).1)
    }

    fn open(&self) -> Result<tantivy::Index> {
        let mut index = tantivy::Index::open(IndexDirectory::open(&self.folder)?)?;
        index.register_plugin(Arc::new(supplement::Plugin));
        if index.schema() != schema::SCHEMA.schema {
            return Err(Error::Index("it has another version's fields".into()));
        }
        Ok(index)
    }

    fn load(&self, previous: &Snapshot) -> Result<Snapshot> {
        let index = self.open()?;
        // Keeps a writer from removing the files of these segments before they are open.
        let _files_stay = index.directory().acquire_lock(&META_LOCK).map_err(TantivyError::from)?;
        let metas = index.load_metas()?;
        let checkpoint = metas.payload.and_then(|payload| serde_json::from_str::<Checkpoint>(&payload).ok());
        let Some(checkpoint) = checkpoint.filter(|checkpoint| checkpoint.rules == self.rules) else {
            return Ok(Snapshot::new(Vec::new(), None));
        };
        let open = |meta: tantivy::SegmentMeta| match previous
            .segments
            .iter()
            .find(|segment| segment.reader.segment_id() == meta.id())
        {
            Some(known) if known.reader.delete_opstamp() == meta.delete_opstamp() => Ok(Arc::clone(known)),
            Some(known) => Ok(Arc::new(known.with_deletions(SegmentReader::open(&index.segment(meta))?))),
            None => Segment::open(SegmentReader::open(&index.segment(meta))?).map(Arc::new),
        };
        Ok(Snapshot::new(metas.segments.into_iter().map(open).collect::<Result<_>>()?, Some(checkpoint)))
    }

    /// The files whose checksums are wrong.
    pub fn damaged_files(&self) -> Result<Vec<String>> {
        // An index that cannot be opened is rebuilt, so it has nothing to check.
        if self.snapshot().checkpoint.is_none() {
            return Ok(Vec::new());
        }
        let _no_merge = self.lock(true)?;
        Ok(self.open()?.validate_checksum()?.iter().map(|path| path.display().to_string()).collect())
    }

    /// Takes the right to write; without `wait`, only if no one has it.
    pub fn lock(&self, wait: bool) -> Result<Option<IndexLock>> {
        let path = self.folder.with_file_name("index.lock");
        let file = File::create(&path).map_err(|error| Error::at_path("write", &path, error))?;
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) if wait => file.lock()?,
            Err(TryLockError::WouldBlock) => return Ok(None),
            Err(TryLockError::Error(error)) => return Err(error.into()),
        }
        Ok(Some(IndexLock(file)))
    }

    /// Starts changing the index, making a new one in place of one that is missing or unusable.
    pub fn writer(&self, _lock: &IndexLock) -> Result<Writer> {
        let index = match self.snapshot().checkpoint {
            Some(_) => self.open()?,
            None => self.create()?,
        };
        Writer::new(&index, &self.folder)
    }

    fn create(&self) -> Result<tantivy::Index> {
        if self.folder.exists() {
            std::fs::remove_dir_all(&self.folder).map_err(|error| Error::at_path("replace", &self.folder, error))?;
        }
        std::fs::create_dir_all(&self.folder).map_err(|error| Error::at_path("create", &self.folder, error))?;
        // Nothing is stored in documents, so no thread is needed to compress them.
        let settings = IndexSettings { docstore_compress_dedicated_thread: false, ..IndexSettings::default() };
        let builder = tantivy::Index::builder().schema(schema::SCHEMA.schema.clone()).settings(settings);
        Ok(builder.register_plugin(Arc::new(supplement::Plugin)).open_or_create(IndexDirectory::open(&self.folder)?)?)
    }
}
