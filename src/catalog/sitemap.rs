//! Every public entity, in pages that keep their members as the catalogue grows.

use foldhash::HashMap;

use super::Reader;
use crate::error::Result;
use crate::model::Id;

/// How many of the store's numbers a page covers.
const PAGE: u32 = 10_000;

/// An entity that has a page of its own.
pub struct Published {
    pub id: Id,
    /// When it last changed here, in seconds since 1970.
    pub changed: Option<i64>,
}

impl Reader {
    pub fn sitemap_pages(&self) -> Result<u32> {
        Ok(self.session.highest_entity()?.div_ceil(PAGE).max(1))
    }

    /// Pages count from 1.
    pub fn sitemap_page(&self, page: u32) -> Result<Vec<Published>> {
        let before = page.saturating_sub(1).saturating_mul(PAGE);
        let rows = self.session.entities_after(before, PAGE)?.into_iter().filter(|row| row.no - before <= PAGE);
        let (mut stamps, mut published) = (HashMap::default(), Vec::new());
        for row in rows.filter(|row| row.state.exists() && row.head.is_none() && !row.private) {
            if let Some(seq) = row.seq.filter(|seq| !stamps.contains_key(seq)) {
                stamps.insert(seq, self.session.stamp(seq)?);
            }
            published.push(Published { id: row.id, changed: row.seq.and_then(|seq| *stamps.get(&seq)?) });
        }
        Ok(published)
    }
}
