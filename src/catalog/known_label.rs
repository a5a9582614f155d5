//! The authority that has a given heading, with no guessing.

use super::query::check_length;
use super::{Description, Reader};
use crate::error::Result;
use crate::index::{Order, Query, Tag, Term, Whole};
use crate::model::{EntityType, Name, Scope, Status};
use crate::text::{fold, tokens};

const MOST_NAMESAKES: usize = 100;

impl Reader {
    /// Those that fit best: the spelling itself before its folded form, a preferred name before a variant, and an
    /// established authority before a provisional one. More than one means that the label is ambiguous.
    pub fn with_label(&self, label: &str, types: &[EntityType]) -> Result<Vec<Description>> {
        check_length("label", label)?;
        let spelled = |text: &str| fold::exact(text.trim().trim_end_matches(['.', ',', '،']));
        let (words, spelling) = (tokens(label), spelled(label));
        let fit = |name: &Name| {
            let has_words = !words.is_empty() && Whole::in_order(&tokens(&name.text)) == Whole::in_order(&words);
            has_words.then(|| (spelled(&name.text) != spelling, !name.preferred))
        };
        let types = types.iter().map(|wanted| self.filter("type", wanted.code())).collect::<Result<_>>()?;
        let query =
            Query::Every(vec![Query::filter(Term::tag(Tag::Whole(Whole::in_any_order(&words)))), Query::Any(types)]);
        let mut fitting = Vec::new();
        for found in self.search(&query, Some(Scope::Authorities))?.top(Order::Use, None, MOST_NAMESAKES)? {
            let Some(description) = self.describe(found.entity)? else { continue };
            let is_provisional = description.entity.provenance.status == Status::Provisional;
            let best = description.entity.names.iter().filter_map(fit).min();
            fitting.extend(best.map(|fit| ((fit, is_provisional), description)));
        }
        let best = fitting.iter().map(|(fit, _)| *fit).min();
        Ok(fitting.into_iter().filter(|(fit, _)| Some(*fit) == best).map(|(_, description)| description).collect())
    }
}
