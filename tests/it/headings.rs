//! Browse, suggest and hierarchies.

use crate::support::{Catalogue, Server, authority, column, record};

fn by(key: &str, name: &str) -> String {
    record(key, &[&format!("100 1_$a{name}"), &format!("245 10$aBook {key}")])
}

fn names() -> Server {
    let authorities = [
        authority("m", &["100 1_$aMaḥfūẓ, Najīb", "400 1_$aMahfouz, Naguib", "400 1_$aمحفوظ، نجيب"]),
        authority("k", &["100 1_$aMaḥmūd, Zakī Najīb", "500 1_$aMaḥfūẓ, Najīb"]),
        authority("b", &["100 0_$aالبيروني"]),
    ];
    let records = by("1", "Maḥmūd, Zakī Najīb")
        + &by("2", "Maḥmūd, Zakī Najīb")
        + &by("3", "Maḥfūẓ, Najīb")
        + &by("4", "al-Baṣrī, Ḥasan")
        + &by("5", "Maḥmūd, Zakī Najīb");
    Catalogue::of(&[&authorities.concat(), &records]).into_server()
}

#[test]
fn browsing_from_any_heading_lands_on_it_and_pages_both_ways() {
    let server = names();
    let all = server.api("browse", &[("index", "name")]);
    let headings = column(&all["headings"], "heading");
    assert_eq!(
        headings,
        ["al-Baṣrī, Ḥasan", "Mahfouz, Naguib", "Maḥfūẓ, Najīb", "Maḥmūd, Zakī Najīb", "البيروني", "محفوظ، نجيب"]
    );
    assert_eq!(column(&all["headings"], "count"), ["1", "1", "1", "3", "0", "1"]);
    assert_eq!(all["headings"][1]["see"]["label"], "Maḥfūẓ, Najīb");
    assert_eq!(column(&all["headings"][2]["see_also"], "label"), ["Maḥmūd, Zakī Najīb"]);
    for (position, heading) in headings.iter().enumerate() {
        let page = server.api("browse", &[("from", heading), ("limit", "1")]);
        assert_eq!((column(&page["headings"], "heading"), page["missing"].as_str()), (vec![heading.clone()], None));
        assert_eq!(page["next"].as_str(), headings.get(position + 1).map(String::as_str));
        let before = server.api("browse", &[("before", heading), ("limit", "2")]);
        assert_eq!(column(&before["headings"], "heading"), headings[position.saturating_sub(2)..position]);
    }
    let gap = server.api("browse", &[("from", "Darwish")]);
    assert_eq!((&gap["missing"], &gap["headings"][0]["heading"]), (&"Darwish".into(), &"Mahfouz, Naguib".into()));
}

#[test]
fn suggestions_come_from_any_word_of_one_name_and_the_most_used_is_first() {
    let server = names();
    for (typed, expected) in [
        ("naj", &["Maḥmūd, Zakī Najīb → Maḥmūd, Zakī Najīb", "Maḥfūẓ, Najīb → Maḥfūẓ, Najīb"][..]),
        ("nagui", &["Mahfouz, Naguib → Maḥfūẓ, Najīb"]),
        ("نجيب مح", &["محفوظ، نجيب → Maḥfūẓ, Najīb"]),
        ("الب", &["البيروني → البيروني"]),
        ("hasan al-b", &["al-Baṣrī, Ḥasan → al-Baṣrī, Ḥasan"]),
        ("mahfouz naji", &[]),
        ("", &[]),
    ] {
        let found = server.api("suggest", &[("q", typed), ("guess", "false")])["suggestions"].clone();
        let shown: Vec<String> = column(&found, "text")
            .iter()
            .zip(column(&found, "label"))
            .map(|(text, label)| format!("{text} → {label}"))
            .collect();
        assert_eq!(shown, expected, "{typed}");
    }
    assert_eq!(column(&server.api("suggest", &[("q", "book 3"), ("scope", "records")])["suggestions"], "key"), ["3"]);
}

#[test]
fn a_subject_takes_in_all_beneath_it_whichever_end_says_so() {
    let subjects = [
        authority("lit", &["150 __$aLiterature", "550 __$wh$aProse"]),
        authority("prose", &["150 __$aProse"]),
        authority("poetry", &["150 __$aPoetry", "550 __$wg$aLiterature"]),
        authority("ode", &["150 __$aOdes", "550 __$wg$aPoetry"]),
        authority("hen", &["150 __$aHen", "550 __$wg$aEgg"]),
        authority("egg", &["150 __$aEgg", "550 __$wg$aHen"]),
    ];
    let about = |subject: &str| record(subject, &["245 10$aBook", &format!("650 _0$a{subject}")]);
    let server =
        Catalogue::of(&[&["Prose", "Poetry", "Odes", "Hen"].map(about).concat(), &subjects.concat()]).into_server();
    let id = |key| server.id("authorities", key);
    let total = |parameters: &[(&str, &str)]| server.api("find", parameters)["total"].as_u64().unwrap();
    assert_eq!(total(&[("filter", &format!("subject:{}", id("lit")))]), 0);
    assert_eq!(total(&[("filter", &format!("subject:{}*", id("lit")))]), 3);
    assert_eq!(total(&[("within", &id("poetry")), ("scope", "records")]), 2);
    assert_eq!(total(&[("within", &id("egg")), ("scope", "records")]), 1);
    assert_eq!(total(&[("related", &id("lit")), ("relation", "broader")]), 2);

    let level = server.api("facets/subject", &[("under", &id("lit"))])["values"].clone();
    assert_eq!(
        (column(&level, "label"), column(&level, "count")),
        (vec!["Poetry".into(), "Prose".into()], vec!["2".into(), "1".into()])
    );
    let context = |key| server.api(&format!("entities/{}/context", id(key)), &[("depth", "3")]);
    assert_eq!(column(&context("ode")["ancestors"], "key"), ["lit", "poetry"]);
    assert_eq!(column(&context("prose")["ancestors"], "key"), ["lit"]);
    assert_eq!(context("lit")["children"]["total"], 2);
    assert_eq!(
        (column(&context("hen")["ancestors"], "key"), context("hen")["nodes"].as_array().unwrap().len()),
        (vec!["egg".into()], 2)
    );
}

#[test]
fn the_parts_of_a_fonds_are_paged_in_their_original_order() {
    let parts: String = ["Zeta", "Alpha", "Mu"]
        .map(|title| format!("<c level=\"file\"><did><unittitle>{title}</unittitle></did></c>"))
        .concat();
    let ead = format!(
        "<ead><eadheader><eadid>f</eadid></eadheader><archdesc level=\"fonds\"><did><unittitle>Papers</unittitle></did><dsc>{parts}</dsc></archdesc></ead>"
    );
    let server = Catalogue::of(&[&ead]).into_server();
    let id = server.id("records", "f");
    let first = server.api(&format!("entities/{id}/context"), &[("limit", "2")]);
    let second =
        server.api(&format!("entities/{id}/context"), &[("limit", "2"), ("cursor", first["next"].as_str().unwrap())]);
    assert_eq!(
        [column(&first["children"]["items"], "label"), column(&second["children"]["items"], "label")].concat(),
        ["Zeta", "Alpha", "Mu"]
    );
    assert!(second["next"].is_null());
    assert_eq!(server.api("find", &[("within", &id), ("q", "alpha")])["total"], 1);
}

#[test]
fn the_demo_finds_mahfouz_by_every_name() {
    let server = Server::demo();
    let books = |query| {
        let found = server.api("find", &[("q", query), ("scope", "records"), ("limit", "100")]);
        assert_eq!(found["entities"][0]["key"], "demo-a1", "{query}");
        std::collections::BTreeSet::from_iter(column(&found["hits"], "key"))
    };
    let expected = books("Maḥfūẓ, Najīb");
    assert!(expected.len() > 3);
    assert_eq!([books("نجيب محفوظ"), books("Naguib Mahfouz")], [expected.clone(), expected]);
}
