//! An xlsx workbook, each sheet of which is read as CSV.

use std::io::{Read, Seek};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use crate::formats::source::{Sink, Source, Stop};
use crate::formats::{Event, Fault, Location, limits};

/// The member that makes a zip file a workbook.
pub const MEMBER: &str = "xl/workbook.xml";

/// Reads every sheet that has a header, and says which have none.
pub fn read(file: &str, zip: impl Read + Seek, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let whole = Location { file: file.into(), ..Location::default() };
    let mut sheets = sheets(zip).map_err(|fault| Stop::Unreadable(whole.clone(), fault))?;
    sheets.retain(|(_, csv)| !csv.is_empty());
    let any_readable = sheets.iter().any(|(_, csv)| super::looks_like(csv.as_bytes()));
    if sheets.is_empty() {
        return sink.emit(Event::Warning(whole, "the workbook is empty".into()));
    }
    for (name, csv) in sheets {
        let mut bytes = csv.as_bytes();
        let mut source = Source::open(format!("{file}, sheet {name}").into(), &mut bytes, None)?;
        match super::read(&mut source, sink) {
            Err(Stop::Unreadable(at, fault)) if any_readable && at.line.is_none() => {
                sink.emit(Event::Warning(at, format!("skipped: {fault}")))?;
            }
            outcome => outcome?,
        }
    }
    Ok(())
}

/// The name of each sheet that is not hidden, and its cells as CSV with a line for each row.
pub fn sheets(zip: impl Read + Seek) -> Result<Vec<(String, String)>, Fault> {
    let damaged =
        |error: XlsxError| Fault::new(format!("the workbook cannot be read ({error}); save it again, or as CSV"));
    let mut workbook = Xlsx::new(zip).map_err(damaged)?;
    let shown = workbook
        .sheets_metadata()
        .iter()
        .filter(|s| s.typ == SheetType::WorkSheet && s.visible == SheetVisible::Visible);
    let names: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
    let mut room = limits::DOCUMENT_BYTES;
    let mut sheets = Vec::new();
    for name in names {
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        let mut csv = String::new();
        let (mut row, mut column) = (0, 0);
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let Some(text) = text(cell.get_value()) else { continue };
            let (cell_row, cell_column) = cell.get_position();
            let rows_down = cell_row.abs_diff(row) as usize;
            let across = if rows_down > 0 { cell_column } else { cell_column.saturating_sub(column) } as usize;
            room = room.checked_sub(rows_down + across + text.len() + 2).ok_or_else(|| {
                let limit = limits::in_words(limits::DOCUMENT_BYTES);
                Fault::new(format!("the workbook holds more than {limit} of text, which is the limit; save it as CSV"))
            })?;
            csv.extend(std::iter::repeat_n('\n', rows_down).chain(std::iter::repeat_n(',', across)));
            // A carriage return breaks a cell's line without being counted as one of the sheet's.
            let text = super::guard(&text).replace('"', "\"\"").replace("\r\n", "\r").replace('\n', "\r");
            csv.extend(["\"", &text, "\""]);
            (row, column) = (cell_row, cell_column);
        }
        sheets.push((name, csv));
    }
    Ok(sheets)
}

fn text(value: &DataRef<'_>) -> Option<String> {
    let text = match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        // Excel's calendar ends with the year 9999.
        DataRef::DateTime(moment) if moment.is_datetime() && (1.0..2_958_466.0).contains(&moment.as_f64()) => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}")
        }
        DataRef::DateTime(moment) => moment.as_f64().to_string(),
        DataRef::Error(_) | DataRef::Empty => return None,
    };
    Some(text).filter(|text| !text.is_empty())
}
