//! Cuts a finding aid into its units. The top one keeps the whole file, and each other its own element.

use foldhash::HashSet;
use xxhash_rust::xxh3::xxh3_64;

use super::{decode, note, without};
use crate::formats::archival::{self, is_internal};
use crate::formats::source::{Sink, Stop};
use crate::formats::xml::{self, Element};
use crate::formats::{Event, Location, Original, Syntax, context};

/// How much of a key, title or repository is copied to each unit beneath it.
const INHERITED_BYTES: usize = 1000;

pub fn split(whole: Original, location: Location, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let root = match xml::parse(&whole) {
        Ok(root) => root,
        Err(fault) => return sink.emit(Event::Rejected(location, fault)),
    };
    let empty = Element::default();
    let top = root.child("archdesc").unwrap_or(&empty);
    let key = finding_aid_key(&root, top, &whole);
    let mut original = whole.clone();
    context::add(&mut original.context, note::KEY, &key);
    let lists = || top.elements().filter(|element| element.name == "dsc" || is_component(element));
    for list in lists() {
        context::add(&mut original.context, note::COMPONENTS, &format!("{}-{}", list.span.start, list.span.end));
    }
    if lists().any(|list| is_internal(list) || list.descendants().any(is_internal)) {
        context::add(&mut original.context, note::INTERNAL_COMPONENTS, "yes");
    }
    if !components(top).is_empty() {
        context::add(&mut original.context, note::HAS_PARTS, "yes");
    }
    sink.emit(Event::Record(original, location.clone()))?;

    let text = str::from_utf8(&whole.bytes).unwrap_or_default();
    let mut splitter =
        Splitter { whole: &whole, text, key: &key, keys: HashSet::default(), location, counted: 0, sink };
    splitter.parts_of(&key, &mut vec![&root, top], None)
}

/// The finding aid's own number, else the reference code of what it describes, else a hash of its title or content.
fn finding_aid_key(root: &Element<'_>, top: &Element<'_>, whole: &Original) -> String {
    let number = root.elements().find_map(|header| header.child("eadid").or_else(|| header.child("recordid")));
    let stated = number.and_then(|number| {
        archival::phrase(number)
            .or_else(|| archival::first_value(number, &["identifier", "url", "instanceurl"]).map(str::to_owned))
    });
    let did = top.child("did");
    stated.or_else(|| did?.child_text("unitid")).filter(|key| key.len() <= INHERITED_BYTES).unwrap_or_else(|| {
        let summary = did.map(Element::text).filter(|text| !text.is_empty());
        format!("ead-{:016x}", xxh3_64(summary.as_ref().map_or(&whole.bytes, |text| text.as_bytes())))
    })
}

fn shortened(mut text: String) -> String {
    text.truncate(text.floor_char_boundary(INHERITED_BYTES));
    text
}

fn is_component(element: &Element<'_>) -> bool {
    matches!(element.name.as_bytes(), [b'c'] | [b'c', b'0'..=b'1', b'0'..=b'9'])
}

/// The units directly beneath one, each after the lists that it stands in.
fn components<'e, 't>(unit: &'e Element<'t>) -> Vec<Vec<&'e Element<'t>>> {
    let beneath = |element: &'e Element<'t>| match element.name {
        "dsc" => components(element).into_iter().map(|path| [vec![element], path].concat()).collect(),
        _ if is_component(element) => vec![vec![element]],
        _ => Vec::new(),
    };
    unit.elements().flat_map(beneath).collect()
}

struct Splitter<'a, 's, 'k> {
    whole: &'a Original,
    text: &'a str,
    key: &'a str,
    keys: HashSet<String>,
    /// Of the last unit, whose offset is `counted`.
    location: Location,
    counted: usize,
    sink: &'s mut Sink<'k>,
}

impl Splitter<'_, '_, '_> {
    /// Emits the units beneath the last of `ancestors`, in the order of the document.
    fn parts_of<'e>(
        &mut self,
        parent_key: &str,
        ancestors: &mut Vec<&'e Element<'e>>,
        repository: Option<&str>,
    ) -> Result<(), Stop> {
        let Some(&parent) = ancestors.last() else { return Ok(()) };
        let parts = components(parent);
        if parts.is_empty() {
            return Ok(());
        }
        let did = parent.child("did").filter(|did| !is_internal(did)).map(archival::public_part);
        let own_repository = did.as_ref().and_then(decode::repository).map(shortened);
        let repository = own_repository.as_deref().or(repository);
        let title = did.as_ref().and_then(|did| archival::phrase(did.child("unittitle")?)).map(shortened);
        let depth = ancestors.len();
        for (path, position) in parts.into_iter().zip(1_u32..) {
            let Some(&unit) = path.last() else { continue };
            ancestors.extend(path);
            let key = self.key_of(unit, parent_key, position);
            let inner: Vec<_> = components(unit).iter().filter_map(|path| Some(path.last()?.span.clone())).collect();
            let mut notes = xml::inherited_context(self.whole, ancestors.iter().copied());
            for (name, value) in [
                (note::KEY, Some(key.as_str())),
                (note::PARENT, Some(parent_key)),
                (note::PARENT_TITLE, title.as_deref()),
                (note::PARENT_TYPE, Some(decode::unit_type(parent, true).code())),
                (note::POSITION, Some(&position.to_string())),
                (note::HAS_PARTS, (!inner.is_empty()).then_some("yes")),
                (note::REPOSITORY, repository),
                (note::INTERNAL, ancestors.iter().copied().any(is_internal).then_some("yes")),
            ] {
                value.iter().for_each(|value| context::add(&mut notes, name, value));
            }
            let start = unit.span.start;
            let own = self
                .text
                .get(unit.span.clone())
                .and_then(|text| without(text, inner.iter().map(|span| span.start - start..span.end - start)));
            let original =
                Original { syntax: Syntax::Ead, bytes: own.unwrap_or_default().into_bytes(), context: notes };
            let location = self.advance_to(start);
            self.sink.emit(Event::Record(original, location))?;
            self.parts_of(&key, ancestors, repository)?;
            ancestors.truncate(depth);
        }
        Ok(())
    }

    /// `aid#id`, or for a unit without an id of its own, its path from the nearest that has one: `aid#2.5`.
    fn key_of(&mut self, unit: &Element<'_>, parent_key: &str, position: u32) -> String {
        // After a URI the space keeps the key from being one, which would say that the unit is the finding aid itself.
        let mark = if self.key.contains(':') { " #" } else { "#" };
        let by_id = unit.value("id").map(|id| format!("{}{mark}{id}", self.key)).filter(|key| !self.keys.contains(key));
        let separator = if parent_key == self.key { mark } else { "." };
        let mut key = by_id.unwrap_or_else(|| format!("{parent_key}{separator}{position}"));
        while !self.keys.insert(key.clone()) {
            key.push('_');
        }
        key
    }

    fn advance_to(&mut self, offset: usize) -> Location {
        let passed = self.whole.bytes.get(self.counted..offset).unwrap_or_default();
        self.location.line = self.location.line.map(|line| line + memchr::memchr_iter(b'\n', passed).count() as u64);
        self.location.record = self.location.record.map(|record| record + 1);
        self.counted = offset;
        self.location.clone()
    }
}
