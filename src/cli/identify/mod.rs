//! `isnad identify`

mod list;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use list::List;

use super::options::{Data, Presentation};
use super::output::{counted, note, replace_file, summary_lines};
use crate::catalog::identify::{Candidate, IdentifyRequest};
use crate::catalog::{Access, Catalog};
use crate::error::Result;

const LIST: &str = "For a list of names";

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
    /// How many candidates [default: 10, or 3 for each row of a list]
    #[arg(long, env = "ISNAD_LIMIT")]
    limit: Option<usize>,
    /// A list of names (CSV, TSV, xlsx or one a line; - for standard input), to write back as CSV with candidates
    #[arg(long, value_name = "FILE", env = "ISNAD_CSV", help_heading = LIST, conflicts_with_all = ["name", "identifier"])]
    csv: Option<PathBuf>,
    /// The heading of the list's column of names, if it is not `name` or `author`
    #[arg(long, value_name = "HEADING", env = "ISNAD_COLUMN", help_heading = LIST)]
    column: Option<String>,
    /// The list's encoding, where detection is wrong
    #[arg(long, env = "ISNAD_ENCODING", help_heading = LIST)]
    encoding: Option<String>,
    /// Where to write the list, instead of standard output
    #[arg(long, short, value_name = "FILE", env = "ISNAD_OUTPUT", help_heading = LIST)]
    output: Option<PathBuf>,
    #[command(flatten)]
    presentation: Presentation,
    /// A name in any script, spelling or order; or the file of a list
    name: Vec<String>,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let Arguments {
        data,
        identifier,
        entity_type,
        date,
        work,
        limit,
        csv,
        column,
        encoding,
        output,
        presentation,
        name,
    } = arguments;
    let name = (!name.is_empty()).then(|| name.join(" "));
    let request = IdentifyRequest { name, identifier, entity_type, date, work, limit };
    let reader = || data.reader(Access::Public, presentation.lang);
    let Some(path) = csv.as_deref().or(request.name.as_deref().map(Path::new).filter(|path| is_list(path))) else {
        return presentation.printer.print(&reader()?.identify(&request)?, |identified| {
            match identified.candidates.as_slice() {
                [] => vec!["No candidates".to_owned()],
                candidates => candidates.iter().flat_map(readable).collect(),
            }
        });
    };
    let limit = limit.unwrap_or(3);
    let defaults = IdentifyRequest { limit: Some(limit), name: Some(String::new()), ..request.clone() };
    // A bad option is refused once, and not in every row.
    reader()?.identify(&defaults)?;
    let list = List::read(path, encoding.as_deref(), column.as_deref())?;
    let catalog = Catalog::open(&data.folder)?;
    let answers = list.identify(&defaults, &|| catalog.reader(Access::Public, presentation.lang))?;
    let write = |out: &mut dyn std::io::Write| {
        if !presentation.printer.json {
            return list.write(&answers, limit, out);
        }
        let results: Vec<_> = answers.iter().map(|(identified, _)| identified).collect();
        Ok(writeln!(out, "{}", serde_json::json!({ "results": results }))?)
    };
    match output {
        Some(path) => {
            replace_file(&path, write)?;
            let matched =
                answers.iter().filter(|(found, _)| found.candidates.first().is_some_and(|first| first.is_match));
            note(&format!("{}, {} safe to link", counted(answers.len() as u64, "row"), matched.count()));
        }
        None => write(&mut std::io::stdout().lock())?,
    }
    Ok(ExitCode::SUCCESS)
}

fn is_list(path: &Path) -> bool {
    let is_sheet =
        |ending: &std::ffi::OsStr| ["csv", "tsv", "txt", "xlsx"].iter().any(|known| ending.eq_ignore_ascii_case(known));
    path == "-" || path.extension().is_some_and(is_sheet)
}

fn readable(candidate: &Candidate) -> Vec<String> {
    let lead = format!("{:.2} {}  ", candidate.score, if candidate.is_match { "match" } else { "     " });
    let mut lines = summary_lines(&lead, &candidate.summary);
    let reasons = candidate.evidence.iter().map(|item| format!("{}: {}", item.kind, item.finding.replace('_', " ")));
    lines.push(format!("{}{}", " ".repeat(lead.len()), reasons.collect::<Vec<_>>().join("; ")));
    lines
}
