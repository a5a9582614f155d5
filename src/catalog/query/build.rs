//! Turns an expression into an index query, and so decides what ranks first.
//!
//! A word scores its rarity times the weight of the best field that holds it. On top come the exact spelling, the
//! query's order, and a title or name that is the query and no more.

use compact_str::CompactString;
use foldhash::HashMap;

use super::mask::{self, Mask};
use super::{Expression, How, MOST_WORDS, Sought};
use crate::catalog::Reader;
use crate::catalog::document::identifier_tag;
use crate::error::{Error, Result};
use crate::index::{LONGEST_INITIALS, Query, Score, Tag, Term, TextField, Whole, WordQuery};
use crate::model::{Identifier, Scope};
use crate::text::fold::fold;
use crate::text::{Token, Word, tokens, tokens_with_particles};

/// What a word earns by matching as it was typed: more than all else, so that no guess outranks it.
pub const LITERAL: Score = 1 << 22;
// Weights like a field's.
const EXACT_SPELLING: Score = 15;
const IN_ORDER: Score = 25;
const WHOLE: Score = 60;
/// How much of its field's weight a stem keeps, in hundredths.
const STEM_SHARE: Score = 60;

/// Something that a word of the query may stand for.
#[derive(Clone, Debug)]
pub struct Guess {
    /// The keys of the words guessed, all of which must be there.
    pub keys: Vec<CompactString>,
    /// From 0 to 1.
    pub likelihood: f32,
    pub how: How,
}

/// The guesses for each word, by its exact spelling.
pub type Guesses = HashMap<CompactString, Vec<Guess>>;

/// Builds the query of one expression.
pub struct Builder<'a> {
    reader: &'a Reader,
    scope: Option<Scope>,
    guesses: &'a Guesses,
    /// The words asked for, other than those excluded.
    pub sought: Vec<Sought>,
    words: usize,
    is_excluding: bool,
}

impl<'a> Builder<'a> {
    pub fn new(reader: &'a Reader, scope: Option<Scope>, guesses: &'a Guesses) -> Self {
        Self { reader, scope, guesses, sought: Vec::new(), words: 0, is_excluding: false }
    }

    pub fn build(&mut self, expression: &Expression) -> Result<Query> {
        Ok(match expression {
            Expression::Everything => Query::Everything,
            Expression::Words { field, text } => self.all_words(&self.fields(field.as_deref()), &tokens(text))?,
            Expression::Phrase { field, text } => self.phrase(&self.fields(field.as_deref()), &tokens(text))?,
            Expression::Prefix { field, text } => self.prefixed(&self.fields(field.as_deref()), text)?,
            Expression::Masked { field, text, adjacent } => {
                self.masked(&self.fields(field.as_deref()), text, *adjacent)?
            }
            Expression::Exact { field, text } => self.exact(&self.fields(field.as_deref()), text)?,
            Expression::Identifier(text) => self.count(1).and_then(|()| self.identifier(text))?,
            Expression::Facet(name, value) => self.count(1).and_then(|()| self.reader.filter(name, value))?,
            Expression::Years(from, to) => self.count(1).map(|()| Query::Years(*from, *to))?,
            Expression::Or(parts) => {
                Query::AtLeast(1, parts.iter().map(|part| self.build(part)).collect::<Result<_>>()?)
            }
            Expression::Not(part) => Query::Not(self.excluded(part)?.into()),
            Expression::And(parts) => Query::Every(parts.iter().map(|part| self.build(part)).collect::<Result<_>>()?),
        })
    }

    fn excluded(&mut self, expression: &Expression) -> Result<Query> {
        let (before, sought) = (std::mem::replace(&mut self.is_excluding, true), self.sought.len());
        let query = self.build(expression);
        self.is_excluding = before;
        self.sought.truncate(sought);
        query
    }

    fn count(&mut self, words: usize) -> Result<()> {
        self.words += words;
        match self.words > MOST_WORDS {
            true => Err(Error::invalid("q", format!("a query may have at most {MOST_WORDS} words"))),
            false => Ok(()),
        }
    }

    /// The fields that a prefix names, or all, as far as they are in scope and the reader may search them.
    pub fn fields(&self, prefix: Option<&str>) -> Vec<&'static TextField> {
        let is_searched = |field: &&TextField| match field.scope {
            None => self.reader.is_staff() && prefix.is_none(),
            scope => {
                (self.scope.is_none() || self.scope == scope)
                    && prefix.is_none_or(|prefix| field.prefixes.contains(&prefix))
            }
        };
        TextField::all().iter().filter(is_searched).collect()
    }

    /// From 10 for a word that every document has to about 150.
    fn rarity(&self, word: &Word) -> Score {
        let snapshot = &self.reader.snapshot;
        let main_fields =
            TextField::all().iter().filter(|field| matches!(field.name, "title" | "creator" | "subject" | "heading"));
        let frequency = snapshot.word_frequency(&WordQuery::key(&word.key, main_fields.map(|field| (field, 0))));
        // A word that only guesses will find is taken to be fairly rare, not unique.
        let frequency = if frequency == 0 { 1 + snapshot.document_count() / 1000 } else { frequency };
        10 + (10.0 * (1.0 + snapshot.document_count() as f32 / frequency as f32).ln()) as Score
    }

    fn all_words(&mut self, fields: &[&'static TextField], words: &[Token]) -> Result<Query> {
        if words.is_empty() {
            return Ok(Query::NOTHING);
        }
        let (each, rarity) = self.each_word(fields, words)?;
        Ok(Query::Every(each).boosted(self.bonuses(fields, words, rarity)))
    }

    /// A query for each word, and the sum of their rarities.
    pub fn each_word(&mut self, fields: &[&'static TextField], words: &[Token]) -> Result<(Vec<Query>, Score)> {
        self.count(words.len())?;
        let (mut queries, mut total) = (Vec::new(), 0);
        for (position, word) in words.iter().enumerate() {
            let rarity = self.rarity(word);
            let sought = self.sought_word(fields, word);
            let scores =
                |share: Score| fields.iter().map(move |&field| (field, LITERAL + rarity * field.weight * share / 100));
            let mut ways = Vec::new();
            // After ʻAbd, a word counts only there: عبد الله is not عبد الرحمن فتح الله.
            if let Some(opening) = position.checked_sub(1).and_then(|before| words[before].compound_opening()) {
                ways.push(Query::Word(WordQuery::compound(opening, &word.key, scores(100))));
            } else {
                ways.extend(sought.keys.iter().map(|key| Query::Word(WordQuery::key(key, scores(100)))));
                ways.extend(sought.stems.iter().map(|stem| Query::Word(WordQuery::stem(stem, scores(STEM_SHARE)))));
            }
            ways.extend(sought.guesses.iter().map(|guess| guessed(fields, guess, rarity)));
            let exact = Query::spelling(&word.vocabulary_term(), rarity * EXACT_SPELLING);
            queries.push(Query::Any(ways).boosted(vec![exact]));
            self.sought.push(sought);
            total += rarity;
        }
        Ok((queries, total))
    }

    fn sought_word(&self, fields: &[&'static TextField], word: &Word) -> Sought {
        let readings = word.readings();
        let opening = word.compound_opening().filter(|&opening| opening != word.key).map(CompactString::from);
        Sought {
            fields: fields.to_vec(),
            keys: [word.key.clone()]
                .into_iter()
                .chain(word.joined.clone())
                .chain(readings.sure.clone())
                .chain(opening)
                .collect(),
            stems: readings.stems.iter().take(readings.sought_stems).cloned().collect(),
            is_prefix: false,
            guesses: self.guesses.get(&word.exact).filter(|_| !self.is_excluding).cloned().unwrap_or_default(),
        }
    }

    /// What documents earn by having the words in the query's order, or as a whole title or name.
    pub fn bonuses(&self, fields: &[&'static TextField], words: &[Token], rarity: Score) -> Vec<Query> {
        let mut bonuses = Vec::new();
        if self.is_excluding {
            return bonuses;
        }
        if words.len() > 1 {
            let near = fields.iter().filter(|field| field.rewards_nearness);
            bonuses.push(Query::Any(
                near.map(|field| in_order(field, words, rarity * IN_ORDER * field.weight / 100)).collect(),
            ));
        }
        bonuses.extend(wholes(fields, words).map(|whole| Query::Term(Term::tag(Tag::Whole(whole)), rarity * WHOLE)));
        bonuses
    }

    fn phrase(&mut self, fields: &[&'static TextField], words: &[Token]) -> Result<Query> {
        self.count(words.len())?;
        let rarities: Vec<Score> = words.iter().map(|word| self.rarity(word)).collect();
        let (rarity, literal) = (rarities.iter().sum::<Score>(), LITERAL * words.len() as Score);
        for word in words {
            self.sought.push(Sought { stems: Vec::new(), guesses: Vec::new(), ..self.sought_word(fields, word) });
        }
        let exact = |(word, rarity): (&Token, Score)| Query::spelling(&word.vocabulary_term(), rarity * EXACT_SPELLING);
        let bonuses = words.iter().zip(rarities).map(exact).chain(self.bonuses(fields, words, rarity)).collect();
        Ok(Query::Any(fields.iter().map(|field| in_order(field, words, literal + rarity * field.weight)).collect())
            .boosted(bonuses))
    }

    /// All the words of `text`, the last of them as far as it has been typed.
    fn prefixed(&mut self, fields: &[&'static TextField], text: &str) -> Result<Query> {
        let mut words = tokens_with_particles(text);
        let Some(last) = words.pop() else { return Ok(Query::NOTHING) };
        words.retain(|word| !word.is_particle);
        let (mut each, _) = self.each_word(fields, &words)?;
        self.count(1)?;
        // So far it may be no more than the start of an article.
        if !each.is_empty() && (last.is_particle || matches!(last.key.as_str(), "ا" | "a" | "e")) {
            return Ok(Query::Every(each));
        }
        let mut starts = vec![last.key.clone(), fold(&last.bare).into()];
        starts.extend(last.key.strip_prefix("ال").filter(|rest| !rest.is_empty()).map(CompactString::from));
        starts.extend(["عبدا", "عبدال"].contains(&last.key.as_str()).then(|| "عبد".into()));
        starts.dedup();
        let mut ways = Vec::new();
        let scores = || fields.iter().map(|&field| (field, LITERAL + 20 * field.weight));
        for start in &starts {
            let is_short = start.chars().count() <= LONGEST_INITIALS;
            ways.extend(is_short.then(|| Query::Word(WordQuery::initials(start, scores()))));
            let others = scores().filter(|(field, _)| !(is_short && field.has_initials));
            ways.extend(others.map(|(field, score)| Query::Prefix(Term::key(field, start), score)));
        }
        each.push(Query::Any(ways));
        self.sought.push(Sought { fields: fields.to_vec(), keys: starts, is_prefix: true, ..Sought::default() });
        Ok(Query::Every(each))
    }

    fn masked(&mut self, fields: &[&'static TextField], text: &str, adjacent: bool) -> Result<Query> {
        let words = mask::words(text);
        self.count(words.iter().map(Mask::cost).sum())?;
        let in_field = |field: &TextField, words: &[Mask]| {
            let positions = words.iter().map(|word| word.terms(self.reader, field)).collect::<Result<_>>()?;
            Ok(Query::Phrase(positions, LITERAL + 20 * field.weight))
        };
        let in_any_field =
            |words: &[Mask]| fields.iter().map(|field| in_field(field, words)).collect::<Result<_>>().map(Query::Any);
        match adjacent || words.is_empty() {
            true => in_any_field(&words),
            false => words.chunks(1).map(in_any_field).collect::<Result<_>>().map(Query::Every),
        }
    }

    fn exact(&mut self, fields: &[&'static TextField], text: &str) -> Result<Query> {
        let words = tokens(text);
        let whole = |whole| Query::Term(Term::tag(Tag::Whole(whole)), LITERAL);
        let mut ways = Vec::new();
        self.count(1)?;
        for &field in fields {
            match field.name {
                "heading" => ways.push(whole(Whole::in_any_order(&words))),
                "title" => {
                    ways.push(whole(Whole::in_order(&words)));
                    // Only the title proper is indexed whole.
                    if let Some((proper, _)) = text.split_once(':') {
                        let all = in_order(field, &words, 0);
                        ways.push(Query::Every(vec![whole(Whole::in_order(&tokens(proper))), all]));
                    }
                }
                "creator" => ways.push(self.reader.filter("creator", text)?),
                "subject" => {
                    for facet in ["subject", "place", "genre"] {
                        ways.push(self.reader.filter(facet, text)?);
                    }
                }
                "publisher" if fields.len() == 1 => ways.push(in_order(field, &words, LITERAL)),
                _ => {}
            }
        }
        Ok(Query::Any(ways))
    }

    fn identifier(&self, text: &str) -> Result<Query> {
        let score = 8 * LITERAL;
        let with_any_scheme =
            |value: &str| Query::Prefix(Term::tag(Tag::Identifier(&identifier_tag(value, ""))), score);
        let mut ways = vec![with_any_scheme(text)];
        if let Some(identifier) = Identifier::parse(text) {
            ways.push(Query::Term(
                Term::tag(Tag::Identifier(&identifier_tag(&identifier.value, &identifier.scheme))),
                score,
            ));
        }
        match self.reader.row(text.rsplit("/id/").next().unwrap_or(text)) {
            Ok(row) => ways.push(Query::Term(Term::entity(row.no), score)),
            Err(Error::NotFound(_) | Error::Gone(_)) => {}
            Err(error) => return Err(error),
        }
        Ok(Query::Any(ways))
    }
}

/// The words as a whole title and as a whole heading, as far as those are among the fields.
pub fn wholes(fields: &[&TextField], words: &[Token]) -> impl Iterator<Item = Whole> + use<> {
    let has = |name| fields.iter().any(|field| field.name == name);
    [has("title").then(|| Whole::in_order(words)), has("heading").then(|| Whole::in_any_order(words))]
        .into_iter()
        .flatten()
}

fn in_order(field: &TextField, words: &[Token], score: Score) -> Query {
    let forms =
        |word: &Token| [&word.key].into_iter().chain(&word.readings().sure).map(|key| Term::key(field, key)).collect();
    Query::Phrase(words.iter().map(forms).collect(), score)
}

fn guessed(fields: &[&'static TextField], guess: &Guess, rarity: Score) -> Query {
    let share = guess.likelihood * rarity as f32 / guess.keys.len() as f32;
    let in_any_field = |key: &CompactString| {
        let fields = fields.iter().filter(|field| field.feeds_vocabulary);
        Query::Word(WordQuery::key(key, fields.map(|&field| (field, (share * field.weight as f32) as Score))))
    };
    Query::Every(guess.keys.iter().map(in_any_field).collect())
}
