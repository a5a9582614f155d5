//! Ways in for the benchmarks and fuzz targets. Not an interface: any release may change it.

use std::hint::black_box;
use std::ops::ControlFlow;
use std::path::Path;

use crate::catalog::find::{FacetRequest, Selection};
use crate::catalog::{Access, Catalog, Reader, query};
use crate::formats::{self, Event, Input, OUTPUT_FORMATS, Outgoing, ReadOptions, WriteOptions};
use crate::model::{Entity, Identifier};
use crate::text::sound::Sounds;
use crate::text::{self, Filing, HeadingKey, dates};

fn for_each_entity(bytes: &[u8], format: Option<&str>, mut visit: impl FnMut(&Entity, &formats::Original)) {
    let input = Input::Bytes("input".into(), bytes.to_vec().into());
    let options = ReadOptions { format: format.map(str::to_owned), encoding: None };
    let _refused = formats::read(&[input], &options, &mut |event| {
        if let Event::Record(original, _) = event
            && let Ok(decoded) = formats::decode(&original)
        {
            visit(&decoded.entity, &original);
        }
        ControlFlow::Continue(())
    });
}

/// Reads and maps a file, and gives the number of its records.
pub fn read(bytes: &[u8], format: Option<&str>) -> usize {
    let mut records = 0;
    for_each_entity(bytes, format, |_, _| records += 1);
    records
}

/// Reads a file, and writes its records in one of the output formats, which its length picks.
pub fn read_and_write(bytes: &[u8], format: Option<&str>) {
    let Some(output) = OUTPUT_FORMATS.get(bytes.len() % OUTPUT_FORMATS.len()) else { return };
    let mut writer = (output.writer)(&WriteOptions { base_url: "https://example.org".into(), link_uris: true });
    for_each_entity(bytes, format, |entity, original| {
        black_box(formats::redacted(original));
        let outgoing = Outgoing { id: "id", source: "source", entity, original: Some(original) };
        black_box(writer.write(outgoing, &mut std::io::sink()).is_ok());
    });
}

/// Cuts, folds and stems a text, and gives the number of its stems.
pub fn analyse(text: &str) -> usize {
    text::tokens(text).iter().map(|word| word.readings().stems.len()).sum()
}

/// Reads a text as everything that a cataloguer writes: words, a heading, a name, a date and an identifier.
pub fn read_as_heading(text: &str) {
    black_box((analyse(text), Filing::Title.key(text), HeadingKey::of_agent(text, None).folded()));
    black_box((text::names::Name::new(text), formats::heading::name(crate::model::EntityType::Person, text)));
    black_box((dates::parse(text), dates::in_both_calendars(text), Identifier::parse(text)));
}

/// Reads a text as a query in each language: the search box's, CQL and PQF.
pub fn read_as_query(text: &str) {
    black_box((query::parse(text).is_ok(), crate::http::is_sru_query(text)));
}

/// How far apart two words sound.
pub fn align(left: &str, right: &str) -> Option<f32> {
    Sounds::of(left)?.cost(&Sounds::of(right)?, f32::MAX)
}

/// A catalogue to count facets in.
pub struct Facets(Reader);

impl Facets {
    /// Opens a data folder.
    pub fn open(folder: &Path) -> Option<Self> {
        Catalog::open(folder).and_then(|catalog| catalog.reader(Access::Public, None)).ok().map(Self)
    }

    /// Counts one facet over what a query finds, and gives the number of its values.
    pub fn count(&self, facet: &str, text: &str) -> Option<usize> {
        let selection = Selection { expression: query::parse(text).ok()?, literal: true, ..Selection::default() };
        self.0
            .facet(&FacetRequest { selection, name: facet.to_owned(), limit: 10, ..FacetRequest::default() })
            .ok()
            .map(|page| page.total)
    }
}
