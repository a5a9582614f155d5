//! Backups of a catalogue that is in use, restoring them, and replicas that follow them.

mod chunks;
mod fetch;
mod manifest;
mod replica;
mod restore;
mod storage;

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::Serialize;

pub use replica::Replica;
pub use restore::{RestoreOptions, restore};
pub use storage::{BucketAccess, Location, Storage};

use self::chunks::{CHUNK_BYTES, ChunkedFile, checksum, in_parallel};
use self::manifest::{Entry, Manifest, is_plain_name};
use super::Catalog;
use crate::error::{Error, Result};
use crate::index::INDEX_FOLDER;
use crate::store::{STORE_FILE, lock_file};

#[derive(Clone, Copy, Debug, Default)]
pub struct BackupOptions {
    /// Afterwards, delete all but this many of the newest backups.
    pub keep: Option<NonZeroUsize>,
    /// Read back the chunks that the storage already has, and replace the damaged ones.
    pub verify: bool,
}

#[derive(Debug, Serialize)]
pub struct BackupReport {
    pub backup: String,
    /// The catalogue's size.
    pub bytes: u64,
    pub sent_bytes: u64,
    /// How many old backups were deleted.
    pub pruned: u64,
}

impl Catalog {
    /// Adds a backup of the catalogue as one commit left it. Readers and writers carry on meanwhile.
    pub fn back_up(&self, storage: &Storage, options: BackupOptions) -> Result<BackupReport> {
        // One at a time, or pruning could take the chunks of a backup that has no manifest yet.
        let turn = lock_file(&self.folder.join("backup.lock"))?;
        turn.lock()?;
        let mut names = storage.backups()?;
        let stored: HashSet<String> = storage.chunks()?.collect();

        // The index first: the store is then never behind it.
        let mut files = self.open_index_files()?;
        let scratch = Scratch::new(self.folder.join("backup.tmp"))?;
        self.store.copy_to(&scratch.0.join(STORE_FILE))?;
        files.push((STORE_FILE.to_owned(), File::open(scratch.0.join(STORE_FILE))?));

        let (mut entries, mut sent_bytes) = (Vec::new(), 0);
        for (path, file) in files {
            let (bytes, file) = (file.metadata()?.len(), ChunkedFile(Mutex::new(file)));
            let sent = in_parallel(bytes.div_ceil(CHUNK_BYTES) as usize, |number| {
                let content = file.read(number)?;
                let chunk = checksum(&content);
                let is_there = stored.contains(&chunk) && (!options.verify || storage.get_chunk(&chunk)?.is_some());
                Ok((if is_there { 0 } else { storage.put_chunk(&chunk, &content)? }, chunk))
            })?;
            sent_bytes += sent.iter().map(|(bytes, _)| bytes).sum::<u64>();
            entries.push(Entry { path, bytes, chunks: sent.into_iter().map(|(_, chunk)| chunk).collect() });
        }
        let manifest = Manifest::after(names.last().map(String::as_str), entries);
        storage.put_manifest(&manifest)?;
        names.push(manifest.name.clone());
        let pruned = options.keep.map_or(Ok(0), |keep| prune(storage, &names, keep, stored))?;
        Ok(BackupReport { bytes: manifest.bytes(), backup: manifest.name, sent_bytes, pruned })
    }

    /// The index's files never change, and once open they outlast their deletion.
    fn open_index_files(&self) -> Result<Vec<(String, File)>> {
        let _no_writer = self.index.lock(true)?;
        let mut files = Vec::new();
        for name in names_in(&self.folder.join(INDEX_FOLDER))? {
            let path = format!("{INDEX_FOLDER}/{name}");
            if is_plain_name(&name) && !name.ends_with(".lock") && self.folder.join(&path).is_file() {
                let file = self.folder.join(&path);
                files.push((path, File::open(&file).map_err(|error| Error::at_path("read", &file, error))?));
            }
        }
        Ok(files)
    }
}

/// Deletes the oldest of the backups `names`, and those of `chunks` that no other needs.
fn prune(storage: &Storage, names: &[String], keep: NonZeroUsize, mut chunks: HashSet<String>) -> Result<u64> {
    let (old, kept) = names.split_at(names.len().saturating_sub(keep.get()));
    // Manifests first, so that a failure leaves spare chunks and never a backup with holes.
    storage.delete_manifests(old)?;
    for name in kept {
        for chunk in storage.manifest(name)?.files.iter().flat_map(|entry| &entry.chunks) {
            chunks.remove(chunk);
        }
    }
    storage.delete_chunks(chunks.into_iter())?;
    Ok(old.len() as u64)
}

/// What a folder holds, in order; nothing if it is missing.
fn names_in(folder: &Path) -> Result<Vec<String>> {
    let mut names: Vec<String> = match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
        Err(error) => return Err(Error::at_path("read", folder, error)),
        Ok(entries) => entries.flatten().filter_map(|entry| entry.file_name().into_string().ok()).collect(),
    };
    names.sort_unstable();
    Ok(names)
}

fn create_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(|error| Error::at_path("create", folder, error))
}

/// Makes new and renamed files outlast a loss of power, on the systems that can.
fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

/// An empty folder, removed when dropped. Its name is fixed, so that the next run clears what a killed one left.
struct Scratch(PathBuf);

impl Scratch {
    fn new(folder: PathBuf) -> Result<Self> {
        let _ = fs::remove_dir_all(&folder);
        create_folder(&folder).map(|()| Self(folder))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}
