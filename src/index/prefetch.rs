//! Has the processor wait once for many places in memory, and not for each in turn as it is wanted.

use std::hint::black_box;

/// How many bytes one read brings into the cache.
pub const CACHE_LINE: usize = 64;

pub fn touch<'a>(bytes: impl Iterator<Item = &'a u8>) {
    // Finding them comes first, so that nothing stands between the reads.
    let bytes: Vec<&u8> = bytes.collect();
    black_box(bytes.into_iter().fold(0, |all, byte| all ^ byte));
}
