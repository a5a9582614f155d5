//! ListIdentifiers and ListRecords. A resumption token holds all there is to know, so it never expires.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde::{Deserialize, Serialize};

use super::formats::MetadataFormat;
use super::request::{Failure, Outcome, refused, span};
use super::{Repository, sets};
use crate::catalog::changes::ChangeRequest;
use crate::formats::xml::Writer;
use crate::http::parameters::Parameters;
use crate::model::{EntityType, Id};

const RECORDS_IN_PAGE: u32 = 200;
const HEADERS_IN_PAGE: u32 = 1000;
/// A page ends early once its records come to this many bytes.
const PAGE_BYTES: usize = 4 << 20;

/// A list, and how far it has got.
#[derive(Default, Serialize, Deserialize)]
struct Listing {
    prefix: String,
    set: Option<String>,
    from: Option<i64>,
    until: Option<i64>,
    /// The id given last.
    after: Option<String>,
    cursor: u32,
    /// How long the list was when it began.
    size: u32,
}

pub fn bad_token() -> Failure {
    refused("badResumptionToken", "this repository did not issue that token; start the list again")
}

impl Listing {
    fn read(arguments: &Parameters) -> Outcome<Self> {
        let Some(token) = arguments.get("resumptionToken") else {
            let ((from, until), prefix) = (span(arguments)?, arguments.text("metadataPrefix").unwrap_or_default());
            return Ok(Self { prefix, set: arguments.text("set"), from, until, ..Self::default() });
        };
        let json = BASE64_URL_SAFE_NO_PAD.decode(token).map_err(|_| bad_token())?;
        let is_issued = |listing: &Self| listing.after.is_some() && MetadataFormat::named(&listing.prefix).is_ok();
        serde_json::from_slice(&json).ok().filter(is_issued).ok_or_else(bad_token)
    }

    fn token(&self) -> String {
        BASE64_URL_SAFE_NO_PAD.encode(serde_json::to_vec(self).unwrap_or_default())
    }
}

impl Repository<'_> {
    pub(super) fn list(&self, xml: &mut Writer, with_metadata: bool) -> Outcome<()> {
        let mut listing = Listing::read(&self.call.parameters)?;
        let format = MetadataFormat::named(&listing.prefix)?;
        let no_match = || refused("noRecordsMatch", "no record has that format, set and date");
        let (scope, source) =
            listing.set.as_deref().map(|set| sets::parse(set).ok_or_else(no_match)).transpose()?.unzip();
        let types = EntityType::all().filter(|&it| format.accepts(it) && scope.is_none_or(|scope| it.scope() == scope));
        let request = ChangeRequest {
            from: listing.from,
            until: listing.until,
            source: source.flatten(),
            types: types.collect(),
        };
        let resume = |id| self.feed.change(Id::parse(id).ok_or_else(bad_token)?)?.ok_or_else(bad_token);
        let after = listing.after.as_deref().map(resume).transpose()?;

        let limit = if with_metadata { RECORDS_IN_PAGE } else { HEADERS_IN_PAGE };
        let changes = self.feed.changes(&request, after.as_ref(), limit + 1)?;
        if changes.is_empty() {
            return Err(no_match());
        }
        let (mut given, mut bytes) = (0, 0);
        for change in &changes {
            if given == limit || bytes >= PAGE_BYTES {
                break;
            }
            match with_metadata {
                true => bytes += self.record(xml, change, format)?,
                false => self.header(xml, change, change.is_withdrawn()),
            }
            given += 1;
            listing.after = Some(change.id.to_string());
        }
        let has_more = changes.len() > given as usize;
        if after.is_none() && !has_more {
            return Ok(());
        }
        let cursor = listing.cursor.to_string();
        listing.cursor = listing.cursor.saturating_add(given);
        listing.size = match has_more {
            true if after.is_none() => self.feed.count(&request)?,
            // Some harvesters stop at the stated size, whatever has been added since.
            true => listing.size.max(listing.cursor.saturating_add(1)),
            false => listing.cursor,
        };
        let token = if has_more { listing.token() } else { String::new() };
        xml.leaf("resumptionToken", &[("completeListSize", &listing.size.to_string()), ("cursor", &cursor)], &token);
        Ok(())
    }
}
