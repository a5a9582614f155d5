//! Identify: which authority a name or identifier means.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::find::{LARGEST_PAGE, entity_type};
use super::query::Expression;
use super::{Reader, Summary};
use crate::error::{Error, Result};
use crate::index::{Order, Query};
use crate::model::Scope;
use crate::text::tokens;

/// What is known of the entity sought. Give `name` or `identifier`.
#[derive(Clone, Debug, Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct IdentifyRequest {
    pub name: Option<String>,
    pub identifier: Option<String>,
    /// The code of a type; those beneath it count too.
    #[serde(rename = "type")]
    pub entity_type: Option<String>,
    /// A date of birth, death or activity, or life dates, in either calendar.
    pub date: Option<String>,
    /// The title of something by the entity.
    pub work: Option<String>,
    /// How many candidates; 10 by default.
    #[schema(maximum = 100)]
    pub limit: Option<usize>,
}

/// The candidates for one request, the likeliest first.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Identified {
    pub candidates: Vec<Candidate>,
}

/// An entity that may be the one sought.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Candidate {
    #[serde(flatten)]
    pub summary: Summary,
    /// From 0 to 1.
    pub score: f64,
    /// It is safe to link unseen.
    #[serde(rename = "match")]
    pub is_match: bool,
    pub evidence: Vec<Evidence>,
}

/// One reason for or against a candidate.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Evidence {
    /// `name`, `identifier`, `date`, `type` or `work`.
    pub kind: &'static str,
    /// What the candidate has that was compared.
    pub value: String,
    /// What the comparison showed, as a code.
    pub finding: &'static str,
    /// False if it counts against the candidate.
    pub supports: bool,
}

impl Reader {
    pub fn identify(&self, request: &IdentifyRequest) -> Result<Identified> {
        let limit = request.limit.unwrap_or(10);
        if limit > LARGEST_PAGE {
            return Err(Error::invalid("limit", format!("it may be at most {LARGEST_PAGE}")));
        }
        let (kind, text, expression) = match (&request.identifier, &request.name) {
            (Some(text), _) => ("identifier", text, Expression::Identifier(text.clone())),
            (None, Some(text)) => ("name", text, Expression::Words { field: Some("name".into()), text: text.clone() }),
            (None, None) => return Err(Error::invalid("name", "give a `name` or an `identifier`")),
        };
        let of_type =
            request.entity_type.as_deref().map(|code| self.filter("type", entity_type(code)?.code())).transpose()?;
        let query = self.interpret(&expression, Some(Scope::Authorities), false)?.query;
        let matches =
            self.search(&Query::Every([query].into_iter().chain(of_type).collect()), Some(Scope::Authorities))?;
        let mut candidates = Vec::new();
        for found in matches.top(Order::Relevance, None, limit)? {
            let Some(summary) = self.summary_of(found.entity)? else { continue };
            let share = tokens(text).len() as f64 / tokens(&summary.label).len().max(1) as f64;
            let score = if kind == "identifier" { 1.0 } else { share.min(1.0) };
            let evidence = vec![Evidence { kind, value: summary.label.clone(), finding: "same", supports: true }];
            candidates.push(Candidate { summary, score, is_match: score == 1.0 && matches.count() == 1, evidence });
        }
        Ok(Identified { candidates })
    }
}
