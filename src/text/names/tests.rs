use std::convert::Infallible;
use std::sync::Arc;

use proptest::prelude::*;

use super::*;

fn compare(sought: &str, recorded: &str) -> Option<Comparison> {
    let Ok(sought) = Sought::new::<Infallible>(sought, &|_| Ok(Arc::default()), 1000);
    sought.compare(&Name::new(recorded), true)
}

fn odds(sought: &str, recorded: &str) -> f32 {
    compare(sought, recorded).map_or(f32::MIN, |comparison| comparison.odds)
}

/// The words that name somebody, in direct order, each with its generation or role.
fn roles(name: &str) -> String {
    let shown = |part: &Part| match part.role {
        Role::Link => None,
        _ if part.is_surname => Some(format!("{}:surname", part.token.key)),
        Role::Lineage(generation) => Some(format!("{}:{generation}", part.token.key)),
        role => Some(format!("{}:{role:?}", part.token.key).to_lowercase()),
    };
    Name::new(name).parts.iter().filter_map(shown).collect::<Vec<_>>().join(" ")
}

#[test]
fn names_are_taken_apart() {
    for (name, expected) in [
        ("Idrīs, Yūsuf", "yusuf:0 idris:surname"),
        ("Ibn Rushd, Muḥammad ibn Aḥmad", "muhammad:0 ahmad:1 rushd:surname"),
        ("Dr. Abdel Wahab El Messiri", "dr:optional wahab:0 messiri:surname"),
        ("Ḥāfiẓ, Ṣabrī (Critic)", "sabri:0 critic:optional hafiz:surname"),
        (
            "الإمام فخر الدين أبو عبد الله محمد بن عمر الرازي",
            "امام:optional فخر:laqab الله:kunya محمد:0 عمر:1 رازي:surname",
        ),
        ("عمرو بن بحر الكناني، المعروف بالجاحظ", "عمرو:0 بحر:1 كناني:other بالجاحظ:surname"),
        ("Yāqūt b. ʻAbd Allāh", "yaqut:0 allah:1"),
    ] {
        assert_eq!(roles(name), expected);
    }
}

#[test]
fn forms_of_one_name_are_wholly_paired() {
    for (one, other) in [
        ("Youssef Idriss", "إدريس، يوسف"),
        ("Noureddine Saïl", "نور الدين الصايل"),
        ("Abdelfattah Kilito", "كيليطو، عبد الفتاح"),
        ("Hassan Nasrallah", "Naṣr Allāh, Ḥasan"),
        ("Ahmed Alkhamissi", "أحمد الخميسي"),
        ("Salem Benhimmich", "سالم بن حميش"),
        ("للشيخ رفاعة الطهطاوي", "Ṭahṭāwī, Rifāʻah"),
        ("G. Zaidan", "Zaydān, Jurjī"),
    ] {
        for (sought, recorded) in [(one, other), (other, one)] {
            let clues = compare(sought, recorded).unwrap().clues;
            assert!(clues.iter().any(|clue| clue.name == "whole"), "{sought} and {recorded}: {clues:?}");
        }
    }
}

#[test]
fn the_likelier_name_has_the_better_odds() {
    for (sought, likelier, rival) in [
        ("Muḥammad al-Bīrūnī", "البيروني، أبو الريحان", "محمد الخوارزمي"),
        ("أحمد بن يحيى البلاذري", "أبو الحسن أحمد بن يحيى بن جابر البلاذري", "يحيى بن أحمد البلاذري"),
        ("Ḥāmid, Nadhīr", "Nadhīr Ḥāmid", "Ḥamīd, Nadhīr"),
        ("أبو نواس", "أبو نواس، الحسن بن هانئ", "نواس بن سمعان"),
        ("Selim III", "Selim III, Sultan", "Selim II"),
    ] {
        assert!(
            odds(sought, likelier) > odds(sought, rival) + 1.0,
            "{sought}: {} {}",
            odds(sought, likelier),
            odds(sought, rival)
        );
    }
}

#[test]
fn kin_and_namesakes_are_never_safe() {
    for (sought, recorded) in [
        ("Isḥāq ibn Ḥunayn", "Ḥunayn ibn Isḥāq"),
        ("ثابت بن قرة الحراني", "سنان بن ثابت بن قرة الحراني"),
        ("Bahjat Rushdi Tuqan", "Fadwa Rushdi Tuqan"),
        ("Mehmed IV", "Mehmed VI"),
        ("Salīm Nūr (Poet)", "Nūr, Salīm (Engineer)"),
    ] {
        let clues = compare(sought, recorded).unwrap().clues;
        assert!(clues.iter().any(|clue| clue.bars_match), "{sought}: {clues:?}");
    }
}

#[test]
fn dates_are_parted_from_a_name() {
    for (text, name, dates) in [
        ("Idrīs, Yūsuf, 1927-1991, author", "Idrīs, Yūsuf,, author", Some("1927-1991")),
        ("الجاحظ (ت 255 هـ)", "الجاحظ ()", Some("ت 255 هـ")),
        ("Jahiz d. 868", "Jahiz", Some("d. 868")),
        ("Ziadeh, May 1886-1941", "Ziadeh, May", Some("1886-1941")),
        ("Wāsiṭī, active 13th century", "Wāsiṭī,", Some("active 13th century")),
        ("1001 nights", "1001 nights", None),
        ("1984", "1984", None),
        ("Studio 54", "Studio 54", None),
    ] {
        assert_eq!(without_dates(text), (name.to_owned(), dates));
    }
}

proptest! {
    #![proptest_config(crate::text::seeded(128))]
    #[test]
    fn any_two_texts_compare(texts in prop::array::uniform2("(\\PC|[ ,()]|بن |أبو |الدين |المعروف |ibn |al-|Ali |1950|II ){0,12}")) {
        let comparison = compare(&without_dates(&texts[0]).0, &texts[1]);
        prop_assert!(comparison.is_none_or(|comparison| comparison.odds.is_finite()));
    }
}
