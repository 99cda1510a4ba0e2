//! Interned names.

use crate::syntax::token::Keyword;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A name, possibly qualified. Each keyword's symbol is its position among the keywords.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub u32);

impl Symbol {
    pub const STAR: Symbol = Symbol(Keyword::ALL.len() as u32);
    pub const IT: Symbol = Symbol(Symbol::STAR.0 + 1);
    pub const USE: Symbol = Symbol(Symbol::STAR.0 + 2);
    pub const NOT: Symbol = Symbol(Symbol::STAR.0 + 3);
    pub const DEREF: Symbol = Symbol(Symbol::STAR.0 + 4);
    pub const REF: Symbol = Symbol(Symbol::STAR.0 + 5);
    pub const MINUS: Symbol = Symbol(Symbol::STAR.0 + 6);
    const WELL_KNOWN: [&str; 7] = ["*", "it", "use", "not", "!", "ref", "-"];
}

/// The label of a record's field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    Number(u32),
    Name(Symbol),
}

pub struct Symbols {
    by_text: FxHashMap<Arc<str>, Symbol>,
    entries: Vec<Entry>,
}

struct Entry {
    text: Arc<str>,
    qualified: Option<(Symbol, Symbol)>,
}

impl Default for Symbols {
    fn default() -> Symbols {
        let by_text = FxHashMap::with_capacity_and_hasher(800, Default::default());
        let mut symbols = Symbols { by_text, entries: Vec::with_capacity(800) };
        for text in Keyword::ALL.iter().map(|keyword| keyword.text()).chain(Symbol::WELL_KNOWN) {
            symbols.add(text, None);
        }
        symbols
    }
}

impl Symbols {
    pub fn intern(&mut self, text: &str) -> Symbol {
        if let Some(&symbol) = self.by_text.get(text) {
            return symbol;
        }
        let qualified = text.rsplit_once('.').map(|(path, name)| (self.intern(path), self.intern(name)));
        self.add(text, qualified)
    }

    fn add(&mut self, text: &str, qualified: Option<(Symbol, Symbol)>) -> Symbol {
        let symbol = Symbol(self.entries.len() as u32);
        let text: Arc<str> = text.into();
        self.by_text.insert(text.clone(), symbol);
        self.entries.push(Entry { text, qualified });
        symbol
    }

    pub fn find(&self, text: &str) -> Option<Symbol> {
        self.by_text.get(text).copied()
    }

    pub fn text(&self, symbol: Symbol) -> &Arc<str> {
        &self.entries[symbol.0 as usize].text
    }

    /// `A.B.c` is `A.B` and `c`.
    pub fn split(&self, symbol: Symbol) -> Option<(Symbol, Symbol)> {
        self.entries[symbol.0 as usize].qualified
    }

    /// `A` of `A.B.c`.
    pub fn root(&self, mut symbol: Symbol) -> Symbol {
        while let Some((path, _)) = self.split(symbol) {
            symbol = path;
        }
        symbol
    }

    pub fn field_text(&self, field: Field) -> Arc<str> {
        match field {
            Field::Number(number) => number.to_string().into(),
            Field::Name(name) => self.text(name).clone(),
        }
    }

    /// Sorts as [`compare_labels`](crate::bytecode::compare_labels) does.
    pub fn sort_fields<T>(&self, fields: &mut [(Field, T)]) {
        fields.sort_by_key(|(field, _)| match *field {
            Field::Number(number) => (number, ""),
            Field::Name(name) => (u32::MAX, &**self.text(name)),
        });
    }
}

/// Whether a record with these sorted labels is a tuple.
pub fn is_tuple(fields: impl ExactSizeIterator<Item = Field>) -> bool {
    fields.len() != 1 && fields.zip(1..).all(|(field, position)| field == Field::Number(position))
}
