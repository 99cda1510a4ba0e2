//! Records the extent of each phrase, from which the full tree is built. The compiler's own parse records
//! nothing, and its parsers are not even wrapped.

use super::{Extra, Failure, Grammar, Parses, Phrase, Tokens};
use crate::syntax::token::Lexeme;
use crate::syntax::tree::Kind;
use chumsky::input::{Checkpoint, Cursor, InputRef};
use chumsky::inspector::Inspector;
use chumsky::prelude::*;
use std::ops::Range;

/// A finished phrase. It comes after the marks of the phrases inside it.
pub struct Mark {
    pub kind: Kind,
    pub tokens: Range<u32>,
    /// The position of the first of those marks.
    pub first_inside: u32,
}

#[derive(Default)]
pub struct State {
    /// The failure at which nesting passed the limit.
    pub too_deep: Option<Failure>,
    pub marks: Vec<Mark>,
}

/// An alternative that fails takes its marks with it.
impl<'a> Inspector<'a, Tokens<'a>> for State {
    type Checkpoint = usize;

    fn on_token(&mut self, _: &Lexeme) {}

    fn on_save<'parse>(&self, _: &Cursor<'a, 'parse, Tokens<'a>>) -> usize {
        self.marks.len()
    }

    fn on_rewind<'parse>(&mut self, checkpoint: &Checkpoint<'a, 'parse, Tokens<'a>, usize>) {
        self.marks.truncate(*checkpoint.inspector());
    }
}

impl<'a> Grammar<'a> {
    /// The phrase is a node of this kind.
    pub(super) fn node<T: 'a>(self, kind: Kind, phrase: impl Parses<'a, T>) -> Phrase<'a, T> {
        self.marked(kind, false, phrase.boxed())
    }

    /// The phrase is a node of this kind, unless it is empty or just one other node.
    pub(super) fn compound<T: 'a>(self, kind: Kind, phrase: impl Parses<'a, T>) -> Phrase<'a, T> {
        self.marked(kind, true, phrase.boxed())
    }

    fn marked<T: 'a>(self, kind: Kind, may_vanish: bool, phrase: Phrase<'a, T>) -> Phrase<'a, T> {
        if !self.is_marking {
            return phrase;
        }
        let marking = custom(move |input: &mut InputRef<'a, '_, Tokens<'a>, Extra>| {
            let (start, first_inside) = (*input.cursor().inner() as u32, input.state().marks.len() as u32);
            let value = input.parse(&phrase)?;
            let tokens = start..*input.cursor().inner() as u32;
            let marks = &mut input.state().marks;
            let is_plain = tokens.is_empty() || marks.last().is_some_and(|last| last.tokens == tokens);
            if !(may_vanish && is_plain) {
                marks.push(Mark { kind, tokens, first_inside });
            }
            Ok(value)
        });
        marking.boxed()
    }
}
