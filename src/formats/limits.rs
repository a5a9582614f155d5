//! How much input may ask of the reader. `docs/formats/files.md` states the same figures.

const MIB: usize = 1 << 20;

/// Bytes in one record, row or line.
pub const RECORD_BYTES: usize = 16 * MIB;
/// Bytes in a file that has to be read whole: a finding aid or a workbook.
pub const DOCUMENT_BYTES: usize = 256 * MIB;
/// Elements inside one another.
pub const NESTING: usize = 200;
/// Attributes on one element, and namespaces in force at once.
pub const ATTRIBUTES: usize = 1000;
/// Bytes that the entities of a DOCTYPE may stand for, in the DOCTYPE and again in each record.
pub const ENTITY_BYTES: usize = MIB;
/// Compressed files and archives inside one another; `.tar.gz` is two.
pub const CONTAINERS: usize = 5;
/// How many times its size on disk a file may unpack to, beyond [`FREE_EXPANSION`].
pub const EXPANSION: u64 = 200;
/// Bytes that any file may unpack to.
pub const FREE_EXPANSION: u64 = 32 * MIB as u64;

/// A limit as messages give it.
pub fn in_words(bytes: usize) -> String {
    format!("{} MiB", bytes / MIB)
}
