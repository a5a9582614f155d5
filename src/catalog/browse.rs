//! Browse: headings in filing order, with counts and references.

use serde::Serialize;
use utoipa::ToSchema;

use super::document::{browse_list, browse_text};
use super::find::LARGEST_PAGE;
use super::{Description, Reader};
use crate::error::{Error, Result};
pub use crate::index::BrowseList;
use crate::index::{Order, Query, Tag, Term};
use crate::model::vocabulary::{RelationKind, relation_label};
use crate::model::{EntityType, Scope};
use crate::store::EntityNo;
use crate::text::Filing;

/// The most entities listed under one filing key. Records of one title are counted, not listed.
const MOST_NAMESAKES: usize = 200;
const MOST_REFERENCES: usize = 12;

/// Where in a list to look.
#[derive(Clone, Debug)]
pub struct BrowseRequest {
    pub list: BrowseList,
    /// The page starts at this heading, or where it would file; with `backwards`, it ends just before there.
    pub at: String,
    pub backwards: bool,
    pub limit: usize,
    /// Only entities of this type.
    pub entity_type: Option<EntityType>,
    /// None for both.
    pub scope: Option<Scope>,
}

/// A page of a list. Headings that file alike are never parted, so it may run past its limit.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct BrowsePage {
    pub headings: Vec<BrowseEntry>,
    /// Where `from` would file, if it is not a heading: always before the first of `headings`.
    pub missing: Option<String>,
    /// The `before` of the previous page.
    pub previous: Option<String>,
    /// The `from` of the next page.
    pub next: Option<String>,
}

/// One line of a list.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct BrowseEntry {
    pub heading: String,
    /// The entity; null for a title that several records have.
    pub id: Option<String>,
    #[serde(rename = "type")]
    pub entity_type: EntityType,
    /// How many records it leads to.
    pub count: u64,
    /// For a variant, the preferred heading.
    pub see: Option<CrossReference>,
    pub see_also: Vec<CrossReference>,
}

/// A pointer to another heading.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct CrossReference {
    pub id: String,
    pub label: String,
    /// For a see-also, what the other is to this one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub relation: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub relation_label: Option<String>,
}

impl Reader {
    pub fn browse(&self, request: &BrowseRequest) -> Result<BrowsePage> {
        if !(1..=LARGEST_PAGE).contains(&request.limit) {
            return Err(Error::invalid("limit", format!("it must be from 1 to {LARGEST_PAGE}")));
        }
        let filing = if request.list == BrowseList::Title { Filing::Title } else { Filing::Heading };
        let start = filing.key(&request.at);
        let (mut groups, beyond) = self.walk(request, filing, &start, request.backwards, request.limit)?;
        let (behind, _) = self.walk(request, filing, &start, !request.backwards, 1)?;
        let first_of = |groups: &[Vec<BrowseEntry>]| groups.iter().flatten().next().map(|entry| entry.heading.clone());
        if request.backwards {
            groups.reverse();
            let previous = first_of(&groups).filter(|_| beyond.is_some());
            return Ok(BrowsePage { headings: groups.concat(), missing: None, previous, next: first_of(&behind) });
        }
        let mut headings = groups.concat();
        // Of headings that file alike, the one asked for comes first.
        if let Some(asked) = headings.iter().position(|entry| entry.heading == request.at) {
            headings[..=asked].rotate_right(1);
        }
        let has_landed = start.is_empty() || headings.first().is_some_and(|entry| filing.key(&entry.heading) == start);
        let previous = (!behind.is_empty()).then(|| request.at.clone());
        Ok(BrowsePage { headings, missing: (!has_landed).then(|| request.at.clone()), previous, next: beyond })
    }

    /// The entries of successive filing keys until there are `limit`, and the first heading beyond them.
    fn walk(
        &self,
        request: &BrowseRequest,
        filing: Filing,
        start: &[u8],
        backwards: bool,
        limit: usize,
    ) -> Result<(Vec<Vec<BrowseEntry>>, Option<String>)> {
        let (mut groups, mut listed, mut start) = (Vec::new(), 0, start.to_vec());
        loop {
            let keys = self.snapshot.filing_keys(request.list, &start, backwards, limit + 8)?;
            let Some(last) = keys.last() else { return Ok((groups, None)) };
            start = if backwards { last.clone() } else { [last, &[0][..]].concat() };
            for key in keys {
                let entries = self.entries(request, filing, &key)?;
                if listed >= limit && !entries.is_empty() {
                    return Ok((groups, entries.into_iter().next().map(|entry| entry.heading)));
                }
                listed += entries.len();
                groups.extend((!entries.is_empty()).then_some(entries));
            }
        }
    }

    /// What files under one key: none if it belonged only to entities that are gone or hidden.
    fn entries(&self, request: &BrowseRequest, filing: Filing, key: &[u8]) -> Result<Vec<BrowseEntry>> {
        let mut query = vec![Query::filter(Term::browse(request.list, key))];
        query.extend(request.entity_type.map(|wanted| self.filter("type", wanted.code())).transpose()?);
        let query = Query::Every(query);
        let mut entries = Vec::new();
        for scope in [Scope::Authorities, Scope::Records]
            .into_iter()
            .filter(|&scope| request.scope.is_none_or(|wanted| wanted == scope))
        {
            let matches = self.search(&query, Some(scope))?;
            for found in matches.top(Order::Use, None, if scope == Scope::Records { 1 } else { MOST_NAMESAKES })? {
                let Some(description) = self.describe(found.entity)? else { continue };
                let entity = &description.entity;
                let listed = entity.names.iter().filter_map(|name| Some((name, browse_text(entity, name)?)));
                let Some((name, text)) =
                    listed.filter(|(_, text)| filing.key(text) == key).min_by_key(|(name, _)| !name.preferred)
                else {
                    continue;
                };
                let is_variant = !name.preferred && entity.heading() != Some(name);
                let id = description.row.id.to_string();
                let label = entity.name_for(self.language).filter(|name| name.preferred).or(entity.heading());
                let see = label.filter(|_| is_variant).map(|name| CrossReference {
                    id: id.clone(),
                    label: name.text.clone(),
                    relation: None,
                    relation_label: None,
                });
                entries.push(BrowseEntry {
                    heading: text.to_owned(),
                    id: (scope == Scope::Authorities || matches.count() == 1).then_some(id),
                    entity_type: entity.entity_type,
                    count: if scope == Scope::Records { matches.count() } else { self.record_count(found.entity)? },
                    see_also: if is_variant || scope == Scope::Records {
                        Vec::new()
                    } else {
                        self.see_also(&description)?
                    },
                    see,
                });
            }
        }
        entries.sort_by(|left, right| (left.see.is_some(), &left.heading).cmp(&(right.see.is_some(), &right.heading)));
        Ok(entries)
    }

    /// The authorities of the same list that it is related to, whichever says so.
    fn see_also(&self, description: &Description) -> Result<Vec<CrossReference>> {
        let no = description.row.no;
        let mut related: Vec<(&str, EntityNo)> =
            self.targets(description)?.into_iter().map(|(relation, target)| (&*relation.kind, target)).collect();
        for kind in self.kinds_linking_to(no)?.iter().filter_map(|kind| RelationKind::get(kind)) {
            let stating = self.search(&Query::filter(Term::tag(Tag::Link(no, kind.code))), Some(Scope::Authorities))?;
            related.extend(
                stating.top(Order::Use, None, MOST_REFERENCES)?.into_iter().map(|found| (kind.inverse, found.entity)),
            );
        }
        let list = browse_list(description.entity.entity_type).0;
        let mut references: Vec<CrossReference> = Vec::new();
        for (kind, other) in related {
            let is_listed = self.session.entity(other)?.is_some_and(|row| browse_list(row.entity_type).0 == list);
            let Some(card) = self.public_card(other)?.filter(|_| is_listed) else { continue };
            if references.iter().all(|known| known.id != card.id) {
                references.push(CrossReference {
                    id: card.id.clone(),
                    label: card.label(self.language).to_owned(),
                    relation: Some(kind.to_owned()),
                    relation_label: Some(relation_label(kind, self.label_language()).to_owned()),
                });
            }
            if references.len() == MOST_REFERENCES {
                break;
            }
        }
        Ok(references)
    }
}
