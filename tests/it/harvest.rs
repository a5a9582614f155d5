//! `isnad harvest`, against another Isnad and against repositories that misbehave.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use reqwest::Method;
use serde_json::{Value, json};

use crate::oai::{deletion, next_second};
use crate::support::{Catalogue, Outcome, Server, authority, record};

fn harvest(catalogue: &Catalogue, url: &str, options: &[&str]) -> Outcome {
    Outcome::of(catalogue.command(&[&["harvest", "--json", url], options].concat()).env("NO_PROXY", "127.0.0.1"))
}

/// How many were added, updated, unchanged and deleted by a harvest that went well.
fn counts(outcome: &Outcome) -> [u64; 4] {
    assert_eq!(outcome.status, 0, "{outcome:?}");
    ["added", "updated", "unchanged", "deleted"].map(|count| outcome.json()[count].as_u64().unwrap())
}

fn public(catalogue: &Catalogue, format: &str) -> String {
    catalogue.run(&["export", "--public", "--format", format]).stdout
}

fn field_of_each(catalogue: &Catalogue, field: &str) -> Vec<String> {
    let value = |line: &str| serde_json::from_str::<Value>(line).unwrap()[field].as_str().unwrap().to_owned();
    public(catalogue, "jsonl").lines().map(value).collect()
}

fn oai(server: &Server) -> String {
    format!("{}/oai", server.url)
}

#[test]
fn one_isnad_keeps_a_copy_of_another() {
    let origin = Catalogue::new();
    let samples = |name: &str| format!("{}/samples/{name}", env!("CARGO_MANIFEST_DIR"));
    for (source, file) in [("library", "authorities.mrk"), ("library", "records.mrk"), ("archive", "archive.ttl")] {
        assert_eq!(origin.run(&["import", "--source", source, &samples(file)]).status, 0);
    }
    let same_person = |key, name: &str| authority(key, &["024 7_$a555$2viaf", &format!("100 1_$a{name}")]);
    origin.import(
        same_person("older", "Ward, Salim")
            + &same_person("newer", "Ward, Salīm")
            + &record("twin", &["245 00$aAstronomy of the Arabs"])
            + &record("twin", &["245 00$aكتاب الطبيخ"])
            + &record("noted", &["245 00$aA gift", "541 0_$aconfidential", "700 1_$aWard, Salīm"])
            + &record("hidden", &["245 00$aconfidential", "942 __$n1"])
            + &record("gone", &["245 00$aTo be deleted"]),
    );
    origin.import(same_person("older", "Ward, Salim A."));
    origin.import(r#"{"key":"json","names":[{"text":"]]> \u0001\uffff"},{"text":"confidential","private":true}]}"#);
    let (server, copy) = (origin.serve(), Catalogue::new());
    let assert_same = || {
        for format in ["jsonl", "marcxml"] {
            assert_eq!(public(&copy, format), public(&origin, format));
        }
    };

    next_second(&server);
    assert_eq!(counts(&harvest(&copy, &oai(&server), &[]))[0], field_of_each(&origin, "id").len() as u64);
    assert_same();
    assert!(!copy.run(&["export"]).stdout.contains("confidential"));
    assert_eq!(counts(&harvest(&copy, &oai(&server), &[])), [0; 4]);

    origin.import(deletion("gone") + &record("noted", &["245 00$aA gift, revised"]) + &record("new", &["245 00$aNew"]));
    assert_eq!(counts(&harvest(&copy, &oai(&server), &[])), [1, 1, 0, 1]);
    assert_same();
}

#[test]
fn a_copy_follows_cataloguers_decisions() {
    let cites = |key, name: &str| record(key, &[&format!("100 1_$a{name}"), &format!("245 10$aBook {key}")]);
    let origin = Catalogue::of(&[&[
        authority("a1", &["100 1_$aḤāmid, Aḥmad", "024 7_$a555$2viaf"]),
        authority("a2", &["100 1_$aḤamīd, Aḥmad"]),
        authority("a3", &["100 1_$aḤāmid, Aḥmad", "024 7_$a555$2viaf"]),
        cites("r1", "Hamid, Ahmad"),
        cites("r2", "Hamid, Ahmad"),
        cites("r3", "Hameed, Ahmed"),
        cites("r4", "Nur, Salim"),
        record("r5", &["100 1_$aConfidential, Name", "245 10$aHidden", "942 __$n1"]),
    ]
    .concat()]);
    let (server, copy) = (origin.serve(), Catalogue::new());
    let exported: Vec<Value> = origin.run(&["export"]).stdout.lines().map(|line| line.parse().unwrap()).collect();
    let entity = |key: &str| exported.iter().find(|entity| entity["key"] == key).unwrap();
    let (id, author) = (|key| &entity(key)["id"], |key| &entity(key)["relations"][0]["link"]["id"]);
    let decide = |route: &str, body: Value| {
        let reply = server.send(Method::POST, route, &body);
        assert_eq!(reply.status, 200, "{route}: {reply:?}");
    };
    let assert_followed = || {
        assert_ne!(public(&copy, "jsonl"), public(&origin, "jsonl"));
        counts(&harvest(&copy, &oai(&server), &[]));
        assert_eq!(public(&copy, "jsonl"), public(&origin, "jsonl"));
    };
    assert_followed();
    let settle = |record, heading, authority, everywhere| json!({"record": id(record), "heading": heading, "authority": id(authority), "everywhere": everywhere});
    decide("settle", settle("r1", "Hamid, Ahmad", "a1", true));
    decide("settle", settle("r5", "Confidential, Name", "a1", true));
    assert_followed();
    decide("settle", settle("r2", "Hamid, Ahmad", "a2", false));
    decide("different", json!({"ids": [id("a1"), id("a3")]}));
    decide("merge", json!({"from": author("r3"), "into": id("a2"), "author": "Confidential"}));
    decide("promote", json!({"id": author("r4")}));
    assert_followed();
    assert!(!server.get("/oai/decisions").text.contains("Confidential"));
    decide("unmerge", json!({"id": author("r3")}));
    assert_followed();
}

#[test]
fn a_harvest_never_replaces_the_catalogues_own_records() {
    let origin = Catalogue::of(&[&(record("1", &["245 00$aTheirs"]) + &record("2", &["245 00$aTheirs too"]))]);
    origin.import(deletion("2"));
    let own = Catalogue::of(&[&(record("1", &["245 00$aOurs"]) + &record("2", &["245 00$aOurs too"]))]);
    let (server, before) = (origin.serve(), public(&own, "jsonl"));
    let refused = harvest(&own, &oai(&server), &[]);
    assert!(refused.status == 3 && refused.stderr.contains("--source"), "{refused:?}");
    assert_eq!(public(&own, "jsonl"), before);

    assert_eq!(counts(&harvest(&own, &oai(&server), &["--source", "partner"]))[0], 1);
    assert_eq!(field_of_each(&own, "source"), ["local", "local", "partner"]);
    origin.import(deletion("1"));
    assert_eq!(counts(&harvest(&own, &oai(&server), &["--source", "partner"]))[3], 1);
    assert_eq!(public(&own, "jsonl"), before);
}

/// A repository that answers ListRecords from a script.
struct Mock {
    url: String,
    script: Arc<Mutex<VecDeque<String>>>,
    /// The arguments of each ListRecords.
    asked: Arc<Mutex<Vec<String>>>,
}

/// In a script: the connection is left open and unanswered.
const SILENCE: &str = "";

fn http(status: &str, body: &str) -> String {
    format!("HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}", body.len())
}

fn reply(content: &str) -> String {
    let start =
        "<OAI-PMH xmlns='http://www.openarchives.org/OAI/2.0/'><responseDate>2020-05-06T07:08:09Z</responseDate>";
    http("200 OK", &format!("{start}{content}</OAI-PMH>"))
}

/// A page of records; `-key` is a deletion.
fn page(keys: &[&str], token: &str) -> String {
    let record = |key: &&str| match key.strip_prefix('-') {
        Some(key) => format!("<record><header status='deleted'><identifier>oai:x:{key}</identifier></header></record>"),
        None => format!(
            "<record><header><identifier>oai:x:{key}</identifier></header><metadata>\
             <mods xmlns='http://www.loc.gov/mods/v3'><titleInfo><title>{key}</title></titleInfo></mods></metadata></record>"
        ),
    };
    let records: String = keys.iter().map(record).collect();
    reply(&format!("<ListRecords>{records}<resumptionToken>{token}</resumptionToken></ListRecords>"))
}

impl Mock {
    fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/oai", listener.local_addr().unwrap());
        let mock = Self { url, script: Arc::default(), asked: Arc::default() };
        let (script, asked) = (Arc::clone(&mock.script), Arc::clone(&mock.asked));
        let format = |prefix, namespace| {
            format!(
                "<metadataFormat><metadataPrefix>{prefix}</metadataPrefix>\
                 <metadataNamespace>{namespace}</metadataNamespace></metadataFormat>"
            )
        };
        let formats = format("oai_dc", "http://www.openarchives.org/OAI/2.0/oai_dc/")
            + &format("m", "http://www.loc.gov/mods/v3");
        std::thread::spawn(move || {
            let mut unanswered = Vec::new();
            for mut stream in listener.incoming().flatten() {
                let head: Vec<String> =
                    BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
                let answer = match head[0].split(' ').nth(1).unwrap().strip_prefix("/oai?verb=").unwrap() {
                    "Identify" => reply("<Identify><granularity>YYYY-MM-DD</granularity></Identify>"),
                    "ListMetadataFormats" => reply(&formats),
                    list => {
                        asked.lock().unwrap().push(list.replace("ListRecords&", ""));
                        script.lock().unwrap().pop_front().unwrap_or_else(|| http("404 Not Found", ""))
                    }
                };
                let _ = stream.write_all(answer.as_bytes());
                unanswered.extend((answer == SILENCE).then_some(stream));
            }
        });
        mock
    }

    /// Runs a harvest against these replies, and gives what it asked for.
    fn play(&self, catalogue: &Catalogue, options: &[&str], script: &[String]) -> (Outcome, Vec<String>) {
        *self.script.lock().unwrap() = script.iter().cloned().collect();
        let outcome = harvest(catalogue, &self.url, options);
        (outcome, std::mem::take(&mut self.asked.lock().unwrap()))
    }
}

#[test]
fn a_harvest_resumes_and_then_asks_only_for_what_is_new() {
    let (mock, catalogue) = (Mock::start(), Catalogue::new());
    let (broken, asked) = mock.play(&catalogue, &["--retries", "0"], &[page(&["a"], "t&amp;1"), http("500 Oops", "")]);
    assert!(broken.status == 1 && broken.stderr.contains("500"), "{broken:?}");
    assert_eq!(asked, ["metadataPrefix=m", "resumptionToken=t%261"]);
    assert_eq!(field_of_each(&catalogue, "source"), ["127.0.0.1"]);

    // Some repositories give every page the same token.
    let (resumed, asked) = mock.play(&catalogue, &[], &[page(&["b"], "t"), page(&["c"], "t"), page(&[], "")]);
    assert_eq!((counts(&resumed), asked[0].as_str()), ([2, 0, 0, 0], "resumptionToken=t%261"));
    let (later, asked) = mock.play(&catalogue, &[], &[page(&["-a", "b"], "")]);
    assert_eq!((counts(&later), asked.concat().as_str()), ([0, 0, 1, 1], "metadataPrefix=m&from=2020-05-06"));
    assert_eq!(field_of_each(&catalogue, "key"), ["oai:x:b", "oai:x:c"]);

    let nothing = [reply("<error code='noRecordsMatch'/>")];
    for (options, expected) in [
        (&["--full"][..], "metadataPrefix=m"),
        (&["--since", "2019-01-02"], "metadataPrefix=m&from=2019-01-02"),
        (&["--set", "s", "--metadata-prefix", "oai_dc"], "metadataPrefix=oai_dc&set=s"),
    ] {
        let (outcome, asked) = mock.play(&catalogue, options, &nothing);
        assert_eq!((counts(&outcome), asked.concat().as_str()), ([0; 4], expected));
    }
}

#[test]
fn a_harvest_waits_as_told_and_outlasts_passing_faults() {
    let (mock, catalogue) = (Mock::start(), Catalogue::new());
    let script = [
        http("503 Busy\r\nRetry-After: 2", ""),
        http("429 Slow\r\nRetry-After: Sun, 06 Nov 1994 08:49:37 GMT", ""),
        page(&["a"], "old"),
        reply("<error code='badResumptionToken'/>"),
        page(&["a"], "new"),
        http("200 OK", "<OAI-PMH><ListRecords><record></record>"),
        page(&["b"], ""),
    ];
    let (outcome, asked) = mock.play(&catalogue, &[], &script);
    assert_eq!((counts(&outcome)[0], asked.len()), (2, script.len()));
    let pauses: Vec<&str> = outcome.stderr.lines().filter_map(|line| Some(line.split_once("again in ")?.1)).collect();
    assert_eq!(pauses, ["2 s", "0 s", "1 s"]);
}

#[test]
fn a_harvest_stops_and_says_why() {
    let mock = Mock::start();
    for (script, cause) in [
        (vec![page(&["a"], "1"), page(&["b"], "2"), page(&["a"], "3")], "loop"),
        (vec![page(&[], "1"), page(&[], "1")], "loop"),
        (vec![reply("")], "neither records nor an error"),
        (vec![SILENCE.to_owned()], "timed out"),
        (vec![http("200 OK", "<html><body>Welcome</body></html>")], "not OAI-PMH"),
        (vec![http("200 OK", &" ".repeat(65 << 20))], "64 MiB"),
        (vec![reply("<error code='noSetHierarchy'>No sets</error>")], "noSetHierarchy: No sets"),
    ] {
        let timeout = if cause == "timed out" { "3" } else { "120" };
        let (outcome, _) = mock.play(&Catalogue::new(), &["--retries", "0", "--timeout", timeout], &script);
        assert!(outcome.status == 1 && outcome.stderr.contains(cause), "{cause}: {outcome:?}");
    }
    let (outcome, asked) = mock.play(&Catalogue::new(), &[], &[http("503 Busy\r\nRetry-After: 86400", "")]);
    assert_eq!((outcome.status, asked.len()), (1, 1));
}

#[test]
fn a_damaged_record_costs_only_itself() {
    let (mock, catalogue) = (Mock::start(), Catalogue::new());
    let damaged = page(&["a", "b"], "1").replace("<title>a<", "<title>&<");
    let (outcome, _) = mock.play(&catalogue, &[], &[damaged, page(&["c"], "")]);
    assert!(outcome.status == 3 && outcome.stderr.contains("page 1, record 1"), "{outcome:?}");
    assert_eq!(field_of_each(&catalogue, "key"), ["oai:x:b", "oai:x:c"]);
}
