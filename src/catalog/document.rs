//! What the index is told about an entity.

use std::rc::Rc;

use super::card::Card;
use super::description::{Description, follow};
use super::texts::{analysis_of, cited_text, fields_of_relation, texts};
use crate::error::Result;
use crate::index::{Analysis, BrowseList, Document, Facet, FacetValues, Tag, TextField, Whole};
use crate::model::vocabulary::{Direction, RelationKind, relation_is_a};
use crate::model::{Entity, EntityType, Identifier, Name, NameKind, PartKind, Scope, Status};
use crate::recent::Recent;
use crate::store::{EntityNo, HeadingNo, Outcome, Session};
use crate::text::{Filing, Script, dates, tokens};

const REMEMBERED: usize = 60_000;

/// A linked entity, as far as those that cite it are indexed under it.
struct Target {
    no: EntityNo,
    entity_type: EntityType,
    /// Each with its title, if it is a name and title.
    names: Vec<(String, Option<String>)>,
}

/// Makes documents from one view of the store.
pub struct Documents<'a> {
    session: &'a Session,
    outcomes: Recent<HeadingNo, Outcome>,
    targets: Recent<EntityNo, Option<Rc<Target>>>,
}

impl<'a> Documents<'a> {
    pub fn new(session: &'a Session) -> Self {
        Self { session, outcomes: Recent::new(REMEMBERED), targets: Recent::new(REMEMBERED) }
    }

    /// None for an entity that is gone, or shown as another.
    pub fn make(&mut self, no: EntityNo) -> Result<Option<Document>> {
        let Some(row) = self.session.entity(no)?.filter(|row| row.head.is_none()) else { return Ok(None) };
        let Some(mut description) = Description::load(self.session, row, true)? else { return Ok(None) };
        let mut document = Document::new(no, description.entity.scope());
        add_texts(&mut document, &description.entity);
        self.add_links(&mut document, &description)?;
        let is_redacted = description.entity.redact();

        let entity = &description.entity;
        document.add_tag(Tag::Scope { scope: entity.scope(), private: entity.private });
        add_identifiers(&mut document, &description);
        super::sparql::lookup::mentions(entity).for_each(|tag| document.add_tag(tag));
        add_facets(&mut document, &description);
        add_names(&mut document, entity);
        entity.position.into_iter().for_each(|position| document.set_position(position));
        let mut uses = 0;
        if entity.scope() == Scope::Authorities {
            let others = description.members.iter().skip(1).map(|member| member.no);
            uses = others.chain([no]).map(|no| self.session.uses_of(no)).sum::<Result<u32>>()?;
        }
        document.set_standing(prior(entity, uses), uses);
        if entity.scope() == Scope::Authorities && !entity.private {
            // Redacting moves relations from their places, and a suppressed member is only left out by loading.
            let is_public = !is_redacted && description.members.is_empty();
            let public =
                if is_public { Some(description) } else { Description::load(self.session, description.row, false)? };
            public.iter().try_for_each(|public| Card::of(public).to_bytes().map(|card| document.set_card(card)))?;
        }
        Ok(Some(document))
    }

    fn target(&mut self, no: EntityNo) -> Result<Option<Rc<Target>>> {
        if let Some(known) = self.targets.read(&no, |_, known| known.clone()) {
            return Ok(known);
        }
        let target = match self.session.entity(no)?.map(|row| follow(self.session, row)).transpose()? {
            Some(row) if row.entity_type.scope() == Scope::Records => {
                Some(Target { no: row.no, entity_type: row.entity_type, names: Vec::new() })
            }
            Some(row) => Description::load(self.session, row, false)?.map(|found| Target {
                no: found.row.no,
                entity_type: found.entity.entity_type,
                names: found
                    .entity
                    .names
                    .iter()
                    .map(|name| (name.text.clone(), name.part(PartKind::Title).map(str::to_owned)))
                    .collect(),
            }),
            None => None,
        };
        let target = target.map(Rc::new);
        self.targets.insert(no, target.clone());
        Ok(target)
    }

    fn add_links(&mut self, document: &mut Document, description: &Description) -> Result<()> {
        let entity = &description.entity;
        let outcome_of = |heading| match self.outcomes.read(&heading, |_, known| *known) {
            Some(known) => Ok(known),
            None => self.session.heading_outcome(heading).inspect(|&outcome| self.outcomes.insert(heading, outcome)),
        };
        let (mut expanded, is_public_record) = (Vec::new(), entity.scope() == Scope::Records && !entity.private);
        for resolved in description.resolved(outcome_of)? {
            let Some(relation) = entity.relations.get(resolved.citation.relation) else { continue };
            let Some(target) = resolved.outcome.target().map(|no| self.target(no)).transpose()?.flatten() else {
                document.add_tag(Tag::Cites(resolved.heading));
                continue;
            };
            let kind = resolved.citation.kind(relation);
            if is_public_record {
                document.add_cited(target.no);
            }
            if target.no == description.row.no {
                document.add_tag(Tag::Link(target.no, SELF_LINK));
                continue;
            }
            document.add_tag(Tag::Link(target.no, kind));
            match RelationKind::get(kind).and_then(|kind| kind.direction) {
                Some(Direction::Up) => document.add_tag(Tag::Under(target.no)),
                Some(Direction::Down) => document.add_child(target.no),
                None => {}
            }
            for facet in Facet::all().iter().filter(|facet| counts(facet, kind, target.entity_type)) {
                document.add_facet_entity(facet, target.no);
            }
            let field = fields_of_relation(kind, target.entity_type).filter(|_| is_public_record);
            if let Some((_, field)) = field.filter(|(_, field)| !expanded.contains(&(*field, target.no))) {
                expanded.push((field, target.no));
                // Any recorded name of the authority finds the record.
                let is_cited = |name: &str| {
                    let is_or_has =
                        |cited: &Name| cited.text == name || cited.parts.iter().any(|part| part.text == name);
                    relation.target.names.iter().any(is_or_has)
                };
                for (name, title) in target.names.iter().filter(|(name, _)| !is_cited(name)) {
                    let text = cited_text(name, title.as_deref(), field);
                    add_text(document, field, analysis_of(target.entity_type), text);
                }
            }
        }
        Ok(())
    }
}

fn add_texts(document: &mut Document, entity: &Entity) {
    // A work that is only a heading in some records ranks below the books themselves.
    let is_slight = entity.entity_type == EntityType::Work && entity.provenance.status == Status::Provisional;
    for text in texts(entity) {
        let field = match text.field {
            _ if text.private || entity.private => "private",
            "heading" if is_slight => "variant",
            field => field,
        };
        add_text(document, field, text.analysis, text.text);
    }
}

fn add_text(document: &mut Document, field: &str, analysis: Analysis, text: &str) {
    if let Some(field) = TextField::named(field) {
        document.add_text(field, text, analysis);
    }
}

/// The kind under which an entity's link to itself is indexed: never shown, but found again when the link moves.
pub const SELF_LINK: &str = "";

/// Whether a facet counts a link of this kind.
pub fn counts(facet: &Facet, kind: &str, target: EntityType) -> bool {
    let FacetValues::Entities(from) = facet.values else { return false };
    match from {
        "place" if target == EntityType::Place && relation_is_a(kind, "subject") => true,
        // A work that a record contains is not its creator, whatever role the heading was entered under.
        "contributor" if matches!(target, EntityType::Work | EntityType::Expression) => false,
        _ => relation_is_a(kind, from),
    }
}

/// How the index writes an identifier, so that it is found with its scheme or, as a prefix, without.
pub fn identifier_tag(value: &str, scheme: &str) -> String {
    let value = value.split_once("://").map_or(value, |(_, address)| address.trim_end_matches('/'));
    format!("{} |{scheme}", value.trim().to_lowercase())
}

fn add_identifiers(document: &mut Document, description: &Description) {
    let entity = &description.entity;
    let mut add = |value: &str, scheme: &str| document.add_tag(Tag::Identifier(&identifier_tag(value, scheme)));
    entity.identifiers.iter().for_each(|identifier| add(&identifier.value, &identifier.scheme));
    let numbered = Identifier::new(entity.agency.as_deref().unwrap_or_default(), &entity.key);
    add(&numbered.value, &numbered.scheme);
    let keys = description.members.iter().map(|member| &member.key).chain([&entity.key]);
    keys.filter(|&key| *key != numbered.value).for_each(|key| add(key, "local"));
}

fn add_facets(document: &mut Document, description: &Description) {
    let entity = &description.entity;
    let year = entity.years().inspect(|&years| document.set_years(years)).map(|years| years.from);
    for facet in Facet::all() {
        let mut add = |value: &str| document.add_facet_text(facet, value);
        let mut add_number = |number: Option<i32>| number.into_iter().for_each(|number| add(&number.to_string()));
        match (facet.values, facet.name) {
            (FacetValues::Entities(_), _) => {}
            (FacetValues::Text(kind), _) => {
                entity.values(kind).for_each(&mut add);
                let headings = entity.relations.iter().filter_map(|relation| relation.target.names.first());
                let parts = headings.filter(|_| kind == "period").flat_map(|name| &name.parts);
                parts.filter(|part| part.kind == PartKind::PeriodSubdivision).for_each(|part| add(&part.text));
            }
            (_, "type") => add(entity.entity_type.code()),
            (_, "date") => add_number(year),
            (_, "decade") => add_number(year.map(|year| year.div_euclid(10) * 10)),
            (_, "century") => add_number(year.map(dates::century)),
            (_, "century_hijri") => add_number(year.and_then(dates::hijri_year).map(dates::century)),
            (_, "source") => description
                .members
                .iter()
                .map(|member| &member.source)
                .chain([&description.row.source])
                .for_each(|source| add(source)),
            (_, "library") => entity.holdings.iter().filter_map(|holding| holding.library.as_deref()).for_each(add),
            (_, "online") if entity.scope() == Scope::Records => {
                add(if entity.links.iter().any(|link| link.online_access) { "true" } else { "false" });
            }
            (_, "status") if entity.scope() == Scope::Authorities => add(entity.provenance.status.code()),
            _ => {}
        }
    }
}

/// The list that an entity is browsed in, and how its names file.
pub fn browse_list(entity_type: EntityType) -> (BrowseList, Filing) {
    if entity_type.scope() == Scope::Records || matches!(entity_type, EntityType::Work | EntityType::Expression) {
        (BrowseList::Title, Filing::Title)
    } else if entity_type.is_a(EntityType::Agent) {
        (BrowseList::Name, Filing::Heading)
    } else {
        (BrowseList::Subject, Filing::Heading)
    }
}

/// The text that a name is listed under; none for one that is not listed.
pub fn browse_text<'a>(entity: &Entity, name: &'a Name) -> Option<&'a str> {
    match entity.scope() {
        _ if name.kind == Some(NameKind::Hidden) => None,
        Scope::Records => (name.preferred || entity.heading() == Some(name)).then(|| name.proper()),
        Scope::Authorities if browse_list(entity.entity_type).0 == BrowseList::Title => {
            Some(name.part(PartKind::Title).unwrap_or(&name.text))
        }
        Scope::Authorities => Some(&name.text),
    }
}

fn add_names(document: &mut Document, entity: &Entity) {
    let (list, filing) = browse_list(entity.entity_type);
    let mut keys: Vec<(&str, Vec<u8>)> = Vec::new();
    for name in &entity.names {
        let proper = tokens(name.part(PartKind::Title).unwrap_or(name.proper()));
        if entity.scope() == Scope::Records {
            document.add_tag(Tag::Whole(Whole::in_order(&proper)));
        } else if !entity.private {
            let words = tokens(&name.text);
            let undated: Vec<_> = words.iter().filter(|word| !word.is_number()).cloned().collect();
            let is_whole = !name.parts.iter().any(|part| part.kind.is_subdivision());
            [&words, &undated]
                .into_iter()
                .chain(is_whole.then_some(&proper))
                .for_each(|words| document.add_tag(Tag::Whole(Whole::in_any_order(words))));
        }
        if let Some(text) = browse_text(entity, name) {
            let key = filing.key(text);
            document.add_browse_entry(list, &key);
            keys.push((text, key));
        }
    }
    document.set_filing(|language| {
        let label = entity.label(language);
        let key =
            keys.iter().find(|(text, _)| *text == label).map_or_else(|| filing.key(label), |(_, key)| key.clone());
        // Readers meet their own script first.
        let is_foreign = language.is_some_and(|language| Script::of(label) != language.script());
        [u8::from(is_foreign)].into_iter().chain(key).collect()
    });
}

/// Parts equal matches: a shorter title is the likelier one meant, and so is a more cited authority.
fn prior(entity: &Entity, uses: u32) -> u32 {
    let words = entity.heading().map_or(20, |heading| heading.proper().split_whitespace().count()) as u32;
    let brevity = 40_u32.saturating_sub(2 * words);
    brevity + (4 * uses.saturating_add(1).ilog2()).min(50)
}
