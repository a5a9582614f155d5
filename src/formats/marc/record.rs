//! A MARC record of any dialect, as Unicode text that borrows from its original where it can.

use std::borrow::Cow;
use std::fmt;

/// What starts a subfield, in ISO 2709 and in [`Field::data`].
pub const DELIMITER: char = '\u{1F}';
pub const LEADER_LENGTH: usize = 24;

/// Three printable ASCII characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tag([u8; 3]);

impl Tag {
    pub fn new(bytes: &[u8]) -> Option<Self> {
        let tag: [u8; 3] = bytes.try_into().ok()?;
        tag.iter().all(|byte| matches!(byte, b' '..=b'~')).then_some(Self(tag))
    }

    pub fn of(number: u16) -> Self {
        Self([100, 10, 1].map(|unit| b'0' + (number / unit % 10) as u8))
    }

    /// The tag as a number; 0 for one with letters, which no mapping knows.
    pub fn number(self) -> u16 {
        let digit = |number: u16, byte: &u8| byte.is_ascii_digit().then(|| number * 10 + u16::from(byte - b'0'));
        self.0.iter().try_fold(0, digit).unwrap_or(0)
    }

    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.0).unwrap_or_default()
    }

    pub fn is_control(self) -> bool {
        self.0.starts_with(b"00")
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.as_str())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field<'a> {
    pub tag: Tag,
    pub indicators: [char; 2],
    /// A control field's value, or subfields that each start with [`DELIMITER`] and a code.
    pub data: Cow<'a, str>,
}

impl<'a> Field<'a> {
    /// A data field with no subfields yet.
    pub fn new(tag: Tag, indicators: [char; 2]) -> Self {
        Self { tag, indicators, data: Cow::Borrowed("") }
    }

    /// A field given as one value. Under a data field's tag, the value becomes `$a`.
    pub fn control(tag: Tag, value: &str) -> Self {
        let mut field = Self::new(tag, [' ', ' ']);
        if tag.is_control() {
            field.data = Cow::Owned(value.replace(is_structural, " "));
        } else {
            field.push('a', value);
        }
        field
    }

    /// Reads indicators and subfields as ISO 2709 lays them out, and says what was wrong with them.
    pub fn parse(tag: Tag, content: Cow<'a, str>) -> (Self, Option<&'static str>) {
        let start = content.bytes().position(|byte| byte == DELIMITER as u8);
        if tag.is_control() && start.is_none() {
            return (Self { tag, indicators: [' ', ' '], data: content }, None);
        }
        let (before, subfields) = content.split_at(start.unwrap_or(content.len()));
        if tag.number() == 0 && start.is_none() {
            return (Self::control(tag, before), None);
        }
        let mut characters = before.chars();
        let written = [characters.next(), characters.next()];
        let indicators = written.map(|indicator| indicator.filter(char::is_ascii_graphic).unwrap_or(' '));
        let stray = characters.as_str();
        if !stray.trim().is_empty() {
            let data = Cow::Owned(format!("{DELIMITER}a{stray}{subfields}"));
            return (Self { tag, indicators, data }, Some("text before the first subfield was read as $a"));
        }
        let flaw = (before.len() != 2 || !before.is_ascii())
            .then_some("the indicators are not two ASCII characters; the odd ones were read as blank");
        let skipped = before.len();
        let data = match content {
            Cow::Borrowed(text) => Cow::Borrowed(text.split_at(skipped).1),
            Cow::Owned(mut text) => Cow::Owned(text.split_off(skipped)),
        };
        (Self { tag, indicators, data }, flaw)
    }

    pub fn is_control(&self) -> bool {
        self.tag.is_control() && !self.data.starts_with(DELIMITER)
    }

    pub fn push(&mut self, code: char, value: &str) {
        let data = self.data.to_mut();
        data.extend([DELIMITER, if is_structural(code) { ' ' } else { code }]);
        if value.contains(is_structural) {
            data.push_str(&value.replace(is_structural, " "));
        } else {
            data.push_str(value);
        }
    }

    /// The field with one more subfield, unless `value` is empty.
    pub fn with(mut self, code: char, value: &str) -> Self {
        if !value.is_empty() {
            self.push(code, value);
        }
        self
    }

    pub fn subfields(&self) -> impl Iterator<Item = (char, &str)> + Clone {
        let mut rest = self.data.strip_prefix(DELIMITER);
        std::iter::from_fn(move || {
            loop {
                let text = rest?;
                let end = text.bytes().position(|byte| byte == DELIMITER as u8);
                rest = end.and_then(|end| text.get(end + 1..));
                let mut characters = text.get(..end.unwrap_or(text.len()))?.chars();
                if let Some(code) = characters.next() {
                    return Some((code, characters.as_str()));
                }
            }
        })
    }

    /// The values of the subfields that have one of `codes`.
    pub fn all<'s>(&'s self, codes: &'s str) -> impl Iterator<Item = &'s str> {
        let wanted = move |code: char| codes.bytes().any(|wanted| char::from(wanted) == code);
        self.subfields().filter(move |(code, _)| wanted(*code)).map(|(_, value)| value)
    }

    /// The first value of a subfield that is not blank.
    pub fn first(&self, code: char) -> Option<&str> {
        self.subfields().find(|(found, value)| *found == code && !value.trim().is_empty()).map(|(_, value)| value)
    }

    pub fn owned(&self) -> Field<'static> {
        Field { tag: self.tag, indicators: self.indicators, data: Cow::Owned(self.data.to_string()) }
    }

    /// The field with only the subfields whose code passes `keep`.
    pub fn filtered(&self, keep: impl Fn(char) -> bool) -> Field<'static> {
        let mut kept = Field::new(self.tag, self.indicators);
        self.subfields().filter(|(code, _)| keep(*code)).for_each(|(code, value)| kept.push(code, value));
        kept
    }
}

/// The three characters that ISO 2709 keeps for itself.
fn is_structural(character: char) -> bool {
    matches!(character, '\u{1D}'..='\u{1F}')
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record<'a> {
    /// Printable ASCII; all blank where the source has no leader.
    pub leader: [u8; LEADER_LENGTH],
    pub fields: Vec<Field<'a>>,
}

impl Default for Record<'_> {
    fn default() -> Self {
        Self { leader: [b' '; LEADER_LENGTH], fields: Vec::new() }
    }
}

impl<'a> Record<'a> {
    /// Takes a leader as it was written, which in text may be indented or have lost the blanks of its length.
    pub fn set_leader(&mut self, written: &[u8]) {
        let trimmed = written.trim_ascii_start();
        let (written, start) = match trimmed {
            [b'a'..=b'z', b'a'..=b'z', ..] if written.len() != LEADER_LENGTH => (trimmed, 5),
            _ if written.len() > LEADER_LENGTH => (trimmed, 0),
            _ => (written, 0),
        };
        for (place, byte) in self.leader.iter_mut().skip(start).zip(written) {
            *place = if byte.is_ascii_graphic() { *byte } else { b' ' };
        }
    }

    pub fn leader_text(&self) -> &str {
        str::from_utf8(&self.leader).unwrap_or_default()
    }

    pub fn field(&self, tag: u16) -> Option<&Field<'a>> {
        let tag = Tag::of(tag);
        self.fields.iter().find(|field| field.tag == tag)
    }

    pub fn has(&self, wanted: impl Fn(u16) -> bool) -> bool {
        self.fields.iter().any(|field| wanted(field.tag.number()))
    }

    /// The value of a control field, unless it is blank.
    pub fn control(&self, tag: u16) -> Option<&str> {
        let field = self.field(tag)?;
        if field.is_control() { Some(&*field.data).filter(|value| !value.trim().is_empty()) } else { field.first('a') }
    }

    pub fn subfield(&self, tag: u16, code: char) -> Option<&str> {
        self.field(tag)?.first(code)
    }
}
