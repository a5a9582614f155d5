//! Private data is kept, and shown to no one without the token.

use reqwest::Method;

use crate::support::{Catalogue, Reply, TOKEN, api_path, authority, column, eventually, record};

/// In every private statement, and nowhere else.
const SECRET: &str = "zumurrud";

fn catalogue() -> Catalogue {
    let marc = [
        authority("a", &["100 1_$aNūr, Salīm", "667 __$aZumurrud note"]),
        record(
            "open",
            &[
                "100 1_$aNūr, Salīm",
                "245 10$aOpen book",
                "541 0_$aZumurrud donor",
                "583 0_$aZumurrud action",
                "852 __$aMain$xZumurrud shelf",
                "856 40$uhttps://example.org/$xZumurrud password",
            ],
        ),
        record(
            "hidden",
            &[
                "100 1_$aZumurrud, Author",
                "245 10$aZumurrud title",
                "260 __$bZumurrud Press",
                "650 _0$aZumurrud studies",
                "700 1_$aNūr, Salīm",
                "942 __$n1",
            ],
        ),
    ];
    let ead = "<ead><eadheader><eadid>f</eadid></eadheader><archdesc level=\"fonds\"><did><unittitle>Papers</unittitle></did>\
        <odd audience=\"internal\"><p>Zumurrud remark</p></odd><dsc><c audience=\"internal\" level=\"file\"><did><unittitle>Zumurrud file</unittitle></did></c></dsc></archdesc></ead>";
    Catalogue::of(&[&marc.concat(), ead])
}

#[test]
fn no_public_route_shows_private_data() {
    let catalogue = catalogue();
    let server = catalogue.serve();
    let staff = |path: &str| Reply::to(server.request(Method::GET, path).bearer_auth(TOKEN));
    let everything = staff("/api/v1/find?limit=100").json();
    assert_eq!((everything["total"].as_u64(), server.api("find", &[])["total"].as_u64()), (Some(5), Some(3)));

    let description = server.api("openapi.json", &[]);
    let listed = |path: &str, name: &str| {
        let parameters = description["paths"][path]["get"]["parameters"].as_array().unwrap();
        let choices = &parameters.iter().find(|parameter| parameter["name"] == name).unwrap()["schema"]["enum"];
        choices.as_array().unwrap().iter().map(|choice| choice.as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    let formats = listed("/api/v1/export", "format");
    let mut paths: Vec<String> =
        formats.iter().map(|format| format!("/api/v1/export?provisional=true&format={format}")).collect();
    paths.extend(listed("/api/v1/facets/{name}", "name").iter().map(|facet| format!("/api/v1/facets/{facet}")));
    paths.extend(
        listed("/api/v1/report", "kind")
            .iter()
            .flat_map(|kind| [format!("/api/v1/report?kind={kind}"), format!("/report?kind={kind}")]),
    );
    paths.extend(
        ["name", "subject", "title"]
            .iter()
            .flat_map(|list| [format!("/api/v1/browse?index={list}"), format!("/browse?index={list}")]),
    );
    for id in column(&everything["hits"], "id") {
        paths.extend(["", "/context?depth=3", "/justify"].map(|route| format!("/api/v1/entities/{id}{route}")));
        paths.extend(formats.iter().map(|format| format!("/api/v1/entities/{id}?format={format}")));
        paths.push(format!("/entities/{id}"));
    }
    for prefix in ["oai_dc", "marc21", "mods", "isnad"] {
        paths.push(format!("/oai?verb=ListRecords&metadataPrefix={prefix}"));
    }
    for base in ["records", "authorities"] {
        paths.push(format!("/sru/{base}?version=1.2&operation=searchRetrieve&query=cql.allRecords%3D1"));
    }
    paths.extend(["/", "/search", "/sparql?query=SELECT%20*%20%7B%3Fs%20%3Fp%20%3Fo%7D"].map(String::from));
    paths.extend(
        ["find?q=zumurrod", "find?q=zumu*", "suggest?q=zum", "identify?name=Zumurrod+Author"]
            .map(|route| format!("/api/v1/{route}")),
    );
    for path in paths {
        let reply = server.get(&path);
        assert!(!reply.text.to_lowercase().contains(SECRET), "{path}: {}", reply.text);
        assert!(reply.status == 200 || path.contains("/entities/"), "{path}: {reply:?}");
    }
}

#[test]
fn only_the_token_finds_it() {
    let catalogue = catalogue();
    let server = catalogue.serve();
    for query in [SECRET, "\"zumurrud donor\"", "title:zumurrud", "key:hidden", "زمرد"] {
        assert_eq!(server.api("find", &[("q", query)])["total"], 0, "{query}");
    }
    assert_eq!(server.api("find", &[("q", "-zumurrud")])["total"], 3);
    assert_eq!(server.api("find", &[("q", "key:a")])["hits"][0]["record_count"], 1);
    let found = Reply::to(server.request(Method::GET, &api_path("find", &[("q", SECRET)])).bearer_auth(TOKEN)).json();
    assert_eq!(found["total"], 5);

    let exported =
        |options: &[&str]| catalogue.run(&[&["export"], options].concat()).stdout.to_lowercase().contains(SECRET);
    assert!(exported(&["--format", "mrk"]) && exported(&["--format", "jsonl"]));
    assert!(
        !exported(&["--format", "mrk", "--public"])
            && !exported(&["--format", "turtle"])
            && !exported(&["--format", "mods"])
    );
}

#[test]
fn settling_a_suppressed_records_heading_everywhere_does_not_publish_it() {
    let server = catalogue().into_server();
    let staff = |path: &str| Reply::to(server.request(Method::GET, path).bearer_auth(TOKEN)).json();
    let hidden = column(&staff("/api/v1/find?q=key:hidden")["hits"], "id").remove(0);
    let (open, person) = (server.id("records", "open"), server.id("authorities", "a"));
    for (record, heading) in [(hidden, "Zumurrud, Author"), (open, "Nūr, Salīm")] {
        let body = serde_json::json!({"record": record, "heading": heading, "authority": person, "everywhere": true});
        assert_eq!(server.send(Method::POST, "settle", &body).status, 200);
    }
    let justify = format!("/api/v1/entities/{person}/justify");
    assert_eq!(column(&staff(&justify)["history"], "heading"), ["Zumurrud, Author", "Nūr, Salīm"]);
    assert_eq!(column(&server.get(&justify).json()["history"], "heading"), ["null", "Nūr, Salīm"]);
    assert!(!server.get(&format!("/entities/{person}")).text.to_lowercase().contains(SECRET));
}

#[test]
fn a_withdrawn_name_is_gone_before_the_index_has_caught_up() {
    let heading = "100 1_$aNūr, Salīm";
    let book = record("book", &[heading, "245 10$aOpen book"]);
    let catalogue = Catalogue::of(&[&[authority("a", &[heading, "400 1_$aنور، زمرد"]), book].concat()]);
    let server = catalogue.serve();
    let paths = ["suggest?q=nur", "identify?name=Salim+Nur", "find?q=nur&facet=creator&lang=ar"];
    let shows_it = || paths.map(|path| server.get(&format!("/api/v1/{path}")).text.contains("زمرد"));
    assert_eq!(shows_it(), [true; 3]);

    let no_indexing = std::fs::File::create(catalogue.folder().join("index.lock")).unwrap();
    no_indexing.lock().unwrap();
    let change = catalogue.file("change.mrk", authority("a", &[heading]));
    let mut import = catalogue.command(&["import", &change]).spawn().unwrap();
    eventually("the store is ahead of the index", || server.get("/readyz").status == 503);
    assert_eq!(shows_it(), [false; 3]);

    drop(no_indexing);
    assert!(import.wait().unwrap().success());
    assert_eq!(shows_it(), [false; 3]);
}

#[test]
fn only_staff_count_suppressed_records() {
    let catalogue = catalogue();
    let server = catalogue.serve();
    let count = |reply: Reply| reply.json()["suggestions"][0]["record_count"].as_u64();
    let path = "/api/v1/suggest?q=salim";
    assert_eq!(count(server.get(path)), Some(1));
    assert_eq!(count(Reply::to(server.request(Method::GET, path).bearer_auth(TOKEN))), Some(2));
}
