//! A cataloguer's decisions, and the report of what awaits one.

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Catalogue, Server, authority, column, record};

fn by(key: &str, name: &str) -> String {
    record(key, &[&format!("100 1_$a{name}"), &format!("245 10$aBook {key}")])
}

fn decide(server: &Server, route: &str, body: Value) -> Value {
    let reply = server.send(Method::POST, route, &body);
    assert_eq!(reply.status, 200, "{reply:?}");
    reply.json()
}

fn creator(server: &Server, key: &str) -> String {
    column(&server.api("find", &[("q", &format!("key:{key}")), ("scope", "records")])["hits"][0]["creators"], "id")
        .remove(0)
}

fn status(server: &Server, id: &str) -> u16 {
    server.get(&format!("/api/v1/entities/{id}")).status
}

/// Changes every record and derives everything again, which no decision may mind.
fn upset(catalogue: &Catalogue, records: &str) {
    catalogue.import(records.replace("$aBook", "$aRevised book"));
    assert_eq!((catalogue.run(&["verify"]).status, catalogue.run(&["reindex"]).status), (0, 0));
}

#[test]
fn a_merge_redirects_outlasts_imports_and_can_be_undone() {
    let records = by("1", "Mahfouz, Naguib") + &by("2", "Maḥfūẓ, Najīb");
    let catalogue = Catalogue::of(&[&records]);
    let server = catalogue.serve();
    let (from, into) = (creator(&server, "1"), creator(&server, "2"));
    decide(&server, "merge", json!({"from": from, "into": into, "author": "desk", "note": "one novelist"}));
    upset(&catalogue, &records);
    assert_eq!((status(&server, &from), creator(&server, "1")), (308, into.clone()));
    let history = server.api(&format!("entities/{into}/justify"), &[])["history"].clone();
    assert_eq!((column(&history, "action"), column(&history, "note")), (vec!["merge".into()], vec!["null".into()]));

    catalogue.import(authority("a", &["100 1_$aMaḥfūẓ, Najīb"]));
    assert_eq!([creator(&server, "1"), creator(&server, "2")], [0, 1].map(|_| server.id("authorities", "a")));

    decide(&server, "unmerge", json!({"id": from}));
    assert_eq!((status(&server, &from), creator(&server, "1")), (200, from.clone()));
    assert_eq!(server.send(Method::POST, "unmerge", &json!({"id": from})).status, 409);
    assert_eq!(
        server.send(Method::POST, "merge", &json!({"from": from, "into": server.id("records", "1")})).status,
        409
    );
    assert_eq!(catalogue.run(&["verify"]).status, 0);
}

#[test]
fn two_that_share_an_identifier_can_be_kept_apart() {
    let both = ["a", "b"].map(|key| authority(key, &["024 7_$a77$2viaf", "100 1_$aNūr, Salīm"])).concat();
    let catalogue = Catalogue::of(&[&both]);
    let server = catalogue.serve();
    let ids = column(&server.api(&format!("entities/{}", server.id("authorities", "a")), &[])["members"], "id");
    decide(&server, "different", json!({"ids": ids}));
    upset(&catalogue, &both.replace("=100", "=670  \\\\$aA source\n=100"));
    assert_eq!(server.keys("authorities", "nur"), ["a", "b"]);
    assert!(column(&server.api("report", &[("kind", "duplicates")])["items"], "heading").is_empty());
}

#[test]
fn a_promoted_authority_keeps_its_id_and_outlasts_its_records() {
    let catalogue = Catalogue::of(&[&by("1", "Jāḥiẓ")]);
    let server = catalogue.serve();
    let id = creator(&server, "1");
    assert_eq!(decide(&server, "promote", json!({"id": id}))["id"], id);
    assert_eq!(server.api(&format!("entities/{id}/justify"), &[])["status"], "established");
    assert_eq!(decide(&server, "revert", json!({"id": id}))["provenance"]["status"], "provisional");
    decide(&server, "promote", json!({"id": id}));
    upset(&catalogue, &by("1", "Mubarrad"));
    assert_eq!(status(&server, &id), 200);
}

#[test]
fn an_ambiguous_heading_is_settled_in_one_record_or_in_all() {
    let records = by("1", "Hamid, Ahmad") + &by("2", "Hamid, Ahmad");
    let catalogue = Catalogue::of(&[
        &(authority("a", &["100 1_$aḤāmid, Aḥmad"]) + &authority("b", &["100 1_$aḤamīd, Aḥmad"])),
        &records,
    ]);
    let server = catalogue.serve();
    let (a, b) = (server.id("authorities", "a"), server.id("authorities", "b"));
    let ambiguous = || server.api("report", &[("kind", "ambiguous")])["items"].clone();
    assert_eq!(
        (column(&ambiguous(), "count"), column(&ambiguous()[0]["entities"], "key")),
        (vec!["2".into()], vec!["a".into(), "b".into()])
    );

    decide(&server, "settle", json!({"record": server.id("records", "1"), "heading": "Hamid, Ahmad", "authority": a}));
    assert_eq!([creator(&server, "1"), creator(&server, "2")], [a.as_str(), "null"]);
    decide(
        &server,
        "settle",
        json!({"record": server.id("records", "2"), "heading": "Hamid, Ahmad", "authority": b, "everywhere": true}),
    );
    upset(&catalogue, &(records + &by("3", "Hamid, Ahmad")));
    assert_eq!(["1", "2", "3"].map(|key| creator(&server, key)), [a, b.clone(), b]);
    assert_eq!(
        server.api(&format!("entities/{}/justify", server.id("records", "1")), &[])["links"][0]["method"],
        "decision"
    );
    assert_eq!(ambiguous(), json!([]));
}

#[test]
fn the_report_lists_each_kind_of_concern() {
    let authorities = [
        authority("q", &["100 1_$aQabbānī, Nizār"]),
        authority("arabic", &["100 1_$aقباني، نزار"]),
        authority("sufism", &["150 __$aSufism", "450 __$aMysticism", "550 __$aNowhere"]),
        authority("mysticism", &["150 __$aMysticism"]),
        authority("hen", &["150 __$aHen", "550 __$wg$aEgg"]),
        authority("egg", &["150 __$aEgg", "550 __$wg$aHen"]),
    ];
    let catalogue = Catalogue::of(&[
        &authorities.concat(),
        &by("1", "Jāḥiẓ"),
        "id,type,name,dates\nold,person,ابن رشد,1058-1126\nyoung,person,ابن رشد,1126-1198\n",
    ]);
    let reports = catalogue.run(&["report", "--json"]).json()["reports"].clone();
    let list =
        |kind: &str| reports.as_array().unwrap().iter().find(|report| report["kind"] == kind).unwrap()["items"].clone();
    let keys = |kind: &str| {
        list(kind).as_array().unwrap().iter().map(|item| column(&item["entities"], "key").join(" ")).collect::<Vec<_>>()
    };
    assert!(keys("duplicates").contains(&"q arabic".to_owned()), "{reports}");
    assert!(!keys("duplicates").contains(&"old young".to_owned()), "{reports}");
    assert_eq!(keys("clashes"), ["sufism mysticism"]);
    assert_eq!(keys("cycles"), ["hen egg"]);
    assert_eq!(column(&list("dangling"), "heading"), ["Nowhere"]);
    assert_eq!(column(&list("unlinked"), "heading"), ["Jāḥiẓ"]);
    assert!(catalogue.run(&["report"]).stdout.contains("References to nothing: 1\n  Nowhere"));
}
