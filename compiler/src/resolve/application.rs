//! Names and applications: operators, constructors and calls.

use super::fixity::{Item, Piece};
use super::scope::{Builtin, Constructor, Kind, Value};
use super::{Exit, Resolver};
use crate::bytecode::{ConId, Constant, Span};
use crate::ir::{Atom, Atoms, LambdaKind, Op};
use crate::symbol::{Field, Symbol};
use crate::syntax::ast::{Exp, ExpKind, Literal, Name};
use crate::syntax::token::Keyword;
use crate::{Diagnostic, Dialect};
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;

/// A wider tuple is passed as one value.
pub const WIDEST_ARGUMENT: usize = 64;

/// What the head of an application is known to be.
enum Callee {
    Atom(Atom),
    Value(Value, Symbol),
    Selector(Field),
    Tellfeature(Field),
}

impl Resolver<'_, '_> {
    pub(super) fn flat(&mut self, items: &[Exp]) -> Atom {
        let Some(pieces) = self.postfix(items) else { return Atom::UNIT };
        if let [left, minus, right] = items
            && minus.bare_name() == Some(Symbol::MINUS)
        {
            self.check_subtraction(left, minus, right);
        }
        let mut stack: SmallVec<[(Atom, Span); 8]> = SmallVec::new();
        for piece in pieces {
            let result = match piece {
                Piece::Operand(run) => (self.application(run), run[0].span.to(run[run.len() - 1].span)),
                Piece::Operator(operator) => {
                    let Some(((right, last), (left, first))) = stack.pop().zip(stack.pop()) else { break };
                    let callee = self.callee(operator);
                    (self.apply(callee, &[left, right], first.to(last)), first.to(last))
                }
            };
            stack.push(result);
        }
        stack[0].0
    }

    /// The first item, applied to each of the others.
    pub(super) fn application(&mut self, items: &[Exp]) -> Atom {
        let (head, mut arguments) = (&items[0], &items[1..]);
        if let Some(last @ Exp { kind: ExpKind::Trailing(_), .. }) = arguments.last() {
            let error = Diagnostic::error("this kind of expression cannot be an argument as it is")
                .with_label(last.span, "put it in parentheses, or a `;` before it");
            self.report(error);
        }
        self.check_dropping_call(head, arguments);
        let mut callee = self.callee(head);
        if let Callee::Value(Value::Variable(_, Some(parameters)), _) = &callee {
            self.check_call(head, parameters, arguments);
            if let Some(worker) = parameters.worker.filter(|_| parameters.widths.len() > 1)
                && let Some((taken, rest)) = arguments.split_at_checked(parameters.widths.len())
            {
                let span = head.span.to(taken[taken.len() - 1].span);
                let given: SmallVec<[Atoms; 4]> =
                    taken.iter().map(|argument| self.argument(argument)).collect();
                callee = Callee::Atom(self.call_worker(self.read(worker), &parameters.widths, &given, span));
                arguments = rest;
            }
        }
        for argument in arguments {
            let items = self.argument(argument);
            callee = Callee::Atom(self.apply(callee, &items, head.span.to(argument.span)));
        }
        self.as_value(callee, head.span)
    }

    /// The value of an expression, or the items of a tuple that is written out.
    pub(super) fn argument(&mut self, argument: &Exp) -> Atoms {
        match &argument.kind {
            ExpKind::Tuple(items) if (2..=WIDEST_ARGUMENT).contains(&items.len()) => {
                items.iter().map(|item| self.value(item)).collect()
            }
            _ => smallvec![self.value(argument)],
        }
    }

    /// The same argument, as this many items.
    fn spread(&mut self, argument: &[Atom], width: usize, span: Span) -> Atoms {
        if argument.len() == width {
            return argument.into();
        }
        let whole = self.tuple(argument, span);
        if width == 1 {
            return smallvec![whole];
        }
        let items = self.supply.vars(width);
        self.emit(Op::Untuple, &[whole], &items, span);
        items.into_iter().map(Atom::Var).collect()
    }

    pub(super) fn call_worker(
        &mut self,
        worker: Atom,
        widths: &[usize],
        arguments: &[Atoms],
        span: Span,
    ) -> Atom {
        let mut inputs: Atoms = smallvec![worker];
        for (argument, &width) in arguments.iter().zip(widths) {
            inputs.extend(self.spread(argument, width, span));
        }
        self.compute(Op::Call, &inputs, span)
    }

    fn callee(&mut self, head: &Exp) -> Callee {
        match &head.kind {
            ExpKind::Name { symbol, .. } => self.named_callee(Name { symbol: *symbol, span: head.span }),
            ExpKind::Selector(field) => Callee::Selector(*field),
            ExpKind::Tellfeature(field) => Callee::Tellfeature(*field),
            ExpKind::Primitive(name) => self.primitive(name, head.span),
            _ => Callee::Atom(self.value(head)),
        }
    }

    fn named_callee(&mut self, name: Name) -> Callee {
        if self.starts_with_record(name.symbol)
            && let Some((path, field)) = self.shared.program.symbols.split(name.symbol)
        {
            let record = self.named_callee(Name { symbol: path, ..name });
            let record = self.as_value(record, name.span);
            return Callee::Atom(self.compute(Op::Select(Field::Name(field)), &[record], name.span));
        }
        if let Some(value) = self.find_value(name.symbol) {
            return Callee::Value(value, name.symbol);
        }
        if self.origin.dialect == Dialect::Dml
            && let Some(structure) = self.find_structure(name.symbol)
        {
            return Callee::Atom(self.structure_record(&structure, name.span));
        }
        self.report_unbound(Kind::Value, name);
        Callee::Atom(Atom::UNIT)
    }

    fn primitive(&mut self, name: &Literal, span: Span) -> Callee {
        let name = name.as_text().unwrap_or_default();
        let Some(arity) = self.shared.host.primitive_arity(&name) else {
            return Callee::Atom(self.error(
                span,
                format!("unknown primitive \"{name}\""),
                "the machine has none",
            ));
        };
        let name = self.intern(&name);
        Callee::Value(Value::Builtin(Builtin::Primitive(name, arity)), name)
    }

    pub(super) fn value_of(&mut self, value: &Value, name: Symbol, span: Span) -> Atom {
        self.as_value(Callee::Value(value.clone(), name), span)
    }

    /// Wraps in a function whatever is not a value by itself.
    fn as_value(&mut self, callee: Callee, span: Span) -> Atom {
        let (name, arity) = match &callee {
            Callee::Atom(atom) => return *atom,
            Callee::Value(Value::Variable(place, parameters), _) => {
                let atom = self.read(*place);
                if parameters.as_ref().is_some_and(|it| it.worker.is_some()) {
                    self.wrappers_used.extend(atom.var());
                }
                return atom;
            }
            Callee::Value(Value::Constructor(constructor) | Value::Concealed(constructor), name) => {
                match *constructor {
                    Constructor::Static { id, fields: 0 } => return Atom::Con(id),
                    Constructor::Generative { exception, has_argument: false } => {
                        return self.read(exception);
                    }
                    _ => (*name, 1),
                }
            }
            Callee::Value(Value::Builtin(builtin), name) => match builtin {
                Builtin::Primitive(_, arity) => (*name, (*arity).max(1)),
                Builtin::Ignore | Builtin::Use => (*name, 1),
                _ => (*name, 2),
            },
            Callee::Selector(field) => {
                (self.intern(&format!("#{}", self.shared.program.symbols.field_text(*field))), 1)
            }
            Callee::Tellfeature(_) => (Keyword::Tellfeature.symbol(), 2),
        };
        let lambda = self.lambda(name, LambdaKind::Wrapper, arity, span, |this, parameters| {
            let result = this.apply(callee, parameters, span);
            this.leave(Exit::Return, result, span);
        });
        self.closure(lambda)
    }

    fn apply(&mut self, callee: Callee, argument: &[Atom], span: Span) -> Atom {
        match callee {
            Callee::Value(Value::Builtin(builtin), name) => self.apply_builtin(builtin, name, argument, span),
            Callee::Value(Value::Constructor(constructor) | Value::Concealed(constructor), name) => {
                self.apply_constructor(constructor, name, argument, span)
            }
            Callee::Selector(field) => self.operate(Op::Select(field), 1, argument, span),
            Callee::Tellfeature(field) => {
                let label = self.shared.program.symbols.field_text(field).as_bytes().to_vec();
                let mut inputs = self.spread(argument, 2, span);
                inputs.insert(0, self.shared.program.constants.scalar(Arc::new(Constant::String(label))));
                self.compute(Op::Primitive(Keyword::Tellfeature.symbol()), &inputs, span)
            }
            Callee::Value(Value::Variable(_, Some(parameters)), _)
                if let Some(worker) = parameters.worker
                    && parameters.widths == [argument.len()] =>
            {
                self.call_worker(self.read(worker), &parameters.widths, &[argument.into()], span)
            }
            Callee::Atom(_) | Callee::Value(Value::Variable(..), _) => {
                let mut inputs: Atoms = smallvec![self.as_value(callee, span)];
                inputs.extend_from_slice(argument);
                self.compute(Op::Call, &inputs, span)
            }
        }
    }

    fn operate(&mut self, op: Op, arity: usize, argument: &[Atom], span: Span) -> Atom {
        let inputs = self.spread(argument, arity, span);
        self.compute(op, &inputs, span)
    }

    fn apply_builtin(&mut self, builtin: Builtin, name: Symbol, argument: &[Atom], span: Span) -> Atom {
        match builtin {
            Builtin::Arith(op) => self.operate(Op::Arith(op), 2, argument, span),
            Builtin::Compare(op) => self.operate(Op::Compare(op), 2, argument, span),
            Builtin::Primitive(name, arity) => self.operate(Op::Primitive(name), arity, argument, span),
            Builtin::Before => self.spread(argument, 2, span)[0],
            Builtin::Ignore => Atom::UNIT,
            Builtin::Compose => {
                let functions = self.spread(argument, 2, span);
                let lambda = self.lambda(name, LambdaKind::Local, 1, span, |this, parameter| {
                    let inner = this.compute(Op::Call, &[functions[1], parameter[0]], span);
                    let outer = this.compute(Op::Call, &[functions[0], inner], span);
                    this.leave(Exit::Return, outer, span);
                });
                self.closure(lambda)
            }
            Builtin::Use => {
                let label = "write it as a declaration of its own: `use \"file\"`";
                self.error(span, "`use` loads a file when the program is compiled", label)
            }
        }
    }

    fn apply_constructor(
        &mut self,
        constructor: Constructor,
        name: Symbol,
        argument: &[Atom],
        span: Span,
    ) -> Atom {
        match constructor {
            _ if !constructor.has_argument() => self.error(
                span,
                format!("the constructor `{}` takes no argument", self.text(name)),
                "it is given one",
            ),
            Constructor::Ref => self.operate(Op::Primitive(Symbol::REF), 1, argument, span),
            Constructor::Generative { exception, .. } => {
                let inputs = [self.read(exception), self.tuple(argument, span)];
                self.compute(Op::Packet, &inputs, span)
            }
            Constructor::Static { id, fields } if fields == 1 || usize::from(fields) == argument.len() => {
                let items = self.spread(argument, fields.into(), span);
                self.construct(id, &items, span)
            }
            Constructor::Static { id, fields } => {
                self.operate(Op::ConstructFrom(id, fields), 1, argument, span)
            }
        }
    }

    pub(super) fn construct(&mut self, id: ConId, items: &[Atom], span: Span) -> Atom {
        match self.shared.program.constants.compound(Some(id), items) {
            Some(constant) => constant,
            None => self.compute(Op::Construct(id), items, span),
        }
    }
}
