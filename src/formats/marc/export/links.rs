//! Adding the URIs of linked authorities to the headings of an original record.

use foldhash::HashMap;

use crate::formats::WriteOptions;
use crate::formats::marc::dialect::Dialect;
use crate::formats::marc::linkage::{self, Linked};
use crate::formats::marc::marc21::headings::{self, Usage};
use crate::formats::marc::record::Record;
use crate::model::{Entity, EntityType, Relation};

/// The id that belongs in a heading's `$0`. A link to the main heading alone would misstate a subdivided one.
pub fn linked_id(relation: &Relation) -> Option<&str> {
    relation.link.as_ref().filter(|link| !link.main_heading).map(|link| link.id.as_str())
}

pub fn add(record: &mut Record<'_>, dialect: Dialect, entity: &Entity, options: &WriteOptions) {
    let mut relations: HashMap<(EntityType, &str), Vec<&Relation>> = HashMap::default();
    for relation in &entity.relations {
        relations.entry((relation.target.entity_type, relation.target.label())).or_default().push(relation);
    }
    let id_of = |linked: &Linked<'_>| {
        let usage = match (dialect, linked.tag) {
            (Dialect::Authority, 500..=599) => Usage::Authority,
            (Dialect::Authority, _) => return None,
            (_, 240 | 243) => return linked_id(entity.relations.iter().find(|relation| relation.kind == "embodies")?),
            (_, 600..=651 | 654..=699) => Usage::Subject,
            (_, 100..=130 | 440 | 700..=730 | 751 | 752 | 800..=830) => Usage::Entry,
            _ => return None,
        };
        let target = headings::target(linked, usage, entity.agency.as_deref()).whole;
        let namesakes = relations.get(&(target.entity_type, target.label()))?;
        let is_same =
            |other: &&&Relation| (&other.target.key, &other.target.identifiers) == (&target.key, &target.identifiers);
        linked_id(namesakes.iter().take(100).find(is_same).or(namesakes.first())?)
    };
    let paired = linkage::pair(record);
    let found = paired.iter().filter_map(|linked| Some((linked.position, super::uri(options, id_of(linked)?))));
    for (position, uri) in found.collect::<Vec<_>>() {
        if let Some(field) = record.fields.get_mut(position).filter(|field| field.all("0").all(|stated| stated != uri))
        {
            field.push('0', &uri);
        }
    }
}
