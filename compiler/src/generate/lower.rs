//! Closure conversion. It also finds the known calls, and loads operands into variables.

use super::captures::{Captures, should_unpack};
use super::{Lowered, Main};
use crate::bytecode::{ArithOp, CompareOp, FunctionId, Span};
use crate::dormant::DormantId;
use crate::ir::{Atom, Atoms, Label, Lambda, Op, Step, Supply, Test, Var};
use crate::optimise::Template;
use crate::program::Program;

use rustc_hash::FxHashMap;
use std::sync::Arc;

/// At most this many loaded operands are kept in registers for later steps.
const MOST_REMEMBERED: usize = 16;
/// A longer loop is not searched for operands to load before it.
const LONGEST_HOISTED_LOOP: usize = 400;

struct Lowerer<'a> {
    supply: &'a mut Supply,
    program: &'a mut Program,
    unit: u32,
    woken: FxHashMap<Var, DormantId>,
    captures: Captures,
    /// The constant or global that stands for a variable everywhere.
    statics: Vec<Option<Atom>>,
    known: Vec<Option<FunctionId>>,
    /// The position of the first jump to each label.
    first_jumps: Vec<usize>,
    done: Vec<Lowered>,
}

/// The function being lowered.
struct Frame {
    closure: Var,
    /// Sorted.
    captured: Vec<Var>,
    steps: Vec<Step>,
    /// The operands loaded on every path to here: each with its variable and the position of the load.
    loaded: Vec<(Atom, Var, usize)>,
}

pub fn lower(
    Main { body, span, unit, woken }: Main,
    supply: &mut Supply,
    program: &mut Program,
) -> Vec<Lowered> {
    let (id, closure, parameters) = (program.new_function(1), supply.var(), supply.vars(1));
    let mut lowerer = Lowerer {
        captures: Captures::of_main(&body, supply),
        statics: vec![None; supply.var_count()],
        known: vec![None; supply.var_count()],
        first_jumps: vec![usize::MAX; supply.label_count()],
        done: Vec::new(),
        supply,
        program,
        unit,
        woken,
    };
    let body = lowerer.body(body, closure, Vec::new());
    lowerer.done.push(Lowered { id, name: "top level".to_owned(), span, closure, parameters, body });
    lowerer.done
}

impl Lowerer<'_> {
    fn body(&mut self, body: Vec<Step>, closure: Var, captured: Vec<Var>) -> Vec<Step> {
        let mut frame =
            Frame { closure, captured, steps: Vec::with_capacity(body.len() + 4), loaded: Vec::new() };
        let (len, mut rest) = (body.len(), body.into_iter());
        // A global that a loop sets changes with each round, so the loop's closures must not read it.
        let mut set_in_loop = Vec::new();
        while let Some(mut step) = rest.next() {
            let position = len - rest.len() - 1;
            if !set_in_loop.is_empty() && position > self.captures.loop_ends[position] {
                set_in_loop
                    .drain(..)
                    .for_each(|(var, global): (Var, Atom)| self.statics[var.index()] = Some(global));
            }
            let next = rest.as_slice().first();
            let outputs = step.outputs.clone();
            let span = step.span;
            match step.op {
                Op::Functions(lambdas) => self.functions(&mut frame, lambdas, &outputs, span),
                Op::Export(name) => {
                    let atom = self.resolve(step.inputs[0]);
                    self.program.exports[self.unit as usize].insert(name, atom);
                }
                Op::Call => {
                    let returns_it = |next: &Step| {
                        matches!(next.op, Op::Return) && next.inputs[0] == Atom::Var(outputs[0])
                    };
                    let is_tail = next.is_some_and(returns_it);
                    if is_tail {
                        step.outputs.clear();
                        rest.next();
                    }
                    self.call(&mut frame, step, is_tail);
                }
                _ => {
                    if let Some(Step { op: Op::Loop(label), .. }) = next {
                        self.hoist(&mut frame, *label, rest.as_slice());
                    }
                    self.plain(&mut frame, step);
                }
            }
            for var in outputs {
                if self.captures.is_global[var.index()] && self.statics[var.index()].is_none() {
                    let global = self.program.new_global();
                    frame.steps.push(Step::new(Op::SetGlobal(global), &[Atom::Var(var)], &[], span));
                    if position < self.captures.loop_ends[position] {
                        set_in_loop.push((var, Atom::Global(global)));
                    } else {
                        self.statics[var.index()] = Some(Atom::Global(global));
                        frame.remember(Atom::Global(global), var);
                    }
                }
            }
        }
        frame.steps
    }

    fn resolve(&self, atom: Atom) -> Atom {
        atom.var().and_then(|var| self.statics[var.index()]).unwrap_or(atom)
    }

    /// Puts an operand in a variable. One that is only passed on is loaded straight to its place.
    fn load(&mut self, frame: &mut Frame, atom: Atom, is_passed_on: bool, span: Span) -> Atom {
        let atom = self.resolve(atom);
        let (op, source) = match atom.var().map(|var| frame.captured.binary_search(&var)) {
            Some(Err(_)) => return atom,
            Some(Ok(index)) => (Op::Captured(index as u16), Atom::Var(frame.closure)),
            None => (Op::Load, atom),
        };
        if let Some(&(_, var, _)) = frame.loaded.iter().find(|it| it.0 == atom && !is_passed_on) {
            return Atom::Var(var);
        }
        let var = self.supply.var();
        if !is_passed_on {
            frame.remember(atom, var);
        }
        frame.steps.push(Step::new(op, &[source], &[var], span));
        Atom::Var(var)
    }

    fn plain(&mut self, frame: &mut Frame, mut step: Step) {
        if let Some(label) = step.op.placed_label() {
            frame.loaded.retain(|&(_, _, position)| position < self.first_jumps[label.index()]);
        }
        put_constant_on_right(&mut step);
        let is_jump = matches!(step.op, Op::Jump(_));
        for index in 0..step.inputs.len() {
            if !is_immediate(&step, index) {
                step.inputs[index] = self.load(frame, step.inputs[index], is_jump, step.span);
            }
        }
        let position = frame.steps.len();
        step.op.for_each_target(|label| {
            self.first_jumps[label.index()] = self.first_jumps[label.index()].min(position)
        });
        frame.steps.push(step);
    }

    fn known_callee(&self, call: &Step) -> Option<FunctionId> {
        let id = match call.inputs[0] {
            Atom::Function(id) => id,
            callee => self.known[callee.var()?.index()]?,
        };
        (self.program.functions[id as usize].arity == call.inputs.len() - 1).then_some(id)
    }

    fn needs_callee(&self, call: &Step) -> bool {
        self.known_callee(call).is_none() || !matches!(self.resolve(call.inputs[0]), Atom::Function(_))
    }

    fn call(&mut self, frame: &mut Frame, mut step: Step, is_tail: bool) {
        let (known, has_callee) = (self.known_callee(&step), self.needs_callee(&step));
        let inputs = step.inputs.iter().enumerate().skip(usize::from(!has_callee));
        step.inputs =
            inputs.map(|(index, &atom)| self.load(frame, atom, index > 0 && !is_tail, step.span)).collect();
        step.op = Op::Invoke { known, has_callee, is_tail };
        frame.steps.push(step);
    }

    /// Loads before a loop the constants, globals and captures that its rounds would each load.
    fn hoist(&mut self, frame: &mut Frame, label: Label, rest: &[Step]) {
        let rest = &rest[..rest.len().min(LONGEST_HOISTED_LOOP)];
        let end =
            rest.iter().rposition(|step| matches!(step.op, Op::Jump(target) if target == label)).unwrap_or(0);
        // A block that returns or raises runs at most once, from its last test on.
        let mut leaves = false;
        let mut wanted = Vec::new();
        for step in rest[..end].iter().rev() {
            match step.op {
                Op::Return | Op::Raise | Op::Reraise => leaves = true,
                Op::Jump(_) | Op::Test { .. } | Op::Switch(_) => leaves = false,
                _ => {}
            }
            let count = match step.op {
                _ if leaves => 0,
                Op::Jump(_) => 0,
                Op::Call => usize::from(self.needs_callee(step)),
                _ => step.inputs.len(),
            };
            let is_arithmetic = matches!(step.op, Op::Arith(ArithOp::Add | ArithOp::Mul) | Op::Compare(_))
                || matches!(step.op, Op::Test { test: Test::Compare(..), .. });
            let needs_load = |&index: &usize| {
                !(is_immediate(step, index) || is_arithmetic && matches!(step.inputs[index], Atom::Int(_)))
            };
            wanted.extend((0..count).filter(needs_load).map(|index| (step.inputs[index], step.span)));
        }
        for (atom, span) in wanted.into_iter().rev() {
            if frame.loaded.len() < MOST_REMEMBERED {
                self.load(frame, atom, false, span);
            }
        }
    }

    fn functions(&mut self, frame: &mut Frame, lambdas: Vec<Lambda>, vars: &[Var], span: Span) {
        let ids: Vec<_> =
            lambdas.iter().map(|lambda| self.program.new_function(lambda.parameters.len())).collect();
        vars.iter().zip(&ids).for_each(|(var, &id)| self.known[var.index()] = Some(id));
        for (dormant, &id) in vars.iter().zip(&ids).filter_map(|(var, id)| Some((self.woken.get(var)?, id))) {
            self.program.dormant[*dormant as usize].compiled = Some(id);
        }
        if let ([lambda], [var]) = (&lambdas[..], vars) {
            self.offer_for_inlining(lambda, *var, ids[0]);
        }
        let captured = self.sort_out_captures(vars, &ids);
        self.closures(frame, vars, &ids, &captured, span);
        for (((lambda, &closure), id), captured) in lambdas.into_iter().zip(vars).zip(ids).zip(captured) {
            self.function(lambda, closure, id, captured);
        }
    }

    /// Inside the function its own variable is register 0, so it becomes another variable.
    fn function(&mut self, lambda: Lambda, var: Var, id: FunctionId, mut captured: Vec<Var>) {
        let unpacks = should_unpack(&lambda, var, &captured);
        let Lambda { name, span, parameters, body, .. } = lambda;
        let closure = self.supply.var();
        let mut renamed: FxHashMap<Var, Var> = FxHashMap::default();
        renamed.extend(self.statics[var.index()].is_none().then_some((var, closure)));

        let mut prologue = Vec::new();
        if unpacks {
            for (index, outer) in (0..).zip(captured.drain(..)) {
                let inner = *renamed.entry(outer).or_insert(self.supply.var());
                prologue.push(Step::new(Op::Captured(index), &[Atom::Var(closure)], &[inner], span));
            }
        }
        let mut body = self.body(body, closure, captured);
        for input in body.iter_mut().flat_map(|step| &mut step.inputs).filter(|_| !renamed.is_empty()) {
            *input = input.var().and_then(|var| renamed.get(&var)).map_or(*input, |&inner| Atom::Var(inner));
        }
        body.splice(0..0, prologue);
        let name = self.program.symbols.text(name).to_string();
        self.done.push(Lowered { id, name, span, closure, parameters, body });
    }

    /// Later units may inline a function that they can name, if it needs no closure and is not recursive.
    fn offer_for_inlining(&mut self, lambda: &Lambda, var: Var, id: FunctionId) {
        let is_closed = self.captures.free[&var].iter().all(|used| self.statics[used.index()].is_some());
        if (self.captures.is_global[var.index()] || self.woken.contains_key(&var))
            && is_closed
            && let Some(mut template) = Template::new(lambda, &self.program.constants)
        {
            template.close(&|atom| self.resolve(atom));
            self.program.functions[id as usize].template = Some(Arc::new(template));
        }
    }

    /// Gives what each function captures. One that needs nothing but others like it becomes a constant.
    fn sort_out_captures(&mut self, vars: &[Var], ids: &[FunctionId]) -> Vec<Vec<Var>> {
        let mut free: Vec<_> =
            vars.iter().map(|var| self.captures.free.remove(var).unwrap_or_default()).collect();
        vars.iter().zip(ids).for_each(|(var, &id)| self.statics[var.index()] = Some(Atom::Function(id)));
        let mut users: FxHashMap<Var, Vec<Var>> = FxHashMap::default();
        let mut open = Vec::new();
        for (&var, free) in vars.iter().zip(&free) {
            if free.iter().any(|used| self.statics[used.index()].is_none()) {
                open.push(var);
            } else if vars.len() > 1 {
                free.iter().for_each(|&used| users.entry(used).or_default().push(var));
            }
        }
        while let Some(var) = open.pop() {
            self.statics[var.index()] = None;
            open.extend(users.remove(&var).into_iter().flatten());
        }
        for (var, free) in vars.iter().zip(&mut free) {
            free.retain(|used| used != var && self.statics[used.index()].is_none());
        }
        free
    }

    fn closures(
        &mut self,
        frame: &mut Frame,
        vars: &[Var],
        ids: &[FunctionId],
        captured: &[Vec<Var>],
        span: Span,
    ) {
        let (mut closures, mut ties) = (Vec::new(), Vec::new());
        for ((&var, &id), captured) in vars.iter().zip(ids).zip(captured).filter(|it| !it.1.is_empty()) {
            let mut inputs = Atoms::new();
            for (index, &used) in captured.iter().enumerate() {
                let is_yet_to_be_made =
                    self.known[used.index()].is_some_and(|other| other > id && other <= ids[ids.len() - 1]);
                if is_yet_to_be_made {
                    ties.push(Step::new(
                        Op::Tie(index as u16),
                        &[Atom::Var(var), Atom::Var(used)],
                        &[],
                        span,
                    ));
                }
                inputs.push(self.load(
                    frame,
                    if is_yet_to_be_made { Atom::UNIT } else { Atom::Var(used) },
                    false,
                    span,
                ));
            }
            closures.push(Step::new(Op::Closure(id), &inputs, &[var], span));
        }
        frame.steps.extend(closures.into_iter().chain(ties));
    }
}

impl Frame {
    /// The load is the next step, or has been done.
    fn remember(&mut self, atom: Atom, var: Var) {
        if self.loaded.len() == MOST_REMEMBERED {
            self.loaded.remove(0);
        }
        self.loaded.push((atom, var, self.steps.len()));
    }
}

fn is_immediate(step: &Step, index: usize) -> bool {
    match step.op {
        Op::Load => true,
        Op::Arith(_) | Op::Compare(_) | Op::Test { test: Test::Compare(..), .. } => {
            index == 1 && matches!(step.inputs[1], Atom::Int(_))
        }
        _ => false,
    }
}

/// Only a right operand can be an immediate.
fn put_constant_on_right(step: &mut Step) {
    let [Atom::Int(_), Atom::Var(_) | Atom::Global(_), ..] = step.inputs[..] else { return };
    match &mut step.op {
        Op::Arith(ArithOp::Add | ArithOp::Mul) => {}
        Op::Compare(op) | Op::Test { test: Test::Compare(op, _), .. } => {
            *op = match *op {
                CompareOp::Lt => CompareOp::Gt,
                CompareOp::Le => CompareOp::Ge,
                CompareOp::Gt => CompareOp::Lt,
                CompareOp::Ge => CompareOp::Le,
                symmetric => symmetric,
            }
        }
        _ => return,
    }
    step.inputs.swap(0, 1);
}
