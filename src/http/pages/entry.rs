//! An entity as a line of a list: the `entries` macro of the templates.

use super::markup::{self, Html};
use super::page::Page;
use crate::catalog::Summary;
use crate::catalog::find::{Highlight, Hit};
use crate::catalog::query::How;
use crate::model::{EntityType, Status};

const LONGEST_TITLE: usize = 240;

/// A summary, with the words of the query marked in it.
pub struct Entry {
    pub summary: Summary,
    highlights: Vec<Highlight>,
    /// Why it is a hit, when its own lines do not show that.
    pub reason: Option<(String, Html)>,
    /// The fonds and the series that it is in.
    pub whole: Vec<Summary>,
}

impl From<Summary> for Entry {
    fn from(summary: Summary) -> Self {
        Self { summary, highlights: Vec::new(), reason: None, whole: Vec::new() }
    }
}

impl Entry {
    pub fn of_hit(page: &Page<'_>, Hit { summary, matched, highlights, .. }: Hit, whole: Vec<Summary>) -> Self {
        let mut entry = Self { summary, highlights, reason: None, whole };
        entry.reason = matched.filter(|matched| !entry.shows(&matched.name)).map(|matched| {
            let why = match matched.how {
                How::Transliteration => page.t("why.transliteration").to_owned(),
                How::Typo => page.t("why.typo").to_owned(),
                How::Preferred | How::Variant => page.term("why", matched.field),
            };
            (why, entry.marked(&matched.name))
        });
        entry
    }

    fn shows(&self, text: &str) -> bool {
        let Summary { label, other_label, description, creators, .. } = &self.summary;
        let lines = [label].into_iter().chain(other_label).chain(description);
        lines.chain(creators.iter().map(|creator| &creator.label)).any(|line| line == text)
    }

    pub fn marked(&self, text: impl AsRef<str>) -> Html {
        let text = text.as_ref();
        let highlight = self.highlights.iter().find(|highlight| highlight.text == text);
        let spans = highlight.map(|highlight| highlight.spans.as_slice()).unwrap_or_default();
        let last_marked = spans.last().map_or(0, |span| span.end);
        markup::isolated(&markup::shortened(text, LONGEST_TITLE.max(2 * last_marked)), spans)
    }

    /// Its date, unless its label has it.
    pub fn date(&self) -> Option<&str> {
        let is_news = |date: &&str| !self.summary.label.contains(date.replace('–', "-").as_str());
        self.summary.date.as_deref().filter(is_news)
    }

    /// That a book is one goes without saying.
    pub fn tells_type(&self) -> bool {
        self.summary.entity_type != EntityType::Manifestation
    }

    pub fn is_provisional(&self) -> bool {
        self.summary.status == Some(Status::Provisional)
    }

    pub fn record_count(&self) -> Option<u64> {
        self.summary.record_count.filter(|&count| count > 0)
    }
}
