//! What narrows a search besides its words.

use super::{Selection, facets};
use crate::catalog::Reader;
use crate::catalog::document::counts;
use crate::error::{Error, Result};
use crate::index::{Facet, Query, Tag, Term, Whole};
use crate::model::vocabulary::{KnownLanguage, RelationKind, relation_is_a};
use crate::model::{EntityType, Scope};
use crate::store::EntityNo;
use crate::text::tokens;

/// After an entity's id in a filter: with all that is beneath it.
pub const WITH_DESCENDANTS: char = '*';
const MOST_FILTERS: usize = 100;

/// A query and its filters, kept apart because a facet is counted without its own.
pub struct Narrowed<'a> {
    base: Vec<Query>,
    filters: Vec<(&'static Facet, &'a str, Query)>,
}

impl Narrowed<'_> {
    /// The query with the filters of all facets but these.
    pub fn query(&self, except: &[&Facet]) -> Query {
        let filters = self.filters(Facet::all().iter().filter(|facet| !except.contains(facet)));
        Query::Every(self.base.iter().cloned().chain(filters).collect())
    }

    /// A filter for each of the facets that has a value selected.
    pub fn filters<'f>(&self, facets: impl IntoIterator<Item = &'f Facet>) -> Vec<Query> {
        let values = |facet| self.selected(facet).map(|(_, filter)| filter.clone()).collect::<Vec<_>>();
        facets.into_iter().map(values).filter(|values| !values.is_empty()).map(Query::Any).collect()
    }

    /// The values selected in a facet, each with its filter.
    pub fn selected(&self, facet: &Facet) -> impl Iterator<Item = (&str, &Query)> {
        self.filters.iter().filter(move |filter| filter.0 == facet).map(|filter| (filter.1, &filter.2))
    }
}

impl Reader {
    pub(super) fn narrow<'a>(&self, query: Query, selection: &'a Selection) -> Result<Narrowed<'a>> {
        if selection.filters.len() > MOST_FILTERS {
            return Err(Error::invalid("filter", format!("a search may have at most {MOST_FILTERS} filters")));
        }
        let mut base = vec![query];
        match (selection.from.unwrap_or(i32::MIN), selection.to.unwrap_or(i32::MAX)) {
            (i32::MIN, i32::MAX) => {}
            (from, to) if from > to => return Err(Error::invalid("from", format!("{from} is later than `to`, {to}"))),
            (from, to) => base.push(Query::Years(from, to)),
        }
        if let Some(id) = &selection.within {
            base.push(self.entity_named(id)?.map_or(Ok(Query::NOTHING), |no| self.within(no))?);
        }
        match (&selection.related, selection.relation.as_deref()) {
            (Some(id), kind) => base.push(self.related(id, kind.unwrap_or("related"))?),
            (None, Some(_)) => {
                return Err(Error::invalid("relation", "it needs `related`, the id at the relation's other end"));
            }
            (None, None) => {}
        }
        let filter = |(name, value): &'a (String, String)| {
            Ok((facets::named(name, "filter")?, value.as_str(), self.filter(name, value)?))
        };
        Ok(Narrowed { base, filters: selection.filters.iter().map(filter).collect::<Result<_>>()? })
    }

    /// The entities that have a value of a facet.
    pub(in crate::catalog) fn filter(&self, name: &str, value: &str) -> Result<Query> {
        let facet = facets::named(name, "filter")?;
        let text = |value: &str| Term::tag(Tag::Facet(facet, value));
        if facet.counts_entities() {
            let (id, with_descendants) = value.strip_suffix(WITH_DESCENDANTS).map_or((value, false), |id| (id, true));
            let mut entities = Vec::from_iter(self.entity_named(id)?);
            if entities.is_empty() {
                let by_heading = Query::filter(Term::tag(Tag::Whole(Whole::in_any_order(&tokens(id)))));
                entities.extend(self.search(&by_heading, Some(Scope::Authorities))?.entities());
            }
            if with_descendants {
                entities.extend(self.descendants(&entities)?);
            }
            let mut links = Vec::new();
            for no in entities {
                let Some(row) = self.session.entity(no)? else { continue };
                let kinds = self.kinds_linking_to(no)?.into_iter().filter(|kind| counts(facet, kind, row.entity_type));
                links.extend(kinds.map(|kind| Term::tag(Tag::Link(no, &kind))));
            }
            return Ok(Query::any_term(links));
        }
        Ok(match facet.name {
            "type" => {
                let wanted = entity_type(value)?;
                Query::any_term(EntityType::all().filter(|other| other.is_a(wanted)).map(|other| text(other.code())))
            }
            "language" => {
                let usual = KnownLanguage::find(value).map(|known| known.code).filter(|&code| code != value);
                Query::any_term([value].into_iter().chain(usual).map(text))
            }
            _ => Query::filter(text(value.trim())),
        })
    }

    /// None for an id that leads nowhere: a filter on it finds nothing, as a bookmarked search should.
    pub(super) fn entity_named(&self, id: &str) -> Result<Option<EntityNo>> {
        match self.row(id) {
            Ok(row) => Ok(Some(row.no)),
            Err(Error::NotFound(_) | Error::Gone(_)) => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn within(&self, top: EntityNo) -> Result<Query> {
        let beneath = self.descendants(&[top])?;
        let mut ways: Vec<Query> = beneath.iter().map(|&no| Query::filter(Term::entity(no))).collect();
        if self.session.entity(top)?.is_some_and(|row| row.entity_type.scope() == Scope::Authorities) {
            let records = Query::filter(Term::tag(Tag::Scope { scope: Scope::Records, private: false }));
            ways.push(Query::Every(vec![
                Query::Any(beneath.into_iter().chain([top]).map(Self::citing).collect()),
                records,
            ]));
        }
        Ok(Query::Any(ways))
    }

    /// The entities that have `id` as their `kind`, whichever end says so.
    fn related(&self, id: &str, kind: &str) -> Result<Query> {
        check_relation(kind)?;
        let Some(description) = self.entity_named(id)?.map(|no| self.describe(no)).transpose()?.flatten() else {
            return Ok(Query::NOTHING);
        };
        let no = description.row.no;
        let kinds = self.kinds_linking_to(no)?.into_iter().filter(|other| relation_is_a(other, kind));
        let mut terms: Vec<Term> = kinds.map(|other| Term::tag(Tag::Link(no, &other))).collect();
        for (relation, target) in self.targets(&description)? {
            if RelationKind::get(&relation.kind).map_or(kind == "related", |own| relation_is_a(own.inverse, kind)) {
                terms.push(Term::entity(target));
            }
        }
        Ok(Query::any_term(terms))
    }
}

/// Reads the code of a type, or says what the codes are.
pub fn entity_type(code: &str) -> Result<EntityType> {
    EntityType::from_code(code).ok_or_else(|| {
        let known: Vec<&str> = EntityType::all().map(EntityType::code).collect();
        Error::invalid("type", format!("there is no type \"{code}\"; the types are {}", known.join(", ")))
    })
}

/// Refuses what is neither the code of a relation nor an IRI.
pub fn check_relation(kind: &str) -> Result<()> {
    match RelationKind::get(kind).is_some() || kind.contains(':') {
        true => Ok(()),
        false => {
            Err(Error::invalid("relation", format!("there is no relation \"{kind}\"; /api/v1/vocabulary lists them")))
        }
    }
}

/// Parts `FACET:VALUE`.
pub fn split_filter(filter: &str) -> Result<(String, String)> {
    let (facet, value) = filter
        .split_once(':')
        .ok_or_else(|| Error::invalid("filter", "write it as FACET:VALUE, such as language:ara"))?;
    Ok((facet.to_owned(), value.to_owned()))
}
