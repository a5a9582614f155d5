//! What ranking and counting read of each document, a column at a time.

mod entities;
mod lists;
mod numbers;
mod texts;

use std::io::{self, Write};

use tantivy::directory::OwnedBytes;

pub use self::entities::EntityColumn;
use self::lists::Lists;
pub use self::numbers::Numbers;
pub use self::texts::{BETWEEN_VALUES, TextColumn};
use super::Facet;
use super::table::{Section, Table, TableWriter};

/// One document's values.
#[derive(Debug, PartialEq)]
pub struct Row {
    pub entity: u32,
    pub prior: u32,
    pub uses: u32,
    /// For a public record, the entities that it links to.
    pub cited: Vec<u32>,
    /// The values of each facet.
    pub facets: Vec<Values>,
}

#[derive(Debug, PartialEq)]
pub enum Values {
    Entities(Vec<u32>),
    /// Parted by [`BETWEEN_VALUES`].
    Texts(String),
}

impl Row {
    pub fn new(entity: u32) -> Self {
        let none = |facet: &Facet| match facet.counts_entities() {
            true => Values::Entities(Vec::new()),
            false => Values::Texts(String::new()),
        };
        Self { entity, prior: 0, uses: 0, cited: Vec::new(), facets: Facet::all().iter().map(none).collect() }
    }
}

/// The columns of a segment that is being written.
pub struct ColumnsWriter {
    entity: Vec<u32>,
    prior: Vec<u32>,
    uses: Vec<u32>,
    cited: entities::Writer,
    /// Each facet uses one of its two.
    facets: Vec<(entities::Writer, texts::Writer)>,
}

impl ColumnsWriter {
    pub fn new() -> Self {
        let facets = Facet::all().iter().map(|_| Default::default()).collect();
        Self { entity: Vec::new(), prior: Vec::new(), uses: Vec::new(), cited: Default::default(), facets }
    }

    pub fn add(&mut self, row: &Row) {
        self.entity.push(row.entity);
        self.prior.push(row.prior);
        self.uses.push(row.uses);
        self.cited.add(&row.cited);
        for ((entities, texts), values) in self.facets.iter_mut().zip(&row.facets) {
            match values {
                Values::Entities(values) => entities.add(values),
                Values::Texts(values) => texts.add(values),
            }
        }
    }

    pub fn documents(&self) -> u32 {
        self.entity.len() as u32
    }

    pub fn memory(&self) -> usize {
        let facets: usize = self.facets.iter().map(|(entities, texts)| entities.memory() + texts.memory()).sum();
        3 * size_of_val(self.entity.as_slice()) + self.cited.memory() + facets
    }

    pub fn write(self, table: &mut TableWriter<impl Write>) -> io::Result<()> {
        for (entity, total) in self.cited.totals() {
            table.add(Section::Cited, &entity.to_le_bytes(), &[&total.to_le_bytes()])?;
        }
        let mut add = |name: &str, parts: &[Vec<u8>]| {
            let mut numbered = parts.iter().zip(0..);
            numbered.try_for_each(|(bytes, part)| table.add(Section::Column, &key(name, part), &[bytes]))
        };
        add(OWN, &[self.entity, self.prior, self.uses].map(|numbers| Numbers::encode(&numbers)))?;
        add(CITED, &Lists::encode(vec![self.cited.lists()]))?;
        add(LISTS, &Lists::encode(entity_facets().map(|facet| self.facets[facet.position].0.lists()).collect()))?;
        for (facet, (entities, texts)) in Facet::all().iter().zip(self.facets) {
            match facet.counts_entities() {
                true => add(facet.name, &entities.encode())?,
                false => add(facet.name, &texts.encode())?,
            }
        }
        Ok(())
    }
}

// No facet has these names.
const OWN: &str = "";
const CITED: &str = "*";
const LISTS: &str = "+";

fn entity_facets() -> impl Iterator<Item = &'static Facet> {
    Facet::all().iter().filter(|facet| facet.counts_entities())
}

fn key(name: &str, part: u8) -> Vec<u8> {
    [name.as_bytes(), &[part]].concat()
}

pub enum FacetColumn {
    Entities(EntityColumn),
    Texts(TextColumn),
}

/// The columns of a segment.
pub struct Columns {
    pub entity: Numbers,
    pub prior: Numbers,
    pub uses: Numbers,
    pub cited: Lists,
    pub facets: Vec<FacetColumn>,
}

/// The records of a table that make up one column.
type Parts<'a> = &'a dyn Fn(u8) -> Option<OwnedBytes>;

impl Columns {
    /// None if any is missing.
    pub fn open(table: &Table, max_doc: u32) -> Option<Self> {
        let parts = |name: &'static str| move |part| table.share(Section::Column, &key(name, part));
        let facet = |facet: &Facet| match entity_facets().position(|other| other == facet) {
            Some(place) => {
                let lists = Lists::open(&parts(LISTS), place, entity_facets().count())?;
                EntityColumn::open(&parts(facet.name), lists, max_doc).map(FacetColumn::Entities)
            }
            None => TextColumn::open(&parts(facet.name)).map(FacetColumn::Texts),
        };
        let own = |part| Numbers::open(parts(OWN)(part)?);
        Some(Self {
            entity: own(0)?,
            prior: own(1)?,
            uses: own(2)?,
            cited: Lists::open(&parts(CITED), 0, 1)?,
            facets: Facet::all().iter().map(facet).collect::<Option<_>>()?,
        })
    }

    pub fn row(&self, doc: u32) -> Row {
        let values = |column: &FacetColumn| match column {
            FacetColumn::Entities(column) => Values::Entities(column.lists.of(doc).collect()),
            FacetColumn::Texts(column) => Values::Texts(column.combination(column.combinations.get(doc)).to_owned()),
        };
        Row {
            entity: self.entity.get(doc),
            prior: self.prior.get(doc),
            uses: self.uses.get(doc),
            cited: self.cited.of(doc).collect(),
            facets: self.facets.iter().map(values).collect(),
        }
    }
}
