use std::collections::BTreeSet;

use oxrdf::{NamedNode, Term, Triple};
use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfParser};

use super::{supplemented, triples};
use crate::formats::archival::testing::{BASE_URL, Loaded, names, relations, survives_mutation, written, years};
use crate::formats::{Outgoing, decode};
use crate::model::{
    Attribute, Entity, EntityType, Identifier, Link, LinkMethod, Name, NameKind, Reference, Relation, WebLink,
};

const ARCHIVE: &str = include_str!("../../../samples/archive.ttl");

const THESAURUS_XML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE rdf:RDF [<!ENTITY t 'https://example.org/'>]>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:skos="http://www.w3.org/2004/02/skos/core#">
  <skos:Concept rdf:about="&t;cotton">
    <skos:prefLabel xml:lang="ar">قطن</skos:prefLabel>
    <skos:prefLabel xml:lang="en"><![CDATA[Cotton]]></skos:prefLabel>
    <skos:broader><skos:Concept rdf:about="&t;crops"><skos:prefLabel>Crops &amp; plants</skos:prefLabel></skos:Concept></skos:broader>
  </skos:Concept>
</rdf:RDF>"#;

const THESAURUS_JSON: &str = r#"{"@context": {"skos": "http://www.w3.org/2004/02/skos/core#"}, "@id": "https://example.org/cotton",
 "@type": "skos:Concept", "skos:prefLabel": [{"@value": "Cotton", "@language": "en"}, {"@value": "قطن", "@language": "ar"}],
 "skos:broader": {"@id": "https://example.org/crops", "@type": "skos:Concept", "skos:prefLabel": "Crops & plants"}}"#;

const THESAURUS: &str = r#":cotton a skos:Concept; skos:prefLabel "Cotton"@en, "قطن"@ar; skos:broader :crops .
:crops a skos:Concept; skos:prefLabel "Crops & plants" ."#;

fn turtle(body: &str) -> String {
    let prefixes = ["rico", "skos", "skosxl", "madsrdf", "owl", "rdfs"];
    let declared =
        prefixes.map(|prefix| format!("@prefix {prefix}: {} . ", super::vocabulary::expand(&format!("{prefix}:"))));
    format!("@prefix : <https://example.org/> . {}\n{body}", declared.concat())
}

fn load(body: &str) -> Loaded {
    Loaded::from_text(&turtle(body))
}

#[test]
fn every_syntax_gives_the_same_originals() {
    let expected = load(THESAURUS);
    assert_eq!(names(expected.get("cotton")), [("Cotton", true), ("قطن", true)]);
    assert_eq!(relations(expected.get("cotton")), ["broader: Crops & plants"]);
    let n_triples: Vec<u8> = expected.originals.iter().flat_map(|original| original.bytes.clone()).collect();
    let utf_16 = format!("\u{FEFF}{}", THESAURUS_XML.replace("UTF-8", "UTF-16").replace('\n', "\r\n"));
    let windows = encoding_rs::WINDOWS_1256.encode(&THESAURUS_XML.replace("UTF-8", "windows-1256")).0.into_owned();
    let marked = format!("\u{FEFF}# A comment\r\n{}", turtle(THESAURUS)).into_bytes();
    for file in [
        THESAURUS_XML.into(),
        THESAURUS_JSON.into(),
        n_triples,
        utf_16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows,
        marked,
    ] {
        let mut loaded = Loaded::from_files(&[&file]);
        loaded.originals.sort_by_key(|original| original.context.clone());
        assert_eq!(
            (&loaded.errors, &loaded.originals),
            (&vec![], &expected.originals),
            "{}",
            String::from_utf8_lossy(&file)
        );
    }
}

#[test]
fn the_sample_archive_has_its_decree_copies_and_custody() {
    let archive = Loaded::from_text(ARCHIVE);
    assert_eq!(archive.entities.len(), 16);
    let decree = archive.get("/decree");
    assert_eq!(
        (decree.entity_type, &*decree.dates[0].text, years(decree)),
        (EntityType::Record, "28 January 1924", Some((1924, 1924)))
    );
    assert!(relations(decree).contains(&"creator: Fuad I, King of Egypt, 1868-1936".into()));
    assert_eq!(decree.values("language").collect::<Vec<_>>(), ["ara"]);
    let series = archive.get("/decrees");
    let custody: Vec<_> = relations(series).into_iter().filter(|line| line.starts_with("holder")).collect();
    assert_eq!(
        custody,
        ["holder: Egypt. Council of Ministers (1922-1954)", "holder: National Archives of Egypt (1954-)"]
    );
    assert_eq!(
        series.holdings.iter().map(|holding| holding.library.as_deref().unwrap()).collect::<Vec<_>>(),
        ["National Archives of Egypt"]
    );
    let sultan = archive.get("fuad").names.iter().find(|name| name.text == "السلطان أحمد فؤاد").unwrap();
    assert_eq!((sultan.preferred, sultan.used.as_deref()), (false, Some("1917-1922")));
    let keys = archive.keys();
    let mut targets = archive.entities.iter().flat_map(|entity| &entity.relations);
    assert!(targets.all(|relation| keys.contains(&relation.target.key.as_deref().unwrap())));
}

#[test]
fn an_entity_is_gathered_from_all_files_whatever_their_order_and_blank_labels() {
    let mut files = [
        ":a a rico:Person; rico:hasOrHadAgentName _:n; rico:isOrWasMemberOf :g; owl:sameAs <http://viaf.org/viaf/1> . _:n rico:textualValue 'A' .",
        ":g a rico:Group; rico:hasOrHadName _:n . _:n rico:textualValue 'G' . :d a rico:Date; rico:isBirthDateOf :a; rico:expressedDate '1900' .",
        ":m a rico:MembershipRelation; rico:membershipRelationHasSource :g; rico:membershipRelationHasTarget :a; rico:beginningDate '1920' .",
    ]
    .map(turtle);
    let first = Loaded::from_files(&files);
    assert_eq!(first.keys(), ["https://example.org/a", "https://example.org/g"]);
    assert_eq!((names(first.get("/a")), years(first.get("/a"))), (vec![("A", true)], Some((1900, 1900))));
    assert_eq!(first.get("/a").identifiers[0].comparable(), "viaf:1");
    assert_eq!(
        [relations(first.get("/a")), relations(first.get("/g"))],
        [["member_of: G (1920-)"], ["member: A (1920-)"]]
    );
    files.reverse();
    let second = Loaded::from_files(&files.map(|file| file.replace("_:n", "_:other")));
    assert!(first.originals.iter().all(|original| second.originals.contains(original)));
}

#[test]
fn labels_schemes_and_ontology_terms_are_not_entities() {
    let loaded = load(
        ":s a skos:ConceptScheme; skos:prefLabel 'Scheme' . :p a owl:ObjectProperty; rdfs:label 'p' .
         :group a skos:Collection; skos:prefLabel 'Farming'; skos:member :c .
         :c a skos:Concept; skos:inScheme :s; skosxl:prefLabel :l; skos:hiddenLabel 'Coton'; rico:madeUp 'x', :s .
         :l a skosxl:Label; skosxl:literalForm 'Cotton'@en . <http://other.example/c> skos:closeMatch :c .",
    );
    let [concept] = loaded.entities.as_slice() else { panic!("{:?}", loaded.keys()) };
    assert_eq!(
        (names(concept), concept.names[1].kind),
        (vec![("Cotton", true), ("Coton", false)], Some(NameKind::Hidden))
    );
    let unknown = "https://www.ica.org/standards/RiC/ontology#madeUp";
    assert_eq!(relations(concept), ["close_match: http://other.example/c".to_owned(), format!("{unknown}: Scheme")]);
    assert_eq!(concept.values(unknown).chain(concept.values("collection")).collect::<Vec<_>>(), ["x", "Farming"]);
    assert_eq!(concept.provenance.rules, ["https://example.org/s"]);
    assert!(load(":p a owl:Class .").warnings[0].contains("no entity"));
}

#[test]
fn mads_gives_variants_sources_and_the_real_person() {
    let loaded = load(
        "<http://id.loc.gov/authorities/names/n00000001> a madsrdf:PersonalName, madsrdf:Authority, skos:Concept;
           madsrdf:authoritativeLabel 'Husayn, Taha'; madsrdf:identifiesRWO :taha; madsrdf:hasCloseExternalAuthority :other;
           madsrdf:hasVariant [a madsrdf:Variant, madsrdf:PersonalName; madsrdf:variantLabel 'طه حسين'];
           madsrdf:hasSource [a madsrdf:Source; madsrdf:citationSource 'al-Ayyam'; madsrdf:citationNote 't.p.'] .
         :taha a madsrdf:RWO; madsrdf:birthDate '1889'; madsrdf:occupation [rdfs:label 'Critic'] .
         :other a madsrdf:Authority; madsrdf:authoritativeLabel 'Taha Hussein' .",
    );
    let [person] = loaded.entities.as_slice() else { panic!("{:?}", loaded.keys()) };
    assert_eq!(
        (person.entity_type, names(person)),
        (EntityType::Person, vec![("Husayn, Taha", true), ("طه حسين", false)])
    );
    assert_eq!((person.identifiers[0].comparable().as_str(), years(person)), ("lccn:n00000001", Some((1889, 1889))));
    assert_eq!(person.values("occupation").collect::<Vec<_>>(), ["Critic"]);
    assert_eq!(person.provenance.sources[0].found.as_deref(), Some("t.p."));
}

#[test]
fn relative_iris_stay_relative_and_sequences_give_positions() {
    let loaded = load(
        "<b> a rico:Record; rico:title 'B'; rico:directlyFollowsInSequence <#a>; rico:directlyPrecedesInSequence <c> .
         <#a> a rico:Record; rico:title 'A' . <c> a rico:Record; rico:title 'C' . [] a rico:Person; rico:name 'Nobody' .",
    );
    let found: Vec<_> = loaded.entities.iter().map(|entity| (&*entity.key, entity.position)).collect();
    assert_eq!(found, [("b", Some(2)), ("#a", Some(1)), ("c", Some(3)), ("", None)]);
}

#[test]
fn a_later_import_adds_to_a_description_or_replaces_it() {
    let original = |body| load(body).originals.remove(0);
    let described = original(":c a skos:Concept; skos:prefLabel 'Coton'@en .");
    let corrected = original(":c a skos:Concept; skos:prefLabel 'Cotton'@en .");
    let translation = original(":c skos:prefLabel 'قطن'@ar .");
    assert_eq!(supplemented(&described, &corrected), None);
    let both = supplemented(&described, &translation).unwrap();
    assert_eq!(supplemented(&translation, &described).as_ref(), Some(&both));
    for again in [&described, &translation] {
        assert_eq!(supplemented(&both, again).as_ref(), Some(&both));
    }
    let entity = decode(&supplemented(&both, &corrected).unwrap()).unwrap().entity;
    assert_eq!(names(&entity), [("Cotton", true), ("قطن", true)]);
    let relation = original("[] a rico:SpouseRelation; rico:relationConnects :c, :d .");
    assert_eq!(
        relations(&decode(&supplemented(&described, &relation).unwrap()).unwrap().entity),
        ["spouse: https://example.org/d"]
    );
}

#[test]
fn a_bad_file_is_refused_whole_with_its_line_and_cause() {
    let laughs: String = (1..30).map(|n| format!("<!ENTITY e{n} '&e{0};&e{0};'>", n - 1)).collect();
    let with_entities =
        |declared: &str, used: &str| THESAURUS_XML.replace("]>\n", &format!("{declared}]>\n")).replace("قطن", used);
    let chain: String = (0..5000).map(|n| format!("\"t{n}\": \"t{}:\", ", n + 1)).collect();
    for (file, line, cause) in [
        (turtle(&format!("{THESAURUS}\n:x foaf:name 'X' .")), "line 4:", "foaf"),
        (THESAURUS_XML.replace("</skos:broader>", "</skos:narrower>"), "line 7:", "narrower"),
        (THESAURUS_XML.replace("</rdf:RDF>", ""), "line 9:", "cut short"),
        (with_entities(&format!("<!ENTITY e0 'ha'>{laughs}"), "&e29;"), "line 2:", "entities"),
        (with_entities(&format!("<!ENTITY big '{}'>", "x".repeat(10_000)), &"&big;".repeat(1000)), "line 5:", "limit"),
        (with_entities("<!ENTITY other SYSTEM 'other.xml'>", "&other;"), "line 5:", "nothing outside"),
        (THESAURUS_XML.replace("<skos:broader>", &"<skos:broader><skos:Concept>".repeat(200)), "line 7:", "nested"),
        (THESAURUS_JSON.replace("\"@type\"", "@type"), "line 2:", "JSON"),
        (THESAURUS_JSON.replace("\"Crops & plants\"", &"[".repeat(10_000)), "line 3:", "recursion"),
        (THESAURUS_JSON.replace("{\"skos\"", &format!("{{{chain}\"skos\"")), "", "one another"),
        (r#"{"@context": "context.jsonld", "@id": "x"}"#.into(), "", "nothing outside"),
    ] {
        let loaded = Loaded::from_files(&[file, turtle(":kept a skos:Concept; skos:prefLabel 'Kept' .")]);
        assert_eq!(loaded.keys(), ["https://example.org/kept"], "{cause}");
        assert!(
            matches!(&*loaded.errors, [error] if error.contains(line) && error.contains(cause)),
            "{:?}",
            loaded.errors
        );
    }
}

/// An entity with everything in it that a syntax might trip on.
fn awkward() -> Entity {
    let odd = "a \"<b>\" & \\ \u{1}\r\n#%";
    let linked = Some(Link { id: "e 9#".into(), method: LinkMethod::Identifier, main_heading: false });
    Entity {
        names: vec![
            Name { language: Some(odd.into()), ..Name::preferred(odd) },
            Name::preferred("Twin"),
            Name { private: true, ..Name::variant("Secret") },
        ],
        identifiers: vec![
            Identifier::new("viaf", "1"),
            Identifier::new("doi", "10.1/<a>[b]"),
            Identifier::new("uri", "http://["),
        ],
        attributes: ["note", "http://a.example/1", "http://www.w3.org/1999/02/22-rdf-syntax-ns#li", odd]
            .map(|kind| Attribute::new(kind, odd))
            .into(),
        relations: vec![
            Relation { link: linked, note: Some(odd.into()), ..Relation::new("teacher", Reference::default()) },
            Relation::new("spouse", Reference::keyed(EntityType::Person, format!("http://a.example/{odd}"))),
            Relation::new("sibling", Reference::named(EntityType::Person, Name::preferred(odd))),
        ],
        links: vec![WebLink { url: "javascript:alert(1)".into(), ..WebLink::default() }],
        ..Entity::new(EntityType::Person, odd)
    }
}

#[test]
fn every_syntax_writes_the_same_valid_triples() {
    let mut entities = Loaded::from_text(ARCHIVE).entities;
    entities.extend(EntityType::all().map(|entity_type| Entity { entity_type, ..awkward() }));
    let mut expected = BTreeSet::new();
    for (number, entity) in entities.iter().enumerate() {
        let id = format!("e{number}");
        for triple in triples(Outgoing { id: &id, source: "local", entity, original: None }, BASE_URL) {
            assert_eq!(triple.subject.to_string().split(['#', '>']).next().unwrap(), format!("<{BASE_URL}/id/{id}"));
            assert!(
                !triple.object.is_blank_node()
                    && !triple.to_string().contains("Secret")
                    && !triple.to_string().contains("javascript")
            );
            assert!(expected.insert(triple.to_string()));
        }
    }
    let json_ld = RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() };
    for (name, format) in [
        ("turtle", RdfFormat::Turtle),
        ("ntriples", RdfFormat::NTriples),
        ("rdfxml", RdfFormat::RdfXml),
        ("jsonld", json_ld),
    ] {
        let parsed = |text: String| -> BTreeSet<String> {
            RdfParser::from_format(format)
                .for_slice(&text)
                .map(|quad| Triple::from(quad.unwrap()).to_string())
                .collect()
        };
        assert_eq!(parsed(written(name, &entities)).symmetric_difference(&expected).next(), None, "{name}");
        assert!(parsed(written(name, &[])).is_empty());
    }
    let json: serde_json::Value = serde_json::from_str(&written("rdfjson", &entities)).unwrap();
    let lists = json.as_object().unwrap().values().flat_map(|properties| properties.as_object().unwrap().values());
    assert_eq!(lists.map(|values| values.as_array().unwrap().len()).sum::<usize>(), expected.len());
    assert_eq!(written("rdfjson", &[]), "{}\n");
}

#[test]
fn a_person_links_inside_and_outside_with_one_preferred_label() {
    let entity = awkward();
    let all = triples(Outgoing { id: "p", source: "local", entity: &entity, original: None }, BASE_URL);
    let objects = |name| {
        all.iter()
            .filter(|triple| triple.predicate == super::vocabulary::expand(name))
            .map(|triple| triple.object.clone())
            .collect::<Vec<_>>()
    };
    let iri = |text: &str| Term::from(NamedNode::new(text).unwrap());
    assert_eq!(objects("rico:hasOrHadTeacher"), [iri("https://catalogue.example/id/e%209%23")]);
    assert!(objects("owl:sameAs").contains(&iri("http://viaf.org/viaf/1")));
    assert_eq!((objects("skos:prefLabel").len(), objects("skos:altLabel").len()), (1, 1));
}

#[test]
fn what_is_written_reads_back_with_the_same_types_names_years_and_relations() {
    let archive = Loaded::from_text(ARCHIVE);
    let summary = |entity: &Entity| {
        let relations: BTreeSet<_> = entity
            .relations
            .iter()
            .map(|each| (each.kind.clone(), each.target.key.clone(), each.date.clone().map(|date| date.text)))
            .collect();
        let names: BTreeSet<_> =
            entity.names.iter().map(|name| (name.text.clone(), name.preferred, name.used.clone())).collect();
        (
            entity.entity_type,
            names,
            years(entity),
            relations.into_iter().filter(|(kind, ..)| kind != "exact_match").collect::<Vec<_>>(),
        )
    };
    for format in ["rico", "turtle"] {
        let again = Loaded::from_text(&written(format, &archive.entities));
        assert_eq!(again.entities.len(), archive.entities.len());
        for (number, entity) in archive.entities.iter().enumerate() {
            assert_eq!(summary(again.get(&format!("/e{number}"))), summary(entity), "{format}");
        }
    }
}

#[test]
fn damaged_files_do_no_harm() {
    let start = ARCHIVE.find("@base").unwrap();
    survives_mutation(&ARCHIVE[start..ARCHIVE.find("<decree-on-paper> a").unwrap()], &["ntriples"]);
    survives_mutation(THESAURUS_XML, &["jsonld"]);
    survives_mutation(THESAURUS_JSON, &["rdfxml"]);
}

#[test]
fn a_gender_gets_its_code() {
    for (term, expected) in [("Males", Some("male")), ("أنثى", Some("female")), ("unknown", None)] {
        let loaded = load(&format!(":p a madsrdf:PersonalName; rdfs:label 'P'; madsrdf:gender '{term}' ."));
        assert_eq!(loaded.get("p").values("gender").next(), expected, "{term}");
    }
}
