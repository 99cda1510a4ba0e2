//! What names stand for, and where they are visible.

use super::Origin;
use crate::bytecode::{ArithOp, CompareOp, ConId};
use crate::ir::Atom;
use crate::symbol::Symbol;
use crate::syntax::ast::{self, Fixity};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// One name may stand for one thing of each kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Value,
    Type,
    Structure,
    Signature,
    Functor,
    Fixity,
}

impl Kind {
    pub const ALL: [Kind; 6] =
        [Kind::Value, Kind::Type, Kind::Structure, Kind::Signature, Kind::Functor, Kind::Fixity];

    pub fn word(self) -> &'static str {
        match self {
            Kind::Value | Kind::Fixity => "name",
            Kind::Type => "type",
            Kind::Structure => "structure",
            Kind::Signature => "signature",
            Kind::Functor => "functor",
        }
    }
}

#[derive(Clone)]
pub enum Entity {
    Value(Value),
    /// A type, with its constructors if it has any.
    Type(Arc<[(Symbol, Value)]>),
    Structure(Arc<Namespace>),
    /// A structure whose values are placeholders.
    Signature(Arc<Namespace>),
    Functor(Arc<Functor>),
    Fixity(Fixity),
}

impl Entity {
    pub fn kind(&self) -> Kind {
        match self {
            Entity::Value(_) => Kind::Value,
            Entity::Type(_) => Kind::Type,
            Entity::Structure(_) => Kind::Structure,
            Entity::Signature(_) => Kind::Signature,
            Entity::Functor(_) => Kind::Functor,
            Entity::Fixity(_) => Kind::Fixity,
        }
    }

    /// The length of the longest chain of modules that it holds.
    pub fn height(&self) -> usize {
        match self {
            Entity::Structure(namespace) | Entity::Signature(namespace) => namespace.height + 1,
            Entity::Functor(functor) => functor.height + 1,
            _ => 0,
        }
    }
}

#[derive(Clone)]
pub enum Value {
    Variable(Place, Option<Arc<Parameters>>),
    Constructor(Constructor),
    /// A constructor that a signature lists as a plain value: patterns do not see it.
    Concealed(Constructor),
    Builtin(Builtin),
}

/// An operand, and the unit whose numbering it follows.
#[derive(Clone, Copy)]
pub struct Place {
    pub unit: u32,
    pub atom: Atom,
}

/// How a declared function takes its arguments.
pub struct Parameters {
    /// How many registers each curried argument is spread over.
    pub widths: Vec<usize>,
    /// The function that takes all the arguments spread, if that is not the value itself.
    pub worker: Option<Place>,
    /// The first argument is surely not meant to be a tuple.
    pub starts_plain: bool,
}

#[derive(Clone, Copy)]
pub enum Constructor {
    Static { id: ConId, fields: u16 },
    Generative { exception: Place, has_argument: bool },
    Ref,
}

impl Constructor {
    pub fn has_argument(self) -> bool {
        match self {
            Constructor::Static { fields, .. } => fields > 0,
            Constructor::Generative { has_argument, .. } => has_argument,
            Constructor::Ref => true,
        }
    }
}

#[derive(Clone, Copy)]
pub enum Builtin {
    Arith(ArithOp),
    Compare(CompareOp),
    /// The machine's primitive, and its arity.
    Primitive(Symbol, usize),
    Compose,
    Before,
    Ignore,
    Use,
}

/// A functor is resolved afresh at each application.
pub struct Functor {
    pub syntax: Arc<ast::Functor>,
    pub parameter: Arc<Namespace>,
    pub surroundings: Vec<(Symbol, Entity)>,
    pub origin: Origin,
    /// That of the tallest of its surroundings.
    pub height: usize,
}

/// The contents of a structure, in the order declared.
#[derive(Clone, Default)]
pub struct Namespace {
    entries: Vec<(Symbol, Entity)>,
    positions: FxHashMap<(Kind, Symbol), u32>,
    /// It stands in for one that could not be found, so nothing is said of what it lacks.
    pub is_unknown: bool,
    /// That of its tallest entry.
    height: usize,
}

impl Namespace {
    pub fn unknown() -> Arc<Namespace> {
        Arc::new(Namespace { is_unknown: true, ..Namespace::default() })
    }

    pub fn get(&self, kind: Kind, name: Symbol) -> Option<&Entity> {
        self.positions.get(&(kind, name)).map(|&position| &self.entries[position as usize].1)
    }

    pub fn insert(&mut self, name: Symbol, entity: Entity) {
        self.height = self.height.max(entity.height());
        let position = *self.positions.entry((entity.kind(), name)).or_insert(self.entries.len() as u32);
        match self.entries.get_mut(position as usize) {
            Some(entry) => entry.1 = entity,
            None => self.entries.push((name, entity)),
        }
    }

    pub fn entries(&self) -> &[(Symbol, Entity)] {
        &self.entries
    }
}

impl FromIterator<(Symbol, Entity)> for Namespace {
    fn from_iter<I: IntoIterator<Item = (Symbol, Entity)>>(entries: I) -> Namespace {
        let entries = entries.into_iter();
        let mut namespace = Namespace::default();
        namespace.entries.reserve(entries.size_hint().0);
        namespace.positions.reserve(entries.size_hint().0);
        entries.for_each(|(name, entity)| namespace.insert(name, entity));
        namespace
    }
}

/// A stack of bindings, with an index of the latest for each name.
#[derive(Default)]
pub struct Scope {
    bindings: Vec<Binding>,
    latest: FxHashMap<(Kind, Symbol), u32>,
}

struct Binding {
    name: Symbol,
    entity: Entity,
    shadowed: Option<u32>,
}

impl Scope {
    pub fn bind(&mut self, name: Symbol, entity: Entity) {
        let shadowed = self.latest.insert((entity.kind(), name), self.bindings.len() as u32);
        self.bindings.push(Binding { name, entity, shadowed });
    }

    pub fn bind_all(&mut self, entries: impl IntoIterator<Item = (Symbol, Entity)>) {
        entries.into_iter().for_each(|(name, entity)| self.bind(name, entity));
    }

    /// Later bindings have higher positions.
    pub fn position(&self, kind: Kind, name: Symbol) -> Option<u32> {
        self.latest.get(&(kind, name)).copied()
    }

    pub fn get(&self, kind: Kind, name: Symbol) -> Option<&Entity> {
        self.position(kind, name).map(|position| &self.bindings[position as usize].entity)
    }

    pub fn mark(&self) -> usize {
        self.bindings.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        self.unindex_since(mark);
        self.bindings.truncate(mark);
    }

    /// Removes the bindings made since the mark, and returns them in order.
    pub fn take_since(&mut self, mark: usize) -> Vec<(Symbol, Entity)> {
        self.unindex_since(mark);
        self.bindings.drain(mark..).map(|binding| (binding.name, binding.entity)).collect()
    }

    fn unindex_since(&mut self, mark: usize) {
        for binding in self.bindings[mark..].iter().rev() {
            let key = (binding.entity.kind(), binding.name);
            match binding.shadowed {
                Some(position) => self.latest.insert(key, position),
                None => self.latest.remove(&key),
            };
        }
    }

    /// The bindings made since the mark that no later one hides.
    pub fn visible_since(&self, mark: usize) -> impl Iterator<Item = (Symbol, &Entity)> {
        let bindings = self.bindings[mark..].iter().zip(mark as u32..);
        bindings
            .filter(|(binding, position)| {
                self.position(binding.entity.kind(), binding.name) == Some(*position)
            })
            .map(|(binding, _)| (binding.name, &binding.entity))
    }
}
