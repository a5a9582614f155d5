//! Cutting records out of XML.

use super::*;

fn mods(title: &str) -> String {
    format!("<mods><titleInfo><title>{title}</title></titleInfo></mods>")
}

#[test]
fn a_bad_record_is_reported_with_its_line_and_the_rest_load() {
    for (bad, cause) in
        [("<b>", "</title> comes where </b>"), ("a & b", "&amp;"), ("a < b", "&lt;"), ("&nbsp;", "&nbsp;")]
    {
        let outcome = load(format!("<modsCollection>\n{}\n{}\n{}</modsCollection>", mods("A"), mods(bad), mods("C")));
        assert_eq!(outcome.labels(), ["A", "C"]);
        outcome.assert_one_error(&["record 2, line 3", cause]);
    }
    let unended = load(format!("<c>{}<mods><titleInfo>{}<w><mods></w>{}</c>", mods("A"), mods("B"), mods("C")));
    assert_eq!((unended.labels(), unended.errors.len()), (vec!["A", "B", "C"], 2));
    let truncated = load(format!("<modsCollection>{}\n<mods><titleInfo>", mods("A")));
    assert_eq!(truncated.labels(), ["A"]);
    truncated.assert_one_error(&["line 2", "cut short"]);
}

#[test]
fn markup_in_comments_and_cdata_is_text_and_joined_files_are_read() {
    let one = format!("<?xml version='1.0'?>\n<!-- <mods> -->{}\n", mods("<![CDATA[</mods> & co]]><!-- & -->"));
    let outcome = load(one.repeat(2));
    assert_eq!(outcome.labels(), ["</mods> & co"; 2]);
    assert_eq!(outcome.originals[1].bytes, one.as_bytes());
}

#[test]
fn records_are_found_across_the_ends_of_buffers() {
    let records: String = (0..3000)
        .map(|number| format!("<!-- {} -->{}\n", "-x".repeat(number % 7), mods(&format!("ع{number}"))))
        .collect();
    let outcome = load(format!("<modsCollection>\n{records}<mods>&</mods></modsCollection>"));
    assert!(outcome.labels().into_iter().eq((0..3000).map(|number| format!("ع{number}"))));
    outcome.assert_one_error(&["record 3001, line 3002"]);
}

#[test]
fn oai_pmh_gives_identifiers_and_deletions() {
    let outcome = load(format!(
        "<OAI-PMH xmlns='http://www.openarchives.org/OAI/2.0/'><ListRecords>\
         <record><header><identifier>oai:1</identifier></header><metadata>{0}</metadata><about>{0}</about></record>\
         <record><header status='deleted'><identifier>oai:2</identifier></header><metadata>{0}</metadata></record>\
         <record><header status='deleted'><identifier>oai:3</identifier></header></record>\
         </ListRecords></OAI-PMH>",
        mods("A")
    ));
    let seen: Vec<_> =
        outcome.decoded.iter().map(|record| (record.harvested_as.as_deref().unwrap(), record.deleted)).collect();
    assert_eq!(seen, [("oai:1", false), ("oai:2", true), ("oai:3", true)]);
    assert_eq!(outcome.entities()[0].key, "oai:1");
    assert_eq!(load("<OAI-PMH><error code='noRecordsMatch'/></OAI-PMH>").entities(), []);
    load("<OAI-PMH><record><header><identifier>1</identifier></header><metadata><tei/></metadata></record></OAI-PMH>")
        .assert_one_error(&["is not MARCXML"]);
    load("<OAI-PMH><error code='badVerb'>No</error></OAI-PMH>").assert_one_error(&["badVerb No"]);
}

#[test]
fn sru_records_come_as_xml_or_as_strings() {
    let packings =
        [mods("A"), mods("B &amp; b").replace('&', "&amp;").replace('<', "&lt;"), format!("<![CDATA[{}]]>", mods("C"))];
    let records: String =
        packings.iter().map(|data| format!("<s:record><s:recordData>{data}</s:recordData></s:record>")).collect();
    let outcome = load(format!(
        "<s:searchRetrieveResponse xmlns:s='urn:s'><s:records>{records}</s:records></s:searchRetrieveResponse>"
    ));
    assert_eq!((outcome.labels(), outcome.errors.len()), (vec!["A", "B & b", "C"], 0));
}

#[test]
fn internal_entities_work_and_external_ones_are_not_read() {
    let secret = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&secret, "secret").unwrap();
    let outcome = load(format!(
        "<!DOCTYPE c SYSTEM 'c.dtd' [<!-- it's --><!ENTITY a 'x > &b;'><!ENTITY b \"&#x639;\"><!ENTITY out SYSTEM '{}'>]><c>{}{}</c>",
        secret.path().display(),
        mods("&a;"),
        mods("y&out;")
    ));
    assert_eq!(outcome.labels(), ["x > ع", "y"]);
    assert!(outcome.warnings[0].contains("&out;"));
    assert_eq!(load(outcome.written("original").0).entities(), outcome.entities());
}

#[test]
fn limits_refuse() {
    let laughs: String =
        (1..12).map(|level| format!("<!ENTITY e{level} '{}'>", format!("&e{};", level - 1).repeat(10))).collect();
    load(format!("<!DOCTYPE mods [<!ENTITY e0 'ha'>{laughs}]>{}", mods("&e11;"))).assert_one_error(&["1 MiB"]);
    load(format!("<!DOCTYPE mods [<!ENTITY e '{}'>]>{}", "x".repeat(9000), mods(&"&e;".repeat(200))))
        .assert_one_error(&["1 MiB"]);
    load(format!("<!DOCTYPE mods [<!ENTITY e '&e;'>]>{}", mods("&e;"))).assert_one_error(&["circle"]);
    load(mods(&["<a>".repeat(300), "</a>".repeat(300)].concat())).assert_one_error(&["200 deep"]);
    load("<a>".repeat(300)).assert_one_error(&["200 deep"]);
    load(mods(&"x".repeat(17 << 20))).assert_one_error(&["16 MiB"]);
}

#[test]
fn a_collection_of_one_comes_back_whole() {
    let whole = "\u{FEFF}<?xml version='1.0'?>\r\n<c xmlns:p='http://purl.org/dc/terms/'>\r\n <r> <p:title>A</p:title></r>\r\n</c>\r\n";
    assert_eq!(load(whole).written("original").0, whole.as_bytes());
}

#[test]
fn originals_are_wrapped_with_the_namespaces_they_need() {
    let record = "<r><p:title>A</p:title></r>";
    let wrapped = |namespace| file(format!("<c xmlns:p='{namespace}'><x/>{record}</c>"));
    let outcome = Outcome::of(
        &[wrapped("http://purl.org/dc/terms/"), wrapped("http://purl.org/dc/elements/1.1/"), file(MODS)],
        &ReadOptions::default(),
    );
    let written = String::from_utf8(outcome.written("original").0).unwrap();
    assert!(
        written.contains(record) && written.contains("<r xmlns:p=\"http://purl.org/dc/elements/1.1/\">"),
        "{written}"
    );
    assert_eq!(load(written).entities(), outcome.entities());
}
