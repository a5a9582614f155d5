//! A spreadsheet of names, written back with the candidates for each.

use std::io::{self, Read, Write};
use std::path::Path;

use rayon::prelude::*;

use crate::catalog::Reader;
use crate::catalog::identify::{Candidate, Identified, IdentifyRequest};
use crate::cli::output::note;
use crate::error::{Error, Result};
use crate::formats::{Column, Holds, Table, entity_type_named, guard_cell, read_table};
use crate::model::DateKind;
use crate::text::dates;

const LARGEST_FILE: u64 = 64 << 20;
const ROWS_A_TASK: usize = 64;
const CANDIDATE_COLUMNS: [&str; 5] = ["id", "key", "label", "dates", "score"];

/// A list, and what each of its columns holds.
pub struct List {
    table: Table,
    holds: Vec<Holds>,
}

/// The candidates for a row, and what was wrong with it.
pub type Answer = (Identified, Vec<String>);

impl List {
    /// `-` is standard input. The names are under `column`, else a heading such as `name` or `author`, else one a line.
    pub fn read(path: &Path, encoding: Option<&str>, column: Option<&str>) -> Result<Self> {
        let unreadable = |error| Error::at_path("read", path, error);
        let source: Box<dyn Read> =
            if path == "-" { Box::new(io::stdin()) } else { Box::new(std::fs::File::open(path).map_err(unreadable)?) };
        let mut bytes = Vec::new();
        let faulty = |fault: &dyn std::fmt::Display| Error::Input(format!("{}: {fault}", path.display()));
        if source.take(LARGEST_FILE + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > LARGEST_FILE {
            return Err(faulty(&format!("a list may have at most {} MB; split it", LARGEST_FILE >> 20)));
        }
        let meaning = |heading: &str| match (column, Column::named(heading).holds) {
            (Some(column), _) if heading.trim().to_lowercase() == column.trim().to_lowercase() => Holds::Name,
            (Some(_), Holds::Name) => Holds::Unknown,
            (None, Holds::Relation("creator" | "author")) => Holds::Name,
            _ if matches!(heading.to_lowercase().as_str(), "work" | "عمل" | "العمل") => Holds::Title,
            (
                _,
                holds @ (Holds::Name | Holds::Type | Holds::Title | Holds::Date(_) | Holds::Identifier(_) | Holds::Key),
            ) => holds,
            _ => Holds::Unknown,
        };
        let mut table = read_table(&bytes, encoding, &|heading| meaning(heading) != Holds::Unknown)
            .map_err(|fault| faulty(&fault))?;
        table.warning.iter().for_each(|warning| note(warning));
        if table.header.is_empty() && column.is_none() {
            table.header.push("name".into());
        }
        let holds: Vec<Holds> = table.header.iter().map(|heading| meaning(heading)).collect();
        match holds
            .iter()
            .any(|holds| *holds == Holds::Name || (column.is_none() && matches!(holds, Holds::Identifier(_))))
        {
            true => Ok(Self { table, holds }),
            false => Err(faulty(&format!(
                "no column is headed `{}`; name the column of names with --column",
                column.unwrap_or("name")
            ))),
        }
    }

    /// What a row asks, over `defaults`. A cell that cannot be used is left out, and noted.
    fn request(&self, cells: &[String], defaults: &IdentifyRequest) -> (IdentifyRequest, Vec<String>) {
        let (mut request, mut notes, mut life) =
            (IdentifyRequest { name: None, identifier: None, ..defaults.clone() }, Vec::new(), Vec::new());
        for (holds, cell) in self.holds.iter().zip(cells).filter(|(_, cell)| !cell.is_empty()) {
            match holds {
                Holds::Name => _ = request.name.get_or_insert_with(|| cell.clone()),
                Holds::Title => request.work = Some(cell.clone()),
                Holds::Identifier(scheme) => {
                    let is_bare = !matches!(*scheme, "" | "uri") && !cell.contains(':');
                    request
                        .identifier
                        .get_or_insert_with(|| if is_bare { format!("{scheme}:{cell}") } else { cell.clone() });
                }
                Holds::Type => match entity_type_named(cell) {
                    Some((entity_type, _)) => request.entity_type = Some(entity_type.code().to_owned()),
                    None => notes.push(format!("the type \"{cell}\" is not known and was not used")),
                },
                Holds::Date(Some(DateKind::Publication | DateKind::Creation)) => {}
                Holds::Date(_) if dates::parse(cell).is_none() => {
                    notes.push(format!("the date \"{cell}\" has no year and was not used"))
                }
                Holds::Date(kind) => life.push((*kind, cell.as_str())),
                _ => {}
            }
        }
        let of = |kind| life.iter().find(|(held, _)| *held == kind).map(|(_, text)| *text);
        let years = |kind| {
            of(Some(kind))
                .and_then(dates::parse)
                .map(|years| format!("{}{} or {}", if years.approximate { "ca. " } else { "" }, years.from, years.to))
        };
        let ends = [years(DateKind::Birth), years(DateKind::Death)];
        let ends = ends.iter().any(Option::is_some).then(|| ends.map(Option::unwrap_or_default).join("-"));
        request.date = ends.or(of(None).map(str::to_owned)).or(request.date);
        (request, notes)
    }

    /// One answer for each row, in their order. Each thread reads through a reader of its own.
    pub fn identify(
        &self,
        defaults: &IdentifyRequest,
        reader: &(dyn Fn() -> Result<Reader> + Sync),
    ) -> Result<Vec<Answer>> {
        let answer = |reader: &Reader, cells: &[String]| {
            let (request, mut notes) = self.request(cells, defaults);
            let none = Identified { candidates: Vec::new() };
            match reader.identify(&request) {
                Err(Error::Invalid { .. }) if request.name.is_none() && request.identifier.is_none() => {
                    Ok((none, notes))
                }
                Err(fault @ Error::Invalid { .. }) => {
                    notes.push(fault.to_string());
                    Ok((none, notes))
                }
                found => found.map(|found| (found, notes)),
            }
        };
        let tasks = self.table.rows.par_chunks(ROWS_A_TASK).map(|rows| {
            let reader = reader()?;
            rows.iter().map(|row| answer(&reader, &row.cells)).collect::<Result<Vec<_>>>()
        });
        Ok(tasks.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// Every row and column that was read, then `match`, `limit` candidates and `match_note`.
    pub fn write(&self, answers: &[Answer], limit: usize, out: &mut dyn Write) -> Result<()> {
        // Without the byte order mark, Excel reads Arabic as Latin letters.
        out.write_all("\u{FEFF}".as_bytes())?;
        let mut csv = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out);
        let mut write = |own: &[String], added: Vec<String>| {
            let cells = own.iter().chain(&added).map(|cell| guard_cell(cell).into_owned());
            csv.write_record(cells).map_err(|error| match error.into_kind() {
                csv::ErrorKind::Io(error) => error,
                other => io::Error::other(format!("{other:?}")),
            })
        };
        let headings =
            (1..=limit).flat_map(|rank| CANDIDATE_COLUMNS.map(|column| format!("candidate_{rank}_{column}")));
        write(
            &self.table.header,
            ["match".to_owned()].into_iter().chain(headings).chain(["match_note".to_owned()]).collect(),
        )?;
        for (row, (Identified { candidates }, notes)) in self.table.rows.iter().zip(answers) {
            let is_match = candidates.first().is_some_and(|first| first.is_match);
            let cells = (0..limit).flat_map(|rank| candidates.get(rank).map(cells_of).unwrap_or_default());
            write(&row.cells, [is_match.to_string()].into_iter().chain(cells).chain([notes.join("; ")]).collect())?;
        }
        Ok(csv.flush()?)
    }
}

fn cells_of(Candidate { summary, score, .. }: &Candidate) -> [String; CANDIDATE_COLUMNS.len()] {
    [
        summary.id.clone(),
        summary.key.clone(),
        summary.label.clone(),
        summary.date.clone().unwrap_or_default(),
        format!("{score:.2}"),
    ]
}
