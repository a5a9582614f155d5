//! Reads one element to its end, and notes what keeps it from being well formed.

use std::ops::Range;

use super::entities::{self, Entities};
use super::scanner::{Kind, Markup, Scanner};
use crate::formats::limits;
use crate::formats::source::Stop;

/// An element read to its end.
pub struct Cut {
    pub span: Range<usize>,
    /// The first thing wrong with it, and its offset.
    pub flaw: Option<(usize, String)>,
    /// The entities that it refers to, and where.
    pub references: Vec<(usize, String)>,
}

/// An element whose start tag has been scanned.
#[derive(Clone, Copy)]
pub struct Opened<'a> {
    pub start: usize,
    /// Its name as written; none if its tag was an empty one.
    pub name: Option<&'a str>,
    /// It may hold an element of its own name, as OAI-PMH's `record` holds MARC's.
    pub nests: bool,
}

impl Cut {
    /// After a flaw, reads on to the element's end tag, to that of `parent`, or to the next element of its name.
    pub fn read(
        scanner: &mut Scanner<'_, '_>,
        entities: &Entities,
        opened: Opened<'_>,
        parent: Option<&str>,
    ) -> Result<Self, Stop> {
        let mut cut = Self { span: opened.start..scanner.position, flaw: None, references: Vec::new() };
        let Some(own) = opened.name else { return Ok(cut) };
        let mut inner: Vec<Markup> = Vec::new();
        let mut checked = opened.start;
        let mut ended = false;
        while !ended {
            let Some(markup) = scanner.next()? else {
                let (at, cause) = cut.flaw.unwrap_or_else(|| (scanner.position, cut_short(own)));
                return Err(scanner.unreadable(at, cause));
            };
            let name = scanner.name(&markup);
            let is_own = name == own.as_bytes();
            let mut cause = None;
            // What shows that the element has no end tag belongs to whatever comes next.
            let mut gives_back = false;
            match markup.kind {
                Kind::Start
                    if is_own
                        && !opened.nests
                        && !inner.iter().any(|tag| scanner.name(tag).ends_with(b"extension")) =>
                {
                    cause = Some(ill_formed(&format!("a new <{own}> starts before the last has ended")));
                    gives_back = true;
                }
                Kind::Start if inner.len() == limits::NESTING => cause = Some(too_deep()),
                Kind::Start => inner.push(markup.clone()),
                Kind::End => match inner.pop().map(|tag| scanner.name(&tag)) {
                    Some(expected) if expected == name => {}
                    None if is_own => ended = true,
                    expected => {
                        let [expected, closing] =
                            [expected.unwrap_or(own.as_bytes()), name].map(String::from_utf8_lossy);
                        cause = cut.flaw.is_none().then(|| ill_formed(&mismatch(&expected, &closing)));
                        ended = is_own;
                        gives_back = !is_own && parent == Some(&closing);
                    }
                },
                Kind::Stray | Kind::Doctype => cause = Some(ill_formed(STRAY)),
                Kind::Other => {
                    cut.check_references(scanner, entities, checked..markup.span.start);
                    checked = markup.span.end;
                }
                Kind::Empty => {}
            }
            cut.flaw = cut.flaw.or(cause.map(|cause| (markup.span.start, cause)));
            if gives_back {
                scanner.position = markup.span.start;
                ended = true;
            }
        }
        cut.span.end = scanner.position;
        cut.check_references(scanner, entities, checked..cut.span.end);
        if let Err(error) = str::from_utf8(scanner.bytes(cut.span.clone())) {
            cut.flaw.get_or_insert((opened.start + error.valid_up_to(), NOT_UTF8.into()));
        }
        Ok(cut)
    }

    fn check_references(&mut self, scanner: &Scanner<'_, '_>, doctype: &Entities, span: Range<usize>) {
        let bytes = scanner.bytes(span.clone());
        for at in memchr::memchr_iter(b'&', bytes) {
            let after = &bytes[at + 1..];
            let name = after
                .iter()
                .take(100)
                .position(|byte| *byte == b';')
                .and_then(|end| str::from_utf8(&after[..end]).ok());
            let cause = match name {
                Some(name) if entities::character(name).is_some() => continue,
                Some(name) if entities::is_name(name) => {
                    if doctype.incomplete || doctype.declared.contains_key(name) {
                        self.references.push((span.start + at, name.to_owned()));
                        continue;
                    }
                    format!("the entity &{name}; is not declared; write the character itself")
                }
                _ => "an & starts no reference; write it as &amp;".to_owned(),
            };
            self.flaw.get_or_insert((span.start + at, ill_formed(&cause)));
            return;
        }
    }
}

pub const NOT_UTF8: &str = "a byte here is not UTF-8, as the rest of the file is; mend it, or give --encoding";
pub const STRAY: &str = "a < starts no tag, or a tag is not closed; write < in text as &lt;";

pub fn ill_formed(cause: &str) -> String {
    format!("the XML is not well formed: {cause}")
}

pub fn mismatch(open: &str, closing: &str) -> String {
    format!("</{closing}> comes where </{open}> should")
}

pub fn cut_short(open: &str) -> String {
    format!("the file ends inside <{open}>, so it is cut short or an end tag is missing")
}

pub fn too_deep() -> String {
    format!("elements are nested more than {} deep, which is the limit", limits::NESTING)
}
