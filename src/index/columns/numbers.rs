//! Plain arrays of numbers, each in as few whole bytes as the highest needs.
//!
//! Tantivy's bit-packed columns cost tens of nanoseconds a value, which would be most of a search with many hits.

use std::ops::Range;

use tantivy::directory::OwnedBytes;

/// An array as it lies in a file: its highest number, then the numbers. Past its end, all are 0.
pub struct Numbers {
    highest: u32,
    bytes: OwnedBytes,
}

/// How many bytes each number takes.
fn width(highest: u32) -> usize {
    match highest {
        0 => 0,
        1..=0xFF => 1,
        0x100..=0xFFFF => 2,
        _ => 4,
    }
}

#[inline]
fn at<const WIDTH: usize>(bytes: &[u8], position: u32) -> u32 {
    let mut whole = [0; 4];
    if let Some(number) = bytes.as_chunks::<WIDTH>().0.get(position as usize) {
        whole[..WIDTH].copy_from_slice(number);
    }
    u32::from_le_bytes(whole)
}

impl Numbers {
    pub fn encode(numbers: &[u32]) -> Vec<u8> {
        let highest = numbers.iter().copied().max().unwrap_or(0);
        let each = numbers.iter().flat_map(|number| number.to_le_bytes().into_iter().take(width(highest)));
        highest.to_le_bytes().into_iter().chain(each).collect()
    }

    pub fn open(bytes: OwnedBytes) -> Option<Self> {
        Some(Self { highest: u32::from_le_bytes(*bytes.first_chunk()?), bytes: bytes.slice(4..bytes.len()) })
    }

    pub fn highest(&self) -> u32 {
        self.highest
    }

    pub fn len(&self) -> u32 {
        self.bytes.len().checked_div(width(self.highest)).unwrap_or(0) as u32
    }

    #[inline]
    pub fn get(&self, position: u32) -> u32 {
        match width(self.highest) {
            0 | 1 => at::<1>(&self.bytes, position),
            2 => at::<2>(&self.bytes, position),
            _ => at::<4>(&self.bytes, position),
        }
    }

    /// From the number before one to that one, in an array of ends.
    pub fn span(&self, position: u32) -> Range<usize> {
        position.checked_sub(1).map_or(0, |before| self.get(before) as usize)..self.get(position) as usize
    }

    /// Visits the number of each document.
    #[inline]
    pub fn for_each(&self, docs: &[u32], visit: impl FnMut(u32)) {
        let bytes: &[u8] = &self.bytes;
        match width(self.highest) {
            0 | 1 => docs.iter().map(|&doc| at::<1>(bytes, doc)).for_each(visit),
            2 => docs.iter().map(|&doc| at::<2>(bytes, doc)).for_each(visit),
            _ => docs.iter().map(|&doc| at::<4>(bytes, doc)).for_each(visit),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_width_come_back() {
        for highest in [0, 1, 255, 256, 65_535, 65_536, u32::MAX] {
            let numbers = Numbers::open(OwnedBytes::new(Numbers::encode(&[highest / 2, highest, 0]))).unwrap();
            assert_eq!([0, 1, 2, 3].map(|position| numbers.get(position)), [highest / 2, highest, 0, 0]);
        }
    }
}
