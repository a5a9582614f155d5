//! The index against a plain model of it, through replacements and merges.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::prelude::*;

use super::*;
use crate::model::Scope;

const WORDS: [&str; 12] = ["b", "c", "d", "f", "g", "h", "j", "k", "m", "n", "p", "q"];
const FIELDS: [&str; 2] = ["title", "text"];
const PUBLIC: Audience = Audience { scope: Some(Scope::Records), private: false };

#[derive(Clone, Debug)]
struct Record {
    texts: [Vec<&'static str>; 2],
    creators: Vec<u32>,
    languages: Vec<&'static str>,
    prior: u32,
    uses: u32,
    private: bool,
}

/// A number below `end`; low ones far more often, so that both dense and sparse lists occur.
fn skewed(end: usize) -> impl Strategy<Value = usize> {
    (0.0..1.0_f64).prop_map(move |share| (share.powi(5) * end as f64) as usize)
}

fn word() -> impl Strategy<Value = &'static str> {
    skewed(WORDS.len()).prop_map(|place| WORDS[place])
}

fn record() -> impl Strategy<Value = Record> {
    let creators = vec(skewed(90).prop_map(|number| number as u32), 0..11);
    (vec(word(), 0..3), vec(word(), 0..4), creators, vec(word(), 0..3), 0..9_u32, skewed(300), 0..20).prop_map(
        |(title, text, creators, languages, prior, uses, lot)| Record {
            texts: [title, text],
            creators,
            languages,
            prior,
            uses: uses as u32,
            private: lot == 0,
        },
    )
}

fn field(place: usize) -> &'static TextField {
    TextField::named(FIELDS[place]).unwrap()
}

fn facet(name: &str) -> &'static Facet {
    Facet::named(name).unwrap()
}

fn query() -> impl Strategy<Value = Query> {
    let term = |place, word| Term::key(field(place), word);
    let leaf = prop_oneof![
        1 => Just(Query::Everything),
        2 => word().prop_map(move |it| Query::filter(term(1, it))),
        4 => (0..2_usize, 0..12_usize, 0..40_u32).prop_map(move |(at, it, score)| Query::Term(term(at, WORDS[it]), score)),
        4 => (word(), 0..40_u32).prop_map(|(it, score)| Query::Word(WordQuery::key(it, [(field(0), score), (field(1), 7)]))),
        2 => (word(), word()).prop_map(move |(one, two)| Query::Phrase(vec![vec![term(1, one)], vec![term(1, two)]], 20)),
    ];
    leaf.prop_recursive(3, 12, 4, |part| {
        prop_oneof![
            vec(part.clone(), 0..4).prop_map(Query::Any),
            vec(part.clone(), 1..3).prop_map(Query::Every),
            (1..3_usize, vec(part.clone(), 0..4)).prop_map(|(least, parts)| Query::AtLeast(least, parts)),
            (part.clone(), part.clone()).prop_map(|(wanted, unwanted)| wanted.without(unwanted)),
            (part.clone(), vec(part, 1..3)).prop_map(|(wanted, bonuses)| wanted.boosted(bonuses)),
        ]
    })
}

impl Record {
    fn document(&self, entity: u32) -> Result<Document> {
        let mut document = Document::new(entity, Scope::Records);
        document.add_tag(Tag::Scope { scope: Scope::Records, private: self.private });
        (0..2).for_each(|place| document.add_text(field(place), &self.texts[place].join(" "), Analysis::Name));
        self.languages.iter().for_each(|language| document.add_facet_text(facet("language"), language));
        for &creator in &self.creators {
            document.add_facet_entity(facet("creator"), creator);
            document.add_facet_entity(facet("genre"), creator / 3);
            if !self.private {
                document.add_cited(creator);
            }
        }
        document.set_standing(self.prior, self.uses);
        Ok(document)
    }

    fn score(&self, query: &Query) -> Option<Score> {
        let words =
            |own| (0..2).find(|&at| Term::key(field(at), "").field == own).map_or(&[][..], |at| &self.texts[at]);
        let has = |own, word: &[u8]| words(own).iter().any(|held| held.as_bytes() == word);
        let each = |parts: &[Query]| parts.iter().filter_map(|part| self.score(part)).collect::<Vec<_>>();
        match query {
            Query::Everything => Some(0),
            Query::Term(term, score) => has(term.field, &term.bytes).then_some(*score),
            Query::Word(word) => word.scores.iter().filter(|it| has(it.0, word.text.as_bytes())).map(|it| it.1).max(),
            Query::Phrase(terms, score) => {
                let is_phrase =
                    |run: &[&str]| run.iter().zip(terms).all(|(word, terms)| word.as_bytes() == terms[0].bytes);
                self.texts[1].windows(terms.len()).any(is_phrase).then_some(*score)
            }
            Query::Any(parts) => each(parts).into_iter().max(),
            Query::Every(parts) => parts.iter().map(|part| self.score(part)).sum(),
            Query::AtLeast(least, parts) => {
                Some(each(parts)).filter(|all| all.len() >= *least).map(|all| all.iter().sum())
            }
            Query::Not(unwanted) => self.score(unwanted).is_none().then_some(0),
            Query::Boosted(wanted, bonuses) => self.score(wanted).map(|own| own + each(bonuses).iter().sum::<Score>()),
            Query::Prefix(..) | Query::Years(..) => unreachable!(),
        }
    }
}

fn commonest<T: Ord + Clone>(lists: impl Iterator<Item = Vec<T>>, most: usize) -> Vec<(T, u32)> {
    let mut counts = BTreeMap::new();
    for value in lists.flat_map(std::collections::BTreeSet::from_iter) {
        *counts.entry(value).or_insert(0) += 1;
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|(_, count)| Reverse(*count));
    counts.into_iter().take(most).collect()
}

fn best(matches: &[(u32, &Record, Score)]) -> Vec<(u32, Score)> {
    let mut best = Vec::from_iter(matches.iter().map(|(no, record, score)| (*no, score + record.prior)));
    best.sort_by_key(|(_, score)| Reverse(*score));
    best.into_iter().take(5).collect()
}

fn scored(top: Result<Vec<Ranked>>) -> Vec<(u32, Score)> {
    top.unwrap().iter().map(|ranked| (ranked.entity, ranked.score)).collect()
}

fn check(snapshot: &Snapshot, model: &BTreeMap<u32, Record>, query: &Query, other: &Query) {
    let public = model.iter().filter(|(_, record)| !record.private);
    let expected: Vec<_> = public.filter_map(|(&no, record)| Some((no, record, record.score(query)?))).collect();
    let found = snapshot.search(query, PUBLIC, None).unwrap();
    assert_eq!(found.count(), expected.len() as u64, "{query:?}");
    assert_eq!(snapshot.finds_any(query, PUBLIC, None).unwrap(), !expected.is_empty());

    for filter in [&Query::filter(Term::key(field(1), WORDS[0])), other] {
        let passing = expected.iter().filter_map(|&(no, record, own)| Some((no, record, own + record.score(filter)?)));
        let (passing, narrowed) = (Vec::from_iter(passing), found.narrowed(std::slice::from_ref(filter)).unwrap());
        assert_eq!(narrowed.count(), passing.len() as u64);
        assert_eq!(scored(narrowed.top(Order::Relevance, None, 5)), best(&passing), "{query:?} {filter:?}");
    }

    for most in [1, 4, usize::MAX] {
        let creators = commonest(expected.iter().map(|(_, record, _)| record.creators.clone()), most);
        assert_eq!(found.facet_counts(facet("creator"), most), creators, "{query:?}");
        let genres = expected.iter().map(|(_, record, _)| record.creators.iter().map(|no| no / 3).collect());
        assert_eq!(found.facet_counts(facet("genre"), most), commonest(genres, most), "{query:?}");
        let texts = snapshot.facet_texts(facet("language"));
        let counts =
            found.facet_counts(facet("language"), most).into_iter().map(|(at, count)| (&*texts[at as usize], count));
        assert_eq!(
            Vec::from_iter(counts),
            commonest(expected.iter().map(|(_, record, _)| record.languages.clone()), most)
        );
    }

    assert_eq!(scored(found.top(Order::Relevance, None, 5)), best(&expected), "{query:?}");
    let pages = found.top(Order::Relevance, None, 10).unwrap();
    assert_eq!(
        found.top(Order::Relevance, pages.get(4).or(pages.last()), 5).unwrap(),
        pages.get(5..).unwrap_or_default()
    );
    // No record has a position, and only relevance counts the bonuses.
    let unboosted = Query::Every(query.split().0.into_iter().cloned().collect());
    let first = expected.iter().take(5).map(|(no, record, _)| (*no, record.score(&unboosted).unwrap() + record.prior));
    assert_eq!(scored(found.top(Order::Position, None, 5)), Vec::from_iter(first), "{query:?}");
    assert_eq!(snapshot.most_used(query, 5, PUBLIC, None).unwrap(), found.top(Order::Use, None, 5).unwrap());
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..crate::text::seeded(2) })]
    #[test]
    fn searches_agree_with_the_model(
        mut first in vec(record(), 1500),
        changes in vec(vec((0..1600_u32, prop::option::weighted(0.8, record())), 1..150), 9),
        queries in vec(query(), 150),
    ) {
        let folder = tempfile::tempdir().unwrap();
        let index = Index::new(folder.path(), "rules".into());
        let lock = index.lock(true).unwrap().unwrap();
        first.sort_by_key(|record| Reverse(record.uses.checked_ilog2()));
        let mut model = BTreeMap::new();
        let commits = [(0..).zip(first.into_iter().map(Some)).collect()].into_iter().chain(changes);
        for (commit, queries) in commits.map(BTreeMap::from_iter).zip(queries.chunks(15)) {
            let writer = index.writer(&lock).unwrap();
            writer.remove(commit.keys().copied()).unwrap();
            writer.add_segment(commit.iter().filter_map(|(&no, record)| Some(record.as_ref()?.document(no))), 1).unwrap();
            writer.commit(&Checkpoint { rules: "rules".into(), seq: 0, token: 0, highest_entity: 0 }).unwrap();
            model.retain(|no, _| !commit.contains_key(no));
            model.extend(commit.into_iter().filter_map(|(no, record)| Some((no, record?))));

            let snapshot = index.snapshot();
            queries.iter().zip(queries.iter().rev()).for_each(|(query, other)| check(&snapshot, &model, query, other));
            for creator in [0, 1, 30] {
                let citing = model.values().filter(|record| !record.private && record.creators.contains(&creator));
                prop_assert_eq!(snapshot.records_citing(creator), citing.count() as u64);
            }
        }
        prop_assert!(index.snapshot().segments.len() < 9, "no segments were merged");
    }
}

#[test]
fn a_word_may_have_more_scores_than_a_mark_can_tell_apart() {
    let folder = tempfile::tempdir().unwrap();
    let index = Index::new(folder.path(), "rules".into());
    let lock = index.lock(true).unwrap().unwrap();
    let document = |no: u32| {
        let mut document = Document::new(no, Scope::Records);
        document.add_tag(Tag::Scope { scope: Scope::Records, private: false });
        // Long enough together to be spooled to a file.
        document.add_text(field(1), &format!("{no} ").repeat(120), Analysis::Name);
        Ok(document)
    };
    let writer = index.writer(&lock).unwrap();
    writer.add_segment((0..700).map(document), 1).unwrap();
    writer.commit(&Checkpoint { rules: "rules".into(), seq: 0, token: 0, highest_entity: 0 }).unwrap();

    let query = Query::Any((0..700).map(|no| Query::Term(Term::key(field(1), &no.to_string()), no)).collect());
    let snapshot = index.snapshot();
    let all = snapshot.search(&query, PUBLIC, None).unwrap().top(Order::Relevance, None, 1000).unwrap();
    assert!(all.iter().map(|ranked| (ranked.entity, ranked.score)).eq((0..700).rev().map(|no| (no, no))));
}
