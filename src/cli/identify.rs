//! `isnad identify`

use std::process::ExitCode;

use clap::Args;

use super::options::{Data, Presentation};
use super::output::{print, summary_lines};
use crate::catalog::Access;
use crate::catalog::identify::IdentifyRequest;
use crate::error::Result;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    data: Data,
    /// An identifier, bare or as a URI, instead of a name
    #[arg(long, env = "ISNAD_IDENTIFIER")]
    identifier: Option<String>,
    /// Only this type and those beneath it
    #[arg(long = "type", value_name = "TYPE", env = "ISNAD_TYPE")]
    entity_type: Option<String>,
    /// A date of birth, death or activity, or life dates, in either calendar
    #[arg(long, env = "ISNAD_DATE", allow_hyphen_values = true)]
    date: Option<String>,
    /// The title of something by the entity
    #[arg(long, value_name = "TITLE", env = "ISNAD_WORK")]
    work: Option<String>,
    /// How many candidates
    #[arg(long, env = "ISNAD_LIMIT")]
    limit: Option<usize>,
    #[command(flatten)]
    presentation: Presentation,
    /// A name in any script, spelling or order
    name: Vec<String>,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let Arguments { data, identifier, entity_type, date, work, limit, presentation, name } = arguments;
    let name = (!name.is_empty()).then(|| name.join(" "));
    let request = IdentifyRequest { name, identifier, entity_type, date, work, limit };
    let identified = data.reader(Access::Public, presentation.lang)?.identify(&request)?;
    print(&identified, presentation.json, |identified| {
        let candidates = identified.candidates.iter();
        candidates
            .flat_map(|candidate| summary_lines(&format!("{:.2}  ", candidate.score), &candidate.summary))
            .collect()
    })
}
