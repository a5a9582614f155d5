//! An entity's names, by script and by their relation to the preferred one.

use super::facts::Value;
use crate::http::pages::page::Page;
use crate::http::pages::strings::code_of;
use crate::model::vocabulary::KnownLanguage;
use crate::model::{Entity, Name, NameKind};
use crate::text::Script;

/// The names in one script, the preferred first.
pub struct NameGroup<'a> {
    pub label: &'a str,
    /// Each with whether it is preferred.
    pub names: Vec<(bool, Value)>,
}

/// Empty if the top of the page has them all.
pub fn by_script(page: &Page<'_>, entity: &Entity) -> Vec<NameGroup<'static>> {
    let mut scripts = [
        (Script::Arabic, page.t("script.arabic")),
        (Script::Latin, page.t("script.latin")),
        (Script::Other, page.t("script.other")),
    ];
    scripts.sort_by_key(|(script, _)| *script != page.language.script());
    let group = |(script, label)| {
        let is_listed = |name: &&Name| Script::of(&name.text) == script && name.kind != Some(NameKind::Hidden);
        let mut names: Vec<(bool, Value)> =
            entity.names.iter().filter(is_listed).map(|name| (name.preferred, described(page, name))).collect();
        names.sort_by_key(|(is_preferred, _)| !is_preferred);
        (!names.is_empty()).then_some(NameGroup { label, names })
    };
    let groups: Vec<NameGroup<'_>> = scripts.into_iter().filter_map(group).collect();
    let is_shown_above = groups.len() <= 2 && groups.iter().all(|group| matches!(group.names[..], [(true, _)]));
    if is_shown_above { Vec::new() } else { groups }
}

fn described(page: &Page<'_>, name: &Name) -> Value {
    let relation = match name.kind {
        _ if name.preferred => Some(page.t("name.preferred").to_owned()),
        kind => kind.map(|kind| page.term("name", code_of(kind))),
    };
    let language = name.language.as_deref().and_then(KnownLanguage::find).map(|known| known.labels.get(page.language));
    let more = [&name.transliteration, &name.used, &name.note].into_iter().flatten().cloned();
    let asides = relation.into_iter().chain(language.map(str::to_owned)).chain(more).collect();
    Value { asides, ..Value::plain(&name.text) }
}
