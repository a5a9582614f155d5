//! The parts of a name: given name, nasab, kunya, laqab, surname and honorifics.

use std::sync::LazyLock;

use foldhash::HashMap;

use crate::table;
use crate::text::lexicon::Rule;
use crate::text::{Script, Token, tokens_with_particles};

/// The longest chains of ancestors have about thirty words.
pub const MOST_PARTS: usize = 48;

/// A role of `indexes/name-words.tsv`, which explains each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Marker {
    Son,
    Father,
    Servant,
    Faith,
    Honorific,
    Alias,
    Filler,
}

pub fn words_of_role(role: &str) -> impl Iterator<Item = &'static str> {
    let rows = table::rows(include_str!("../../../indexes/name-words.tsv"));
    rows.filter(move |row| row.get("role") == role).flat_map(|row| row.list("words", ' '))
}

static MARKERS: LazyLock<HashMap<&str, Marker>> = LazyLock::new(|| {
    let roles = [
        ("son", Marker::Son),
        ("father", Marker::Father),
        ("servant", Marker::Servant),
        ("faith", Marker::Faith),
        ("honorific", Marker::Honorific),
        ("alias", Marker::Alias),
        ("filler", Marker::Filler),
    ];
    roles.into_iter().flat_map(|(role, marker)| words_of_role(role).map(move |word| (word, marker))).collect()
});

/// What a word does in its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Ibn, abū, ʻabd, al-dīn: it says what its neighbour is, and names nobody.
    Link,
    /// The bearer's own name (0), then those of father, grandfather and so on.
    Lineage(usize),
    Kunya,
    Laqab,
    /// A nisba, a family name, or any word of a name that is not a person's.
    Other,
    /// An honorific or a bracketed addition.
    Optional,
}

/// One word of a name.
#[derive(Clone, Debug)]
pub struct Part {
    pub token: Token,
    pub role: Role,
    pub has_article: bool,
    pub after_ibn: bool,
    pub after_abu: bool,
    pub after_abd: bool,
    /// What the bearer is filed under or known by.
    pub is_surname: bool,
    /// A preposition may be stuck to its front: لشاهين, المعروف بقطرب.
    pub governed: bool,
    pub is_bracketed: bool,
    /// In figures, or the Roman numeral of a king.
    pub is_number: bool,
    marker: Option<Marker>,
    /// How many commas come before it.
    segment: usize,
}

impl Part {
    pub fn is_initial(&self) -> bool {
        self.token.key.parse::<char>().is_ok() && !self.is_number
    }

    /// Whether a name that lacks it is the poorer.
    pub fn counts(&self) -> bool {
        !matches!(self.role, Role::Link | Role::Optional)
    }

    fn is_nisba(&self) -> bool {
        let key = &self.token.key;
        self.has_article && key.ends_with(['ي', 'i', 'y']) && key.chars().count() > 3
    }
}

/// The parts of a name in direct order: "Maḥfūẓ, Najīb" as "Najīb Maḥfūẓ".
pub fn parts(text: &str) -> Vec<Part> {
    let mut parts = words(text);
    read_links(&mut parts);
    if !parts.iter().any(Part::counts) {
        parts.iter_mut().filter(|part| part.role == Role::Optional).for_each(|part| part.role = Role::Other);
    }
    put_in_direct_order(&mut parts);
    read_lineage(&mut parts);
    parts
}

fn words(text: &str) -> Vec<Part> {
    let mut parts: Vec<Part> = Vec::with_capacity(8);
    let (mut read, mut segment, mut bracketed, mut article) = (0, 0, false, false);
    let mut tokens = tokens_with_particles(text).into_iter().peekable();
    while let Some(token) = tokens.next().filter(|_| parts.len() < MOST_PARTS) {
        for sign in text.get(read..token.span.start).unwrap_or_default().chars() {
            segment += usize::from(matches!(sign, ',' | '،') && !bracketed && !parts.is_empty());
            bracketed = (bracketed || sign == '(') && sign != ')';
        }
        read = token.span.end;
        if tokens.peek().is_some_and(|next| is_article_of(&token, next)) {
            article = true;
            continue;
        }
        let governed = token.script == Script::Arabic
            && parts.last().map_or(token.key.starts_with('ل'), |before| before.marker == Some(Marker::Alias));
        let initial_b = token.key == "b" && !parts.is_empty() && tokens.peek().is_some_and(|next| next.key.len() > 1);
        let marker = if initial_b { Some(Marker::Son) } else { marker(&token, governed) };
        parts.push(Part {
            role: if bracketed { Role::Optional } else { Role::Other },
            has_article: std::mem::take(&mut article) || token.has_article(),
            after_ibn: false,
            after_abu: false,
            after_abd: false,
            is_surname: false,
            governed,
            is_bracketed: bracketed,
            is_number: token.is_number()
                || (parts.last().is_some_and(|before| before.segment == segment) && is_numeral(text, &token)),
            marker,
            segment,
            token,
        });
    }
    parts
}

/// Capitals, and no full stop after a single one, which would make it an initial.
fn is_numeral(text: &str, token: &Token) -> bool {
    let is_initial = token.key.len() == 1 && text.get(token.span.end..).is_some_and(|after| after.starts_with('.'));
    !is_initial
        && text.get(token.span.clone()).is_some_and(|written| written.chars().all(|letter| "IVX".contains(letter)))
}

/// An article written apart: El Masri, Ash Shām.
fn is_article_of(token: &Token, next: &Token) -> bool {
    let assimilated = Rule::Sun.covers(&token.key) && next.key.chars().next() == token.key.chars().nth(1);
    assimilated || (Rule::Article.covers(&token.key) && (token.key != "l" || next.span.start <= token.span.end + 1))
}

fn marker(token: &Token, governed: bool) -> Option<Marker> {
    if token.is_particle {
        return Some(Marker::Filler);
    }
    let ungoverned = || {
        let key = token.readings().sure.as_deref().or(token.key.strip_prefix(['ب', 'ل'])).filter(|_| governed)?;
        MARKERS.get(Rule::Spelling.reading(key).unwrap_or(key)).filter(|_| key.chars().count() > 2)
    };
    MARKERS.get(token.key.as_str()).or_else(ungoverned).copied()
}

/// Lets ibn, abū, ʻabd and al-dīn mark the words they belong to.
fn read_links(parts: &mut [Part]) {
    let (mut ibn, mut abu, mut abd, mut alias) = (false, false, false, false);
    for at in 0..parts.len() {
        let (before, [part, after @ ..]) = parts.split_at_mut(at) else { break };
        let next = after.first().filter(|next| next.segment == part.segment);
        let previous = before.last_mut().filter(|previous| previous.segment == part.segment);
        let is_laqab = next.is_some_and(|next| next.marker == Some(Marker::Faith));
        // Alone before a comma or at the end, Shaykh and Ḥāfiẓ are surnames.
        let is_title = next.is_some() || (previous.is_some() && !part.has_article && at > 1);
        match (part.marker, previous) {
            (Some(Marker::Son), _) if next.is_some() => ibn = true,
            (Some(Marker::Father), _) if next.is_some() => abu = true,
            (Some(Marker::Servant), _) if next.is_some() => abd = true,
            (Some(Marker::Alias), Some(_)) if next.is_some() => alias = true,
            (Some(Marker::Alias), None) if at > 0 && next.is_some() => alias = true,
            (Some(Marker::Filler), _) if at > 0 || next.is_some() => {}
            (Some(Marker::Faith), Some(previous)) if previous.role != Role::Link => previous.role = Role::Laqab,
            (marker, _) => {
                if marker == Some(Marker::Honorific) && is_title && !(ibn || abu || abd || is_laqab) {
                    part.role = Role::Optional;
                } else if abu && !ibn && part.role != Role::Optional {
                    part.role = Role::Kunya;
                }
                (part.after_ibn, part.after_abu, part.after_abd, part.is_surname) = (ibn, abu, abd, alias);
                (ibn, abu, abd, alias) = (false, false, false, false);
                continue;
            }
        }
        part.role = Role::Link;
    }
}

/// Moves a leading surname behind the forenames. A comma after a chain of ancestors only sets off what follows.
fn put_in_direct_order(parts: &mut [Part]) {
    let Some(first) = parts.first().map(|part| part.segment) else { return };
    let surname = parts.partition_point(|part| part.segment == first);
    let second = parts.get(surname).map(|part| part.segment);
    let name = parts.partition_point(|part| Some(part.segment) <= second);
    let Some((entry, forenames)) = parts.get_mut(..name).and_then(|name| name.split_at_mut_checked(surname)) else {
        return;
    };
    let mut named = entry.iter().filter(|part| part.counts());
    if named.next().is_some() && named.clone().count() < 3 && !named.any(|part| part.after_ibn) && !forenames.is_empty()
    {
        entry.iter_mut().for_each(|part| part.is_surname = part.counts());
        parts.get_mut(..name).unwrap_or_default().rotate_left(surname);
    }
}

fn read_lineage(parts: &mut [Part]) {
    let mut named: Vec<&mut Part> = parts.iter_mut().filter(|part| part.counts() && !part.is_number).collect();
    // Ibn Khaldūn, with nothing before it, is a family name.
    if let Some(first) = named.first_mut().filter(|first| first.after_ibn) {
        first.is_surname = true;
    }
    let last_ancestor = named.iter().rposition(|part| part.after_ibn && !part.is_surname);
    if !named.iter().any(|part| part.is_surname)
        && let Some(last) = named.iter_mut().rev().find(|part| part.role != Role::Kunya)
        && !last.after_ibn
    {
        last.is_surname = true;
    }
    let mut generation = 0;
    for (at, part) in named.into_iter().enumerate() {
        let in_chain = part.after_ibn || (!part.is_nisba() && last_ancestor.is_none_or(|last| at < last));
        if part.role == Role::Other && in_chain && !part.is_surname {
            generation = generation.max(usize::from(part.after_ibn));
            part.role = Role::Lineage(generation);
            generation += 1;
        }
    }
}
