//! Everything that a document can be found by.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::schema::{Facet, SCHEMA, TextField};
use crate::model::Scope;
use crate::text::Token;

/// The longest start of a word that is a term of its own; longer ones lead to few enough words to look each up.
pub const LONGEST_INITIALS: usize = 5;
/// The letters of the tags that much of a segment may have: facets, links and scopes.
pub(super) const SHARED_TAGS: [u8; 3] = *b"fls";
const LONGEST_TAG: usize = 300;
/// Joins ʻAbd to the word after it.
pub(super) const COMPOUND_MARK: char = '_';

/// An exact fact about a document. Entities and headings are given by their numbers in the store.
#[derive(Clone, Copy, Debug)]
pub enum Tag<'a> {
    /// It is this entity's.
    Entity(u32),
    /// The [`super::Writer`] with this mark added it.
    AddedBy(u64),
    Scope {
        scope: Scope,
        private: bool,
    },
    Facet(&'a Facet, &'a str),
    /// It has the entity as the target of a relation of this kind.
    Link(u32, &'a str),
    /// It cites a heading that is not linked.
    Cites(u32),
    /// It says that it is directly beneath the entity.
    Under(u32),
    /// A key or identifier, as [`crate::model::Identifier::comparable`] writes it or bare, in lower case.
    Identifier(&'a str),
    /// Its triples have the IRI with this hash.
    Mentions(u64),
    /// One of its names or titles is these words and no more.
    Whole(Whole),
    /// It is in a browse list under this filing key.
    Filed(BrowseList, &'a [u8]),
}

impl Tag<'_> {
    /// Writes it as a letter, a number and a text.
    pub(super) fn write(self, out: &mut String) {
        let (letter, number, text) = match self {
            Self::Scope { scope, private } => ('s', 2 * scope as u64 + u64::from(private), ""),
            Self::Facet(facet, value) => ('f', facet.position as u64, value),
            Self::Entity(entity) => ('e', entity.into(), ""),
            Self::AddedBy(mark) => ('a', mark, ""),
            Self::Link(target, kind) => ('l', target.into(), kind),
            Self::Cites(heading) => ('c', heading.into(), ""),
            Self::Under(parent) => ('u', parent.into(), ""),
            Self::Identifier(value) => ('i', 0, value),
            Self::Mentions(hash) => ('m', hash >> 32, ""),
            Self::Filed(list, key) => ('b', xxh3_64_with_seed(key, list as u64) >> 10, ""),
            Self::Whole(Whole(hash)) => ('w', hash >> 20, ""),
        };
        out.push(letter);
        let digits = (u64::BITS - number.leading_zeros()).div_ceil(6);
        out.extend((0..digits).rev().map(|place| char::from(b'0' + (number >> (6 * place) & 63) as u8)));
        if matches!(self, Self::Facet(..) | Self::Link(..)) {
            out.push('/');
        }
        out.extend(text.chars().take(LONGEST_TAG).map(|c| if c.is_control() { ' ' } else { c }));
    }
}

/// All the words of a name or title, hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Whole(u64);

impl Whole {
    /// The words in their order, folded.
    pub fn in_order(words: &[Token]) -> Self {
        Self::of(b'o', words.iter().map(|word| word.key.as_str()))
    }

    /// The words in any order, folded.
    pub fn in_any_order(words: &[Token]) -> Self {
        let mut keys: Vec<&str> = words.iter().map(|word| word.key.as_str()).collect();
        keys.sort_unstable();
        Self::of(b'a', keys.into_iter())
    }

    fn of<'a>(kind: u8, forms: impl Iterator<Item = &'a str>) -> Self {
        Self(forms.fold(kind.into(), |hash, form| xxh3_64_with_seed(form.as_bytes(), hash)))
    }
}

/// The lists of headings that can be browsed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BrowseList {
    Name,
    Subject,
    Title,
}

impl BrowseList {
    /// An entry as it sorts among those of all lists.
    pub(super) fn entry(self, filing_key: &[u8]) -> Vec<u8> {
        [&[self as u8], filing_key].concat()
    }
}

/// A term of one field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    pub(super) field: tantivy::schema::Field,
    pub(super) bytes: Vec<u8>,
}

impl Term {
    pub fn key(field: &TextField, key: &str) -> Self {
        Self { field: SCHEMA.text[field.position].words, bytes: key.into() }
    }

    pub fn tag(tag: Tag<'_>) -> Self {
        let mut text = String::with_capacity(24);
        tag.write(&mut text);
        Self { field: SCHEMA.tags, bytes: text.into() }
    }

    pub fn entity(no: u32) -> Self {
        Self::tag(Tag::Entity(no))
    }

    pub fn browse(list: BrowseList, filing_key: &[u8]) -> Self {
        Self::tag(Tag::Filed(list, filing_key))
    }
}
