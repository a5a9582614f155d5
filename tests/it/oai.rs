//! The OAI-PMH provider.

use crate::sru::{between, encoded};
use crate::support::{Catalogue, Server, authority, eventually, marc, record};

fn ask(server: &Server, verb: &str, arguments: &[(&str, &str)]) -> String {
    let reply = server.get(&format!("/oai?verb={verb}&{}", encoded(arguments)));
    assert_eq!(reply.status, 200, "{reply:?}");
    reply.text
}

fn keys(server: &Server, arguments: &[(&str, &str)]) -> Vec<String> {
    between(&ask(server, "ListRecords", &[&[("metadataPrefix", "marc21")], arguments].concat()), "tag=\"001\">", "<")
}

/// The server's time, once it is later than every change so far.
pub fn next_second(server: &Server) -> String {
    let now = || between(&ask(server, "Identify", &[]), "<responseDate>", "<").concat();
    let started = now();
    eventually("a second has passed", || now() != started);
    now()
}

pub fn deletion(key: &str) -> String {
    marc("00000dam a2200000 a 4500", key, &[])
}

fn book(key: &str, title: &str) -> String {
    record(key, &[&format!("245 00$a{title}"), "700 1_$aProvisional, Name"])
}

#[test]
fn sets_and_formats_select() {
    let catalogue = Catalogue::of(&[&(book("r1", "One") + &authority("a1", &["100 1_$aName"]))]);
    assert_eq!(catalogue.try_import(book("r2", "Two"), &["--source", "دار 1"]).status, 0);
    let server = catalogue.serve();
    let sets = between(&ask(&server, "ListSets", &[]), "<setSpec>", "<");
    assert_eq!(
        sets,
        ["records", "records:local", "records:~D8~AF~D8~A7~D8~B1~201", "authorities", "authorities:local"]
    );
    let members: Vec<String> = sets.iter().map(|set| keys(&server, &[("set", set)]).join(" ")).collect();
    assert_eq!(members, ["r1 r2", "r1", "r2", "a1", "a1"]);
    for (prefix, count) in [("oai_dc", 3), ("mods", 2), ("mads", 1), ("eac-cpf", 1), ("isnad", 3)] {
        let records = ask(&server, "ListRecords", &[("metadataPrefix", prefix)]);
        assert_eq!(
            (records.matches("<header").count(), records.matches("<metadata>").count()),
            (count, count),
            "{prefix}"
        );
    }
}

#[test]
fn a_later_harvest_gets_changes_and_withdrawals_and_nothing_private() {
    let books: Vec<String> = ["kept", "changed", "deleted", "hidden"].iter().map(|key| book(key, "First")).collect();
    let catalogue = Catalogue::of(&[&books.concat()]);
    let server = catalogue.serve();
    let ids = ["deleted", "hidden"].map(|key| format!("oai:isnad.localhost:{}", server.id("records", key)));
    let from = next_second(&server);
    assert!(ask(&server, "ListRecords", &[("metadataPrefix", "mods"), ("from", &from)]).contains("noRecordsMatch"));
    catalogue.import(
        book("kept", "First")
            + &record("changed", &["245 00$aSecond", "541 0_$aconfidential"])
            + &deletion("deleted")
            + &record("hidden", &["245 00$aconfidential", "942 __$n1"]),
    );
    assert_eq!(keys(&server, &[("from", &from)]), ["changed"]);
    assert_eq!(keys(&server, &[("from", "2001-01-01"), ("until", "9999-12-31")]), ["kept", "changed"]);
    let earliest = between(&ask(&server, "Identify", &[]), "<earliestDatestamp>", "<").concat();
    assert_eq!(keys(&server, &[("from", &earliest), ("until", &earliest)]), ["kept"]);

    let changes = ask(&server, "ListRecords", &[("metadataPrefix", "marc21"), ("from", &from), ("set", "records")]);
    let withdrawn = between(&changes, "<header status=\"deleted\">", "</record>");
    assert_eq!(between(&withdrawn.concat(), "<identifier>", "<"), ids);
    assert!(!changes.contains("confidential") && !withdrawn[1].contains("local<"), "{changes}");
    let hidden = ask(&server, "GetRecord", &[("metadataPrefix", "isnad"), ("identifier", &ids[1])]);
    assert!(hidden.contains("status=\"deleted\"") && !hidden.contains("<metadata>"), "{hidden}");
}

#[test]
fn a_token_outlives_the_server_and_changes_to_the_list() {
    let rows = |numbers: std::ops::Range<u32>, title: &str| {
        numbers.fold("id,title\n".to_owned(), |rows, number| rows + &format!("r{number},{title} {number}\n"))
    };
    let catalogue = Catalogue::of(&[&rows(0..250, "Book")]);
    let first = ask(&catalogue.serve(), "ListRecords", &[("metadataPrefix", "oai_dc")]);
    let token = between(&first, "completeListSize=\"250\" cursor=\"0\">", "<").concat();
    catalogue.import(rows(199..201, "Changed") + "r250,New\n");

    let last = ask(&catalogue.serve(), "ListRecords", &[("resumptionToken", &token)]);
    assert!(last.contains("<resumptionToken completeListSize=\"251\" cursor=\"200\"/>"), "{last}");
    let identifiers = between(&(first + &last), "<identifier>", "<");
    assert_eq!(identifiers.iter().collect::<std::collections::BTreeSet<_>>().len(), 251);
    assert!(last.contains("Changed 200") && !last.contains("Changed 199"));
}

#[test]
fn faults_have_their_codes() {
    let catalogue = Catalogue::of(&[&book("r1", "One")]);
    let server = catalogue.serve();
    let get = |scope, id: &str, prefix| format!("verb=GetRecord&metadataPrefix={prefix}&identifier=oai:{scope}:{id}");
    let id = server.id("records", "r1");
    let provisional = server.api("find", &[("scope", "authorities")])["hits"][0]["id"].as_str().unwrap().to_owned();
    for (request, code) in [
        ("", "badVerb"),
        ("verb=Junk", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&set=a", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        ("verb=ListRecords&metadataPrefix=mods&metadataPrefix=mods", "badArgument"),
        ("verb=ListRecords&metadataPrefix=mods&resumptionToken=a", "badArgument"),
        ("verb=ListRecords&metadataPrefix=mods&from=2020-02-30", "badArgument"),
        ("verb=ListRecords&metadataPrefix=mods&from=2020-01-02&until=2020-01-01", "badArgument"),
        ("verb=ListRecords&metadataPrefix=mods&from=2020-01-01&until=2021-01-01T00:00:00Z", "badArgument"),
        ("verb=ListRecords&metadataPrefix=junk&from=<", "badArgument"),
        ("verb=ListRecords&metadataPrefix=junk", "cannotDisseminateFormat"),
        ("verb=ListRecords&metadataPrefix=mods&until=2001-01-01", "noRecordsMatch"),
        ("verb=ListIdentifiers&metadataPrefix=mods&set=junk", "noRecordsMatch"),
        ("verb=ListIdentifiers&resumptionToken=junk", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=junk", "badResumptionToken"),
        ("verb=ListMetadataFormats&identifier=junk", "idDoesNotExist"),
        (&get("isnad.localhost", &id, "mads"), "cannotDisseminateFormat"),
        (&get("elsewhere.example", &id, "mods"), "idDoesNotExist"),
        (&get("isnad.localhost", &provisional, "mads"), "idDoesNotExist"),
    ] {
        assert_eq!(between(&server.get(&format!("/oai?{request}")).text, "<error code=\"", "\""), [code], "{request}");
    }
}

#[test]
fn the_repository_is_named_by_its_base_url() {
    let catalogue = Catalogue::new();
    let options = ["serve", "--base-url", "https://books.example.org", "--admin-email", "it@example.org"];
    let identity = ask(&Server::start(&mut catalogue.command(&options)), "Identify", &[]);
    for fact in ["<baseURL>https://books.example.org/oai<", "<adminEmail>it@example.org<", ">oai:books.example.org:"] {
        assert!(identity.contains(fact), "{identity}");
    }
}
