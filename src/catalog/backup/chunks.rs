//! Files are kept as compressed chunks named by their content, so that backups share what they have in common.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use ring::digest::{SHA256, digest};

use super::Storage;
use crate::error::Result;

/// A whole number of the store's pages. It is part of the backups' format.
pub const CHUNK_BYTES: u64 = 256 << 10;
const FOLDER: &str = "chunks";
/// Chunks on their way at once. The threads mostly wait for the storage.
const TRANSFERS: usize = 8;

/// The SHA-256 of a chunk, in hexadecimal.
pub fn checksum(content: &[u8]) -> String {
    digest(&SHA256, content).as_ref().iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn is_checksum(text: &str) -> bool {
    text.len() == 64 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn object_name(checksum: &str) -> String {
    format!("{FOLDER}/{}/{checksum}", checksum.get(..2).unwrap_or_default())
}

impl Storage {
    /// The checksums of the chunks that it holds.
    pub(super) fn chunks(&self) -> Result<impl Iterator<Item = String>> {
        Ok(self.list(FOLDER)?.into_iter().filter(|name| is_checksum(name)))
    }

    /// Gives the bytes sent.
    pub(super) fn put_chunk(&self, checksum: &str, content: &[u8]) -> Result<u64> {
        let packed = zstd::bulk::compress(content, zstd::DEFAULT_COMPRESSION_LEVEL)?;
        let sent = packed.len() as u64;
        self.put(&object_name(checksum), packed).map(|()| sent)
    }

    /// A chunk and the bytes received; None if it is missing or damaged.
    pub(super) fn get_chunk(&self, expected: &str) -> Result<Option<(Vec<u8>, u64)>> {
        let Some(packed) = self.get(&object_name(expected))? else { return Ok(None) };
        let content = zstd::bulk::decompress(&packed, CHUNK_BYTES as usize).ok();
        Ok(content.filter(|content| checksum(content) == expected).map(|content| (content, packed.len() as u64)))
    }

    pub(super) fn delete_chunks(&self, checksums: impl Iterator<Item = String>) -> Result<()> {
        self.delete(checksums.map(|checksum| object_name(&checksum)).collect())
    }
}

/// A file whose chunks several threads read and write.
pub struct ChunkedFile(pub Mutex<File>);

impl ChunkedFile {
    fn at<T>(&self, number: usize, act: impl FnOnce(&mut File) -> io::Result<T>) -> Result<T> {
        let mut file = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(number as u64 * CHUNK_BYTES))?;
        Ok(act(&mut file)?)
    }

    pub fn read(&self, number: usize) -> Result<Vec<u8>> {
        let mut content = Vec::with_capacity(CHUNK_BYTES as usize);
        self.at(number, |file| file.take(CHUNK_BYTES).read_to_end(&mut content))?;
        Ok(content)
    }

    pub fn write(&self, number: usize, content: &[u8]) -> Result<()> {
        self.at(number, |file| file.write_all(content))
    }
}

/// Does `work` for each of the numbers below `count`, several at once, and gives the results in order.
pub fn in_parallel<T: Send>(count: usize, work: impl Fn(usize) -> Result<T> + Sync) -> Result<Vec<T>> {
    if count <= 1 {
        return (0..count).map(work).collect();
    }
    let threads =
        rayon::ThreadPoolBuilder::new().num_threads(TRANSFERS.min(count)).build().map_err(io::Error::other)?;
    threads.install(|| (0..count).into_par_iter().map(&work).collect())
}
