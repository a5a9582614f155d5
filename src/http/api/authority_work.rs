//! A cataloguer's decisions, and the lists of what awaits one.

use std::time::Duration;

use serde::Deserialize;
use utoipa::ToSchema;

use super::entities::WholeEntity;
use super::openapi::{Kind, Parameter, Shape, shape};
use super::writing::changed;
use super::{Handler, LANGUAGE, Operation, Reply, body};
use crate::catalog::report::{Concern, LONGEST_REPORT, Report, ReportRequest};
use crate::catalog::work::{Settlement, Signature};
use crate::http::call::json;
use crate::http::parameters::Parameters;
use crate::http::workers::Lane;
use crate::http::{Call, Problem};

const REPORT_PATIENCE: Duration = Duration::from_secs(2);

const REPORT: &[Parameter] = &[
    Parameter::new(
        "kind",
        Kind::Choice(&["ambiguous", "duplicates", "clashes", "dangling", "cycles", "unlinked"]),
        "The list; ambiguous headings by default.",
    ),
    Parameter::new("limit", Kind::Number(1, LONGEST_REPORT as i64), "How many items; 50 by default."),
    Parameter::new("cursor", Kind::Text, "The `next` of the page before."),
];

const fn decision(path: &'static str, summary: &'static str, body: Shape, handler: fn(&Call) -> Reply) -> Operation {
    let name = path.split_at(1).1;
    Operation {
        body: Some(body),
        reply: Some(shape::<WholeEntity>),
        ..Operation::write("post", path, name, summary, Handler::Plain(handler))
    }
}

pub const OPERATIONS: &[Operation] = &[
    decision("/merge", "Show one entity as another; its id redirects from then on", shape::<Merge>, merge),
    decision("/unmerge", "Undo the merge of the entity that had this id", shape::<OneEntity>, unmerge),
    decision("/different", "Keep two entities apart", shape::<Different>, different),
    decision("/promote", "Establish a provisional authority", shape::<OneEntity>, promote),
    decision("/settle", "Say which authority a heading means", shape::<Settle>, settle),
    decision("/revert", "Withdraw an edit, deletion or promotion", shape::<OneEntity>, revert),
    Operation {
        parameters: &[REPORT, LANGUAGE],
        reply: Some(shape::<Report>),
        lane: Lane::Costly,
        ..Operation::get("/report", "report", "List what needs a cataloguer", report)
    },
];

#[derive(Deserialize, ToSchema)]
struct Merge {
    /// The id that will redirect.
    from: String,
    /// The id that stays.
    into: String,
    #[serde(flatten)]
    signature: Signature,
}

#[derive(Deserialize, ToSchema)]
struct OneEntity {
    id: String,
    #[serde(flatten)]
    signature: Signature,
}

#[derive(Deserialize, ToSchema)]
struct Different {
    #[schema(value_type = Vec<String>, min_items = 2, max_items = 2)]
    ids: [String; 2],
    #[serde(flatten)]
    signature: Signature,
}

#[derive(Deserialize, ToSchema)]
struct Settle {
    #[serde(flatten)]
    settlement: Settlement,
    #[serde(flatten)]
    signature: Signature,
}

fn merge(call: &Call) -> Reply {
    let Merge { from, into, signature } = body(call)?;
    changed(call, call.site.catalog().merge(&from, &into, &signature)?)
}

fn unmerge(call: &Call) -> Reply {
    let OneEntity { id, signature } = body(call)?;
    changed(call, call.site.catalog().unmerge(&id, &signature)?)
}

fn different(call: &Call) -> Reply {
    let Different { ids: [left, right], signature } = body(call)?;
    changed(call, call.site.catalog().mark_different([&left, &right], &signature)?)
}

fn promote(call: &Call) -> Reply {
    let OneEntity { id, signature } = body(call)?;
    changed(call, call.site.catalog().promote(&id, &signature)?)
}

fn settle(call: &Call) -> Reply {
    let Settle { settlement, signature } = body(call)?;
    changed(call, call.site.catalog().settle(&settlement, &signature)?)
}

fn revert(call: &Call) -> Reply {
    let OneEntity { id, signature } = body(call)?;
    changed(call, call.site.catalog().revert(&id, &signature)?)
}

/// Reads the parameters of `/report`.
pub fn report_request(parameters: &Parameters) -> Result<ReportRequest, Problem> {
    Ok(ReportRequest {
        concern: parameters.choice("kind", &Concern::NAMED)?.unwrap_or(Concern::Ambiguous),
        limit: parameters.number("limit")?.unwrap_or(50),
        cursor: parameters.text("cursor"),
        patience: Some(REPORT_PATIENCE),
    })
}

fn report(call: &Call) -> Reply {
    Ok(json(&call.reader()?.report(&report_request(&call.parameters)?)?))
}
