//! `fun` declarations.

use super::Checker;
use super::mismatch::{Expected, Reason};
use super::value::Bound;
use crate::scope::{Binding, Status};
use crate::store::Ty;
use dml_compiler::bytecode::Span;
use dml_compiler::tree::{Kind, Node};

#[derive(Clone, Copy)]
enum Parameter<'t> {
    One(Node<'t>),
    /// The operands of an infix function.
    Pair(Node<'t>, Node<'t>),
}

struct Clause<'t> {
    node: Node<'t>,
    name: Node<'t>,
    parameters: Vec<Parameter<'t>>,
}

struct Function<'t> {
    binding: Binding,
    clauses: Vec<Clause<'t>>,
    parameters: Vec<Expected>,
    result: Expected,
    /// The variables of the first clause, whose head is read before any body.
    first_variables: Vec<Binding>,
}

impl Checker<'_> {
    pub(super) fn functions(&mut self, node: Node) {
        let is_trusting = self.is_trusting();
        self.value_declaration(node, |this| {
            let mut functions: Vec<_> =
                node.children_of(Kind::Binding).filter_map(|it| this.outline(it)).collect();
            let general: Vec<_> = functions.iter().map(|function| function.binding.clone()).collect();
            let types: Vec<_> = general.iter().filter_map(|it| it.value()).map(|value| value.ty).collect();
            if is_trusting && (this.locals.skips_values || !types.iter().any(|&ty| this.store.is_open(ty))) {
                types.into_iter().for_each(|ty| this.store.loosen(ty));
            } else {
                this.scoped(|this| {
                    this.locals.scope.bind_all(general.iter().cloned());
                    functions.iter_mut().for_each(|function| this.bodies(function));
                });
            }
            Bound { general, restricted: Vec::new() }
        });
    }

    /// The function with the type that the head of its first clause gives it.
    fn outline<'t>(&mut self, binding: Node<'t>) -> Option<Function<'t>> {
        let clauses: Vec<_> = binding.children().filter_map(|clause| self.clause(clause)).collect();
        let name = clauses.first()?.name;
        self.check_bindable(name, Status::Variable);
        let mut parameters: Vec<_> = clauses[0].parameters.iter().map(|_| self.anything()).collect();
        let mut result = self.anything();
        self.at(self.span(name));
        let ty =
            parameters.iter().rfold(result.ty, |result, parameter| self.store.arrow(parameter.ty, result));
        let first_variables = self.head(&clauses[0], &mut parameters, &mut result);
        Some(Function {
            binding: self.variable_binding(name, ty),
            clauses,
            parameters,
            result,
            first_variables,
        })
    }

    /// Finds the name among the patterns, as the compiler does.
    fn clause<'t>(&mut self, node: Node<'t>) -> Option<Clause<'t>> {
        let head = node.children().take(node.children().len() - 1);
        let head: Vec<_> = head.filter(|it| it.kind() != Kind::Annotation).collect();
        let mut first = head[0];
        while first.kind() == Kind::Parentheses && first.children().len() == 1 {
            first = first.child(0);
        }
        let (name, pair, rest) = match head[..] {
            [left, name, right]
                if self.is_infix(name)
                    && (left.kind() != Kind::Name || self.find_constructor(name.symbol()).is_none()) =>
            {
                (name, Some(Parameter::Pair(left, right)), &[][..])
            }
            _ if first.kind() == Kind::Flat
                && first.children().len() == 3
                && self.is_infix(first.child(1)) =>
            {
                (first.child(1), Some(Parameter::Pair(first.child(0), first.last())), &head[1..])
            }
            _ => (first, None, &head[1..]),
        };
        let is_misplaced = pair.is_none() && self.is_infix(head[0]);
        if is_misplaced && self.store.context.is_strict {
            self.error(self.span(name), format!("`{}` is infix", name.text()), "write `op` before it");
        }
        let parameters = pair.into_iter().chain(rest.iter().copied().map(Parameter::One)).collect();
        (name.kind() == Kind::Name).then_some(Clause { node, name, parameters })
    }

    /// Checks the patterns and the annotations of a clause, which then are the reasons for later ones.
    fn head(&mut self, clause: &Clause, parameters: &mut [Expected], result: &mut Expected) -> Vec<Binding> {
        let mut variables = Vec::new();
        for (index, &parameter) in clause.parameters.iter().enumerate() {
            let mut surplus = result.part(Ty::DYNAMIC);
            let expected = parameters.get_mut(index).unwrap_or(&mut surplus);
            match parameter {
                Parameter::One(pattern) => {
                    let later = self.after(pattern, *expected);
                    self.pattern(pattern, std::mem::replace(expected, later), &mut variables);
                }
                Parameter::Pair(left, right) => {
                    let types = [self.store.fresh(), self.store.fresh()];
                    let pair = self.store.tuple(&types);
                    self.expect_pattern(
                        *expected,
                        pair,
                        Span { end: self.span(right).end, ..self.span(left) },
                    );
                    self.pattern(left, expected.part(types[0]), &mut variables);
                    self.pattern(right, expected.part(types[1]), &mut variables);
                }
            }
        }
        for annotation in clause.node.children_of(Kind::Annotation) {
            let (ty, place) = (self.written_type(annotation), self.span(annotation.child(0)));
            self.expect(*result, ty, place);
            *result = Expected { ty, reason: Reason::Annotation(place) };
        }
        variables
    }

    fn bodies(&mut self, function: &mut Function) {
        for (index, clause) in function.clauses.iter().enumerate() {
            let variables = match index {
                0 => std::mem::take(&mut function.first_variables),
                _ => self.head(clause, &mut function.parameters, &mut function.result),
            };
            if clause.name.symbol() == function.binding.name {
                self.note(
                    self.binding(clause.name, function.binding.entity.clone()).place,
                    &function.binding,
                );
            }
            let later = self.after(clause.node.last(), function.result);
            self.scoped(|this| {
                this.declare(variables);
                this.expression(clause.node.last(), function.result);
            });
            function.result = later;
        }
    }
}
