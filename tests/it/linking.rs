//! Authority control: how headings find their authorities, whatever the order of loading.

use serde_json::Value;

use crate::support::{Catalogue, Server, authority, column, marc, record};

fn facet(server: &Server, name: &str) -> Vec<String> {
    let found = server.api("find", &[("scope", "records"), ("facet", name)]);
    let mut values: Vec<String> = found["facets"][name]
        .as_array()
        .unwrap()
        .iter()
        .map(|value| format!("{} {}", value["count"], value["label"].as_str().unwrap()))
        .collect();
    values.sort();
    values
}

fn first_link(server: &Server, key: &str) -> Value {
    server.api(&format!("entities/{}/justify", server.id("records", key)), &[])["links"][0].clone()
}

fn by(key: &str, heading: &str) -> String {
    record(key, &[&format!("100 1_{heading}"), &format!("245 10$aBook {key}")])
}

fn assert_verifies(catalogue: &Catalogue) {
    let outcome = catalogue.run(&["verify"]);
    assert_eq!(outcome.status, 0, "{outcome:?}");
}

#[test]
fn any_variant_finds_the_records_in_either_order_of_loading() {
    let avicenna = authority("a", &["100 0_$aIbn Sīnā,$d980-1037", "400 0_$aAvicenna,$d980-1037", "400 0_$aابن سينا"]);
    let books =
        record("canon", &["100 0_$aIbn Sīnā,$d980-1037.", "245 10$aThe canon of medicine"]) + &by("other", "$aRāzī");
    let mut ids = Vec::new();
    for order in [[&avicenna, &books], [&books, &avicenna]] {
        let catalogue = Catalogue::of(&order.map(String::as_str));
        let server = catalogue.serve();
        for query in ["Avicenna", "Avicenna canon", "ابن سينا", "creator:avicenna"] {
            assert_eq!(server.keys("records", query), ["canon"], "{query}");
        }
        let found = server.api("find", &[("q", "Avicenna canon"), ("scope", "records")]);
        assert_eq!(
            (&found["hits"][0]["matched"]["how"], &found["hits"][0]["matched"]["name"]),
            (&"variant".into(), &"Avicenna, 980-1037".into())
        );
        assert_eq!(column(&found["entities"], "key"), ["a"]);
        assert!(server.keys("records", "\"Sīnā Avicenna\"").is_empty());
        ids.push(column(&server.api("find", &[("sort", "title")])["hits"], "id"));
        assert_verifies(&catalogue);
    }
    assert_eq!(ids[0], ids[1]);
}

#[test]
fn forms_of_one_heading_are_one_provisional_authority() {
    let paired =
        record("1", &["100 1_$6880-01$aḤusayn, Ṭāhā,$eauthor.", "245 10$aOne", "880 1_$6100-01/(3/r$aحسين، طه،"]);
    let others = by("2", "$aḤusayn, Ṭāhā.") + &by("3", "$aحسين، طه.") + &by("4", "$aHusayn, Taha");
    for order in [[&paired, &others], [&others, &paired]] {
        let catalogue = Catalogue::of(&order.map(String::as_str));
        let server = catalogue.serve();
        assert_eq!(facet(&server, "creator"), ["4 Ḥusayn, Ṭāhā"]);
        let found = server.api("find", &[("q", "طه حسين"), ("scope", "records"), ("guess", "false"), ("lang", "ar")]);
        assert_eq!((&found["total"], &found["entities"][0]["label"]), (&4.into(), &"حسين، طه".into()));
        assert_eq!(found["entities"][0]["status"], "provisional");
        assert_verifies(&catalogue);
    }
}

#[test]
fn a_provisional_id_redirects_to_the_real_authority_and_comes_back_without_it() {
    let catalogue = Catalogue::of(&[&by("1", "$aJāḥiẓ")]);
    let server = catalogue.serve();
    let path = format!("/api/v1/entities/{}", first_link(&server, "1")["target"]["id"].as_str().unwrap());
    catalogue.import(authority("a", &["100 0_$aJāḥiẓ"]));
    let moved = server.get(&path);
    assert_eq!(
        (moved.status, moved.header("location")),
        (308, &*format!("/api/v1/entities/{}", server.id("authorities", "a")))
    );
    catalogue.import(marc("00000dz  a2200000n  4500", "a", &[]));
    assert_eq!(server.get(&path).status, 200);
    catalogue.import(by("1", "$aMubarrad"));
    assert_eq!(server.get(&path).status, 410);
    assert_verifies(&catalogue);
}

#[test]
fn a_heading_links_only_if_exactly_one_authority_fits() {
    let authorities = [
        authority("41", &["100 1_$aḤāmid, Aḥmad"]),
        authority("elder", &["100 0_$aIbn Rushd,$d1058-1126"]),
        authority("younger", &["100 0_$aIbn Rushd,$d1126-1198"]),
        authority("taha", &["100 1_$aḤusayn, Ṭāhā,$d1889-1973"]),
        authority("hameed", &["100 1_$aḤamīd, Aḥmad"]),
        authority("nur", &["024 7_$a77$2viaf", "100 1_$aNūr, Salīm", "400 1_$aNour, Selim"]),
    ];
    let cases = [
        ("$aḤāmid, Aḥmad.", "exact_heading 41"),
        ("$aḤamīd, Aḥmad,$eauthor.", "exact_heading hameed"),
        ("$aHamid, Ahmad", "ambiguous"),
        ("$aIbn Rushd", "ambiguous"),
        ("$aḤusayn, Ṭāhā", "provisional"),
        ("$aNur, Salim", "folded_heading nur"),
        ("$aNour, Selim", "variant nur"),
        ("$aAnyone$0http://viaf.org/viaf/77", "identifier nur"),
        ("$aAnyone$941", "identifier 41"),
        ("$aNūr, Salīm$c(Poet)", "provisional"),
        ("$aNūr, Salīm$0(viaf)78", "provisional"),
    ];
    let records: String = cases.iter().enumerate().map(|(key, (heading, _))| by(&key.to_string(), heading)).collect();
    let server = Catalogue::of(&[&records, &authorities.concat()]).into_server();
    for (key, (heading, expected)) in cases.iter().enumerate() {
        let link = first_link(&server, &key.to_string());
        let found = match link["method"].as_str() {
            None => link["status"].as_str().unwrap().to_owned(),
            Some("provisional") => "provisional".to_owned(),
            Some(method) => format!("{method} {}", link["target"]["key"].as_str().unwrap()),
        };
        assert_eq!(found, *expected, "{heading}");
    }
    assert_eq!(server.keys("authorities", "Hamid Ahmad").len(), 2);
    assert_eq!(first_link(&server, "2")["candidates"].as_array().unwrap().len(), 2);
}

#[test]
fn subjects_feed_their_facets_once_each() {
    let records =
        record("1", &["245 10$aOne", "650 _0$aSufism.", "650 _0$aSufism$zEgypt$xHistory$y19th century$vSources."])
            + &record("2", &["245 10$aTwo", "650 _0$aSufism", "651 _0$aEgypt$xKings.", "700 0_$aGhazzālī.$tWorks"]);
    let server = Catalogue::of(&[&records, &authority("k", &["151 __$aEgypt$xKings"])]).into_server();
    assert_eq!(facet(&server, "subject"), ["1 Egypt--Kings", "1 History", "1 Kings", "2 Sufism"]);
    assert_eq!(facet(&server, "place"), ["1 Egypt", "1 Egypt--Kings"]);
    assert_eq!(facet(&server, "period"), ["1 19th century"]);
    assert_eq!(facet(&server, "genre"), ["1 Sources"]);
    assert_eq!(facet(&server, "creator"), ["1 Ghazzālī"]);
}

#[test]
fn a_pseudonym_is_offered_from_both_ends_and_not_merged_in() {
    let authorities = authority("pen", &["100 0_$aAdūnīs", "500 1_$wr$iReal identity:$aIsbir, ʻAlī"])
        + &authority("real", &["100 1_$aIsbir, ʻAlī"]);
    let server = Catalogue::of(&[&authorities, &by("1", "$aAdūnīs$eauthor")]).into_server();
    assert!(server.keys("records", "Isbir").is_empty());
    let context = |key| server.api(&format!("entities/{}/context", server.id("authorities", key)), &[("depth", "3")]);
    assert_eq!(column(&context("pen")["edges"], "relation"), ["real_identity"]);
    assert_eq!(column(&context("real")["edges"], "relation"), ["pseudonym"]);
    assert_eq!(column(&context("pen")["records"], "role"), ["author"]);
}

#[test]
fn sources_that_share_an_identifier_show_as_one_and_a_like_name_never_does() {
    let catalogue =
        Catalogue::of(&[&authority("a", &["024 7_$a77$2viaf", "100 1_$aNūr, Salīm"]), &by("1", "$aNūr, Salīm")]);
    let described = |key: &str, name: &str, viaf: &str| {
        let line = serde_json::json!({"key": key, "type": "person", "names": [{"text": name}], "identifiers": [{"scheme": "viaf", "value": viaf}]});
        assert_eq!(catalogue.try_import(line.to_string(), &["--source", "archive"]).status, 0);
    };
    described("b", "Selim the Elder", "5");
    described("c", "Salīm Nūr", "6");
    let server = catalogue.serve();
    let (oldest, other) = (server.id("authorities", "a"), server.id("authorities", "b"));
    described("b", "Selim the Elder", "77");
    let entity = server.api(&format!("entities/{oldest}"), &[]);
    assert_eq!(column(&entity["members"], "key"), ["a", "b"]);
    assert_eq!(column(&entity["names"], "source"), ["local", "archive"]);
    assert_eq!(server.get(&format!("/api/v1/entities/{other}")).status, 308);
    assert_eq!(server.keys("records", "elder"), ["1"]);
    assert_verifies(&catalogue);

    described("b", "Selim the Elder", "5");
    assert_eq!(server.get(&format!("/api/v1/entities/{other}")).status, 200);
    assert!(server.keys("records", "elder").is_empty());
    assert_verifies(&catalogue);
}

/// Seeded changes in small imports must end where loading their outcome at once does.
#[test]
fn links_depend_on_what_is_loaded_and_not_on_how_it_came() {
    let forms = ["Ḥāmid, Aḥmad", "Ḥamīd, Aḥmad", "Hamid, Ahmad", "حامد، أحمد", "Nūr, Salīm", "Nur, Salim", "نور، سليم"];
    let mut random = crate::support::Random(7);
    let (stepwise, mut last) = (Catalogue::new(), std::collections::BTreeMap::new());
    for _ in 0..14 {
        let mut batch = std::collections::BTreeMap::new();
        for _ in 0..4 {
            let (key, form, other) = (random.below(6), random.pick(&forms), random.pick(&forms));
            let (key, text) = match random.below(8) {
                0 => (
                    format!("a{}", key % 2),
                    authority(&format!("a{}", key % 2), &[&format!("100 1_$a{form}"), &format!("400 1_$a{other}")]),
                ),
                1 => (format!("a{}", key % 2), marc("00000dz  a2200000n  4500", &format!("a{}", key % 2), &[])),
                2 | 3 => (
                    key.to_string(),
                    record(
                        &key.to_string(),
                        &[&format!("100 1_$6880-01$a{form}"), "245 10$aBook", &format!("880 1_$6100-01$a{other}")],
                    ),
                ),
                _ => (key.to_string(), by(&key.to_string(), &format!("$a{form}"))),
            };
            batch.insert(key, text);
        }
        stepwise.import(batch.values().cloned().collect::<String>());
        last.extend(batch);
        let at_once = Catalogue::of(&[&last.values().cloned().collect::<String>()]);
        let state = |catalogue: &Catalogue| {
            let found = catalogue.run(&["search", "--json", "--limit", "100"]).json();
            let mut hits: Vec<String> = found["hits"]
                .as_array()
                .unwrap()
                .iter()
                .map(|hit| format!("{} {} {} {}", hit["id"], hit["label"], hit["creators"], hit["record_count"]))
                .collect();
            hits.sort();
            hits
        };
        assert_eq!(state(&stepwise), state(&at_once), "{last:#?}");
    }
    assert_verifies(&stepwise);
}
