//! MARC 21 to the model.

use super::*;
use crate::model::{EntityType, NameKind, PartKind, Status};

#[test]
fn an_880_finds_its_partner_whatever_follows_the_number() {
    for script in ["/(3/r", "//r", "/r", "/", "", "/$1"] {
        let script = script.replace('$', "{dollar}");
        let book = entity(
            BOOK,
            &format!(
                r"=100  1\$6880-01$aḤusayn, Ṭāhā,$d1889-1973,$eauthor.
                  =245  13$6880-02$aal-Ayyām :$bsīrah /$cṬāhā Ḥusayn.
                  =880  1\$6100-01{script}$aحسين، طه،$d1889-1973،$eمؤلف.
                  =880  13$6245-02{script}$aالأيام :$bسيرة /$cطه حسين.
                  =880  \\$6500-00{script}$aملاحظة.
                  =880  \4$6650-00{script}$aالسير."
            ),
        );
        assert_eq!(
            relations(&book),
            ["author person Ḥusayn, Ṭāhā, 1889-1973 = حسين، طه، 1889-1973", "subject concept السير"]
        );
        let titles: Vec<_> = book.names.iter().map(|name| (&*name.text, name.preferred, name.non_filing)).collect();
        assert_eq!(titles, [("al-Ayyām : sīrah", true, 3), ("الأيام : سيرة", true, 2)]);
        assert_eq!(values(&book, "responsibility"), ["Ṭāhā Ḥusayn", "طه حسين"]);
        assert_eq!(values(&book, "note"), ["ملاحظة."]);
    }
}

#[test]
fn headings_become_relations() {
    for (fields, expected) in [
        (r"=100  1\$aḤusayn, Ṭāhā.", &["creator person Ḥusayn, Ṭāhā"][..]),
        (
            r"=700  1\$aḤusayn, Ṭāhā،$eed. and tr.$4trl",
            &["editor person Ḥusayn, Ṭāhā", "translator person Ḥusayn, Ṭāhā"],
        ),
        (r"=700  1\$aNūr, Salīm$c(Poet)", &["contributor person Nūr, Salīm (Poet)"]),
        (
            r"=700  02$aGhazzālī.$tWorks.$lEnglish.",
            &["contributor person Ghazzālī", "has_part work Ghazzālī. Works. English"],
        ),
        (
            r"=600  00$aGhazzālī.$tIḥyāʼ$vIndexes.",
            &["subject person Ghazzālī", "subject work Ghazzālī. Iḥyāʼ--Indexes"],
        ),
        ("=100  0\\$aGhazzālī.\n=240  10$aIḥyāʼ.", &["creator person Ghazzālī", "embodies work Ghazzālī. Iḥyāʼ"]),
        (r"=130  0\$aQurʼan.$lEnglish.", &["embodies work Qurʼan. English"]),
        (r"=710  1\$aEgypt.$bWizārat al-Maʻārif.", &["contributor corporate_body Egypt. Wizārat al-Maʻārif"]),
        (r"=711  2\$aNadwah$n(2nd :$d1990 :$cCairo),$jauthor.", &["author meeting Nadwah (2nd : 1990 : Cairo)"]),
        (r"=600  30$aBarmakids.", &["subject family Barmakids"]),
        (r"=651  \0$aEgypt$xHistory$y1798-1801.", &["subject place Egypt--History--1798-1801"]),
        (r"=655  \7$aPoetry.$2lcgft", &["genre genre Poetry"]),
        (r"=830  \0$aIqraʼ ;$v12.", &["series work Iqraʼ"]),
        (r"=773  0\$tal-Hilāl$w(X)7", &["part_of manifestation al-Hilāl"]),
        ("=650  \\0$aSufism.\n=650  \\7$aSufism$2fast$0(OCoLC)fst01137257", &["subject concept Sufism"]),
        ("=700  1\\$aNūr, S.$01\n=700  1\\$aNūr, S.$02", &["contributor person Nūr, S."; 2]),
        ("=100  0\\$aJāḥiẓ\n=880  0\\$6100-01$aالجاحظ", &["creator person Jāḥiẓ = الجاحظ"]),
    ] {
        assert_eq!(relations(&entity(BOOK, fields)), expected, "{fields}");
    }
}

#[test]
fn a_heading_is_the_same_in_a_record_and_in_its_authority() {
    let heading = "$aGhazzālī,$cImam,$d1058-1111.$tIḥyāʼ.$lEnglish";
    let book = entity(BOOK, &format!("=700  0\\{heading}.$0(DLC)n 80000001"));
    let work = entity(AUTHORITY, &format!("=100  0\\{heading}"));
    assert_eq!(book.relations[1].target.names[0].parts, work.names[0].parts);
    assert_eq!(work.entity_type, EntityType::Work);
    assert_eq!(relations(&work), ["creator person Ghazzālī, Imam, 1058-1111"]);
    assert_eq!(work.names[0].part(PartKind::Title), Some("Iḥyāʼ"));
    assert_eq!(years(&work), None);
    let numbers: Vec<_> = book.relations.iter().map(|relation| identifiers(&relation.target.identifiers)).collect();
    assert_eq!(numbers, [vec![], vec!["lccn:n80000001"]]);
}

#[test]
fn a_heading_keeps_what_identifies_it() {
    for (subfields, key, expected) in [
        ("$0123", Some("123"), &[][..]),
        ("$9123", Some("123"), &[]),
        ("$9v:note", None, &[]),
        ("$0(Own)12", Some("12"), &["own:12"]),
        (
            "$0(uri) http://id.loc.gov/authorities/names/n80000001$1http://viaf.org/viaf/7.",
            None,
            &["lccn:n80000001", "viaf:7"],
        ),
    ] {
        let book = entity(BOOK, &format!("=003  Own\n=100  0\\$aJāḥiẓ{subfields}"));
        let target = &book.relations[0].target;
        assert_eq!(target.key.as_deref(), key, "{subfields}");
        assert_eq!(identifiers(&target.identifiers), expected, "{subfields}");
    }
}

#[test]
fn the_soundest_date_comes_first() {
    for (coded, transcribed, expected) in [
        ("s1901    ", "1319هـ. [1901؟ م.]", Some((1901, 1901))),
        ("s1319    ", "1319 هـ", Some((1901, 1902))),
        ("s1933    ", "٢٥٣١", Some((1933, 1933))),
        ("m19061927", "1906-", Some((1906, 1927))),
        ("s19uu    ", "[n.d.]", Some((1900, 1999))),
        ("c19909999", "", Some((1990, 1990))),
        ("t19801979", "", Some((1980, 1980))),
        ("s9999    ", "1950.", Some((1950, 1950))),
        ("nuuuuuuuu", "", None),
    ] {
        let book = entity(BOOK, &format!("=008  200101{coded}\n=245  00$aT\n=260  \\\\$c{transcribed}"));
        assert_eq!(years(&book), expected, "{coded}");
    }
}

#[test]
fn a_book_is_described() {
    let book = entity(
        BOOK,
        r"=005  20240131120000.0
          =008  990101s1950\\\\ua\\\\\\\\\\\\000\0\ara\d
          =020  \\$a0-306-40615-2 (pbk.)$z123
          =035  \\$a(OCoLC)ocm0374
          =040  \\$aX$erda$dY
          =041  1\$aaraeng$hper
          =245  00$aTitle.$nPart 1,$pPoems$h[text]
          =246  31$aParallel
          =260  \\$a[S.l. :$bs.n.] ;$a[Cairo :$bDār al-Hilāl],$c1950.
          =520  \\$aA summary.
          =856  40$uhttp://example.org/book
          =856  41$3Table of contents$uhttp://example.org/toc
          =952  \\$aMAIN$cStacks$oPJ1 .A2",
    );
    assert_eq!(names(&book), ["Title. Part 1. Poems", "Parallel"]);
    assert_eq!(identifiers(&book.identifiers), ["isbn:9780306406157", "-isbn:123", "oclc:374"]);
    assert_eq!(values(&book, "language"), ["ara", "eng"]);
    assert_eq!([values(&book, "publication_place"), values(&book, "publisher")], [["Cairo"], ["Dār al-Hilāl"]]);
    assert_eq!([values(&book, "abstract"), values(&book, "resource_type")], [["A summary."], ["text"]]);
    assert_eq!(book.links.iter().map(|link| link.online_access).collect::<Vec<_>>(), [true, false]);
    assert_eq!(
        [&book.holdings[0].library, &book.holdings[0].call_number].map(Option::as_deref),
        [Some("MAIN"), Some("PJ1 .A2")]
    );
    let made = &book.provenance;
    assert_eq!(
        [&made.created, &made.modified].map(Option::as_deref),
        [Some("1999-01-01"), Some("2024-01-31T12:00:00")]
    );
    assert_eq!((&made.rules, &made.modified_by), (&vec!["rda".to_owned()], &vec!["Y".to_owned()]));
}

#[test]
fn an_authority_is_described() {
    let person = entity(
        "=LDR  00000nz  a2200000n  4500\n",
        r"=008  800101n|\acannaabn\\\\\\\\\\|a\abc\\\\\\
          =010  \\$an\\80000001$zn\\80000002
          =024  7\$a7$2viaf$1http://www.wikidata.org/entity/Q1
          =046  \\$f19111211$g2006
          =100  1\$aMaḥfūẓ, N.,$d1911-2006
          =370  \\$aCairo (Egypt)
          =374  \\$aNovelists$aScreenwriters
          =375  \\$aMales
          =378  \\$qNajīb
          =400  1\$aمحفوظ، نجيب
          =400  1\$wa$aMahfouz, Naguib$0http://viaf.org/viaf/8
          =500  1\$wr$iAlternate identity:$aOther, Name
          =510  2\$wr$iPatron saint:$aA body
          =550  \\$wg$aAuthors
          =670  \\$aHis Zuqāq, 1947:$bt.p. (Najīb)$uhttp://viaf.org/viaf/9
          =675  \\$aOne;$aTwo
          =700  17$aMahfuz, Nagib$0(DE-588)1185-4$2gnd
          =750  \7$aNovel$4RM$0(DE-588)2-2$2gnd",
    );
    assert_eq!((&*person.key, person.entity_type), ("n  80000001", EntityType::Person));
    assert_eq!(names(&person)[1..], ["Maḥfūẓ, Najīb", "محفوظ، نجيب", "Mahfouz, Naguib", "Mahfuz, Nagib"]);
    let kinds: Vec<_> = person.names.iter().filter_map(|name| name.kind).collect();
    assert_eq!(kinds, [NameKind::FullerForm, NameKind::OtherScript, NameKind::Earlier]);
    assert_eq!(
        identifiers(&person.identifiers),
        ["lccn:n80000001", "-lccn:n80000002", "viaf:7", "wikidata:Q1", "gnd:1185-4"]
    );
    assert_eq!(
        relations(&person),
        [
            "birth_place place Cairo (Egypt)",
            "pseudonym person Other, Name",
            "related corporate_body A body",
            "broader concept Authors",
            "related_match concept Novel"
        ]
    );
    assert_eq!(person.relations[2].note.as_deref(), Some("Patron saint"));
    assert_eq!((years(&person), &*person.dates[1].text), (Some((1911, 2006)), "1911-12-11"));
    assert_eq!((values(&person, "gender"), values(&person, "occupation").len()), (vec!["male"], 2));
    let made = &person.provenance;
    assert_eq!((made.status, made.undifferentiated, made.sources.len()), (Status::Provisional, true, 3));
    assert_eq!(made.rules, ["aacr2", "lcsh"]);
}

#[test]
fn the_status_deletes() {
    for (status_and_type, deleted) in
        [("da", true), ("dz", true), ("sz", true), ("xz", true), ("cz", false), ("sa", false)]
    {
        let start = format!("=LDR  00000{status_and_type}  a2200000n  4500\n=001  1\n");
        let decoded = formats::decode(&mrk(&start, if deleted { "" } else { "=100  0\\$aA" })).unwrap();
        assert_eq!((decoded.deleted, &*decoded.entity.key), (deleted, "1"), "{status_and_type}");
    }
}

#[test]
fn only_a_record_that_says_nothing_is_rejected() {
    let fault = |start, fields| formats::decode(&mrk(start, fields)).unwrap_err().to_string();
    assert!(fault(AUTHORITY, "=040  \\\\$aX").contains("no heading (1XX)"));
    assert!(fault("=LDR  00000ny  a2200000n  4500\n", "=852  \\\\$aX").contains("holdings record"));
    assert_eq!(formats::decode(&mrk(BOOK, "=100  0\\$aJāḥiẓ")).unwrap().warnings, ["the record has no title (245)"]);
}

#[test]
fn what_is_private_is_flagged_and_can_be_left_out() {
    for (start, field) in [
        (AUTHORITY, r"=667  \\$aSECRET"),
        (AUTHORITY, r"=371  \\$mSECRET"),
        (AUTHORITY, r"=880  \\$6667-00$aSECRET"),
        (BOOK, r"=541  0\$aSECRET"),
        (BOOK, r"=542  0\$3SECRET"),
        (BOOK, "=561  0\\$6880-01$aA\n=880  \\\\$6561-01$aSECRET"),
        (BOOK, r"=583  1\$aPublic$xSECRET"),
        (BOOK, r"=526  0\$aPublic$xSECRET"),
        (BOOK, r"=852  \\$aPublic$xSECRET"),
        (BOOK, r"=856  40$uhttp://Public$xSECRET"),
        (BOOK, r"=876  \\$xSECRET"),
        (BOOK, r"=952  \\$aPublic$bB$xSECRET"),
    ] {
        let fields = format!("=130  0\\$aName\n=245  00$aName\n{field}");
        let binary = Original { syntax: Syntax::Iso2709, bytes: iso2709(start, &fields), context: String::new() };
        for original in [mrk(start, &fields), binary] {
            let mut entity = formats::decode(&original).unwrap().entity;
            assert!(format!("{entity:?}").contains("SECRET") && entity.redact(), "{field}");
            let public = formats::redacted(&original).unwrap();
            let text = String::from_utf8_lossy(&public.bytes);
            assert!(!text.contains("SECRET") && text.contains("Public") == field.contains("Public"), "{field}");
            assert_eq!(formats::decode(&public).unwrap().entity, entity, "{field}");
        }
    }
    assert!(!entity(BOOK, "=245  00$aT\n=561  1\\$aOwner\n=942  \\\\$n0").redact());
    let suppressed = mrk(BOOK, "=245  00$aT\n=942  \\\\$n1");
    assert!(formats::decode(&suppressed).unwrap().entity.private && formats::redacted(&suppressed).is_none());
}
