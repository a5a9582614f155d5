//! Contextualise: how an entity relates to others, and to its own names.

use foldhash::HashSet;
use serde::Serialize;
use utoipa::ToSchema;

use super::find::{DEEPEST_OFFSET, LARGEST_PAGE, check_relation};
use super::{Description, Reader, Summary};
use crate::error::{Error, Result};
use crate::index::{Order, Query, Tag, Term};
use crate::model::vocabulary::{RelationKind, relation_is_a, relation_label};
use crate::model::{Name, Relation, Scope};
use crate::store::EntityNo;

pub const DEEPEST_CONTEXT: usize = 3;
/// The graph stops growing here, and says so.
const MOST_NODES: usize = 300;

/// How much context is wanted.
#[derive(Clone, Debug)]
pub struct ContextRequest {
    /// How many relations away from the entity the graph reaches.
    pub depth: usize,
    /// Only this kind of relation and its narrower kinds, read from the entity outwards.
    pub relation: Option<String>,
    /// The length of each list.
    pub limit: usize,
    pub cursor: Option<String>,
}

impl Default for ContextRequest {
    fn default() -> Self {
        Self { depth: 1, relation: None, limit: 20, cursor: None }
    }
}

/// An entity among others.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Context {
    /// The entity first, then all that `edges` lead to.
    pub nodes: Vec<Summary>,
    pub edges: Vec<Edge>,
    /// Its names, each with how it relates to the preferred one.
    pub names: Vec<Name>,
    /// The path from the top of its tree down to its parent.
    pub ancestors: Vec<Summary>,
    /// What is directly beneath it, in the original order.
    pub children: Listing,
    /// For an authority, the records that cite it.
    pub records: Vec<RoleListing>,
    /// There are relations that this page does not show.
    pub truncated: bool,
    /// The cursor of the next page of `edges`, `children` and each role.
    pub next: Option<String>,
}

/// "`from` has `to` as its `relation`", whichever of them says so.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Edge {
    pub from: String,
    /// Null when the target is not in the catalogue.
    pub to: Option<String>,
    pub relation: String,
    pub label: String,
    /// The target as the source names it, when `to` is null.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certainty: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
}

/// A page of a list.
#[derive(Clone, Debug, Default, Serialize, ToSchema)]
pub struct Listing {
    pub total: u64,
    pub items: Vec<Summary>,
}

/// The records that cite an authority in one way.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct RoleListing {
    /// What the authority is to the records: `author`, `subject`. With its id, the `relation` of a search for them all.
    pub role: String,
    /// What the records are to the authority.
    pub label: String,
    #[serde(flatten)]
    pub listing: Listing,
}

/// One relation seen from an entity.
struct Step {
    kind: String,
    other: Option<EntityNo>,
    /// The relation, if the entity itself states it.
    stated: Option<Relation>,
    /// The other entity states it, with a kind that has no known inverse.
    is_backwards: bool,
}

fn inverse(kind: &str) -> Option<&'static str> {
    RelationKind::get(kind).map(|kind| kind.inverse)
}

impl Reader {
    pub fn context(&self, id: &str, request: &ContextRequest) -> Result<Context> {
        let offset = check(request)?;
        let description = self.entity(id)?;
        let page = offset..offset + request.limit;
        let children = self.children_query(&[description.row.no])?;
        let mut context = Context {
            nodes: vec![self.summary(&description)?],
            edges: Vec::new(),
            names: description.entity.names.clone(),
            ancestors: self
                .ancestors(&description)?
                .iter()
                .map(|ancestor| self.summary(ancestor))
                .collect::<Result<_>>()?,
            children: self.listing(&children, None, Order::Position, &page)?,
            records: self.records_by_role(&description, request.relation.as_deref(), &page)?,
            truncated: false,
            next: None,
        };
        let has_more_edges = self.grow_graph(&mut context, description, request, offset)?;
        let longest = context.records.iter().map(|role| role.listing.total).fold(context.children.total, u64::max);
        if request.limit > 0 && (has_more_edges || longest > page.end as u64) {
            context.next = Some(page.end.to_string());
        }
        Ok(context)
    }

    fn listing(
        &self,
        query: &Query,
        scope: Option<Scope>,
        order: Order,
        page: &std::ops::Range<usize>,
    ) -> Result<Listing> {
        let matches = self.search(query, scope)?;
        let ranked = matches.top(order, None, page.end)?.into_iter().skip(page.start);
        let items = ranked.filter_map(|found| self.summary_of(found.entity).transpose()).collect::<Result<_>>()?;
        Ok(Listing { total: matches.count(), items })
    }

    fn records_by_role(
        &self,
        description: &Description,
        wanted: Option<&str>,
        page: &std::ops::Range<usize>,
    ) -> Result<Vec<RoleListing>> {
        let (no, mut roles) = (description.row.no, Vec::new());
        if description.entity.scope() == Scope::Records {
            return Ok(roles);
        }
        for role in self.kinds_linking_to(no)? {
            let outwards = inverse(&role).unwrap_or(&role);
            if wanted.is_none_or(|wanted| relation_is_a(&role, wanted) || relation_is_a(outwards, wanted)) {
                let query = Query::filter(Term::tag(Tag::Link(no, &role)));
                let listing = self.listing(&query, Some(Scope::Records), Order::Date { descending: false }, page)?;
                let label = relation_label(outwards, self.label_language()).to_owned();
                roles.extend((listing.total > 0).then_some(RoleListing { role, label, listing }));
            }
        }
        roles.sort_by_key(|role| {
            (
                !relation_is_a(&role.role, "creator"),
                !relation_is_a(&role.role, "contributor"),
                std::cmp::Reverse(role.listing.total),
            )
        });
        Ok(roles)
    }

    /// Adds nodes and edges breadth first, and says whether the entity has relations beyond this page.
    fn grow_graph(
        &self,
        context: &mut Context,
        root: Description,
        request: &ContextRequest,
        offset: usize,
    ) -> Result<bool> {
        let mut reached = vec![root.row.no];
        let mut drawn: HashSet<(EntityNo, EntityNo, String)> = HashSet::default();
        let (mut level, mut has_more) = (vec![root], false);
        for distance in 0..request.depth {
            for node in std::mem::take(&mut level) {
                let start = if distance == 0 { offset } else { 0 };
                let steps = self.steps(&node, request.relation.as_deref(), start + request.limit + 1)?;
                context.truncated |= steps.len() > start + request.limit;
                has_more |= distance == 0 && context.truncated;
                for step in steps.into_iter().skip(start).take(request.limit) {
                    let other = step.other.map(|no| self.describe(no)).transpose()?.flatten();
                    if let Some(other) = &other {
                        let (here, there) = (node.row.no, other.row.no);
                        if drawn.contains(&(there, here, inverse(&step.kind).unwrap_or(&step.kind).to_owned())) {
                            continue;
                        }
                        if !reached.contains(&there) {
                            if reached.len() >= MOST_NODES {
                                context.truncated = true;
                                return Ok(has_more);
                            }
                            reached.push(there);
                            context.nodes.push(self.summary(other)?);
                            level.push(other.clone());
                        }
                        drawn.insert((here, there, step.kind.clone()));
                    }
                    context.edges.extend(self.edge(&node, step, other.as_ref())?);
                }
            }
        }
        Ok(has_more)
    }

    /// An entity's relations: all that it states, then up to `enough` that others state.
    fn steps(&self, node: &Description, wanted: Option<&str>, enough: usize) -> Result<Vec<Step>> {
        let is_wanted = |kind: &str| wanted.is_none_or(|wanted| relation_is_a(kind, wanted));
        let (no, targets) = (node.row.no, self.targets(node)?);
        let mut steps: Vec<Step> = Vec::new();
        let mut seen: HashSet<(String, Option<EntityNo>, String)> = HashSet::default();
        for relation in node.entity.relations.iter().filter(|relation| is_wanted(&relation.kind)) {
            let other = targets.iter().find(|(linked, _)| std::ptr::eq(*linked, relation)).map(|(_, target)| *target);
            let unlinked = if other.is_none() { relation.target.label() } else { "" };
            if seen.insert((relation.kind.to_string(), other, unlinked.to_owned())) {
                steps.push(Step {
                    kind: relation.kind.to_string(),
                    other,
                    stated: Some(relation.clone()),
                    is_backwards: false,
                });
            }
        }
        // An authority's records are listed by role instead.
        let scope = (node.entity.scope() == Scope::Authorities).then_some(Scope::Authorities);
        for stated_kind in self.kinds_linking_to(no)? {
            let kind = inverse(&stated_kind).unwrap_or(&stated_kind);
            if steps.len() >= enough || !is_wanted(kind) {
                continue;
            }
            let stating = self.search(&Query::filter(Term::tag(Tag::Link(no, &stated_kind))), scope)?;
            for found in stating.top(Order::Position, None, enough)? {
                if seen.insert((kind.to_owned(), Some(found.entity), String::new())) {
                    let is_backwards = inverse(&stated_kind).is_none();
                    steps.push(Step { kind: kind.to_owned(), other: Some(found.entity), stated: None, is_backwards });
                }
            }
        }
        Ok(steps)
    }

    fn edge(&self, node: &Description, step: Step, other: Option<&Description>) -> Result<Option<Edge>> {
        let relation = match (step.stated, other) {
            (Some(stated), _) => Some(stated),
            (None, Some(other)) => {
                let is_this = |relation: &Relation| inverse(&relation.kind).unwrap_or(&relation.kind) == step.kind;
                let stating = self
                    .targets(other)?
                    .into_iter()
                    .find(|(relation, target)| *target == node.row.no && is_this(relation));
                stating.map(|(relation, _)| relation.clone())
            }
            (None, None) => return Ok(None),
        };
        let Relation { target, date, certainty, note, .. } = relation.unwrap_or_default();
        let (here, there) = (node.row.id.to_string(), other.map(|other| other.row.id.to_string()));
        let (from, to) = match there {
            Some(there) if step.is_backwards => (there, Some(here)),
            there => (here, there),
        };
        Ok(Some(Edge {
            target: to.is_none().then(|| target.label().to_owned()),
            from,
            to,
            label: relation_label(&step.kind, self.label_language()).to_owned(),
            relation: step.kind,
            date: date.map(|date| date.text),
            certainty,
            note,
        }))
    }
}

/// Checks the request, and gives where its page starts.
fn check(request: &ContextRequest) -> Result<usize> {
    if request.depth > DEEPEST_CONTEXT {
        return Err(Error::invalid("depth", format!("it may be at most {DEEPEST_CONTEXT}")));
    }
    if request.limit > LARGEST_PAGE {
        return Err(Error::invalid("limit", format!("a list may have at most {LARGEST_PAGE} entries")));
    }
    request.relation.as_deref().map(check_relation).transpose()?;
    let offset = request.cursor.as_deref().map_or(Some(0), |cursor| cursor.parse().ok());
    offset
        .filter(|&offset| offset <= 10 * DEEPEST_OFFSET)
        .ok_or_else(|| Error::invalid("cursor", "use the `next` of an earlier reply"))
}
