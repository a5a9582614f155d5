//! An access point put together from its subfields, in the same way wherever it stands, so that headings meet.

use super::text;
use crate::model::{EntityType, Identifier, Name, NamePart, PartKind, Reference};

/// Further subfields run on in the last part, so that an absurd heading costs no more than its length.
pub const MOST_PARTS: usize = 64;

#[derive(Clone, Debug)]
pub struct Heading {
    /// What the heading names; in a name and title, what the name does.
    pub entity_type: EntityType,
    pub parts: Vec<NamePart>,
    pub non_filing: u8,
    /// The last part has opened a bracket that a later subfield closes.
    in_brackets: bool,
}

impl Heading {
    pub fn new(entity_type: EntityType) -> Self {
        Self { entity_type, parts: Vec::new(), non_filing: 0, in_brackets: false }
    }

    pub fn push(&mut self, kind: PartKind, raw: &str) {
        let text = text::term(raw);
        if text.is_empty() {
            return;
        }
        let is_qualifier = matches!(kind, PartKind::Addition | PartKind::Dates | PartKind::Section);
        let is_full = self.parts.len() == MOST_PARTS;
        match self.parts.last_mut() {
            Some(last) if is_full => last.text.extend([" ", &text]),
            // A meeting's number, date and place share one pair of brackets.
            Some(last) if self.in_brackets && is_qualifier => {
                self.in_brackets = !text.contains(')');
                last.text.extend([" : ", &text]);
            }
            last => {
                let kind = if last.is_none() { PartKind::Name } else { kind };
                self.in_brackets = text.starts_with('(') && !text.contains(')');
                self.parts.push(NamePart { kind, text });
            }
        }
    }

    /// Adds a qualifier that the source gives without its brackets.
    pub fn push_bracketed(&mut self, kind: PartKind, raw: &str) {
        match text::term(raw) {
            text if text.is_empty() || text.contains(['(', ')']) || self.in_brackets => self.push(kind, &text),
            text => self.push(kind, &format!("({text})")),
        }
    }

    /// Notes how many characters filing skips, once the first part is in.
    pub fn skip_in_filing(&mut self, raw: &str, indicator: char) {
        if let [first] = self.parts.as_slice() {
            self.non_filing = text::non_filing(raw, indicator, &first.text);
        }
    }

    pub fn has_title(&self) -> bool {
        self.parts.iter().any(|part| part.kind == PartKind::Title)
    }

    /// The type of what the whole heading names.
    pub fn whole_type(&self) -> EntityType {
        if self.has_title() { EntityType::Work } else { self.entity_type }
    }

    /// The heading up to its title or subdivisions.
    pub fn agent(&self) -> Self {
        let of_agent = |part: &&NamePart| part.kind != PartKind::Title && !part.kind.is_subdivision();
        Self { parts: self.parts.iter().take_while(of_agent).cloned().collect(), ..Self::new(self.entity_type) }
    }

    pub fn into_name(self) -> Option<Name> {
        let non_filing = self.non_filing;
        (!self.parts.is_empty()).then(|| Name { non_filing, ..Name::from_parts(self.parts) })
    }
}

/// What one heading, given in one script or more, refers to.
pub struct Target {
    pub whole: Reference,
    /// For a name and title, the agent alone.
    pub agent: Option<Reference>,
}

impl Target {
    pub fn of(headings: impl IntoIterator<Item = Heading>) -> Self {
        let headings: Vec<Heading> = headings.into_iter().collect();
        if !headings.iter().any(Heading::has_title) {
            return Self { whole: reference(headings), agent: None };
        }
        let agent = reference(headings.iter().map(Heading::agent));
        Self { whole: reference(headings.into_iter().filter(Heading::has_title)), agent: Some(agent) }
    }
}

fn reference(headings: impl IntoIterator<Item = Heading>) -> Reference {
    let mut reference = Reference::default();
    for heading in headings {
        if reference.names.is_empty() {
            reference.entity_type = heading.whole_type();
        }
        let name = heading.into_name();
        let is_new = name.as_ref().map(|name| &name.text) != reference.names.last().map(|name| &name.text);
        reference.names.extend(name.filter(|_| is_new));
    }
    reference
}

/// Reads a record number or URI that stands with a heading. `agency` is the citing record's own.
pub fn identify(reference: &mut Reference, raw: &str, agency: Option<&str>) {
    let written = text::trim(raw).trim_end_matches(['.', ',']);
    let written = written.strip_prefix("(uri)").unwrap_or(written).trim();
    let own_number = agency.and_then(|agency| written.strip_prefix('(')?.strip_prefix(agency)?.strip_prefix(')'));
    let is_bare = !written.starts_with('(') && !written.contains(':');
    if let Some(key) = own_number.or(is_bare.then_some(written)).map(str::trim).filter(|key| !key.is_empty()) {
        reference.key.get_or_insert_with(|| key.to_owned());
    }
    // A bare number may pass for an ISBN by chance; one with letters, such as an LCCN, shows its scheme.
    if !written.starts_with(|c: char| c.is_ascii_digit())
        && let Some(identifier) = Identifier::parse(written)
        && reference.identifiers.last() != Some(&identifier)
    {
        reference.identifiers.push(identifier);
    }
}
