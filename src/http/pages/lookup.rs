//! `/lookup`: a cataloguer compares the candidates for a heading, and copies the right one.

use askama::Template;

use super::entity::copies::{self, Copyable};
use super::entry::Entry;
use super::page::Page;
use super::{Reply, render};
use crate::catalog::context::ContextRequest;
use crate::catalog::identify::{Candidate, Evidence, IdentifyRequest};
use crate::catalog::{Reader, Summary};
use crate::http::Problem;
use crate::http::api::headings::identify_request;
use crate::model::{EntityType, Identifier};

const MOST_CANDIDATES: usize = 6;
const WORKS_SHOWN: usize = 3;
const DELIMITERS: [char; 4] = ['$', '‡', 'ǂ', '|'];

#[derive(Template)]
#[template(path = "lookup.html")]
struct Lookup<'a> {
    page: &'a Page<'a>,
    types: [EntityType; 7],
    /// None until something is asked.
    candidates: Option<Vec<Column>>,
}

impl Lookup<'_> {
    fn finding(&self, evidence: &Evidence) -> String {
        self.page.term("evidence", format_args!("{}.{}", evidence.kind, evidence.finding))
    }
}

/// One candidate.
struct Column {
    entry: Entry,
    percent: u32,
    is_match: bool,
    evidence: Vec<Evidence>,
    works: Vec<Summary>,
    copies: Vec<Copyable>,
}

pub fn show(page: &Page<'_>) -> Reply {
    use EntityType::{Concept, CorporateBody, Family, Meeting, Person, Place, Work};
    let mut request = IdentifyRequest { limit: Some(MOST_CANDIDATES), ..identify_request(&page.call.parameters)? };
    request.name = request.name.as_deref().map(heading_of_field).filter(|name| !name.is_empty());
    let is_identifier = |text: &mut String| Identifier::parse(text).is_some_and(|found| found.labels().is_some());
    request.identifier = request.name.take_if(is_identifier).or(request.identifier);
    let mut candidates = None;
    if request.name.is_some() || request.identifier.is_some() {
        let reader = page.reader()?;
        let columns = reader.identify(&request)?.candidates.into_iter().map(|found| column(page, &reader, found));
        candidates = Some(columns.collect::<Result<_, _>>()?);
    }
    render(&Lookup { page, types: [Person, Family, CorporateBody, Meeting, Place, Concept, Work], candidates })
}

fn column(page: &Page<'_>, reader: &Reader, candidate: Candidate) -> Result<Column, Problem> {
    let id = &candidate.summary.id;
    let roles = reader.context(id, &ContextRequest { depth: 0, limit: WORKS_SHOWN, ..ContextRequest::default() })?;
    Ok(Column {
        copies: copies::of(page, &reader.entity(id)?),
        works: roles.records.into_iter().flat_map(|role| role.listing.items).take(WORKS_SHOWN).collect(),
        percent: (100.0 * candidate.score).round() as u32,
        is_match: candidate.is_match,
        evidence: candidate.evidence,
        entry: candidate.summary.into(),
    })
}

/// The heading in a pasted MARC field, without its tag, relators and control subfields. Other text is kept.
fn heading_of_field(pasted: &str) -> String {
    let mut pieces = pasted.trim().split(DELIMITERS);
    let start = pieces.next().unwrap_or_default();
    let subfields: Vec<(&str, &str)> = pieces.filter_map(|piece| piece.split_at_checked(1)).collect();
    if subfields.is_empty() {
        return pasted.trim().to_owned();
    }
    // Some editors show the first subfield without its code.
    let tag = start.trim_start_matches('=').get(..3).filter(|tag| tag.bytes().all(|byte| byte.is_ascii_digit()));
    let first = start.trim_start_matches(|c: char| tag.is_some() && (c.is_ascii_digit() || "=#_\\ \t".contains(c)));
    let mut heading = first.trim().to_owned();
    for (code, value) in subfields {
        if code.bytes().all(|code| code.is_ascii_lowercase() && !b"eiw".contains(&code)) {
            heading.push_str(if "vxyz".contains(code) { "--" } else { " " });
            heading.push_str(value.trim());
        }
    }
    heading.trim_matches([' ', ',', '،']).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pasted_field_gives_its_heading() {
        for (pasted, heading) in [
            ("=100  1\\$6880-01$aḤusayn, Ṭāhā,$d1889-1973,$eauthor.$0http://x", "Ḥusayn, Ṭāhā, 1889-1973"),
            ("700 1  Ḥusayn, Ṭāhā, ǂd 1889-1973", "Ḥusayn, Ṭāhā, 1889-1973"),
            ("651 #0 $a Egypt $x History", "Egypt--History"),
            (" 1001 nights ", "1001 nights"),
            ("$", "$"),
        ] {
            assert_eq!(heading_of_field(pasted), heading);
        }
    }
}
