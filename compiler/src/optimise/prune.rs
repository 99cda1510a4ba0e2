//! The backward pass: drops what is unused, fuses tests, and counts the uses of each variable.

use super::loops::make_loop;
use crate::ir::{Atom, Label, Lambda, Op, Step, Supply, Test, Var, Vars};
use crate::symbol::Symbol;

#[derive(Clone, Copy, Default)]
pub struct Uses {
    pub count: u32,
    pub calls: u32,
    /// It is a function that names itself, or one of a group.
    pub is_recursive: bool,
}

pub struct Usage {
    vars: Vec<Uses>,
    /// Control flow has changed, and may have left dead blocks: `simplify` must run again.
    pub is_reshaped: bool,
}

impl Usage {
    /// `None` for a variable made since.
    pub fn of(&self, var: Var) -> Option<Uses> {
        self.vars.get(var.index()).copied()
    }
}

/// What the jumps to a label must do, now that the label has been seen.
#[derive(Clone, Default)]
enum Entry {
    #[default]
    Plain,
    /// Some jump comes out of a handled region, so nothing may move up into the jumps.
    Guarded,
    /// Pass only the arguments marked.
    Drop(Vec<bool>),
    /// Do this step on the only argument, and pass its outputs instead.
    Perform(Box<Step>),
}

struct Pruner<'a> {
    supply: &'a mut Supply,
    usage: Usage,
    entries: Vec<Entry>,
    may_reshape: bool,
}

pub fn prune(body: &mut Vec<Step>, supply: &mut Supply, may_reshape: bool) -> Usage {
    let usage = Usage { vars: vec![Uses::default(); supply.var_count()], is_reshaped: false };
    let mut pruner = Pruner { entries: vec![Entry::Plain; supply.label_count()], supply, usage, may_reshape };
    pruner.body(body);
    pruner.usage
}

impl Pruner<'_> {
    fn uses(&mut self, var: Var) -> &mut Uses {
        if var.index() >= self.usage.vars.len() {
            self.usage.vars.resize(self.supply.var_count(), Uses::default());
        }
        &mut self.usage.vars[var.index()]
    }

    fn is_used(&self, var: Var) -> bool {
        self.usage.of(var).is_some_and(|uses| uses.count > 0)
    }

    /// Whether the step reads the variable first, and nothing else reads it.
    fn is_only_reader(&self, step: &Step, var: Var) -> bool {
        step.inputs.first() == Some(&Atom::Var(var)) && self.usage.of(var).is_some_and(|uses| uses.count == 1)
    }

    fn keep(&mut self, step: Step, kept: &mut Vec<Step>) {
        step.input_vars().for_each(|var| self.uses(var).count += 1);
        if let (Op::Call, Some(&Atom::Var(callee))) = (&step.op, step.inputs.first()) {
            self.uses(callee).calls += 1;
        }
        kept.push(step);
    }

    fn body(&mut self, body: &mut Vec<Step>) {
        self.mark_guarded(body);
        // In reverse: the last is the step after the one in hand.
        let mut kept: Vec<Step> = Vec::with_capacity(body.len());
        while let Some(mut step) = body.pop() {
            match &mut step.op {
                Op::Functions(lambdas) => {
                    self.functions(lambdas, &mut step.outputs);
                    kept.extend((!lambdas.is_empty()).then_some(step));
                }
                Op::Label(label) => {
                    self.label(*label, &mut step.outputs, &mut kept);
                    kept.push(step);
                }
                Op::Jump(label) => self.jump(*label, step, &mut kept),
                Op::Inlined(_) if matches!(kept.last(), Some(Step { op: Op::EndInlined, .. })) => {
                    drop(kept.pop())
                }
                // A call just before this end is then seen to be a tail call.
                Op::EndInlined if matches!(kept.last(), Some(Step { op: Op::Return | Op::Jump(_), .. })) => {
                    kept.insert(kept.len() - 1, step);
                }
                op if op.is_pure() && !step.outputs.iter().any(|&var| self.is_used(var)) => {}
                _ => {
                    self.fuse(&mut step, &mut kept);
                    self.keep(step, &mut kept);
                }
            }
        }
        kept.reverse();
        *body = kept;
    }

    fn mark_guarded(&mut self, body: &[Step]) {
        let mut regions: Vec<usize> = Vec::new();
        let mut first_regions = rustc_hash::FxHashMap::default();
        for (position, step) in body.iter().enumerate() {
            match step.op {
                Op::Try(_) => regions.push(position),
                Op::EndTry => drop(regions.pop()),
                Op::Jump(label) => {
                    if let Some(&region) = regions.last() {
                        let known = first_regions.entry(label).or_insert(region);
                        *known = region.max(*known);
                    }
                }
                Op::Label(label) if first_regions.get(&label).is_some_and(|it| Some(it) > regions.last()) => {
                    self.entries[label.index()] = Entry::Guarded;
                }
                _ => {}
            }
        }
    }

    /// Makes one step of a comparison or a `not`, and the test of its result.
    fn fuse(&mut self, step: &mut Step, kept: &mut Vec<Step>) {
        let Some(next @ &Step { op: Op::Test { test: Test::Bool(expected), otherwise, .. }, .. }) =
            kept.last()
        else {
            return;
        };
        let test = match step.op {
            Op::Compare(op) => Test::Compare(op, expected),
            Op::Primitive(Symbol::NOT) => Test::Bool(!expected),
            _ => return,
        };
        if self.is_only_reader(next, step.outputs[0]) {
            kept.pop();
            step.op = Op::Test { test, otherwise, clauses: None };
            step.outputs.clear();
        }
    }

    /// A return, test or spreading of a label's only parameter moves up to the jumps, where the
    /// value is made.
    fn label(&mut self, label: Label, parameters: &mut Vars, kept: &mut Vec<Step>) {
        if let ([parameter], Some(next)) = (&parameters[..], kept.last())
            && self.may_reshape
            && matches!(self.entries[label.index()], Entry::Plain)
            && matches!(next.op, Op::Return | Op::Untuple | Op::Test { test: Test::Bool(_), .. })
            && self.is_only_reader(next, *parameter)
        {
            self.entries[label.index()] = Entry::Perform(Box::new(next.clone()));
            self.usage.is_reshaped = true;
            if !matches!(next.op, Op::Return) {
                *parameters = kept.pop().map(|step| step.outputs).unwrap_or_default();
            }
        } else if !parameters.iter().all(|&parameter| self.is_used(parameter)) {
            self.entries[label.index()] =
                Entry::Drop(parameters.iter().map(|&it| self.is_used(it)).collect());
            parameters.retain(|parameter| self.is_used(*parameter));
        }
    }

    fn jump(&mut self, label: Label, mut jump: Step, kept: &mut Vec<Step>) {
        match self.entries.get(label.index()) {
            Some(Entry::Drop(marks)) => {
                let mut marks = marks.iter();
                jump.inputs.retain(|_| marks.next() == Some(&true));
            }
            Some(Entry::Perform(step)) => {
                let outputs = self.supply.vars(step.outputs.len());
                let inputs =
                    std::mem::replace(&mut jump.inputs, outputs.iter().copied().map(Atom::Var).collect());
                let step = Step { op: step.op.clone(), inputs, outputs, span: step.span };
                if !step.op.is_terminator() {
                    self.keep(jump, kept);
                }
                return self.keep(step, kept);
            }
            _ => {}
        }
        self.keep(jump, kept);
    }

    /// Keeps the functions that the code after them reaches.
    fn functions(&mut self, lambdas: &mut Vec<Lambda>, vars: &mut Vars) {
        let mut is_kept = vec![false; vars.len()];
        let mut has_found_more = true;
        while std::mem::take(&mut has_found_more) {
            // Both ways, so that a long chain of calls is followed in one go.
            for index in (0..vars.len()).chain((0..vars.len()).rev()) {
                if !is_kept[index] && self.is_used(vars[index]) {
                    self.function(vars[index], &mut lambdas[index]);
                    is_kept[index] = true;
                    has_found_more = true;
                }
            }
        }
        let (mut for_lambdas, mut for_vars) = (is_kept.iter(), is_kept.iter());
        lambdas.retain(|_| for_lambdas.next() == Some(&true));
        vars.retain(|_| for_vars.next() == Some(&true));
        if vars.len() > 1 {
            vars.iter().for_each(|&var| self.uses(var).is_recursive = true);
        }
    }

    fn function(&mut self, var: Var, lambda: &mut Lambda) {
        if make_loop(var, lambda, self.supply) {
            self.usage.is_reshaped = true;
        }
        let outside = self.uses(var).count;
        self.body(&mut lambda.body);
        self.uses(var).is_recursive = self.uses(var).count > outside;
    }
}
