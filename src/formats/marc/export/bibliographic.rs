//! A bibliographic record from the model.

use foldhash::HashMap;

use super::draft::{self, Draft, field, led_by};
use super::headings::{self, TITLE};
use crate::formats::marc::coded::RESOURCE_TYPES;
use crate::formats::marc::dialect::Dialect;
use crate::formats::marc::marc21::bibliographic::LINKING_ENTRIES;
use crate::formats::marc::record::{Field, Record, Tag};
use crate::formats::{Outgoing, WriteOptions};
use crate::model::vocabulary::{relation_is_a, relation_label};
use crate::model::{DateKind, Entity, EntityType, Language, Name, NameKind, PartKind, Relation, Role, Scope};
use crate::text::Script;

/// The attributes that have a place in a field with others.
const PLACED: [&str; 6] = ["responsibility", "publication_place", "publisher", "language", "resource_type", "period"];

struct Writer<'a> {
    draft: Draft<'a>,
    entity: &'a Entity,
    /// How many fields have been given an 880.
    pairs: usize,
    has_main_entry: bool,
}

pub fn record(outgoing: Outgoing<'_>, options: &WriteOptions) -> Record<'static> {
    let draft = Draft::new(outgoing, Dialect::Bibliographic, options);
    let entity = &draft.entity.clone();
    let mut writer = Writer { draft, entity, pairs: 0, has_main_entry: false };
    writer.relations();
    writer.titles();
    let mut draft = writer.draft;
    imprint(&mut draft, entity);
    draft.add_attributes(&PLACED);
    entity.values("period").for_each(|period| draft.add(field(648, "#4").with('a', period)));
    if entity.values("language").count() > 1 {
        draft.add(entity.values("language").fold(field(41, "##"), |languages, code| languages.with('a', code)));
    }
    for holding in &entity.holdings {
        let values =
            [('a', &holding.library), ('c', &holding.location), ('h', &holding.call_number), ('z', &holding.note)];
        let stated = values.into_iter().filter_map(|(code, value)| Some((code, value.as_deref()?)));
        draft.add(stated.fold(field(852, "##"), |holding, (code, value)| holding.with(code, value)));
    }
    draft.add(Field::control(Tag::of(8), &fixed_data(&draft)));
    draft.finish(&leader(entity))
}

impl Writer<'_> {
    /// Adds a field made from the first of `names`, and an 880 for each that is in another script.
    fn add_paired(
        &mut self,
        names: &[&Name],
        make: impl Fn(&Name) -> Field<'static>,
        close: impl Fn(&Draft<'_>, Field<'static>) -> Field<'static>,
    ) {
        let Some((first, others)) = names.split_first() else { return };
        let main = close(&self.draft, make(first));
        let others: Vec<_> = others.iter().filter(|name| Script::of(&name.text) != Script::of(&first.text)).collect();
        if others.is_empty() {
            return self.draft.add(main);
        }
        self.pairs += 1;
        let linked = |tag: Tag, linkage: String, field: &Field<'_>| {
            let indicators =
                [field.indicators[0], if main.tag.number() == 245 { field.indicators[1] } else { main.indicators[1] }];
            Field { tag, indicators, ..led_by(&[('6', &linkage)], field) }
        };
        self.draft.add(linked(main.tag, format!("880-{:02}", self.pairs), &main));
        for name in others {
            let script = if Script::of(&name.text) == Script::Arabic { "/(3/r" } else { "" };
            self.draft.add(linked(Tag::of(880), format!("{}-{:02}{script}", main.tag, self.pairs), &make(name)));
        }
    }

    fn titles(&mut self) {
        let entity = self.entity;
        let untitled = Name::preferred("[Untitled]");
        let main = entity.heading().filter(|name| !name.text.is_empty()).unwrap_or(&untitled);
        let script = Script::of(&main.text);
        let other = entity.names.iter().find(|name| name.preferred && Script::of(&name.text) != script);
        let other_script = other.map(|name| Script::of(&name.text));
        let added_entry = if self.has_main_entry { '1' } else { '0' };
        let make = |name: &Name| {
            let is_other = Some(Script::of(&name.text)) == other_script;
            let belongs = |statement: &&str| (Some(Script::of(statement)) == other_script) == is_other;
            let statements: Vec<&str> = entity.values("responsibility").filter(belongs).collect();
            title(Field::new(Tag::of(245), [added_entry, headings::non_filing(name)]), name, &statements.join(" ; "))
        };
        self.add_paired(&[main].into_iter().chain(other).collect::<Vec<_>>(), make, |_, title| title);
        for name in entity.names.iter().filter(|name| *name != main && Some(*name) != other) {
            let variant = match name.kind {
                Some(NameKind::Earlier) => field(247, "10"),
                Some(NameKind::OtherLanguage) => field(246, "31"),
                _ => field(246, "3#"),
            };
            self.draft.add(title(variant, name, ""));
        }
    }

    fn relations(&mut self) {
        let entity = self.entity;
        let mut agents: Vec<Vec<&Relation>> = Vec::new();
        let mut places: HashMap<(&str, Option<&String>), usize> = HashMap::default();
        for relation in &entity.relations {
            let (kind, target) = (&*relation.kind, &relation.target);
            let is_role = Role::nearest(kind).is_some() && target.entity_type.is_compatible(EntityType::Agent);
            let is_work = matches!(target.entity_type, EntityType::Work | EntityType::Expression);
            let is_resource = target.entity_type.scope() == Scope::Records;
            if relation_is_a(kind, "subject") || relation_is_a(kind, "genre") {
                self.subject(relation);
            } else if is_role || target.entity_type.is_a(EntityType::Agent) {
                let at = *places.entry((target.label(), target.key.as_ref())).or_insert(agents.len());
                match agents.get_mut(at) {
                    Some(roles) => roles.push(relation),
                    None => agents.push(vec![relation]),
                }
            } else if is_work || (kind == "series" && !is_resource) {
                self.work(relation);
            } else if target.entity_type == EntityType::Place {
                self.entry(700, EntityType::Place, relation, |heading| heading);
            } else if is_resource || target.entity_type == EntityType::Thing {
                self.linking_entry(relation);
            } else {
                let note = format!("{}: {}", relation_label(kind, Language::English), target.label());
                self.draft.add(self.draft.note(&note));
            }
        }
        agents.iter().for_each(|roles| self.agent(roles));
    }

    /// Adds a relation's heading, which `adapt` finishes, and then its identifiers.
    fn entry(
        &mut self,
        hundreds: u16,
        entity_type: EntityType,
        relation: &Relation,
        adapt: impl Fn(Field<'static>) -> Field<'static>,
    ) {
        let entity = self.entity;
        let names: Vec<&Name> = relation.target.names.iter().filter(|name| !name.text.is_empty()).collect();
        let make = |name: &Name| headings::field(hundreds, entity_type, name, entity);
        self.add_paired(&names, make, |draft, heading| draft.identified(adapt(heading), relation));
    }

    fn agent(&mut self, roles: &[&Relation]) {
        let Some((relation, name)) = roles.first().and_then(|first| Some((first, first.target.names.first()?))) else {
            return;
        };
        let stated = relation.target.entity_type;
        let is_typed = !matches!(stated, EntityType::Agent | EntityType::Thing);
        // 720 is for a name that is not known to be a person's or a body's.
        let is_controlled = is_typed || headings::looks_personal(name);
        let is_main =
            is_controlled && !self.has_main_entry && roles.iter().any(|role| relation_is_a(&role.kind, "creator"));
        self.has_main_entry |= is_main;
        let implied = if is_main { "creator" } else { "contributor" };
        self.entry(
            if is_main { 100 } else { 700 },
            if is_typed { stated } else { EntityType::Person },
            relation,
            |mut heading| {
                if !is_controlled {
                    heading = field(720, "##").with('a', &name.text);
                }
                let code = if stated == EntityType::Meeting { 'j' } else { 'e' };
                let kinds = || roles.iter().map(|role| &*role.kind).filter(|kind| roles.len() > 1 || *kind != implied);
                for kind in kinds() {
                    let own = || relation_label(kind, Language::English).to_lowercase();
                    heading.push(code, &Role::get(kind).map_or_else(own, Role::term));
                }
                kinds().filter_map(Role::nearest).fold(heading, |heading, role| heading.with('4', role.marc))
            },
        );
    }

    fn subject(&mut self, relation: &Relation) {
        let target = &relation.target;
        let is_genre = relation_is_a(&relation.kind, "genre");
        let (indicator, source) = headings::thesaurus(target.vocabulary.as_ref());
        self.entry(600, if is_genre { EntityType::Genre } else { target.entity_type }, relation, |mut heading| {
            heading.indicators[1] = indicator;
            heading.with('2', source.unwrap_or_default())
        });
    }

    fn work(&mut self, relation: &Relation) {
        let is_series = relation.kind == "series";
        self.entry(if is_series { 800 } else { 700 }, EntityType::Work, relation, |mut heading| {
            if is_series && heading.tag.number() % 100 == TITLE {
                heading.indicators.reverse();
            }
            if is_series {
                return heading.with('v', relation.note.as_deref().unwrap_or_default());
            }
            led_by(&[('i', &draft::relationship_term(&relation.kind))], &heading)
        });
    }

    fn linking_entry(&mut self, relation: &Relation) {
        let exact = LINKING_ENTRIES.iter().find(|(_, kind)| relation.kind == *kind);
        let wider = || LINKING_ENTRIES.iter().find(|(_, kind)| relation_is_a(&relation.kind, kind));
        let tag = exact.or_else(wider).map_or(787, |(tag, _)| *tag);
        let term = if exact.is_some() { String::new() } else { draft::relationship_term(&relation.kind) };
        let indicators = match tag {
            780 | 785 => "00",
            _ if exact.is_some() => "0#",
            _ => "08",
        };
        let title = relation.target.names.first().map_or("", |name| &name.text);
        let entry = field(tag, indicators).with('i', &term).with('t', title);
        let entry = entry.with('g', relation.note.as_deref().unwrap_or_default());
        self.draft.add(self.draft.identified(entry, relation));
    }
}

/// A title in the subfields of 245 or 246, with ISBD's punctuation between them.
fn title(field: Field<'static>, name: &Name, responsibility: &str) -> Field<'static> {
    let mut subfields: Vec<(char, String)> = Vec::new();
    let parts = headings::parts(name);
    let pieces = parts.iter().map(|part| match part.kind {
        PartKind::Subtitle => ('b', " :", part.text.as_str()),
        PartKind::Section => (if part.text.starts_with(char::is_numeric) { 'n' } else { 'p' }, ".", part.text.as_str()),
        _ => ('a', "", part.text.as_str()),
    });
    for (code, punctuation, text) in pieces.chain([('c', " /", responsibility)]).filter(|(.., text)| !text.is_empty()) {
        let is_repeat = code == 'a' || (code == 'b' && subfields.iter().any(|(earlier, _)| *earlier == code));
        match subfields.last_mut() {
            None => subfields.push(('a', text.to_owned())),
            Some((_, before)) if is_repeat => before.extend([punctuation, " ", text]),
            Some((_, before)) => {
                before.push_str(if before.ends_with(punctuation) { "" } else { punctuation });
                subfields.push((code, text.to_owned()));
            }
        }
    }
    subfields.iter().fold(field, |field, (code, value)| field.with(*code, value))
}

/// 264: a field for the publication, and one for each other date.
fn imprint(draft: &mut Draft<'_>, entity: &Entity) {
    let mut dates = entity.dates.iter().peekable();
    let date = dates.next_if(|date| date.kind == DateKind::Publication).map(|date| date.text.as_str());
    let places = entity.values("publication_place").map(|place| ('a', " ;", place));
    let publishers = entity.values("publisher").map(|publisher| ('b', " :", publisher));
    let mut pieces = places.chain(publishers).chain(date.map(|date| ('c', ",", date))).peekable();
    let mut publication = field(264, "#1");
    while let Some((code, _, text)) = pieces.next() {
        publication.push(code, &[text, pieces.peek().map_or("", |(_, punctuation, _)| punctuation)].concat());
    }
    draft.add(publication);
    for date in dates {
        let indicators = match date.kind {
            DateKind::Publication => "#1",
            DateKind::Copyright => "#4",
            _ => "#0",
        };
        draft.add(field(264, indicators).with('c', &date.text));
    }
}

fn fixed_data(draft: &Draft<'_>) -> String {
    let dates = match draft.entity.years().filter(|years| years.from > 0 && years.to < 9999) {
        Some(years) if years.from == years.to => format!("s{:04}    ", years.from),
        Some(years) => format!("{}{:04}{:04}", if years.approximate { 'q' } else { 'm' }, years.from, years.to),
        None => "nuuuuuuuu".to_owned(),
    };
    let is_code = |code: &&str| code.len() == 3 && code.bytes().all(|byte| byte.is_ascii_lowercase());
    let language = draft.entity.values("language").find(is_code).unwrap_or("und");
    format!("{}{dates}xx {:|<17}{language} d", draft.date_entered(), "")
}

fn leader(entity: &Entity) -> String {
    let stated = entity.values("resource_type").find_map(|value| {
        let value = value.to_lowercase();
        RESOURCE_TYPES.iter().find(|(name, ..)| !value.is_empty() && name.starts_with(&value))?.1.get(..1)
    });
    let (usual, level_and_control) = match entity.entity_type {
        EntityType::RecordSet => ("p", "ca"),
        archival if archival.is_a(EntityType::RecordResource) => ("t", "da"),
        _ => ("a", "m "),
    };
    format!("00000n{}{level_and_control}a2200000uu 4500", stated.unwrap_or(usual))
}
