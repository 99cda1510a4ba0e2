//! Terms: immutable expressions over open values.

use crate::heap::{Kind, Object};
use crate::machine::Machine;
use crate::store::{Key, Verdict};
use crate::value::{Table, Value};
use rustc_hash::FxHashSet;

macro_rules! operations {
    ($($(#[$meta:meta])* $op:ident $name:literal,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub(crate) enum Op { $($(#[$meta])* $op),* }

        impl Op {
            const ALL: &[Op] = &[$(Op::$op),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }
        }
    };
}

operations! {
    Add "+", Sub "-", Mul "*", Div "div", Mod "mod", Divide "/", Neg "~", Abs "abs", Min "min", Max "max",
    ToReal "real",
    /// Of numbers or of Booleans.
    Eq "=", Lt "<", Le "<=",
    /// Equality of trees.
    Same "same",
    Not "not", And "andalso", Or "orelse",
    /// A condition and two values of any kind.
    If "if",
    /// An index and a vector.
    Select "select",
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Sort {
    Integer,
    Real,
    Boolean,
    Tree,
    /// A variable that nothing is known of.
    Unknown,
}

impl Sort {
    pub fn is_numeric(self) -> bool {
        matches!(self, Sort::Integer | Sort::Real)
    }

    /// Of a value that is of one or the other.
    pub fn either(self, other: Sort) -> Sort {
        match (self, other) {
            (Sort::Unknown, sort) | (sort, Sort::Unknown) => sort,
            _ if self == other => self,
            _ if self.is_numeric() && other.is_numeric() => Sort::Real,
            _ => Sort::Tree,
        }
    }
}

/// In a term's tag, above its operation and sort: it has a real in it, or a variable that may become one.
const MAY_BE_REAL: u32 = 1 << 16;
/// A term's identity holds its height in this many low bits.
const HEIGHT_BITS: u32 = 10;

impl Op {
    pub fn of(term: Object) -> Op {
        Op::ALL[term.tag() as usize & 0xff]
    }
}

pub(super) fn height(value: Value) -> usize {
    value.as_kind(Kind::Term).map_or(0, |term| term.get(0).as_count() % (1 << HEIGHT_BITS))
}

/// For a `Select`, the index and then the items.
pub(crate) fn operands(term: Object) -> impl DoubleEndedIterator<Item = Value> + Clone {
    let items = (Op::of(term) == Op::Select).then(|| term.get(2).object().fields());
    term.fields().skip(1).take(if items.is_some() { 1 } else { 3 }).chain(items.into_iter().flatten())
}

impl Machine {
    pub(crate) fn new_term(&mut self, op: Op, sort: Sort, parts: &[Value]) -> Value {
        let term = self.heap.allocate_blank(Kind::Term, op as u32 | (sort as u32) << 8, 1 + parts.len());
        (1..).zip(parts).for_each(|(index, &part)| term.init(index, part));
        let tallest = parts.iter().map(|&part| height(part)).max().unwrap_or(0);
        term.init(0, Value::count((tallest + 1).min((1 << HEIGHT_BITS) - 1)));
        self.renew_identity(term);
        if op != Op::Same && (sort == Sort::Real || operands(term).any(|part| self.may_be_real(part))) {
            term.set_tag(term.tag() | MAY_BE_REAL);
        }
        term.value()
    }

    pub(crate) fn renew_identity(&mut self, term: Object) {
        term.init(0, Value::count((self.serial() as usize) << HEIGHT_BITS | height(term.value())));
    }

    pub(crate) fn may_be_real(&self, value: Value) -> bool {
        match value.as_kind(Kind::Term) {
            Some(term) => term.tag() & MAY_BE_REAL != 0,
            None => value.is_logic_variable() || self.sort(value) == Sort::Real,
        }
    }

    /// Of a value that has been followed.
    pub(crate) fn sort(&self, value: Value) -> Sort {
        if let Some(term) = value.as_kind(Kind::Term) {
            return [Sort::Integer, Sort::Real, Sort::Boolean, Sort::Tree][term.tag() as usize >> 8 & 0xff];
        }
        match () {
            _ if value.is_in(Table::Integer) || value.is_integer() => Sort::Integer,
            _ if value.is_in(Table::Boolean) || value.as_bool().is_some() => Sort::Boolean,
            _ if value.is_in(Table::Real) || value.as_real().is_some() => Sort::Real,
            _ if self.is_future_real(value) => Sort::Real,
            _ if self.is_plain(value) => Sort::Unknown,
            _ => Sort::Tree,
        }
    }

    pub(crate) fn may_be_boolean(&self, value: Value) -> bool {
        matches!(self.sort(value), Sort::Boolean | Sort::Unknown)
    }

    pub(super) fn settled_key(term: Object) -> Key {
        Key::Settled(term.get(0).0)
    }

    /// The variable or value that has been made to stand for the term in the current space.
    pub(crate) fn settled(&self, term: Object) -> Option<Value> {
        self.spaces.here().cells.lookup(Machine::settled_key(term))
    }

    /// The operand that an `If` or a `Select` is known to stand for.
    pub(crate) fn chosen_operand(&self, term: Object) -> Option<Value> {
        match Op::of(term) {
            Op::If => Some(term.get(if self.follow(term.get(1)).as_bool()? { 2 } else { 3 })),
            Op::Select => {
                // An index out of range occurs only in a branch that is not taken.
                let (index, items) = (self.follow(term.get(1)).as_small()?, term.get(2).object());
                Some(items.get(index.clamp(0, items.len() as i64 - 1) as usize))
            }
            _ => None,
        }
    }

    /// The index and the items of a choice among values that are not numbers.
    pub(crate) fn as_selection(&self, open: Value) -> Option<(Value, Object)> {
        let term = open
            .as_kind(Kind::Term)
            .filter(|&term| Op::of(term) == Op::Select && self.sort(open) != Sort::Integer)?;
        Some((self.follow(term.get(1)), term.get(2).object()))
    }

    /// The values that such a choice still has.
    pub(crate) fn options_of(&self, open: Value) -> Option<Vec<Value>> {
        let (index, items) = self.as_selection(open)?;
        let is_left =
            |at: usize| self.domain_of(index).is_none_or(|(domains, var)| domains.contains(var, at as i64));
        Some(items.fields().enumerate().filter(|item| is_left(item.0)).map(|item| item.1).collect())
    }

    /// False if the term is known not to be this determined value.
    pub(crate) fn term_may_be(&mut self, term: Object, value: Value) -> bool {
        match (self.options_of(term.value()), self.sort(term.value())) {
            (Some(options), _) => options.into_iter().any(|option| {
                option.is_open() || !matches!(self.entails(&[(option, value)]), Verdict::Differ)
            }),
            (_, sort) => sort == Sort::Tree || sort.either(self.sort(value)) != Sort::Tree,
        }
    }

    /// The determined parts and the variables of some values, each object once, until `visit` says
    /// to stop. Functions and references are not looked into.
    pub(crate) fn any_part(&self, values: &[Value], mut visit: impl FnMut(Value) -> bool) -> bool {
        let (mut work, mut seen) = (values.iter().rev().copied().collect::<Vec<_>>(), FxHashSet::default());
        while let Some(value) = work.pop() {
            let value = self.deref(value);
            if (value.is_open() || value.is_pointer()) && !seen.insert(value) {
                continue;
            } else if visit(value) {
                return true;
            }
            match value.as_object().map(|object| (object.kind(), object)) {
                Some((Kind::Term, term)) => work.extend(operands(term).rev()),
                Some((kind, tree)) if kind.is_tree() => work.extend(tree.fields().rev()),
                _ => {}
            }
        }
        false
    }

    /// The unbound variables in some trees and terms, in the order met.
    pub fn variables_in(&self, values: &[Value]) -> Vec<Value> {
        let mut found = Vec::new();
        self.any_part(values, |part| {
            found.extend(Some(part).filter(|part| part.is_open() && part.as_kind(Kind::Term).is_none()));
            false
        });
        found
    }
}
