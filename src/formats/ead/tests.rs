use crate::formats::archival::testing::{Loaded, relations, survives_mutation, years};
use crate::model::EntityType;

const EAD_2002: &str = r#"<?xml version="1.0"?>
<!DOCTYPE ead [<!ENTITY archives "Example Archives">]>
<ead xmlns:xlink="http://www.w3.org/1999/xlink"><eadheader><eadid>aid1</eadid></eadheader>
<archdesc level="fonds"><did><unitid>ZP</unitid><unittitle>أوراق سعد زغلول</unittitle>
  <unitdate normal="19190101/19271231">1337-1346 هـ</unitdate>
  <origination><persname authfilenumber="p1">Zaghloul, Saad, 1859-1927.</persname></origination>
  <repository>&archives;<address><addressline>1 Nile Street</addressline></address></repository>
  <langmaterial><language langcode="ara">Arabic</language></langmaterial></did>
  <scopecontent><head>Scope</head><p>Letters.</p></scopecontent>
  <controlaccess><controlaccess><subject source="lcsh" authfilenumber="sh 00000001">Nationalism -- Egypt.</subject></controlaccess>
    <geogname>Cairo</geogname><genreform>Letters</genreform><persname role="pht">Hanna</persname></controlaccess>
  <dsc>
    <c01 id="letters" level="series"><did><unittitle>Letters</unittitle></did>
      <c02 level="item"><did><unittitle>To &archives;</unittitle><container type="box">2</container>
        <dao xlink:href="https://example.org/1.jpg"/></did></c02>
      <c02><did><unitdate>1921</unitdate></did></c02>
    </c01>
    <c01 id="letters"><did><unittitle>Diaries</unittitle></did></c01>
  </dsc></archdesc></ead>
"#;

const EAD3: &str = r#"<ead xmlns="http://ead3.archivists.org/schema/"><control><recordid>aid3</recordid></control>
<archdesc level="collection"><did><unittitle>Wafd papers</unittitle>
  <unitdatestructured unitdatetype="bulk"><datesingle>1924</datesingle></unitdatestructured>
  <origination><corpname identifier="https://example.org/wafd"><part>Wafd</part><part>Secretariat</part></corpname></origination>
  <physdescstructured><quantity>3</quantity><unittype>boxes</unittype></physdescstructured></did>
<dsc><c><did><unittitle>Minutes</unittitle><unitdatestructured><daterange>
  <fromdate standarddate="1919-03">March 1919</fromdate><todate>1923</todate></daterange></unitdatestructured></did></c></dsc>
</archdesc></ead>"#;

#[test]
fn each_unit_is_an_entity_beneath_its_parent() {
    let loaded = Loaded::from_text(EAD_2002);
    let units: Vec<_> =
        loaded.entities.iter().map(|unit| (&*unit.key, unit.entity_type, unit.position, unit.label(None))).collect();
    assert_eq!(
        units,
        [
            ("aid1", EntityType::RecordSet, None, "أوراق سعد زغلول"),
            ("aid1#letters", EntityType::RecordSet, Some(1), "Letters"),
            ("aid1#letters.1", EntityType::Record, Some(1), "To Example Archives"),
            ("aid1#letters.2", EntityType::RecordResource, Some(2), "1921"),
            ("aid1#2", EntityType::RecordResource, Some(2), "Diaries"),
        ]
    );
    let letter = loaded.get("letters.1");
    assert_eq!(
        (&*letter.relations[0].kind, letter.relations[0].target.key.as_deref()),
        ("included_in", Some("aid1#letters"))
    );
    let holding = &letter.holdings[0];
    assert_eq!((holding.library.as_deref(), holding.location.as_deref()), (Some("Example Archives"), Some("box 2")));
    assert!(letter.links[0].online_access);
    assert_eq!(loaded.originals[0].bytes, EAD_2002.as_bytes());
    assert!(!String::from_utf8_lossy(&loaded.originals[1].bytes).contains("c02"));
}

#[test]
fn the_top_unit_has_its_own_description() {
    let top = Loaded::from_text(EAD_2002).entities.remove(0);
    let expected = [
        "creator: Zaghloul, Saad, 1859-1927",
        "genre: Letters",
        "holder: Example Archives",
        "photographer: Hanna",
        "place: Cairo",
        "subject: Nationalism--Egypt",
    ];
    assert_eq!(relations(&top), expected);
    assert_eq!(top.relations[0].target.key.as_deref(), Some("p1"));
    let subject = &top.relations[2].target;
    assert_eq!((subject.key.as_deref(), subject.identifiers[0].comparable().as_str()), (None, "lccn:sh00000001"));
    assert_eq!((years(&top), top.holdings[0].call_number.as_deref()), (Some((1919, 1927)), Some("ZP")));
    assert_eq!(top.values("abstract").chain(top.values("language")).collect::<Vec<_>>(), ["Letters.", "ara"]);
    assert!(!top.clone().redact());
}

#[test]
fn ead3_has_names_dates_and_extents_in_parts() {
    let loaded = Loaded::from_text(EAD3);
    assert_eq!(relations(loaded.get("aid3")), ["creator: Wafd. Secretariat"]);
    assert_eq!(loaded.get("aid3").values("extent").collect::<Vec<_>>(), ["3 boxes"]);
    assert_eq!((&*loaded.get("#1").dates[0].text, years(loaded.get("#1"))), ("March 1919-1923", Some((1919, 1923))));
}

#[test]
fn what_is_internal_is_private_wherever_it_stands() {
    // The element made internal, a word in it, and how many units it hides.
    for (tag, secret, hidden) in [
        ("<ead ", "Letters", 5),
        ("<archdesc ", "Letters", 5),
        ("<dsc>", "Diaries", 4),
        ("<c01 ", "box 2", 3),
        ("<eadheader>", "eadheader", 0),
        ("<unittitle>", "أوراق", 0),
        ("<unitdate ", "1337", 0),
        ("<repository>", "library: Some", 0),
        ("<p>", "Letters.", 0),
        ("<persname role=\"pht\">", "Hanna", 0),
        ("<container ", "box 2", 0),
    ] {
        let text = EAD_2002.replacen(
            tag,
            &format!("{} audience='internal' {}", &tag[..tag.len() - 1], &tag[tag.len() - 1..]),
            1,
        );
        let mut loaded = Loaded::from_text(&text);
        assert_eq!((loaded.keys().len(), loaded.keys()[0]), (5, "aid1"), "{tag}");
        assert_eq!(loaded.entities.iter().filter(|unit| unit.private).count(), hidden, "{tag}");
        for (unit, original) in loaded.entities.iter_mut().zip(&loaded.originals).filter(|(unit, _)| !unit.private) {
            assert_eq!(
                unit.redact(),
                String::from_utf8_lossy(&original.bytes).contains("internal"),
                "{tag} {}",
                unit.key
            );
            assert!(!format!("{unit:?}").contains(secret), "{tag} {unit:?}");
        }
    }
}

#[test]
fn a_change_to_one_unit_leaves_the_others_as_they_were() {
    let (before, after) = (Loaded::from_text(EAD_2002), Loaded::from_text(&EAD_2002.replace("box\">2", "box\">30")));
    let changed: Vec<bool> = before.originals.iter().zip(&after.originals).map(|(one, other)| one != other).collect();
    assert_eq!(changed, [true, false, true, false, false]);
}

#[test]
fn without_a_number_the_reference_code_is_the_key() {
    assert_eq!(Loaded::from_text(&EAD_2002.replace("aid1", "")).keys()[..2], ["ZP", "ZP#letters"]);
    assert_eq!(Loaded::from_text(&EAD_2002.replace("aid1", "ark:/99999/a")).keys()[1], "ark:/99999/a #letters");
    let header = Loaded::from_text("<ead><eadheader><titleproper>Guide</titleproper></eadheader></ead>");
    assert_eq!(header.entities[0].label(None), "Guide");
    assert!(crate::formats::decode(&header.originals[0]).unwrap().warnings[0].contains("<archdesc>"));
}

#[test]
fn damaged_finding_aids_do_no_harm() {
    survives_mutation(EAD_2002, &["rico"]);
    survives_mutation(EAD3, &["jsonld"]);
}
