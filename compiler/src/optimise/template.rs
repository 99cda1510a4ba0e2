//! Functions that are worth inlining, and fresh copies of them.

use crate::bytecode::Span;
use crate::ir::{Atom, Constants, Label, Lambda, LambdaKind, Op, Step, Supply, Var, for_each_input};
use rustc_hash::FxHashMap;

/// A function of up to this many steps is inlined at every call.
const SMALL: usize = 12;
/// One of up to this many is inlined where that turns the call of a parameter into a known call.
const WORTH_SPECIALISING: usize = 50;

pub struct Template {
    pub lambda: Lambda,
    pub size: usize,
    /// The positions of the parameters that it calls.
    called: Vec<usize>,
}

/// Adds up the cost of the steps, inner functions included, unless that passes the limit.
pub fn weigh(body: &[Step], limit: usize, cost: &mut impl FnMut(&Step) -> usize) -> Option<usize> {
    let mut total = 0;
    for step in body {
        total += cost(step);
        if let Op::Functions(lambdas) = &step.op {
            for lambda in lambdas {
                total += weigh(&lambda.body, limit.checked_sub(total)?, cost)?;
            }
        }
        limit.checked_sub(total)?;
    }
    Some(total)
}

impl Template {
    /// The function must not be recursive.
    pub fn new(lambda: &Lambda, constants: &Constants) -> Option<Template> {
        let mut called = Vec::new();
        let size = weigh(&lambda.body, WORTH_SPECIALISING, &mut |step| match &step.op {
            Op::Label(_) | Op::Jump(_) | Op::Return | Op::EndInlined | Op::EndTry => 0,
            Op::Load if constants.is_large(step.inputs[0]) => WORTH_SPECIALISING,
            Op::Switch(switch) => 1 + switch.targets.len() / 8,
            Op::Call => {
                called.extend(lambda.parameters.iter().position(|&it| Atom::Var(it) == step.inputs[0]));
                2
            }
            _ => 1 + step.inputs.len() / 8,
        })?;
        (size <= SMALL || !called.is_empty()).then(|| Template { lambda: lambda.clone(), size, called })
    }

    pub fn suits(&self, arguments: &[Atom], is_known_function: impl Fn(Atom) -> bool) -> bool {
        self.size <= SMALL || self.called.iter().any(|&position| is_known_function(arguments[position]))
    }

    /// Replaces the variables that it names from around it.
    pub fn close(&mut self, outer: &impl Fn(Atom) -> Atom) {
        for_each_input(&mut self.lambda.body, &mut |input| *input = outer(*input));
    }

    pub fn instance(&self, supply: &mut Supply) -> Lambda {
        let mut lambda = self.lambda.clone();
        freshen(&mut lambda, supply);
        lambda
    }
}

/// Gives a copy of a function variables and labels of its own.
pub fn freshen(lambda: &mut Lambda, supply: &mut Supply) {
    Renamer { supply, vars: FxHashMap::default(), labels: FxHashMap::default() }.lambda(lambda);
}

/// What a wrapper does is shown as done by its caller.
pub fn move_to_call(lambda: &mut Lambda, call: Span) {
    lambda.span = call;
    let mut depth = 0;
    for step in &mut lambda.body {
        if depth == 0 {
            step.span = call;
        }
        match &mut step.op {
            Op::Inlined(_) => depth += 1,
            Op::EndInlined => depth -= 1,
            Op::Functions(lambdas) => {
                let wrappers = lambdas.iter_mut().filter(|lambda| lambda.kind == LambdaKind::Wrapper);
                wrappers.for_each(|lambda| move_to_call(lambda, call));
            }
            _ => {}
        }
    }
}

struct Renamer<'a> {
    supply: &'a mut Supply,
    vars: FxHashMap<Var, Var>,
    labels: FxHashMap<Label, Label>,
}

impl Renamer<'_> {
    fn define(&mut self, vars: &mut [Var]) {
        for var in vars {
            let fresh = self.supply.var();
            self.vars.insert(std::mem::replace(var, fresh), fresh);
        }
    }

    fn lambda(&mut self, lambda: &mut Lambda) {
        self.define(&mut lambda.parameters);
        for step in &mut lambda.body {
            for input in &mut step.inputs {
                *input =
                    input.var().and_then(|var| self.vars.get(&var)).map_or(*input, |&fresh| Atom::Var(fresh));
            }
            self.define(&mut step.outputs);
            step.op.map_labels(|label| *self.labels.entry(label).or_insert_with(|| self.supply.label()));
            if let Op::Functions(lambdas) = &mut step.op {
                lambdas.iter_mut().for_each(|inner| self.lambda(inner));
            }
        }
    }
}
