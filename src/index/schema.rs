//! The fields and facets of `indexes/`, and the Tantivy schema made from them.

use std::sync::LazyLock;

use tantivy::schema::{self, FAST, IndexRecordOption, Schema, TextFieldIndexing, TextOptions};

use crate::model::{Labels, Language, Scope};
use crate::table;

const FIELDS: &str = include_str!("../../indexes/fields.tsv");
const FACETS: &str = include_str!("../../indexes/facets.tsv");

/// A field that words are found in: a row of `indexes/fields.tsv`.
#[derive(Debug)]
pub struct TextField {
    pub name: &'static str,
    /// None for the private field.
    pub scope: Option<Scope>,
    pub weight: u32,
    pub has_stems: bool,
    pub rewards_nearness: bool,
    pub feeds_vocabulary: bool,
    pub has_initials: bool,
    pub prefixes: Vec<&'static str>,
    pub(super) position: usize,
}

static TEXT_FIELDS: LazyLock<Vec<TextField>> = LazyLock::new(|| {
    let field = |(position, row): (usize, table::Row)| TextField {
        name: row.get("name"),
        scope: Scope::BOTH.into_iter().find(|scope| scope.code() == row.get("scope")),
        weight: row.get("weight").parse().unwrap_or(1),
        has_stems: row.optional("stems").is_some(),
        rewards_nearness: row.optional("nearness").is_some(),
        feeds_vocabulary: row.optional("vocabulary").is_some(),
        has_initials: row.optional("initials").is_some(),
        prefixes: row.list("prefixes", ' ').collect(),
        position,
    };
    table::rows(FIELDS).enumerate().map(field).collect()
});

impl TextField {
    pub fn all() -> &'static [Self] {
        &TEXT_FIELDS
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        Self::all().iter().find(|field| field.name == name)
    }
}

/// A facet: a row of `indexes/facets.tsv`.
#[derive(Debug)]
pub struct Facet {
    pub name: &'static str,
    pub values: FacetValues,
    /// Its values are numbers, listed in order.
    pub is_ordered: bool,
    pub labels: Labels,
    pub(super) position: usize,
}

impl PartialEq for Facet {
    fn eq(&self, other: &Self) -> bool {
        self.position == other.position
    }
}

/// Where a facet's values come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FacetValues {
    /// The targets of this kind of relation.
    Entities(&'static str),
    /// The values of this attribute.
    Text(&'static str),
    Built,
}

static ALL_FACETS: LazyLock<Vec<Facet>> = LazyLock::new(|| {
    let facet = |(position, row): (usize, table::Row)| Facet {
        name: row.get("name"),
        values: match row.get("values") {
            "entities" => FacetValues::Entities(row.get("from")),
            "text" => FacetValues::Text(row.get("from")),
            _ => FacetValues::Built,
        },
        is_ordered: row.optional("ordered").is_some(),
        labels: Labels::of(&row, "en", "ar"),
        position,
    };
    table::rows(FACETS).enumerate().map(facet).collect()
});

impl Facet {
    pub fn all() -> &'static [Self] {
        &ALL_FACETS
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        Self::all().iter().find(|facet| facet.name == name)
    }

    pub fn counts_entities(&self) -> bool {
        matches!(self.values, FacetValues::Entities(_))
    }
}

/// The columns that Tantivy keeps, which fewer searches read than those of [`super::columns`].
pub(super) mod column {
    /// A key for each of the [`super::FILING_LANGUAGES`], which share one dictionary.
    pub const FILING: &str = "filing";
    /// Only for its dictionary, which has the entries of the browse lists in order.
    pub const BROWSE: &str = "browse";
    pub const YEAR_FROM: &str = "year_from";
    pub const YEAR_TO: &str = "year_to";
    pub const POSITION: &str = "position";
    pub const CHILDREN: &str = "children";
}

/// The languages that have a filing order of their own.
pub const FILING_LANGUAGES: [Option<Language>; 3] = [None, Some(Language::English), Some(Language::Arabic)];

/// Where Tantivy keeps one text field. Only its words have positions.
pub(super) struct TantivyFields {
    pub words: schema::Field,
    pub stems: Option<schema::Field>,
    pub initials: Option<schema::Field>,
}

/// Tantivy's handle on each field.
pub(super) struct Fields {
    pub schema: Schema,
    pub text: Vec<TantivyFields>,
    pub tags: schema::Field,
    /// For each scope.
    pub vocabulary: [schema::Field; 2],
    pub browse: schema::Field,
    pub filing: schema::Field,
    pub year_from: schema::Field,
    pub year_to: schema::Field,
    pub position: schema::Field,
    pub children: schema::Field,
}

impl Fields {
    /// Whether it is one of the fields of `text`, which come first.
    pub fn has_words(&self, field: schema::Field) -> bool {
        field < self.tags
    }

    pub fn word_fields(&self) -> impl Iterator<Item = schema::Field> {
        (0..self.tags.field_id()).map(schema::Field::from_field_id)
    }
}

pub(super) static SCHEMA: LazyLock<Fields> = LazyLock::new(|| {
    let indexed = |option| {
        let indexing = TextFieldIndexing::default().set_fieldnorms(false).set_index_option(option);
        TextOptions::default().set_indexing_options(indexing)
    };
    let mut builder = Schema::builder();
    let mut add = |name: &str, option| builder.add_text_field(name, indexed(option));
    let basic = IndexRecordOption::Basic;
    let text_field = |field: &TextField| TantivyFields {
        words: add(field.name, IndexRecordOption::WithFreqsAndPositions),
        stems: field.has_stems.then(|| add(&format!("{}_stems", field.name), basic)),
        initials: field.has_initials.then(|| add(&format!("{}_initials", field.name), basic)),
    };
    Fields {
        text: TextField::all().iter().map(text_field).collect(),
        tags: add("tags", basic),
        vocabulary: Scope::BOTH.map(|scope| add(&format!("{}_vocabulary", scope.code()), basic)),
        browse: builder.add_bytes_field(column::BROWSE, FAST),
        filing: builder.add_bytes_field(column::FILING, FAST),
        year_from: builder.add_i64_field(column::YEAR_FROM, FAST),
        year_to: builder.add_i64_field(column::YEAR_TO, FAST),
        position: builder.add_u64_field(column::POSITION, FAST),
        children: builder.add_u64_field(column::CHILDREN, FAST),
        schema: builder.build(),
    }
});
