//! The SPARQL endpoint: its protocol, its agreement with the dump, and its limits.

use std::collections::{BTreeMap, BTreeSet};

use reqwest::Method;

use crate::support::{Catalogue, Reply, Server, TOKEN, authority, record};

const BASE: &str = "https://library.example/catalogue";

fn catalogue() -> Catalogue {
    let own_address = format!("856 42$u{BASE}/id/000000000000");
    Catalogue::of(&[
        &authority("a1", &["024 7_$a100$2viaf", "100 1_$aḤusayn, Ṭāhā", "400 0_$aطه حسين", "667 __$aSecret note"]),
        &authority("a2", &["003 XY", "024 7_$a100$2viaf", "100 1_$aHussein, Taha", "377 __$aara"]),
        &authority("a3", &["040 __$flcsh", "150 __$aPoetry", "550 __$wg$aLiterature"]),
        &record(
            "r1",
            &["100 1_$aḤusayn, Ṭāhā", "245 10$aالأيام", "246 3_$aDays", "650 _0$aPoetry$zEgypt", &own_address],
        ),
        &record("r2", &["100 1_$aḤusayn, Ṭāhā", "245 10$aSecret book", "942 __$n1"]),
        &record("r3", &["245 10$a?!", "700 1_$aNūr, Salīm,$etranslator", "773 0_$tA journal"]),
    ])
}

fn serve(catalogue: &Catalogue, milliseconds: &str) -> Server {
    let arguments = ["serve", "--base-url", BASE, "--sparql-time", milliseconds, "--write-token", TOKEN];
    Server::start(&mut catalogue.command(&arguments))
}

fn ask(server: &Server, query: &str, accept: &str) -> Reply {
    let request = server.request(Method::POST, "/sparql").header("content-type", "application/sparql-query");
    Reply::to(request.header("accept", accept).bearer_auth(TOKEN).body(query.to_owned()))
}

fn lines(server: &Server, query: &str) -> BTreeSet<String> {
    let reply = ask(server, query, "application/n-triples, text/csv");
    assert_eq!(reply.status, 200, "{query}: {}", reply.text);
    reply.text.lines().map(str::to_owned).collect()
}

fn assert_refused(server: &Server, query: &str, why: &str) {
    let reply = ask(server, query, "*/*");
    let start: String = query.chars().take(200).collect();
    assert!(reply.status == 400 && reply.text.contains(why), "{start}: {} {:.300}", reply.status, reply.text);
}

fn numbers(variable: &str, count: usize) -> String {
    format!("VALUES ?{variable} {{ {} }}", (0..count).map(|number| format!("{number} ")).collect::<String>())
}

#[test]
fn every_way_of_looking_up_gives_what_the_dump_has() {
    let catalogue = catalogue();
    let server = serve(&catalogue, "60000");
    let dump = server.get("/dumps/all.nt").text;
    assert!(dump.contains("viaf.org/viaf/100") && !dump.contains("Secret"), "{dump}");
    let mut expected: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for line in dump.lines() {
        let terms: Vec<&str> = line.trim_end_matches(" .").splitn(3, ' ').collect();
        let [s, p, o] = terms[..] else { panic!("{line}") };
        for pattern in [[s, "?p", "?o"], ["?s", "?p", o], ["?s", p, o], ["?s", p, "?o"], ["?s", "?p", "?o"]] {
            expected.entry(pattern.join(" ")).or_default().insert(line.to_owned());
        }
    }
    for (pattern, triples) in expected {
        assert_eq!(lines(&server, &format!("CONSTRUCT WHERE {{ {pattern} }}")), triples, "{pattern}");
    }
    let hidden = Reply::to(server.request(Method::GET, "/api/v1/find?q=key:r2").bearer_auth(TOKEN)).json();
    let members = server.api(&format!("entities/{}", server.id("authorities", "a1")), &[]);
    for id in [&hidden["hits"][0]["id"], &members["members"][1]["id"]] {
        assert_eq!(lines(&server, &format!("DESCRIBE <{BASE}/id/{}>", id.as_str().unwrap())), BTreeSet::new());
    }
}

#[test]
fn it_speaks_the_protocol() {
    let catalogue = catalogue();
    let server = serve(&catalogue, "60000");
    let query = "SELECT ?name { [] a schema:Person ; skos:altLabel ?name FILTER(LANG(?name) = 'ar') }";
    let form = form_urlencoded::Serializer::new(String::new()).append_pair("query", query).finish();
    let post = |media_type: &str, body: &str| {
        Reply::to(server.request(Method::POST, "/sparql").header("content-type", media_type).body(body.to_owned()))
    };
    for reply in [
        server.get(&format!("/sparql?{form}")),
        post("application/x-www-form-urlencoded", &form),
        post("application/sparql-query; charset=utf-8", query),
    ] {
        assert_eq!(reply.json()["results"]["bindings"][0]["name"]["value"], "طه حسين");
    }
    for media_type in ["application/sparql-results+xml", "text/csv", "text/tab-separated-values"] {
        let reply = ask(&server, query, &format!("{media_type}, */*;q=0.1"));
        assert!(reply.header("content-type").starts_with(media_type) && reply.text.contains("طه حسين"), "{reply:?}");
    }
    assert_eq!(ask(&server, query, "image/png").status, 406);
    assert!(server.get("/sparql").text.contains(&format!("sd:endpoint <{BASE}/sparql>")));
    assert_eq!(post("application/sparql-update", "CLEAR ALL").status, 403);
    assert_eq!(post("application/x-www-form-urlencoded", "update=CLEAR+ALL").status, 403);
    assert_eq!(post("text/plain", query).status, 400);

    let itself = format!("<{}/sparql>", server.url);
    assert_refused(&server, &format!("LOAD {itself}"), "read-only");
    assert_refused(
        &server,
        &format!("ASK {{ FILTER EXISTS {{ SERVICE SILENT {itself} {{ ?s ?p ?o }} }} }}"),
        "SERVICE",
    );
    assert_refused(&server, &format!("ASK FROM {itself} {{}}"), "FROM");
    assert_refused(&server, "SELECT *\n{ ?s ?p }", "2:");
}

#[test]
fn rewriting_keeps_the_meaning() {
    let empty = Catalogue::new();
    let server = serve(&empty, "60000");
    for (selection, expected) in [
        (r#"(REPLACE("abab", "(A)b", "$1st\\$", "i") AS ?x) {}"#, "ast$ast$"),
        (r#"(LANG(REPLACE(CONCAT("كِتاب"@ar, "a"@ar, "b"@ar), "\\p{M}", "")) AS ?x) {}"#, "ar"),
        (r#"(REGEX("a.c", ".", "q") && !REGEX("abc", ".", "q") AS ?x) {}"#, "true"),
        (r#"(COALESCE(REGEX("a", "("), REGEX(1, "1"), "error") AS ?x) {}"#, "error"),
        ("(COUNT(*) AS ?x) { { {} UNION {} } VALUES ?a { UNDEF 1 } MINUS { {} UNION {} } }", "4"),
        ("(GROUP_CONCAT(DISTINCT ?a; SEPARATOR='-') AS ?x) { VALUES ?a { 'a' 'a' 'b' } }", "a-b"),
        ("?x { VALUES ?x { 1 3 2 } } ORDER BY (-?x) LIMIT 1", "3"),
        (&format!("(COUNT(*) AS ?x) {{ SELECT * {{ {} }} ORDER BY RAND() }}", numbers("a", 2000)), "2000"),
    ] {
        assert_eq!(lines(&server, &format!("SELECT {selection}")), ["x".into(), expected.into()].into(), "{selection}");
    }
}

/// Each of these would run for days.
#[test]
fn the_time_limit_stops_work_that_reads_little() {
    let catalogue = catalogue();
    let server = serve(&catalogue, "200");
    let product: String = (0..12).map(|n| format!("?s{n} ?p{n} ?o{n} . ")).collect();
    let values: String = ["a", "b", "c", "d", "e", "f", "g", "h"].map(|name| numbers(name, 100)).concat();
    let nothing = "VALUES ?a { UNDEF UNDEF UNDEF UNDEF UNDEF UNDEF UNDEF UNDEF } ".repeat(20);
    let path = "(!rdf:nil|^!rdf:nil)*";
    let paths: String = (0..12).map(|n| format!("?s{n} {path} ?s{} . ", n + 1)).collect();
    for pattern in [
        product.clone(),
        nothing,
        paths,
        format!("{values} FILTER(REGEX(STR(?a + ?b + ?c + ?d + ?e + ?f + ?g + ?h), '(x?){{200}}y'))"),
        format!("?s ?p ?o MINUS {{ {values} }}"),
        format!("FILTER NOT EXISTS {{ SELECT * {{ {product} }} ORDER BY ?o1 }}"),
    ] {
        assert_refused(&server, &format!("SELECT (COUNT(*) AS ?n) {{ {pattern} }}"), "was stopped at the");
    }
    let scan = format!("{} {}", numbers("a", 3000), numbers("b", 3000));
    assert_refused(&server, &format!("ASK {{ {scan} FILTER(SHA512(STR(?a + ?b)) = '') }}"), "time limit of 200 ms");
}

#[test]
fn what_is_too_large_is_refused_and_the_server_goes_on() {
    let empty = Catalogue::new();
    let server = serve(&empty, "120000");
    let rows = format!("{} {}", numbers("a", 3000), numbers("b", 3000));
    let doubling: String = (0..40).map(|n| format!("BIND(CONCAT(?t{n}, ?t{n}) AS ?t{}) ", n + 1)).collect();
    let long = "x".repeat(20_000);
    let nested = |open: &str, close: &str, depth| format!("{}1{}", open.repeat(depth), close.repeat(depth));
    for (query, why) in [
        (format!("SELECT ?none {{ {rows} }}"), "more than 100000 results"),
        (format!("SELECT ('{long}' AS ?t) {{ {rows} }}"), "over 64 MiB"),
        (format!("SELECT * {{ {rows} }} ORDER BY ?a LIMIT 1"), "memory limit"),
        (format!("SELECT (GROUP_CONCAT(''; SEPARATOR='{long}') AS ?t) {{ {rows} }}"), "memory limit"),
        (format!("SELECT ?t40 {{ BIND('x' AS ?t0) {doubling} }}"), "makes a text"),
        (format!("SELECT (REPLACE('{long}', 'x', '{long}') AS ?t) {{}}"), "makes a text"),
        (format!("ASK {{ FILTER REGEX('{long}', '(x?){{9000}}y') }}"), "too large"),
        (format!("ASK {{ FILTER REGEX('x', '{}', 'i') }}", "[^x]".repeat(600)), "64 classes"),
        (format!("ASK {{ FILTER{} }}", nested("(", ")", 20_000)), "at most 32 deep"),
        (format!("ASK {{ FILTER({}) }}", nested("!(", ")", 29)), "nests too many"),
        (format!("ASK {{ FILTER({}) }}", nested("(", " IN (1, 2, 3, 4, 5))", 29)), "too long"),
        (format!("ASK {{ FILTER({}) }}", nested("1+", "", 30_000)), "chain at most"),
        (format!("ASK {{ ?s (a{})* ?o }}", "/a".repeat(60)), "too long"),
        (format!("ASK {{ {{}} {} }}", "UNION{}".repeat(9000)), "at most 128 patterns"),
        (format!("ASK {{ ?s ?p ({}) }}", nested("1 ", "", 30_000)), "at most 128 patterns"),
        (format!("ASK {{}} #{}", long.repeat(4)), "at most 65536 bytes"),
    ] {
        assert_refused(&server, &query, why);
    }
    assert_eq!(ask(&server, &format!("ASK {{ FILTER{} }}", nested("(", ")", 31)), "*/*").json()["boolean"], true);
}
