//! Pairing each field with the 880s that give it in other scripts.

use super::record::{Field, Record};

/// A field and its 880s, or an 880 that has no partner.
pub struct Linked<'r> {
    /// The tag that they all stand for.
    pub tag: u16,
    pub main: &'r Field<'r>,
    /// Where `main` is among the record's fields.
    pub position: usize,
    others: Vec<(usize, &'r Field<'r>)>,
}

impl<'r> Linked<'r> {
    pub fn alone(field: &'r Field<'r>) -> Self {
        Self { tag: field.tag.number(), main: field, position: 0, others: Vec::new() }
    }

    pub fn positions(&self) -> impl Iterator<Item = usize> {
        std::iter::once(self.position).chain(self.others.iter().map(|(position, _)| *position))
    }

    pub fn fields(&self) -> impl Iterator<Item = &'r Field<'r>> {
        std::iter::once(self.main).chain(self.others.iter().map(|(_, field)| *field))
    }
}

/// The tag and occurrence number in `$6`. The script code after them is so often wrong or absent that it is ignored.
fn linkage(field: &Field<'_>) -> Option<(u16, u16)> {
    let written = field.first('6')?;
    let mut numbers = written.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
    let tag = numbers.next().filter(|digits| digits.len() == 3)?.parse().ok()?;
    let occurrence = numbers.next().filter(|_| written.contains('-')).and_then(|digits| digits.parse().ok());
    Some((tag, occurrence.unwrap_or(0)))
}

/// The tag of a field; for an 880, the tag that it stands for.
pub fn own_tag(field: &Field<'_>) -> u16 {
    match field.tag.number() {
        880 => linkage(field).map_or(880, |(tag, _)| tag),
        tag => tag,
    }
}

/// The fields in their order, followed by the 880s that have no partner.
pub fn pair<'r>(record: &'r Record<'r>) -> Vec<Linked<'r>> {
    let is_alternate = |(_, field): &(usize, &Field<'_>)| field.tag.number() == 880;
    let mut linked = Vec::with_capacity(record.fields.len());
    let regular = record.fields.iter().enumerate().filter(|field| !is_alternate(field));
    linked.extend(regular.map(|(position, field)| Linked { position, ..Linked::alone(field) }));
    let mut alternates = record.fields.iter().enumerate().filter(is_alternate).peekable();
    if alternates.peek().is_none() {
        return linked;
    }
    let numbered = |(at, field): (usize, &Linked<'_>)| Some((linkage(field.main)?.1, field.tag, at));
    let mut partners: Vec<(u16, u16, usize)> = linked.iter().enumerate().filter_map(numbered).collect();
    partners.sort_unstable();
    let main_entry = linked.iter().position(|field| matches!(field.tag, 100 | 110 | 111 | 130));
    for (position, field) in alternates {
        let (tag, occurrence) = linkage(field).unwrap_or((880, 0));
        let numbered_as = |tag: u16| {
            let found = partners.get(partners.partition_point(|partner| (partner.0, partner.1) < (occurrence, tag)))?;
            ((found.0, found.1) == (occurrence, tag)).then_some(found.2)
        };
        // A heading moved between 1XX and 7XX leaves its 880 behind, and a main entry may have lost its $6.
        let partner = numbered_as(tag).or_else(|| match tag {
            100 | 110 | 111 => numbered_as(tag + 600).or(main_entry.filter(|at| linked[*at].tag == tag)),
            700 | 710 | 711 => numbered_as(tag - 600),
            _ => None,
        });
        match partner.filter(|_| occurrence != 0).and_then(|at| linked.get_mut(at)) {
            Some(partner) => partner.others.push((position, field)),
            None => linked.push(Linked { tag, position, ..Linked::alone(field) }),
        }
    }
    linked
}
