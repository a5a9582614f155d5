//! Counts the bytes read and unpacked, to show progress and to refuse a file that unpacks to too much.

use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek};

use zip::ZipArchive;

use super::{Fault, limits};

#[derive(Default)]
pub struct Meter {
    on_disk: Cell<u64>,
    /// `on_disk` when the present file was opened.
    before_file: Cell<u64>,
    unpacked: Cell<u64>,
}

impl Meter {
    /// The bytes read from disk so far, of all files.
    pub fn bytes_read(&self) -> u64 {
        self.on_disk.get()
    }

    /// Each file on disk has a limit of its own.
    pub fn start_file(&self) {
        self.before_file.set(self.on_disk.get());
        self.unpacked.set(0);
    }

    /// Whether the present file has unpacked to more than the limit.
    pub fn is_over(&self) -> bool {
        let size = self.on_disk.get() - self.before_file.get();
        self.unpacked.get() > limits::FREE_EXPANSION + size.saturating_mul(limits::EXPANSION)
    }
}

/// Counts the bytes of a file on disk.
pub struct OnDisk<'a, R>(pub R, pub &'a Meter);

impl<R: Read> Read for OnDisk<'_, R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(out)?;
        self.1.on_disk.update(|count| count + length as u64);
        Ok(length)
    }
}

/// Counts the bytes that come out of a decompressor, and refuses too many.
pub struct Unpacked<'a, R>(pub R, pub &'a Meter);

impl<R: Read> Read for Unpacked<'_, R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(out)?;
        self.1.unpacked.update(|count| count + length as u64);
        if self.1.is_over() {
            let limit = limits::EXPANSION;
            return Err(io::Error::other(format!(
                "it unpacks to more than {limit} times its size, which is the limit; if it is genuine, unpack it first"
            )));
        }
        Ok(length)
    }
}

/// Runs through a zip file that a library is to read, so that the limit on unpacking holds for it too.
pub fn unpack_all(archive: &mut ZipArchive<impl Read + Seek>, meter: &Meter) -> io::Result<()> {
    (0..archive.len())
        .try_for_each(|index| io::copy(&mut Unpacked(archive.by_index(index)?, meter), &mut io::sink()).map(drop))
}

/// Refuses a zip file in memory that unpacks to more than the limit.
pub fn check_unpacked_size(zip: &[u8]) -> Result<(), Fault> {
    let meter = Meter { on_disk: Cell::new(zip.len() as u64), ..Meter::default() };
    let outcome = ZipArchive::new(Cursor::new(zip))
        .map_err(io::Error::from)
        .and_then(|mut archive| unpack_all(&mut archive, &meter));
    outcome.map_err(|error| Fault::new(format!("the workbook cannot be read: {error}")))
}
