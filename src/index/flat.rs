//! Columns unpacked into plain arrays.
//!
//! Tantivy's packed columns cost tens of nanoseconds a value, which is most of a search that matches much of the
//! catalogue. The arrays lie in a mapped file without a name, so the system may drop them under pressure.

use std::io::{BufWriter, Write};
use std::path::Path;
use std::sync::OnceLock;

use tantivy::columnar::{Cardinality, Column};
use tantivy::directory::{Directory, MmapDirectory, OwnedBytes};

use super::hits::Hit;

/// A search that reads a smaller share of a segment than one in this many leaves a column packed.
const WORTH_UNPACKING: usize = 50;
/// A smaller array is not worth a file.
const SMALLEST_FILE: u32 = 20_000;
const ABSENT: u32 = u32::MAX;

type Numbers = [[u8; 4]];

/// A column of numbers below `u32::MAX`.
pub struct Numeric {
    packed: Column<u64>,
    unpacked: OnceLock<Option<Unpacked>>,
}

struct Unpacked {
    /// With several values a document: where each one's start, then where the last one's end. Else one value each.
    starts: Option<OwnedBytes>,
    values: OwnedBytes,
}

/// The quickest way to read a column for one search.
pub enum View<'a> {
    Packed(&'a Column<u64>),
    Single(&'a Numbers),
    Several(&'a Numbers, &'a Numbers),
}

impl Numeric {
    pub fn new(packed: Column<u64>) -> Self {
        Self { packed, unpacked: OnceLock::new() }
    }

    pub fn highest(&self) -> u32 {
        self.packed.max_value() as u32
    }

    /// A view for reading so many documents. Any file goes in `folder`; without room there, the column stays packed.
    pub fn view(&self, reads: usize, folder: &Path) -> View<'_> {
        let unpacked = match reads * WORTH_UNPACKING >= self.packed.num_docs() as usize {
            true => Some(self.unpacked.get_or_init(|| self.unpack(folder))),
            false => self.unpacked.get(),
        };
        match unpacked.and_then(Option::as_ref) {
            Some(Unpacked { starts: Some(starts), values }) => {
                View::Several(starts.as_chunks().0, values.as_chunks().0)
            }
            Some(Unpacked { starts: None, values }) => View::Single(values.as_chunks().0),
            None => View::Packed(&self.packed),
        }
    }

    fn unpack(&self, folder: &Path) -> Option<Unpacked> {
        let (column, size) = (&self.packed, self.packed.num_docs());
        if column.get_cardinality() != Cardinality::Multivalued {
            let values = (0..size).map(|doc| column.first(doc).map_or(ABSENT, |value| value as u32));
            return Some(Unpacked { starts: None, values: array(values, size, folder)? });
        }
        let ends = (0..size).scan(0, |end, doc| {
            *end += column.index.value_row_ids(doc).len() as u32;
            Some(*end)
        });
        let values = column.values.iter().map(|value| value as u32);
        Some(Unpacked {
            starts: Some(array([0].into_iter().chain(ends), size, folder)?),
            values: array(values, size, folder)?,
        })
    }
}

fn array(numbers: impl Iterator<Item = u32>, documents: u32, folder: &Path) -> Option<OwnedBytes> {
    let mut numbers = numbers.map(u32::to_ne_bytes);
    if documents < SMALLEST_FILE {
        return Some(OwnedBytes::new(numbers.flatten().collect::<Vec<u8>>()));
    }
    let mut file =
        BufWriter::with_capacity(1 << 16, tempfile::Builder::new().prefix(".column-").tempfile_in(folder).ok()?);
    numbers.try_for_each(|number| file.write_all(&number)).ok()?;
    let file = file.into_inner().ok()?;
    MmapDirectory::open(folder).ok()?.open_read(Path::new(file.path().file_name()?)).ok()?.read_bytes().ok()
}

fn at(numbers: &Numbers, position: u32) -> Option<u32> {
    numbers.get(position as usize).copied().map(u32::from_ne_bytes)
}

impl View<'_> {
    #[inline]
    pub fn first(&self, doc: u32) -> Option<u32> {
        match *self {
            Self::Packed(column) => column.first(doc).map(|value| value as u32),
            Self::Single(values) => at(values, doc).filter(|&value| value != ABSENT),
            Self::Several(starts, values) => {
                at(starts, doc).filter(|&start| Some(start) < at(starts, doc + 1)).and_then(|start| at(values, start))
            }
        }
    }

    /// Visits every value of every hit.
    #[inline]
    pub fn for_each(&self, hits: &[Hit], mut visit: impl FnMut(u32)) {
        match *self {
            Self::Packed(column) => {
                hits.iter().flat_map(|hit| column.values_for_doc(hit.doc)).for_each(|value| visit(value as u32))
            }
            Self::Single(values) => {
                hits.iter().filter_map(|hit| at(values, hit.doc)).filter(|&value| value != ABSENT).for_each(visit)
            }
            Self::Several(starts, values) => {
                let range = |first: &Hit, last: &Hit| {
                    values.get(at(starts, first.doc)? as usize..at(starts, last.doc + 1)? as usize)
                };
                // Neighbours' values lie together, and one long loop is quicker than many short ones.
                for run in hits.chunk_by(|left, right| left.doc + 1 == right.doc) {
                    let of_run = run.first().zip(run.last()).and_then(|(first, last)| range(first, last));
                    of_run.unwrap_or_default().iter().for_each(|&value| visit(u32::from_ne_bytes(value)));
                }
            }
        }
    }
}
