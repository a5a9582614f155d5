use proptest::prelude::*;

use super::*;

fn cost(one: &str, other: &str) -> f32 {
    Sounds::of(one).unwrap().cost(&Sounds::of(other).unwrap(), 25.0).unwrap_or(f32::MAX)
}

fn reaches(word: &str, held: &str, reach: Reach) -> bool {
    Probe::new(word, 10.0, reach).keys().contains(&key(held))
}

#[test]
fn every_spelling_of_a_word_reaches_the_others() {
    for spellings in [
        &["رشيد", "rashīd", "rašīd", "rachid", "rasheed", "raschid"][..],
        &["جميلة", "jamīlah", "ǧamīla", "djamila", "gamila", "ǧamīlaẗ"],
        &["خديجة", "khadījah", "ḫadīǧa", "khadidja"],
        &["عثمان", "ʻuthmān", "ʿuṯmān", "othman", "osman"],
        &["قاسم", "qāsim", "kassem", "ḳāsim"],
        &["رضوان", "riḍwān", "radwan", "redouane"],
        &["يعقوب", "yaʻqūb", "yacoub", "yakub"],
        &["وهبة", "wahbah", "wahba", "ouahba"],
    ] {
        for (one, other) in spellings.iter().flat_map(|one| spellings.iter().map(move |other| (one, other))) {
            assert!(reaches(one, other, Reach::Spellings), "{one} does not reach {other}");
        }
        for latin in &spellings[1..] {
            assert!(cost(latin, spellings[0]) < 6.0, "{latin}: {}", cost(latin, spellings[0]));
        }
    }
}

#[test]
fn the_right_word_is_nearer_than_its_rival() {
    for (word, right, rival) in [
        ("ḥāmid", "حامد", "حميد"),
        ("ḥamīd", "حميد", "حامد"),
        ("hussein", "حسين", "حسن"),
        ("mohamed", "محمد", "محمود"),
        ("mahmoud", "maḥmūd", "muḥammad"),
        ("طاهر", "ṭāhir", "tahrīr"),
        ("سيف", "sayf", "ṣayf"),
        ("مسؤول", "مسئول", "مسلول"),
    ] {
        assert!(cost(word, right) + 0.5 < cost(word, rival), "{word}: {} and {}", cost(word, right), cost(word, rival));
    }
}

#[test]
fn wider_probes_reach_slips() {
    assert!(!reaches("tarkh", "tarīkhān", Reach::Spellings));
    assert!(reaches("tarkh", "tarīkhān", Reach::Slips));
    assert!(reaches("kahldun", "khaldūn", Reach::Typos));
    assert!(reaches("مقدنة", "مقدمة", Reach::Typos));
}

#[test]
fn what_cannot_be_sounded_out_meets_only_itself() {
    for word in ["1919", "толстой", "b52", &"a".repeat(40)] {
        assert!(Sounds::of(word).is_none());
        let probe = Probe::new(word, 10.0, Reach::Slips);
        assert_eq!(probe.keys(), [key(word)]);
        assert_eq!([word, "other"].map(probe.measure()), [Some(0.0), None]);
    }
}

proptest! {
    #![proptest_config(crate::text::seeded(256))]
    #[test]
    fn cost_is_symmetric_and_a_limit_only_cuts_it_off(one in "[a-zāīʻ]{1,30}|[\u{621}-\u{63A}]{1,8}", other in "[a-zūḥ]{1,30}") {
        let (a, b) = (Sounds::of(&one).unwrap(), Sounds::of(&other).unwrap());
        prop_assert_eq!(a.cost(&a, 0.0), Some(0.0));
        prop_assert_eq!(a.cost(&b, 25.0), b.cost(&a, 25.0));
        prop_assert_eq!(a.cost(&b, 12.0), a.cost(&b, 25.0).filter(|&cost| cost <= 12.0));
    }

    #[test]
    fn a_word_is_sought_under_its_own_key(word in "\\PC{0,12}|[a-z]{1,12}") {
        prop_assert!(Probe::new(&word, 5.0, Reach::Typos).keys().contains(&key(&word)));
    }
}
