//! SRU: what queries find, and how faults are told.

use reqwest::Method;

use crate::support::{Catalogue, Reply, Server, authority, record};

fn library() -> Catalogue {
    let book = |key, year: &str, fields: &[&str]| record(key, &[fields, &[&format!("260 __$bDār$c{year}")]].concat());
    Catalogue::of(&[&[
        authority("a1", &["100 0_$aIbn Khaldūn,$d1332-1406", "400 0_$aابن خلدون"]),
        authority("a2", &["100 1_$aḤusayn, Ṭāhā,$d1889-1973", "400 0_$aطه حسين", "667 __$aconfidential"]),
        authority("a3", &["151 __$aCairo (Egypt)"]),
        authority("a4", &["100 1_$aUncited, Author"]),
        book("r1", "1900", &["020 __$a0306406152", "100 0_$aIbn Khaldūn,$d1332-1406", "245 10$aMuqaddimah"]),
        book("r2", "1929", &["100 1_$aḤusayn, Ṭāhā,$d1889-1973", "245 10$aالأيام", "651 _0$aCairo (Egypt)"]),
        book("r3", "1950", &["100 1_$aḤusayn, Ṭāhā,$d1889-1973", "245 10$aSocial history of Egypt"]),
        book("r4", "1961", &["245 00$aWhat is social history? :$ba <short> \u{1}answer"]),
        book("r5", "1999", &["245 00$aSocial history"]),
        book("r6", "2000", &["245 00$aSocial secrets", "942 __$n1"]),
    ]
    .concat()])
}

/// What stands between each `start` and the next `end`.
pub fn between(xml: &str, start: &str, end: &str) -> Vec<String> {
    xml.split(start).skip(1).filter_map(|rest| Some(rest.split_once(end)?.0.to_owned())).collect()
}

pub fn encoded(parameters: &[(&str, &str)]) -> String {
    form_urlencoded::Serializer::new(String::new()).extend_pairs(parameters).finish()
}

fn ask(server: &Server, database: &str, parameters: &[(&str, &str)]) -> String {
    let reply = server.get(&format!("/sru/{database}?{}", encoded(parameters)));
    assert_eq!(reply.status, 200, "{reply:?}");
    reply.text
}

fn keys(xml: &str) -> Vec<String> {
    assert!(!xml.contains("diagnostic"), "{xml}");
    between(xml, "tag=\"001\">", "<")
}

#[test]
fn queries_find_what_they_mean() {
    let catalogue = library();
    let server = catalogue.serve();
    for (database, query, expected) in [
        ("records", "ابن خلدون", "r1"),
        ("records", "dc.creator=\"طه حسين\" and dc.title=ايام", "r2"),
        ("records", "dc.title=\"history social\"", "r3 r4 r5"),
        ("records", "dc.title adj \"history social\"", ""),
        ("records", "title adj \"social history\" not dc.author=husayn", "r4 r5"),
        ("records", "dc.title any \"muqaddimah egypt\"", "r1 r3"),
        ("records", "dc.title == \"social history\"", "r5"),
        ("records", "dc.title = \"^Social history^\"", "r5"),
        ("records", "dc.title exact \"What is social history\\? : a short answer\"", "r4"),
        ("records", "dc.title = \"What is social history?\"", "r4"),
        ("records", "dc.creator == \"Husayn, Taha\"", "r2 r3"),
        ("records", "dc.creator == Husayn", ""),
        ("records", "dc.subject == \"Cairo (Egypt)\"", "r2"),
        ("records", "dc.title = مقدمة", "r1"),
        ("records", "dc.title = hixtory", ""),
        ("records", "muqad*", "r1"),
        ("records", "dc.title = m?qad*ah", "r1"),
        ("records", "dc.title = muqad\\*", ""),
        ("records", "dc.creator = *لدون", "r1"),
        ("records", "dc.title = الأي?م", "r2"),
        ("records", "dc.title = \"egy* social\"", "r3"),
        ("records", "dc.title adj \"hist* of *gypt\"", "r3"),
        ("records", "dc.title adj \"hist* soc*\"", ""),
        ("records", "dc.title = secr?ts or secrets", ""),
        ("records", "dc.date within \"1929 1950\"", "r2 r3"),
        ("records", "dc.date > 1950 and dc.date < ١٩٩٩", "r4"),
        ("records", "dc.date <= 1900 or dc.date >= 1999", "r1 r5"),
        ("records", "dc.date = \"1369 هـ\"", "r3"),
        ("records", "bath.isbn = 978-0-306-40615-7", "r1"),
        ("records", "rec.id any \"r2 r5 r6\"", "r2 r5"),
        ("records", "> x = \"info:srw/cql-context-set/1/dc-v1.1\" x.title = muqaddimah", "r1"),
        ("records", "cql.allRecords = 1", "r1 r2 r3 r4 r5"),
        ("authorities", "bath.personalName = \"ابن خلدون\"", "a1"),
        ("authorities", "bath.name == \"طه حسين\"", "a2"),
        ("authorities", "bath.geographicName = cairo", "a3"),
        ("authorities", "bath.personalName = cairo or confidential", ""),
    ] {
        let mut found = keys(&ask(&server, database, &[("query", query)]));
        found.sort();
        assert_eq!(found.join(" "), expected, "{query}");
    }
}

#[test]
fn results_are_sorted_and_paged() {
    let catalogue = library();
    let server = catalogue.serve();
    let query = ("query", "cql.allRecords=1 sortBy dc.date/sort.descending");
    let page = ask(&server, "records", &[query, ("startRecord", "2"), ("maximumRecords", "3")]);
    assert_eq!(keys(&page), ["r4", "r3", "r2"]);
    assert_eq!(between(&page, "<zs:recordPosition>", "<"), ["2", "3", "4"]);
    assert_eq!(between(&page, "<zs:nextRecordPosition>", "<"), ["5"]);
    assert!(page.contains("a &lt;short&gt; answer"), "{page}");
    assert!(!ask(&server, "records", &[query, ("startRecord", "5")]).contains("nextRecordPosition"));

    let count = ask(&server, "records", &[query, ("maximumRecords", "0")]);
    assert_eq!((between(&count, "<zs:numberOfRecords>", "<"), keys(&count)), (vec!["5".to_owned()], vec![]));
    let old = [("operation", "searchRetrieve"), ("version", "1.1"), ("query", "social"), ("sortKeys", "title,,0")];
    assert_eq!(keys(&ask(&server, "records", &old)), ["r4", "r3", "r5"]);
}

#[test]
fn get_post_and_soap_give_the_same_records() {
    let catalogue = library();
    let server = catalogue.serve();
    let post = |media_type: &str, body: String| {
        Reply::to(server.request(Method::POST, "/sru/authorities/").header("content-type", media_type).body(body))
    };
    let form = encoded(&[("operation", "searchRetrieve"), ("version", "1.2"), ("query", "طه حسين")]);
    let envelope = "<s:Envelope xmlns:s='http://schemas.xmlsoap.org/soap/envelope/'><s:Body>\
        <searchRetrieveRequest xmlns='http://www.loc.gov/zing/srw/'><version>1.2</version><query>طه حسين</query>\
        </searchRetrieveRequest></s:Body></s:Envelope>";
    let by_get = server.get(&format!("/sru/authorities?{form}")).text;
    assert_eq!(keys(&by_get), ["a2"]);
    assert!(!by_get.contains("confidential"));
    assert_eq!(post("application/x-www-form-urlencoded", form).text, by_get);
    let by_soap = post("text/xml", envelope.into()).text;
    assert!(by_soap.contains("<soap:Body>"));
    assert_eq!(between(&by_soap, "<zs:recordData>", "</zs:"), between(&by_get, "<zs:recordData>", "</zs:"));

    let broken = post("text/xml", envelope[..90].into());
    assert!(broken.status == 400 && broken.text.contains("<soap:Fault>"), "{broken:?}");
}

#[test]
fn a_scan_lists_headings_with_what_they_find() {
    let catalogue = library();
    let server = catalogue.serve();
    let scan = |database, clause, position, count| {
        let xml =
            ask(&server, database, &[("scanClause", clause), ("responsePosition", position), ("maximumTerms", count)]);
        let terms = between(&xml, "<zs:value>", "<").into_iter().zip(between(&xml, "<zs:numberOfRecords>", "<"));
        terms.map(|(value, count)| format!("{value} {count}")).collect::<Vec<_>>()
    };
    let (husayn, khaldun) = ("Ḥusayn, Ṭāhā, 1889-1973", "Ibn Khaldūn, 1332-1406");
    assert_eq!(
        scan("records", "dc.creator=h", "1", "3"),
        [&format!("{husayn} 2"), &format!("{khaldun} 1"), "ابن خلدون 1"]
    );
    assert_eq!(scan("authorities", "bath.name=j", "2", "2"), [&format!("{khaldun} 1"), "Uncited, Author 1"]);
    assert_eq!(scan("records", "dc.title=\"Social history\"", "1", "1"), ["Social history 1"]);
    assert_eq!(scan("records", "dc.title=\"Social history\"", "0", "1"), ["Social history of Egypt 1"]);
    assert_eq!(scan("records", "dc.title=\"Social history\"", "2", "1"), ["Muqaddimah 1"]);
}

#[test]
fn faults_have_their_standard_diagnostics() {
    let catalogue = library();
    let server = catalogue.serve();
    for (request, number) in [
        ("records?operation=update", 4),
        ("records?version=3.0&query=a", 5),
        ("records?query=a&startRecord=0", 6),
        ("records?query=a&maximumRecords=-1", 6),
        ("records?operation=searchRetrieve", 7),
        ("records?query=dc.title%3D", 10),
        ("records?query=marc.245%3Da", 15),
        ("records?query=dc.colour%3Da", 16),
        ("records?query=dc.title+near+a", 19),
        ("records?query=dc.title%3D/respectCase+a", 20),
        ("records?query=dc.title<a", 22),
        ("records?query=\"\"", 27),
        ("records?query=bath.isbn%3D978*", 28),
        ("records?query=^social", 32),
        ("records?query=dc.date%3Dsoon", 36),
        ("records?query=\"*a *b *c *d *e\"", 47),
        ("records?query=social&startRecord=4", 61),
        ("records?query=social&startRecord=18446744073709551615", 61),
        ("records?query=a&recordSchema=mads", 66),
        ("records?query=a&recordPacking=zip", 71),
        ("records?query=a+sortBy+dc.title+dc.date", 84),
        ("records?query=a+sortBy+dc.subject", 88),
        ("records?scanClause=a&responsePosition=30", 120),
        ("records?scanClause=a&maximumTerms=101", 121),
        ("biblios?query=a", 235),
    ] {
        let reply = server.get(&format!("/sru/{request}"));
        assert_eq!(between(&reply.text, "info:srw/diagnostic/1/", "<"), [number.to_string()], "{request}");
    }
}
