//! Puts a backup's files together, fetching only the chunks that are not at hand.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;
use std::sync::Mutex;

use super::chunks::{ChunkedFile, checksum, in_parallel};
use super::manifest::{Manifest, damaged};
use super::{Storage, create_folder, sync_folder};
use crate::error::{Error, Result};
use crate::index::INDEX_FOLDER;

/// The chunks of an earlier backup that is on this disk.
#[derive(Default)]
pub struct AtHand {
    files: Vec<ChunkedFile>,
    /// By checksum: which file, and which chunk of it.
    places: HashMap<String, (usize, usize)>,
}

impl AtHand {
    pub fn in_folder(folder: &Path, manifest: &Manifest) -> Self {
        let mut at_hand = Self::default();
        for entry in &manifest.files {
            let Ok(file) = File::open(folder.join(&entry.path)) else { continue };
            let places = entry.chunks.iter().enumerate();
            at_hand.places.extend(places.map(|(number, chunk)| (chunk.clone(), (at_hand.files.len(), number))));
            at_hand.files.push(ChunkedFile(Mutex::new(file)));
        }
        at_hand
    }

    fn get(&self, chunk: &str) -> Option<Vec<u8>> {
        let &(file, number) = self.places.get(chunk)?;
        self.files.get(file)?.read(number).ok().filter(|content| checksum(content) == chunk)
    }
}

/// Writes the backup's files in `folder`, going on from an attempt that failed there, and gives the bytes received.
pub fn fetch(storage: &Storage, manifest: &Manifest, folder: &Path, at_hand: &AtHand) -> Result<u64> {
    create_folder(&folder.join(INDEX_FOLDER))?;
    let mut received = 0;
    for entry in &manifest.files {
        let path = folder.join(&entry.path);
        let open = || File::options().read(true).write(true).create(true).truncate(false).open(&path);
        let open = || open().map_err(|error| Error::at_path("write", &path, error));
        let (is_resumed, file) = (path.exists(), ChunkedFile(Mutex::new(open()?)));
        let sizes = in_parallel(entry.chunks.len(), |number| {
            let chunk = entry.chunks.get(number).map_or("", String::as_str);
            if is_resumed && checksum(&file.read(number)?) == chunk {
                return Ok(0);
            }
            let found =
                at_hand.get(chunk).map_or_else(|| storage.get_chunk(chunk), |content| Ok(Some((content, 0))))?;
            let bad = || damaged(&manifest.name, &format!("its chunk {chunk} is missing or fails its checksum"));
            let (content, received) = found.ok_or_else(bad)?;
            file.write(number, &content).map(|()| received)
        })?;
        received += sizes.iter().sum::<u64>();
        let file = open()?;
        if file.metadata()?.len() != entry.bytes {
            return Err(damaged(&manifest.name, &format!("{} has the wrong size", entry.path)));
        }
        file.sync_all()?;
    }
    sync_folder(&folder.join(INDEX_FOLDER));
    sync_folder(folder);
    Ok(received)
}
