//! Where a word's postings are in every field, found by one look-up.
//!
//! Tantivy has a dictionary for each field, and a query's words and guesses would be sought hundreds of times in them.

use std::io::{self, Write};

use tantivy::SegmentReader;
use tantivy::postings::TermInfo;
use tantivy::schema::Field;
use tantivy::termdict::TermMerger;

use super::schema::SCHEMA;
use super::table::{Section, Table, TableWriter};

/// A field, its number of documents, and the start and length of its postings and of its positions.
type Entry = (u32, u32, [usize; 4]);

pub fn write(segment: &SegmentReader, table: &mut TableWriter<impl Write>) -> tantivy::Result<()> {
    let fields: Vec<Field> = SCHEMA.word_fields().collect();
    let indexes = fields.iter().map(|&field| segment.inverted_index(field)).collect::<tantivy::Result<Vec<_>>>()?;
    let mut terms = TermMerger::new(indexes.iter().map(|index| index.terms().stream()).collect::<io::Result<_>>()?);
    let mut entries = Vec::new();
    while terms.advance() {
        entries.clear();
        for (position, TermInfo { doc_freq, postings_range: postings, positions_range: positions }) in
            terms.current_segment_ords_and_term_infos()
        {
            let places = [postings.start, postings.len(), positions.start, positions.len()];
            let entry: Entry = (fields[position].field_id(), doc_freq, places);
            entries = postcard::to_extend(&entry, entries).map_err(io::Error::other)?;
        }
        table.add(Section::Word, terms.key(), &[&entries])?;
    }
    Ok(())
}

/// The fields that have a word, each with its postings.
pub fn look_up<'a>(table: &'a Table, word: &[u8]) -> impl Iterator<Item = (Field, TermInfo)> + use<'a> {
    let mut rest = table.get(Section::Word, word).unwrap_or_default();
    std::iter::from_fn(move || {
        let ((field, doc_freq, [postings, postings_length, positions, positions_length]), after): (Entry, _) =
            postcard::take_from_bytes(rest).ok()?;
        rest = after;
        let postings_range = postings..postings.checked_add(postings_length)?;
        let positions_range = positions..positions.checked_add(positions_length)?;
        Some((Field::from_field_id(field), TermInfo { doc_freq, postings_range, positions_range }))
    })
}
