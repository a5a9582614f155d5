//! Finding the fields of an ISO 2709 record: by its directory, or by its terminators when the directory is wrong.

use std::ops::Range;

use crate::formats::Fault;
use crate::formats::marc::record::{LEADER_LENGTH, Tag};

pub const FIELD_END: u8 = 0x1E;
pub const RECORD_END: u8 = 0x1D;
pub const ENTRY_LENGTH: usize = 12;
/// The most that the five digits of a leader can say.
pub const LONGEST_RECORD: usize = 99_999;

/// Where things are in a record.
pub struct Layout<'a> {
    pub leader: &'a [u8],
    /// Each field without its terminator.
    pub fields: Vec<(Tag, Range<usize>)>,
    /// The directory could not be followed.
    pub recovered: bool,
}

pub fn number(digits: &[u8]) -> Option<usize> {
    digits.iter().try_fold(0, |number, byte| byte.is_ascii_digit().then(|| number * 10 + usize::from(byte - b'0')))
}

pub fn layout(record: &[u8]) -> Result<Layout<'_>, Fault> {
    let body = record.strip_suffix(&[RECORD_END]).unwrap_or(record);
    let head = memchr::memchr(FIELD_END, body).and_then(|end| body.get(..end));
    let Some(head) = head.filter(|head| head.len() >= LEADER_LENGTH) else {
        return Err(Fault::new("there is no leader of 24 bytes followed by a directory; export the record again"));
    };
    let (leader, directory) = head.split_at(LEADER_LENGTH);
    let base = head.len() + 1;
    let listed = by_directory(body, directory, base);
    let covered = listed.iter().flatten().map(|(_, span)| span.len() + 1).sum::<usize>();
    match listed {
        Some(fields) if base + covered == body.len() => Ok(Layout { leader, fields, recovered: false }),
        listed => by_terminators(body, head)
            .or_else(|| {
                Some(Layout {
                    leader,
                    fields: listed.filter(|_| leader.get(12..17).and_then(number) == Some(base))?,
                    recovered: true,
                })
            })
            .ok_or_else(|| beyond_repair(directory)),
    }
}

fn by_directory(body: &[u8], directory: &[u8], base: usize) -> Option<Vec<(Tag, Range<usize>)>> {
    let (entries, []) = directory.as_chunks::<ENTRY_LENGTH>() else { return None };
    let mut fields = Vec::with_capacity(entries.len());
    // Entries that overlap could make a small record enormous.
    let mut room = body.len();
    for entry in entries {
        let (length, start) = (number(&entry[3..7])?, base + number(&entry[7..])?);
        let end = start + length.checked_sub(1)?;
        room = room.checked_sub(length)?;
        if body.get(start - 1) != Some(&FIELD_END) || memchr::memchr(FIELD_END, body.get(start..)?)? != length - 1 {
            return None;
        }
        fields.push((Tag::new(&entry[..3])?, start..end));
    }
    Some(fields)
}

/// Takes only the tags from the directory, provided that it has one for each terminated field.
fn by_terminators<'a>(body: &[u8], head: &'a [u8]) -> Option<Layout<'a>> {
    let base = head.len() + 1;
    let data = body.get(base..)?;
    let mut spans = Vec::new();
    let mut start = base;
    for field in data.strip_suffix(&[FIELD_END]).unwrap_or(data).split(|byte| *byte == FIELD_END) {
        spans.push(start..start + field.len());
        start += field.len() + 1;
    }
    let (leader, directory) = head.split_at(LEADER_LENGTH);
    let (entries, spare) = directory.as_chunks::<ENTRY_LENGTH>();
    let has_tag = |entry: &[u8; ENTRY_LENGTH]| entry[..3].iter().all(u8::is_ascii_alphanumeric);
    let aligned = spare.is_empty() || (spare.len() == 1 && leader.get(20..22) == Some(b"45"));
    let (leader, tags) = if entries.len() == spans.len() && aligned && entries.iter().all(has_tag) {
        let mut entries: Vec<_> = entries.iter().collect();
        // Data need not be in the order of the directory; past the limit, the offsets say nothing.
        if body.len() <= LONGEST_RECORD && is_permuted(&entries, &spans) {
            entries.sort_by_key(|entry| number(&entry[7..]));
        }
        (leader, entries.iter().map(|entry| Tag::new(&entry[..3])).collect::<Option<_>>()?)
    } else {
        with_widened_numbers(body, head, &spans)?
    };
    Some(Layout { leader, fields: tags.into_iter().zip(spans).collect(), recovered: true })
}

/// Whether the stated lengths fit the fields better in the order of their offsets than as they are listed.
fn is_permuted(entries: &[&[u8; ENTRY_LENGTH]], spans: &[Range<usize>]) -> bool {
    let misfit = |entries: &[&[u8; ENTRY_LENGTH]]| -> usize {
        entries.iter().zip(spans).map(|(entry, span)| number(&entry[3..7]).unwrap_or(0).abs_diff(span.len() + 1)).sum()
    };
    let mut sorted = entries.to_vec();
    sorted.sort_by_key(|entry| number(&entry[7..]));
    misfit(&sorted) < misfit(entries)
}

/// Some programs write a number that is too large with as many digits as it needs, which shifts all that follows.
fn with_widened_numbers<'a>(body: &[u8], head: &'a [u8], spans: &[Range<usize>]) -> Option<(&'a [u8], Vec<Tag>)> {
    let digits = |number: usize, least: usize| (number.checked_ilog10().unwrap_or(0) as usize + 1).max(least);
    let base = head.len() + 1;
    let width = |span: &Range<usize>| 3 + digits(span.len() + 1, 4) + digits(span.start - base, 5);
    let (leader, mut directory) = head.split_at_checked(head.len().checked_sub(spans.iter().map(width).sum())?)?;
    let surplus = leader.len().checked_sub(LEADER_LENGTH)?;
    if surplus != 0 && surplus != digits(body.len(), 5) - 5 {
        return None;
    }
    let tags = spans.iter().map(|span| Tag::new(directory.split_off(..width(span))?.get(..3)?));
    Some((leader.get(surplus..)?, tags.collect::<Option<_>>()?))
}

fn beyond_repair(directory: &[u8]) -> Fault {
    let cause = if directory.len().is_multiple_of(ENTRY_LENGTH) {
        "the directory does not list the fields that the record has"
    } else {
        "the leader is not 24 bytes long, or the directory after it is damaged"
    };
    Fault::new(format!("{cause}; export the record again"))
}
