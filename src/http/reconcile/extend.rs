//! Data extension: new columns from entities already reconciled.

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::properties::{Property, is_scheme};
use super::{Answer, at_most, entity, parameter, type_of};
use crate::catalog::find::{FindRequest, LARGEST_PAGE, Selection, Sort};
use crate::catalog::{Description, Reader};
use crate::error::Result;
use crate::http::linked_data::entity_uri;
use crate::http::{Call, Problem};
use crate::model::vocabulary::{AttributeKind, RelationKind, relation_is_a};
use crate::model::{DateKind, Entity, EntityType, NameKind, PartKind, Scope};
use crate::text::Script;
use crate::text::dates::{Life, Years};

const MOST_IDS: usize = 500;
const MOST_PROPERTIES: usize = 50;

/// What is proposed for a type: the first row that takes it in.
const PROPOSED: [(EntityType, &str); 7] = [
    (EntityType::Person, "birth_date death_date occupation work record_count viaf isni lccn wikidata"),
    (EntityType::Agent, "date work record_count viaf isni lccn wikidata"),
    (EntityType::Place, "broader coordinates record_count geonames lccn wikidata"),
    (EntityType::Concept, "broader narrower scope_note exact_match record_count lccn"),
    (EntityType::RecordResource, "date provenance part_of level extent abstract"),
    (EntityType::Manifestation, "contributor date publisher publication_place language subject isbn oclc"),
    (EntityType::Thing, "date identifier record_count"),
];
const ALWAYS_PROPOSED: &str = "label label_arabic label_latin variant key url";

#[derive(Deserialize)]
struct Request {
    ids: Vec<String>,
    properties: Vec<Asked>,
}

#[derive(Deserialize)]
struct Asked {
    id: String,
    #[serde(default)]
    settings: Value,
}

impl Asked {
    /// A form sends its numbers as text.
    fn limit(&self) -> usize {
        let setting = self.settings.get("limit");
        let limit = setting.and_then(|limit| limit.as_u64().or_else(|| limit.as_str()?.trim().parse().ok()));
        limit.filter(|&limit| limit > 0).and_then(|limit| limit.try_into().ok()).unwrap_or(usize::MAX)
    }
}

pub fn settings() -> Value {
    let help = format!("The most values in a row; 0 for all, though never more than {LARGEST_PAGE} linked entities");
    json!([{"name": "limit", "label": "Limit", "type": "number", "default": 0, "help_text": help}])
}

pub fn propose(call: &Call) -> Answer {
    let code = call.parameters.get("type").unwrap_or_default();
    let (wanted, language) = (EntityType::from_code(code).unwrap_or_default(), call.language().unwrap_or_default());
    let of_type = PROPOSED.iter().find(|(wider, _)| wanted.is_a(*wider)).map_or("", |(_, codes)| codes);
    let proposed = ALWAYS_PROPOSED.split(' ').chain(of_type.split(' ')).filter_map(Property::get);
    let limit = call.parameters.number("limit")?.unwrap_or(usize::MAX);
    let properties: Value = proposed.take(limit).map(|property| property.to_json(language)).collect();
    Ok(json!({"type": wanted.code(), "properties": properties}))
}

pub fn extend(call: &Call) -> Answer {
    let Request { ids, properties } = parameter(call, "extend")?;
    at_most(MOST_IDS, ids.len(), "ids")?;
    at_most(MOST_PROPERTIES, properties.len(), "properties")?;
    let mut reader = call.reader()?;
    let language = reader.label_language();
    let column = |asked: &Asked| {
        let unknown = || format!("there is no property \"{}\"; /reconcile/suggest/property finds them", asked.id);
        let mut column =
            Property::get(&asked.id).ok_or_else(|| Problem::invalid("extend", unknown()))?.to_json(language);
        if relation_of(&asked.id).is_some() && AttributeKind::get(&asked.id).is_none() {
            column["type"] = type_of(EntityType::Thing, language);
        }
        Ok(column)
    };
    let meta = properties.iter().map(column).collect::<Result<Value, Problem>>()?;
    let mut rows = Map::new();
    for id in ids {
        reader.limit_time(call.site.settings.search_time);
        let (found, mut row) = (entity(call, &reader, &id)?, Map::new());
        for asked in &properties {
            let cells = found.as_ref().map(|found| cells(call, &reader, found, asked)).transpose()?;
            row.insert(asked.id.clone(), cells.unwrap_or_default().into());
        }
        rows.insert(id, row.into());
    }
    Ok(json!({"meta": meta, "rows": rows}))
}

fn relation_of(code: &str) -> Option<&'static RelationKind> {
    match code {
        "work" => RelationKind::get("contributor_of"),
        // In the table of relations these lead to entities that are dates.
        "date" | "birth_date" | "death_date" => None,
        _ => RelationKind::get(code),
    }
}

fn cells(call: &Call, reader: &Reader, description: &Description, asked: &Asked) -> Result<Vec<Value>> {
    if asked.id == "record_count" {
        return Ok(Vec::from_iter(reader.summary(description)?.record_count.map(|count| json!({"int": count}))));
    }
    let mut all: Vec<Value> = texts(call, description, &asked.id).iter().map(|text| json!({"str": text})).collect();
    if let Some(kind) = relation_of(&asked.id) {
        let (related, relation) = (Some(description.row.id.to_string()), Some(kind.inverse.to_owned()));
        let selection = Selection { related, relation, ..Selection::default() };
        let request =
            FindRequest { selection, sort: Sort::Name, limit: asked.limit().min(LARGEST_PAGE), ..Default::default() };
        let linked = reader.find(&request)?.hits.into_iter().map(|hit| hit.summary);
        all.extend(linked.map(|summary| json!({"id": summary.id, "name": summary.label})));
        let own = description.entity.relations.iter().filter(|relation| relation_is_a(&relation.kind, kind.code));
        all.extend(own.filter(|own| own.link.is_none()).map(|unlinked| json!({"str": unlinked.target.label()})));
    }
    let mut seen = foldhash::HashSet::default();
    Ok(all.into_iter().filter(|cell| seen.insert(cell.to_string())).take(asked.limit()).collect())
}

fn texts(call: &Call, description: &Description, code: &str) -> Vec<String> {
    let (entity, row) = (&description.entity, &description.row);
    let names = entity.names.iter().filter(|name| name.kind != Some(NameKind::Hidden));
    let is_authority = entity.scope() == Scope::Authorities;
    let in_script = |script| {
        let names = names.clone().filter(|name| Script::of(&name.text) == script && (name.preferred || is_authority));
        Vec::from_iter(names.min_by_key(|name| !name.preferred).map(|name| name.text.clone()))
    };
    let identifiers = entity.identifiers.iter().filter(|identifier| !identifier.cancelled);
    match code {
        "label" => vec![entity.label(None).to_owned()],
        "label_arabic" => in_script(Script::Arabic),
        "label_latin" => in_script(Script::Latin),
        "variant" => names.filter(|&name| Some(name) != entity.heading()).map(|name| name.text.clone()).collect(),
        "type" => vec![entity.entity_type.code().to_owned()],
        "status" => Vec::from_iter(is_authority.then(|| entity.provenance.status.code().to_owned())),
        "key" => vec![row.key.clone()],
        "source" => vec![row.source.clone()],
        "url" => vec![entity_uri(call, row.id)],
        "date" => entity.dates.iter().map(|date| date.text.clone()).collect(),
        "birth_date" => Vec::from_iter(life_date(entity, DateKind::Birth, |life| life.birth)),
        "death_date" => Vec::from_iter(life_date(entity, DateKind::Death, |life| life.death)),
        "identifier" => identifiers.map(|each| each.uri().unwrap_or_else(|| each.comparable())).collect(),
        _ if is_scheme(code) => identifiers.filter(|each| each.scheme == code).map(|each| each.value.clone()).collect(),
        _ => entity.values(code).map(str::to_owned).collect(),
    }
}

/// As recorded, else the common years of one end of the life dates.
fn life_date(entity: &Entity, kind: DateKind, end: fn(Life) -> Option<Years>) -> Option<String> {
    let recorded = |kind| entity.dates.iter().find(|date| date.kind == kind).map(|date| date.text.as_str());
    recorded(kind).map(str::to_owned).or_else(|| {
        let life = recorded(DateKind::Existence).or_else(|| entity.heading()?.part(PartKind::Dates))?;
        let Years { from, to, .. } = end(Life::parse(life))?;
        Some(if from == to { from.to_string() } else { format!("{from}/{to}") })
    })
}
