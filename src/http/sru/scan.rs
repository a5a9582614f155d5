//! scan: the headings around a term, each with what `index == heading` finds.

use axum::response::Response;

use super::cql::{self, Clause, Node};
use super::diagnostic::{self, Outcome};
use super::indexes::Index;
use super::request::{Request, SCAN_CLAUSE};
use super::response::Reply;
use super::translate::{self, Term};
use crate::catalog::Reader;
use crate::catalog::browse::{BrowseEntry, BrowseList, BrowseRequest};
use crate::catalog::find::{FindRequest, LARGEST_PAGE, Selection};
use crate::formats::xml::Writer;
use crate::http::Call;
use crate::model::Scope;

pub const DEFAULT_TERMS: usize = 20;
/// How many headings are looked at in each direction. Where few have records, a list may come short.
const MOST_HEADINGS: usize = 2000;

struct Listed {
    entry: BrowseEntry,
    count: u64,
}

pub fn respond(call: &Call, request: &Request, scope: Outcome<Scope>) -> Response {
    let mut reply = Reply::start(request, "scan");
    let terms = scope.and_then(|scope| scan(call, request, scope));
    // YAZ crashes on white space between terms.
    let elements: String = terms.iter().flatten().map(element).collect();
    if !elements.is_empty() {
        reply.xml.raw(&format!("<zs:terms>{elements}</zs:terms>"));
    }
    reply.finish(terms.err())
}

fn element(Listed { entry, count }: &Listed) -> String {
    let reference = entry.see.as_ref().map(|see| format!("{} (see {})", entry.heading, see.label));
    let mut xml = Writer::new();
    xml.open("zs:term", &[])
        .leaf("zs:value", &[], &entry.heading)
        .leaf("zs:numberOfRecords", &[], &count.to_string())
        .leaf("zs:displayTerm", &[], reference.as_ref().unwrap_or(&entry.heading));
    xml.finish()
}

fn scan(call: &Call, request: &Request, scope: Scope) -> Outcome<Vec<Listed>> {
    let Node::Clause(clause) = request.query(&SCAN_CLAUSE)?.root else {
        return Err(diagnostic::SYNTAX.about("a scan takes one clause"));
    };
    let index = Index::named(&clause.index, clause.context_set.as_deref(), scope)?;
    let list = index.scan_list().ok_or_else(|| diagnostic::INDEX.about(&clause.index))?;
    if !matches!(clause.relation.as_str(), "=" | "==" | "exact" | "scr" | "adj" | "all" | "any") {
        return Err(diagnostic::RELATION.about(&clause.relation));
    }
    let wanted = request.number("maximumTerms", 1, DEFAULT_TERMS)?;
    if wanted > LARGEST_PAGE {
        return Err(diagnostic::TOO_MANY_TERMS.about(LARGEST_PAGE));
    }
    let position = request.number("responsePosition", 0, 1)?;
    if position > wanted + 1 {
        return Err(diagnostic::RESPONSE_POSITION.about(position));
    }
    let (scanner, at) = (Scanner { reader: call.reader()?, index, list, scope }, Term::read(&clause)?.text);
    let mut terms = scanner.walk(&at, true, position.saturating_sub(1), false)?;
    terms.reverse();
    terms.extend(scanner.walk(&at, false, wanted - terms.len(), position == 0)?);
    Ok(terms)
}

struct Scanner {
    reader: Reader,
    index: &'static Index,
    list: BrowseList,
    scope: Scope,
}

impl Scanner {
    /// The nearest headings in one direction that find something, the nearest first.
    fn walk(&self, at: &str, backwards: bool, wanted: usize, skips_start: bool) -> Outcome<Vec<Listed>> {
        // Records have titles of their own; their names and subjects are those of authorities.
        let listed = if self.list == BrowseList::Title { self.scope } else { Scope::Authorities };
        let mut request = BrowseRequest {
            list: self.list,
            at: at.to_owned(),
            backwards,
            limit: wanted,
            entity_type: self.index.entity_type().filter(|_| listed == Scope::Authorities),
            scope: Some(listed),
        };
        let (mut found, mut seen) = (Vec::<Listed>::new(), 0);
        while found.len() < wanted && seen < MOST_HEADINGS {
            let mut page = self.reader.browse(&request)?;
            if backwards {
                page.headings.reverse();
            }
            let is_start = skips_start && seen == 0 && page.missing.is_none() && !at.is_empty();
            let start = page.headings.first().filter(|_| is_start).map(|entry| entry.heading.clone());
            seen += page.headings.len().max(1);
            for entry in page.headings.into_iter().filter(|entry| Some(&entry.heading) != start.as_ref()) {
                let is_uncited = self.scope == Scope::Records && entry.count == 0;
                if found.len() == wanted || is_uncited || found.iter().any(|it| it.entry.heading == entry.heading) {
                    continue;
                }
                let count = self.count(&entry.heading)?;
                found.extend((count > 0).then_some(Listed { entry, count }));
            }
            let Some(further) = (if backwards { page.previous } else { page.next }) else { break };
            (request.at, request.limit) = (further, (2 * request.limit).min(LARGEST_PAGE));
        }
        Ok(found)
    }

    fn count(&self, heading: &str) -> Outcome<u64> {
        let expression = translate::clause(&Clause::new(self.index.name, "==", cql::escape(heading)), self.scope)?;
        let selection = Selection { expression, scope: Some(self.scope), literal: true, ..Selection::default() };
        Ok(self.reader.find_entities(&FindRequest { selection, limit: 0, ..FindRequest::default() })?.0)
    }
}
