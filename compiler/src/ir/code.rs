//! Building a function's body.

use super::{Label, Op, Step, Var, Vars};

/// Makes the variables and labels of a unit, and counts the jumps to each label.
#[derive(Default)]
pub struct Supply {
    var_count: u32,
    jumps: Vec<u32>,
}

impl Supply {
    pub fn var(&mut self) -> Var {
        self.var_count += 1;
        Var(self.var_count - 1)
    }

    pub fn vars(&mut self, count: usize) -> Vars {
        (0..count).map(|_| self.var()).collect()
    }

    pub fn label(&mut self) -> Label {
        self.jumps.push(0);
        Label(self.jumps.len() as u32 - 1)
    }

    pub fn var_count(&self) -> usize {
        self.var_count as usize
    }

    pub fn label_count(&self) -> usize {
        self.jumps.len()
    }

    /// Starts the count again, for a pass that rebuilds the code.
    pub fn forget_jumps(&mut self) {
        self.jumps.fill(0);
    }

    pub fn jumps_to(&self, label: Label) -> u32 {
        self.jumps[label.index()]
    }
}

/// A body under construction. It drops the steps that control cannot reach.
#[derive(Default)]
pub struct Code {
    pub steps: Vec<Step>,
    is_cut_off: bool,
    /// Whether each open `Try` or `Inlined` was kept.
    brackets: Vec<bool>,
}

impl Code {
    pub fn is_reachable(&self) -> bool {
        !self.is_cut_off
    }

    /// Removes the jump that ended the latest block, which then goes on.
    pub fn cancel_jump(&mut self, position: usize) {
        self.steps.remove(position);
        self.is_cut_off = false;
    }

    pub fn push(&mut self, step: Step, supply: &mut Supply) {
        match step.op {
            Op::Label(label) | Op::Loop(label) | Op::Catch(label) => {
                debug_assert!(self.is_cut_off, "control falls into a label");
                self.is_cut_off = supply.jumps_to(label) == 0;
            }
            Op::Try(_) | Op::Inlined(_) => self.brackets.push(!self.is_cut_off),
            Op::EndTry | Op::EndInlined => {
                if self.brackets.pop() == Some(true) {
                    self.steps.push(step);
                }
                return;
            }
            _ => {}
        }
        if !self.is_cut_off {
            step.op.for_each_target(|label| supply.jumps[label.index()] += 1);
            self.is_cut_off = step.op.is_terminator();
            self.steps.push(step);
        }
    }
}
