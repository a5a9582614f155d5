//! The URIs of entities, dumps, what crawlers read, and the shapes of id.loc.gov.

use std::io::Read;

use reqwest::Method;
use serde_json::json;

use crate::support::{Catalogue, Reply, TOKEN, authority, marc, record};

fn catalogue() -> Catalogue {
    Catalogue::of(&[
        &authority("a1", &["024 7_$a100$2viaf", "100 1_$aḤāmid, Aḥmad", "400 0_$aأحمد حامد", "667 __$aSecret"]),
        &authority("a2", &["003 XY", "024 7_$a100$2viaf", "100 1_$aHamed, Ahmed"]),
        &authority("a3", &["100 1_$aḤamīd, Aḥmad"]),
        &authority("a4", &["150 __$aAC/DC machinery"]),
        &record("r1", &["100 1_$aḤāmid, Aḥmad", "245 10$aالأيام"]),
        &record("r2", &["245 10$aSecret book", "942 __$n1"]),
    ])
}

#[test]
fn a_uri_leads_to_the_document_that_is_asked_for() {
    let catalogue = catalogue();
    let server = catalogue.serve();
    let (id, book) = (server.id("authorities", "a1"), server.id("records", "r1"));
    let ask = |accept: &str| Reply::to(server.request(Method::GET, &format!("/id/{id}")).header("accept", accept));
    let page = ask("text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8");
    assert_eq!((page.status, page.header("location")), (303, &*format!("{}/entities/{id}", server.url)));
    assert!(page.headers.get_all("vary").iter().any(|value| value == "accept"));
    for media_type in
        ["text/turtle", "application/n-triples", "application/rdf+xml", "application/ld+json", "application/rdf+json"]
    {
        let document = server.get(ask(media_type).header("location").strip_prefix(&server.url).unwrap());
        assert!(document.header("content-type").starts_with(media_type), "{document:?}");
        assert!(document.text.contains(&format!("{}/id/{id}", server.url)) && document.text.contains("أحمد حامد"));
    }
    assert_eq!(ask("image/png").status, 406);
    assert_eq!(server.get(&format!("/id/{id}.ttl")).header("location"), ask("text/turtle").header("location"));

    let member = server.api(&format!("entities/{id}"), &[])["members"][1]["id"].as_str().unwrap().to_owned();
    let moved = server.get(&format!("/id/{member}.nt"));
    assert_eq!((moved.status, moved.header("location")), (308, &*format!("/id/{id}.nt")));
    assert_eq!(server.get("/id/nobody").status, 404);
    catalogue.import(marc("00000dam a2200000 a 4500", "r1", &["245 10$aالأيام"]));
    assert_eq!(server.get(&format!("/id/{book}")).status, 410);
}

#[test]
fn dumps_and_the_sitemap_hold_all_that_is_public_and_no_more() {
    let catalogue = catalogue();
    let server = catalogue.serve();
    let dump = |file: &str| server.request(Method::GET, &format!("/dumps/{file}")).bearer_auth(TOKEN);
    let [all, records, authorities] = ["all.nt", "records.nt", "authorities.nt"].map(|file| Reply::to(dump(file)).text);
    assert!(records.contains("الأيام") && !authorities.contains("الأيام") && !all.contains("Secret"), "{all}");
    assert_eq!(all.len(), records.len() + authorities.len());
    let mut unpacked = String::new();
    flate2::read::GzDecoder::new(dump("all.nt.gz").send().unwrap()).read_to_string(&mut unpacked).unwrap();
    assert_eq!(unpacked, all);
    assert_eq!([server.get("/dumps/all.exe").status, server.get("/dumps/some.nt").status], [404, 404]);

    let between = |text: &str, before: &str, after: &str| -> Vec<String> {
        text.split(before).skip(1).map(|rest| rest.split(after).next().unwrap().replace(&server.url, "")).collect()
    };
    let index = server.get(&between(&server.get("/robots.txt").text, "Sitemap: ", "\n")[0]).text;
    let sitemap = server.get(&between(&index, "<loc>", "<")[0]).text;
    let public = [("authorities", "a1"), ("authorities", "a3"), ("authorities", "a4"), ("records", "r1")];
    assert_eq!(
        between(&sitemap, "<loc>", "<"),
        public.map(|(scope, key)| format!("/entities/{}", server.id(scope, key)))
    );
    assert_eq!(between(&sitemap, "<lastmod>", "<").len(), public.len());
    assert_eq!(server.get("/sitemap-2.xml").status, 404);

    let version = server.get("/dumps/all.nt").header("etag").to_owned();
    let again = || Reply::to(server.request(Method::GET, "/dumps/all.nt").header("if-none-match", &version)).status;
    assert_eq!(again(), 304);
    catalogue.import(record("r3", &["245 10$aNew"]));
    assert_eq!(again(), 200);
}

#[test]
fn a_known_label_redirects_unless_it_is_ambiguous() {
    let catalogue = catalogue();
    let server = catalogue.serve();
    let uri = |key| format!("{}/id/{}", server.url, server.id("authorities", key));
    for (path, expected) in [
        ("names/label/Ḥāmid, Aḥmad", Some("a1")),
        ("names/label/ḥamīd, aḥmad.", Some("a3")),
        ("label/احمد حامد", Some("a1")),
        ("subjects/label/AC/DC machinery", Some("a4")),
        ("names/label/Hamid, Ahmad", None),
        ("subjects/label/Ḥāmid, Aḥmad", None),
        ("names/label/Ḥāmid", None),
    ] {
        let reply = server.get(&format!("/authorities/{path}"));
        let expected = expected.map_or((404, String::new()), |key| (302, uri(key)));
        assert_eq!((reply.status, reply.header("location").to_owned()), expected, "{path}");
        assert_eq!(reply.header("x-uri"), expected.1);
    }
    let found = server.get("/authorities/names/label/Hamed, Ahmed");
    let label = percent_encoding::percent_decode_str(found.header("x-preflabel-encoded")).decode_utf8_lossy();
    assert_eq!((&*label, found.headers["x-preflabel"].as_bytes()), ("Ḥāmid, Aḥmad", label.as_bytes()));

    let suggested = server.get("/authorities/names/suggest/?q=احمد حا").json();
    assert_eq!(suggested, json!(["احمد حا", ["Ḥāmid, Aḥmad"], ["1 result"], [uri("a1")]]));
    let hits = |query: &str| server.get(&format!("/authorities/names/suggest2?{query}")).json()["hits"].clone();
    assert_eq!(hits("q=احمد حا*")[0]["suggestLabel"], "أحمد حامد (USE Ḥāmid, Aḥmad)");
    assert_eq!(hits("q=ahmad&count=1&offset=2"), json!([hits("q=ahmad")[1]]));
    assert_eq!(hits("q=ahmad&rdftype=Geographic"), json!([]));
}
