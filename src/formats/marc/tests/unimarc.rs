//! UNIMARC to the model.

use super::*;
use crate::model::EntityType;

const UNIMARC_BOOK: &str =
    "=LDR  00000nam  2200000   450 \n=001  1\n=100  \\\\$a20200101d1971    u  y0frey0103    ba\n";

#[test]
fn a_book_is_described() {
    let book = entity(
        UNIMARC_BOOK,
        r"=010  \\$a0-306-40615-2
          =101  1\$afre$cara
          =200  1\$a{88}Le {89}livre des jours$erécit$dal-Ayyām$fTaha Hussein
          =210  \\$aParis$cGallimard$dimpr. 1972
          =410  \0$100177$12001 $aL'Imaginaire$v3
          =606  \\$312$aÉcrivains$yÉgypte$z20e siècle$2rameau
          =700  \1$aHussein$bTaha$f(1889-1973)$4070$95
          =702  \1$aWiet$bGaston$4730$4080
          =712  02$aFrance$bMinistère$cParis
          =830  \\$aPrivate
          =995  \\$bBU$kPJ 1",
    );
    assert_eq!((names(&book), book.names[0].non_filing), (vec!["Le livre des jours : récit", "al-Ayyām"], 3));
    assert_eq!(
        relations(&book),
        [
            "series manifestation L'Imaginaire",
            "subject concept Écrivains--Égypte--20e siècle",
            "author person Hussein, Taha, 1889-1973",
            "translator person Wiet, Gaston",
            "introduction_author person Wiet, Gaston",
            "contributor corporate_body France. Ministère (Paris)"
        ]
    );
    let keys: Vec<_> = book.relations.iter().filter_map(|relation| relation.target.key.as_deref()).collect();
    assert_eq!(keys, ["77", "12", "5"]);
    assert_eq!((years(&book), values(&book, "language")), (Some((1971, 1971)), vec!["fre"]));
    assert_eq!((values(&book, "publisher"), book.holdings.len()), (vec!["Gallimard"], 1));
    assert!(book.clone().redact());
}

#[test]
fn an_authority_is_known_without_a_record_type() {
    for record_type in ['x', ' '] {
        let person = entity(
            &format!("=LDR  00000n{record_type}   2200000   4500\n=001  1\n"),
            r"=010  \\$a0000000123456789
              =100  \\$a20121025afrey50      ba0
              =120  \\$aba
              =200  \1$aHussein$bTaha$f1889-1973
              =400  \1$aحسين$bطه
              =500  \1$5xxe$32$aHussein$bSuzanne
              =550  \\$5g$aÉcrivains
              =810  \\$aBN Cat. gén.
              =856  4\$uhttp://viaf.org/viaf/7",
        );
        assert_eq!(person.entity_type, EntityType::Person);
        assert_eq!(names(&person), ["Hussein, Taha, 1889-1973", "حسين، طه"]);
        assert_eq!(person.names[0].parts, entity(AUTHORITY, r"=100  1\$aHussein, Taha,$d1889-1973").names[0].parts);
        assert_eq!(relations(&person), ["spouse person Hussein, Suzanne", "broader concept Écrivains"]);
        assert_eq!(identifiers(&person.identifiers), ["isni:0000000123456789", "viaf:7"]);
        assert!(person.identifiers[1].note.is_some());
        assert_eq!((values(&person, "gender"), years(&person)), (vec!["male"], Some((1889, 1973))));
    }
}

#[test]
fn a_name_and_title_is_a_work_in_either_technique() {
    for heading in
        ["=241  \\1$aStoker, Bram (1847-1912)$tDracula", "=240  \\\\$1200 1$aStoker$bBram$f1847-1912$1230  $aDracula"]
    {
        let work = entity("=LDR  00000nx  h2200000   4500\n", heading);
        assert_eq!((work.entity_type, names(&work)), (EntityType::Work, vec!["Stoker, Bram, 1847-1912. Dracula"]));
        assert_eq!(relations(&work), ["creator person Stoker, Bram, 1847-1912"]);
    }
}

#[test]
fn iso_5426_and_utf8_give_the_same_title() {
    let mut old = iso2709(UNIMARC_BOOK, "=200  1\\$aL'~et~e du c^ur");
    for byte in &mut old {
        *byte = match *byte {
            b'~' => 0xC2,
            b'^' => 0xFA,
            other => other,
        };
    }
    let outcome = read(&[old, iso2709(UNIMARC_BOOK, "=200  1\\$aL'été du cœur")].concat());
    assert_eq!((outcome.labels(), &outcome.warnings), (vec!["L'été du cœur"; 2], &vec![]));
}
