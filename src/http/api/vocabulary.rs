//! The types, relations and facets that requests may name.

use serde::Serialize;
use utoipa::ToSchema;

use super::openapi::shape;
use super::{LANGUAGE, Operation, Reply};
use crate::http::Call;
use crate::http::call::json;
use crate::index::Facet;
use crate::model::vocabulary::RelationKind;
use crate::model::{EntityType, Labels};

pub const OPERATIONS: &[Operation] = &[Operation {
    parameters: &[LANGUAGE],
    reply: Some(shape::<Vocabulary>),
    ..Operation::get("/vocabulary", "vocabulary", "List the types, relations and facets, with their labels", vocabulary)
}];

#[derive(Serialize, ToSchema)]
struct Vocabulary {
    types: Vec<VocabularyTerm>,
    relations: Vec<VocabularyTerm>,
    facets: Vec<VocabularyTerm>,
}

#[derive(Serialize, ToSchema)]
struct VocabularyTerm {
    code: &'static str,
    label: &'static str,
    /// The wider terms that take this one in.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    parents: Vec<&'static str>,
    /// The same relation, read from its other end.
    #[serde(skip_serializing_if = "Option::is_none")]
    inverse: Option<&'static str>,
}

fn vocabulary(call: &Call) -> Reply {
    let language = call.language().unwrap_or_default();
    let term =
        |code, labels: Labels, parents, inverse| VocabularyTerm { code, label: labels.get(language), parents, inverse };
    let parent = |entity_type: EntityType| Vec::from_iter(entity_type.lineage().nth(1).map(EntityType::code));
    Ok(json(&Vocabulary {
        types: EntityType::all().map(|known| term(known.code(), known.labels(), parent(known), None)).collect(),
        relations: RelationKind::all()
            .iter()
            .map(|kind| term(kind.code, kind.labels, kind.parents.clone(), Some(kind.inverse)))
            .collect(),
        facets: Facet::all().iter().map(|facet| term(facet.name, facet.labels, Vec::new(), None)).collect(),
    }))
}
