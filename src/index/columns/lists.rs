//! Each document's lists of entities, one for each of some columns.
//!
//! They lie side by side, so that counting one facet brings the others of the same documents into the cache.

use tantivy::directory::OwnedBytes;

use super::Parts;

/// So many values are copied for each document and the surplus dropped: a loop of varying length costs more.
const USUAL_MOST: usize = 8;
/// How many documents' values are fetched at once, so that the waits for memory overlap.
const BATCH: usize = 256;

/// The number of an entity or document, as it lies in the file.
pub type Value = [u8; 4];

pub fn numbers(values: &[Value]) -> impl DoubleEndedIterator<Item = u32> {
    values.iter().copied().map(u32::from_le_bytes)
}

/// The lists of one of the columns.
pub struct Lists {
    /// Where each list starts, then where the last one ends.
    starts: OwnedBytes,
    values: OwnedBytes,
    /// Its place among so many columns.
    place: usize,
    columns: usize,
}

impl Lists {
    /// Each column gives a list for each document.
    pub fn encode<'a>(mut columns: Vec<impl Iterator<Item = &'a [u32]>>) -> [Vec<u8>; 2] {
        let (mut starts, mut values) = (Vec::from(Value::default()), Vec::new());
        let turns = (0..columns.len()).cycle();
        for list in turns.map_while(|place| columns[place].next()) {
            values.extend(list.iter().flat_map(|value| value.to_le_bytes()));
            starts.extend(((values.len() / size_of::<Value>()) as u32).to_le_bytes());
        }
        [if values.is_empty() { Vec::new() } else { starts }, values]
    }

    pub(super) fn open(part: Parts<'_>, place: usize, columns: usize) -> Option<Self> {
        Some(Self { starts: part(0)?, values: part(1)?, place, columns })
    }

    #[inline]
    fn span(&self, doc: u32) -> (usize, usize) {
        match self.starts.as_chunks().0.get(doc as usize * self.columns + self.place..) {
            Some([start, end, ..]) => (u32::from_le_bytes(*start) as usize, u32::from_le_bytes(*end) as usize),
            _ => (0, 0),
        }
    }

    pub fn of(&self, doc: u32) -> impl Iterator<Item = u32> {
        let (start, end) = self.span(doc);
        numbers(self.values.as_chunks().0.get(start..end).unwrap_or_default())
    }

    /// Hands over the values of all the documents, some hundreds at a time.
    pub fn gather(&self, docs: &[u32], mut take: impl FnMut(&[Value])) {
        let values: &[Value] = self.values.as_chunks().0;
        let (mut spans, mut gathered) = (Vec::new(), Vec::new());
        for batch in docs.chunks(BATCH).filter(|_| !values.is_empty()) {
            spans.clear();
            spans.extend(batch.iter().map(|&doc| self.span(doc)));
            spans.retain(|&(start, end)| start <= end && end <= values.len());
            let total: usize = spans.iter().map(|(start, end)| end - start).sum();
            gathered.resize(gathered.len().max(total + USUAL_MOST), Value::default());
            let mut room = gathered.as_mut_slice();
            for &(start, end) in &spans {
                match (room.first_chunk_mut::<USUAL_MOST>(), values[start..].first_chunk()) {
                    (Some(room), Some(usual)) if end - start <= USUAL_MOST => *room = *usual,
                    _ => copy_many(room, &values[start..end]),
                }
                room = &mut room[end - start..];
            }
            take(&gathered[..total]);
        }
    }
}

/// Apart, so that the compiler keeps the usual copy at its fixed size.
#[inline(never)]
fn copy_many(room: &mut [Value], values: &[Value]) {
    room[..values.len()].copy_from_slice(values);
}
