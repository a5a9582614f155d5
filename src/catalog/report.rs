//! What needs a cataloguer.

use std::time::{Duration, Instant};

use serde::Serialize;
use utoipa::ToSchema;

use super::card::main_date;
use super::identify::{Candidate, IdentifyRequest};
use super::link::Heading;
use super::{Description, Reader, Summary};
use crate::error::{Error, Result};
use crate::index::{Order, Query, Tag, Term};
use crate::model::{EntityType, Id, Labels, PartKind, Scope};
use crate::store::{DecisionKind, EntityNo, EntityRow, HeadingRow, KeyRank, Outcome, State};
use crate::text::{dates, tokens};

pub const LONGEST_REPORT: usize = 1000;
const STEP: u32 = 64;
/// The log odds, from names and dates, at which two authorities are worth a cataloguer's look.
const LIKELY: f32 = 3.0;
const LONGEST_CYCLE: usize = 200;

/// A kind of thing to put right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Concern {
    Ambiguous,
    Duplicates,
    Clashes,
    Dangling,
    Cycles,
    Unlinked,
}

impl Concern {
    pub const NAMED: [(&str, Self); 6] = [
        ("ambiguous", Self::Ambiguous),
        ("duplicates", Self::Duplicates),
        ("clashes", Self::Clashes),
        ("dangling", Self::Dangling),
        ("cycles", Self::Cycles),
        ("unlinked", Self::Unlinked),
    ];

    pub fn labels(self) -> Labels {
        let (en, ar) = match self {
            Self::Ambiguous => ("Headings that fit several authorities", "مداخل تطابق أكثر من تسجيلة استنادية"),
            Self::Duplicates => ("Likely duplicates", "تكرارات محتملة"),
            Self::Clashes => ("Variants that are another's heading", "صيغ بديلة تطابق مدخلًا معتمدًا آخر"),
            Self::Dangling => ("References to nothing", "إحالات بلا هدف"),
            Self::Cycles => ("Cycles in a hierarchy", "حلقات في التسلسل الهرمي"),
            Self::Unlinked => ("Headings without an established authority", "مداخل بلا تسجيلة استنادية معتمدة"),
        };
        Labels { en, ar }
    }
}

/// Which list, and how much of it.
#[derive(Clone, Debug)]
pub struct ReportRequest {
    pub concern: Concern,
    pub limit: usize,
    pub cursor: Option<String>,
    /// Stop looking after this long, and give a cursor to go on from.
    pub patience: Option<Duration>,
}

/// A page of one list.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Report {
    pub kind: Concern,
    pub label: &'static str,
    pub items: Vec<ReportItem>,
    /// The cursor to go on from; null once the whole catalogue has been looked through. A page may be empty before then.
    pub next: Option<String>,
}

/// One thing to put right.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct ReportItem {
    pub heading: String,
    /// The authorities in question; for a cycle, each entity and then its parent.
    pub entities: Vec<Summary>,
    /// For a heading, how many entities cite it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<u64>,
    /// One of those that cite it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cited_by: Option<Summary>,
}

impl Reader {
    pub fn report(&self, request: &ReportRequest) -> Result<Report> {
        if !(1..=LONGEST_REPORT).contains(&request.limit) {
            return Err(Error::invalid("limit", format!("it must be from 1 to {LONGEST_REPORT}")));
        }
        let cursor = request.cursor.as_deref().map_or(Ok(0), str::parse);
        let mut last: u32 = cursor.map_err(|_| Error::invalid("cursor", "use the `next` of an earlier reply"))?;
        let (started, kind) = (Instant::now(), request.concern);
        let mut report =
            Report { kind, label: kind.labels().get(self.label_language()), items: Vec::new(), next: None };
        loop {
            let step: Box<dyn Iterator<Item = (u32, Result<Option<ReportItem>>)>> = match kind {
                Concern::Ambiguous | Concern::Dangling => Box::new(
                    self.session
                        .headings_after(last, STEP)?
                        .into_iter()
                        .map(|row| (row.no, self.about_heading(kind, &row))),
                ),
                _ => Box::new(
                    self.session
                        .entities_after(last, STEP)?
                        .into_iter()
                        .map(|row| (row.no, self.about_entity(kind, row))),
                ),
            };
            let start = last;
            for (no, item) in step {
                report.items.extend(item?);
                last = no;
                if report.items.len() >= request.limit
                    || request.patience.is_some_and(|patience| started.elapsed() > patience)
                {
                    return Ok(Report { next: Some(last.to_string()), ..report });
                }
            }
            if last == start {
                return Ok(report);
            }
        }
    }

    fn about_heading(&self, concern: Concern, row: &HeadingRow) -> Result<Option<ReportItem>> {
        if row.outcome != if concern == Concern::Ambiguous { Outcome::Ambiguous } else { Outcome::Unlinked } {
            return Ok(None);
        }
        let heading = Heading::from_text(&row.text);
        let reference = &heading.reference;
        // A subdivided subject links by its main heading, and a note on another edition promises no record of it.
        let is_subdivided = reference.names.iter().flat_map(|name| &name.parts).any(|part| part.kind.is_subdivision());
        let is_elsewhere = reference.entity_type.scope() == Scope::Records && reference.key.is_none();
        if concern == Concern::Dangling && (is_subdivided || is_elsewhere) {
            return Ok(None);
        }
        // Through the index, so that a suppressed record's headings stay hidden.
        let citing = self.search(&Query::filter(Term::tag(Tag::Cites(row.no))), None)?;
        let first =
            citing.top(Order::Position, None, 1)?.first().map(|found| self.describe(found.entity)).transpose()?;
        let Some(example) = first.flatten() else { return Ok(None) };
        let points_outside = |relation: &crate::model::Relation| {
            relation.kind.ends_with("_match") && relation.target.label() == reference.label()
        };
        if concern == Concern::Dangling && example.entity.relations.iter().any(points_outside) {
            return Ok(None);
        }
        Ok(Some(ReportItem {
            heading: reference.label().to_owned(),
            entities: if concern == Concern::Ambiguous { self.rivals(&heading)? } else { Vec::new() },
            count: Some(citing.count()),
            cited_by: Some(self.summary(&example)?),
        }))
    }

    fn about_entity(&self, concern: Concern, row: EntityRow) -> Result<Option<ReportItem>> {
        let is_relevant = match concern {
            Concern::Unlinked => row.state == State::Provisional,
            Concern::Cycles => !self.children(&[row.no])?.is_empty(),
            _ => row.entity_type.scope() == Scope::Authorities,
        };
        let description =
            (is_relevant && row.head.is_none()).then(|| Description::load(&self.session, row, self.is_staff()));
        let Some(description) = description.transpose()?.flatten() else { return Ok(None) };
        let others = match concern {
            Concern::Duplicates => self.likely_duplicates(&description)?,
            Concern::Clashes => self.clashing(&description)?,
            Concern::Cycles => self.cycle_through(&description)?,
            _ => Some(Vec::new()),
        };
        let Some(others) = others else { return Ok(None) };
        let mut entities = vec![self.summary(&description)?];
        for other in others {
            entities.extend(self.summary_of(other)?);
        }
        let count = entities.first().and_then(|own| own.record_count).filter(|_| concern == Concern::Unlinked);
        Ok(Some(ReportItem {
            heading: description.entity.label(self.language).to_owned(),
            entities,
            count,
            cited_by: None,
        }))
    }

    /// Later authorities that this one's heading would identify, unless a cataloguer has told them apart.
    fn likely_duplicates(&self, description: &Description) -> Result<Option<Vec<EntityNo>>> {
        let (entity, no) = (&description.entity, description.row.no);
        let Some(heading) =
            entity.heading().filter(|name| name.text.len() < 300 && name.part(PartKind::Section).is_none())
        else {
            return Ok(None);
        };
        let wanted = if entity.entity_type.is_a(EntityType::Group) { EntityType::Group } else { entity.entity_type };
        let request = IdentifyRequest {
            name: Some(heading.text.clone()),
            entity_type: Some(wanted.code().into()),
            date: main_date(entity)
                .filter(|date| entity.entity_type.is_a(EntityType::Agent) && dates::parse(date).is_some()),
            limit: Some(6),
            ..Default::default()
        };
        let candidates = match self.identify(&request) {
            Err(Error::Invalid { .. }) => return Ok(None),
            identified => identified?.candidates,
        };
        let mut apart: Vec<EntityNo> = self.targets(description)?.into_iter().map(|(_, related)| related).collect();
        for decision in
            self.session.decisions_about(no)?.into_iter().filter(|d| d.in_force && d.kind == DecisionKind::Different)
        {
            apart.extend([decision.subject].into_iter().chain(decision.object));
        }
        // Not its score, which is a share of the odds and so goes mostly to the entity itself.
        let is_likely = |candidate: &&Candidate| {
            candidate.evidence.iter().map(|item| item.weight).sum::<f32>() >= LIKELY
                && candidate.evidence.iter().all(|item| item.supports)
        };
        // People's names grow and shrink; a subject or title with a word more is another one.
        let is_as_long = |candidate: &&Candidate| {
            let mut names = candidate.evidence.iter().filter(|item| item.kind == "name");
            entity.entity_type.is_a(EntityType::Agent)
                || names.any(|name| tokens(&name.value).len() == tokens(&heading.text).len())
        };
        let mut found = Vec::new();
        for candidate in candidates.iter().filter(is_likely).filter(is_as_long) {
            let other = Id::parse(&candidate.summary.id).map(|id| self.session.entity_by_id(id)).transpose()?.flatten();
            found.extend(other.map(|other| other.no).filter(|other| *other > no && !apart.contains(other)));
        }
        Ok((!found.is_empty()).then_some(found))
    }

    /// The authorities whose heading is one of this one's variants.
    fn clashing(&self, description: &Description) -> Result<Option<Vec<EntityNo>>> {
        let (row, mut found) = (&description.row, Vec::new());
        for variant in row.keys.iter().filter(|key| key.rank == KeyRank::Variant) {
            for (other, _) in self
                .session
                .entities_with_key(variant.key)?
                .into_iter()
                .filter(|(_, key)| key.rank == KeyRank::Preferred)
            {
                let other =
                    self.session.entity(other)?.filter(|other| other.entity_type.is_compatible(row.entity_type));
                found.extend(other.map(|other| other.shown_as()).filter(|&other| other != row.no));
            }
        }
        found.sort_unstable();
        found.dedup();
        Ok((!found.is_empty()).then_some(found))
    }

    /// The way up that leads back to an entity, if it is the oldest on that way: so each cycle is reported once.
    fn cycle_through(&self, start: &Description) -> Result<Option<Vec<EntityNo>>> {
        let first = start.row.no;
        let mut paths: Vec<Vec<EntityNo>> = self.parents(start)?.into_iter().map(|parent| vec![parent]).collect();
        let mut seen = Vec::new();
        while let Some(mut path) = paths.pop().filter(|_| seen.len() < LONGEST_CYCLE) {
            match path.pop() {
                Some(top) if top == first => return Ok(Some(path)),
                Some(top) if top > first && !seen.contains(&top) => {
                    seen.push(top);
                    let parents = self.describe(top)?.map(|top| self.parents(&top)).transpose()?.unwrap_or_default();
                    paths.extend(parents.into_iter().map(|parent| [&path[..], &[top, parent]].concat()));
                }
                _ => {}
            }
        }
        Ok(None)
    }
}
