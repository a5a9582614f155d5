use crate::formats::archival::testing::{Loaded, names, relations, survives_mutation, written, years};
use crate::formats::decode;
use crate::model::{Entity, EntityType};

const VERSION_2010: &str = r#"<eac-cpf xmlns="urn:isbn:1-931666-33-4" xmlns:xlink="http://www.w3.org/1999/xlink">
<control><recordId>p1</recordId><maintenanceStatus>new</maintenanceStatus>
  <maintenanceAgency><agencyName>Example Archives</agencyName></maintenanceAgency>
  <conventionDeclaration><abbreviation>ISAAR</abbreviation><citation>ISAAR(CPF)</citation></conventionDeclaration>
  <maintenanceHistory>
    <maintenanceEvent><eventType>created</eventType><eventDateTime standardDateTime="2020-01-02T10:00:00"/></maintenanceEvent>
    <maintenanceEvent><eventType>revised</eventType><eventDateTime>2021-03-04</eventDateTime></maintenanceEvent>
  </maintenanceHistory>
  <sources><source xlink:href="https://example.org/memoirs"><sourceEntry>His memoirs</sourceEntry></source></sources>
</control>
<cpfDescription><identity><entityType>person</entityType>
  <nameEntry><part>Saad Pasha</part></nameEntry>
  <nameEntryParallel>
    <nameEntry xml:lang="en"><part localType="surname">Zaghloul</part><part localType="forename">Saad</part></nameEntry>
    <nameEntry xml:lang="ar"><part>زغلول، سعد</part></nameEntry><authorizedForm>ISAAR</authorizedForm>
  </nameEntryParallel></identity>
<description>
  <existDates><dateRange><fromDate standardDate="1859">1859</fromDate><toDate standardDate="1927-08-23">1927</toDate></dateRange></existDates>
  <places><place><placeRole>Death</placeRole><placeEntry>Cairo</placeEntry></place></places>
  <occupations><occupation><term>Lawyer</term></occupation><occupation><term>Judge</term></occupation></occupations>
  <biogHist><p>Led the <span>Wafd</span>.</p><p>Prime minister.</p></biogHist>
</description>
<relations>
  <cpfRelation cpfRelationType="identity" xlink:href="https://example.org/zaghloul"/>
  <cpfRelation cpfRelationType="family" xlink:arcrole="hasSpouse" xlink:href="p2"><relationEntry>Safiya</relationEntry></cpfRelation>
  <cpfRelation cpfRelationType="hierarchical-parent"><relationEntry>Wafd</relationEntry>
    <dateRange><fromDate standardDate="1919"/><toDate standardDate="1927"/></dateRange></cpfRelation>
  <resourceRelation resourceRelationType="creatorOf" xlink:href="aid1"><relationEntry>Papers</relationEntry></resourceRelation>
</relations></cpfDescription></eac-cpf>"#;

const VERSION_2: &str = r#"<eac xmlns="https://archivists.org/ns/eac/v2"><control maintenanceStatus="new"><recordId>f1</recordId></control>
<cpfDescription><identity><entityType value="family"/>
  <nameEntry status="authorized"><part>Abaza family</part></nameEntry>
  <nameEntry audience="internal"><part>Secret name</part></nameEntry></identity>
<description><biogHist><p>Known.</p><p audience="internal">Secret past.</p></biogHist></description>
<relations><relation><targetEntity targetType="person" valueURI="https://example.org/aziz"><part>Aziz</part></targetEntity>
  <relationType>Member</relationType></relation></relations></cpfDescription></eac>"#;

fn check_zaghloul(person: &Entity) {
    assert_eq!((person.entity_type, years(person)), (EntityType::Person, Some((1859, 1927))));
    assert_eq!(names(person), [("Zaghloul, Saad", true), ("زغلول، سعد", true), ("Saad Pasha", false)]);
    assert_eq!(
        relations(person),
        ["creator_of: Papers", "death_place: Cairo", "spouse: Safiya", "superior: Wafd (1919-1927)"]
    );
    assert_eq!(person.values("occupation").collect::<Vec<_>>(), ["Lawyer", "Judge"]);
    assert_eq!(person.values("biography").collect::<Vec<_>>(), ["Led the Wafd.\nPrime minister."]);
    assert!(person.identifiers.iter().any(|identifier| identifier.value == "https://example.org/zaghloul"));
    let provenance = &person.provenance;
    assert_eq!(
        (provenance.created.as_deref(), provenance.modified.as_deref()),
        (Some("2020-01-02"), Some("2021-03-04"))
    );
    assert_eq!((&*provenance.rules[0], &*provenance.sources[0].citation), ("ISAAR", "His memoirs"));
}

#[test]
fn version_2010_is_read_and_what_is_written_says_the_same() {
    let loaded = Loaded::from_text(VERSION_2010);
    check_zaghloul(loaded.get("p1"));
    assert_eq!(loaded.get("p1").relations[1].target.key.as_deref(), Some("p2"));
    check_zaghloul(Loaded::from_text(&written("eac-cpf", &loaded.entities)).get("e0"));
}

#[test]
fn one_record_is_the_root_and_several_are_wrapped() {
    let person = Loaded::from_text(VERSION_2010).entities.remove(0);
    let root = |entities: &[Entity]| written("eac-cpf", entities).lines().nth(1).unwrap()[..8].to_owned();
    assert_eq!(root(&[Entity::new(EntityType::Place, "x"), person.clone()]), "<eac-cpf");
    assert_eq!(root(&[]), "<records");
    assert_eq!(Loaded::from_text(&written("eac-cpf", &[person.clone(), person])).keys(), ["e0", "e1"]);
}

#[test]
fn version_2_keeps_its_internal_parts_private() {
    let mut family = Loaded::from_text(VERSION_2).entities.remove(0);
    assert_eq!((family.entity_type, relations(&family)), (EntityType::Family, vec!["member: Aziz".to_owned()]));
    assert!(format!("{family:?}").contains("Secret past"));
    assert!(!written("eac-cpf", &[family.clone()]).contains("Secret"));
    assert!(family.redact());
    assert!(!format!("{family:?}").contains("Secret"));
    assert_eq!(family.values("biography").collect::<Vec<_>>(), ["Known."]);
    assert!(
        Loaded::from_text(&VERSION_2.replace("<cpfDescription", "<cpfDescription audience='internal'")).entities[0]
            .private
    );
}

#[test]
fn a_deleted_record_deletes_and_a_nameless_one_is_reported() {
    let loaded = Loaded::from_text(&VERSION_2010.replace(">new<", ">deletedReplaced<"));
    assert!(decode(&loaded.originals[0]).unwrap().deleted);
    let nameless = Loaded::from_files(&["<eac-cpf><control><recordId>1</recordId></control></eac-cpf>"]);
    assert!(decode(&nameless.originals[0]).unwrap().warnings[0].contains("<nameEntry>"));
    assert!(Loaded::from_files(&["<eac-cpf><control/></eac-cpf>"]).errors[0].contains("<nameEntry>"));
}

#[test]
fn damaged_records_do_no_harm() {
    survives_mutation(VERSION_2010, &["eac-cpf", "rdfxml"]);
    survives_mutation(VERSION_2, &["turtle"]);
}

#[test]
fn a_gender_gets_its_code() {
    for (term, expected) in [("Woman", Some("female")), ("ذكر", Some("male")), ("Unknown", None)] {
        let gender =
            format!("<description><localDescription localType='gender'><term>{term}</term></localDescription>");
        let loaded = Loaded::from_text(&VERSION_2010.replace("<description>", &gender));
        assert_eq!(loaded.get("p1").values("gender").next(), expected, "{term}");
    }
}
