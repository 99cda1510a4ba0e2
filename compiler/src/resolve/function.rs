//! Functions. Tupled and curried arguments all become parameters of one function.

use super::application::WIDEST_ARGUMENT;
use super::declaration::Declared;
use super::matching::{Arm, Mismatch};
use super::pattern::Binders;
use super::scope::{Entity, Parameters, Value};
use super::{Exit, Resolver};
use crate::Diagnostic;
use crate::bytecode::{Span, con};
use crate::ir::{Atom, Atoms, Lambda, LambdaKind, Op, Test, Var};
use crate::syntax::ast::{Clause, Exp, ExpKind, Name, Pat, PatKind, Rule};
use crate::syntax::token::Keyword;
use std::sync::Arc;

/// A function takes at most this many curried arguments in one clause.
const MOST_CURRIED: usize = 255;
/// A last clause of up to this many bytes may be compiled twice.
const LONGEST_CATCH_ALL: u32 = 120;

/// A function as written, with `fun` or `fn`.
pub struct Definition<'a> {
    name: Name,
    span: Span,
    clauses: Vec<(Vec<Parameter<'a>>, &'a Exp)>,
}

#[derive(Clone, Copy)]
enum Parameter<'a> {
    One(&'a Pat),
    /// The operands of an infix function.
    Pair(&'a Pat, &'a Pat),
}

impl Parameter<'_> {
    fn width(self) -> usize {
        match self {
            Parameter::Pair(..) => 2,
            Parameter::One(Pat { kind: PatKind::Tuple(items), .. }) if items.len() <= WIDEST_ARGUMENT => {
                items.len().max(1)
            }
            Parameter::One(_) => 1,
        }
    }

    fn span(self) -> Span {
        match self {
            Parameter::One(pat) => pat.span,
            Parameter::Pair(left, right) => left.span.to(right.span),
        }
    }
}

impl<'a> Definition<'a> {
    pub fn of_rules(name: Name, rules: &'a [Rule], span: Span) -> Definition<'a> {
        let clauses = rules.iter().map(|rule| (vec![Parameter::One(&rule.pattern)], &rule.body)).collect();
        Definition { name, span, clauses }
    }

    /// An argument is spread only if every clause takes it as the same tuple.
    fn widths(&self) -> Vec<usize> {
        let width = |(position, first): (usize, &Parameter)| {
            let is_uniform =
                self.clauses.iter().all(|(parameters, _)| parameters[position].width() == first.width());
            if is_uniform { first.width() } else { 1 }
        };
        self.clauses[0].0.iter().enumerate().map(width).collect()
    }
}

impl Resolver<'_, '_> {
    pub(super) fn anonymous_function(&mut self, rules: &[Rule], span: Span) -> Atom {
        let definition = Definition::of_rules(Name { symbol: Keyword::Fn.symbol(), span }, rules, span);
        let lambda = self.worker(&definition, &definition.widths(), LambdaKind::Local);
        self.closure(lambda)
    }

    /// Reads the clauses of a `fun`, if they agree with each other.
    pub(super) fn definition<'a>(&mut self, clauses: &'a [Clause]) -> Option<Definition<'a>> {
        let (name, parameters) = self.clause_head(&clauses[0].head)?;
        let span = clauses[0].head[0].span.to(clauses[clauses.len() - 1].body.span);
        let count = parameters.len();
        let mut definition = Definition { name, span, clauses: vec![(parameters, &clauses[0].body)] };
        for clause in &clauses[1..] {
            let Some((other, parameters)) = self.clause_head(&clause.head) else { continue };
            let (text, other_text) = (self.text(name.symbol), self.text(other.symbol));
            let error = if other.symbol != name.symbol {
                Diagnostic::error(format!("a clause of `{text}` defines `{other_text}`"))
                    .with_label(other.span, format!("this should be `{text}`"))
                    .with_label(name.span, "the first clause")
                    .with_help("start another function with `fun`, or with `and` if they call each other")
            } else if parameters.len() != count {
                Diagnostic::error(format!("the clauses of `{text}` take different numbers of arguments"))
                    .with_label(other.span, format!("this takes {}", parameters.len()))
                    .with_label(name.span, format!("this takes {count}"))
                    .with_help("a constructor and its argument go in parentheses: `f (SOME x)`")
            } else {
                definition.clauses.push((parameters, &clause.body));
                continue;
            };
            self.report(error);
        }
        Some(definition)
    }

    fn clause_head<'a>(&mut self, head: &'a [Pat]) -> Option<(Name, Vec<Parameter<'a>>)> {
        let (name, first, rest) = match head {
            [left, name, right]
                if self.infix(name).is_some() && self.infix(left).is_none() && !is_name(left) =>
            {
                (name, Some(Parameter::Pair(left, right)), &[][..])
            }
            [left, name, right] if self.infix(name).is_some() && !self.is_constructor(name) => {
                (name, Some(Parameter::Pair(left, right)), &[][..])
            }
            [Pat { kind: PatKind::Flat(inner), .. }, rest @ ..]
                if inner.len() == 3 && self.infix(&inner[1]).is_some() =>
            {
                (&inner[1], Some(Parameter::Pair(&inner[0], &inner[2])), rest)
            }
            _ => (&head[0], None, &head[1..]),
        };
        let symbol = match name.kind {
            PatKind::Name { symbol, .. } if self.shared.program.symbols.split(symbol).is_none() => symbol,
            _ => {
                self.error(name.span, "a clause starts with the name of its function", "this is not one");
                return None;
            }
        };
        let mut parameters: Vec<_> = first.into_iter().chain(rest.iter().map(Parameter::One)).collect();
        if let Some(operator) = rest.iter().find(|item| self.infix(*item).is_some()) {
            let error = Diagnostic::error("an infix pattern needs parentheses here")
                .with_label(operator.span, "put this and its operands in parentheses");
            self.report(error.with_help("for example, `fun first (x :: rest) = x`"));
            return None;
        }
        if parameters.is_empty() {
            let error = Diagnostic::error(format!("the function `{}` has no parameter", self.text(symbol)))
                .with_label(name.span, "a parameter should follow this");
            self.report(error.with_help("write `()` for none, or declare a value with `val`"));
            return None;
        }
        if parameters.len() > MOST_CURRIED {
            self.error(
                name.span,
                format!("a clause may take at most {MOST_CURRIED} arguments"),
                "this takes more",
            );
            parameters.truncate(1);
        }
        Some((Name { symbol, span: name.span }, parameters))
    }

    fn is_constructor(&mut self, pat: &Pat) -> bool {
        matches!(pat.kind, PatKind::Name { symbol, .. } if self.find_constructor(symbol).is_some())
    }

    /// Defines functions, and gives what their names stand for. Recursive ones see those names, and
    /// the further names that `recursion` gives to some of them.
    pub(super) fn functions(
        &mut self,
        definitions: &[Definition],
        recursion: Option<&[(Name, usize)]>,
    ) -> Declared {
        let kind = if self.depth == 0 { LambdaKind::TopLevel } else { LambdaKind::Local };
        let shapes: Vec<Shape> = definitions.iter().map(|definition| self.shape(definition)).collect();
        let mark = self.scope.mark();
        if let Some(aliases) = recursion {
            let own = definitions.iter().map(|definition| definition.name).zip(0..);
            for (name, index) in own.chain(aliases.iter().copied()) {
                self.scope.bind(name.symbol, self.function_entity(&shapes[index], false));
            }
        }
        let (mut lambdas, mut vars, mut wrappers, mut declared) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (definition, shape) in definitions.iter().zip(&shapes) {
            let worker = self.worker(definition, &shape.widths, kind);
            let starts_plain =
                shape.widths[0] == 1 && (self.origin.is_library || uses_first_plainly(&worker));
            declared.push((definition.name, self.function_entity(shape, starts_plain)));
            lambdas.push(worker);
            vars.push(shape.worker);
            match shape.widths.len() {
                _ if shape.value == shape.worker => {}
                1 => wrappers.push((self.tuple_tester(definition, shape, kind), shape.value)),
                _ => wrappers.push((self.wrapper(definition, shape, Vec::new()), shape.value)),
            }
        }
        self.scope.forget_since(mark);
        // Outside the group, a wrapper can be inlined, or dropped if nothing uses it.
        for (wrapper, var) in wrappers.extract_if(.., |(_, var)| self.wrappers_used.contains(var)) {
            lambdas.push(wrapper);
            vars.push(var);
        }
        if let Some(span) = definitions.first().map(|definition| definition.span) {
            self.emit(Op::Functions(lambdas), &[], &vars, span);
            for (wrapper, var) in wrappers {
                self.emit(Op::Functions(vec![wrapper]), &[], &[var], span);
            }
        }
        declared
    }

    fn shape(&mut self, definition: &Definition) -> Shape {
        let worker = self.supply.var();
        match (definition.widths(), self.width_before_catch_all(definition)) {
            (_, Some(width)) => Shape { widths: vec![width], worker, value: self.supply.var() },
            (widths, None) if widths.len() > 1 => Shape { widths, worker, value: self.supply.var() },
            (widths, None) => Shape { widths, worker, value: worker },
        }
    }

    /// The width of the tuple that every clause takes but the last, if that is short and takes anything.
    fn width_before_catch_all(&mut self, definition: &Definition) -> Option<usize> {
        let ((last, body), others) = definition.clauses.split_last()?;
        let [Parameter::One(pat)] = last[..] else { return None };
        let width = others.first()?.0[0].width();
        let is_worthwhile = width > 1
            && others.iter().all(|(parameters, _)| parameters[0].width() == width)
            && body.span.end - body.span.start <= LONGEST_CATCH_ALL
            && (matches!(pat.kind, PatKind::Wildcard) || is_name(pat) && !self.is_constructor(pat));
        is_worthwhile.then_some(width)
    }

    /// Such a function as a value: it passes a tuple to the worker, and has its own copy of the last
    /// clause for anything else.
    fn tuple_tester(&mut self, definition: &Definition, shape: &Shape, kind: LambdaKind) -> Lambda {
        let span = definition.span;
        let (parameters, body) = &definition.clauses[definition.clauses.len() - 1];
        self.lambda(definition.name.symbol, kind, 1, span, |this, argument| {
            let otherwise = this.supply.label();
            let test = Test::Tuple(shape.widths[0] as u16);
            this.emit(Op::Test { test, otherwise, clauses: None }, argument, &[], span);
            let result = this.call_worker(Atom::Var(shape.worker), &shape.widths, &[argument.into()], span);
            this.leave(Exit::Return, result, span);
            this.reach(otherwise, span);
            let arms = [this.clause_arm(parameters)];
            let mismatch = Mismatch::Raise(con::MATCH);
            this.run_match(&[argument.into()], &arms, mismatch, span, &mut |this, _| {
                this.deliver(body, Exit::Return)
            });
        })
    }

    fn function_entity(&self, shape: &Shape, starts_plain: bool) -> Entity {
        let worker = (shape.value != shape.worker).then(|| self.place(Atom::Var(shape.worker)));
        let parameters = Parameters { widths: shape.widths.clone(), worker, starts_plain };
        Entity::Value(Value::Variable(self.place(Atom::Var(shape.value)), Some(Arc::new(parameters))))
    }

    fn worker(&mut self, definition: &Definition, widths: &[usize], kind: LambdaKind) -> Lambda {
        let span = definition.span;
        self.lambda(definition.name.symbol, kind, widths.iter().sum(), span, |this, parameters| {
            let mut parameters = parameters.iter().copied();
            let subjects: Vec<Atoms> =
                widths.iter().map(|&width| parameters.by_ref().take(width).collect()).collect();
            let arms: Vec<Arm> =
                definition.clauses.iter().map(|(parameters, _)| this.clause_arm(parameters)).collect();
            this.run_match(&subjects, &arms, Mismatch::Raise(con::MATCH), span, &mut |this, clause| {
                this.deliver(definition.clauses[clause].1, Exit::Return);
            });
        })
    }

    fn clause_arm(&mut self, parameters: &[Parameter]) -> Arm {
        let mut binders = Binders::default();
        let patterns = parameters.iter().map(|&parameter| match parameter {
            Parameter::One(pat) => self.pattern(pat, &mut binders),
            Parameter::Pair(left, right) => {
                let items = [left, right].map(|pat| self.pattern(pat, &mut binders));
                self.tuple_pattern(items.into(), parameter.span(), &mut binders)
            }
        });
        let patterns = patterns.collect();
        self.check_distinct(&binders.names);
        Arm {
            patterns,
            names: binders.names,
            span: parameters[0].span().to(parameters[parameters.len() - 1].span()),
        }
    }

    /// The function that takes the next curried argument, after those `given`.
    fn wrapper(&mut self, definition: &Definition, shape: &Shape, mut given: Vec<Atoms>) -> Lambda {
        let span = definition.span;
        let is_last = given.len() + 1 == shape.widths.len();
        let arity = if is_last { shape.widths[given.len()] } else { 1 };
        self.lambda(definition.name.symbol, LambdaKind::Wrapper, arity, span, |this, parameters| {
            given.push(parameters.into());
            let result = if is_last {
                this.call_worker(Atom::Var(shape.worker), &shape.widths, &given, span)
            } else {
                let inner = this.wrapper(definition, shape, given);
                this.closure(inner)
            };
            this.leave(Exit::Return, result, span);
        })
    }

    /// The function that `val name = fn ...` defines.
    pub(super) fn named_function<'a>(&mut self, pattern: &Pat, value: &'a Exp) -> Option<Definition<'a>> {
        let (PatKind::Name { symbol, .. }, ExpKind::Fn(rules)) = (&pattern.kind, &value.kind) else {
            return None;
        };
        let is_variable =
            self.shared.program.symbols.split(*symbol).is_none() && self.find_constructor(*symbol).is_none();
        is_variable
            .then(|| Definition::of_rules(Name { symbol: *symbol, span: pattern.span }, rules, value.span))
    }
}

/// The variables of a declared function.
struct Shape {
    widths: Vec<usize>,
    worker: Var,
    /// The function as a value: a wrapper, if the worker cannot take every argument.
    value: Var,
}

fn is_name(pat: &Pat) -> bool {
    matches!(pat.kind, PatKind::Name { .. })
}

/// Whether the function does something with its first parameter that a tuple would not allow.
fn uses_first_plainly(lambda: &Lambda) -> bool {
    let first = Atom::Var(lambda.parameters[0]);
    lambda.body.iter().any(|step| match step.op {
        Op::Arith(_) => step.inputs.contains(&first),
        Op::Call | Op::Switch(_) | Op::Test { test: Test::Con(_) | Test::Literal(_) | Test::Bool(_), .. } => {
            step.inputs[0] == first
        }
        _ => false,
    })
}
