//! A batch of names to reconcile, each put to identify.

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::properties::is_scheme;
use super::{Answer, at_most, description, entity, parameter, type_of};
use crate::catalog::Reader;
use crate::catalog::find::{LARGEST_PAGE, entity_type};
use crate::catalog::identify::{Candidate, IdentifyRequest};
use crate::error::{Error, Result};
use crate::http::Call;
use crate::http::api::headings::LARGEST_BATCH;
use crate::model::{EntityType, Language};

const USUAL_LIMIT: usize = 5;
/// A candidate of another type that is this likely leaves the choice to a person.
const RIVAL: f64 = 0.5;

/// Spreadsheet cells may be text, numbers or entities, alone or in lists, so most of this is any JSON.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Query {
    query: Value,
    #[serde(rename = "type")]
    types: Value,
    type_strict: Option<String>,
    limit: Option<f64>,
    properties: Option<Vec<Property>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Property {
    pid: String,
    v: Value,
}

/// The texts in a value. An entity gives its `field`.
fn texts(value: &Value, field: &str) -> Vec<String> {
    match value {
        Value::String(text) if !text.trim().is_empty() => vec![text.trim().to_owned()],
        Value::Number(number) => vec![number.to_string().trim_end_matches(".0").to_owned()],
        Value::Array(items) => items.iter().flat_map(|item| texts(item, field)).collect(),
        Value::Object(entity) => entity.get(field).or(entity.get("id")).map_or_else(Vec::new, |v| texts(v, field)),
        _ => Vec::new(),
    }
}

/// A cell of the date type comes as a day or an instant, of which only the year is evidence.
fn without_day(date: String) -> String {
    match date.get(..10).and_then(|day| day.parse::<jiff::civil::Date>().ok()) {
        Some(day) => day.year().to_string(),
        None => date,
    }
}

impl Query {
    fn properties(&self) -> impl Iterator<Item = &Property> {
        self.properties.iter().flatten()
    }

    fn value(&self, id: &str) -> Option<String> {
        self.properties().filter(|property| property.pid == id).flat_map(|property| texts(&property.v, "name")).next()
    }

    fn date(&self) -> Option<String> {
        let [life, birth, death] = ["date", "birth_date", "death_date"].map(|id| self.value(id).map(without_day));
        match (birth, death) {
            (Some(birth), Some(death)) => Some(format!("{birth}-{death}")),
            (birth, death) => {
                life.or(birth.map(|year| format!("b. {year}"))).or(death.map(|year| format!("d. {year}")))
            }
        }
    }

    fn identifier(&self) -> Option<String> {
        self.properties().find_map(|Property { pid, v }| match texts(v, "id").into_iter().next()? {
            value if is_scheme(pid) => Some(format!("({pid}){value}")),
            value => matches!(pid.as_str(), "identifier" | "key").then_some(value),
        })
    }

    /// No two of them overlap. `thing` stands for any authority.
    fn types(&self) -> Result<Vec<EntityType>> {
        let mut asked = texts(&self.types, "id").iter().map(|code| entity_type(code)).collect::<Result<Vec<_>>>()?;
        asked.sort_unstable();
        asked.dedup();
        let (all, each) = (self.type_strict.as_deref() == Some("all"), asked.iter().copied());
        Ok(match asked.as_slice() {
            [] => vec![EntityType::Thing],
            _ if all => each.filter(|one| asked.iter().all(|other| one.is_a(*other))).collect(),
            _ => each.filter(|one| one.lineage().skip(1).all(|wider| !asked.contains(&wider))).collect(),
        })
    }

    fn candidates(&self, call: &Call, reader: &Reader) -> Result<Vec<Candidate>> {
        let (name, identifier, types) =
            (texts(&self.query, "name").into_iter().next(), self.identifier(), self.types()?);
        let limit = self.limit.map_or(USUAL_LIMIT, |limit| limit as usize).clamp(1, LARGEST_PAGE);
        for text in name.iter().chain(&identifier) {
            if let Some(found) = entity(call, reader, text)? {
                let is_match = types.iter().any(|wanted| found.entity.entity_type.is_compatible(*wanted));
                return Ok(vec![Candidate {
                    summary: reader.summary(&found)?,
                    score: 1.0,
                    is_match,
                    evidence: Vec::new(),
                }]);
            }
        }
        if name.is_none() && identifier.is_none() {
            return Ok(Vec::new());
        }
        let (date, work) = (self.date(), self.value("work"));
        let mut request = IdentifyRequest { name, identifier, date, work, limit: Some(limit), ..Default::default() };
        let mut candidates = Vec::new();
        for wanted in types {
            request.entity_type = (wanted != EntityType::Thing).then(|| wanted.code().to_owned());
            let identified = match reader.identify(&request) {
                // "Unknown" in a column of dates is no evidence, and no reason to give up on the name.
                Err(Error::Invalid { parameter, .. }) if parameter == "date" => {
                    request.date = None;
                    reader.identify(&request)
                }
                identified => identified,
            };
            candidates.extend(identified?.candidates);
        }
        candidates.sort_by(|left, right| right.score.total_cmp(&left.score));
        let has_rival = candidates.get(1).is_some_and(|second| second.score >= RIVAL);
        candidates.iter_mut().skip(usize::from(!has_rival)).for_each(|candidate| candidate.is_match = false);
        candidates.truncate(limit);
        Ok(candidates)
    }
}

pub fn reconcile(call: &Call) -> Answer {
    let batch: Map<String, Value> = parameter(call, "queries")?;
    at_most(LARGEST_BATCH, batch.len(), "queries")?;
    let (mut reader, mut results) = (call.reader()?, Map::new());
    let language = reader.label_language();
    for (key, query) in batch {
        reader.limit_time(call.site.settings.search_time);
        let query = Query::deserialize(query).map_err(|error| Error::invalid("queries", error.to_string()));
        let result = match query.and_then(|query| query.candidates(call, &reader)) {
            Ok(found) => json!({"result": found.iter().map(|found| candidate(found, language)).collect::<Value>()}),
            // One bad cell must not fail the others of its batch.
            Err(error @ (Error::Invalid { .. } | Error::TimedOut)) => json!({"result": [], "error": error.to_string()}),
            Err(error) => return Err(error.into()),
        };
        results.insert(key, result);
    }
    Ok(results.into())
}

fn candidate(candidate: &Candidate, language: Language) -> Value {
    let summary = &candidate.summary;
    let types =
        summary.entity_type.lineage().filter(|&wider| wider == summary.entity_type || wider != EntityType::Thing);
    let mut features = std::collections::BTreeMap::new();
    for evidence in &candidate.evidence {
        *features.entry(evidence.kind).or_insert(true) &= evidence.supports;
    }
    json!({
        "id": summary.id,
        "name": summary.label,
        "description": description(summary, language),
        "type": types.map(|each| type_of(each, language)).collect::<Value>(),
        "score": (candidate.score * 10_000.0).round() / 100.0,
        "match": candidate.is_match,
        "features": features.iter().map(|(kind, supports)| json!({"id": kind, "value": supports})).collect::<Value>(),
    })
}
