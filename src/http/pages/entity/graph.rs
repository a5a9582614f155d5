//! Lays out an entity among its neighbours, for `templates/entity/graph.html`. Nothing overlaps, whatever the names.

use crate::catalog::Summary;
use crate::http::pages::href::Href;
use crate::http::pages::markup::{direction, shortened, symbol_of};
use crate::http::pages::page::Page;
use crate::model::{Language, Scope};

const NODE_HEIGHT: i32 = 68;
const ROW: i32 = 80;
const LINE: i32 = 20;
const MARGIN: i32 = 4;
/// The room that a node keeps for its icon and for the button that script adds.
const PADDING: i32 = 72;
/// A generous mean, since the server cannot measure the reader's font.
const LETTER_WIDTH: f32 = 7.6;

pub struct Neighbour<'a> {
    pub relation: &'a str,
    pub entity: &'a Summary,
}

pub struct Graph {
    /// `wide` or `narrow`.
    pub shape: &'static str,
    pub width: i32,
    pub height: i32,
    /// The entity first.
    pub nodes: Vec<Node>,
}

pub struct Node {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    /// Where its icon and its text are, from its left edge.
    pub icon_x: i32,
    pub text_x: i32,
    pub symbol: &'static str,
    pub is_record: bool,
    pub relation: (i32, String),
    /// The lines of its name, each with its baseline.
    pub name: Vec<(i32, String)>,
    pub whole_name: String,
    pub direction: &'static str,
    /// None for the entity itself.
    pub href: Option<Href>,
    /// The line that leads to it, as an SVG path.
    pub line: String,
}

impl Graph {
    pub fn both(page: &Page<'_>, centre: &Summary, neighbours: &[Neighbour<'_>]) -> Vec<Self> {
        if neighbours.is_empty() {
            return Vec::new();
        }
        let centre = Neighbour { relation: page.type_label(&centre.entity_type), entity: centre };
        vec![Self::wide(page, &centre, neighbours), Self::narrow(page, &centre, neighbours)]
    }

    /// The entity in the middle and its neighbours on both sides; a few of them stand on one side only.
    fn wide(page: &Page<'_>, centre: &Neighbour<'_>, neighbours: &[Neighbour<'_>]) -> Self {
        const WIDTH: i32 = 880;
        let is_one_sided = neighbours.len() <= 4;
        let (rows, side, middle) =
            if is_one_sided { (neighbours.len(), 420, 320) } else { (neighbours.len().div_ceil(2), 280, 220) };
        let start = if is_one_sided { MARGIN } else { (WIDTH - middle) / 2 };
        let canvas = Canvas { page, width: WIDTH };
        let height = rows as i32 * ROW;
        let mut nodes = vec![canvas.centre(centre, start, (height - NODE_HEIGHT) / 2, middle)];
        for (column, members) in neighbours.chunks(rows).enumerate() {
            let (x, from, to) = match column == 0 && !is_one_sided {
                true => (MARGIN, start, MARGIN + side),
                false => (WIDTH - MARGIN - side, start + middle, WIDTH - MARGIN - side),
            };
            let (from, to) = (canvas.x(from), canvas.x(to));
            let top = (height - members.len() as i32 * ROW + ROW - NODE_HEIGHT) / 2;
            for (neighbour, y) in members.iter().zip((top..).step_by(ROW as usize)) {
                let (bend, level, end) = ((from + to) / 2, height / 2, y + NODE_HEIGHT / 2);
                let line = format!("M{from} {level}C{bend} {level} {bend} {end} {to} {end}");
                nodes.push(Node { line, ..canvas.node(neighbour, x, y, side) });
            }
        }
        Self { shape: "wide", width: WIDTH, height, nodes }
    }

    /// The entity at the top, and its neighbours hanging from it in a chain.
    fn narrow(page: &Page<'_>, centre: &Neighbour<'_>, neighbours: &[Neighbour<'_>]) -> Self {
        const WIDTH: i32 = 350;
        const INDENT: i32 = 44;
        let canvas = Canvas { page, width: WIDTH };
        let mut nodes = vec![canvas.centre(centre, MARGIN, MARGIN, WIDTH - 2 * MARGIN)];
        let (spine, to) = (canvas.x(INDENT / 2), canvas.x(INDENT));
        for (neighbour, y) in neighbours.iter().zip((MARGIN + ROW..).step_by(ROW as usize)) {
            let end = y + NODE_HEIGHT / 2;
            let line = format!("M{spine} {}V{}Q{spine} {end} {to} {end}", MARGIN + NODE_HEIGHT, end - INDENT / 2);
            nodes.push(Node { line, ..canvas.node(neighbour, INDENT, y, WIDTH - INDENT - MARGIN) });
        }
        Self { shape: "narrow", width: WIDTH, height: nodes.len() as i32 * ROW, nodes }
    }
}

/// Takes distances from the side where reading starts.
struct Canvas<'a> {
    page: &'a Page<'a>,
    width: i32,
}

impl Canvas<'_> {
    fn is_mirrored(&self) -> bool {
        self.page.language == Language::Arabic
    }

    fn x(&self, distance: i32) -> i32 {
        if self.is_mirrored() { self.width - distance } else { distance }
    }

    fn centre(&self, entity: &Neighbour<'_>, start: i32, y: i32, width: i32) -> Node {
        Node { href: None, ..self.node(entity, start, y, width) }
    }

    fn node(&self, &Neighbour { relation, entity }: &Neighbour<'_>, start: i32, y: i32, width: i32) -> Node {
        let direction = if direction(&entity.label) == "rtl" { "rtl" } else { "ltr" };
        let letters = ((width - PADDING) as f32 / LETTER_WIDTH) as usize;
        let lines = two_lines(&entity.label, letters);
        let top = (NODE_HEIGHT - LINE * lines.len() as i32) / 2 + 5;
        Node {
            x: self.x(start).min(self.x(start + width)),
            y,
            width,
            icon_x: if self.is_mirrored() { width - 28 } else { 10 },
            text_x: width / 2,
            symbol: symbol_of(entity.entity_type),
            is_record: entity.entity_type.scope() == Scope::Records,
            relation: (top, shortened(relation, letters)),
            name: (top + LINE..).step_by(LINE as usize).zip(lines).collect(),
            whole_name: entity.label.clone(),
            direction,
            href: Some(self.page.entity(&entity.id)),
            line: String::new(),
        }
    }
}

/// A name on one line or two, without what does not fit.
fn two_lines(name: &str, letters: usize) -> Vec<String> {
    let first = shortened(name, letters);
    let kept = name.get(..first.trim_end_matches('…').len()).filter(|_| first != name);
    let Some(kept) = kept else { return vec![first] };
    // The line ends at a space, with the punctuation that shortening dropped.
    let rest = name.get(kept.len()..).unwrap_or_default().trim_start_matches([',', '،', ':', '.', '-']);
    let end = match rest.starts_with(' ') {
        true => name.len() - rest.len(),
        false => kept.rfind(' ').unwrap_or(kept.len()),
    };
    let (first, second) = name.split_at_checked(end).unwrap_or((name, ""));
    vec![first.to_owned(), shortened(second.trim_start(), letters)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_breaks_between_its_words() {
        assert_eq!(two_lines("Ibn Khaldūn", 19), ["Ibn Khaldūn"]);
        assert_eq!(two_lines("Ibn Khaldūn, 1332-1406", 19), ["Ibn Khaldūn,", "1332-1406"]);
        assert_eq!(two_lines("حسين، طه، 1889-1973", 11), ["حسين، طه،", "1889-1973"]);
        assert_eq!(two_lines("abcdefghijklmnop", 6), ["abcdef", "ghijkl…"]);
    }
}
