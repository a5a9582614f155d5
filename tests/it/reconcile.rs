//! The Reconciliation Service API, as OpenRefine speaks it.

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Catalogue, Reply, Server, authority, column, record};

fn catalogue() -> Catalogue {
    Catalogue::of(&[&[
        authority("young", &["024 7_$a100$2viaf", "100 1_$aIbn Rushd, Muḥammad,$d1126-1198", "400 0_$aابن رشد الحفيد"]),
        authority("old", &["100 1_$aIbn Rushd, Muḥammad,$d1058-1126", "667 __$aSecret"]),
        authority("cairo", &["151 __$aCairo", "451 __$a<script>alert(1)</script>"]),
        record("r1", &["100 1_$aIbn Rushd, Muḥammad,$d1126-1198", "245 10$aFaṣl al-maqāl"]),
    ]
    .concat()])
}

fn post(server: &Server, path: &str, name: &str, value: &Value) -> Reply {
    let form = form_urlencoded::Serializer::new(String::new()).append_pair(name, &value.to_string()).finish();
    let request = server.request(Method::POST, path).header("origin", "http://127.0.0.1:3333");
    Reply::to(request.header("content-type", "application/x-www-form-urlencoded; charset=UTF-8").body(form))
}

#[test]
fn properties_tell_namesakes_apart_and_no_cell_fails_its_batch() {
    let catalogue = catalogue();
    let server = catalogue.serve();
    let [young, old, cairo] = ["young", "old", "cairo"].map(|key| server.id("authorities", key));
    let with = |pid: &str, v: Value| json!({"query": "Ibn Rushd, Muhammad", "type": "person", "properties": [{"pid": pid, "v": v}]});
    let cases = [
        (json!({"query": "Cairo", "type": "place", "type_strict": "should"}), Some(&cairo)),
        (json!({"query": "Cairo", "type": ["person", "place", "thing"]}), Some(&cairo)),
        (
            json!({"query": "Cairo", "properties": [{"pid": "date", "v": "unknown"}, {"pid": "colour", "v": 1}]}),
            Some(&cairo),
        ),
        (json!({"query": old}), Some(&old)),
        (json!({"query": format!("{}/id/{old}", server.url)}), Some(&old)),
        (json!({"properties": [{"pid": "viaf", "v": 100}]}), Some(&young)),
        (with("death_date", json!(1126.0)), Some(&old)),
        (with("birth_date", json!("1126-04-14T00:00Z")), Some(&young)),
        (with("work", json!([{"id": "x", "name": "Fasl al-maqal"}])), Some(&young)),
        (json!({"query": "Ibn Rushd, Muhammad"}), None),
        (json!({"query": "Cairo", "type": "person"}), None),
        (json!({"query": "Cairo", "type": "no such type"}), None),
        (json!({"query": "x ".repeat(5000)}), None),
        (json!({"query": " "}), None),
        (json!(7), None),
    ];
    let batch: Value = cases.iter().enumerate().map(|(n, (query, _))| (format!("q{n}"), query.clone())).collect();
    for path in ["/reconcile", "/reconcile/"] {
        let reply = post(&server, path, "queries", &batch);
        assert_eq!((reply.status, reply.header("access-control-allow-origin")), (200, "*"), "{}", reply.text);
        for (n, (query, expected)) in cases.iter().enumerate() {
            let result = reply.json()[format!("q{n}")]["result"].clone();
            let matched = result.as_array().unwrap().first().filter(|first| first["match"] == true);
            assert_eq!(
                matched.and_then(|first| first["id"].as_str()),
                expected.map(String::as_str),
                "{query}: {result}"
            );
        }
    }
    let too_many: Value = (0..101).map(|n| (format!("q{n}"), json!({"query": "Cairo"}))).collect();
    assert_eq!(post(&server, "/reconcile", "queries", &too_many).status, 413);
    assert_eq!(server.get("/reconcile?queries={").json()["parameter"], "queries");
}

#[test]
fn entities_give_new_columns() {
    let catalogue = catalogue();
    let server = catalogue.serve();
    let [young, old] = ["young", "old"].map(|key| server.id("authorities", key));
    let properties = ["label_arabic", "death_date", "viaf", "work", "record_count", "note"].map(|id| json!({"id": id}));
    let reply =
        post(&server, "/reconcile", "extend", &json!({"ids": [young, old, "nobody"], "properties": properties}));
    let expected = json!({
        "label_arabic": [{"str": "ابن رشد الحفيد"}],
        "death_date": [{"str": "1198"}],
        "viaf": [{"str": "100"}],
        "work": [{"id": server.id("records", "r1"), "name": "Faṣl al-maqāl"}],
        "record_count": [{"int": 1}],
        "note": [],
    });
    assert_eq!(reply.json()["rows"][&young], expected);
    assert_eq!(reply.json()["rows"]["nobody"]["viaf"], json!([]));
    assert!(!reply.text.contains("Secret"));
    assert_eq!(
        post(&server, "/reconcile", "extend", &json!({"ids": [], "properties": [{"id": "colour"}]})).status,
        400
    );
}

#[test]
fn suggestions_and_previews_keep_text_as_text() {
    let catalogue = catalogue();
    let server = catalogue.serve();
    let cairo = server.id("authorities", "cairo");
    let suggested = |what: &str| column(&server.get(&format!("/reconcile/suggest/{what}")).json()["result"], "id");
    assert_eq!(suggested("entity?prefix=cai"), [&*cairo]);
    assert_eq!(suggested("entity?prefix=ibn&cursor=1"), suggested("entity?prefix=ibn")[1..]);
    assert_eq!(suggested("type?prefix=شخص"), ["person"]);
    assert_eq!(suggested("property?prefix=date of dea")[0], "death_date");
    for path in [format!("/reconcile/preview/{cairo}"), format!("/reconcile/flyout?id={cairo}")] {
        let html = server.get(&path).text;
        assert!(html.contains("&lt;script&gt;") && !html.contains("<script"), "{html}");
    }
    assert!(server.get("/reconcile?callback=jQuery_1").text.starts_with("/**/jQuery_1({"));
    assert_eq!(server.get("/reconcile?callback=alert(1)").status, 400);
}
