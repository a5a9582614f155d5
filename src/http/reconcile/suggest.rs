//! Completions of entities, types and properties.

use serde_json::{Value, json};

use super::properties::Property;
use super::{Answer, description, entity, type_of};
use crate::catalog::Summary;
use crate::catalog::find::LARGEST_PAGE;
use crate::catalog::suggest::SuggestRequest;
use crate::http::{Call, Problem};
use crate::model::{EntityType, Labels};
use crate::text::tokens;

const PAGE: usize = 10;

fn typed(call: &Call) -> &str {
    call.parameters.get("prefix").unwrap_or_default()
}

fn skipped(call: &Call) -> Result<usize, Problem> {
    Ok(call.parameters.number("cursor")?.unwrap_or_default())
}

fn page(call: &Call, all: impl Iterator<Item = Value>) -> Answer {
    Ok(json!({"result": all.skip(skipped(call)?).take(PAGE).collect::<Value>()}))
}

pub fn entities(call: &Call) -> Answer {
    let reader = call.reader()?;
    let found: Vec<Summary> = match entity(call, &reader, typed(call))? {
        Some(known) => vec![reader.summary(&known)?],
        None => {
            let request = SuggestRequest {
                text: typed(call).to_owned(),
                scope: None,
                entity_type: call.parameters.get("type").and_then(EntityType::from_code),
                limit: skipped(call)?.saturating_add(PAGE).min(LARGEST_PAGE),
                literal: false,
            };
            reader.suggest(&request)?.into_iter().map(|suggestion| suggestion.summary).collect()
        }
    };
    let language = reader.label_language();
    let item = |summary: &Summary| {
        let (notable, description) = ([type_of(summary.entity_type, language)], description(summary, language));
        json!({"id": summary.id, "name": summary.label, "description": description, "notable": notable})
    };
    page(call, found.iter().map(item))
}

/// Tells whether each word typed starts a word of a code or of one of its labels.
fn completes(typed: &str) -> impl Fn(&str, Labels) -> bool + use<> {
    let starts = tokens(&typed.replace('_', " "));
    move |code, labels| {
        let words = tokens(&format!("{} {} {}", code.replace('_', " "), labels.en, labels.ar));
        starts.iter().all(|start| words.iter().any(|word| word.key.starts_with(start.key.as_str())))
    }
}

pub fn types(call: &Call) -> Answer {
    let (completes, language) = (completes(typed(call)), call.language().unwrap_or_default());
    let item = |known: EntityType| {
        let mut item = type_of(known, language);
        item["broader"] = known.lineage().nth(1).map(|parent| type_of(parent, language)).into_iter().collect();
        item
    };
    page(call, EntityType::all().filter(|known| completes(known.code(), known.labels())).map(item))
}

pub fn properties(call: &Call) -> Answer {
    let (completes, language) = (completes(typed(call)), call.language().unwrap_or_default());
    let item = |property: &Property| {
        let uses = match property.is_evidence {
            true => Labels {
                en: "Helps to match, and adds a column", ar: "يساعد في المطابقة ويضيف عمودًا"
            },
            false => Labels { en: "Adds a column only", ar: "يضيف عمودًا فقط" },
        };
        let mut item = property.to_json(language);
        item["description"] = uses.get(language).into();
        item
    };
    let mut found: Vec<&Property> = Property::all().iter().filter(|each| completes(each.code, each.labels)).collect();
    found.sort_by_key(|property| property.code != typed(call));
    page(call, found.into_iter().map(item))
}
