//! What names stand for.

use crate::store::{Con, Era, Ty};
use dml_compiler::bytecode::Span;
use dml_compiler::tree::{Fixity, Symbol};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    Value,
    Type,
    Structure,
    Signature,
    Functor,
    Fixity,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Variable,
    Constructor,
    Exception,
}

#[derive(Clone, Copy)]
pub struct Value {
    pub ty: Ty,
    /// Otherwise the type needs no instantiating.
    pub may_be_generic: bool,
    pub status: Status,
}

/// A signature's own type constructors are those of its era. Each use makes them anew.
pub struct Signature {
    pub members: Rc<Members>,
    pub era: Era,
}

/// The era covers the type constructors of both the parameter and the body.
pub struct Functor {
    pub parameter: Rc<Members>,
    pub result: Rc<Members>,
    pub era: Era,
}

#[derive(Clone)]
pub enum Entity {
    Value(Value),
    /// With its constructors, if it is a datatype.
    Type(Con, Rc<[Binding]>),
    Structure(Rc<Members>),
    Signature(Rc<Signature>),
    Functor(Rc<Functor>),
    Fixity(Fixity),
}

#[derive(Clone)]
pub struct Binding {
    pub name: Symbol,
    /// Where the name is declared.
    pub place: Span,
    pub entity: Entity,
}

impl Binding {
    pub fn namespace(&self) -> Namespace {
        match self.entity {
            Entity::Value(_) => Namespace::Value,
            Entity::Type(..) => Namespace::Type,
            Entity::Structure(_) => Namespace::Structure,
            Entity::Signature(_) => Namespace::Signature,
            Entity::Functor(_) => Namespace::Functor,
            Entity::Fixity(_) => Namespace::Fixity,
        }
    }

    pub fn value(&self) -> Option<Value> {
        if let Entity::Value(value) = self.entity { Some(value) } else { None }
    }

    pub fn members(&self) -> Option<&Rc<Members>> {
        if let Entity::Structure(members) = &self.entity { Some(members) } else { None }
    }
}

/// The contents of a structure or a signature.
#[derive(Default)]
pub struct Members {
    bindings: Vec<Binding>,
    positions: FxHashMap<(Namespace, Symbol), usize>,
    /// It stands for a structure that is unbound, so nothing is said of what it lacks.
    pub is_unknown: bool,
}

impl Members {
    pub fn unknown() -> Rc<Members> {
        Rc::new(Members { is_unknown: true, ..Members::default() })
    }

    pub fn insert(&mut self, binding: Binding) {
        let position =
            *self.positions.entry((binding.namespace(), binding.name)).or_insert(self.bindings.len());
        match self.bindings.get_mut(position) {
            Some(hidden) => *hidden = binding,
            None => self.bindings.push(binding),
        }
    }

    pub fn get(&self, namespace: Namespace, name: Symbol) -> Option<&Binding> {
        self.positions.get(&(namespace, name)).map(|&position| &self.bindings[position])
    }

    pub fn bindings(&self) -> &[Binding] {
        &self.bindings
    }
}

impl FromIterator<Binding> for Members {
    fn from_iter<I: IntoIterator<Item = Binding>>(bindings: I) -> Members {
        let mut members = Members::default();
        bindings.into_iter().for_each(|binding| members.insert(binding));
        members
    }
}

/// The names in scope, as a stack that can be cut back to a mark.
#[derive(Default)]
pub struct Scope {
    /// Each with the position of the binding that it hides.
    stack: Vec<(Binding, Option<usize>)>,
    innermost: FxHashMap<(Namespace, Symbol), usize>,
}

impl Scope {
    pub fn mark(&self) -> usize {
        self.stack.len()
    }

    pub fn bind(&mut self, binding: Binding) {
        let hidden = self.innermost.insert((binding.namespace(), binding.name), self.stack.len());
        self.stack.push((binding, hidden));
    }

    pub fn bind_all(&mut self, bindings: impl IntoIterator<Item = Binding>) {
        bindings.into_iter().for_each(|binding| self.bind(binding));
    }

    pub fn position(&self, namespace: Namespace, name: Symbol) -> Option<usize> {
        self.innermost.get(&(namespace, name)).copied()
    }

    pub fn get(&self, namespace: Namespace, name: Symbol) -> Option<&Binding> {
        self.position(namespace, name).map(|position| &self.stack[position].0)
    }

    /// Innermost first, hidden ones included.
    pub fn bindings(&self) -> impl Iterator<Item = &Binding> {
        self.stack.iter().rev().map(|(binding, _)| binding)
    }

    pub fn take_since(&mut self, mark: usize) -> Vec<Binding> {
        for (binding, hidden) in self.stack[mark..].iter().rev() {
            let key = (binding.namespace(), binding.name);
            match hidden {
                Some(position) => self.innermost.insert(key, *position),
                None => self.innermost.remove(&key),
            };
        }
        self.stack.drain(mark..).map(|(binding, _)| binding).collect()
    }
}
