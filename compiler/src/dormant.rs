//! Library functions wait, resolved but not compiled, until some unit names them.
//!
//! A program uses few of the functions in the files that it loads, and the rest would be most of its
//! start-up time. The unit that needs a function takes a copy of it, and optimises it as its own. If
//! the copy is still there afterwards, later units share it.

use crate::bytecode::FunctionId;
use crate::ir::{Atom, Lambda, LambdaKind, Op, Step, Supply, Var, for_each_input};
use crate::optimise::freshen;
use crate::program::Program;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// An index into [`Program::dormant`].
pub type DormantId = u32;

pub struct Dormant {
    group: Arc<Group>,
    pub compiled: Option<FunctionId>,
}

/// Functions that may call each other. What they name from around them is among their unit's exports.
struct Group {
    unit: u32,
    first: DormantId,
    lambdas: Vec<Lambda>,
}

/// Takes out of a library's `main` the functions that running it does not need, and adds to `exports`
/// the variables that those name.
pub fn set_aside(
    main: &mut Vec<Step>,
    exports: &mut Vec<Var>,
    unit: u32,
    supply: &Supply,
    program: &mut Program,
) {
    let (mut is_in_main, mut is_declared) =
        (vec![false; supply.var_count()], vec![false; supply.var_count()]);
    for step in main.iter() {
        let declares = matches!(&step.op, Op::Functions(lambdas) if lambdas[0].kind == LambdaKind::TopLevel);
        for var in &step.outputs {
            (is_in_main[var.index()], is_declared[var.index()]) = (true, declares);
        }
    }
    let mut is_needed = vec![false; supply.var_count()];
    let mut kept = Vec::new();
    while let Some(mut step) = main.pop() {
        let mut named = Vec::new();
        for_each_input(std::slice::from_mut(&mut step), &mut |input| {
            named.extend(input.var().filter(|var| is_in_main[var.index()]));
        });
        let may_wait = |lambda: &Lambda| match lambda.kind {
            LambdaKind::TopLevel => true,
            LambdaKind::Wrapper => named.iter().all(|var| is_declared[var.index()]),
            LambdaKind::Local => false,
        };
        match step.op {
            Op::Functions(lambdas)
                if may_wait(&lambdas[0]) && !step.outputs.iter().any(|var| is_needed[var.index()]) =>
            {
                let first = program.dormant.len() as DormantId;
                let group = Arc::new(Group { unit, first, lambdas });
                for (id, var) in (first..).zip(step.outputs) {
                    program.dormant.push(Dormant { group: group.clone(), compiled: None });
                    program.exports[unit as usize].insert(var, Atom::Dormant(id));
                }
                exports.extend(named);
            }
            _ => {
                named.iter().for_each(|var| is_needed[var.index()] = true);
                kept.push(step);
            }
        }
    }
    main.extend(kept.into_iter().rev());
    exports.retain(|var| !program.exports[unit as usize].contains_key(var));
}

/// Puts before `main` a copy of each dormant function that it needs, and gives their variables.
pub fn wake(main: &mut Vec<Step>, supply: &mut Supply, program: &Program) -> FxHashMap<Var, DormantId> {
    let mut waker = Waker { supply, program, copies: FxHashMap::default(), definitions: Vec::new() };
    waker.body(main);
    main.splice(0..0, waker.definitions);
    waker.copies.into_iter().map(|(id, var)| (var, id)).collect()
}

struct Waker<'a> {
    supply: &'a mut Supply,
    program: &'a Program,
    copies: FxHashMap<DormantId, Var>,
    /// Each after those that it names.
    definitions: Vec<Step>,
}

impl Waker<'_> {
    fn body(&mut self, body: &mut [Step]) {
        for_each_input(body, &mut |input| {
            if let Atom::Dormant(id) = *input {
                *input = self.function(id);
            }
        });
    }

    fn function(&mut self, id: DormantId) -> Atom {
        let Dormant { group, compiled } = &self.program.dormant[id as usize];
        if let Some(function) = compiled {
            return Atom::Function(*function);
        }
        if !self.copies.contains_key(&id) {
            let vars = self.supply.vars(group.lambdas.len());
            self.copies.extend((group.first..).zip(vars.iter().copied()));
            let exports = &self.program.exports[group.unit as usize];
            let mut lambdas = group.lambdas.clone();
            for lambda in &mut lambdas {
                for_each_input(&mut lambda.body, &mut |input| {
                    *input = input.var().and_then(|var| exports.get(&var)).copied().unwrap_or(*input);
                });
                freshen(lambda, self.supply);
                self.body(&mut lambda.body);
            }
            self.definitions.push(Step::new(Op::Functions(lambdas), &[], &vars, group.lambdas[0].span));
        }
        Atom::Var(self.copies[&id])
    }
}
