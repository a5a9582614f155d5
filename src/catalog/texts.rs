//! Which of an entity's texts are searched, in which field and how. Indexing and highlighting both follow it.

use crate::index::Analysis;
use crate::model::vocabulary::{AttributeKind, relation_is_a};
use crate::model::{Entity, EntityType, PartKind, Scope};

/// One searchable value.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    /// A field of `indexes/fields.tsv`.
    pub field: &'static str,
    pub analysis: Analysis,
    pub text: &'a str,
    pub private: bool,
}

/// How the names of an entity of this type are read: those of people, bodies and places are never stemmed.
pub fn analysis_of(entity_type: EntityType) -> Analysis {
    match entity_type.is_a(EntityType::Agent) || matches!(entity_type, EntityType::Place | EntityType::Thing) {
        true => Analysis::Name,
        false => Analysis::Stemmed,
    }
}

/// The fields of a record that hold a cited heading, and the other names of its authority.
pub fn fields_of_relation(kind: &str, target: EntityType) -> Option<(&'static str, &'static str)> {
    if ["subject", "genre", "place"].into_iter().any(|wider| relation_is_a(kind, wider)) {
        Some(("subject", "subject_variant"))
    } else if matches!(target, EntityType::Work | EntityType::Expression) {
        Some(("other_title", "other_title"))
    } else if relation_is_a(kind, "contributor") {
        Some(("creator", "creator_variant"))
    } else {
        // Another record is found by its own title, not through those that cite it.
        (target.scope() == Scope::Authorities).then_some(("text", "text"))
    }
}

/// What of a cited name goes in a field: in a title field, not the author's name before the title.
pub fn cited_text<'a>(name: &'a str, title: Option<&'a str>, field: &str) -> &'a str {
    title.filter(|_| field == "other_title").unwrap_or(name)
}

/// The texts of an entity, its names first.
pub fn texts(entity: &Entity) -> Vec<Text<'_>> {
    let is_record = entity.scope() == Scope::Records;
    let (preferred, variant, rest) =
        if is_record { ("title", "other_title", "text") } else { ("heading", "variant", "about") };
    let mut texts = Vec::with_capacity(32);
    let mut add = |field, analysis, text, private| texts.push(Text { field, analysis, text, private });
    for (position, name) in entity.names.iter().enumerate() {
        let field = if name.preferred || position == 0 { preferred } else { variant };
        add(field, analysis_of(entity.entity_type), &name.text, name.private);
    }
    // An authority's see-also references are offered to the reader, not searched as its own names.
    for relation in entity.relations.iter().filter(|_| is_record) {
        let target = &relation.target;
        let Some((field, _)) = fields_of_relation(&relation.kind, target.entity_type) else { continue };
        for name in &target.names {
            let analysis = analysis_of(target.entity_type);
            let subdivided = name.text.split_once("--").filter(|_| analysis == Analysis::Name);
            add(field, analysis, cited_text(&name.text, name.part(PartKind::Title), field), relation.private);
            if let Some((_, subdivisions)) = subdivided {
                add(field, Analysis::Stemmed, subdivisions, relation.private);
            }
        }
    }
    for attribute in &entity.attributes {
        let field = AttributeKind::get(&attribute.kind).map_or(Some("text"), |kind| kind.search);
        let Some(field) = field.or(attribute.private.then_some("text")) else { continue };
        match (is_record, field) {
            (true, "prose") => add(field, Analysis::Stemmed, &attribute.value, attribute.private),
            (true, _) => add(field, Analysis::Plain, &attribute.value, attribute.private),
            (false, _) => add(rest, Analysis::Plain, &attribute.value, attribute.private),
        }
    }
    for date in &entity.dates {
        add(rest, Analysis::Name, &date.text, false);
    }
    for holding in &entity.holdings {
        holding
            .call_number
            .iter()
            .chain(&holding.note)
            .for_each(|text| add(rest, Analysis::Name, text, holding.private));
    }
    texts
}
