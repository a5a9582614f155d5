//! The jobs of a catalogue: import, link, find, identify, contextualise, justify, browse, suggest and export.

pub mod backup;
pub mod browse;
mod card;
pub mod changes;
pub mod context;
mod description;
mod document;
pub mod export;
pub mod find;
mod guess;
mod hierarchy;
pub mod identify;
pub mod import;
mod indexing;
pub mod justify;
mod known_label;
mod link;
pub mod query;
mod reader;
pub mod report;
mod sitemap;
pub mod sparql;
mod status;
pub mod suggest;
mod summary;
mod texts;
mod verify;
pub mod work;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use description::{Description, Member};
pub use reader::{Access, Reader};
pub use summary::Summary;

use self::link::Update;
use crate::error::Result;
use crate::index::Index;
use crate::store::{State, Store};

/// Raise this with any change to mapping, analysis, linking or documents: catalogues then derive and index anew.
const RULES_VERSION: u32 = 3;
const RULES_SETTING: &str = "rules";

/// The tables that change what is derived, without anyone having to remember to raise the version.
const RULE_TABLES: &[&str] = &[
    include_str!("../../schema/classes.tsv"),
    include_str!("../../schema/columns.tsv"),
    include_str!("../../schema/languages.tsv"),
    include_str!("../../schema/marc-characters.tsv"),
    include_str!("../../schema/marc-fields.tsv"),
    include_str!("../../schema/marc-mnemonics.tsv"),
    include_str!("../../schema/marc-relationships.tsv"),
    include_str!("../../schema/properties.tsv"),
    include_str!("../../schema/type-terms.tsv"),
    include_str!("../../indexes/date-words.tsv"),
    include_str!("../../indexes/sound/keys.tsv"),
    include_str!("../../indexes/sound/letters.tsv"),
    include_str!("../../indexes/fields.tsv"),
    include_str!("../../indexes/facets.tsv"),
    include_str!("../../indexes/letters.tsv"),
    include_str!("../../indexes/words.tsv"),
    include_str!("../../schema/types.tsv"),
    include_str!("../../schema/relations.tsv"),
    include_str!("../../schema/roles.tsv"),
    include_str!("../../schema/attributes.tsv"),
    include_str!("../../schema/identifiers.tsv"),
];

/// Names the rules by which this program derives links and documents.
fn rules() -> String {
    let tables = RULE_TABLES.iter().fold(0, |hash, table| xxhash_rust::xxh3::xxh3_64_with_seed(table.as_bytes(), hash));
    format!("{RULES_VERSION}-{tables:016x}")
}

/// The catalogue in one data folder. Any number of processes may have it open.
pub struct Catalog {
    folder: PathBuf,
    store: Arc<Store>,
    index: Index,
}

impl Catalog {
    /// Opens the catalogue in `folder`, which must hold one.
    pub fn open(folder: &Path) -> Result<Arc<Self>> {
        Self::with_store(folder, Store::open(folder, false)?)
    }

    /// Opens the catalogue in `folder`, making an empty one if there is none.
    pub fn open_or_create(folder: &Path) -> Result<Arc<Self>> {
        Self::with_store(folder, Store::open(folder, true)?)
    }

    fn with_store(folder: &Path, store: Arc<Store>) -> Result<Arc<Self>> {
        let catalog = Self { folder: folder.to_owned(), store, index: Index::new(folder, rules()) };
        if catalog.store.read()?.setting(RULES_SETTING)? != Some(rules()) {
            catalog.relink()?;
        }
        Ok(Arc::new(catalog))
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Derives every link and provisional authority again, from what was imported and what was decided.
    pub fn relink(&self) -> Result<()> {
        let mut session = self.store.session()?;
        let mut update = Update::begin(&mut session)?;
        update.start_afresh()?;
        let session = update.session;
        session.for_each_entity(|mut row| match row.state {
            State::Described => update.describe_from_store(&mut row),
            State::Provisional | State::Deleted | State::Retired => Ok(()),
        })?;
        update.session.set_setting(RULES_SETTING, &rules())?;
        update.commit()
    }
}
