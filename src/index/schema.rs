//! The fields and facets of `indexes/`, and the Tantivy schema made from them.

use std::sync::LazyLock;

use tantivy::schema::{self, FAST, INDEXED, IndexRecordOption, Schema, TextFieldIndexing, TextOptions};

use crate::model::{Labels, Language, Scope};
use crate::table;

const FIELDS: &str = include_str!("../../indexes/fields.tsv");
const FACETS: &str = include_str!("../../indexes/facets.tsv");
pub(super) const TOKENIZER: &str = "prepared";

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
    pub prefixes: Vec<&'static str>,
    pub(super) position: usize,
}

static TEXT_FIELDS: LazyLock<Vec<TextField>> = LazyLock::new(|| {
    let field = |(position, row): (usize, table::Row)| TextField {
        name: row.get("name"),
        scope: [Scope::Records, Scope::Authorities].into_iter().find(|scope| scope.code() == row.get("scope")),
        weight: row.get("weight").parse().unwrap_or(1),
        has_stems: row.optional("stems").is_some(),
        rewards_nearness: row.optional("nearness").is_some(),
        feeds_vocabulary: row.optional("vocabulary").is_some(),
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
#[derive(Debug, PartialEq)]
pub struct Facet {
    pub name: &'static str,
    pub values: FacetValues,
    /// Its values are numbers, listed in order.
    pub is_ordered: bool,
    pub labels: Labels,
    pub(super) position: usize,
    pub(super) column: String,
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
        column: format!("facet_{}", row.get("name")),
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

/// The columns that hold one number, or for `CHILDREN` several, for a document.
pub(super) mod column {
    pub const ENTITY: &str = "entity";
    pub const PRIOR: &str = "prior";
    pub const USES: &str = "uses";
    pub const YEAR_FROM: &str = "year_from";
    pub const YEAR_TO: &str = "year_to";
    pub const POSITION: &str = "position";
    pub const CHILDREN: &str = "children";
}

/// The languages that have a filing order of their own.
pub const FILING_LANGUAGES: [Option<Language>; 3] = [None, Some(Language::English), Some(Language::Arabic)];

pub(super) fn filing_column(language: Option<Language>) -> &'static str {
    match language {
        None => "filing",
        Some(Language::English) => "filing_en",
        Some(Language::Arabic) => "filing_ar",
    }
}

/// Tantivy's handle on each field.
pub(super) struct Fields {
    pub schema: Schema,
    pub text: Vec<schema::Field>,
    pub facets: Vec<schema::Field>,
    pub tags: schema::Field,
    pub vocabulary: schema::Field,
    pub browse: schema::Field,
    pub filing: [schema::Field; 3],
    pub entity: schema::Field,
    pub prior: schema::Field,
    pub uses: schema::Field,
    pub year_from: schema::Field,
    pub year_to: schema::Field,
    pub position: schema::Field,
    pub children: schema::Field,
}

pub(super) static SCHEMA: LazyLock<Fields> = LazyLock::new(|| {
    let prepared = |option| {
        let indexing =
            TextFieldIndexing::default().set_tokenizer(TOKENIZER).set_fieldnorms(false).set_index_option(option);
        TextOptions::default().set_indexing_options(indexing)
    };
    let mut builder = Schema::builder();
    let with_positions = prepared(IndexRecordOption::WithFreqsAndPositions);
    let text =
        TextField::all().iter().map(|field| builder.add_text_field(field.name, with_positions.clone())).collect();
    let facet_field = |facet: &Facet| match facet.counts_entities() {
        true => builder.add_u64_field(&facet.column, FAST),
        false => builder.add_bytes_field(&facet.column, FAST),
    };
    Fields {
        text,
        facets: Facet::all().iter().map(facet_field).collect(),
        tags: builder.add_text_field("tags", prepared(IndexRecordOption::Basic)),
        vocabulary: builder.add_text_field("vocabulary", prepared(IndexRecordOption::Basic)),
        browse: builder.add_bytes_field("browse", schema::BytesOptions::default().set_indexed()),
        filing: FILING_LANGUAGES.map(|language| builder.add_bytes_field(filing_column(language), FAST)),
        entity: builder.add_u64_field(column::ENTITY, FAST | INDEXED),
        prior: builder.add_u64_field(column::PRIOR, FAST),
        uses: builder.add_u64_field(column::USES, FAST),
        year_from: builder.add_i64_field(column::YEAR_FROM, FAST),
        year_to: builder.add_i64_field(column::YEAR_TO, FAST),
        position: builder.add_u64_field(column::POSITION, FAST),
        children: builder.add_u64_field(column::CHILDREN, FAST),
        schema: builder.build(),
    }
});
