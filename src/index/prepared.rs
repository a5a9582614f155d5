//! Hands Tantivy terms that are already analysed: each comes after a control character that gives its position.

use tantivy::tokenizer::{Token, TokenStream, Tokenizer};

/// The term stands where the last one does.
pub const SAME: char = '\u{1}';
pub const NEXT: char = '\u{2}';
/// The term starts a new value.
pub const GAP: char = '\u{3}';

#[derive(Clone, Default)]
pub struct Prepared(Token);

pub struct PreparedStream<'a> {
    rest: &'a str,
    token: &'a mut Token,
}

impl Tokenizer for Prepared {
    type TokenStream<'a> = PreparedStream<'a>;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> PreparedStream<'a> {
        self.0.position = 0;
        self.0.position_length = 1;
        PreparedStream { rest: text, token: &mut self.0 }
    }
}

impl TokenStream for PreparedStream<'_> {
    fn advance(&mut self) -> bool {
        let Some((step, rest)) = self.rest.split_at_checked(1) else { return false };
        let length = memchr::memchr3(SAME as u8, NEXT as u8, GAP as u8, rest.as_bytes()).unwrap_or(rest.len());
        let (term, rest) = rest.split_at(length);
        self.rest = rest;
        self.token.position += step.bytes().map(|byte| usize::from(byte.saturating_sub(1))).sum::<usize>();
        self.token.text.clear();
        self.token.text.push_str(term);
        true
    }

    fn token(&self) -> &Token {
        self.token
    }

    fn token_mut(&mut self) -> &mut Token {
        self.token
    }
}
