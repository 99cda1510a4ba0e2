//! The predicates of MiniZinc's `on_restart`. They constrain nothing, but tell the search what to do in each round.

use super::arguments::Arguments;
use super::{Built, Refusal, nothing};
use dml_fd::Var;
use dml_model::MixedSum;

/// What happens to a variable at each restart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnRestart {
    /// It is told how the last round ended.
    Status,
    /// If it became true, the search is over.
    Complete,
    /// It is given a random value in this range.
    Uniform(i64, i64),
    /// It is given the value of this variable in the last solution.
    Solution(Var),
    /// It is given the last value that this variable had.
    LastValue(Var),
}

/// What happens to a float variable at each restart.
#[derive(Clone, Debug, PartialEq)]
pub enum OnRealRestart {
    /// It is given a random value in this range.
    Uniform(f64, f64),
    /// It is given the value of this in the last solution. Only in a solution does a float have one.
    Solution(MixedSum),
}

/// The variable is the argument at `at`.
pub(super) fn note(a: &mut Arguments, at: usize, action: OnRestart) -> Built {
    match action {
        _ if a.is_tied() => return Err(Refusal::Invalid("it cannot be reified")),
        OnRestart::Uniform(low, high) if low > high => return Err(Refusal::Invalid("the range is empty")),
        _ => {}
    }
    let var = a.var(at)?;
    a.builder.on_restart.push((var, action));
    Ok(nothing())
}

pub(super) fn copy(a: &mut Arguments, action: fn(Var) -> OnRestart) -> Built {
    let source = a.var(0)?;
    note(a, 1, action(source))
}

fn note_real(a: &mut Arguments, at: usize, action: OnRealRestart) -> Built {
    if a.is_tied() {
        return Err(Refusal::Invalid("it cannot be reified"));
    }
    let target = a.sum(at);
    a.builder.floats.on_restart.push((target, action));
    Ok(nothing())
}

pub(super) fn draw_real(a: &mut Arguments) -> Built {
    note_real(a, 2, OnRealRestart::Uniform(a.sum(0).constant, a.sum(1).constant))
}

pub(super) fn copy_real(a: &mut Arguments) -> Built {
    note_real(a, 1, OnRealRestart::Solution(a.sum(0)))
}
