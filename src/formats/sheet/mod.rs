//! Spreadsheets: CSV, TSV and xlsx, in which a row is an authority or a record.

mod cells;
mod columns;
mod damage;
mod mapping;
mod rows;
mod table;
pub mod workbook;
mod writer;

pub use cells::guard;
pub use columns::{Column, Holds, entity_type as entity_type_named};
pub use mapping::decode;
pub use table::{Table, read_table};
pub use writer::OUTPUT;

use self::rows::{Layout, Rows};
use super::source::{Sink, Source, Stop};
use super::{Event, Fault, Location, Original, Syntax, context};

/// How many of a row's cells name a column, if one of them is a name or a title.
fn header_score(cells: &[String]) -> usize {
    let holds: Vec<Holds> = cells.iter().map(|cell| Column::named(cell).holds).collect();
    let has_heading = holds.iter().any(|holds| matches!(holds, Holds::Name | Holds::Title));
    if has_heading { holds.iter().filter(|holds| **holds != Holds::Unknown).count() } else { 0 }
}

pub fn looks_like(head: &[u8]) -> bool {
    let is_json = matches!(head.trim_ascii_start(), [b'{', ..] | [b'[', b'{' | b'"' | b'\n' | b'\r', ..]);
    !is_json && Layout::find(head, &header_score).is_some()
}

pub fn read(source: &mut Source<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let Some(layout) = Layout::find(source.head(), &header_score) else {
        let fault = Fault::new("no row names a `name` or `title` column (الاسم, العنوان); add a header row");
        return Err(Stop::Unreadable(source.location(), fault));
    };
    let mut rows = Rows::new(source, layout.delimiter);
    let mut header = None;
    let mut records = 0;
    while let Some(row) = rows.next()? {
        let at = Location { line: Some(row.line), ..rows.source.location() };
        let Some((names, context)) = &header else {
            if row.start >= layout.header_start {
                if let Some(warning) = unknown_columns(&row.cells) {
                    sink.emit(Event::Warning(at, warning))?;
                }
                let mut context = String::new();
                context::add(&mut context, context::DELIMITER, layout.delimiter);
                context::add(&mut context, context::HEADER, &String::from_utf8_lossy(&row.bytes));
                header = Some((row.cells, context));
            }
            continue;
        };
        // Files joined end to end repeat their header.
        if row.cells == *names {
            continue;
        }
        records += 1;
        let location = Location { record: Some(records), ..at };
        if let Some(fault) = row.fault(names.len()) {
            sink.emit(Event::Rejected(location, fault))?;
            continue;
        }
        let mut original = Original { syntax: Syntax::Row, bytes: row.bytes, context: context.clone() };
        rows.source.note_encoding(&mut original, true);
        sink.emit(Event::Record(original, location))?;
    }
    Ok(())
}

fn unknown_columns(header: &[String]) -> Option<String> {
    let unknown = header.iter().filter(|name| !name.is_empty() && Column::named(name).holds == Holds::Unknown);
    let names: Vec<&str> = unknown.map(String::as_str).collect();
    (!names.is_empty()).then(|| format!("columns that are not known are kept as notes: {}", names.join(", ")))
}
