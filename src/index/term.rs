//! Everything that a document can be found by.

use std::fmt::{self, Write};

use xxhash_rust::xxh3::Xxh3Default;

use super::schema::{Facet, SCHEMA, TextField};
use crate::model::Scope;
use crate::text::Token;

/// Keeps stems apart from keys, so that a stem never finds a name.
pub(super) const STEM_MARK: char = '~';
/// Joins ʻAbd to the word after it.
pub(super) const COMPOUND_MARK: char = '_';

/// An exact fact about a document. Entities and headings are given by their numbers in the store.
#[derive(Clone, Copy, Debug)]
pub enum Tag<'a> {
    Scope {
        scope: Scope,
        private: bool,
    },
    Facet(&'a Facet, &'a str),
    FacetEntity(&'a Facet, u32),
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
    /// A word of one of an authority's names starts with these one to three letters.
    Initials(&'a str),
}

impl fmt::Display for Tag<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Control characters part the terms of a field.
        let plain = |out: &mut fmt::Formatter<'_>, text: &str| {
            text.chars().take(300).try_for_each(|c| out.write_char(if c.is_control() { ' ' } else { c }))
        };
        match *self {
            Self::Scope { scope, private } => write!(out, "s{}{}", scope as u8, u8::from(private)),
            Self::Facet(facet, value) => write!(out, "f{}=", facet.position).and_then(|()| plain(out, value)),
            Self::FacetEntity(facet, entity) => write!(out, "f{}={entity:x}", facet.position),
            Self::Link(target, kind) => write!(out, "l{target:x}/").and_then(|()| plain(out, kind)),
            Self::Cites(heading) => write!(out, "c{heading:x}"),
            Self::Under(parent) => write!(out, "u{parent:x}"),
            Self::Identifier(value) => out.write_char('i').and_then(|()| plain(out, value)),
            Self::Mentions(hash) => write!(out, "m{:x}", hash >> 32),
            Self::Whole(Whole(hash)) => write!(out, "w{:x}", hash >> 20),
            Self::Initials(letters) => write!(out, "p{letters}"),
        }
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
        let mut hasher = Xxh3Default::new();
        for form in forms {
            hasher.update(&[kind]);
            hasher.update(form.as_bytes());
        }
        Self(hasher.digest())
    }
}

/// The lists of headings that can be browsed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BrowseList {
    Name,
    Subject,
    Title,
}

/// A term of one field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    pub(super) field: tantivy::schema::Field,
    pub(super) bytes: Vec<u8>,
}

impl Term {
    pub fn key(field: &TextField, key: &str) -> Self {
        Self { field: SCHEMA.text[field.position], bytes: key.into() }
    }

    pub fn stem(field: &TextField, stem: &str) -> Self {
        Self::key(field, &format!("{STEM_MARK}{stem}"))
    }

    /// ʻAbd and the word after it, side by side.
    pub fn compound(field: &TextField, first: &str, second: &str) -> Self {
        Self::key(field, &format!("{first}{COMPOUND_MARK}{second}"))
    }

    /// A spelling, as [`crate::text::Word::vocabulary_term`] gives it, in any name, title or heading.
    pub fn vocabulary(term: &str) -> Self {
        Self { field: SCHEMA.vocabulary, bytes: term.into() }
    }

    pub fn tag(tag: Tag<'_>) -> Self {
        Self { field: SCHEMA.tags, bytes: tag.to_string().into() }
    }

    pub fn entity(no: u32) -> Self {
        Self { field: SCHEMA.entity, bytes: u64::from(no).to_be_bytes().into() }
    }

    pub fn browse(list: BrowseList, filing_key: &[u8]) -> Self {
        Self { field: SCHEMA.browse, bytes: [&[list as u8], filing_key].concat() }
    }
}
