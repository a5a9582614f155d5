//! `/entities/{id}`: one entity, for each of the four tasks.

mod access;
pub mod copies;
mod facts;
mod graph;
mod linked_data;
mod names;
mod relations;

use askama::Template;

use self::access::Access;
use self::copies::Copyable;
use self::facts::Fact;
use self::graph::Graph;
use self::linked_data::LinkedData;
use self::names::NameGroup;
use super::entry::Entry;
use super::href::Href;
use super::markup::{direction, shortened, web_address};
use super::page::Page;
use super::{Reply, render};
use crate::catalog::context::{Context, ContextRequest};
use crate::catalog::justify::Justification;
use crate::error::Error;
use crate::formats::marc::{self, ViewField};
use crate::formats::{OUTPUT_FORMATS, OutputFormat};
use crate::model::vocabulary::relation_label;
use crate::model::{EntityType, Scope};

/// The length of each list of relations and parts.
const PAGE_LENGTH: usize = 40;
const RECORDS_SHOWN: usize = 5;

#[derive(Template)]
#[template(path = "entity/page.html")]
struct EntityPage<'a> {
    page: &'a Page<'a>,
    id: &'a str,
    entry: Entry,
    is_record: bool,
    facts: Vec<Fact>,
    notes: Vec<Fact>,
    identifiers: Vec<Fact>,
    names: Vec<NameGroup<'a>>,
    access: Access<'a>,
    roles: Vec<Role>,
    context: &'a Context,
    relations: Vec<Fact>,
    /// One for wide screens and one for narrow, if there is anything to draw.
    graphs: Vec<Graph>,
    grounds: &'a Justification,
    provenance: Vec<Fact>,
    copies: Vec<Copyable>,
    marc: Vec<ViewField>,
    formats: Vec<&'static OutputFormat>,
    linked_data: LinkedData,
}

/// The first of the records that cite an authority in one way.
struct Role {
    label: String,
    total: u64,
    entries: Vec<Entry>,
    all: Href,
}

impl EntityPage<'_> {
    fn download(&self, format: &str) -> Href {
        self.page.route(format_args!("/api/v1/entities/{}", self.id)).with("format", format)
    }

    fn names_title(&self) -> &'static str {
        if self.is_record { self.page.t("entity.titles") } else { self.page.t("entity.names") }
    }

    fn has_tree(&self) -> bool {
        !self.context.ancestors.is_empty() || self.context.children.total > 0
    }

    fn relation_name<'a>(&self, code: &'a str) -> &'a str {
        relation_label(code, self.page.language)
    }
}

pub fn show(page: &Page<'_>) -> Reply {
    let (reader, id) = (page.reader()?, page.call.capture("id"));
    let description = match reader.entity(id) {
        Err(Error::Moved(now)) => return Ok(page.call.moved_to(&now)),
        found => found?,
    };
    let entity = &description.entity;
    let cursor = page.call.parameters.text("cursor");
    let mut context =
        reader.context(id, &ContextRequest { limit: PAGE_LENGTH, cursor, ..ContextRequest::default() })?;
    // Records are paged by search, so they alone never make another page of this one.
    let shown = context.next.as_ref().and_then(|next| next.parse::<u64>().ok()).unwrap_or_default();
    context.next.take_if(|_| !context.truncated && context.children.total <= shown);
    let grounds = reader.justify(id)?;
    let roles = context.records.iter().map(|role| Role {
        label: role.label.clone(),
        total: role.listing.total,
        entries: role.listing.items.iter().take(RECORDS_SHOWN).cloned().map(Entry::from).collect(),
        all: relations::records_in_role(page, id, &role.role),
    });
    let has_original = description.visible_original().is_some();
    let formats = OUTPUT_FORMATS.iter().filter(|format| (format.accepts)(entity.entity_type));
    let options = page.call.write_options();
    let has_marc = (marc::XML.accepts)(entity.entity_type) && entity.entity_type != EntityType::Instantiation;
    render(&EntityPage {
        page,
        id,
        entry: grounds.summary.clone().into(),
        is_record: entity.scope() == Scope::Records,
        facts: facts::identity(page, entity, &context.nodes),
        notes: facts::notes(page, entity),
        identifiers: facts::identifiers(page, entity),
        names: names::by_script(page, entity),
        access: Access::of(page, &description),
        roles: roles.collect(),
        relations: relations::listed(page, id, &context),
        graphs: Graph::both(page, &grounds.summary, &relations::neighbours(id, &context)),
        context: &context,
        provenance: facts::provenance(page, &grounds),
        grounds: &grounds,
        copies: copies::of(page, &description),
        marc: if has_marc { description.with_outgoing(|outgoing| marc::view(outgoing, &options)) } else { Vec::new() },
        formats: formats.filter(|format| has_original || format.name != "original").collect(),
        linked_data: LinkedData::of(&description, &options)?,
    })
}
