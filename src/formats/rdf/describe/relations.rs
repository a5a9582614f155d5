//! An entity's relations.

use oxrdf::{Literal, NamedNode};

use crate::formats::rdf::terms::literal;
use crate::formats::rdf::vocabulary::{self, End};
use crate::model::vocabulary::{Direction, RelationKind, relation_is_a};
use crate::model::{EntityType, Reference, Relation, Role, Scope};

use super::{Description, Profile, name_literal, target_iri};

impl Description<'_> {
    pub(super) fn relation(&mut self, relation: &Relation) {
        let kind = RelationKind::get(&relation.kind);
        let is_match = relation.kind.ends_with("_match");
        let in_skos = self.uses("skos:");
        // A thesaurus does not list the records filed under a term.
        if in_skos
            && (relation.target.entity_type.scope() == Scope::Records
                || relation_is_a(&relation.kind, "contributor_of"))
        {
            return;
        }
        let Some(target) = self.target(relation).filter(|target| *target != self.uri) else { return };
        let Some(kind) = kind else { return self.foreign(&relation.kind, Some(target)) };
        for prefix in self.vocabularies.clone() {
            let property = match kind.direction {
                _ if is_match => vocabulary::relation_property(kind.code, "skos:"),
                Some(Direction::Up) if in_skos || kind.code == "broader" => Some("skos:broader"),
                Some(Direction::Down) if in_skos || kind.code == "narrower" => Some("skos:narrower"),
                _ => vocabulary::relation_property(kind.code, prefix),
            };
            match property {
                Some("rico:hasDocumentaryFormType") if self.entity.entity_type == EntityType::RecordSet => {
                    self.say("rico:hasOrHadSomeMembersWithDocumentaryFormType", Some(target.clone()));
                }
                Some(property) => self.say(property, Some(target.clone())),
                None => {}
            }
        }
        if let Some(role) = Role::get(kind.code).filter(|role| self.profile == Profile::Full && !role.marc.is_empty())
            && self.entity.entity_type.lineage().all(|each| each != EntityType::Agent)
        {
            self.say(&format!("relators:{}", role.marc), Some(target.clone()));
        }
        if self.uses("rico:") && (relation.date.is_some() || relation.note.is_some() || relation.certainty.is_some()) {
            self.n_ary(relation, target);
        }
    }

    /// The target's IRI, else a fragment that carries its names.
    fn target(&mut self, relation: &Relation) -> Option<NamedNode> {
        if let Some(target) = target_iri(relation, self.base_url) {
            return Some(target);
        }
        let Reference { entity_type, names, key, .. } = &relation.target;
        let labels: Vec<Literal> = names.iter().filter(|name| !name.private).filter_map(name_literal).collect();
        let key = key.as_deref().and_then(|key| literal(key, None));
        if labels.is_empty() && key.is_none() {
            return None;
        }
        // Without a class, so that reading the triples back does not make an entity of it.
        let node = self.fragment(entity_type.code(), None);
        labels.into_iter().for_each(|label| self.about(&node, "rdfs:label", Some(label)));
        self.about(&node, "dcterms:identifier", key);
        Some(node)
    }

    /// A relation with details is a node of its own in RiC-O.
    fn n_ary(&mut self, relation: &Relation, target: NamedNode) {
        let Some((class, end)) = vocabulary::relation_class(&relation.kind) else { return };
        let (is_end, own, other) = match end {
            End::Source => ("rico:thingIsSourceOfRelation", "rico:relationHasSource", "rico:relationHasTarget"),
            End::Target => ("rico:thingIsTargetOfRelation", "rico:relationHasTarget", "rico:relationHasSource"),
            End::Connected => ("rico:thingIsConnectedToRelation", "rico:relationConnects", "rico:relationConnects"),
        };
        let node = self.fragment("relation", Some(class));
        self.say(is_end, Some(node.clone()));
        self.about(&node, own, Some(self.uri.clone()));
        self.about(&node, other, Some(target));
        relation.date.iter().for_each(|date| self.period(&node, date));
        self.about(&node, "rico:relationCertainty", relation.certainty.as_deref().and_then(|text| literal(text, None)));
        self.about(&node, "rico:note", relation.note.as_deref().and_then(|text| literal(text, None)));
    }
}
