//! A row to the model.

use std::cell::RefCell;
use std::rc::Rc;

use super::columns::{self, Column, Holds};
use super::damage::{garbled, is_day_count, is_placeholder, is_rounded, ungrouped, whole_number};
use super::{cells, rows};
use crate::formats::values::add_new;
use crate::formats::{Decoded, Fault, Original, context, heading};
use crate::model::vocabulary::relation_is_a;
use crate::model::{
    Attribute, DateKind, Entity, EntityType, Holding, Identifier, Name, NamePart, PartKind, Reference, Relation, Scope,
    SourceConsulted, WebLink,
};

/// What else separates the headings in a cell that has no bar.
const LIST: &[char] = &[';', '؛', '\n'];

struct Header {
    context: String,
    delimiter: String,
    columns: Vec<Column>,
}

impl Header {
    /// The rows of a file share their header, so each thread keeps the last that it read.
    fn of(original: &Original) -> Rc<Self> {
        thread_local!(static LAST: RefCell<Option<Rc<Header>>> = const { RefCell::new(None) });
        LAST.with_borrow_mut(|last| {
            last.take_if(|header| header.context != original.context);
            last.get_or_insert_with(|| Rc::new(Self::read(&original.context))).clone()
        })
    }

    fn read(notes: &str) -> Self {
        let [delimiter, line] =
            [context::DELIMITER, context::HEADER].map(|name| context::get(notes, name).unwrap_or_default());
        let names = rows::cut(line.as_bytes(), &delimiter, true).map(|cut| cut.cells).unwrap_or_default();
        let columns = names.iter().map(|name| Column::named(name)).collect();
        Self { context: notes.to_owned(), delimiter: delimiter.into_owned(), columns }
    }
}

pub fn decode(original: &Original) -> Result<Decoded, Fault> {
    let header = Header::of(original);
    let cells = rows::cut(&original.bytes, &header.delimiter, true).map(|cut| cut.cells).unwrap_or_default();
    let filled = header.columns.iter().zip(&cells).filter(|(column, cell)| {
        let may_be_anything = matches!(column.holds, Holds::Name | Holds::Title) && !cell.starts_with('#');
        !cell.is_empty() && (may_be_anything || !is_placeholder(cell))
    });
    let row = Row { cells: filled.map(|(column, cell)| (column, cell.as_str())).collect() };
    let mut decoded = Decoded::default();
    row.read_type(&header, &mut decoded);
    row.read_names(&mut decoded.entity);
    for (column, cell) in &row.cells {
        read_cell(column, cell, &mut decoded)?;
    }
    let entity = &mut decoded.entity;
    row.read_relations(entity);
    row.read_holding(entity);
    entity.dates.sort_by_key(|date| matches!(date.kind, DateKind::Birth | DateKind::Death));
    entity.date_from_heading();
    if decoded.deleted && entity.key.is_empty() {
        return Err(Fault::new("the row is marked deleted but has no id; give the id of what it deletes"));
    }
    if !decoded.deleted && !entity.names.iter().any(|name| name.preferred) {
        return Err(Fault::new("the row has neither a name nor a title; give it one, or remove it"));
    }
    decoded.warnings.extend(entity.names.iter().find_map(|name| garbled(&name.text)));
    Ok(decoded)
}

/// The cells that are not empty, each with its column.
struct Row<'a> {
    cells: Vec<(&'a Column, &'a str)>,
}

impl<'a> Row<'a> {
    fn all(&self, holds: Holds) -> impl Iterator<Item = (&'a Column, &'a str)> {
        self.cells.iter().copied().filter(move |(column, _)| column.holds == holds)
    }

    fn first(&self, holds: Holds) -> Option<&'a str> {
        self.all(holds).next().map(|(_, cell)| cell)
    }

    fn read_type(&self, header: &Header, decoded: &mut Decoded) {
        let columns = self.cells.iter().map(|(column, _)| *column).chain(&header.columns);
        let is_titled = columns.map(|column| column.holds).find(|holds| matches!(holds, Holds::Name | Holds::Title))
            == Some(Holds::Title);
        let usual = if is_titled { EntityType::Manifestation } else { EntityType::Thing };
        let word = self.first(Holds::Type);
        let meaning = word.and_then(columns::entity_type);
        let entity = &mut decoded.entity;
        entity.entity_type = meaning.map_or(usual, |(entity_type, _)| entity_type);
        match (word, meaning) {
            (Some(word), None | Some((_, false))) if entity.scope() == Scope::Records => {
                let kind = if entity.entity_type == EntityType::RecordSet { "level" } else { "resource_type" };
                entity.add_value(kind, word);
            }
            (Some(word), None) => {
                entity.add_value("form", word);
                let warning = format!(
                    "the type `{word}` is not known, so it is read as `thing`; write person, place, concept or the like"
                );
                decoded.warnings.push(warning);
            }
            _ => {}
        }
    }

    fn read_names(&self, entity: &mut Entity) {
        let entity_type = entity.entity_type;
        let has_title =
            entity.scope() == Scope::Records || matches!(entity_type, EntityType::Work | EntityType::Expression);
        let (own, other) = if has_title { (Holds::Title, Holds::Name) } else { (Holds::Name, Holds::Title) };
        let main = if self.first(own).is_some() { own } else { other };
        let name = |column: &Column, text: &str| Name {
            language: column.language.map(Into::into),
            ..heading::name(entity_type, text)
        };
        for (column, cell) in self.all(main) {
            let mut name = name(column, cell);
            if let Some(subtitle) =
                self.first(Holds::Subtitle).filter(|_| entity.names.is_empty() && !name.text.is_empty())
            {
                let parts = vec![
                    NamePart::new(PartKind::Name, name.text),
                    NamePart::new(PartKind::Subtitle, heading::tidy(subtitle)),
                ];
                name = Name { language: name.language, ..Name::from_parts(parts) };
            }
            entity.add_preferred_name(name);
        }
        for (column, cell) in self.all(other).filter(|_| main == own) {
            match entity_type {
                EntityType::Person => entity.add_value("title_of_person", cell),
                _ => keep_as_note(column, cell, entity),
            }
        }
        for (column, cell) in self.all(Holds::Variant) {
            for text in cells::split(cell, if has_title { &['\n'] } else { LIST }) {
                entity.add_name(name(column, &text));
            }
        }
    }

    fn read_relations(&self, entity: &mut Entity) {
        let mut codes = Vec::new();
        for (column, _) in &self.cells {
            if let Holds::Relation(code) | Holds::RelationKey(code) = column.holds {
                add_new(&mut codes, code);
            }
        }
        for code in codes {
            let values = |holds| {
                self.all(holds).flat_map(|(_, cell)| cells::split(whole_number(cell), LIST)).collect::<Vec<_>>()
            };
            let (headings, keys) = (values(Holds::Relation(code)), values(Holds::RelationKey(code)));
            let kind = match code {
                // In a sheet of anything but people, the parent is what stands above.
                "parent" | "broader" if entity.scope() == Scope::Records => "part_of",
                "parent" if entity.entity_type.is_a(EntityType::Group) => "superior",
                "parent" if entity.entity_type != EntityType::Person => "broader",
                code => code,
            };
            let target_type = target_type(kind, entity.entity_type);
            let mut targets: Vec<Reference> = headings.iter().filter_map(|text| target(target_type, text)).collect();
            if targets.len() == keys.len() {
                targets.iter_mut().zip(&keys).for_each(|(target, key)| set_key(target, key));
            } else {
                targets.extend(keys.iter().map(|key| keyed(target_type, key)));
            }
            targets.into_iter().for_each(|target| entity.add_relation(Relation::new(kind, target)));
        }
    }

    fn read_holding(&self, entity: &mut Entity) {
        let [library, location, call_number] =
            [Holds::Library, Holds::Location, Holds::CallNumber].map(|holds| self.first(holds).map(heading::clean));
        let holding = Holding { library, location, call_number, ..Holding::default() };
        if holding != Holding::default() {
            entity.holdings.push(holding);
        }
    }
}

fn read_cell(column: &Column, cell: &str, decoded: &mut Decoded) -> Result<(), Fault> {
    let entity = &mut decoded.entity;
    let is_record = entity.scope() == Scope::Records;
    match column.holds {
        Holds::Key | Holds::Identifier(_) if is_rounded(cell) => {
            let message = format!(
                "a spreadsheet has rounded `{}` to {cell}; format the column as text and enter it again",
                column.name
            );
            if column.holds == Holds::Key {
                return Err(Fault::new(message));
            }
            decoded.warnings.push(message);
        }
        Holds::Key if entity.key.is_empty() => entity.key = heading::clean(whole_number(cell)),
        Holds::Date(kind) => {
            let usual = match entity.entity_type {
                EntityType::Manifestation | EntityType::Item => DateKind::Publication,
                EntityType::Work | EntityType::Expression => DateKind::Creation,
                _ if is_record => DateKind::Creation,
                _ => DateKind::Existence,
            };
            cells::split(whole_number(cell), &[]).iter().for_each(|text| entity.add_date(kind.unwrap_or(usual), text));
            if is_day_count(whole_number(cell)) {
                decoded.warnings.push(format!(
                    "`{}` is {cell}, which may be a count of days; format the column as dates and save it again",
                    column.name
                ));
            }
        }
        Holds::Identifier(scheme) => {
            for text in cells::split(cell, LIST) {
                add_new(&mut entity.identifiers, identifier(scheme, &text));
            }
        }
        Holds::Attribute(kind) => {
            let separators: &[char] = match kind {
                "language" => &[';', '؛', ',', '،'],
                "occupation" | "field_of_activity" => LIST,
                _ => &[],
            };
            for value in cells::split(cell, separators) {
                let (language, private) =
                    (column.language.map(Into::into), kind == "address" && entity.entity_type == EntityType::Person);
                entity.add_attribute(Attribute { language, private, ..Attribute::new(kind, value) });
            }
        }
        Holds::PrivateNote => entity.add_attribute(Attribute { private: true, ..Attribute::new("note", cell) }),
        Holds::Source => {
            let consulted = |citation| SourceConsulted { citation, ..SourceConsulted::default() };
            entity.provenance.sources.extend(cells::split(cell, &[]).into_iter().map(consulted));
        }
        Holds::Url => {
            let link = |url| WebLink { url, online_access: is_record, ..WebLink::default() };
            entity.links.extend(cells::split(cell, &['\n']).into_iter().map(link));
        }
        Holds::Private => entity.private = yes_or_no(column, cell)?,
        Holds::Deleted => decoded.deleted = yes_or_no(column, cell)?,
        Holds::Key | Holds::Unknown => keep_as_note(column, cell, entity),
        _ => {}
    }
    Ok(())
}

fn identifier(scheme: &str, text: &str) -> Identifier {
    if scheme.is_empty() { Identifier::from_free_text(text) } else { Identifier::new(scheme, &ungrouped(text)) }
}

fn yes_or_no(column: &Column, cell: &str) -> Result<bool, Fault> {
    match cell.to_lowercase().as_str() {
        "yes" | "y" | "true" | "1" | "x" | "نعم" => Ok(true),
        "no" | "n" | "false" | "0" | "لا" => Ok(false),
        _ => Err(Fault::new(format!("`{}` is `{cell}`; write yes or no", column.name))),
    }
}

fn keep_as_note(column: &Column, cell: &str, entity: &mut Entity) {
    entity.add_value("note", if column.name.is_empty() { cell.to_owned() } else { format!("{}: {cell}", column.name) });
}

/// The most that a relation's kind says of what is at its far end.
fn target_type(kind: &str, own: EntityType) -> EntityType {
    let is = |wider| relation_is_a(kind, wider);
    match kind {
        "series" | "embodies" => EntityType::Work,
        "part_of" | "has_part" if own.is_a(EntityType::RecordResource) => EntityType::RecordResource,
        "broader" | "narrower" | "part_of" | "has_part" => own,
        _ if is("genre") => EntityType::Genre,
        _ if is("subject") => EntityType::Concept,
        _ if is("place") => EntityType::Place,
        _ if is("contributor") || is("associated_agent") || is("holder") => EntityType::Agent,
        _ => EntityType::Thing,
    }
}

/// What a cell names: a heading, an address, or the id of another row.
fn target(entity_type: EntityType, text: &str) -> Option<Reference> {
    let is_one_word = text.bytes().all(|byte| byte.is_ascii_graphic());
    if is_one_word && text.contains("://") {
        return Some(keyed(entity_type, text));
    }
    let mut reference = heading::reference(entity_type, text)?;
    reference.key = is_one_word.then(|| text.to_owned());
    Some(reference)
}

fn keyed(entity_type: EntityType, key: &str) -> Reference {
    let mut reference = Reference { entity_type, ..Reference::default() };
    set_key(&mut reference, key);
    reference
}

fn set_key(reference: &mut Reference, key: &str) {
    reference.identifiers.extend(Identifier::parse(key));
    reference.key = Some(key.to_owned());
}
