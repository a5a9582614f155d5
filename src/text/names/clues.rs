//! What speaks for and against two names being one, and how much each clue weighs.

use std::sync::LazyLock;

use foldhash::HashMap;

use super::Name;
use super::pairing::Pair;
use super::sought::Sought;
use super::structure::{Part, Role};
use crate::table;
use crate::text::fold::{AYN, HAMZA};

/// Past this many nats to spare, rarer words add less and less.
const PLENTY: f32 = 10.0;

/// A row of `indexes/name-clues.tsv` that holds of two names.
#[derive(Clone, Copy, Debug)]
pub struct Clue {
    pub name: &'static str,
    /// What it adds to the log odds.
    pub weight: f32,
    /// However good the odds, the names may be those of kin or namesakes.
    pub bars_match: bool,
}

static CLUES: LazyLock<HashMap<&str, Clue>> = LazyLock::new(|| {
    let clue = |row: table::Row| Clue {
        name: row.get("clue"),
        weight: row.get("weight").parse().unwrap_or_default(),
        bars_match: row.get("bars_match") == "yes",
    };
    table::rows(include_str!("../../../indexes/name-clues.tsv")).map(clue).map(|clue| (clue.name, clue)).collect()
});

fn weighed((name, amount): (&str, f32)) -> Option<Clue> {
    debug_assert!(CLUES.contains_key(name), "{name} has no weight");
    CLUES.get(name).map(|clue| Clue { weight: clue.weight * amount, ..*clue })
}

fn flag(holds: bool) -> f32 {
    f32::from(u8::from(holds))
}

/// A pair, and its naming word on each side.
type Heads<'a> = (&'a Part, &'a Part, &'a Pair<'a>);

/// The parts of one name that the other lacks.
struct Leftovers<'a>(Vec<&'a Part>);

impl<'a> Leftovers<'a> {
    fn of(name: &'a Name, paired: impl Fn(usize) -> bool) -> Self {
        Self(name.parts.iter().enumerate().filter(|(at, _)| !paired(*at)).map(|(_, part)| part).collect())
    }

    fn count(&self, wanted: impl Fn(&Part) -> bool) -> f32 {
        self.0.iter().filter(|part| wanted(part)).count() as f32
    }

    fn has(&self, role: Role) -> bool {
        self.0.iter().any(|part| part.role == role)
    }
}

pub fn clues(sought: &Sought, recorded: &Name, pairs: &[Pair], personal: bool) -> Vec<Clue> {
    let asked = &sought.name;
    let extra = Leftovers::of(asked, |at| pairs.iter().any(|pair| pair.sought.contains(&at)));
    let lacking = Leftovers::of(recorded, |at| pairs.iter().any(|pair| pair.recorded.contains(&at)));
    let (extras, lacks) = (extra.count(Part::counts), lacking.count(Part::counts));
    let sum = |amount: fn(&Pair) -> f32| pairs.iter().map(amount).sum::<f32>();
    let (information, cost) = (sum(|pair| pair.information), sum(|pair| pair.cost));
    let literal = is_literal(asked, recorded);
    // A heading given word for word is meant, however common its words; less surely a person's, who may have namesakes.
    let least = match (literal, personal) {
        (false, _) => f32::MIN,
        (true, true) => -3.0,
        (true, false) => 0.0,
    };
    let surplus = (information - sought.needed).max(least);
    let total: f32 =
        sought.information.iter().zip(&asked.parts).filter(|(_, part)| part.counts()).map(|(tells, _)| tells).sum();
    let same_script = asked.script == recorded.script;
    let chain = asked.is_classical() || recorded.is_classical();
    let marked = asked.has_marks() && recorded.has_marks();
    let heads = pairs.iter().filter_map(|pair| Some((asked.head(&pair.sought)?, recorded.head(&pair.recorded)?, pair)));
    let heads: Vec<Heads> = heads.collect();
    let links = |part: &Part| (part.after_abu, part.after_ibn, part.after_abd);
    let mut clues = vec![
        ("prior", 1.0),
        ("rarity", surplus.min(PLENTY)),
        ("too_common", surplus.min(0.0)),
        ("more_rarity", (surplus - PLENTY).max(0.0).ln_1p()),
        ("letters_differ", if same_script { sum(|pair| pair.edits()) } else { 0.0 }),
        ("strain", sum(|pair| pair.strain())),
        ("spelling", cost),
        ("spelling_in_one_script", cost * flag(same_script)),
        ("worst_spelling", pairs.iter().map(|pair| pair.cost).fold(0.0, f32::max)),
        ("one_script", flag(same_script)),
        ("literal", flag(literal)),
        ("marks_differ", flag(marked && heads.iter().any(|(a, b, _)| differ_in_marks(a, b)))),
        ("numbers_differ", flag([&extra, &lacking].iter().all(|left| left.count(|part| part.is_number) > 0.0))),
        ("qualifiers_differ", flag([&extra, &lacking].iter().all(|left| left.count(|part| part.is_bracketed) > 0.0))),
        ("one_word", flag(pairs.len() == 1)),
        ("initials", sum(|pair| flag(pair.by_initial))),
        ("joined", sum(|pair| flag(pair.sought.len() != pair.recorded.len()))),
        ("whole", flag(extras + lacks == 0.0)),
        ("share_found", (information / total.max(0.1)).min(1.0)),
        ("extra_words", extras.ln_1p()),
        ("lacking_words", lacks.ln_1p()),
        ("extra_words_in_chain", extras.ln_1p() * flag(chain)),
        ("lacking_words_in_chain", lacks.ln_1p() * flag(chain)),
        ("words_differ", extras.min(lacks).ln_1p()),
        ("words_differ_in_chain", extras.min(lacks).ln_1p() * flag(chain)),
        ("out_of_order", flag(!pairs.is_sorted_by_key(|pair| pair.recorded.start))),
        (
            "links_differ",
            flag(
                !personal
                    && heads
                        .iter()
                        .any(|(a, b, pair)| pair.sought.len() == pair.recorded.len() && links(a) != links(b)),
            ),
        ),
        ("honorific_agrees", flag(heads.iter().any(|(part, ..)| !part.counts()))),
    ];
    if personal {
        clues.extend(structure(asked, recorded, &heads, &extra, &lacking));
    }
    clues.into_iter().filter(|(_, amount)| *amount != 0.0).filter_map(weighed).collect()
}

fn is_literal(asked: &Name, recorded: &Name) -> bool {
    asked.parts.iter().map(|part| &part.token.key).eq(recorded.parts.iter().map(|part| &part.token.key))
}

fn differ_in_marks(one: &Part, other: &Part) -> bool {
    let letters = |part: &Part| part.token.bare.replace([AYN, HAMZA], "");
    one.token.key == other.token.key && one.role != Role::Link && letters(one) != letters(other)
}

/// What the roles of the words say, in the names of persons.
fn structure(
    asked: &Name,
    recorded: &Name,
    heads: &[Heads],
    extra: &Leftovers,
    lacking: &Leftovers,
) -> Vec<(&'static str, f32)> {
    let count = |holds: &dyn Fn(&Part, &Part) -> bool| {
        heads.iter().filter(|(a, b, pair)| pair.sought.len() == pair.recorded.len() && holds(a, b)).count() as f32
    };
    let agree = |role: Role| heads.iter().any(|(a, b, _)| a.role == role && b.role == role);
    let differ = |role: Role| flag(asked.has(role) && recorded.has(role) && !agree(role));
    let both_left = |role: Role| flag(extra.has(role) && lacking.has(role));
    let surname_missed = |name: &Name, left: &Leftovers| {
        let missed = left.count(|part| part.is_surname);
        missed > 0.0 && missed as usize == name.parts.iter().filter(|part| part.is_surname).count()
    };
    let (mine_missed, theirs_missed) = (surname_missed(asked, extra), surname_missed(recorded, lacking));
    let in_lineage = |part: &Part| matches!(part.role, Role::Lineage(_));
    let generations = heads.iter().filter(|(a, b, _)| in_lineage(a) && in_lineage(b));
    let chain = flag(asked.is_classical() || recorded.is_classical());
    let (given, father) = (Role::Lineage(0), Role::Lineage(1));
    vec![
        ("given_name_agrees", flag(agree(given))),
        ("given_name_differs", differ(given)),
        ("given_names_unpaired", both_left(given)),
        ("father_agrees", flag(agree(father))),
        ("fathers_unpaired", both_left(father)),
        ("lineages_differ", flag(extra.count(in_lineage) > 0.0 && lacking.count(in_lineage) > 0.0)),
        ("generation_shifted", count(&|a, b| (a.role == given && b.after_ibn) || (b.role == given && a.after_ibn))),
        ("lineage_out_of_order", flag(!generations.is_sorted_by_key(|(.., pair)| pair.recorded.start))),
        ("kunya_agrees", flag(agree(Role::Kunya))),
        ("kunya_differs", differ(Role::Kunya)),
        (
            "kunya_or_laqab_left",
            [extra, lacking]
                .iter()
                .map(|left| left.count(|part| matches!(part.role, Role::Kunya | Role::Laqab)))
                .sum::<f32>()
                .ln_1p(),
        ),
        ("surname_agrees", flag(heads.iter().any(|(a, b, _)| a.is_surname && b.is_surname))),
        ("surname_extra", flag(mine_missed)),
        ("surname_lacking", flag(theirs_missed)),
        ("surname_extra_in_chain", flag(mine_missed) * chain),
        ("surname_lacking_in_chain", flag(theirs_missed) * chain),
        ("surnames_differ", flag(mine_missed && theirs_missed)),
        ("abu_differs", count(&|a, b| a.after_abu != b.after_abu)),
        ("abd_differs", count(&|a, b| a.after_abd != b.after_abd)),
        (
            "family_ibn_differs",
            count(&|a, b| a.after_ibn != b.after_ibn && [a, b].iter().any(|part| part.after_ibn && part.is_surname)),
        ),
        ("ibn_differs", count(&|a, b| a.after_ibn != b.after_ibn)),
        ("laqab_as_name", count(&|a, b| (a.role == Role::Laqab) != (b.role == Role::Laqab))),
        ("article_differs", count(&|a, b| a.has_article != b.has_article)),
    ]
}
