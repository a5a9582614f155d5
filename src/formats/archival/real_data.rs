//! Public archival data and thesauri, and conversions of them made by others.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use oxrdf::Term;
use oxrdfio::{RdfFormat, RdfParser};

use super::testing::{Loaded, written};
use crate::formats::{Input, Syntax, rdf};
use crate::model::Entity;
use crate::model::vocabulary::{RelationKind, relation_is_a};

fn path(file: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("ISNAD_TEST_DATA").expect("ISNAD_TEST_DATA names the folder of test data"))
        .join(file)
}

fn load(files: &[&str]) -> Loaded {
    Loaded::from_inputs(&files.iter().map(|file| Input::Path(path(file))).collect::<Vec<_>>())
}

fn check_counts(expected: &[(&str, usize)]) {
    let count = |(file, _): &(&'_ str, usize)| {
        let loaded = load(&[file]);
        assert_eq!(loaded.errors, [""; 0]);
        assert_eq!(loaded.keys().iter().collect::<BTreeSet<_>>().len(), loaded.entities.len(), "{file}");
        loaded.entities.len()
    };
    let counted: Vec<_> = expected.iter().map(|row| (row.0, count(row))).collect();
    assert_eq!(counted, expected);
}

#[test]
#[ignore = "needs ISNAD_TEST_DATA"]
fn every_eac_record_and_ead_unit_loads() {
    check_counts(&[
        ("eac-cpf/anf-2010.tar.gz", 100),
        ("eac-cpf/anf-2010-one.xml", 1),
        ("eac-cpf/anf-notaries-2010.tar.gz", 1120),
        ("eac-cpf/v2-example-extended.xml", 1),
        ("eac-cpf/v2-matturbancenter.xml", 1),
        ("eac-cpf/v2-mozart.xml", 1),
        ("ead/anf-ead2002.tar.gz", 17 + 3011),
        ("ead/anf-ead2002-one.xml", 1 + 3),
        ("ead/ead3-ncsu-umn.tar.gz", 43 + 45_747),
        ("ead/ead3-one.xml", 1 + 12),
    ]);
}

#[test]
#[ignore = "needs ISNAD_TEST_DATA"]
fn every_thesaurus_loads() {
    check_counts(&[
        ("skos/unesco-thesaurus.nt.gz", 4482),
        ("skos/un-sdg.ttl", 877),
        ("skos/anf-documentary-form-types.rdf", 245),
        ("mads/madsrdf-lc-one.rdf", 2),
        ("mads/madsrdf-iso639-2.rdf.gz", 506),
        ("mads/madsrdf-ontology.rdf", 0),
    ]);
}

#[test]
#[ignore = "needs ISNAD_TEST_DATA"]
fn every_ric_file_loads_or_says_where_it_is_wrong() {
    let malformed = load(&["rico/matterhorn-1.1.ttl"]);
    assert!(
        matches!(&*malformed.errors, [error] if error.contains(", line ") && error.contains("owl:")),
        "{malformed:?}"
    );
    let pairs = load(&["rico/conversion-pairs.tar.gz"]);
    let count = |syntax| pairs.originals.iter().filter(|original| original.syntax == syntax).count();
    assert_eq!(([Syntax::EacCpf, Syntax::Ead, Syntax::Rdf].map(count), &pairs.errors), ([83, 139, 177], &vec![]));
    check_counts(&[
        ("rico/ontology-1.1.rdf", 0),
        ("rico/ontology-0.2.rdf.gz", 0),
        ("rico/anf-1.1-one-agent.rdf", 1),
        ("rico/anf-1.1.tar.gz", 9436),
        ("rico/anf-0.2.tar.gz", 9011),
        ("rico/anf-notaries-agents-0.2.tar.gz", 9288),
    ]);
}

/// Counts, for each kind of statement in another's conversion, how many of them we have too.
#[derive(Default)]
struct Agreement(BTreeMap<String, (usize, usize)>);

impl Agreement {
    fn count(&mut self, kind: &str, agrees: bool, what: impl std::fmt::Debug) {
        let (agreed, all) = self.0.entry(kind.to_owned()).or_default();
        (*agreed, *all) = (*agreed + usize::from(agrees), *all + 1);
        if !agrees && *all - *agreed < 7 {
            println!("{kind} differs: {what:?}");
        }
    }

    /// `floors` has the least number that must agree, by kind.
    fn check(&self, floors: &[(&str, usize)]) {
        self.0.iter().for_each(|(kind, (agreed, all))| println!("{kind}: {agreed} of {all}"));
        for (kind, floor) in floors {
            assert!(self.0[*kind].0 >= *floor, "{kind}");
        }
    }
}

/// The key in EAC-CPF or EAD of what the French National Archives gave this IRI.
fn source_key(iri: &str) -> Option<String> {
    let mut segments = iri.rsplit('/');
    match (segments.next()?, segments.next()?) {
        (number, "agent") => Some(format!("FRAN_NP_{number}")),
        (name, "recordResource") => Some(match name.split_once('-')? {
            ("top", number) => format!("FRAN_IR_{number}"),
            (number, id) => format!("FRAN_IR_{number}#{id}"),
        }),
        _ => None,
    }
}

fn letters(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).collect()
}

#[test]
#[ignore = "needs ISNAD_TEST_DATA"]
fn eac_and_ead_agree_with_their_publishers_conversion_to_ric() {
    let ours = load(&["eac-cpf/anf-2010.tar.gz", "ead/anf-ead2002.tar.gz"]);
    let by_key: BTreeMap<&str, &Entity> = ours.entities.iter().map(|entity| (&*entity.key, entity)).collect();
    let mut links: BTreeMap<(&str, &str), Vec<&str>> = BTreeMap::new();
    for (entity, relation) in
        ours.entities.iter().flat_map(|entity| entity.relations.iter().map(move |each| (entity, each)))
    {
        let Some(target) = relation.target.key.as_deref() else { continue };
        links.entry((&entity.key, target)).or_default().push(&relation.kind);
        links
            .entry((target, &entity.key))
            .or_default()
            .extend(RelationKind::get(&relation.kind).map(|kind| kind.inverse));
    }
    let mut agreement = Agreement::default();
    for theirs in load(&["rico/anf-1.1.tar.gz"]).entities {
        // Agents without dates are those that the conversion only names, having no record of them.
        let Some(key) = source_key(&theirs.key).filter(|key| key.contains("_IR_") || !theirs.dates.is_empty()) else {
            continue;
        };
        let what = if key.contains("_NP_") { "agent" } else { "record" };
        let mut count = |kind: &str, agrees, detail: &dyn std::fmt::Debug| {
            agreement.count(&format!("{what} {kind}"), agrees, (&key, detail))
        };
        count("entities", by_key.contains_key(&*key), &"");
        let Some(entity) = by_key.get(&*key) else { continue };
        count("types", entity.entity_type.is_a(theirs.entity_type), &(entity.entity_type, theirs.entity_type));
        for name in &theirs.names {
            count(
                "names",
                entity.names.iter().any(|own| letters(&own.text) == letters(&name.text)),
                &(&name.text, entity.label(None)),
            );
        }
        if let Some(years) = theirs.years() {
            count(
                "years",
                entity.years().is_some_and(|own| (own.from, own.to) == (years.from, years.to)),
                &(&theirs.dates, &entity.dates),
            );
        }
        for identifier in theirs.identifiers.iter().filter(|identifier| identifier.is_strong()) {
            count(
                "identifiers",
                entity.identifiers.iter().any(|own| own.comparable() == identifier.comparable()),
                identifier,
            );
        }
        if theirs.position.is_some() {
            count("positions", entity.position == theirs.position, &(entity.position, theirs.position));
        }
        for relation in theirs.relations.iter().filter(|relation| !["precedes", "follows"].contains(&&*relation.kind)) {
            let alike = |kind: &str| relation_is_a(kind, &relation.kind) || relation_is_a(&relation.kind, kind);
            let detail = (&relation.kind, relation.target.label(), &relation.target.key);
            if let Some(target) = relation.target.key.as_deref().and_then(source_key) {
                let kinds = links.get(&(&*key, &*target)).cloned().unwrap_or_default();
                count("relations", kinds.iter().any(|kind| alike(kind)), &(detail, &kinds));
            } else if ["subject", "genre", "place"].iter().any(|kind| relation_is_a(&relation.kind, kind)) {
                let number = relation.target.key.as_deref().unwrap_or_default();
                // A place that the conversion does not describe has its name in its IRI.
                let label = relation.target.names.first().map_or(number.rsplit('/').next().unwrap(), |name| &name.text);
                let label = percent_encoding::percent_decode_str(label).decode_utf8_lossy();
                let is_same = |own: &crate::model::Reference| {
                    letters(own.label()) == letters(&label) || own.key.as_ref().is_some_and(|key| number.ends_with(key))
                };
                count("access points", entity.relations.iter().any(|own| is_same(&own.target)), &detail);
            }
        }
    }
    agreement.check(&[
        ("agent access points", 12),
        ("agent entities", 100),
        ("agent identifiers", 85),
        ("agent names", 247),
        ("agent relations", 919),
        ("agent types", 100),
        ("agent years", 100),
        ("record access points", 173),
        ("record entities", 3028),
        ("record names", 3174),
        ("record positions", 3006),
        ("record relations", 6045),
        ("record types", 3028),
        ("record years", 2506),
    ]);
}

#[test]
#[ignore = "needs ISNAD_TEST_DATA"]
fn our_skos_of_marc_subjects_agrees_with_another_converters() {
    let archive =
        flate2::read::GzDecoder::new(std::fs::File::open(path("marc21-authority/subjects-with-skos.tar.gz")).unwrap());
    let mut files = BTreeMap::new();
    for entry in tar::Archive::new(archive).entries().unwrap().map(Result::unwrap) {
        files.insert(entry.path().unwrap().into_owned(), std::io::read_to_string(entry).unwrap());
    }
    // Each converter makes its own IRIs and language tags, so values are compared without them.
    let statements = |turtle: &str| -> Vec<(String, String)> {
        let quads = RdfParser::from_format(RdfFormat::Turtle).for_slice(turtle).map(Result::unwrap);
        let value = |term: Term| match term {
            Term::Literal(literal) => letters(&crate::formats::heading::clean(literal.value())),
            iri => rdf::identifier(None, iri.to_string().trim_matches(['<', '>'])).comparable(),
        };
        quads
            .map(|quad| (quad.predicate.as_str().rsplit(['#', '/']).next().unwrap().to_owned(), value(quad.object)))
            .collect()
    };
    let mut agreement = Agreement::default();
    for (file, marc) in files.iter().filter(|(file, _)| file.extension().is_some_and(|extension| extension == "xml")) {
        let text = written("skos", &Loaded::from_text(marc).entities);
        let ours = statements(&text);
        for (property, value) in statements(&files[&file.with_extension("ttl")]) {
            // We tell scope notes and sources from other notes, and keep what was found in a source.
            let is_note = |kind: &str| ["note", "scopeNote", "source"].contains(&kind);
            let same_note = |own: &str| own.starts_with(value.trim_start_matches("Source"));
            let agrees = |(kind, own): &(String, String)| {
                if property == "note" { is_note(kind) && same_note(own) } else { (kind, own) == (&property, &value) }
            };
            agreement.count(&property, ours.iter().any(agrees), (file, &value));
        }
    }
    agreement.check(&[
        ("altLabel", 15),
        ("created", 7),
        ("exactMatch", 7),
        ("identifier", 7),
        ("inScheme", 2),
        ("modified", 7),
        ("note", 14),
        ("prefLabel", 7),
        ("type", 7),
    ]);
}
