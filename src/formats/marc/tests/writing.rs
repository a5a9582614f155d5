//! The model, and originals, to MARC 21.

use super::*;
use crate::formats::marc::{heading_field, view};
use crate::model::{Attribute, EntityType, Link, LinkMethod, Name, Status};

pub const FULL_BOOK: &str = r"=003  Own
    =008  990101s1950\\\\ua\\\\\\\\\\\\000\0\ara\d
    =020  \\$a0306406152
    =100  1\$6880-01$aḤusayn, Ṭāhā,$d1889-1973,$eauthor,$eeditor.$0(DLC)n80000001
    =245  13$6880-02$aal-Ayyām :$bsīrah.$n1 /$cṬāhā Ḥusayn.
    =246  31$aThe days & <nights>
    =264  \1$aCairo :$bDār al-Maʻārif,$c1950.
    =500  \\$aCosts {dollar}5 {lcub}a{bsol}b{rcub}.
    =600  00$aGhazzālī,$d1058-1111.$tIḥyāʼ.$lEnglish.
    =651  \7$aEgypt$xHistory$y1798-1801$vSources.$2local
    =655  \7$aAutobiographies.$2lcgft
    =710  1\$aEgypt.$bWizārah,$eissuing body.
    =711  2\$aNadwah$n(2nd :$d1990 :$cCairo)
    =773  0\$tal-Hilāl$w77
    =830  \0$aIqraʼ ;$v12.
    =852  \\$aMain$hPJ1
    =856  40$uhttp://example.org/a
    =880  1\$6100-01/(3/r$aحسين، طه،$d1889-1973
    =880  12$6245-02/(3/r$aالأيام /$cطه حسين.";

pub const FULL_AUTHORITY: &str = r"=010  \\$an80000001
    =024  7\$a7$2viaf
    =046  \\$f1911-12-11$g2006
    =100  1\$aMaḥfūẓ, N.$q(Najīb),$cSir,$d1911-2006
    =370  \\$aCairo (Egypt)
    =374  \\$aNovelists$2lcsh
    =377  \\$aara
    =400  1\$aمحفوظ، نجيب،$d1911-2006
    =400  1\$wa$aMahfouz, Naguib
    =500  1\$wr$iAlternate identity:$aOther, Name$02
    =550  \\$wg$aAuthors
    =667  \\$aPrivate.
    =670  \\$aZuqāq$bt.p.
    =678  \\$aA life.
    =750  \7$aNovel$4RM$2gnd";

fn linking() -> WriteOptions {
    WriteOptions { base_url: "http://c.example".into(), link_uris: true }
}

fn lines(entity: &Entity, original: Option<&Original>, options: &WriteOptions) -> String {
    String::from_utf8(write("mrk", options, [outgoing(entity, original)])).unwrap()
}

#[test]
fn an_original_is_written_with_every_field() {
    let original = mrk(BOOK, &format!("{FULL_BOOK}\n=999  \\\\$aLocal{{0A}}"));
    let entity = formats::decode(&original).unwrap().entity;
    for format in FORMATS {
        let outcome = read(&write(format, &WriteOptions::default(), [outgoing(&entity, Some(&original)); 2]));
        assert_eq!((outcome.records.len(), &outcome.warnings), (2, &vec![]), "{format}");
        assert_eq!(record(&outcome.records[1].0).fields, record(&original).fields, "{format}");
    }
}

#[test]
fn the_model_comes_back_from_marc() {
    fn sorted<T: std::fmt::Debug>(items: &[T]) -> Vec<String> {
        let mut items: Vec<String> = items.iter().map(|item| format!("{item:?}")).collect();
        items.sort();
        items
    }
    for before in [entity(BOOK, FULL_BOOK), entity(AUTHORITY, FULL_AUTHORITY)] {
        for format in FORMATS {
            let outcome = read(&write(format, &WriteOptions::default(), [outgoing(&before, None)]));
            let (written, Decoded { entity: after, warnings, .. }) = &outcome.records[0];
            assert_eq!((record(written).control(8).unwrap().len(), warnings), (40, &vec![]));
            assert_eq!(
                (&after.key, &after.agency, after.entity_type),
                (&before.key, &before.agency, before.entity_type)
            );
            assert_eq!((&after.names, &after.identifiers), (&before.names, &before.identifiers));
            assert_eq!(sorted(&after.relations), sorted(&before.relations));
            assert_eq!(sorted(&after.attributes), sorted(&before.attributes));
            assert_eq!((&after.dates, &after.holdings, &after.links), (&before.dates, &before.holdings, &before.links));
            assert_eq!(after.provenance.sources, before.provenance.sources);
        }
    }
}

#[test]
fn every_type_gets_a_number_and_a_heading() {
    for entity_type in EntityType::all() {
        let bare = Entity::new(entity_type, "");
        let outcome = read(&write("marc", &WriteOptions::default(), [outgoing(&bare, None)]));
        let after = outcome.entities().next().unwrap();
        assert_eq!((&*after.key, after.scope(), after.names.len()), ("own", bare.scope(), 1), "{entity_type:?}");
    }
}

#[test]
fn a_provisional_authority_becomes_a_record() {
    let mut person = Entity::new(EntityType::Person, "");
    person.names = entity(BOOK, FULL_BOOK).relations[0].target.names.clone();
    person.provenance.status = Status::Provisional;
    let text = lines(&person, None, &linking());
    for line in [
        "=001  own",
        r"=024  7\$ahttp://c.example/id/own$2uri",
        r"=100  1\$aḤusayn, Ṭāhā,$d1889-1973",
        r"=400  1\$aحسين، طه،$d1889-1973",
    ] {
        assert!(text.lines().any(|written| written == line), "{line} in {text}");
    }
}

#[test]
fn linked_headings_get_their_uri_once() {
    let original = mrk(BOOK, FULL_BOOK);
    let mut book = entity(BOOK, FULL_BOOK);
    for relation in &mut book.relations {
        let entity_type = relation.target.entity_type;
        let (id, main_heading) = (entity_type.code().to_owned(), entity_type == EntityType::Place);
        relation.link = Some(Link { id, method: LinkMethod::ExactHeading, main_heading });
    }
    let text = lines(&book, Some(&original), &linking());
    let linked: Vec<_> =
        text.lines().filter_map(|line| Some((line.get(1..4)?, line.split_once("$0http://c.example/id/")?.1))).collect();
    assert_eq!(
        linked,
        [
            ("100", "person"),
            ("600", "work"),
            ("655", "genre"),
            ("710", "corporate_body"),
            ("711", "meeting"),
            ("830", "work")
        ]
    );
    assert_eq!(lines(&book, Some(&mrk("", &text)), &linking()), text);
    assert!(lines(&book, None, &linking()).contains("$0http://c.example/id/genre"));
    assert!(!lines(&book, Some(&original), &WriteOptions::default()).contains("/id/"));
}

#[test]
fn iso_2709_never_states_a_false_length() {
    let mut book = Entity { names: vec![Name::preferred("Title")], ..Entity::new(EntityType::Manifestation, "1") };
    let note: Vec<String> = (0..3000).map(|number| format!("كلمة{number}")).collect();
    book.attributes.push(Attribute::new("note", note.join(" ")));
    let outcome = read(&write("marc", &WriteOptions::default(), [outgoing(&book, None)]));
    assert_eq!((values(&outcome.records[0].1.entity, "note").join(" "), &outcome.warnings), (note.join(" "), &vec![]));

    book.attributes = vec![book.attributes[0].clone(); 3];
    let mut out = Vec::new();
    assert!(
        !(formats::marc::ISO_2709.writer)(&WriteOptions::default()).write(outgoing(&book, None), &mut out).unwrap()
    );
    assert!(out.is_empty());
}

#[test]
fn a_control_character_leaves_the_xml_well_formed() {
    let original = mrk(BOOK, "=245  |A$aTi{07}tle$|odd");
    let book = formats::decode(&original).unwrap().entity;
    let text =
        String::from_utf8(write("marcxml", &WriteOptions::default(), [outgoing(&book, Some(&original))])).unwrap();
    assert!(
        text.contains(r#"ind1=" " ind2="a""#) && text.contains(">Title<") && text.contains(r#""?">odd<"#),
        "{text}"
    );
}

#[test]
fn pages_get_fields_and_a_heading_to_paste() {
    for (heading, expected) in [
        (r"=100  1\$aḤusayn, Ṭāhā,$d1889-1973", r"=100  1\$aḤusayn, Ṭāhā,$d1889-1973"),
        (r"=130  \4$aThe days", r"=130  4\$aThe days"),
        ("=040  \\\\$flcsh\n=151  \\\\$aEgypt$xHistory", r"=651  \0$aEgypt$xHistory"),
        ("=040  \\\\$flcgft\n=155  \\\\$aPoetry", r"=655  \7$aPoetry$2lcgft"),
    ] {
        let (original, authority) = (mrk(AUTHORITY, heading), entity(AUTHORITY, heading));
        let pasted = heading_field(outgoing(&authority, Some(&original)), &linking());
        assert_eq!(pasted, Some(format!("{expected}$0http://c.example/id/own")));
    }
    let (original, book) = (mrk(BOOK, "=245  0\\$aT"), entity(BOOK, "=245  0\\$aT"));
    let fields = view(outgoing(&book, Some(&original)), &WriteOptions::default());
    assert_eq!(fields.iter().map(|field| &*field.tag).collect::<Vec<_>>(), ["LDR", "001", "245"]);
    assert_eq!((&*fields[1].value, &*fields[2].indicators), ("1", "0#"));
    assert_eq!(fields[2].subfields, [('a', "T".to_owned())]);
    assert_eq!(heading_field(outgoing(&book, None), &linking()), None);
}
