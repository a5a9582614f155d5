//! Long lists of numbers that are written once and read in order, kept mostly in a file without a name.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// In bytes.
const CHUNK: usize = 1 << 18;

pub struct Spool {
    folder: PathBuf,
    file: Option<File>,
    lists: Vec<List>,
}

#[derive(Default, Clone)]
struct List {
    /// The place and length of each part that is in the file.
    chunks: Vec<(u64, usize)>,
    rest: Vec<[u8; 4]>,
}

impl Spool {
    pub fn new(lists: usize, folder: &Path) -> Self {
        Self { folder: folder.to_owned(), file: None, lists: vec![List::default(); lists] }
    }

    #[inline]
    pub fn push(&mut self, list: usize, number: u32) {
        self.lists[list].rest.push(number.to_ne_bytes());
    }

    /// Moves to the file what has grown long.
    pub fn spill(&mut self) -> io::Result<()> {
        for list in self.lists.iter_mut().filter(|list| list.rest.as_flattened().len() >= CHUNK) {
            let file = match &mut self.file {
                Some(file) => file,
                none => none.insert(tempfile::tempfile_in(&self.folder)?),
            };
            list.chunks.push((file.seek(SeekFrom::End(0))?, list.rest.len()));
            file.write_all(list.rest.as_flattened())?;
            list.rest.clear();
        }
        Ok(())
    }

    pub fn for_each(&self, list: usize, mut visit: impl FnMut(u32)) -> io::Result<()> {
        let (list, mut chunk) = (&self.lists[list], Vec::new());
        for (&(place, length), mut file) in list.chunks.iter().zip(self.file.iter().cycle()) {
            chunk.resize(length, [0; 4]);
            file.seek(SeekFrom::Start(place))?;
            file.read_exact(chunk.as_flattened_mut())?;
            chunk.iter().for_each(|&number| visit(u32::from_ne_bytes(number)));
        }
        list.rest.iter().for_each(|&number| visit(u32::from_ne_bytes(number)));
        Ok(())
    }
}
