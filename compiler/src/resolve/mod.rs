//! Syntax tree to core. Names, fixity, modules and patterns are all gone afterwards.

mod advice;
mod application;
mod declaration;
mod dropped;
mod expression;
mod fixity;
mod function;
mod initial;
mod lookup;
mod matching;
mod module;
mod pattern;
mod plan;
mod scope;
mod unit;

pub use initial::{Initial, is_standard_infix, standard_fixity};
pub use lookup::Library;
pub use scope::{Entity, Kind, Scope};
pub use unit::Compilation;

use crate::bytecode::{Outline, SourceId, Span};
use crate::ir::{Atom, Code, Label, Lambda, LambdaKind, Op, Step, Supply, Var, Vars};
use crate::symbol::Symbol;
use crate::{Diagnostic, Dialect};
use rustc_hash::FxHashSet;
use scope::{Functor, Place, Value};
use std::sync::Arc;

/// The file that a phrase was written in.
#[derive(Clone, Copy)]
pub struct Origin {
    source: SourceId,
    dialect: Dialect,
    is_library: bool,
}

/// Where the value of an expression goes.
#[derive(Clone, Copy)]
enum Exit {
    Return,
    Jump(Label),
}

/// Resolves one unit. After an error it goes on with `()` in place of what was wrong.
struct Resolver<'r, 'c> {
    shared: &'r mut Compilation<'c>,
    scope: &'r mut Scope,
    unit: u32,
    origin: Origin,
    supply: Supply,
    /// The body of the function being resolved.
    code: Code,
    /// How many expressions are around this point.
    depth: usize,
    /// How many functor applications and `use`d files are around this point.
    open_expansions: usize,
    /// How many there have been in all.
    expansions: usize,
    /// This point may run more than once, so its exceptions are generative.
    may_repeat: bool,
    /// The curried functions that have been used as values.
    wrappers_used: FxHashSet<Var>,
    unapplied_functors: Vec<Arc<Functor>>,
    placeholder_count: u32,
    outline: Vec<Outline>,
    /// The names in the outline.
    outlined: FxHashSet<Symbol>,
}

impl Resolver<'_, '_> {
    fn text(&self, symbol: Symbol) -> Arc<str> {
        self.shared.program.symbols.text(symbol).clone()
    }

    fn intern(&mut self, text: &str) -> Symbol {
        self.shared.program.symbols.intern(text)
    }

    fn report(&mut self, message: Diagnostic) -> Atom {
        self.shared.report(message, self.origin);
        Atom::UNIT
    }

    fn error(&mut self, span: Span, message: impl Into<String>, label: impl Into<String>) -> Atom {
        self.report(Diagnostic::error(message).with_label(span, label))
    }

    fn place(&self, atom: Atom) -> Place {
        Place { unit: self.unit, atom }
    }

    fn variable(&self, atom: Atom) -> Entity {
        Entity::Value(Value::Variable(self.place(atom), None))
    }

    fn read(&self, place: Place) -> Atom {
        match place.atom {
            Atom::Var(var) if place.unit != self.unit => {
                self.shared.program.exports[place.unit as usize].get(&var).copied().unwrap_or(Atom::UNIT)
            }
            atom => atom,
        }
    }

    fn push(&mut self, step: Step) {
        self.code.push(step, &mut self.supply);
    }

    /// An operand that may be used many times.
    fn shareable(&mut self, atom: Atom, span: Span) -> Atom {
        if !self.shared.program.constants.is_large(atom) {
            return atom;
        }
        let var = self.supply.var();
        self.push(Step::new(Op::Load, &[atom], &[var], span));
        Atom::Var(var)
    }

    fn emit(&mut self, op: Op, inputs: &[Atom], outputs: &[Var], span: Span) {
        let inputs = inputs.iter().map(|&input| self.shareable(input, span)).collect();
        self.push(Step { op, inputs, outputs: Vars::from_slice(outputs), span });
    }

    fn compute(&mut self, op: Op, inputs: &[Atom], span: Span) -> Atom {
        let result = self.supply.var();
        self.emit(op, inputs, &[result], span);
        Atom::Var(result)
    }

    fn jump(&mut self, label: Label, arguments: &[Atom], span: Span) {
        self.emit(Op::Jump(label), arguments, &[], span);
    }

    /// Places a label without parameters, which the code above it also runs into.
    fn reach(&mut self, label: Label, span: Span) {
        self.jump(label, &[], span);
        self.emit(Op::Label(label), &[], &[], span);
    }

    fn leave(&mut self, exit: Exit, value: Atom, span: Span) {
        match exit {
            Exit::Return => self.emit(Op::Return, &[value], &[], span),
            Exit::Jump(label) => self.jump(label, &[value], span),
        }
    }

    /// Runs `body` with a fresh exit, and gives the value that arrives there.
    fn joined(&mut self, span: Span, body: impl FnOnce(&mut Self, Exit)) -> Atom {
        let label = self.supply.label();
        body(self, Exit::Jump(label));
        self.compute(Op::Label(label), &[], span)
    }

    fn scoped<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scope.mark();
        let result = body(self);
        self.scope.forget_since(mark);
        result
    }

    /// `body` is given the parameters, and must end every path.
    fn lambda(
        &mut self,
        name: Symbol,
        kind: LambdaKind,
        arity: usize,
        span: Span,
        body: impl FnOnce(&mut Self, &[Atom]),
    ) -> Lambda {
        let parameters = self.supply.vars(arity);
        let atoms: crate::ir::Atoms = parameters.iter().copied().map(Atom::Var).collect();
        let outer = std::mem::take(&mut self.code);
        let may_repeat = std::mem::replace(&mut self.may_repeat, true);
        body(self, &atoms);
        self.may_repeat = may_repeat;
        Lambda { name, span, kind, parameters, body: std::mem::replace(&mut self.code, outer).steps }
    }

    fn closure(&mut self, lambda: Lambda) -> Atom {
        let span = lambda.span;
        self.compute(Op::Functions(vec![lambda]), &[], span)
    }

    /// Resolves something for the sake of its errors only.
    fn discarded(&mut self, body: impl FnOnce(&mut Self)) {
        let outer = std::mem::take(&mut self.code);
        body(self);
        self.code = outer;
    }
}
