//! `isnad report`

use std::process::ExitCode;

use clap::Args;
use serde::Serialize;

use super::options::{Data, Presentation};
use super::output::counted;
use crate::catalog::report::{Concern, LONGEST_REPORT, Report, ReportRequest};
use crate::catalog::{Access, Reader};
use crate::error::Result;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    data: Data,
    /// Only these lists
    #[arg(long, env = "ISNAD_KIND", value_delimiter = ',', value_parser = Concern::NAMED.map(|(name, _)| name))]
    kind: Vec<String>,
    /// The most items in each list; 0 for all
    #[arg(long, env = "ISNAD_LIMIT", default_value_t = 50)]
    limit: usize,
    #[command(flatten)]
    presentation: Presentation,
}

#[derive(Serialize)]
struct Reports {
    reports: Vec<Report>,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let reader = arguments.data.reader(Access::Staff, arguments.presentation.lang)?;
    let wanted = Concern::NAMED
        .into_iter()
        .filter(|(name, _)| arguments.kind.is_empty() || arguments.kind.iter().any(|kind| kind == name));
    let limit = if arguments.limit == 0 { usize::MAX } else { arguments.limit };
    let reports = wanted.map(|(_, concern)| list(&reader, concern, limit)).collect::<Result<_>>()?;
    arguments.presentation.printer.print(&Reports { reports }, |all| all.reports.iter().flat_map(readable).collect())
}

fn list(reader: &Reader, concern: Concern, limit: usize) -> Result<Report> {
    let page = |cursor, wanted: usize| {
        reader.report(&ReportRequest { concern, limit: wanted.min(LONGEST_REPORT), cursor, patience: None })
    };
    let mut report = page(None, limit)?;
    while report.next.is_some() && report.items.len() < limit {
        let more = page(report.next, limit - report.items.len())?;
        report.items.extend(more.items);
        report.next = more.next;
    }
    Ok(report)
}

fn readable(report: &Report) -> Vec<String> {
    let more = if report.next.is_some() { " or more; --limit 0 lists all" } else { "" };
    let mut lines = vec![format!("{}: {}{more}", report.label, report.items.len())];
    for item in &report.items {
        lines.push(format!("  {}", item.heading));
        lines.extend(item.entities.iter().map(|entity| format!("      {} {}", entity.id, entity.label)));
        let example = item
            .cited_by
            .as_ref()
            .map(|example| format!(", as in {} {}", example.id, example.label))
            .unwrap_or_default();
        lines.extend(item.count.map(|count| format!("      cited {}{example}", counted(count, "time"))));
    }
    lines.push(String::new());
    lines
}
