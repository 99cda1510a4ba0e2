//! The constants of a program, shared by all its units.

use super::Atom;
use crate::bytecode::{ConId, Constant, con};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A constant of more nodes than this is loaded once, and not copied to each use.
const LARGEST_COPIED: u32 = 24;
/// Deeper data is built at run time, so that the machine never recurses far over a constant.
const DEEPEST: u32 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConstId(u32);

impl ConstId {
    pub const UNIT: ConstId = ConstId(0);
}

#[derive(Debug)]
pub enum Data {
    /// A large integer, a word, a real, a character or a string.
    Scalar(Arc<Constant>),
    Tuple(Box<[Atom]>),
    Con(ConId, Box<[Atom]>),
}

struct Entry {
    data: Data,
    size: u32,
    depth: u32,
}

#[derive(PartialEq, Eq, Hash)]
enum ScalarKey {
    Int(num_bigint::BigInt),
    Word(u64),
    Real(u64),
    Char(u8),
    String(Vec<u8>),
}

/// Equal scalars are the same atom.
pub struct Constants {
    entries: Vec<Entry>,
    scalars: FxHashMap<ScalarKey, ConstId>,
}

impl Default for Constants {
    fn default() -> Constants {
        let unit = Entry { data: Data::Tuple(Box::new([])), size: 1, depth: 0 };
        Constants { entries: vec![unit], scalars: FxHashMap::default() }
    }
}

impl Constants {
    pub fn scalar(&mut self, constant: Arc<Constant>) -> Atom {
        let (key, size) = match &*constant {
            Constant::Int(value) => (ScalarKey::Int(value.clone()), value.bits() / 64),
            Constant::Word(value) => (ScalarKey::Word(*value), 0),
            Constant::Real(value) => (ScalarKey::Real(value.to_bits()), 0),
            Constant::Char(value) => (ScalarKey::Char(*value), 0),
            Constant::String(bytes) => (ScalarKey::String(bytes.clone()), bytes.len() as u64 / 8),
            _ => unreachable!("compound constants are made by `compound`"),
        };
        Atom::Const(*self.scalars.entry(key).or_insert_with(|| {
            self.entries.push(Entry { data: Data::Scalar(constant), size: size as u32 + 1, depth: 0 });
            ConstId(self.entries.len() as u32 - 1)
        }))
    }

    /// The tuple of these items, or the constructor applied to them, if that is a constant.
    pub fn compound(&mut self, constructor: Option<ConId>, items: &[Atom]) -> Option<Atom> {
        let (mut size, mut depth) = (1u32, 0);
        for (index, &item) in items.iter().enumerate() {
            let (item_size, item_depth) = match item {
                Atom::Var(_) | Atom::Global(_) | Atom::Dormant(_) => return None,
                Atom::Const(id) => (self.entry(id).size, self.entry(id).depth),
                _ => (1, 0),
            };
            let is_tail = constructor == Some(con::CONS) && index == 1;
            if is_tail && item != Atom::Con(con::NIL) && self.cons(item).is_none() {
                return None;
            }
            size = size.saturating_add(item_size);
            depth = depth.max(item_depth + u32::from(!is_tail));
        }
        if depth > DEEPEST {
            return None;
        }
        let data = constructor.map_or_else(|| Data::Tuple(items.into()), |id| Data::Con(id, items.into()));
        self.entries.push(Entry { data, size, depth });
        Some(Atom::Const(ConstId(self.entries.len() as u32 - 1)))
    }

    fn entry(&self, id: ConstId) -> &Entry {
        &self.entries[id.0 as usize]
    }

    pub fn data(&self, atom: Atom) -> Option<&Data> {
        if let Atom::Const(id) = atom { Some(&self.entry(id).data) } else { None }
    }

    pub fn as_scalar(&self, atom: Atom) -> Option<&Constant> {
        if let Some(Data::Scalar(constant)) = self.data(atom) { Some(constant) } else { None }
    }

    pub fn is_large(&self, atom: Atom) -> bool {
        matches!(atom, Atom::Const(id) if self.entry(id).size > LARGEST_COPIED)
    }

    fn cons(&self, atom: Atom) -> Option<(Atom, Atom)> {
        match self.data(atom)? {
            Data::Con(con::CONS, items) => Some((items[0], items[1])),
            _ => None,
        }
    }

    /// The atom, which is neither a variable nor a global, as the machine takes it.
    pub fn expand(&self, atom: Atom) -> Constant {
        let all = |items: &[Atom]| items.iter().map(|&item| self.expand(item)).collect();
        match atom {
            Atom::Int(value) => Constant::Int(value.into()),
            Atom::Con(id) => Constant::Con(id, Vec::new()),
            Atom::Function(id) => Constant::Function(id),
            Atom::Const(id) => match &self.entry(id).data {
                Data::Scalar(constant) => Constant::clone(constant),
                Data::Tuple(items) => Constant::Tuple(all(items)),
                Data::Con(con::CONS, _) => {
                    let cells = std::iter::successors(self.cons(atom), |&(_, tail)| self.cons(tail));
                    Constant::List(cells.map(|(head, _)| self.expand(head)).collect())
                }
                Data::Con(id, items) => Constant::Con(*id, all(items)),
            },
            Atom::Var(_) | Atom::Global(_) | Atom::Dormant(_) => unreachable!("not a constant"),
        }
    }
}
