//! Entities as CSV that a spreadsheet opens safely and that can be imported again.

use std::io::{self, Write};

use super::cells::{guard, join};
use crate::formats::{EntityWriter, Outgoing, OutputFormat, OutputKind};
use crate::model::vocabulary::relation_is_a;
use crate::model::{DateKind, Entity, Identifier, Scope};

pub const OUTPUT: OutputFormat = OutputFormat {
    name: "csv",
    media_type: "text/csv",
    extension: "csv",
    kind: OutputKind::Descriptive,
    accepts: |_| true,
    writer: |_| Box::new(Sheet { started: false }),
    fragment: None,
};

const NAMING: [&str; 8] = ["id", "type", "name", "variants", "dates", "title", "birth", "death"];
/// A relation goes in the first column that it is a kind of.
const RELATIONS: [&str; 12] = [
    "creator",
    "editor",
    "translator",
    "contributor",
    "subject",
    "genre",
    "series",
    "broader",
    "narrower",
    "part_of",
    "place",
    "related",
];
const ATTRIBUTES: [&str; 10] = [
    "publisher",
    "publication_place",
    "edition",
    "extent",
    "language",
    "occupation",
    "gender",
    "biography",
    "abstract",
    "note",
];
const LOCATING: [&str; 7] = ["identifiers", "url", "library", "call_number", "private", "isnad_id", "isnad_source"];

struct Sheet {
    started: bool,
}

impl Sheet {
    fn start(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if std::mem::replace(&mut self.started, true) {
            return Ok(());
        }
        // Without the byte-order mark, Excel shows Arabic as Western letters.
        write!(out, "\u{FEFF}{},private_note\r\n", [&NAMING[..], &RELATIONS, &ATTRIBUTES, &LOCATING].concat().join(","))
    }
}

impl EntityWriter for Sheet {
    fn write(&mut self, outgoing: Outgoing<'_>, out: &mut dyn Write) -> io::Result<bool> {
        self.start(out)?;
        let entity = outgoing.entity;
        let attributes = |private| entity.attributes.iter().filter(move |attribute| attribute.private == private);
        let values =
            |kind| join(attributes(false).filter(|attribute| attribute.kind == kind).map(|attribute| &attribute.value));
        let private_note = attributes(true).map(|attribute| attribute.value.as_str()).collect::<Vec<_>>().join("\n");
        let cells = naming(outgoing).into_iter().chain(relations(entity)).chain(ATTRIBUTES.map(values));
        let cells = cells.chain(locating(outgoing)).chain([private_note]);
        writeln!(out, "{}\r", cells.map(|cell| quoted(&guard(&cell))).collect::<Vec<_>>().join(","))?;
        Ok(true)
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.start(out)
    }
}

/// Semicolons and tabs are quoted too: where they are the usual delimiter, what follows one would start a cell.
fn quoted(cell: &str) -> String {
    if cell.contains([',', ';', '\t', '"', '\n', '\r']) {
        format!("\"{}\"", cell.replace('"', "\"\""))
    } else {
        cell.to_owned()
    }
}

fn naming(outgoing: Outgoing<'_>) -> [String; NAMING.len()] {
    let entity = outgoing.entity;
    let label = entity.label(None);
    let (name, title) = if entity.scope() == Scope::Records { ("", label) } else { (label, "") };
    let dates = |kinds: &[DateKind]| {
        entity.dates.iter().filter(|date| kinds.contains(&date.kind)).map(|date| date.text.as_str()).collect::<Vec<_>>()
    };
    [
        if entity.key.is_empty() { outgoing.id } else { &entity.key }.to_owned(),
        entity.entity_type.code().to_owned(),
        name.to_owned(),
        list(
            entity
                .names
                .iter()
                .filter(|name| !name.private)
                .map(|name| name.text.as_str())
                .filter(|text| *text != label),
        ),
        join(dates(&[
            DateKind::Existence,
            DateKind::Publication,
            DateKind::Creation,
            DateKind::Activity,
            DateKind::Other,
        ])),
        title.to_owned(),
        join(dates(&[DateKind::Birth])),
        join(dates(&[DateKind::Death])),
    ]
}

/// A list of headings. One that holds a semicolon is closed by a bar, so that it is not read as two.
fn list<T: AsRef<str>>(values: impl Iterator<Item = T>) -> String {
    let cell = join(values);
    if cell.contains([';', '؛', '\n']) && !cell.contains('|') { cell + "|" } else { cell }
}

fn relations(entity: &Entity) -> [String; RELATIONS.len()] {
    let column_of = |kind: &str| RELATIONS.into_iter().find(|column| relation_is_a(kind, column));
    let shown = entity.relations.iter().filter(|relation| !relation.private);
    let placed: Vec<_> = shown.map(|relation| (column_of(&relation.kind), relation.target.label())).collect();
    RELATIONS.map(|column| list(placed.iter().filter(|(place, _)| *place == Some(column)).map(|(_, label)| label)))
}

fn locating(outgoing: Outgoing<'_>) -> [String; LOCATING.len()] {
    let entity = outgoing.entity;
    let holding = entity.holdings.iter().find(|holding| !holding.private);
    [
        list(entity.identifiers.iter().filter(|id| !id.cancelled && !id.private).map(Identifier::as_free_text)),
        join(entity.links.iter().filter(|link| !link.private).map(|link| &link.url)),
        holding.and_then(|holding| holding.library.clone()).unwrap_or_default(),
        holding.and_then(|holding| holding.call_number.clone()).unwrap_or_default(),
        if entity.private { "yes" } else { "" }.to_owned(),
        outgoing.id.to_owned(),
        outgoing.source.to_owned(),
    ]
}
