//! The forward pass: propagates what is known, joins blocks, and inlines.

use super::Template;
use super::fold::{Fact, Facts};
use super::prune::Usage;
use super::template::{move_to_call, weigh};
use crate::bytecode::Span;
use crate::ir::{Atom, Atoms, Code, Label, Lambda, LambdaKind, Op, Step, Supply, Var};
use crate::program::Program;
use std::sync::Arc;

/// A function with one call is moved there if it has at most this many steps, with those moved into it.
const LARGEST_MOVED: usize = 600;
/// Copies are made within copies only this deep, and never within a copy of the same function.
const DEEPEST_COPY: usize = 6;

/// Where the `Return`s of the steps in hand go: nowhere else, or to a label after an inlined call.
type Continuation = Option<Label>;

struct Simplifier<'a> {
    supply: &'a mut Supply,
    program: &'a mut Program,
    usage: &'a Usage,
    facts: Facts,
    code: Code,
    /// The position of the latest `Jump` to each label.
    jump_positions: Vec<Option<u32>>,
    /// The templates being copied, outermost first.
    copying: Vec<Arc<Template>>,
    /// How many more steps may be copied, which keeps the unit's growth linear.
    fuel: usize,
    is_promising: bool,
}

/// Also says whether another round is likely to find more.
pub fn simplify(
    body: Vec<Step>,
    usage: &Usage,
    supply: &mut Supply,
    program: &mut Program,
) -> (Vec<Step>, bool) {
    supply.forget_jumps();
    let mut simplifier = Simplifier {
        fuel: 1000 + 4 * supply.var_count(),
        supply,
        program,
        usage,
        facts: Facts::default(),
        code: Code::default(),
        jump_positions: Vec::new(),
        copying: Vec::new(),
        is_promising: false,
    };
    simplifier.steps(body, None);
    (simplifier.code.steps, simplifier.is_promising)
}

impl Simplifier<'_> {
    fn push(&mut self, step: Step) {
        if let (Op::Jump(label), true) = (&step.op, self.code.is_reachable()) {
            self.jump_positions.resize(self.supply.label_count(), None);
            self.jump_positions[label.index()] = Some(self.code.steps.len() as u32);
        }
        self.code.push(step, self.supply);
    }

    fn steps(&mut self, steps: Vec<Step>, continuation: Continuation) {
        self.code.steps.reserve(steps.len());
        let mut rest = steps.into_iter();
        while let Some(mut step) = rest.next() {
            step.inputs.iter_mut().for_each(|input| *input = self.facts.resolve(*input));
            let constants = &self.program.constants;
            match step.op {
                Op::Label(label) => self.label(label, step),
                _ if !self.code.is_reachable() => self.push(step),
                Op::Functions(lambdas) => self.functions(lambdas, &step.outputs, step.span),
                Op::Return => self.push(Step { op: continuation.map_or(Op::Return, Op::Jump), ..step }),
                Op::Call => {
                    let returns_it = |next: &Step| {
                        matches!(next.op, Op::Return) && next.inputs[0] == Atom::Var(step.outputs[0])
                    };
                    let is_tail = rest.as_slice().first().is_some_and(returns_it);
                    self.call(step, is_tail.then_some(continuation));
                }
                Op::Test { ref test, otherwise, .. } => {
                    match self.facts.decide(test, &step.inputs, constants) {
                        Some(true) => {}
                        Some(false) => self.push(Step::new(Op::Jump(otherwise), &[], &[], step.span)),
                        None => self.push(step),
                    }
                }
                Op::Switch(ref switch) => match self.facts.select(switch, step.inputs[0], constants) {
                    Some(target) => self.push(Step::new(Op::Jump(target), &[], &[], step.span)),
                    None => self.push(step),
                },
                _ => self.operation(step),
            }
        }
    }

    fn operation(&mut self, mut step: Step) {
        match self.facts.fold(&mut step, &mut self.program.constants) {
            Some(values) => self.facts.alias(&step.outputs, &values),
            None => self.push(step),
        }
    }

    /// The only jump to a label passes its arguments directly, and is dropped if it comes just before.
    fn label(&mut self, label: Label, mut step: Step) {
        let position = self.jump_positions.get(label.index()).copied().flatten();
        if let Some(position) = position.filter(|_| self.supply.jumps_to(label) == 1) {
            let arguments = std::mem::take(&mut self.code.steps[position as usize].inputs);
            self.facts.alias(&std::mem::take(&mut step.outputs), &arguments);
            if self.code.steps[position as usize + 1..].iter().all(|step| matches!(step.op, Op::EndInlined)) {
                return self.code.cancel_jump(position as usize);
            }
        }
        self.push(step);
    }

    fn functions(&mut self, mut lambdas: Vec<Lambda>, vars: &[Var], span: Span) {
        let uses = self.usage.of(vars[0]);
        if uses.is_some_and(|uses| !uses.is_recursive && uses.count == 1 && uses.calls == 1)
            && let Some(weight) = self.weight(&lambdas[0])
        {
            self.facts.set(vars[0], Fact::Deferred(Box::new(lambdas.remove(0)), weight));
            return;
        }
        // The uses of a copied function have not been counted.
        let is_recursive =
            uses.map_or_else(|| vars.len() > 1 || names(&lambdas[0], vars[0]), |uses| uses.is_recursive);
        self.is_promising |= uses.is_none();
        self.define(lambdas, vars, is_recursive, span);
    }

    fn define(&mut self, mut lambdas: Vec<Lambda>, vars: &[Var], is_recursive: bool, span: Span) {
        for (lambda, &var) in lambdas.iter().zip(vars) {
            self.facts.set(var, Fact::Function { arity: lambda.parameters.len(), template: None });
        }
        for lambda in &mut lambdas {
            let outer = std::mem::take(&mut self.code);
            self.steps(std::mem::take(&mut lambda.body), None);
            lambda.body = std::mem::replace(&mut self.code, outer).steps;
        }
        if !is_recursive {
            let template = Template::new(&lambdas[0], &self.program.constants).map(Arc::new);
            self.facts.set(vars[0], Fact::Function { arity: lambdas[0].parameters.len(), template });
        }
        self.push(Step::new(Op::Functions(lambdas), &[], vars, span));
    }

    fn weight(&self, lambda: &Lambda) -> Option<usize> {
        weigh(
            &lambda.body,
            LARGEST_MOVED,
            &mut |step| match step.inputs.first().map(|&it| self.facts.get(it)) {
                Some(Fact::Deferred(_, weight)) => weight + 1,
                _ => 1,
            },
        )
    }

    /// The arity of a known function, and its template.
    fn known(&self, callee: Atom) -> Option<(usize, Option<&Arc<Template>>)> {
        match (callee, self.facts.get(callee)) {
            (Atom::Function(id), _) => {
                let function = &self.program.functions[id as usize];
                Some((function.arity, function.template.as_ref()))
            }
            (_, Fact::Function { arity, template }) => Some((*arity, template.as_ref())),
            (_, Fact::Deferred(lambda, _)) => Some((lambda.parameters.len(), None)),
            _ => None,
        }
    }

    /// `tail` is where the result is returned to, if that is all that is done with it.
    fn call(&mut self, mut call: Step, tail: Option<Continuation>) {
        let callee = call.inputs[0];
        let Some((arity, template)) = self.known(callee) else { return self.push(call) };
        let template = template.cloned();
        self.fit_arguments(&mut call, arity);
        let is_known_function = |atom| self.known(atom).is_some();
        if let (Atom::Var(var), Fact::Deferred(..)) = (callee, self.facts.get(callee)) {
            if let Fact::Deferred(lambda, _) = self.facts.set(var, Fact::Unknown) {
                self.inline(*lambda, call, tail);
            }
        } else if let Some(template) = template
            && self.copying.len() < DEEPEST_COPY
            && !self.copying.iter().any(|outer| Arc::ptr_eq(outer, &template))
            && self.fuel > template.size
            && template.suits(&call.inputs[1..], is_known_function)
        {
            self.fuel -= template.size;
            let lambda = template.instance(self.supply);
            self.copying.push(template);
            self.inline(lambda, call, tail);
            self.copying.pop();
        } else {
            self.push(call);
        }
    }

    /// Builds or spreads a tuple, so that the call has as many arguments as the function has parameters.
    fn fit_arguments(&mut self, call: &mut Step, arity: usize) {
        if call.inputs.len() == arity + 1 {
            return;
        }
        for (op, count) in [(Op::Tuple, 1), (Op::Untuple, arity)] {
            if call.inputs.len() != count + 1 {
                let outputs = self.supply.vars(count);
                let inputs: Atoms = call.inputs.drain(1..).collect();
                self.operation(Step::new(op, &inputs, &outputs, call.span));
                call.inputs.extend(outputs.into_iter().map(|var| self.facts.resolve(Atom::Var(var))));
            }
        }
    }

    fn inline(&mut self, mut lambda: Lambda, call: Step, tail: Option<Continuation>) {
        let arguments = &call.inputs[1..];
        self.is_promising |= arguments.iter().any(|&it| matches!(self.facts.get(it), Fact::Function { .. }));
        self.facts.alias(&lambda.parameters, arguments);
        let is_shown = lambda.kind != LambdaKind::Wrapper;
        if is_shown {
            self.push(Step::new(Op::Inlined(lambda.name), &[], &[], call.span));
        } else {
            move_to_call(&mut lambda, call.span);
        }
        let continuation = tail.unwrap_or_else(|| Some(self.supply.label()));
        self.steps(lambda.body, continuation);
        if is_shown {
            self.push(Step::new(Op::EndInlined, &[], &[], call.span));
        }
        if let (None, Some(label)) = (tail, continuation) {
            self.label(label, Step::new(Op::Label(label), &[], &call.outputs, call.span));
        }
    }
}

fn names(lambda: &Lambda, var: Var) -> bool {
    weigh(&lambda.body, 0, &mut |step| usize::from(step.inputs.contains(&Atom::Var(var)))).is_none()
}
