//! CSV, TSV and xlsx.

use super::*;
use crate::formats::read_table;
use crate::model::{DateKind, EntityType};

/// A workbook of one sheet, whose rows are given as XML.
pub fn workbook(rows: &str) -> Vec<u8> {
    let relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |kind, target| {
        format!(
            "<Relationships><Relationship Id=\"r1\" Type=\"{relations}/{kind}\" Target=\"{target}\"/></Relationships>"
        )
    };
    let book = format!(
        "<workbook xmlns:r=\"{relations}\"><sheets><sheet name=\"Names\" sheetId=\"1\" r:id=\"r1\"/></sheets></workbook>"
    );
    files::zip(&[
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml").as_bytes()),
        ("xl/workbook.xml", book.as_bytes()),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/sheet1.xml").as_bytes()),
        ("xl/worksheets/sheet1.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>").as_bytes()),
    ])
}

pub const ROWS: &str = r#"<row r="1"><c r="A1" t="inlineStr"><is><t>Our people</t></is></c></row>
<row r="3"><c r="B3" t="inlineStr"><is><t>ID</t></is></c><c r="D3" t="inlineStr"><is><t>الاسم</t></is></c></row>
<row r="4"><c r="B4"><v>7</v></c><c r="D4" t="inlineStr"><is><t>"طه"
حسين</t></is></c></row><row r="6"><c r="B6"><v>8</v></c></row>"#;

#[test]
fn an_authority_keeps_its_dates_apart_from_its_name() {
    let person = load(CSV).entities().remove(0);
    assert_eq!((&*person.key, person.entity_type), ("1", EntityType::Person));
    let names: Vec<_> = person.names.iter().map(|name| (&*name.text, name.preferred)).collect();
    assert_eq!(names, [("محفوظ، نجيب", true), ("Mahfouz, Naguib", false), ("نجيب محفوظ", false)]);
    assert_eq!((person.dates[0].kind, &*person.dates[0].text), (DateKind::Existence, "1911-2006"));
}

#[test]
fn a_record_refers_to_its_headings_and_loses_no_column() {
    let outcome = load(
        "type,title,creator,creator_id,المترجم,subject,place,year,ISBN,language,price,staff note\n\
         كتاب,The Days,\"Husayn, Taha, 1889-1973\",p1,Paxton,Egypt--History; Blindness,Cairo,1932,0-306-40615-2,\"ar, en\",12,Torn\n",
    );
    assert!(matches!(&*outcome.warnings, [only] if only.ends_with("price")));
    let mut record = outcome.entities().remove(0);
    assert_eq!((record.entity_type, record.dates[0].kind), (EntityType::Manifestation, DateKind::Publication));
    assert_eq!(
        relations(&record),
        [
            "creator agent Husayn, Taha, 1889-1973",
            "translator agent Paxton",
            "subject concept Egypt--History",
            "subject concept Blindness",
            "place place Cairo"
        ]
    );
    assert_eq!(record.relations[0].target.key.as_deref(), Some("p1"));
    assert_eq!(record.identifiers[0].comparable(), "isbn:9780306406157");
    assert!(record.redact());
    assert_eq!(attributes(&record), ["language: ara", "language: eng", "note: price: 12", "resource_type: كتاب"]);
}

#[test]
fn a_sheet_reads_the_same_however_it_is_saved() {
    let expected = load("id,type,name\n1,person,\"Husayn, Taha\"\n2,place,القاهرة\n").entities();
    for saved in [
        "ID;Type;NAME\r\n1;Person;Husayn, Taha\r\n2;PLACE;القاهرة",
        "sep=;\nOur names;;\n\n;;\nid;type;name\n1;person;Husayn, Taha\n;;\n2;place;القاهرة\n\n",
        "Names\nid\ttype\tname\t\n1\tperson\tHusayn, Taha\t\n2\tplace\tالقاهرة\t\n",
        "id, type, name\r=\"1\", person, \"Husayn, Taha\" \r2 ,place ,\u{200F}القاهرة\u{A0}\r",
        "الرقم،النوع،الاسم\n1،شخص،Husayn, Taha\n2،مكان،القاهرة\n",
        "id,type,name\n1,person,\"Husayn, Taha\"\n\u{FEFF}id,type,name\n2,place,القاهرة\n",
    ] {
        assert_eq!(load(saved).entities(), expected, "{saved}");
    }
    assert_eq!(load("name\nHusayn, Taha\n\"Abu\" Bakr\n").labels(), ["Husayn, Taha", "\"Abu\" Bakr"]);
}

#[test]
fn a_bad_row_is_reported_with_its_line_and_the_rest_load() {
    for (row, cause) in
        [("2,\"B", "quotation mark opens"), ("2,B, b", "3 cells"), ("2,", "neither a name"), ("1.2E+15,B", "rounded")]
    {
        let outcome = load(format!("id,name\n1,\"A\na\"\n{row}\n3,\"C\"\n4,D\n"));
        assert_eq!(outcome.labels(), ["A a", "C", "D"]);
        outcome.assert_one_error(&["record 2, line 4", cause]);
    }
}

#[test]
fn arabic_that_was_spoiled_before_is_warned_of() {
    let twice_encoded = encoding_rs::WINDOWS_1252.decode("طه حسين".as_bytes()).0;
    assert_eq!(load(format!("name\n???? ?????\n{twice_encoded}\nØrsted\nWho?\n")).warnings.len(), 2);
}

#[test]
fn numbers_are_read_as_they_were_before_a_program_formatted_them() {
    let formatted = load("id,title,isbn,year,part_of,creator\n7.0,A\0,\"9,780,306,406,157\",1929.0,3.0,#N/A\n");
    assert_eq!(formatted.entities(), load("id,title,isbn,year,part_of\n7,A,9780306406157,1929,3\n").entities());
    assert!(load("name,born\nA,4363\n").warnings[0].contains("count of days"));
}

#[test]
fn a_row_can_delete() {
    let outcome = load("id,title,deleted\n1,,yes\n");
    assert!(outcome.decoded[0].deleted && outcome.decoded[0].entity.entity_type == EntityType::Manifestation);
}

#[test]
fn a_workbook_is_read_by_its_own_row_numbers() {
    let outcome = load(workbook(ROWS));
    assert_eq!((outcome.labels(), &*outcome.decoded[0].entity.key), (vec!["\"طه\" حسين"], "7"));
    outcome.assert_one_error(&["sheet Names", "line 6"]);
}

#[test]
fn written_csv_holds_no_formula_and_reads_back() {
    let outcome = load("id,type,name,variants,dates,broader,note\n@1,concept,=SUM(A1),a; b|,-505,+x,\"1\n2 \\| 3\"\n");
    let written = String::from_utf8(outcome.written("csv").0).unwrap();
    assert!(written.contains("'@1,concept,'=SUM(A1),\"a; b|\",'-505"), "{written}");
    let again = load(written);
    assert_eq!(again.warnings, [""; 0]);
    assert_eq!(again.entities(), outcome.entities());
}

#[test]
fn any_table_or_list_can_be_read() {
    let read = |bytes: &[u8]| read_table(bytes, None, &|cell| ["query", "ID"].contains(&cell));
    let table = read(b"To check\n\nquery;born\nHusayn, Taha\n").unwrap();
    assert_eq!((table.header, table.rows[0].line), (vec!["query".to_owned(), "born".into()], 4));
    assert_eq!(table.rows[0].cells, ["Husayn, Taha", ""]);
    let list = read(b"Husayn, Taha\nMahfouz\n").unwrap();
    assert_eq!((list.header.len(), list.rows.len(), &*list.rows[0].cells[0]), (0, 2, "Husayn, Taha"));
    assert_eq!(read(&workbook(ROWS)).unwrap().rows.len(), 2);
    assert!(read(b"query,a\n1,2,3\n").unwrap_err().to_string().starts_with("line 2"));
}
