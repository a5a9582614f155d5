//! Looking up headings: identify, suggest and browse.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::openapi::{Kind, Parameter, shape};
use super::search::{GUESS, PAGE, SCOPE};
use super::{LANGUAGE, Operation, Reply, body};
use crate::catalog::browse::{BrowseList, BrowsePage, BrowseRequest};
use crate::catalog::find::{LARGEST_PAGE, SCOPES, entity_type};
use crate::catalog::identify::{Identified, IdentifyRequest};
use crate::catalog::suggest::{SuggestRequest, Suggestion};
use crate::http::call::json;
use crate::http::parameters::Parameters;
use crate::http::workers::Lane;
use crate::http::{Call, Problem};

/// The most requests in one batch.
pub const LARGEST_BATCH: usize = 100;

const TYPE: Parameter = Parameter::new("type", Kind::Type, "Only this type and those beneath it.");

const IDENTIFY: &[Parameter] = &[
    Parameter::new("name", Kind::Text, "A name in any script, spelling or order."),
    Parameter::new("identifier", Kind::Text, "An identifier, bare or as a URI; a source's key; or an id."),
    TYPE,
    Parameter::new("date", Kind::Text, "A date of birth, death or activity, or life dates, in either calendar."),
    Parameter::new("work", Kind::Text, "The title of something by the entity."),
    Parameter::new("limit", PAGE, "How many candidates; 10 by default."),
];

const SUGGEST: &[Parameter] = &[
    Parameter::new("q", Kind::Text, "What has been typed so far."),
    SCOPE,
    TYPE,
    GUESS,
    Parameter::new("limit", PAGE, "How many completions; 10 by default."),
];

const BROWSE: &[Parameter] = &[
    Parameter::new("index", Kind::Choice(&["name", "subject", "title"]), "The list; names by default."),
    Parameter::new("from", Kind::Text, "Start at this heading, or where it would file."),
    Parameter::new("before", Kind::Text, "End just before this heading."),
    TYPE,
    SCOPE,
    Parameter::new("limit", Kind::Number(1, LARGEST_PAGE as i64), "How many headings; 20 by default."),
];

pub const OPERATIONS: &[Operation] = &[
    Operation {
        parameters: &[IDENTIFY, LANGUAGE],
        reply: Some(shape::<Identified>),
        ..Operation::get("/identify", "identify", "Tell which authority a name or identifier means", identify)
    },
    Operation {
        method: "post",
        parameters: &[LANGUAGE],
        body: Some(shape::<Batch>),
        reply: Some(shape::<BatchResults>),
        lane: Lane::Costly,
        ..Operation::get("/identify", "identifyBatch", "Identify up to 100 names at once", identify_batch)
    },
    Operation {
        parameters: &[SUGGEST, LANGUAGE],
        reply: Some(shape::<Suggestions>),
        ..Operation::get("/suggest", "suggest", "Complete a name or title as it is typed", suggest)
    },
    Operation {
        parameters: &[BROWSE, LANGUAGE],
        reply: Some(shape::<BrowsePage>),
        ..Operation::get("/browse", "browse", "List headings in filing order", browse)
    },
];

/// Several things to identify.
#[derive(Deserialize, ToSchema)]
struct Batch {
    #[schema(max_items = 100)]
    queries: Vec<IdentifyRequest>,
}

/// One result for each query, in their order.
#[derive(Serialize, ToSchema)]
struct BatchResults {
    results: Vec<Identified>,
}

/// Completions, the most cited first.
#[derive(Serialize, ToSchema)]
struct Suggestions {
    suggestions: Vec<Suggestion>,
}

/// Reads the parameters of `/identify`.
pub fn identify_request(parameters: &Parameters) -> Result<IdentifyRequest, Problem> {
    Ok(IdentifyRequest {
        name: parameters.text("name"),
        identifier: parameters.text("identifier"),
        entity_type: parameters.text("type"),
        date: parameters.text("date"),
        work: parameters.text("work"),
        limit: parameters.number("limit")?,
    })
}

/// Reads the parameters of `/suggest`.
pub fn suggest_request(parameters: &Parameters) -> Result<SuggestRequest, Problem> {
    Ok(SuggestRequest {
        text: parameters.text("q").unwrap_or_default(),
        scope: parameters.choice("scope", &SCOPES)?.flatten(),
        entity_type: parameters.get("type").map(entity_type).transpose()?,
        limit: parameters.number("limit")?.unwrap_or(10),
        literal: parameters.flag("guess")? == Some(false),
    })
}

/// Reads the parameters of `/browse`.
pub fn browse_request(parameters: &Parameters) -> Result<BrowseRequest, Problem> {
    let lists = [("name", BrowseList::Name), ("subject", BrowseList::Subject), ("title", BrowseList::Title)];
    let (from, before) = (parameters.text("from"), parameters.text("before"));
    if from.is_some() && before.is_some() {
        return Err(Problem::invalid("before", "give `from` or `before`, not both"));
    }
    Ok(BrowseRequest {
        list: parameters.choice("index", &lists)?.unwrap_or(BrowseList::Name),
        backwards: before.is_some(),
        at: from.or(before).unwrap_or_default(),
        limit: parameters.number("limit")?.unwrap_or(20),
        entity_type: parameters.get("type").map(entity_type).transpose()?,
        scope: parameters.choice("scope", &SCOPES)?.flatten(),
    })
}

fn identify(call: &Call) -> Reply {
    Ok(json(&call.reader()?.identify(&identify_request(&call.parameters)?)?))
}

fn identify_batch(call: &Call) -> Reply {
    let Batch { queries } = body(call)?;
    if queries.len() > LARGEST_BATCH {
        return Err(Problem::invalid(
            "queries",
            format!("a batch may have at most {LARGEST_BATCH}; send the rest in another"),
        ));
    }
    let mut reader = call.reader()?;
    let mut results = Vec::new();
    for (position, query) in queries.iter().enumerate() {
        reader.limit_time(call.site.settings.search_time);
        results.push(reader.identify(query).map_err(|error| {
            let problem = Problem::from(error);
            Problem { detail: format!("query {}: {}", position + 1, problem.detail), ..problem }
        })?);
    }
    Ok(json(&BatchResults { results }))
}

fn suggest(call: &Call) -> Reply {
    Ok(json(&Suggestions { suggestions: call.reader()?.suggest(&suggest_request(&call.parameters)?)? }))
}

fn browse(call: &Call) -> Reply {
    Ok(json(&call.reader()?.browse(&browse_request(&call.parameters)?)?))
}
