//! The index's folder, whose files are written a huge page at a time.
//!
//! Linux can then cache and map them in huge pages, and a search waits less for its addresses to be translated.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::Arc;

use tantivy::directory::error::{DeleteError, LockError, OpenReadError, OpenWriteError};
use tantivy::directory::{
    AntiCallToken, Directory, DirectoryLock, FileHandle, Lock, MmapDirectory, TerminatingWrite, WatchCallback,
    WatchHandle, WritePtr,
};

const HUGE_PAGE: usize = if cfg!(test) { 64 } else { 2 << 20 };

#[derive(Clone, Debug)]
pub struct IndexDirectory(MmapDirectory);

impl IndexDirectory {
    pub fn open(folder: &Path) -> tantivy::Result<Self> {
        Ok(Self(MmapDirectory::open(folder)?))
    }
}

impl Directory for IndexDirectory {
    fn open_write(&self, path: &Path) -> Result<WritePtr, OpenWriteError> {
        Ok(BufWriter::new(Box::new(PageWriter::new(self.0.open_write(path)?))))
    }

    fn get_file_handle(&self, path: &Path) -> Result<Arc<dyn FileHandle>, OpenReadError> {
        self.0.get_file_handle(path)
    }

    fn delete(&self, path: &Path) -> Result<(), DeleteError> {
        self.0.delete(path)
    }

    fn exists(&self, path: &Path) -> Result<bool, OpenReadError> {
        self.0.exists(path)
    }

    fn atomic_read(&self, path: &Path) -> Result<Vec<u8>, OpenReadError> {
        self.0.atomic_read(path)
    }

    fn atomic_write(&self, path: &Path, data: &[u8]) -> io::Result<()> {
        self.0.atomic_write(path, data)
    }

    fn sync_directory(&self) -> io::Result<()> {
        self.0.sync_directory()
    }

    fn acquire_lock(&self, lock: &Lock) -> Result<DirectoryLock, LockError> {
        self.0.acquire_lock(lock)
    }

    fn watch(&self, callback: WatchCallback) -> tantivy::Result<WatchHandle> {
        self.0.watch(callback)
    }
}

/// Unlike a `BufWriter`, it ends its writes exactly where pages do.
struct PageWriter<W> {
    out: W,
    waiting: Vec<u8>,
    /// How many more bytes the current page takes.
    room: usize,
}

impl<W> PageWriter<W> {
    fn new(out: W) -> Self {
        Self { out, waiting: Vec::new(), room: HUGE_PAGE }
    }
}

impl<W: Write> Write for PageWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.room == 0 {
            self.flush()?;
            self.room = HUGE_PAGE;
        }
        let taken = bytes.len().min(self.room);
        self.waiting.extend_from_slice(&bytes[..taken]);
        self.room -= taken;
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.write_all(&self.waiting)?;
        self.waiting.clear();
        self.out.flush()
    }
}

impl<W: TerminatingWrite> TerminatingWrite for PageWriter<W> {
    fn terminate_ref(&mut self, token: AntiCallToken) -> io::Result<()> {
        self.flush()?;
        self.out.terminate_ref(token)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Default)]
    struct Writes(Vec<Vec<u8>>);

    impl Write for Writes {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.push(bytes.to_vec());
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    #[test]
    fn writes_end_where_pages_do_also_after_a_flush() {
        let (bytes, mut writer) = (Vec::from_iter(0..=255), PageWriter::new(Writes::default()));
        bytes[..70].chunks(7).for_each(|piece| writer.write_all(piece).unwrap());
        writer.flush().unwrap();
        writer.write_all(&bytes[70..]).unwrap();
        writer.flush().unwrap();
        assert_eq!(Vec::from_iter(writer.out.0.iter().map(Vec::len)), [64, 6, 58, 64, 64]);
        assert_eq!(writer.out.0.concat(), bytes);
    }
}
