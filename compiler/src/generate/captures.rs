//! What each function names from around it, and which variables of `main` become globals.

use crate::ir::{Atom, Lambda, LambdaKind, Op, Step, Supply, Var};
use rustc_hash::FxHashMap;

/// `main` keeps about this many values in registers, which bounds the cost of its liveness.
const MOST_IN_MAIN: usize = 100;

pub struct Captures {
    /// The free variables of each function, by its own variable.
    pub free: FxHashMap<Var, Vec<Var>>,
    pub is_global: Vec<bool>,
    /// For each step of `main`, the position of the last jump back of any loop begun by then.
    pub loop_ends: Vec<usize>,
    /// How many functions are around each variable.
    depths: Vec<u32>,
}

impl Captures {
    pub fn of_main(body: &[Step], supply: &Supply) -> Captures {
        let count = supply.var_count();
        let mut captures = Captures {
            free: FxHashMap::default(),
            is_global: vec![false; count],
            loop_ends: loop_ends(body),
            depths: vec![0; count],
        };
        captures.walk(body, 0);
        captures.spill(body);
        captures
    }

    fn walk(&mut self, body: &[Step], depth: u32) -> Vec<Var> {
        let mut free = Vec::new();
        for step in body {
            step.outputs.iter().for_each(|var| self.depths[var.index()] = depth);
            free.extend(step.input_vars().filter(|var| self.depths[var.index()] < depth));
            match &step.op {
                Op::Functions(lambdas) => {
                    for (lambda, &var) in lambdas.iter().zip(&step.outputs) {
                        let inner = self.function(lambda, depth + 1);
                        free.extend(inner.iter().filter(|var| self.depths[var.index()] < depth));
                        self.free.insert(var, inner);
                    }
                }
                Op::Export(_) => step.input_vars().for_each(|var| self.is_global[var.index()] = true),
                _ => {}
            }
        }
        free.sort_unstable();
        free.dedup();
        free
    }

    fn function(&mut self, lambda: &Lambda, depth: u32) -> Vec<Var> {
        lambda.parameters.iter().for_each(|var| self.depths[var.index()] = depth);
        let free = self.walk(&lambda.body, depth);
        if lambda.kind == LambdaKind::TopLevel {
            free.iter().for_each(|var| self.is_global[var.index()] = true);
        }
        free
    }

    /// Makes globals of the values that come when `main` is already full. Those of a loop stay in
    /// registers, which backtracking restores.
    fn spill(&mut self, body: &[Step]) {
        if body.len() < MOST_IN_MAIN {
            return;
        }
        let mut last_uses = vec![0; self.depths.len()];

        for (position, step) in body.iter().enumerate() {
            let captured = step.outputs.iter().filter_map(|var| self.free.get(var)).flatten().copied();
            step.input_vars().chain(captured).for_each(|var| last_uses[var.index()] = position);
        }
        let mut held = Vec::new();
        for (position, step) in body.iter().enumerate() {
            for var in step.outputs.iter().filter(|_| position >= self.loop_ends[position]) {
                let last_use = last_uses[var.index()];
                if last_use > position + MOST_IN_MAIN && !self.is_global[var.index()] {
                    held.retain(|&until| until > position);
                    self.is_global[var.index()] = held.len() == MOST_IN_MAIN;
                    held.extend((held.len() < MOST_IN_MAIN).then_some(last_use));
                }
            }
        }
    }
}

/// Whether a function should copy out its captures on entry. Otherwise its closure lives until the last of them
/// is read, and may meanwhile hold the head of a stream that is being consumed.
pub fn should_unpack(lambda: &Lambda, own: Var, captured: &[Var]) -> bool {
    let body = &lambda.body;
    if captured.is_empty() || body.iter().any(|step| step.inputs.contains(&Atom::Var(own))) {
        return false;
    }
    let is_unit_test = |step: &Step| matches!(step.op, Op::Untuple) && step.outputs.is_empty();
    let is_thunk = matches!(lambda.parameters[..], [parameter] if body.iter().all(|step| is_unit_test(step) || !step.inputs.contains(&Atom::Var(parameter))));
    let (mut is_read_later, mut any_is_read_later) = (vec![false; captured.len()], false);
    for (position, step) in body.iter().enumerate().rev() {
        let enters_loop = body.get(position + 1).is_some_and(|next| matches!(next.op, Op::Loop(_)));
        let may_run_long = any_is_read_later && (enters_loop || matches!(step.op, Op::Call));
        let place = |var: Var| captured.binary_search(&var).ok();
        // A callee counts only as a thunk, since most functions that are called in turn are short.
        let skipped = usize::from(!enters_loop && step.inputs.get(1) != Some(&Atom::UNIT));
        let mut handed_on = step.inputs.iter().skip(skipped).filter_map(|input| place(input.var()?));
        if may_run_long && (is_thunk || handed_on.any(|index| !is_read_later[index])) {
            return true;
        }
        for index in step.input_vars().filter_map(place) {
            (is_read_later[index], any_is_read_later) = (true, true);
        }
        any_is_read_later |= matches!(step.op, Op::Functions(_));
    }
    is_thunk && body.iter().any(|step| matches!(step.op, Op::Loop(_)))
}

fn loop_ends(body: &[Step]) -> Vec<usize> {
    let jumps = body.iter().enumerate().filter_map(|(position, step)| match step.op {
        Op::Jump(label) => Some((label, position)),
        _ => None,
    });
    let (last_jumps, mut end): (FxHashMap<_, _>, usize) = (jumps.collect(), 0);
    let end_by = |step: &Step| {
        if let Op::Loop(label) = step.op {
            end = end.max(last_jumps.get(&label).copied().unwrap_or(0));
        }
        end
    };
    body.iter().map(end_by).collect()
}
