//! Choosing a file's reader by its content, and saying what a file is when there is none.

use super::Fault;
use super::registry::{INPUT_FORMATS, InputFormat};

/// What these kinds of file start with.
pub const GZIP: &[u8] = b"\x1F\x8B";
pub const ZIP: &[u8] = b"PK\x03\x04";

/// The format that `--format` names, and that name as the table spells it.
pub fn named(name: &str) -> Result<(&'static InputFormat, &'static str), Fault> {
    let all = || INPUT_FORMATS.iter().flat_map(|format| format.names.iter().map(move |name| (format, *name)));
    all().find(|(_, known)| known.eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
        let names: Vec<&str> = all().map(|(_, name)| name).collect();
        Fault::new(format!("`{name}` is not a format that can be read; choose from {}", names.join(", ")))
    })
}

pub fn by_content(head: &[u8]) -> Option<&'static InputFormat> {
    INPUT_FORMATS.iter().find(|format| (format.looks_like)(head))
}

const SIGNATURES: &[(&[u8], &str)] = &[
    (b"%PDF", "a PDF document; export the records themselves, as MARC or a spreadsheet"),
    (b"\xD0\xCF\x11\xE0", "an old or password-protected Office file; save it as .xlsx or CSV without a password"),
    (b"BZh", "compressed with bzip2; unpack it first"),
    (b"\xFD7zXZ", "compressed with xz; unpack it first"),
    (b"\x28\xB5\x2F\xFD", "compressed with zstd; unpack it first"),
    (b"7z\xBC\xAF", "a 7-Zip archive; unpack it first"),
    (b"Rar!", "a RAR archive; unpack it first"),
    (b"SQLite format 3", "an SQLite database; export its records as CSV"),
    (b"\x89PNG", "an image, which holds no records"),
    (b"\xFF\xD8\xFF", "an image, which holds no records"),
    (b"GIF8", "an image, which holds no records"),
    (b"{\\rtf", "a word processor's document; export the records themselves, as MARC or a spreadsheet"),
    (b"version https://git-lfs", "a Git LFS pointer; fetch the file with `git lfs pull`"),
];

/// What a file of no known format seems to be, and what to do about it.
pub fn describe(head: &[u8]) -> Fault {
    let text = String::from_utf8_lossy(head);
    let start = text.trim_start();
    let first_line: String = start.chars().take_while(|c| !matches!(c, '\r' | '\n')).take(60).collect();
    let what = if let Some((_, what)) = SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature)) {
        (*what).to_owned()
    } else if head.iter().filter(|byte| matches!(byte, 0..=8)).count() * 100 > head.len() {
        "binary data of no known format; export the records as MARC, XML or a spreadsheet".to_owned()
    } else if is_marc_listing(start) {
        "a text listing of MARC records; export them as ISO 2709, MARCXML or MarcEdit .mrk \
         (`yaz-marcdump -i line -o marc` converts a listing made by YAZ)"
            .to_owned()
    } else if start.starts_with(['{', '[']) {
        "JSON, but neither MARC-in-JSON, JSON-LD nor Isnad's JSON Lines; convert it to one of those (`jq -c '.[]'` turns an array into lines)".to_owned()
    } else if first_line.contains([',', ';', '\t']) {
        format!("a table, but no row names a `name` or `title` column (it starts {first_line:?}); add a header row")
    } else {
        format!(
            "text of no known format (it starts {first_line:?}); if it holds records, name the format with --format"
        )
    };
    Fault::new(format!("this looks like {what}"))
}

/// Lines that start with a tag, as `yaz-marcdump` and library systems print them.
fn is_marc_listing(text: &str) -> bool {
    let lines = || text.lines().filter(|line| !line.trim().is_empty()).take(20);
    let tagged = |line: &&str| {
        line.split_whitespace().take(2).any(|word| word.len() == 3 && word.bytes().all(|b| b.is_ascii_digit()))
    };
    let count = lines().filter(tagged).count();
    count >= 2 && count * 2 >= lines().count()
}
