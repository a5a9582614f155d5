//! `/report`: what needs a cataloguer.

use askama::Template;

use super::href::Href;
use super::page::{Choice, Page};
use super::{Reply, render};
use crate::catalog::report::{Concern, Report};
use crate::http::api::authority_work::report_request;

#[derive(Template)]
#[template(path = "report.html")]
struct Worklist<'a> {
    page: &'a Page<'a>,
    lists: Vec<Choice>,
    /// What the list means, and what to do about it.
    advice: String,
    report: Report,
    next: Option<Href>,
}

pub fn show(page: &Page<'_>) -> Reply {
    let report = page.reader()?.report(&report_request(&page.call.parameters)?)?;
    let lists = Concern::NAMED.map(|(name, concern)| Choice {
        label: concern.labels().get(page.language).to_owned(),
        href: page.to("/report").with("kind", name),
        is_current: concern == report.kind,
    });
    render(&Worklist {
        page,
        lists: lists.into(),
        advice: page.term("report", super::strings::code_of(report.kind)),
        next: report.next.as_ref().map(|cursor| page.here().with("cursor", cursor)),
        report,
    })
}
