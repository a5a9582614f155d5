//! `isnad import`: what loads, what replaces, and what is said about the rest.

use serde_json::{Value, json};

use crate::support::{Catalogue, authority, column, marc, record};

/// Added, updated, unchanged, deleted and rejected, which must sum to what was read.
fn counts(report: &Value) -> [u64; 5] {
    let counts = ["added", "updated", "unchanged", "deleted", "rejected"].map(|name| report[name].as_u64().unwrap());
    assert_eq!(report["read"], counts.iter().sum::<u64>());
    counts
}

fn titled(key: &str, title: &str) -> String {
    record(key, &[&format!("245 10$a{title}")])
}

fn labels(catalogue: &Catalogue, scope: &str) -> Vec<String> {
    column(&catalogue.run(&["search", "--json", "--scope", scope, "--sort", "title"]).json()["hits"], "label")
}

#[test]
fn a_record_is_added_kept_replaced_and_deleted() {
    let catalogue = Catalogue::new();
    let first = titled("1", "The days") + &titled("2", "Palace walk");
    let outcome = catalogue.try_import(&first, &[]);
    let expected =
        json!({"read": 2, "added": 2, "updated": 0, "unchanged": 0, "deleted": 0, "rejected": 0, "warnings": 0});
    assert_eq!((outcome.status, outcome.json(), outcome.stderr.as_str()), (0, expected, ""));
    let id = catalogue.serve().id("records", "1");

    assert_eq!(counts(&catalogue.import(&first)), [0, 0, 2, 0, 0]);
    assert_eq!(counts(&catalogue.import(titled("1", "The days : a memoir"))), [0, 1, 0, 0, 0]);
    assert_eq!(labels(&catalogue, "records"), ["The days : a memoir", "Palace walk"]);
    assert_eq!(catalogue.serve().id("records", "1"), id);

    let deletion = marc("00000dam a2200000 a 4500", "1", &[]);
    assert_eq!(counts(&catalogue.import(&deletion)), [0, 0, 0, 1, 0]);
    assert_eq!(counts(&catalogue.import(&deletion)), [0, 0, 1, 0, 0]);
    assert_eq!(labels(&catalogue, "records"), ["Palace walk"]);
    assert_eq!(catalogue.serve().get(&format!("/api/v1/entities/{id}")).status, 410);
}

#[test]
fn an_authority_that_was_split_or_replaced_is_deleted() {
    for status in ['d', 's', 'x'] {
        let catalogue = Catalogue::of(&[&authority("1", &["150 __$aSufism"])]);
        let gone = marc(&format!("00000{status}z  a2200000n  4500"), "1", &["150 __$aSufism"]);
        assert_eq!(counts(&catalogue.import(gone)), [0, 0, 0, 1, 0], "{status}");
    }
}

#[test]
fn one_key_is_several_records_across_scopes_agencies_and_sources() {
    let of_agency = |agency: &str, title: &str| titled("1", title).replace("=245", &format!("=003  {agency}\n=245"));
    let catalogue =
        Catalogue::of(&[&(of_agency("A", "Alpha") + &of_agency("B", "Beta") + &authority("1", &["150 __$aGamma"]))]);
    assert_eq!(counts(&catalogue.try_import(of_agency("A", "Delta"), &["--source", "other"]).json()), [1, 0, 0, 0, 0]);
    assert_eq!(labels(&catalogue, "all"), ["Alpha", "Beta", "Delta", "Gamma"]);
}

#[test]
fn of_a_repeated_key_the_last_wins_unless_the_records_plainly_differ() {
    let input = titled("1", "Cairo modern") + &titled("1", "Cairo modern : a novel") + &titled("1", "Book of misers");
    let catalogue = Catalogue::new();
    let outcome = catalogue.try_import(&input, &[]);
    assert_eq!((counts(&outcome.json()), &outcome.json()["warnings"]), ([2, 0, 1, 0, 0], &json!(2)));
    assert!(outcome.stderr.contains("more than once") && outcome.stderr.contains("both are kept"), "{outcome:?}");
    assert_eq!(counts(&catalogue.import(&input)), [0, 0, 3, 0, 0]);
    assert_eq!(labels(&catalogue, "records"), ["Book of misers", "Cairo modern : a novel"]);
}

#[test]
fn replacing_a_very_different_record_is_not_silent() {
    let outcome = Catalogue::of(&[&titled("1", "Cairo modern")]).try_import(titled("1", "Book of misers"), &[]);
    assert!(outcome.stderr.contains("Cairo modern") && outcome.stderr.contains("--source"), "{outcome:?}");
}

#[test]
fn rows_without_a_key_are_known_by_what_they_say() {
    let catalogue = Catalogue::of(&["name,dates\nTaha Husayn,1889-1973\nTaha Husayn,1950-\n"]);
    assert_eq!(counts(&catalogue.import("name;dates\r\nTaha Husayn;1950-\r\n")).map(|count| count.min(1))[0], 0);
    assert_eq!(labels(&catalogue, "authorities").len(), 2);
}

#[test]
fn a_bad_record_is_reported_and_the_rest_load() {
    let catalogue = Catalogue::new();
    let lines =
        "{\"key\":\"1\",\"names\":[{\"text\":\"One\"}]}\n{\"key\":\n{\"key\":\"3\",\"names\":[{\"text\":\"Three\"}]}\n";
    let outcome = catalogue.try_import(lines, &[]);
    assert_eq!((outcome.status, counts(&outcome.json())), (3, [2, 0, 0, 0, 1]));
    assert!(outcome.stderr.contains("input, record 2, line 2"), "{outcome:?}");
}

#[test]
fn mistakes_have_their_own_exit_status_and_make_no_folder() {
    let catalogue = Catalogue::new();
    let file = catalogue.file("one.mrk", titled("1", "One"));
    for (arguments, status, advice) in [
        (&["import"][..], 2, "PATH"),
        (&["import", "--format", "nonsense", &file], 2, "nonsense"),
        (&["import", "--source", "", &file], 2, "source"),
        (&["import", "missing.mrc"], 1, "missing.mrc"),
        (&["search", "x"], 1, "isnad import"),
    ] {
        let outcome = catalogue.run(arguments);
        assert!(
            outcome.status == status && outcome.stderr.contains(advice) && outcome.stdout.is_empty(),
            "{outcome:?}"
        );
    }
    assert!(!catalogue.folder().exists());
    assert_eq!(catalogue.try_import([0_u8, 159, 146, 150], &[]).status, 1);
}

#[test]
fn a_full_export_replaces_its_source_unless_it_is_cut_short() {
    let xml = |keys: &[&str]| {
        let one = |key| {
            format!(
                "<record><leader>00000nam a2200000 a 4500</leader><controlfield tag=\"001\">{key}</controlfield><datafield tag=\"245\" ind1=\"0\" ind2=\"0\"><subfield code=\"a\">{key}</subfield></datafield></record>"
            )
        };
        format!(
            "<collection xmlns=\"http://www.loc.gov/MARC21/slim\">{}</collection>",
            keys.iter().map(one).collect::<String>()
        )
    };
    let catalogue = Catalogue::of(&[&xml(&["b", "c", "d"])]);
    catalogue.try_import(titled("z", "z"), &["--source", "other"]);
    for cut_short in [
        xml(&["b"]).replace("</collection>", ""),
        xml(&["b", "c"]).replace("c</subfield></datafield></record></collection>", ""),
        xml(&[]),
    ] {
        let outcome = catalogue.try_import(cut_short, &["--replace-source"]);
        assert!(outcome.status == 1 && outcome.stderr.contains("nothing was deleted"), "{outcome:?}");
    }
    assert_eq!(counts(&catalogue.try_import(xml(&["b", "e"]), &["--replace-source"]).json()), [1, 0, 1, 2, 0]);
    assert_eq!(labels(&catalogue, "records"), ["b", "e", "z"]);
}

#[test]
fn an_import_beside_a_server_is_searchable_when_it_exits() {
    let catalogue = Catalogue::new();
    let server = catalogue.serve();
    for round in 1..=3 {
        catalogue.import(titled(&round.to_string(), "Maqamat"));
        assert_eq!(server.keys("records", "maqamat").len(), round);
    }
}

#[test]
fn an_export_of_several_sources_comes_back_with_its_sources_and_ids() {
    let catalogue = Catalogue::of(&[&titled("1", "Cairo modern")]);
    catalogue.try_import(titled("1", "Cairo modern"), &["--source", "other"]);
    let exported = catalogue.run(&["export"]).stdout;
    assert_eq!((exported.lines().count(), Catalogue::of(&[&exported]).run(&["export"]).stdout), (2, exported.clone()));
}
