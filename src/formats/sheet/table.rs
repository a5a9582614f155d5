//! Any table as people save it, for lists that are not imported: the names to identify, say.

use std::io::Cursor;

use super::rows::{Layout, NO_DELIMITER, Rows};
use super::workbook;
use crate::formats::Fault;
use crate::formats::detect::ZIP;
use crate::formats::encoding::Charset;
use crate::formats::meter::check_unpacked_size;
use crate::formats::source::{Source, Stop};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Table {
    /// Empty when no row names a known column; each line is then one cell.
    pub header: Vec<String>,
    pub rows: Vec<TableRow>,
    /// What the user should know about an encoding that was guessed.
    pub warning: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableRow {
    pub line: u64,
    /// Trimmed, and as many as the header has.
    pub cells: Vec<String>,
}

/// Reads CSV, TSV, a plain list or a workbook's first sheet, in any encoding and with anything above the header.
///
/// The header is the row with the most cells that `is_column` knows.
pub fn read_table(bytes: &[u8], encoding: Option<&str>, is_column: &dyn Fn(&str) -> bool) -> Result<Table, Fault> {
    if bytes.starts_with(ZIP) {
        check_unpacked_size(bytes)?;
        let sheet = workbook::sheets(Cursor::new(bytes))?.into_iter().map(|(_, csv)| csv).find(|csv| !csv.is_empty());
        return read_table(sheet.unwrap_or_default().as_bytes(), Some("utf-8"), is_column);
    }
    read_text(bytes, encoding.map(Charset::named).transpose()?, is_column).map_err(|stop| match stop {
        Stop::Unreadable(location, fault) => Fault::new(format!("line {}: {fault}", location.line.unwrap_or(1))),
        Stop::Io(error) => Fault::new(error.to_string()),
        Stop::Asked => Fault::new("reading was stopped"),
    })
}

fn read_text(mut bytes: &[u8], charset: Option<Charset>, is_column: &dyn Fn(&str) -> bool) -> Result<Table, Stop> {
    let mut source = Source::open("".into(), &mut bytes, charset)?;
    source.read_as_text()?;
    let layout = Layout::find(source.head(), &|cells| cells.iter().filter(|cell| is_column(cell)).count());
    let mut rows = Rows::new(&mut source, layout.map_or(NO_DELIMITER, |layout| layout.delimiter));
    let mut table = Table::default();
    while let Some(mut row) = rows.next()? {
        if let Some(layout) = layout.filter(|_| table.header.is_empty()) {
            if row.start >= layout.header_start {
                table.header = row.cells;
            }
            continue;
        }
        let columns = table.header.len().max(1);
        if let Some(fault) = row.fault(columns) {
            return Err(Stop::Unreadable(
                crate::formats::Location { line: Some(row.line), ..Default::default() },
                fault,
            ));
        }
        row.cells.resize(columns, String::new());
        table.rows.push(TableRow { line: row.line, cells: row.cells });
    }
    table.warning = source.encoding_warning();
    Ok(table)
}
