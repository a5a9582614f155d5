//! The notes in [`Original::context`](super::Original::context): lines of `name=value`.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

// The notes that several modules read. They are stored, so their names never change.

/// The encoding that the original was converted to UTF-8 from.
pub const ENCODING: &str = "encoding";
/// A byte-order mark came before it.
pub const BOM: &str = "bom";
/// For a row, its table's header as written.
pub const HEADER: &str = "header";
/// For a row, what parts its cells.
pub const DELIMITER: &str = "delimiter";

/// Adds a note. `name` holds no `=` and no line break.
pub fn add(context: &mut String, name: &str, value: &str) {
    context.push_str(name);
    context.push('=');
    context.push_str(&value.replace('%', "%25").replace('\n', "%0A"));
    context.push('\n');
}

/// Every note, in the order they were added.
pub fn notes(context: &str) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
    let pairs = context.split('\n').filter_map(|line| line.split_once('='));
    pairs.map(|(name, value)| (name, percent_decode_str(value).decode_utf8_lossy()))
}

/// The first note of a name.
pub fn get<'a>(context: &'a str, name: &str) -> Option<Cow<'a, str>> {
    let value = context.split('\n').find_map(|line| line.strip_prefix(name)?.strip_prefix('='))?;
    Some(percent_decode_str(value).decode_utf8_lossy())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_note_comes_back_as_it_was() {
        let mut context = String::new();
        add(&mut context, "header", "a=b\r\n100%0A");
        add(&mut context, "head", "");
        assert_eq!(get(&context, "header").as_deref(), Some("a=b\r\n100%0A"));
        assert_eq!(get(&context, "head").as_deref(), Some(""));
        assert_eq!(get(&context, "a"), None);
    }
}
