//! The tab-separated tables of `schema/` and `indexes/`, which are compiled in.

/// One row, read by column name.
#[derive(Clone, Debug)]
pub struct Row {
    header: &'static str,
    line: &'static str,
}

impl Row {
    /// The cell under `column`; empty when the row stops short of it.
    pub fn get(&self, column: &str) -> &'static str {
        let position = self.header.split('\t').position(|name| name == column);
        debug_assert!(position.is_some(), "no column {column} in {}", self.header);
        position.and_then(|at| self.line.split('\t').nth(at)).unwrap_or_default()
    }

    /// The cell under `column`, unless it is empty.
    pub fn optional(&self, column: &str) -> Option<&'static str> {
        Some(self.get(column)).filter(|cell| !cell.is_empty())
    }

    /// The items of a cell that holds a list.
    pub fn list(&self, column: &str, separator: char) -> impl Iterator<Item = &'static str> + use<> {
        self.get(column).split(separator).filter(|item| !item.is_empty())
    }
}

/// The rows after the header. Lines that start with `#` are comments.
pub fn rows(table: &'static str) -> impl Iterator<Item = Row> {
    let mut lines = table.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let header = lines.next().unwrap_or_default();
    lines.map(move |line| Row { header, line })
}
