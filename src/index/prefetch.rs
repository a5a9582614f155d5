//! Has the processor wait once for many places in memory, and not for each in turn as it is wanted.

use std::hint::black_box;

/// How many bytes one read brings into the cache.
pub const CACHE_LINE: usize = 64;
const USUAL_MOST: usize = 64;

pub fn touch<'a>(bytes: impl Iterator<Item = &'a u8>) {
    // Finding them comes first, so that nothing stands between the reads.
    let mut found: Vec<&u8> = Vec::with_capacity(USUAL_MOST);
    bytes.for_each(|byte| found.push(byte));
    black_box(found.into_iter().fold(0, |all, byte| all ^ byte));
}
