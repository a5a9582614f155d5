//! MODS, MADS and Dublin Core.

use super::*;
use crate::model::{EntityType, Link, LinkMethod, NameKind, PartKind};

#[test]
fn all_twenty_elements_of_mods_are_read() {
    let record = entity(MODS);
    assert_eq!((&*record.key, record.agency.as_deref()), ("m1", Some("Example")));
    let titles: Vec<_> = record.names.iter().map(|name| (&*name.text, name.non_filing, name.preferred)).collect();
    assert_eq!(titles, [("المقدمة : كتاب العبر", 2, true), ("The Introduction", 4, false)]);
    assert_eq!(
        relations(&record),
        [
            "author person Ibn Khaldun, 1332-1406 = ابن خلدون",
            "editor person Hurini, Nasr",
            "subject place Africa, North--History--To 1500",
            "genre genre Treatises",
            "part_of manifestation Kitab al-ibar",
        ]
    );
    assert_eq!(record.relations[0].target.identifiers[0].value, "https://example.org/people/1");
    assert_eq!(record.years().map(|years| (years.from, years.to, years.approximate)), Some((1857, 1858, true)));
    assert_eq!(
        attributes(&record),
        [
            "abstract: On history & society.",
            "audience: adult",
            "carrier: print",
            "classification: 901",
            "contents: Six books",
            "edition: First",
            "extent: 1 volumes",
            "language: ara",
            "note: Rebind",
            "note: leather",
            "numbering: volume 1, pages 1-90",
            "publication_place: Bulaq",
            "publisher: Government Press",
            "related_material: Kitab al-ibar; Histories",
            "resource_type: text",
            "responsibility: by Ibn Khaldun",
            "use_conditions: Public domain",
        ]
    );
    assert!(record.attributes.iter().all(|attribute| attribute.private == (attribute.value == "Rebind")));
    assert_eq!(record.holdings[0].call_number.as_deref(), Some("901 K"));
    assert!(record.links[0].online_access);
    assert_eq!(record.provenance.created.as_deref(), Some("1999-01-31"));
}

#[test]
fn a_private_note_is_private_wherever_it_stands() {
    for path in ["relatedItem", "extension", "physicalDescription", "location holdingSimple copyInformation"] {
        let nested = path
            .rsplit(' ')
            .fold("<note type='private'>secret</note>".to_owned(), |inner, name| format!("<{name}>{inner}</{name}>"));
        let mut record = entity(format!("<mods>{nested}</mods>"));
        assert!(record.redact() && !format!("{record:?}").contains("secret"), "{path}");
    }
}

#[test]
fn two_scripts_make_one_author_only_when_the_dates_agree() {
    let record = |death: &str| {
        entity(format!(
            "<mods><name script='Arab'><namePart>الغزالي</namePart><namePart type='date'>ت. 505 هـ</namePart></name>\
             <name><namePart>Ghazali</namePart><namePart type='date'>d. {death}</namePart></name></mods>"
        ))
    };
    assert_eq!(record("1111").relations.len(), 1);
    assert_eq!(record("1126").relations.len(), 2);
}

#[test]
fn a_mads_authority_is_read() {
    let person = entity(MADS);
    assert_eq!((&*person.key, person.entity_type), ("a1", EntityType::Person));
    let names: Vec<_> =
        person.names.iter().map(|name| (&*name.text, name.preferred, name.language.as_deref(), name.kind)).collect();
    assert_eq!(
        names,
        [
            ("Ibn Khaldun, 1332-1406", true, Some("ar-Latn"), None),
            ("ابن خلدون", true, Some("ar"), None),
            ("Ibn Khaldoun", false, None, Some(NameKind::OtherRules)),
            ("عبد الرحمن بن خلدون", false, None, Some(NameKind::FullerForm)),
        ]
    );
    assert_eq!(relations(&person), ["teacher person Abili", "birth_place place Tunis"]);
    assert_eq!(person.identifiers.len(), 1);
    assert_eq!(person.years().map(|years| years.to), Some(1406));
    assert_eq!(person.provenance.sources[0].citation, "His Muqaddima");
    let mut public = person;
    public.redact();
    assert_eq!(attributes(&public), ["biography: Historian.", "gender: male", "occupation: Judge"]);
}

#[test]
fn qualified_dublin_core_is_read() {
    let record = entity(DC);
    assert_eq!(record.key, "https://example.org/ayyam");
    assert_eq!(record.names.iter().map(|name| &*name.text).collect::<Vec<_>>(), ["الأيام", "The Days"]);
    assert_eq!(
        relations(&record),
        [
            "creator agent حسين، طه، 1889-1973",
            "subject concept Authors--Biography",
            "subject concept Blindness",
            "subject place Egypt",
            "part_of manifestation Memoirs",
        ]
    );
    assert_eq!(record.relations[0].target.names[0].part(PartKind::Dates), Some("1889-1973"));
    assert_eq!(record.years().map(|years| years.from), Some(1929));
    assert_eq!(
        attributes(&record),
        ["classification: 892.7", "language: ara", "note: accrualPolicy: Closed", "period: 1889-1920"]
    );
}

#[test]
fn what_is_written_reads_back() {
    for (sample, format) in [(MODS, "mods"), (MADS, "mads")] {
        let (before, after) = (entity(sample), entity(load(sample).written(format).0));
        assert_eq!((&before.key, &before.names, &before.holdings), (&after.key, &after.names, &after.holdings));
        assert_eq!((before.years(), relations(&before)), (after.years(), relations(&after)));
        let public = |mut entity: Entity| {
            assert!(entity.redact());
            attributes(&entity)
        };
        assert_eq!(public(before), public(after));
    }
    let again = entity(load(DC).written("dc").0);
    assert_eq!(relations(&again)[..4], relations(&entity(DC))[..4]);
}

#[test]
fn a_linked_authority_is_named_in_value_uri() {
    let mut outcome = load(MODS);
    outcome.decoded[0].entity.relations[1].link =
        Some(Link { id: "p7".into(), method: LinkMethod::ExactHeading, main_heading: false });
    let written = String::from_utf8(outcome.written("mods").0).unwrap();
    assert!(written.contains(r#"<name type="personal" valueURI="https://example.org/id/p7">"#), "{written}");
    assert_eq!(outcome.written("mads").1, 0);
}
