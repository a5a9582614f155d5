//! Justify: why a heading has its form, and how each link was made.

use serde::Serialize;
use utoipa::ToSchema;

use super::link::{Cited, Heading, candidates};
use super::{Description, Member, Reader, Summary};
use crate::error::Result;
use crate::model::{LinkMethod, Provenance};
use crate::store::{Decision, EntityNo, Outcome};

const MOST_HEADINGS: usize = 100;
const MOST_CANDIDATES: usize = 10;

/// The grounds for an entity's description and links.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Justification {
    #[serde(flatten)]
    pub summary: Summary,
    /// The agency whose record it is.
    pub agency: Option<String>,
    /// The rules followed.
    pub rules: Vec<String>,
    /// The sources consulted.
    pub sources: Vec<crate::model::SourceConsulted>,
    /// All that its record says of its own making.
    pub provenance: Provenance,
    /// The syntax that it was imported in.
    pub format: Option<&'static str>,
    /// When its description last changed here.
    pub changed: Option<String>,
    /// The descriptions that are shown as this one entity.
    pub members: Vec<Member>,
    /// The identifiers that several members share.
    pub shared_identifiers: Vec<String>,
    /// The headings that it cites.
    pub links: Vec<JustifiedLink>,
    /// The headings that link to it, the most used first.
    pub cited_as: Vec<CitedAs>,
    /// Cataloguers' decisions, the oldest first.
    pub history: Vec<HistoryEntry>,
}

/// What became of a heading that an entity cites.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct JustifiedLink {
    pub relation: String,
    pub heading: String,
    /// `linked`, `ambiguous` or `unlinked`.
    pub status: &'static str,
    pub method: Option<LinkMethod>,
    pub target: Option<Summary>,
    /// For an ambiguous heading, the authorities that fit.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub candidates: Vec<Summary>,
}

/// One form in which records cite an authority.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct CitedAs {
    /// The heading, then its partners in other scripts.
    pub names: Vec<String>,
    pub method: LinkMethod,
    pub count: u32,
}

/// A cataloguer's decision.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct HistoryEntry {
    pub time: String,
    /// `merge`, `unmerge`, `different`, `settle`, `promote`, `create`, `edit`, `delete` or `revert`.
    pub action: &'static str,
    /// The ids that it is about.
    pub entities: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heading: Option<String>,
    /// Shown only with the token.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub author: Option<String>,
    /// Shown only with the token.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// False once a later decision has overruled it.
    pub in_force: bool,
}

/// Seconds since 1970, in ISO 8601.
fn timestamp(seconds: i64) -> String {
    jiff::Timestamp::from_second(seconds).unwrap_or_default().to_string()
}

impl Reader {
    pub fn justify(&self, id: &str) -> Result<Justification> {
        let description = self.entity(id)?;
        let (row, entity) = (&description.row, &description.entity);
        let members: Vec<EntityNo> =
            [row.no].into_iter().chain(description.members.iter().skip(1).map(|member| member.no)).collect();
        Ok(Justification {
            summary: self.summary(&description)?,
            agency: entity.agency.clone().or_else(|| entity.provenance.created_by.clone()),
            rules: entity.provenance.rules.clone(),
            sources: entity.provenance.sources.clone(),
            provenance: entity.provenance.clone(),
            format: description.original.as_ref().map(|original| original.syntax.name()),
            changed: row.seq.map(|seq| self.session.stamp(seq)).transpose()?.flatten().map(timestamp),
            members: description.members.clone(),
            shared_identifiers: self.shared_identifiers(&description)?,
            links: self.justified_links(&description)?,
            cited_as: self.cited_as(&members)?,
            history: self.history(&members)?,
        })
    }

    fn shared_identifiers(&self, description: &Description) -> Result<Vec<String>> {
        let mut shared = Vec::new();
        for identifier in
            description.entity.identifiers.iter().filter(|id| id.is_strong() && !description.members.is_empty())
        {
            if self.session.entities_with_key(super::link::identifier_key(identifier))?.len() > 1 {
                shared.push(identifier.comparable());
            }
        }
        Ok(shared)
    }

    fn justified_links(&self, description: &Description) -> Result<Vec<JustifiedLink>> {
        let resolved = description.resolved(|heading| self.session.heading_outcome(heading))?;
        let mut links = Vec::new();
        for (position, link) in resolved.iter().enumerate() {
            let by_main_heading =
                resolved.get(position + 1).is_some_and(|next| next.citation.cited == Cited::MainHeading);
            let Some(relation) = description.entity.relations.get(link.citation.relation) else { continue };
            let Some(row) =
                self.session.heading(link.heading)?.filter(|_| !by_main_heading || link.outcome != Outcome::Unlinked)
            else {
                continue;
            };
            let heading = Heading::from_text(&row.text);
            let (status, method, target, candidates) = match link.outcome {
                Outcome::Linked(no, method) => {
                    ("linked", Some(method), self.summary_of(self.shown_as(no)?)?, Vec::new())
                }
                Outcome::Ambiguous => ("ambiguous", None, None, self.rivals(&heading)?),
                Outcome::Unlinked => ("unlinked", None, None, Vec::new()),
            };
            let (relation, heading) = (link.citation.kind(relation).to_owned(), heading.reference.label().to_owned());
            links.push(JustifiedLink { relation, heading, status, method, target, candidates });
        }
        Ok(links)
    }

    /// The authorities that an ambiguous heading fits.
    pub(super) fn rivals(&self, heading: &Heading) -> Result<Vec<Summary>> {
        let fitting = candidates(&self.session, heading)?.into_iter().take(MOST_CANDIDATES);
        fitting.filter_map(|(row, _)| self.summary_of(row.shown_as()).transpose()).collect()
    }

    fn cited_as(&self, members: &[EntityNo]) -> Result<Vec<CitedAs>> {
        let mut forms: Vec<CitedAs> = Vec::new();
        for &member in members {
            for row in self.session.headings_of(member)?.into_iter().take(MOST_HEADINGS) {
                let (heading, Outcome::Linked(_, method)) = (Heading::from_text(&row.text), row.outcome) else {
                    continue;
                };
                // Only a public record's heading may stand as an authority; any other could be a suppressed record's.
                if !heading.may_stand && !self.is_staff() {
                    continue;
                }
                let names: Vec<String> = heading.reference.names.into_iter().map(|name| name.text).collect();
                match forms.iter_mut().find(|form| (&form.names, form.method) == (&names, method)) {
                    Some(form) => form.count += row.uses,
                    None => forms.push(CitedAs { names, method, count: row.uses }),
                }
            }
        }
        forms.sort_by_key(|form| std::cmp::Reverse(form.count));
        Ok(forms)
    }

    fn history(&self, members: &[EntityNo]) -> Result<Vec<HistoryEntry>> {
        let mut decisions: Vec<Decision> =
            members.iter().map(|&no| self.session.decisions_about(no)).collect::<Result<Vec<_>>>()?.concat();
        decisions.sort_by_key(|decision| decision.no);
        decisions.dedup_by_key(|decision| decision.no);
        let mut history = Vec::new();
        for decision in decisions {
            let Some(entities) = self.ids_in(&decision)? else { continue };
            let wording = match decision.heading.as_deref() {
                // Settled for all records, so the decision does not tell whether only suppressed ones have it.
                Some(wording) if decision.object.is_none() && !self.is_staff() => {
                    self.sees_heading(wording, decision.subject)?.then_some(wording)
                }
                wording => wording,
            };
            history.push(HistoryEntry {
                time: timestamp(decision.stamp),
                action: decision.kind.code(),
                entities,
                heading: wording.and_then(|wording| Some(wording.split_once(' ')?.1.to_owned())),
                author: decision.author.filter(|_| self.is_staff()),
                note: decision.note.filter(|_| self.is_staff()),
                in_force: decision.in_force,
            });
        }
        Ok(history)
    }
}
