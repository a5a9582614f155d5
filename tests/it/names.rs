//! Names and titles in another script or spelling: guesses in find, and identify.

use serde_json::Value;

use crate::support::{Catalogue, Server, column};

const AUTHORITIES: &str = "id,type,name,variants,dates
idris,person,\"إدريس، يوسف\",,1927-1991
kanafani,person,\"Kanafānī, Ghassān\",,1936-1972
shukri,person,\"Shukrī, Muḥammad\",,1935-2003
choukri,person,\"Choukri, Amina\",,
sail,person,نور الدين الصايل,,
elder,person,\"Ibn Rushd, Muḥammad ibn Aḥmad\",,1058-1126
younger,person,\"Ibn Rushd, Muḥammad ibn Aḥmad\",Averroes,1126-1198
sinan,person,سنان بن ثابت بن قرة الحراني,,d. 331 AH
two,person,\"Ḥaddād, Fuʼād\",Samīr Qaṣīr,
town,place,الرصافة,,
poet,person,الرصافة,,
formula,person,=Zakariyya Tamir,,
";

const RECORDS: &str = "id,type,title,creator,language
bread,manifestation,al-Khubz al-ḥāfī,\"Shukrī, Muḥammad, 1935-2003\",ara
men,manifestation,رجال في الشمس,\"Kanafānī, Ghassān, 1936-1972\",ara
rijal,manifestation,Rijāl fī al-shams,\"Kanafānī, Ghassān, 1936-1972\",eng
tahafut,manifestation,Tahāfut al-tahāfut,\"Ibn Rushd, Muḥammad ibn Aḥmad, 1126-1198\",ara
imta,manifestation,الإمتاع والمؤانسة,,ara
essays,manifestation,Essays on philosophy,\"Choukri, Amina\",fre
";

fn catalogue() -> Catalogue {
    Catalogue::of(&[AUTHORITIES, RECORDS])
}

fn find(server: &Server, query: &str, more: &[(&str, &str)]) -> Value {
    server.api("find", &[&[("q", query), ("scope", "records")], more].concat())
}

/// The best candidate's key, and whether it is safe to link.
fn best(server: &Server, parameters: &[(&str, &str)]) -> (String, bool) {
    let candidates = &server.api("identify", parameters)["candidates"];
    assert!(!column(candidates, "match").iter().skip(1).any(|is_match| is_match == "true"));
    (candidates[0]["key"].as_str().unwrap_or_default().to_owned(), candidates[0]["match"] == true)
}

#[test]
fn find_crosses_scripts_and_spellings() {
    let catalogue = catalogue();
    let server = catalogue.serve();
    for (scope, query, key) in [
        ("authorities", "Youssef Idriss", "idris"),
        ("authorities", "غسان كنفاني", "kanafani"),
        ("authorities", "Ġassān Kanafānī", "kanafani"),
        ("authorities", "Mohamed Choukri", "shukri"),
        ("authorities", "Noureddine Sail", "sail"),
        ("records", "الخبز الحافي", "bread"),
        ("records", "al-Imtāʻ wa-al-muʼānasah", "imta"),
        ("records", "تهافت Averroes", "tahafut"),
    ] {
        assert_eq!(server.keys(scope, query), [key], "{query}");
    }
}

#[test]
fn literal_hits_come_first_and_each_says_how_it_matched() {
    let catalogue = catalogue();
    let server = catalogue.serve();
    for (query, keys) in [("رجال في الشمس", ["men", "rijal"]), ("rijal fi al-shams", ["rijal", "men"])] {
        let found = find(&server, query, &[]);
        assert_eq!(column(&found["hits"], "key"), keys);
        assert_eq!(found["hits"][0]["matched"]["how"], "preferred");
        assert_eq!(found["hits"][1]["matched"]["how"], "transliteration");
        assert_eq!(found["did_you_mean"], Value::Null);
        assert_eq!(column(&find(&server, query, &[("guess", "false")])["hits"], "key"), keys[..1]);
    }
}

#[test]
fn a_spelling_in_the_same_script_never_widens_a_search_with_results() {
    let catalogue = catalogue();
    let server = catalogue.serve();
    let found = find(&server, "Choukri", &[]);
    assert_eq!(column(&found["hits"], "key"), ["essays"]);
    assert_eq!(column(&found["entities"], "key"), ["choukri", "shukri"]);
    assert_eq!(find(&server, "Choukri", &[("filter", "language:ara")])["total"], 0);
}

#[test]
fn typos_are_corrected_when_nothing_is_found() {
    let catalogue = catalogue();
    let server = catalogue.serve();
    for (query, corrected, key) in [
        ("essays Philospohy", "essays Philosophy", "essays"),
        ("title:philosphy -poems", "title:philosophy -poems", "essays"),
        ("الامتاغ", "الإمتاع", "imta"),
    ] {
        let found = find(&server, query, &[]);
        assert_eq!(found["did_you_mean"], corrected);
        assert_eq!(column(&found["hits"], "key"), [key]);
        assert_eq!(found["hits"][0]["matched"]["how"], "typo");
        assert_eq!(find(&server, query, &[("guess", "false")])["total"], 0);
    }
    for query in ["essays zzyzx", "\"essays on philospohy\""] {
        let found = find(&server, query, &[]);
        assert_eq!((&found["total"], &found["did_you_mean"]), (&0.into(), &Value::Null), "{query}");
    }
}

#[test]
fn identify_links_only_what_is_safe() {
    let catalogue = catalogue();
    let server = catalogue.serve();
    for (name, key, is_safe) in [
        ("Youssef Idriss", "idris", true),
        ("غسان كنفاني", "kanafani", true),
        ("Averroes", "younger", true),
        ("Yusuf Idris (1927-1991)", "idris", true),
        ("Yusuf Idris, 1801-1870", "idris", false),
        ("Yusuf", "idris", false),
        ("Thābit ibn Qurrah al-Ḥarrānī", "sinan", false),
        ("Fuʼād Qaṣīr", "two", false),
        ("Wxyzzq", "", false),
    ] {
        assert_eq!(best(&server, &[("name", name)]), (key.to_owned(), is_safe), "{name}");
    }
}

#[test]
fn dates_type_and_a_work_part_namesakes() {
    let catalogue = catalogue();
    let server = catalogue.serve();
    let name = ("name", "محمد بن أحمد بن رشد");
    let equal = &server.api("identify", &[name])["candidates"];
    assert_eq!(equal[0]["score"], equal[1]["score"]);
    assert!(equal[0]["score"].as_f64().unwrap() <= 0.5 && equal[0]["match"] == false);
    for (more, key) in [
        (("date", "ت 520 هـ"), "elder"),
        (("date", "1198"), "younger"),
        (("date", "595"), "younger"),
        (("work", "تهافت التهافت"), "younger"),
    ] {
        assert_eq!(best(&server, &[name, more]), (key.to_owned(), true), "{more:?}");
    }
    assert!(!best(&server, &[("name", "Rusafa")]).1);
    assert_eq!(best(&server, &[("name", "الرصافة"), ("type", "place")]), ("town".to_owned(), true));

    let evidence = &server.api("identify", &[("name", "Averroes"), ("date", "1950-")])["candidates"][0]["evidence"];
    assert_eq!(column(evidence, "finding"), ["variant", "conflict"]);
    assert_eq!(column(evidence, "supports"), ["true", "false"]);
    let refused = server.get("/api/v1/identify?name=Averroes&date=long+ago");
    assert!(refused.status == 400 && refused.text.contains("date"), "{refused:?}");
}

#[test]
fn a_list_is_written_back_with_candidates() {
    let catalogue = catalogue();
    let list =
        "shelf;الاسم;died\n=1+1;Youssef Idriss;n.d.\nb;Ibn Rushd, Muhammad ibn Ahmad;595 AH\nc;;\nd;Zakariyya Tamir;\n";
    let outcome = catalogue.run(&["identify", "--limit", "1", "--csv", &catalogue.file("list.csv", list)]);
    assert_eq!((outcome.status, outcome.stderr.as_str()), (0, ""));
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(outcome.stdout.as_bytes());
    let shown = |row: csv::StringRecord| [0, 3, 5, 6, 9].map(|column| row[column].to_owned());
    assert_eq!(
        reader.records().map(|row| shown(row.unwrap())).collect::<Vec<_>>(),
        [
            ["shelf", "match", "candidate_1_key", "candidate_1_label", "match_note"],
            ["'=1+1", "true", "idris", "إدريس، يوسف", "the date \"n.d.\" has no year and was not used"],
            ["b", "true", "younger", "Ibn Rushd, Muḥammad ibn Aḥmad", ""],
            ["c", "false", "", "", ""],
            ["d", "true", "formula", "'=Zakariyya Tamir", ""],
        ]
    );

    let plain = catalogue.run(&["identify", "--json", &catalogue.file("names.txt", "Kanafani, Ghassan\nAverroes\n")]);
    assert_eq!(plain.json()["results"][1]["candidates"][0]["key"], "younger");
    let unnamed = catalogue.run(&["identify", "--csv", &catalogue.file("other.csv", "id,who\n1,Averroes\n")]);
    assert!(unnamed.status == 1 && unnamed.stderr.contains("--column"), "{unnamed:?}");
    let named =
        catalogue.run(&["identify", "--column", "who", "--csv", &catalogue.file("other.csv", "id,who\n1,Averroes\n")]);
    assert!(named.stdout.contains("1,Averroes,true,"), "{named:?}");
}
