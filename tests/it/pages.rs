//! The pages as HTTP. `tests/browser/` has what needs a browser.

use reqwest::Method;

use crate::support::{Catalogue, Outcome, Reply, Server, authority, isnad, record};

fn catalogue() -> Catalogue {
    let author = ["100 1_$aḤusayn, Ṭāhā,$d1889-1973", "400 1_$aHussein, Taha", "667 __$aA staff secret"];
    let book = [
        "100 1_$aḤusayn, Ṭāhā,$d1889-1973",
        "245 10$aal-Ayyām",
        "852 __$aCity Library$hPJ7864$xA staff secret",
        "856 40$uhttps://example.org/ayyam",
    ];
    Catalogue::of(&[&(authority("a1", &author) + &record("b 1", &book))])
}

/// The values of an attribute, wherever a page has it.
fn attributes(html: &str, name: &str) -> Vec<String> {
    let start = format!(" {name}=\"");
    html.split(&start).skip(1).map(|rest| rest.split('"').next().unwrap().replace("&#38;", "&")).collect()
}

#[test]
fn behind_a_proxy_every_link_keeps_the_prefix_and_leads_somewhere() {
    let catalogue = catalogue();
    let server = Server::start(&mut catalogue.command(&["serve", "--base-url", "https://example.org/library"]));
    let entities = [server.id("authorities", "a1"), server.id("records", "b 1")].map(|id| format!("/entities/{id}?"));
    let pages = [
        "/?",
        "/search?q=taha&",
        "/advanced?",
        "/facets/creator?",
        "/lookup?name=Taha+Hussein&",
        "/report?kind=unlinked&",
        "/api?",
    ];
    let mut links = std::collections::BTreeSet::new();
    for path in pages.into_iter().chain(entities.iter().map(String::as_str)) {
        let reply = server.get(&format!("{path}lang=ar"));
        assert_eq!(reply.status, 200, "{path}");
        assert!(reply.text.contains(r#"<html lang="ar" dir="rtl">"#) && !reply.text.contains("secret"), "{path}");
        let policy = reply.header("content-security-policy");
        assert!(policy.starts_with("default-src 'none'") && !policy.contains("unsafe"));
        links.extend(["href", "src", "action"].into_iter().flat_map(|name| attributes(&reply.text, name)));
    }
    links.retain(|link| !link.starts_with('#') && !link.starts_with("https://"));
    assert!(links.len() > 40);
    for link in links {
        let path = link.strip_prefix("/library").unwrap_or_else(|| panic!("{link} has lost the prefix"));
        assert_eq!(server.get(path).status, 200, "{link}");
    }
    let sent = server.get("/advanced?run=1&title=Days&filter=&from=1900");
    assert_eq!((sent.status, sent.header("location")), (303, "/library/search?from=1900&q=title%3ADays"));
}

#[test]
fn a_record_says_where_to_get_it_and_carries_its_linked_data() {
    let catalogue = catalogue();
    let opacs = "other=https://other.example.org/{key} local=https://opac.example.org/r?n={key}";
    let server = Server::start(catalogue.command(&["serve"]).env("ISNAD_OPAC_URL", opacs));
    let id = server.id("records", "b 1");
    let html = server.get(&format!("/entities/{id}")).text;
    let links = attributes(&html, "href");
    for expected in ["https://opac.example.org/r?n=b%201", "https://example.org/ayyam"] {
        assert!(links.iter().any(|link| link == expected), "{expected}");
    }
    assert!(html.contains("City Library") && html.contains("PJ7864") && !html.contains("other.example"));

    let embedded = html.split("application/ld+json\">").nth(1).unwrap().split("</script>").next().unwrap();
    let served = |format: &str| server.get(&format!("/api/v1/entities/{id}?format={format}"));
    assert_eq!(serde_json::from_str::<serde_json::Value>(embedded).unwrap(), served("jsonld").json());
    assert_eq!(attributes(&html, "property").len(), served("ntriples").text.lines().count());
}

#[test]
fn failures_are_pages_outside_the_api_and_problems_inside_it() {
    let catalogue = Catalogue::new();
    let server = catalogue.serve();
    assert!(server.get("/").text.contains("isnad import"));
    for (path, status, says) in [
        ("/nowhere", 404, "There is no such page"),
        ("/entities/nothing?lang=ar", 404, "هذه الصفحة غير موجودة"),
        ("/facets/colour", 404, "There is no such page"),
        ("/search?from=soon", 400, "from: give a whole number"),
        ("/search?offset=99999999999", 400, "offset"),
        ("/search?q=anything", 200, "Nothing found"),
    ] {
        let reply = server.get(path);
        assert_eq!((reply.status, reply.header("content-type")), (status, "text/html; charset=utf-8"), "{path}");
        assert!(reply.text.contains(says), "{path}");
    }
    assert_eq!(server.get("/api/v1/nowhere").json()["status"], 404);
    assert!(attributes(&server.get("//example.org/x").text, "href").iter().all(|link| !link.starts_with("//")));
}

#[test]
fn assets_are_cached_by_their_content() {
    let catalogue = Catalogue::new();
    let server = catalogue.serve();
    let pinned = attributes(&server.get("/").text, "href").into_iter().find(|link| link.contains("site.css")).unwrap();
    assert!(server.get(&pinned).header("cache-control").contains("immutable"));
    assert!(!server.get("/assets/site.css?v=old").header("cache-control").contains("immutable"));
    let tag = server.get("/embed.js").header("etag").to_owned();
    assert_eq!(Reply::to(server.request(Method::GET, "/embed.js").header("if-none-match", tag)).status, 304);
}

#[test]
fn opensearch_describes_searches_that_work() {
    let catalogue = catalogue();
    let server = Server::start(&mut catalogue.command(&["serve", "--site-name", "Ink & Quill"]));
    let description = server.get("/opensearch.xml").text;
    assert!(description.contains("<ShortName>Ink &#38; Quill</ShortName>"));
    let ask = |template: &String| {
        server.get(&template.replace(&server.url, "").replace("&amp;", "&").replace("{searchTerms}", "Hussein"))
    };
    let replies: Vec<Reply> = attributes(&description, "template").iter().map(ask).collect();
    assert!(replies[0].text.contains("<mark>Hussein</mark>"));
    let suggested = replies[1].json();
    assert_eq!((&suggested[0], &suggested[1][0]), (&"Hussein".into(), &"Hussein, Taha".into()));
}

#[test]
fn wrong_branding_is_refused_with_advice() {
    let catalogue = Catalogue::new();
    for (option, value, advice) in [
        ("--colour", "red;}", "hexadecimal"),
        ("--logo", &catalogue.file("logo.png", "not an image"), "SVG, PNG"),
        ("--opac-url", "local=https://example.org/", "{key}"),
    ] {
        let outcome = Outcome::of(isnad().args(["demo", option, value]));
        assert!(outcome.status == 2 && outcome.stderr.contains(advice), "{outcome:?}");
    }
}
