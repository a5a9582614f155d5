//! Which entities may have a triple with a given object. Each is then read and checked, so too many is harmless.

use std::sync::LazyLock;

use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode, NamedNodeRef, Term as RdfTerm};
use xxhash_rust::xxh3::xxh3_64;

use crate::catalog::Reader;
use crate::error::Result;
use crate::formats::Outgoing;
use crate::formats::rdf::{PREFIXES, SCHEMES, iri, triples};
use crate::index::{Facet, Query, Tag, Term, TextField};
use crate::model::{Entity, EntityType, Id, Identifier};
use crate::store::EntityRow;
use crate::text::tokens;

/// The properties whose values are an entity's own names. `rdfs:label` is not one: unlinked headings have it too.
const NAMING: [&str; 8] = [
    "http://www.w3.org/2004/02/skos/core#prefLabel",
    "http://www.w3.org/2004/02/skos/core#altLabel",
    "http://www.w3.org/2004/02/skos/core#hiddenLabel",
    "http://schema.org/name",
    "http://schema.org/alternateName",
    "http://purl.org/dc/terms/title",
    "https://www.ica.org/standards/RiC/ontology#name",
    "https://www.ica.org/standards/RiC/ontology#title",
];
const NAME_FIELDS: [&str; 4] = ["heading", "variant", "title", "other_title"];
const LANGUAGES: &str = "http://id.loc.gov/vocabulary/iso639-2/";
const MOST_WORDS: usize = 8;
const LONGEST_WORD: usize = 64;

/// Each class that entities have, with a type that has it.
static CLASSES: LazyLock<Vec<(RdfTerm, EntityType)>> = LazyLock::new(|| {
    let classes = |entity_type| {
        let bare = Outgoing { id: "", source: "", entity: &Entity::new(entity_type, ""), original: None };
        let typing = triples(bare, "").into_iter().filter(|triple| triple.predicate == rdf::TYPE);
        typing.map(move |triple| (triple.object, entity_type))
    };
    EntityType::all().flat_map(classes).collect()
});

fn mention(address: &str) -> Tag<'static> {
    Tag::Mentions(xxh3_64(address.as_bytes()))
}

/// A tag for each IRI that the entity's triples take from its source.
pub fn mentions(entity: &Entity) -> impl Iterator<Item = Tag<'static>> {
    let targets = || entity.relations.iter().map(|relation| &relation.target);
    let texts = (targets().filter_map(|target| target.key.as_deref()))
        .chain([entity.key.as_str()])
        .chain(entity.links.iter().map(|link| link.url.as_str()))
        .chain(entity.provenance.rules.iter().map(String::as_str))
        .chain(entity.attributes.iter().map(|attribute| &*attribute.kind));
    let identifiers = entity.identifiers.iter().chain(targets().flat_map(|target| &target.identifiers));
    (texts.filter(|text| text.contains(':')).filter_map(iri))
        .chain(identifiers.filter_map(Identifier::uri).filter_map(|uri| iri(&uri)))
        .map(|address| mention(address.as_str()))
}

impl Reader {
    /// The entity whose URI this is, with or without a fragment. `start` is what comes before an id.
    pub(super) fn row_at(&self, address: &NamedNode, start: &str) -> Result<Option<EntityRow>> {
        let id = address.as_str().strip_prefix(start).and_then(|rest| Id::parse(rest.split('#').next()?));
        Ok(id.map(|id| self.session.entity_by_id(id)).transpose()?.flatten())
    }

    /// None where the index cannot tell, so that every entity has to be read.
    pub(super) fn with_object(
        &self,
        predicate: Option<NamedNodeRef<'_>>,
        object: &RdfTerm,
        start: &str,
    ) -> Result<Option<Query>> {
        Ok(match object {
            RdfTerm::BlankNode(_) => Some(Query::NOTHING),
            RdfTerm::Literal(name) => predicate.and_then(|predicate| with_name(predicate.as_str(), name)),
            RdfTerm::NamedNode(address) => {
                let mut ways = of_class(object);
                if ways.is_empty() && is_from_tables(address.as_str()) {
                    return Ok(None);
                }
                ways.push(Query::filter(Term::tag(mention(address.as_str()))));
                if let Some(row) = self.row_at(address, start)? {
                    ways.push(Query::filter(Term::entity(row.no)));
                    if !address.as_str().contains('#') {
                        ways.push(Query::Prefix(Term::tag(Tag::Link(row.no, "")), 0));
                    }
                }
                Some(Query::Any(ways))
            }
        })
    }
}

fn of_class(class: &RdfTerm) -> Vec<Query> {
    let types = CLASSES.iter().filter(|(known, _)| known == class).map(|(_, entity_type)| entity_type.code());
    types.filter_map(|code| Some(Query::filter(Term::tag(Tag::Facet(Facet::named("type")?, code))))).collect()
}

/// Whether triples may have this IRI although no source gave it.
fn is_from_tables(address: &str) -> bool {
    address.starts_with(LANGUAGES)
        || PREFIXES.iter().any(|(_, namespace)| address.starts_with(namespace))
        || SCHEMES.iter().any(|(_, scheme)| address == *scheme)
}

fn with_name(predicate: &str, name: &Literal) -> Option<Query> {
    NAMING.contains(&predicate).then_some(())?;
    let fields = || NAME_FIELDS.into_iter().filter_map(TextField::named);
    let words = tokens(name.value()).into_iter().filter(|word| word.key.len() <= LONGEST_WORD).take(MOST_WORDS);
    let words: Vec<Query> =
        words.map(|word| Query::any_term(fields().map(|field| Term::key(field, &word.key)))).collect();
    // A source may also use the property for an attribute of its own.
    (!words.is_empty()).then(|| Query::Any(vec![Query::Every(words), Query::filter(Term::tag(mention(predicate)))]))
}
