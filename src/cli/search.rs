//! `isnad search`

use std::process::ExitCode;

use clap::Args;

use super::options::{Data, Filters, Presentation};
use super::output::{counted, summary_lines};
use crate::catalog::Access;
use crate::catalog::find::{FindRequest, Found, Sort};
use crate::catalog::query::How;
use crate::error::Result;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    filters: Filters,
    /// Facets to count, such as subject,decade
    #[arg(long, value_name = "NAME", env = "ISNAD_FACET", value_delimiter = ',')]
    facet: Vec<String>,
    /// The order of hits
    #[arg(long, env = "ISNAD_SORT", default_value = "relevance", allow_hyphen_values = true, value_parser = Sort::NAMED.map(|(name, _)| name))]
    sort: String,
    /// How many hits
    #[arg(long, env = "ISNAD_LIMIT", default_value_t = 10)]
    limit: usize,
    /// How many hits to skip
    #[arg(long, env = "ISNAD_OFFSET", default_value_t = 0)]
    offset: usize,
    #[command(flatten)]
    presentation: Presentation,
    /// Words, "phrases", OR, NOT, prefix* and fields such as title:; quote a query that has a -word
    query: Vec<String>,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let request = FindRequest {
        selection: arguments.filters.selection(&arguments.query.join(" "))?,
        facets: arguments.facet,
        sort: Sort::NAMED.iter().find(|(name, _)| *name == arguments.sort).map(|(_, sort)| *sort).unwrap_or_default(),
        limit: arguments.limit,
        offset: arguments.offset,
        ..FindRequest::default()
    };
    let found = arguments.data.reader(Access::Public, arguments.presentation.lang)?.find(&request)?;
    arguments.presentation.printer.print(&found, |found| readable(found, request.offset))
}

fn readable(found: &Found, offset: usize) -> Vec<String> {
    let mut lines = vec![counted(found.total, "result")];
    lines.extend(found.did_you_mean.iter().map(|corrected| format!("Did you mean: {corrected}")));
    lines.extend(found.entities.iter().map(|named| format!("Authority: {} ({})", named.label, named.id)));
    for (position, hit) in found.hits.iter().enumerate() {
        lines.push(String::new());
        lines.extend(summary_lines(&format!("{:>3}. ", offset + position + 1), &hit.summary));
        let why = hit.matched.iter().filter_map(|matched| match matched.how {
            How::Preferred => None,
            How::Variant => Some(format!("     also known as {}", matched.name)),
            How::Transliteration | How::Typo => Some(format!("     guessed from {}", matched.name)),
        });
        lines.extend(why);
    }
    for (facet, values) in &found.facets {
        lines.push(format!("\n{}", facet.name));
        lines.extend(values.iter().map(|value| format!("{:>8}  {} [{}]", value.count, value.label, value.value)));
    }
    lines
}
